//! Contexts as papers write them, turned into stacks of frames.
//!
//! From the outside in, the productions of a kind of context are a finite automaton that reads one
//! frame at a time. The stacks that reach each of its states are a sort, written from the inside
//! out. So the sorts of a stack say which frames may come next, at no cost.

use super::frame::{context_notation, inside_out, linear};
use super::{Reader, layout::Words};
use crate::rules::{Condition, Frame, Nesting, Relation, Types};
use crate::syntax::{Form, Grammar, Kind, Name, Origin, Pattern, Place, Result, Sort, Variable};

/// The most states that one kind may need.
const STATES: usize = 400;

/// What a production puts around its hole, one after another.
#[derive(Clone, PartialEq)]
enum Step {
    Kind(Sort),
    Frame(Pattern),
}

struct Production {
    kind: Sort,
    steps: Vec<Step>,
    place: Place,
}

/// From one state to another, over a frame or over nothing.
struct Edge {
    from: usize,
    to: usize,
    frame: Option<(Pattern, Place)>,
}

#[derive(Default)]
struct Automaton {
    /// What each state is about to read, and the state that follows that, if it starts a kind.
    states: Vec<(Sort, Option<usize>)>,
    edges: Vec<Edge>,
}

impl Automaton {
    fn state(&mut self, kind: Sort, next: Option<usize>) -> usize {
        self.states.push((kind, next));
        self.states.len() - 1
    }

    /// The state that reads a context of this kind and goes on to `next`.
    fn enter(&mut self, kind: Sort, next: usize, all: &[Production]) -> Option<usize> {
        if let Some(known) = self.states.iter().position(|state| *state == (kind, Some(next))) {
            return Some(known);
        }
        let start = Some(self.state(kind, Some(next))).filter(|count| *count < STATES)?;
        let own = || all.iter().filter(|production| production.kind == kind);
        let is_left = |it: &Production| it.steps.len() > 1 && it.steps[0] == Step::Kind(kind);
        // Where a kind is any number of its frames, it is no matter at which end they are added.
        let is_free = own().any(|it| it.steps.is_empty())
            && own().all(|it| {
                it.steps.is_empty() || is_left(it) || it.steps.last() == Some(&Step::Kind(kind))
            });
        let end = if own().any(is_left) && !is_free { self.state(kind, None) } else { next };
        self.edges.extend((end != next).then_some(Edge { from: end, to: next, frame: None }));
        for production in own() {
            let again = if is_free { start } else { end };
            let (from, steps, mut to) = match is_left(production) {
                true => (again, &production.steps[1..], again),
                false => (start, &production.steps[..], end),
            };
            for (at, step) in steps.iter().enumerate().rev() {
                to = match step {
                    Step::Kind(inner) => self.enter(*inner, to, all)?,
                    Step::Frame(frame) => {
                        let before = if at == 0 { from } else { self.state(kind, None) };
                        let frame = Some((frame.clone(), production.place.clone()));
                        self.edges.push(Edge { from: before, to, frame });
                        before
                    }
                };
            }
            self.edges.push(Edge { from, to, frame: None });
        }
        Some(start)
    }

    /// Whether the empty stack reaches a state, and the edges that can be the last frame there.
    fn arrivals(&self, start: usize, state: usize) -> (bool, Vec<usize>) {
        let (mut sources, mut next) = (vec![state], 0);
        while let Some(&state) = sources.get(next) {
            for edge in self.edges.iter().filter(|edge| edge.to == state && edge.frame.is_none()) {
                sources.extend((!sources.contains(&edge.from)).then_some(edge.from));
            }
            next += 1;
        }
        let arrives =
            |at: &usize| self.edges[*at].frame.is_some() && sources.contains(&self.edges[*at].to);
        (sources.contains(&start), (0..self.edges.len()).filter(arrives).collect())
    }
}

impl Reader<'_> {
    fn is_kind(&self, pattern: &Pattern) -> bool {
        pattern.sort().is_some_and(|sort| self.definition.kinds.contains(&sort))
    }

    /// Whether there is one kind, and the hole of each frame is one of its children.
    pub(super) fn has_plain_contexts(&self) -> bool {
        let is_plain = |Nesting { kind, pattern, .. }: &Nesting| {
            let stacked = inside_out(*kind, pattern);
            let has_sequence =
                stacked.subpatterns().any(|part| part.form().is_some_and(Form::is_sequence));
            let is_deep = match (stacked.form(), stacked.children()) {
                (Some(Form::INDEX), [_, frame]) => {
                    frame.has_hole() && !frame.children().contains(&Pattern::constant(Form::HOLE))
                        || frame.subpatterns().any(|part| self.is_kind(part))
                }
                (_, parts) => {
                    parts.iter().any(|part| part.subpatterns().skip(1).any(|it| self.is_kind(it)))
                }
            };
            !has_sequence && !is_deep
        };
        self.definition.kinds.len() < 2 && self.definition.nestings.iter().all(is_plain)
    }

    /// Gives each kind its productions as a sort of stacks, and the first layer its frames.
    pub(super) fn stack_contexts(&mut self) -> Result<()> {
        if self.has_plain_contexts() {
            return Ok(());
        }
        let notations = &mut self.definition.notations;
        if notations.get(Form::INDEX).is_none() {
            notations.insert(context_notation());
        }
        self.definition.provisos.clear();
        let (mut all, mut empty) = (Vec::new(), Pattern::constant(Form::HOLE));
        for Nesting { kind, pattern, place } in self.definition.nestings.clone() {
            let is_empty = matches!(&pattern, Pattern::Node(_, none) if none.is_empty());
            let steps = if is_empty {
                Vec::new()
            } else {
                self.steps(&self.with_hole_marked(&pattern, &place)?, &place)?
            };
            empty = if is_empty { pattern } else { empty };
            all.push(Production { kind, steps, place });
        }
        self.definition.provisos.retain(|(_, conditions)| !conditions.is_empty());
        self.definition
            .kinds
            .clone()
            .into_iter()
            .try_for_each(|kind| self.stack_kind(kind, &all, &empty))
    }

    /// A production with `K[□]` for the kind `K` that stands in its hole.
    fn with_hole_marked(&self, pattern: &Pattern, place: &Place) -> Result<Pattern> {
        let holes = pattern.subpatterns().filter(|part| part.form() == Some(Form::HOLE)).count();
        let kinds: Vec<&Pattern> =
            pattern.subpatterns().filter(|part| self.is_kind(part)).collect();
        let is_plugged = |kind: &Pattern| {
            let mut nodes = pattern.subpatterns().filter(|part| part.form() == Some(Form::INDEX));
            kinds.len() > 1 && nodes.any(|node| std::ptr::eq(&node.children()[0], kind))
        };
        match (holes, &kinds.iter().filter(|kind| !is_plugged(kind)).collect::<Vec<_>>()[..]) {
            (1, _) => Ok(pattern.clone()),
            (0, [inner]) => Ok(pattern.rewrite(&mut |part| {
                let hole = Pattern::constant(Form::HOLE);
                std::ptr::eq(part, **inner)
                    .then(|| Pattern::Node(Form::INDEX, vec![part.clone(), hole]))
            })),
            _ => Err(place
                .error("this production needs exactly one hole")
                .hint("write it like `E t`, `E[□ t]` or `let x = E in E′[x]`")),
        }
    }

    fn steps(&mut self, pattern: &Pattern, place: &Place) -> Result<Vec<Step>> {
        let is_inner = |part: &&Pattern| match (part.form(), part.children()) {
            (Some(Form::INDEX), [outer, inner]) => self.is_kind(outer) && inner.has_hole(),
            (form, _) => form == Some(Form::HOLE),
        };
        let Some(inner) = pattern.subpatterns().find(is_inner) else { return Ok(Vec::new()) };
        let (step, rest) = match inner.children() {
            [] if std::ptr::eq(inner, pattern) => return Ok(Vec::new()),
            [outer, rest]
                if std::ptr::eq(inner, pattern)
                    && let Some(kind) = outer.sort() =>
            {
                (Step::Kind(kind), rest)
            }
            _ => {
                let mut change = |part: &Pattern| {
                    std::ptr::eq(part, inner).then(|| Pattern::constant(Form::HOLE))
                };
                (Step::Frame(self.stored(&pattern.rewrite(&mut change).segmented(), place)?), inner)
            }
        };
        Ok([vec![step], self.steps(rest, place)?].concat())
    }

    /// A frame as a stack holds it. A context pattern beside its hole becomes a proviso.
    fn stored(&mut self, frame: &Pattern, place: &Place) -> Result<Pattern> {
        let mut conditions = Vec::new();
        let frame = frame.rewrite(&mut |part| {
            let (Some(Form::INDEX), [context, inner]) = (part.form(), part.children()) else {
                return None;
            };
            let grammar = self.is_kind(context).then(|| Grammar::new(self.sorts.clone()))?;
            let types = Types::new(&grammar);
            let sort = types
                .around(&[inner])
                .reduce(|old, new| if types.includes(new, old) { new } else { old })?;
            let name = grammar.name(sort).made(Origin::Implicit, 100 + conditions.len() as u32);
            let (left, right) = (
                Pattern::Variable(Variable { name, sort }),
                Pattern::Call(Form::PLUG, sort, part.children().to_vec()),
            );
            conditions.push(Condition { left: left.clone(), relation: Relation::Equal, right });
            Some(left)
        });
        let words = Words { source: &place.source, tokens: &[], end: place.span.start };
        let frame = linear(&self.with_list_sorts(&frame, words)?);
        let provisos = &mut self.definition.provisos;
        match provisos.iter().find(|(old, _)| old.is_like(&frame)) {
            Some((_, old))
                if old.len() != conditions.len()
                    || !old.iter().zip(&conditions).all(|(a, b)| a.right == b.right) =>
            {
                let error =
                    place.error("two frames differ only in the contexts beside their holes");
                return Err(error.note("rhoj cannot yet tell such frames apart"));
            }
            Some(_) => {}
            None => provisos.push((frame.clone(), conditions)),
        }
        Ok(frame)
    }

    fn stack_kind(&mut self, kind: Sort, all: &[Production], empty: &Pattern) -> Result<()> {
        let (letter, mut automaton) = (self.sorts[kind.index()].0, Automaton::default());
        let place = all
            .iter()
            .find(|it| it.kind == kind)
            .map_or(&self.definition.place, |it| &it.place)
            .clone();
        let end = automaton.state(kind, None);
        let start = automaton.enter(kind, end, all).ok_or_else(|| {
            let error = place.error(format!("`{letter}` cannot be read one frame at a time"));
            error.hint("let each kind refer to itself only at its hole, or only outermost")
        })?;
        let framed = || automaton.edges.iter().filter(|edge| edge.frame.is_some());
        let mut classes = vec![(automaton.arrivals(start, end), kind)];
        for edge in framed() {
            let arrivals = automaton.arrivals(start, edge.from);
            if classes.iter().all(|(known, _)| *known != arrivals) {
                let inner = self.sorts[automaton.states[edge.from].0.index()].0;
                let mut name = format!("{letter}_{inner}");
                while classes.iter().any(|(_, sort)| self.sorts[sort.index()].0 == Name::new(&name))
                {
                    name.push('_');
                }
                classes.push((arrivals, self.hidden_sort(Name::new(&name), &place)?));
            }
        }
        let shape = |edge: &Edge| {
            let arrivals = automaton.arrivals(start, edge.from);
            let sort = classes.iter().find(|(known, _)| *known == arrivals)?.1;
            let name = self.sorts[sort.index()].0.made(Origin::Implicit, 0);
            let parts = vec![Pattern::Variable(Variable { name, sort }), edge.frame.clone()?.0];
            Some(Pattern::Node(Form::INDEX, parts))
        };
        let shapes: Vec<Option<Pattern>> = automaton.edges.iter().map(shape).collect();
        for ((has_empty, edges), sort) in &classes {
            let frames = edges.iter().filter_map(|at| shapes[*at].clone());
            self.sorts[sort.index()].1 = Kind::Productions(
                has_empty.then(|| empty.clone()).into_iter().chain(frames).collect(),
            );
        }
        if self.definition.layers.first() != Some(&kind) {
            return Ok(());
        }
        self.definition.frames.retain(|frame| frame.layer != kind);
        let frames = automaton.edges.iter().zip(shapes).filter_map(|(edge, shape)| {
            let (closure, place) = edge.frame.clone()?;
            let hole = closure.children().iter().position(Pattern::has_hole)?;
            Some(Frame { layer: kind, shape: shape?, closure, hole, place })
        });
        self.definition.frames.splice(..0, frames);
        Ok(())
    }
}
