//! The programs that an engine accepts.

use super::{
    Binding, Form, Grammar, Kind, Layout, Name, Namespace, Notations, Pattern, Sort, Sugar, Tree,
    Unknown, Variable, print,
};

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
    /// The sorts of names that nothing binds and nothing replaces. A program may use any of them.
    pub labels: Vec<Namespace>,
    /// The sort of its de Bruijn indices.
    pub indices: Option<Sort>,
    /// Whether a run can make a negative integer, so that a program may write one.
    pub has_negatives: bool,
}

impl Language {
    pub fn binding(&self) -> Binding<'_> {
        Binding { notations: &self.notations, grammar: &self.grammar }
    }

    /// The program as an engine runs it: without sugar, with each name in its namespace, and with
    /// the sorts of this language's grammar.
    pub fn import(&self, program: &Tree) -> Tree {
        self.without_sugar(&self.resolve(program))
    }

    /// The namespace of the names that are programs by themselves, and so of the predefined ones.
    fn variables(&self) -> Namespace {
        let sorts = self.grammar.reachable(self.sort).into_iter();
        let names = sorts.flat_map(|sort| self.grammar.alternatives(sort));
        let mut spaces = names.filter_map(|name| self.grammar.namespace_of(name));
        spaces.find(|space| !self.labels.contains(space)).unwrap_or(Namespace::COMMON)
    }

    /// The names of a namespace that a test may use without binding them.
    pub fn given_names(&self, space: Namespace) -> Vec<Name> {
        if self.labels.contains(&space) {
            let letters = ["a", "b", "p", "q"].into_iter().map(Name::new);
            return letters.filter(|name| self.allows_name(*name)).take(2).collect();
        }
        if space == self.variables() { self.predefined.clone() } else { Vec::new() }
    }

    /// Whether a program can use `name` as a variable.
    pub fn allows_name(&self, name: Name) -> bool {
        !self.notations.has_token(name) && !self.reserved.contains(&name)
    }

    /// Whether `program` is a program of this language without free variables.
    pub fn accepts(&self, program: &Tree) -> bool {
        self.is_closed(&self.import(program))
    }

    /// The same for a program that is imported.
    pub fn is_closed(&self, program: &Tree) -> bool {
        program.sorts().contains(self.sort)
            && (self.is_open || self.loose_index(program).is_none())
            && self.notations.free_names(program).iter().all(|name| self.is_given(name))
    }

    /// Whether a program may use a name without binding it.
    pub fn is_given(&self, name: Name) -> bool {
        self.is_open
            || self.predefined.contains(&name.spelling())
            || self.labels.contains(&name.namespace())
    }

    /// The number of nodes in a program without sugar. The name after a λ is not a node.
    pub fn size(&self, program: &Tree) -> usize {
        let parts = |tree: &Tree| self.notations.scoped(tree.form(), tree.children()).count();
        1 + self.import(program).subtrees().map(parts).sum::<usize>()
    }

    /// A program on one line.
    pub fn show(&self, program: &Tree) -> String {
        print(program, &self.notations, Layout::FLAT).text
    }

    /// A production on one line, as a grammar writes it.
    pub fn show_production(&self, production: &Pattern) -> String {
        self.show(&self.grammar.spelt_out(production).to_tree())
    }

    /// The same programs as they are written, with a production for each short form of sugar.
    pub fn with_sugar(&self) -> Self {
        let fits = |sugar: &Sugar, sort: Sort| {
            let mut leaf =
                |part: Variable| match self.grammar.namespace_of(&Pattern::Variable(part)) {
                    Some(space) => self.grammar.classify(Tree::name(part.name.within(space))),
                    None if self.grammar.productions(part.sort).is_empty() => {
                        self.grammar.classify(Tree::integer(0))
                    }
                    None => self.grammar.classify(Unknown(0).to_tree(self.grammar.name(part.sort))),
                };
            let long = sugar.long.instantiate(&mut leaf, &|tree| self.grammar.classify(tree));
            long.sorts().contains(sort)
        };
        let grammar = self.grammar.changed(|sort, kind| match kind {
            Kind::Productions(all) => {
                let short = self.sugar.iter().filter(|sugar| fits(sugar, sort));
                Kind::Productions(
                    all.iter().chain(short.map(|sugar| &sugar.short)).cloned().collect(),
                )
            }
            other => other.clone(),
        });
        Self { grammar, sugar: Vec::new(), ..self.clone() }
    }

    /// The programs of this language whose productions all pass `keep`.
    fn restricted(&self, keep: impl Fn(&Pattern) -> bool) -> Self {
        let grammar = self.grammar.changed(|_, kind| match kind {
            Kind::Productions(all) => {
                Kind::Productions(all.iter().filter(|p| keep(p)).cloned().collect())
            }
            other => other.clone(),
        });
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
        shared.sugar.retain(|sugar| sugar.short.form().is_some_and(|form| forms.contains(&form)));
        shared.has_negatives &= other.has_negatives;
        shared
    }
}
