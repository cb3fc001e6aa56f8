//! The programs that an engine accepts.

use super::{
    Binding, Form, Grammar, Kind, Layout, Name, Namespace, Notations, Pattern, Sort, Sugar, Tree,
    View, print,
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

    /// Whether a program can use `name` as a variable.
    pub fn allows_name(&self, name: Name) -> bool {
        !self.notations.has_token(name) && !self.reserved.contains(&name)
    }

    /// Whether `program` is a program of this language without free variables.
    pub fn accepts(&self, program: &Tree) -> bool {
        let program = self.import(program);
        let is_allowed = |name: Name| {
            self.predefined.contains(&name.spelling()) || self.labels.contains(&name.namespace())
        };
        program.sorts().contains(self.sort)
            && (self.is_open || self.notations.free_names(&program).iter().all(is_allowed))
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

    /// The programs of this language whose productions all pass `keep`.
    pub fn restricted(&self, keep: impl Fn(&Pattern) -> bool) -> Self {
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
        shared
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
