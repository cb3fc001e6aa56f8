//! Giving an unknown a value by the grammar, where no rule says what it is.

use super::search::{Agenda, Found, Outcome, Solver};
use crate::syntax::{Form, Kind, Name, Namespace, Pattern, Sort, Tree, Unknown};

/// The integers and the names that are tried. There are others, so a failure shows nothing.
const INTEGERS: std::ops::Range<i64> = 0..12;
const NAMES: [&str; 3] = ["x", "y", "z"];

impl<'a> Solver<'a> {
    /// Goes on with each top that an unknown can have.
    pub(super) fn split(
        &mut self,
        unknown: Unknown,
        agenda: &Agenda<'a>,
        found: Found<'_, 'a>,
    ) -> Outcome {
        if self.splits >= self.bound {
            self.is_cut = true;
            return Ok(false);
        }
        let options = self.options(self.store.sort_of(unknown), self.splits > 6);
        self.splits += 1;
        let result = options.iter().try_fold(false, |stops, option| {
            let choose = |own: &mut Self| {
                let tree = own.instance(option);
                own.store.bind(unknown, tree)
            };
            Ok(stops || self.branch(choose, agenda.clone(), found)?)
        });
        self.splits -= 1;
        result
    }

    fn names(&self, space: Namespace) -> Vec<Name> {
        let code = self.code;
        let letters = NAMES
            .into_iter()
            .map(Name::new)
            .filter(|name| !code.definition.notations.has_token(*name));
        letters
            .chain(code.definition.predefined.iter().map(|(name, _)| *name))
            .map(|name| name.within(space))
            .collect()
    }

    /// The tops of a sort. `PARTS` stands for any element of a sequence, or any rest.
    fn options(&mut self, sort: Option<Sort>, prefers_small: bool) -> Vec<Pattern> {
        let (grammar, any) = (&self.code.definition.grammar, Pattern::constant(Form::PARTS));
        let mut all = match sort {
            None => {
                vec![Pattern::constant(Form::NIL), Pattern::Node(Form::SEQUENCE, vec![any; 2])]
            }
            Some(sort) => grammar.alternatives(sort).to_vec(),
        };
        self.is_cut |= all.iter().any(|option| option.sort().is_some());
        if let Some((random, _)) = &mut self.random {
            random.shuffle(&mut all);
        }
        if prefers_small || self.random.is_none() {
            all.sort_by_key(|option| option.children().len());
        }
        let leaves = |option: Pattern| {
            let mut leaves = match option.sort().map(|sort| grammar.kind(sort)) {
                None => vec![option],
                Some(Kind::Integer) => INTEGERS.map(Pattern::Integer).collect(),
                Some(Kind::Name(space)) => {
                    self.names(*space).into_iter().map(Pattern::Name).collect()
                }
                Some(Kind::Map(..)) => vec![Pattern::constant(Form::EMPTY)],
                Some(_) => Vec::new(),
            };
            if let Some((random, _)) = &mut self.random {
                random.shuffle(&mut leaves);
            }
            leaves
        };
        all.into_iter().flat_map(leaves).collect()
    }

    /// A production with an unknown for each part.
    fn instance(&mut self, production: &Pattern) -> Tree {
        let mut environment = Vec::new();
        let numbered = production.rewrite(&mut |part| {
            let sort =
                part.sort().map(Some).or((part.form() == Some(Form::PARTS)).then_some(None))?;
            let name = Name::default().numbered(environment.len() as u32);
            environment.push(self.store.unknown(sort));
            Some(Pattern::Variable(crate::syntax::Variable { name, sort: Sort(0) }))
        });
        self.build(&numbered, &environment)
    }

    /// Making a program, a binder gets its name at once, since any is as good as another.
    pub(super) fn name_binder(&mut self, binder: &Tree) {
        let grammar = &self.code.definition.grammar;
        let Some(unknown) = self.store.top(binder).as_unknown().filter(|_| self.random.is_some())
        else {
            return;
        };
        let space = self
            .store
            .sort_of(unknown)
            .and_then(|sort| grammar.namespace_of(&grammar.variable(sort)));
        let names = space.map(|space| self.names(space)).unwrap_or_default();
        if let Some(name) = self
            .random
            .as_mut()
            .and_then(|(random, _)| random.choice(names.into_iter().take(NAMES.len())))
        {
            self.store.bind(unknown, grammar.classify(Tree::name(name)));
        }
    }

    /// Gives each unknown of a tree a small value, and says whether it could. Without random choices
    /// the values take turns, so that few of them are equal by chance.
    pub(super) fn complete(&mut self, tree: &Tree) -> bool {
        let was_cut = self.is_cut;
        let is_whole = (0..200).any(|count| {
            let Some(unknown) = self.store.first_open(tree) else { return true };
            let prefers_small =
                count > 8 || self.random.as_mut().is_some_and(|(random, _)| random.u8(..5) > 0);
            let options = self.options(self.store.sort_of(unknown), prefers_small);
            let at = if self.random.is_none() && count < 6 { count % 3 } else { 0 };
            let option = options.get(at).or(options.first()).map(|option| self.instance(option));
            option.into_iter().for_each(|option| _ = self.store.bind(unknown, option));
            false
        });
        self.is_cut = was_cut;
        is_whole
    }
}
