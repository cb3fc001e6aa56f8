//! Patterns as sets of trees: inclusion, overlap, unification and small members.

use crate::syntax::{
    Bindings, Form, Grammar, Kind, Lattice, Name, Origin, Pattern, Sort, Sorts, Variable,
};
use std::cell::Cell;

/// How many sorts are unfolded, one inside another, before a question is given up.
const DEPTH: u8 = 6;
/// How many pairs of patterns one unification may look at.
const EFFORT: u32 = 20_000;

pub struct Types<'a> {
    pub grammar: &'a Grammar,
    lattice: &'a Lattice,
    variables: Cell<u32>,
    effort: Cell<u32>,
    /// Whether some unification was given up, and may lack solutions.
    pub is_inexact: Cell<bool>,
}

/// What is asked of two patterns.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Question {
    /// Whether every instance of the first is one of the second.
    Fits,
    /// Whether they may share an instance.
    Meets,
}

impl<'a> Types<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        Self::assuming(grammar, grammar.lattice.get_or_init(|| lattice(grammar)))
    }

    fn assuming(grammar: &'a Grammar, lattice: &'a Lattice) -> Self {
        let (variables, effort, is_inexact) = Default::default();
        Self { grammar, lattice, variables, effort, is_inexact }
    }

    /// Asks of `pattern` and each alternative of `sort`, until one says yes. A variable here has a
    /// sort without productions.
    fn unfolds(&self, pattern: &Pattern, question: Question, sort: Sort, depth: u8) -> bool {
        let kind = |pattern: &Pattern| pattern.sort().map(|sort| self.grammar.kind(sort));
        let is_other_node = |other: &&Pattern| matches!((pattern, other), (Pattern::Node(own, _), Pattern::Node(form, _)) if own != form);
        let mut candidates = self.grammar.alternatives(sort).iter().filter(|it| !is_other_node(it));
        candidates.any(|other| match (kind(pattern), kind(other)) {
            // The empty map is a member of both.
            (Some(Kind::Map(key, image)), Some(Kind::Map(keys, images))) => {
                question == Question::Meets
                    || (self.includes(*keys, *key) && self.includes(*images, *image))
            }
            (Some(one), Some(other)) => one == other,
            (None, Some(kind)) => is_member(pattern, kind),
            (Some(kind), None) => question == Question::Meets && is_member(other, kind),
            (None, None) if question == Question::Fits => self.fits_at(pattern, other, depth),
            (None, None) => self.meets_at(other, pattern, depth),
        })
    }

    /// The sorts that include this one.
    pub fn supersorts(&self, sort: Sort) -> Sorts {
        self.lattice.supersorts[sort.index()]
    }

    pub fn includes(&self, large: Sort, small: Sort) -> bool {
        self.lattice.supersorts[small.index()].contains(large)
    }

    /// Whether every instance of `small` is one of `large`, which has no variable twice.
    pub fn fits(&self, small: &Pattern, large: &Pattern) -> bool {
        self.fits_at(small, large, DEPTH)
    }

    pub fn fits_sort(&self, pattern: &Pattern, sort: Sort) -> bool {
        self.fits(pattern, &self.grammar.variable(sort))
    }

    fn fits_at(&self, small: &Pattern, large: &Pattern, depth: u8) -> bool {
        match (small.sort(), large.sort()) {
            (Some(a), Some(b)) => self.includes(b, a),
            (None, Some(b)) => self.unfolds(small, Question::Fits, b, depth),
            (Some(a), None) => {
                depth > 0
                    && self
                        .grammar
                        .alternatives(a)
                        .iter()
                        .all(|p| p.sort().is_none() && self.fits_at(p, large, depth - 1))
            }
            (None, None) => {
                same_top(small, large)
                    && pairs(small, large).all(|(p, q)| self.fits_at(p, q, depth))
            }
        }
    }

    /// Whether the two may have an instance in common.
    pub fn meets(&self, left: &Pattern, right: &Pattern) -> bool {
        self.meets_at(left, right, DEPTH)
    }

    pub fn meet_all(&self, left: &[Pattern], right: &[Pattern]) -> bool {
        left.iter().zip(right).all(|(p, q)| self.meets(p, q))
    }

    fn meets_at(&self, left: &Pattern, right: &Pattern, depth: u8) -> bool {
        match (left.sort(), right.sort()) {
            (Some(a), Some(b)) => self.lattice.overlapping[a.index()].contains(b),
            (None, Some(b)) => self.unfolds(left, Question::Meets, b, depth),
            (Some(a), None) => depth == 0 || self.unfolds(right, Question::Meets, a, depth - 1),
            (None, None) => {
                same_top(left, right) && pairs(left, right).all(|(p, q)| self.meets_at(p, q, depth))
            }
        }
    }

    /// The smallest sort that holds all of `patterns`.
    pub fn smallest_around(&self, patterns: &[&Pattern]) -> Option<Sort> {
        self.smallest(self.around(patterns))
    }

    /// The sorts that hold all of `patterns`.
    pub fn around(&self, patterns: &[&Pattern]) -> impl Iterator<Item = Sort> {
        self.grammar.sorts().filter(|sort| patterns.iter().all(|p| self.fits_sort(p, *sort)))
    }

    /// The first of some sorts that none of the others lies strictly inside.
    pub fn smallest(&self, sorts: impl Iterator<Item = Sort>) -> Option<Sort> {
        let is_smaller = |new, old| self.includes(old, new) && !self.includes(new, old);
        sorts.reduce(|old, new| if is_smaller(new, old) { new } else { old })
    }

    /// A variable that occurs nowhere else.
    pub fn fresh(&self, sort: Sort) -> Pattern {
        self.variables.set(self.variables.get() + 1);
        Pattern::Variable(Variable {
            name: self.grammar.name(sort).made(Origin::Unknown, self.variables.get()),
            sort,
        })
    }

    /// Bindings that rename these variables to fresh ones.
    pub fn apart<'p>(&self, patterns: impl IntoIterator<Item = &'p Pattern>) -> Bindings {
        patterns
            .into_iter()
            .flat_map(Pattern::variables)
            .map(|variable| (variable, self.fresh(variable.sort)))
            .collect()
    }

    /// A production with a fresh variable for each part.
    pub fn instance(&self, production: &Pattern) -> Pattern {
        production.rewrite(&mut |part| Some(self.fresh(part.as_variable()?.sort)))
    }

    /// The bindings that make `general` into `special`, if it is that general.
    pub fn subsumes(&self, general: &[Pattern], special: &[Pattern]) -> Option<Bindings> {
        let mut bindings = Bindings::new();
        let mut pending: Vec<_> = general.iter().zip(special).collect();
        while let Some((general, special)) = pending.pop() {
            match general
                .as_variable()
                .map(|variable| (variable, bindings.iter().find(|(old, _)| *old == variable)))
            {
                Some((_, Some((_, image)))) if image == special => {}
                Some((variable, None)) if self.fits(special, general) => {
                    bindings.push((variable, special.clone()))
                }
                None if same_top(general, special) => pending.extend(pairs(general, special)),
                _ => return None,
            }
        }
        Some(bindings)
    }

    /// Every way to make the two lists equal. Of two like variables, the left one stays.
    pub fn unify(&self, left: &[Pattern], right: &[Pattern]) -> Vec<Bindings> {
        let goals =
            left.iter().zip(right).rev().map(|(p, q)| (p.clone(), q.clone(), DEPTH)).collect();
        let mut solutions = Vec::new();
        self.effort.set(EFFORT);
        self.solve(goals, Bindings::new(), &mut solutions);
        solutions
    }

    fn solve(
        &self,
        mut goals: Vec<(Pattern, Pattern, u8)>,
        mut bindings: Bindings,
        solutions: &mut Vec<Bindings>,
    ) {
        while let Some((left, right, depth)) = goals.pop() {
            let (left, right) = (left.substitute(&bindings), right.substitute(&bindings));
            let cost = (left.subpatterns().count() + right.subpatterns().count()) as u32;
            self.effort.set(self.effort.get().saturating_sub(cost));
            if !self.meets(&left, &right) {
                return;
            }
            if depth == 0 || self.effort.get() == 0 {
                return self.is_inexact.set(true);
            }
            let options = [(right.as_variable(), &left), (left.as_variable(), &right)];
            let mut options =
                options.into_iter().filter_map(|(variable, other)| Some((variable?, other)));
            let direct =
                options.clone().find(|(variable, other)| self.fits_sort(other, variable.sort));
            // Of two variables, the one with productions is unfolded.
            let unfolded =
                options.find(|(variable, _)| !self.grammar.productions(variable.sort).is_empty());
            match direct.or(unfolded) {
                _ if left == right => {}
                Some((variable, other)) if other.variables().any(|inner| inner == variable) => {
                    return;
                }
                Some((variable, other)) if direct.is_some() => bind(&mut bindings, variable, other),
                Some((variable, other)) => {
                    let depth = depth - u8::from(other.sort().is_some());
                    for production in self
                        .grammar
                        .alternatives(variable.sort)
                        .iter()
                        .filter(|p| self.meets(p, other))
                    {
                        let (mut goals, mut bindings, instance) =
                            (goals.clone(), bindings.clone(), self.instance(production));
                        bind(&mut bindings, variable, &instance);
                        goals.push((other.clone(), instance, depth));
                        crate::shared::deep(|| self.solve(goals, bindings, solutions));
                    }
                    return;
                }
                // No pattern describes what two kinds of map share, or what a call gives.
                None if left.sort().or(right.sort()).is_some() => self.is_inexact.set(true),
                None => {
                    goals.extend(pairs(&left, &right).map(|(p, q)| (p.clone(), q.clone(), depth)))
                }
            }
        }
        solutions.push(bindings);
    }

    /// For each sort, a small member for each alternative, smallest first. The integers are 0, 1, 2 and `more`.
    pub fn members(&self, more: &[i64]) -> Vec<Vec<Pattern>> {
        const LARGEST: usize = 200;
        let mut members: Vec<Vec<Pattern>> = vec![Vec::new(); self.grammar.declarations().len()];
        for _ in 0..=members.len() {
            let smallest = |production: &Pattern| match production
                .sort()
                .map(|sort| self.grammar.kind(sort))
            {
                Some(Kind::Integer) => {
                    [0, 1, 2].iter().chain(more).copied().map(Pattern::Integer).collect()
                }
                Some(Kind::Name(space)) => {
                    ["x", "y"].map(|name| Pattern::Name(Name::new(name).within(*space))).to_vec()
                }
                Some(Kind::Map(..)) => vec![Pattern::constant(Form::EMPTY)],
                Some(_) => Vec::new(),
                None => vec![
                    production.rewrite(&mut |part| members[part.sort()?.index()].first().cloned()),
                ],
            };
            let row = |sort: Sort| {
                let mut row: Vec<Pattern> =
                    self.grammar.alternatives(sort).iter().flat_map(smallest).collect();
                row.retain(|member| {
                    member.variables().next().is_none() && member.subpatterns().count() < LARGEST
                });
                row.sort_by_cached_key(|member| member.subpatterns().count());
                row
            };
            let next: Vec<_> = self.grammar.sorts().map(row).collect();
            if next == members {
                break;
            }
            members = next;
        }
        members
    }
}

/// Inclusion is a greatest fixed point, and overlap a least one.
fn lattice(grammar: &Grammar) -> Lattice {
    let count = grammar.declarations().len();
    let mut known = Lattice {
        supersorts: vec![grammar.sorts().collect(); count],
        overlapping: vec![Sorts::NONE; count],
    };
    loop {
        let types = Types::assuming(grammar, &known);
        let row = |a: Sort| {
            let members = grammar.alternatives(a);
            let includes = |b: &Sort| {
                known.supersorts[a.index()].contains(*b)
                    && members.iter().all(|p| types.unfolds(p, Question::Fits, *b, DEPTH))
            };
            let overlaps = |b: &Sort| {
                known.overlapping[a.index()].contains(*b)
                    || members.iter().any(|p| types.unfolds(p, Question::Meets, *b, DEPTH))
            };
            (
                grammar.sorts().filter(includes).collect::<Sorts>(),
                grammar.sorts().filter(overlaps).collect::<Sorts>(),
            )
        };
        let (supersorts, overlapping): (Vec<_>, Vec<_>) = grammar.sorts().map(row).unzip();
        if (&supersorts, &overlapping) == (&known.supersorts, &known.overlapping) {
            return known;
        }
        (known.supersorts, known.overlapping) = (supersorts, overlapping);
    }
}

/// Whether a pattern that is no variable stands for a member of a kind without productions.
fn is_member(pattern: &Pattern, kind: &Kind) -> bool {
    match (pattern, kind) {
        (Pattern::Name(name), Kind::Name(space)) => name.namespace() == *space,
        (Pattern::Integer(_), Kind::Integer) | (Pattern::Node(Form::EMPTY, _), Kind::Map(..)) => {
            true
        }
        _ => false,
    }
}

fn bind(bindings: &mut Bindings, variable: Variable, image: &Pattern) {
    let new = [(variable, image.clone())];
    bindings.iter_mut().for_each(|(_, old)| *old = old.substitute(&new));
    bindings.extend(new);
}

#[inline]
fn same_top(left: &Pattern, right: &Pattern) -> bool {
    match (left, right) {
        (Pattern::Node(a, _), Pattern::Node(b, _)) => a == b,
        _ => left == right,
    }
}

fn pairs<'p>(
    left: &'p Pattern,
    right: &'p Pattern,
) -> impl Iterator<Item = (&'p Pattern, &'p Pattern)> {
    left.children().iter().zip(right.children())
}
