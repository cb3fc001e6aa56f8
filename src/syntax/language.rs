//! The programs that an engine accepts.

use super::{
    Diagnostic, Form, Grammar, Kind, Layout, Name, Notations, Pattern, Phrase, Result, Shape, Sort,
    Source, Span, Tree, View, parse, print, tokens,
};
use crate::shared::deep;
use rustc_hash::FxHashMap;

/// A form that abbreviates another: `let x = t0 in t1 ≡ (λx. t1) t0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sugar {
    /// One form, with a different variable for each child.
    pub short: Pattern,
    /// What it stands for, without sugar.
    pub long: Pattern,
}

/// Which variables a program may use without binding them.
#[derive(Clone, Copy)]
pub enum Scope<'a> {
    /// The predefined ones, and these.
    Closed(&'a [Name]),
    Open,
}

impl Scope<'_> {
    pub const CLOSED: Self = Self::Closed(&[]);
}

#[derive(Clone, Debug)]
pub struct Language {
    /// The engine or translation that it belongs to, for messages.
    pub name: String,
    /// The notations of programs. Their words are the language's keywords.
    pub notations: Notations,
    pub grammar: Grammar,
    /// The sort of programs.
    pub sort: Sort,
    pub sugar: Vec<Sugar>,
    /// Variables that are bound at the start.
    pub predefined: Vec<Name>,
    /// Whether any other variable is too.
    pub is_open: bool,
    /// Keywords of related languages, which cannot be names here.
    pub reserved: Vec<Name>,
}

impl Language {
    /// Reads a program. Sugar stays as it was written.
    pub fn read(&self, source: &Source, scope: Scope) -> Result<Tree> {
        self.read_visiting(source, scope, &mut |_, _| {})
    }

    /// Reads a program, and shows `visit` each subterm without sugar, children first.
    fn read_visiting(
        &self,
        source: &Source,
        scope: Scope,
        visit: &mut dyn FnMut(&Tree, Span),
    ) -> Result<Tree> {
        let tokens = tokens(source, Span::new(0, source.text().len()))?;
        if tokens.is_empty() {
            let error = Diagnostic::new(format!("{} holds no program", source.name()));
            return Err(error.hint("write a term, such as `succ 0`"));
        }
        let phrase = parse(source, &tokens, 0, &self.notations)?;
        drop(tokens);
        let given = if let Scope::Closed(names) = scope { names } else { &[] };
        let bound = self.predefined.iter().chain(given).map(|name| (*name, 1)).collect();
        let is_open = self.is_open || matches!(scope, Scope::Open);
        let sorts = self.grammar.reachable(self.sort).into_iter().collect();
        let mut reader = Reader { language: self, sorts, source, bound, is_open, visit };
        let (tree, plain) = reader.term(&phrase, false)?;
        if plain.sorts().contains(self.sort) { Ok(tree) } else { Err(reader.foreign(phrase.span)) }
    }

    /// Where a program first has `subterm`, which is without sugar.
    pub fn locate(&self, source: &Source, subterm: &Tree) -> Option<Span> {
        // Sizes keep the comparisons linear in all.
        let (size, mut sizes, mut found) = (subterm.subtrees().count(), FxHashMap::default(), None);
        fn measure(tree: &Tree, sizes: &mut FxHashMap<(Form, u64), usize>) -> usize {
            sizes.get(&tree.key()).copied().unwrap_or_else(|| {
                let size =
                    1 + tree.children().iter().map(|child| measure(child, sizes)).sum::<usize>();
                sizes.insert(tree.key(), size);
                size
            })
        }
        let mut visit = |tree: &Tree, span| {
            if found.is_none() && measure(tree, &mut sizes) == size && tree == subterm {
                found = Some(span);
            }
        };
        self.read_visiting(source, Scope::Open, &mut visit).ok().and(found)
    }

    /// The program without sugar, and with the sorts of this language's grammar.
    pub fn import(&self, program: &Tree) -> Tree {
        self.expand(program.map_parts(|child| self.import(child)))
    }

    /// Removes sugar from the top of a tree whose children were imported.
    fn expand(&self, tree: Tree) -> Tree {
        let classify = |tree| self.grammar.classify(tree);
        let Some(sugar) = self.sugar_for(tree.form()) else { return classify(tree) };
        let mut child = |variable| {
            let position = sugar.short.variables().position(|other| other == variable);
            position.and_then(|at| tree.children().get(at)).cloned().unwrap_or_default()
        };
        sugar.long.instantiate(&mut child, &classify)
    }

    pub fn sugar_for(&self, form: Form) -> Option<&Sugar> {
        self.sugar.iter().find(|sugar| sugar.short.form() == Some(form))
    }

    /// Whether a program can use `name` as a variable.
    pub fn allows_name(&self, name: Name) -> bool {
        !self.notations.has_token(name) && !self.reserved.contains(&name)
    }

    /// Whether `program` is a program of this language without free variables.
    pub fn accepts(&self, program: &Tree) -> bool {
        self.import(program).sorts().contains(self.sort)
            && self
                .notations
                .free_variables(program)
                .iter()
                .all(|name| self.is_open || self.predefined.contains(name))
    }

    /// The number of nodes in a program without sugar. The name after a λ is not a node.
    pub fn size(&self, program: &Tree) -> usize {
        let binders = |tree: &Tree| {
            let notation = self.notations.get(tree.form());
            notation.map_or(0, |n| (0..tree.children().len()).filter(|at| n.is_binder(*at)).count())
        };
        let program = self.import(program);
        program.subtrees().count() - program.subtrees().map(binders).sum::<usize>()
    }

    /// A program on one line.
    pub fn show(&self, program: &Tree) -> String {
        print(program, &self.notations, Layout::FLAT).text
    }

    /// The programs of this language whose productions all pass `keep`.
    pub fn restricted(&self, keep: impl Fn(&Pattern) -> bool) -> Self {
        let restrict = |(name, kind): &(Name, Kind)| match kind {
            Kind::Productions(all) => {
                (*name, Kind::Productions(all.iter().filter(|p| keep(p)).cloned().collect()))
            }
            other => (*name, other.clone()),
        };
        let grammar = Grammar::new(self.grammar.declarations().iter().map(restrict).collect());
        Self { grammar, ..self.clone() }
    }

    /// The programs of this language that use only forms and predefined names that `other` has too.
    pub fn shared_with(&self, other: &Self) -> Self {
        let sorts = other.grammar.reachable(other.sort);
        let productions = sorts.iter().flat_map(|sort| other.grammar.productions(*sort));
        let patterns = productions.chain(other.sugar.iter().map(|sugar| &sugar.short));
        let forms: Vec<Form> =
            patterns.flat_map(Pattern::subpatterns).flat_map(|p| other.grammar.heads(p)).collect();
        let mut shared = self.restricted(|production| {
            production
                .subpatterns()
                .all(|part| self.grammar.heads(part).iter().any(|form| forms.contains(form)))
        });
        shared.predefined.retain(|name| other.is_open || other.predefined.contains(name));
        shared.is_open &= other.is_open;
        shared
    }
}

/// Turns a phrase into a tree, checking its variables and its grammar.
struct Reader<'a> {
    language: &'a Language,
    /// The sorts that programs are built from.
    sorts: super::Sorts,
    source: &'a Source,
    /// How many binders of each name are in scope.
    bound: FxHashMap<Name, usize>,
    is_open: bool,
    visit: &'a mut dyn FnMut(&Tree, Span),
}

impl Reader<'_> {
    /// The tree as written, and the tree without sugar.
    fn term(&mut self, phrase: &Phrase, is_binder: bool) -> Result<(Tree, Tree)> {
        let (tree, plain) = match &phrase.shape {
            Shape::Number(n) => (Tree::integer(*n), Tree::integer(*n)),
            Shape::Word(name) => {
                self.check_name(*name, phrase.span, is_binder)?;
                (Tree::name(*name), Tree::name(*name))
            }
            Shape::Node(form, children) => {
                let parts = (0..children.len()).map(|at| deep(|| self.child(*form, children, at)));
                let (written, plain): (Vec<_>, Vec<_>) = parts.collect::<Result<_>>()?;
                (Tree::node(*form, written), Tree::node(*form, plain))
            }
        };
        let plain = self.language.expand(plain);
        let grammar = &self.language.grammar;
        // A form that only occurs inside a larger production has no sort of its own.
        let is_inner = || {
            let sorts = grammar.sorts().filter(|sort| self.sorts.contains(*sort));
            let productions = sorts.flat_map(|sort| grammar.productions(sort));
            productions.flat_map(|p| p.subpatterns().skip(1)).any(|part| part.admits(&plain))
        };
        if !plain.sorts().meets(self.sorts) && !is_binder && !is_inner() {
            return Err(self.foreign(phrase.span));
        }
        (self.visit)(&plain, phrase.span);
        Ok((tree, plain))
    }

    fn child(&mut self, form: Form, children: &[Phrase], at: usize) -> Result<(Tree, Tree)> {
        let notation = self.language.notations.get(form);
        let binders = || notation.into_iter().flat_map(|notation| notation.binders_over(at));
        let names = || {
            binders().filter_map(|at| {
                if let Shape::Word(name) = children[at].shape { Some(name) } else { None }
            })
        };
        names().for_each(|name| *self.bound.entry(name).or_default() += 1);
        let child = self
            .term(&children[at], notation.is_some_and(|notation| notation.is_binder(at)))
            .map_err(|error| self.blame_production(error, form, at, &children[at]))?;
        names().for_each(|name| *self.bound.entry(name).or_default() -= 1);
        Ok(child)
    }

    /// An unbound name in a place that holds only names may be a binder that the rule file forgot.
    fn blame_production(
        &self,
        error: Diagnostic,
        form: Form,
        at: usize,
        child: &Phrase,
    ) -> Diagnostic {
        let Language { grammar, notations, .. } = self.language;
        let mut productions = grammar.sorts().flat_map(|sort| grammar.productions(sort));
        let is_name =
            |part: &Pattern| part.sort().is_some_and(|sort| *grammar.kind(sort) == Kind::Name);
        match notations.get(form).filter(|notation| matches!(child.shape, Shape::Word(_)) && !notation.is_binder(at)) {
  Some(notation) if productions.any(|production| production.form() == Some(form) && is_name(&production.children()[at])) =>
    error.hint(format!("if `{notation}` binds it, its production needs an attribute like `{{binds x in t}}`")),
  _ => error, }
    }

    fn check_name(&self, name: Name, span: Span, is_binder: bool) -> Result<()> {
        let language = self.language;
        if language.reserved.contains(&name) {
            let error = self.source.error(span, format!("{} has no `{name}`", language.name));
            return Err(error
                .label("not part of this language")
                .hint("`rhoj list` shows the other engines"));
        }
        if is_binder || self.is_open || self.bound.get(&name).is_some_and(|count| *count > 0) {
            return Ok(());
        }
        let word = name.to_string();
        let word = &word[..word.floor_char_boundary(200)];
        let in_scope = self.bound.iter().filter(|(_, count)| **count > 0).map(|(name, _)| *name);
        let keywords = language
            .notations
            .tokens()
            .filter(|token| token.stem().starts_with(|c: char| c.is_ascii_alphabetic()));
        let error =
            self.source.error(span, format!("unbound variable `{word}`")).label("not bound here");
        let hint =
            match language.notations.get(Form::LET).filter(|notation| notation.is_binder(0)) {
                Some(_) => format!("bind it with `λ{word}. …` or `let {word} = … in …`"),
                None => "bind it; or allow free variables, with `predefined …` in the rule file"
                    .to_owned(),
            };
        Err(error.suggest(word, in_scope.chain(keywords), &hint))
    }

    fn foreign(&self, span: Span) -> Diagnostic {
        let Language { name, grammar, sort, .. } = self.language;
        let forms: Vec<_> =
            grammar.alternatives(*sort).iter().map(|p| self.language.show(&p.to_tree())).collect();
        self.source.error(span, format!("{name} does not cover this construct")).note(format!(
            "its programs are {} ::= {}",
            grammar.name(*sort),
            forms.join(" | ")
        ))
    }
}

impl Language {
    /// Whether a value is data that a program could have written, like a number or a pair, and not
    /// something that can only be applied.
    pub fn is_data(&self, value: &Tree) -> bool {
        match value.view() {
            View::Integer(_) => true,
            View::Node(form, _) => {
                form != Form::APPLY && self.notations.get(form).is_some_and(|n| n.binds.is_empty())
            }
            View::Name(_) | View::Location(_) | View::Map(_) => false,
        }
    }
}
