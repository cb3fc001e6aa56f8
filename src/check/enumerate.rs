//! Every closed program or context of a language, smallest first, once up to renaming.
//!
//! The grammar is counted once, slot by slot. After that any program is built from its rank alone,
//! so threads and shards need no shared state.

use crate::syntax::{
    Diagnostic, Form, Kind, Language, Name, Namespace, Pattern, Result, Sort, Sorts, Tree,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// No larger size is counted. Every useful grammar passes 2⁶⁴ programs long before.
const LARGEST: usize = 64;

/// The most literals that [`few_literals`] gives.
const LITERALS: usize = 4;

/// What stands for a de Bruijn binder among the namespaces of a [`Place`].
const INDEX: u8 = u8::MAX;

/// The bound names around a place, outermost first.
pub(super) type Scope = Vec<(Namespace, Name)>;

/// A place in a program: its sort, the namespace of each binder around it, and whether the hole of
/// a context lies in it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Place {
    sort: Sort,
    binders: Vec<u8>,
    has_hole: bool,
}

/// What can stand at a place.
pub(super) struct Slot {
    pub sort: Sort,
    pub choices: Vec<Choice>,
    /// How many trees it has of each size. Counts stop at the largest `u64`.
    pub counts: Vec<u64>,
}

/// A production or a leaf.
pub(super) struct Choice {
    top: Piece,
    pub nodes: usize,
    /// The slots of its parts.
    pub parts: Vec<usize>,
    /// For the parts from each position on, the ways to fill them with each number of nodes.
    tails: Vec<Vec<u64>>,
}

#[derive(Clone)]
enum Piece {
    Leaf(Pattern),
    /// A bound name of a namespace, counted from the outermost.
    Bound(Namespace, usize),
    /// One name, or a sequence of so many.
    Binder(Namespace, Option<usize>),
    /// The part at this position of [`Choice::parts`].
    Part(usize),
    /// Each child has the positions of the binders over it.
    Node(Form, Vec<(Piece, SmallVec<[usize; 2]>)>),
}

pub struct Programs {
    /// That of whole programs comes first.
    pub(super) slots: Vec<Slot>,
    /// Names for binders, in order of preference.
    names: Vec<Name>,
    largest: usize,
}

/// Finds the slots that a program of bounded size can have.
struct Survey<'a> {
    language: &'a Language,
    literals: &'a [i64],
    hole: Sorts,
    largest: usize,
    /// Each place, with the fewest levels above it.
    places: Vec<(Place, usize)>,
    numbers: FxHashMap<Place, usize>,
}

impl Survey<'_> {
    fn slot(&mut self, place: Place, depth: usize) -> usize {
        *self.numbers.entry(place.clone()).or_insert_with(|| {
            self.places.push((place, depth));
            self.places.len() - 1
        })
    }

    fn choices(&mut self, place: &Place, depth: usize) -> Vec<Choice> {
        let (language, mut all) = (self.language, Vec::new());
        let leaf = |top| Choice { top, nodes: 1, parts: Vec::new(), tails: Vec::new() };
        if place.has_hole && self.hole.contains(place.sort) {
            all.push(leaf(Piece::Leaf(Pattern::constant(Form::HOLE))));
        }
        for production in language.grammar.alternatives(place.sort) {
            match production.sort().map(|sort| language.grammar.kind(sort)) {
                None => {
                    let parts = language.notations.occurrences(production).len();
                    let holes: Vec<_> =
                        if place.has_hole { (0..parts).map(Some).collect() } else { vec![None] };
                    for production in self.with_each_arity(production, place.binders.len()) {
                        for hole in &holes {
                            let mut choice = Choice { nodes: 0, ..leaf(Piece::Part(0)) };
                            let around = (&place.binders[..], depth, *hole);
                            choice.top = self.piece(&production, around, &mut choice);
                            all.push(choice);
                        }
                    }
                }
                Some(Kind::Integer) if !place.has_hole && production.sort() == language.indices => {
                    let bound = place.binders.iter().filter(|space| **space == INDEX).zip(0..);
                    all.extend(bound.map(|(_, index)| leaf(Piece::Leaf(Pattern::Integer(index)))));
                }
                Some(Kind::Integer) if !place.has_hole => {
                    all.extend(
                        self.literals.iter().map(|n| leaf(Piece::Leaf(Pattern::Integer(*n)))),
                    );
                }
                Some(Kind::Name(space)) if !place.has_hole => {
                    let given = language.given_names(*space).into_iter().map(Pattern::Name);
                    let bound = place.binders.iter().filter(|other| **other == space.0).count();
                    let bound = (0..bound).map(|at| Piece::Bound(*space, at));
                    all.extend(given.map(Piece::Leaf).chain(bound).map(leaf));
                }
                Some(_) => {}
            }
        }
        all
    }

    /// A production for each length that its sequences of binders can have, under `bound` others.
    fn with_each_arity(&self, production: &Pattern, bound: usize) -> Vec<Pattern> {
        let Language { grammar, notations, .. } = self.language;
        let list = notations
            .binders_in(production)
            .find_map(|binder| Some((binder, grammar.element(binder.as_variable()?.sort)?)));
        let Some((binder, name)) = list else { return vec![production.clone()] };
        let with = |count: usize| {
            let names = Pattern::sequence(vec![name.clone(); count]);
            let mut change = |part: &Pattern| std::ptr::eq(part, binder).then(|| names.clone());
            self.with_each_arity(&production.rewrite(&mut change), bound + count)
        };
        (0..=self.largest.saturating_sub(bound) / 2).flat_map(with).collect()
    }

    /// `hole` is the position of the part that holds the hole.
    fn piece(
        &mut self,
        pattern: &Pattern,
        (binders, depth, hole): (&[u8], usize, Option<usize>),
        choice: &mut Choice,
    ) -> Piece {
        let Language { grammar, notations, .. } = self.language;
        if let Some(sort) = pattern.sort() {
            let at = choice.parts.len();
            let mut place = Place { sort, binders: binders.to_vec(), has_hole: hole == Some(at) };
            place.binders.sort_unstable();
            choice.parts.push(self.slot(place, depth + 1));
            return Piece::Part(at);
        }
        choice.nodes += 1;
        let Pattern::Node(form, children) = pattern else { return Piece::Leaf(pattern.clone()) };
        let spaces = |binder: &Pattern| -> Vec<Namespace> {
            let leaves = binder.subpatterns().filter_map(|name| grammar.namespace_of(name));
            leaves.collect()
        };
        let mut pieces = vec![(Piece::Part(0), SmallVec::new()); children.len()];
        for at in notations.binders(*form, children.len()) {
            let (names, is_list) =
                (spaces(&children[at]), children[at].form().is_some_and(Form::is_sequence));
            let count = is_list.then_some(names.len());
            choice.nodes += 2 * count.unwrap_or(0);
            pieces[at].0 =
                Piece::Binder(names.first().copied().unwrap_or(Namespace::COMMON), count);
        }
        for scoped in notations.scoped(*form, children) {
            let names = scoped.binders().flat_map(spaces).map(|space| space.0);
            let indices =
                std::iter::repeat_n(INDEX, notations.indices_over(*form, scoped.position));
            let inner: Vec<u8> = binders.iter().copied().chain(names).chain(indices).collect();
            pieces[scoped.position] =
                (self.piece(scoped.part, (&inner, depth, hole), choice), scoped.over);
        }
        Piece::Node(*form, pieces)
    }
}

impl Programs {
    /// The programs of at most `largest` nodes, whose only literal is 0.
    pub fn new(language: &Language, largest: usize) -> Self {
        Self::over(language, largest, &[0], None)
    }

    /// With a `hole`, the programs with exactly one `□`, which is one node and stands for a member
    /// of one of those sorts. No program binds a predefined name.
    pub fn over(
        language: &Language,
        largest: usize,
        literals: &[i64],
        hole: Option<Sorts>,
    ) -> Self {
        let largest = largest.min(LARGEST);
        let (places, numbers) = Default::default();
        let mut survey =
            Survey { language, literals, hole: hole.unwrap_or_default(), largest, places, numbers };
        survey
            .slot(Place { sort: language.sort, binders: Vec::new(), has_hole: hole.is_some() }, 0);
        let mut slots = Vec::new();
        while let Some((place, depth)) = survey.places.get(slots.len()).cloned() {
            let choices = if depth < largest { survey.choices(&place, depth) } else { Vec::new() };
            slots.push(Slot { sort: place.sort, choices, counts: vec![0] });
        }
        let letters = ["x", "y", "z", "f", "g", "h"].map(Name::new);
        let names = (0..200).flat_map(|index| letters.map(|letter| letter.numbered(index)));
        let names = names.filter(|x| language.allows_name(*x) && !language.predefined.contains(x));
        let mut programs = Self { slots, names: names.collect(), largest };
        (1..=largest).for_each(|size| programs.count(size));
        programs
    }

    /// Extends the tables by one size. The parts of a choice are smaller than it.
    fn count(&mut self, size: usize) {
        for at in 0..self.slots.len() {
            let (mut choices, below) = (std::mem::take(&mut self.slots[at].choices), size - 1);
            for Choice { parts, tails, .. } in &mut choices {
                tails.resize(parts.len() + 1, Vec::new());
                tails[parts.len()].push(u64::from(below == 0));
                for (position, part) in parts.iter().enumerate().rev() {
                    let (own, rest) = (&self.slots[*part].counts, &tails[position + 1]);
                    let ways =
                        (1..=below).map(|nodes| own[nodes].saturating_mul(rest[below - nodes]));
                    let ways = ways.fold(0, u64::saturating_add);
                    tails[position].push(ways);
                }
            }
            let count =
                choices.iter().map(|choice| choice.count(size)).fold(0, u64::saturating_add);
            self.slots[at].counts.push(count);
            self.slots[at].choices = choices;
        }
    }

    /// How many programs have at most `size` nodes.
    pub fn up_to(&self, size: usize) -> u64 {
        self.slots[0]
            .counts
            .iter()
            .take(size.saturating_add(1))
            .copied()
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

    /// The program of this rank, counting from zero. Past the last one, it is `□`.
    pub fn get(&self, mut rank: u64) -> Tree {
        let size = pick(1..=self.largest, |size| self.slots[0].counts[*size], &mut rank);
        size.map_or(Tree::HOLE, |size| self.member(0, size, rank, &mut Vec::with_capacity(8)))
    }

    /// The member of a slot that has this rank among those of its size.
    pub(super) fn member(
        &self,
        slot: usize,
        size: usize,
        mut rank: u64,
        scope: &mut Scope,
    ) -> Tree {
        let choices = self.slots[slot].choices.iter();
        let Some(choice) = pick(choices, |choice| choice.count(size), &mut rank) else {
            return Tree::HOLE;
        };
        let mut left = size - choice.nodes;
        self.build(choice, scope, &mut |at, scope| {
            let (own, rest) = (&self.slots[choice.parts[at]].counts, &choice.tails[at + 1]);
            let weight = |nodes: &usize| own[*nodes].saturating_mul(rest[left - nodes]);
            let Some(nodes) = pick(1..=left, weight, &mut rank) else { return Tree::HOLE };
            left -= nodes;
            let own_rank = rank / rest[left];
            rank %= rest[left];
            self.member(choice.parts[at], nodes, own_rank, scope)
        })
    }

    /// The tree of a choice. `part` gives its parts, from left to right.
    pub(super) fn build(
        &self,
        choice: &Choice,
        scope: &mut Scope,
        part: &mut dyn FnMut(usize, &mut Scope) -> Tree,
    ) -> Tree {
        self.piece(&choice.top, scope, part)
    }

    fn piece(
        &self,
        piece: &Piece,
        scope: &mut Scope,
        part: &mut dyn FnMut(usize, &mut Scope) -> Tree,
    ) -> Tree {
        let (form, children) = match piece {
            Piece::Leaf(leaf) => return leaf.to_tree(),
            Piece::Part(at) => return part(*at, scope),
            Piece::Bound(space, at) => {
                let name = scope.iter().filter(|(own, _)| own == space).nth(*at);
                return name.map_or(Tree::HOLE, |(_, name)| Tree::name(*name));
            }
            Piece::Binder(..) => return Tree::HOLE,
            Piece::Node(form, children) => (*form, children),
        };
        let mut unused = self.names.iter().filter(|x| scope.iter().all(|(_, bound)| bound != *x));
        type Bound = SmallVec<[(Namespace, Name); 1]>;
        let binders: SmallVec<[Bound; 4]> = (children.iter())
            .map(|(child, _)| match child {
                Piece::Binder(space, count) => {
                    unused.by_ref().take(count.unwrap_or(1)).map(|name| (*space, *name)).collect()
                }
                _ => SmallVec::new(),
            })
            .collect();
        let outer = scope.len();
        let trees = children.iter().zip(&binders).map(|((child, over), names)| {
            let mut names = names.iter().map(|(_, name)| Tree::name(*name));
            match child {
                Piece::Binder(_, None) => return names.next().unwrap_or_default(),
                Piece::Binder(..) => {
                    return Tree::prefixed(names.collect(), Tree::constant(Form::NIL), |cell| cell);
                }
                _ => scope.extend(over.iter().flat_map(|at| &binders[*at])),
            }
            let tree = self.piece(child, scope, part);
            scope.truncate(outer);
            tree
        });
        Tree::node(form, trees)
    }
}

impl Choice {
    fn count(&self, size: usize) -> u64 {
        size.checked_sub(self.nodes).map_or(0, |rest| self.tails[0][rest])
    }
}

/// Literals to enumerate over: 0 and the first few others of these, in ascending order.
pub(super) fn few_literals(candidates: impl Iterator<Item = i64>) -> Vec<i64> {
    let mut literals = vec![0];
    for literal in candidates {
        if literals.len() < LITERALS && !literals.contains(&literal) {
            literals.push(literal);
        }
    }
    literals.sort_unstable();
    literals
}

/// The option whose block of ranks holds `rank`, which becomes the rank within that block.
fn pick<T>(
    mut options: impl Iterator<Item = T>,
    weight: impl Fn(&T) -> u64,
    rank: &mut u64,
) -> Option<T> {
    options.find(|option| rank.checked_sub(weight(option)).map(|rest| *rank = rest).is_none())
}
