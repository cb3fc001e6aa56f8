//! Non-terminals, as predicates on untyped trees.

use super::{Form, Name, Pattern, Tree, Variable};
use std::sync::{Arc, OnceLock};

/// A non-terminal, by its position in a [`Grammar`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort(pub u8);

/// A set of sorts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sorts(u32);

impl Sorts {
    pub const NONE: Self = Self(0);

    #[inline]
    pub fn contains(self, sort: Sort) -> bool {
        self.0 >> (sort.0 & 31) & 1 == 1
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn includes(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl Sort {
    /// The one bit that no grammar uses. Substitution keeps it on trees without free variables.
    pub const CLOSED: Self = Self(crate::limits::SORTS as u8);
}

impl From<Sort> for Sorts {
    #[inline]
    fn from(sort: Sort) -> Self {
        Self(1 << (sort.0 & 31))
    }
}

impl FromIterator<Sort> for Sorts {
    fn from_iter<I: IntoIterator<Item = Sort>>(sorts: I) -> Self {
        sorts.into_iter().fold(Self::NONE, |all, sort| all | sort)
    }
}

impl<S: Into<Sorts>> std::ops::BitOr<S> for Sorts {
    type Output = Self;

    #[inline]
    fn bitor(self, other: S) -> Self {
        Self(self.0 | other.into().0)
    }
}

/// What the members of a sort are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Integer,
    Name,
    Location,
    /// Finite maps from one sort to another. The empty one is `∅`.
    Map(Sort, Sort),
    /// Functions that exist only while a translation runs.
    Static,
    Productions(Vec<Pattern>),
}

/// How the sorts of a grammar relate. Each list has an entry for each sort.
#[derive(Debug)]
pub struct Lattice {
    /// The sorts that include it, and those that share a member with it.
    pub supersorts: Vec<Sorts>,
    pub overlapping: Vec<Sorts>,
}

#[derive(Clone, Debug, Default)]
pub struct Grammar {
    sorts: Vec<(Name, Kind)>,
    alternatives: Arc<[Vec<Pattern>]>,
    /// For each form, the sorts that every tree of that form has, and those that depend on more.
    by_form: Vec<(Sorts, Vec<(Pattern, Sorts)>)>,
    /// Found when first needed, for all copies of the grammar.
    pub lattice: Arc<OnceLock<Lattice>>,
}

impl Grammar {
    pub fn new(sorts: Vec<(Name, Kind)>) -> Self {
        let mut grammar = Self { sorts, ..Self::default() };
        grammar.alternatives = grammar.sorts().map(|sort| grammar.flatten(sort)).collect();
        let mut by_form: Vec<(Sorts, Vec<(Pattern, Sorts)>)> = Vec::new();
        for sort in grammar.sorts() {
            let mut add = |form: Form, pattern: Option<&Pattern>| {
                by_form.resize(by_form.len().max(form.index() + 1), Default::default());
                let (always, tests) = &mut by_form[form.index()];
                match pattern
                    .map(|pattern| (pattern, tests.iter_mut().find(|(old, _)| old == pattern)))
                {
                    None => *always = *always | sort,
                    Some((_, Some((_, sorts)))) => *sorts = *sorts | sort,
                    Some((pattern, None)) => tests.push((pattern.clone(), sort.into())),
                }
            };
            for alternative in grammar.alternatives(sort) {
                let pattern = Some(alternative).filter(|pattern| pattern.form().is_some());
                grammar.heads(alternative).into_iter().for_each(|form| add(form, pattern));
            }
        }
        grammar.by_form = by_form;
        grammar
    }

    pub fn sorts(&self) -> impl Iterator<Item = Sort> + use<> {
        (0..self.sorts.len() as u8).map(Sort)
    }

    pub fn declarations(&self) -> &[(Name, Kind)] {
        &self.sorts
    }

    pub fn name(&self, sort: Sort) -> Name {
        self.sorts[usize::from(sort.0)].0
    }

    pub fn kind(&self, sort: Sort) -> &Kind {
        &self.sorts[usize::from(sort.0)].1
    }

    /// The variable that is spelt like the sort.
    pub fn variable(&self, sort: Sort) -> Pattern {
        Pattern::Variable(Variable { name: self.name(sort), sort })
    }

    pub fn productions(&self, sort: Sort) -> &[Pattern] {
        if let Kind::Productions(productions) = self.kind(sort) { productions } else { &[] }
    }

    /// The productions of a sort, with those of `v` in place of a production `v`. A variable that
    /// remains has a sort without productions, such as the integers.
    pub fn alternatives(&self, sort: Sort) -> &[Pattern] {
        &self.alternatives[usize::from(sort.0)]
    }

    fn flatten(&self, sort: Sort) -> Vec<Pattern> {
        let (mut found, mut seen) = (Vec::new(), Sorts::NONE);
        let start = self.variable(sort);
        let mut pending = vec![&start];
        while let Some(pattern) = pending.pop() {
            match pattern.as_variable().map(|variable| (variable.sort, self.kind(variable.sort))) {
                Some((sort, _)) if seen.contains(sort) => {}
                Some((sort, Kind::Productions(productions))) => {
                    seen = seen | sort;
                    pending.extend(productions.iter().rev());
                }
                _ => {
                    let plain =
                        pattern.rewrite(&mut |part| Some(self.variable(part.as_variable()?.sort)));
                    if !found.contains(&plain) {
                        found.push(plain);
                    }
                }
            }
        }
        found
    }

    /// The forms that an instance of `pattern` can have at its top.
    pub fn heads(&self, pattern: &Pattern) -> Vec<Form> {
        let (Pattern::Variable(Variable { sort, .. }) | Pattern::Call(_, sort, _)) = pattern else {
            return pattern.form().into_iter().collect();
        };
        match self.kind(*sort) {
            Kind::Integer => vec![Form::INTEGER],
            Kind::Name => vec![Form::NAME],
            Kind::Location => vec![Form::LOCATION],
            Kind::Map(..) => vec![Form::MAP, Form::EMPTY],
            Kind::Static => vec![Form::STATIC_CLOSURE],
            Kind::Productions(_) => {
                self.alternatives(*sort).iter().flat_map(|p| self.heads(p)).collect()
            }
        }
    }

    /// The sorts that `sort` is built from, itself among them.
    pub fn reachable(&self, sort: Sort) -> Vec<Sort> {
        let mut found = vec![sort];
        let mut next = 0;
        while let Some(&sort) = found.get(next) {
            for variable in self.productions(sort).iter().flat_map(Pattern::variables) {
                if !found.contains(&variable.sort) {
                    found.push(variable.sort);
                }
            }
            next += 1;
        }
        found
    }

    /// The sorts that every tree of `form` has, and the patterns that give it more.
    #[inline]
    pub fn tests(&self, form: Form) -> (Sorts, &[(Pattern, Sorts)]) {
        self.by_form
            .get(form.index())
            .map_or((Sorts::NONE, &[]), |(always, tests)| (*always, tests))
    }

    /// Gives a tree its sorts. Its children must have theirs.
    #[inline]
    pub fn classify(&self, tree: Tree) -> Tree {
        let (always, tests) = self.tests(tree.form());
        let passed = tests.iter().filter(|(pattern, _)| pattern.admits(&tree));
        let sorts = passed.fold(always, |all, (_, sorts)| all | *sorts);
        tree.sorted(sorts)
    }
}
