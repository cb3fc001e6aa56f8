//! Every closed program or context of a language, smallest first, once up to renaming.
//!
//! The grammar is counted once. After that any program is built from its rank alone, so threads and
//! shards need no shared state and never build each other's programs.

use crate::syntax::{
    Diagnostic, Form, Kind, Language, Name, Pattern, Result, Sort, Sorts, Tree, Variable,
};
use fastrand::Rng;
use smallvec::SmallVec;

/// No larger size is counted. Every useful grammar passes 2⁶⁴ programs long before.
const LARGEST: usize = 64;

/// A set of trees. Numbers refer to other shapes.
enum Shape {
    /// One tree of one node.
    Leaf(Pattern),
    /// The literals.
    Integer,
    /// The predefined and bound variables.
    Variable,
    Choice(Vec<usize>),
    /// A form, its number of binders and its [`Shape::Children`].
    Node(Form, usize, usize),
    /// A child, the binders over it and the further children.
    Children(Child, usize),
    /// The end of the children.
    End,
}

enum Child {
    /// The name of this binder of the node.
    Binder(usize),
    Term(usize, Vec<usize>),
}

pub struct Programs {
    /// The sorts come first, under their own numbers, and then their contexts.
    shapes: Vec<Shape>,
    root: usize,
    literals: Vec<i64>,
    predefined: Vec<Name>,
    /// Names for binders, in order of preference.
    names: Vec<Name>,
    largest: usize,
    scopes: usize,
    /// By shape, size and number of variables in scope. Counts stop at the largest `u64`.
    counts: Vec<u64>,
}

impl Programs {
    /// The programs of at most `largest` nodes.
    pub fn new(language: &Language, largest: usize) -> Self {
        Self::uncounted(language, largest, &[0]).counted()
    }

    /// The programs with exactly one `□`, which is one node and stands for a member of one of the
    /// sorts `hole`. Like all programs here, they bind no predefined name.
    pub fn contexts(language: &Language, largest: usize, hole: Sorts, literals: &[i64]) -> Self {
        let mut contexts = Self::uncounted(language, largest, literals);
        for sort in language.grammar.reachable(language.sort) {
            let empty = hole.contains(sort).then(|| Pattern::constant(Form::HOLE));
            let productions = language.grammar.alternatives(sort);
            // A hole in place of a whole production would be the empty context again.
            let nodes = productions.iter().filter(|production| production.form().is_some());
            let patterns =
                empty.into_iter().chain(nodes.flat_map(|node| with_hole(language, node)));
            let choices = patterns.map(|pattern| contexts.shape(language, &pattern)).collect();
            contexts.shapes[usize::from(context_sort(language, sort).0)] = Shape::Choice(choices);
        }
        Self { root: context_sort(language, language.sort).0.into(), ..contexts }.counted()
    }

    fn uncounted(language: &Language, largest: usize, literals: &[i64]) -> Self {
        let grammar = &language.grammar;
        let letters = ["x", "y", "z", "f", "g", "h"].map(Name::new);
        let names = (0..200).flat_map(|index| letters.map(|letter| letter.numbered(index)));
        let mut programs = Self {
            shapes: grammar
                .sorts()
                .chain(grammar.sorts())
                .map(|_| Shape::Choice(Vec::new()))
                .collect(),
            root: language.sort.0.into(),
            literals: literals.to_vec(),
            predefined: language.predefined.clone(),
            names: names
                .filter(|x| language.allows_name(*x) && !language.predefined.contains(x))
                .collect(),
            largest: largest.min(LARGEST),
            scopes: 0,
            counts: Vec::new(),
        };
        for sort in grammar.reachable(language.sort) {
            programs.shapes[usize::from(sort.0)] = match grammar.kind(sort) {
                Kind::Integer => Shape::Integer,
                Kind::Name(_) => Shape::Variable,
                Kind::Productions(_) => Shape::Choice(
                    grammar
                        .alternatives(sort)
                        .iter()
                        .map(|p| programs.shape(language, p))
                        .collect(),
                ),
                _ => continue,
            };
        }
        let binders = programs
            .shapes
            .iter()
            .map(|shape| if let Shape::Node(_, binders, _) = shape { *binders } else { 0 });
        programs.scopes =
            binders.max().unwrap_or_default().min(8) * programs.largest + Self::OUTER + 1;
        programs
    }

    /// How many outer variables [`Self::sample`] can use.
    pub const OUTER: usize = 3;

    fn add(&mut self, shape: Shape) -> usize {
        self.shapes.push(shape);
        self.shapes.len() - 1
    }

    fn shape(&mut self, language: &Language, pattern: &Pattern) -> usize {
        let (form, children) = match pattern {
            Pattern::Variable(variable) => return variable.sort.0.into(),
            Pattern::Node(form, children) if !children.is_empty() => (*form, children),
            leaf => return self.add(Shape::Leaf(leaf.clone())),
        };
        let binders: Vec<usize> = language.notations.binders(form, children.len()).collect();
        let number = |at: usize| binders.iter().position(|binder| *binder == at);
        let mut rest = self.add(Shape::End);
        for (at, child) in children.iter().enumerate().rev() {
            let over = language
                .notations
                .scoped(form, children)
                .filter(|part| part.position == at)
                .flat_map(|part| part.over)
                .filter_map(number)
                .collect();
            let child = number(at)
                .map_or_else(|| Child::Term(self.shape(language, child), over), Child::Binder);
            rest = self.add(Shape::Children(child, rest));
        }
        self.add(Shape::Node(form, binders.len(), rest))
    }

    fn count(&self, shape: usize, size: usize, scope: usize) -> u64 {
        let at = (size * self.shapes.len() + shape) * self.scopes + scope;
        if scope < self.scopes { self.counts.get(at).copied().unwrap_or_default() } else { 0 }
    }

    /// Fills the table, size by size. Within a size, a shape needs only those of an earlier pass.
    fn counted(mut self) -> Self {
        let pass = |shape: &Shape| match shape {
            Shape::Choice(_) => 1,
            Shape::Children(..) => 2,
            _ => 0,
        };
        let mut order: Vec<usize> = (0..self.shapes.len()).collect();
        order.sort_by_key(|shape| pass(&self.shapes[*shape]));
        self.counts = vec![0; (self.largest + 1) * self.shapes.len() * self.scopes];
        for size in 0..=self.largest {
            for (&shape, scope) in
                order.iter().flat_map(|shape| (0..self.scopes).map(move |scope| (shape, scope)))
            {
                let sum =
                    |counts: &mut dyn Iterator<Item = u64>| counts.fold(0, u64::saturating_add);
                self.counts[(size * self.shapes.len() + shape) * self.scopes + scope] =
                    match &self.shapes[shape] {
                        Shape::End => u64::from(size == 0),
                        Shape::Leaf(_) => u64::from(size == 1),
                        Shape::Integer if size == 1 => self.literals.len() as u64,
                        Shape::Variable if size == 1 => (self.predefined.len() + scope) as u64,
                        Shape::Node(_, _, children) if size > 0 => {
                            self.count(*children, size - 1, scope)
                        }
                        Shape::Integer | Shape::Variable | Shape::Node(..) => 0,
                        Shape::Choice(choices) => {
                            sum(&mut choices.iter().map(|one| self.count(*one, size, scope)))
                        }
                        Shape::Children(Child::Binder(_), rest) => self.count(*rest, size, scope),
                        Shape::Children(Child::Term(first, over), rest) => sum(&mut (1..=size)
                            .map(|part| {
                                self.count(*first, part, scope + over.len())
                                    .saturating_mul(self.count(*rest, size - part, scope))
                            })),
                    };
            }
        }
        self
    }

    /// How many programs have at most `size` nodes.
    pub fn up_to(&self, size: usize) -> u64 {
        (1..=size.min(self.largest))
            .map(|size| self.count(self.root, size, 0))
            .fold(0, u64::saturating_add)
    }

    /// How many programs there are, if that can be counted.
    pub fn total(&self) -> Result<u64> {
        Some(self.up_to(self.largest))
            .filter(|count| *count < u64::MAX && self.largest < LARGEST)
            .ok_or_else(|| {
                Diagnostic::new("this size passes the limit of 2⁶⁴ programs or 63 nodes")
                    .hint("choose a smaller --size")
            })
    }

    /// The largest size up to which there are at most `budget` programs.
    pub fn size_within(&self, budget: u64) -> usize {
        (1..=self.largest).take_while(|size| self.up_to(*size) <= budget).count()
    }

    /// The program of this rank, counting from zero.
    pub fn get(&self, mut rank: u64) -> Tree {
        let size = pick(1..=self.largest, |size| self.count(self.root, *size, 0), &mut rank);
        self.build(self.root, size.unwrap_or_default(), rank, &mut Vec::with_capacity(8))
    }

    /// A small random term that may use the last variables of `scope`. Every production is as
    /// likely as any other to be at its top.
    pub fn sample(&self, random: &mut Rng, scope: &[Name]) -> Option<Tree> {
        let mut scope = scope[scope.len().saturating_sub(Self::OUTER)..].to_vec();
        let Shape::Choice(choices) = &self.shapes[self.root] else { return None };
        let shape = *random.choice(choices)?;
        let sizes = (1..=self.largest).filter(|size| self.count(shape, *size, scope.len()) > 0);
        let size = random.choice(sizes.take(3).collect::<Vec<_>>())?;
        Some(self.build(
            shape,
            size,
            random.u64(..self.count(shape, size, scope.len())),
            &mut scope,
        ))
    }

    fn build(&self, shape: usize, size: usize, mut rank: u64, scope: &mut Vec<Name>) -> Tree {
        let (form, binders, mut rest) = match &self.shapes[shape] {
            Shape::Leaf(leaf) => return leaf.to_tree(),
            Shape::Integer => {
                return self.literals.get(rank as usize).map_or(Tree::HOLE, |n| Tree::integer(*n));
            }
            Shape::Variable => {
                let name = self.predefined.iter().chain(&*scope).nth(rank as usize);
                return name.map_or(Tree::HOLE, |name| Tree::name(*name));
            }
            Shape::Choice(choices) => {
                let chosen =
                    pick(choices.iter(), |one| self.count(**one, size, scope.len()), &mut rank);
                return chosen.map_or(Tree::HOLE, |one| self.build(*one, size, rank, scope));
            }
            Shape::Node(form, binders, children) => (*form, *binders, *children),
            Shape::Children(..) | Shape::End => return Tree::HOLE,
        };
        let mut names = SmallVec::<[Name; 2]>::new();
        if binders > 0 {
            names.extend(self.names.iter().filter(|x| !scope.contains(x)).take(binders).copied());
        }
        let (depth, mut size) = (scope.len(), size - 1);
        let children = std::iter::from_fn(|| {
            let Shape::Children(child, next) = &self.shapes[rest] else { return None };
            rest = *next;
            let (first, over) = match child {
                Child::Binder(number) => return Some(Tree::name(*names.get(*number)?)),
                Child::Term(first, over) => (*first, over),
            };
            let (part, own) = if matches!(self.shapes[rest], Shape::End) {
                (size, rank)
            } else {
                let others = |part: usize| self.count(rest, size - part, depth);
                let weight = |part: &usize| {
                    self.count(first, *part, depth + over.len()).saturating_mul(others(*part))
                };
                let part = pick(1..size + 1, weight, &mut rank)?;
                let own = rank / others(part);
                rank %= others(part);
                (part, own)
            };
            size -= part;
            scope.extend(over.iter().filter_map(|number| names.get(*number)));
            let tree = self.build(first, part, own, scope);
            scope.truncate(depth);
            Some(tree)
        });
        Tree::node(form, children)
    }
}

/// The number that stands for the members of `sort` with one hole.
fn context_sort(language: &Language, sort: Sort) -> Sort {
    Sort(sort.0 + language.grammar.declarations().len() as u8)
}

/// Each way to put a context in place of one variable of `pattern` that is not a binder.
fn with_hole(language: &Language, pattern: &Pattern) -> Vec<Pattern> {
    if let Some(Variable { name, sort }) = pattern.as_variable() {
        return vec![Pattern::Variable(Variable { name, sort: context_sort(language, sort) })];
    }
    let notation = pattern.form().and_then(|form| language.notations.get(form));
    let children = pattern.children().iter().enumerate();
    children
        .filter(|(at, _)| !notation.is_some_and(|notation| notation.is_binder(*at)))
        .flat_map(|(at, child)| {
            with_hole(language, child).into_iter().map(move |child| pattern.with_child(at, child))
        })
        .collect()
}

/// The option whose block of ranks holds `rank`, which becomes the rank within that block.
fn pick<T>(
    mut options: impl Iterator<Item = T>,
    weight: impl Fn(&T) -> u64,
    rank: &mut u64,
) -> Option<T> {
    options.find(|option| rank.checked_sub(weight(option)).map(|rest| *rank = rest).is_none())
}
