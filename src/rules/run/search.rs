//! Guards that can hold in several ways.

use super::case::{Case, Guard, Tests, Way};
use super::{Executor, Stop};
use crate::shared::deep;
use crate::syntax::{Builder, Form, Sort, Tree, Trees, splits};

/// How many nodes a run remembers the frames of.
const REMEMBERED: usize = 50_000;

/// Told of each way in which all guards hold. It says whether to stop there.
type Found<'f, 'a> = &'f mut dyn FnMut(&mut Executor<'a>) -> Result<bool, Stop>;

impl<'a> Executor<'a> {
    /// The registers that a case adds, and the count of fresh names, for each way in which its
    /// guards hold. Nothing changes.
    pub(super) fn ways(&mut self, case: &Case, base: usize) -> Result<Vec<(Vec<Tree>, u32)>, Stop> {
        let (top, mut ways) = (self.stack.len(), Vec::new());
        self.solve(&case.guards, base, &mut |executor| {
            ways.push((executor.stack[top..].to_vec(), executor.fresh));
            Ok(false)
        })?;
        Ok(ways)
    }

    /// Admits a case in its one way. Several count as one if they give the same outputs.
    pub(super) fn settle(&mut self, case: &Case, base: usize) -> Result<(), Stop> {
        let (top, mut ways) = (self.stack.len(), self.ways(case, base)?);
        if ways.len() > 1 {
            let (mut first, mut kept) = (None::<Vec<Tree>>, Vec::new());
            for way in ways {
                let Some((outputs, _)) = self.outputs_for(case, base, way.clone())? else {
                    continue;
                };
                match &first {
                    None => (first, kept) = (Some(outputs), vec![way]),
                    Some(first)
                        if first.iter().zip(&outputs).all(|(a, b)| self.are_equal(a, b)) => {}
                    Some(_) => return Err(Stop::Overlap(case.rule as u16)),
                }
            }
            ways = kept;
        }
        let (registers, fresh) = ways.pop().ok_or(Stop::Mismatch)?;
        self.stack.splice(top.., registers);
        self.fresh = fresh;
        Ok(())
    }

    /// The outputs of a case that holds in this way, if it has any, and the count of fresh names.
    pub(super) fn outputs_for(
        &mut self,
        case: &Case,
        base: usize,
        (registers, fresh): (Vec<Tree>, u32),
    ) -> Result<Option<(Vec<Tree>, u32)>, Stop> {
        let (top, before) = (self.stack.len(), std::mem::replace(&mut self.fresh, fresh));
        self.stack.extend(registers);
        let outputs = case.outputs.iter().map(|output| self.value(output, base)).collect();
        self.stack.truncate(top);
        let fresh = std::mem::replace(&mut self.fresh, before);
        match outputs {
            Err(stop) if Stop::is_failure(stop) => Ok(None),
            outputs => Ok(Some((outputs?, fresh))),
        }
    }

    /// Whether `found` stopped the search. The registers stay as they are.
    pub(super) fn solve(
        &mut self,
        guards: &[Guard],
        base: usize,
        found: Found<'_, 'a>,
    ) -> Result<bool, Stop> {
        let Some((guard, rest)) = guards.split_first() else { return found(self) };
        let (top, fresh) = (self.stack.len(), self.fresh);
        let result = match guard {
            Guard::Search { subject, way, tests } => {
                let subject = subject.follow(&self.stack[base..]).cloned().ok_or(Stop::Mismatch)?;
                self.known([&subject]).map_err(Stop::Needs)?;
                deep(|| {
                    self.search(subject, way, (tests, base), &mut |own| {
                        own.solve(rest, base, found)
                    })
                })
            }
            Guard::Judge(plan, inputs) => match self.derivations(plan, inputs, base) {
                Err(stop) if stop.is_failure() => Ok(false),
                answers => answers?.into_iter().try_fold(false, |is_done, answer| {
                    self.stack.splice(top.., answer);
                    Ok(is_done || self.solve(rest, base, found)?)
                }),
            },
            _ => match self.holds(guard, base) {
                Ok(true) => self.solve(rest, base, found),
                Err(stop) if !stop.is_failure() => Err(stop),
                _ => Ok(false),
            },
        };
        self.stack.truncate(top);
        self.fresh = fresh;
        result
    }

    fn search(
        &mut self,
        subject: Tree,
        way: &Way,
        (tests, base): (&[Tests; 2], usize),
        found: Found<'_, 'a>,
    ) -> Result<bool, Stop> {
        let (code, top) = (self.code, self.stack.len());
        let grammar = &code.definition.grammar;

        // The second part is built only if the first one passes.
        let mut attempt = |own: &mut Self, first: Tree, second: &dyn Fn() -> Tree| {
            own.stack.splice(top.., [first]);
            Ok(own.passes(&tests[0], base)? && {
                own.stack.push(second());
                own.passes(&tests[1], base)? && found(own)?
            })
        };
        match way {
            Way::Sequence => {
                let (mut front, mut rest) = (Vec::new(), &subject);
                while !attempt(self, grammar.sequence(&front), &|| rest.clone())? {
                    let (Form::SEQUENCE, [head, tail]) = (rest.form(), rest.children()) else {
                        return Ok(false);
                    };
                    front.push(head.clone());
                    rest = tail;
                }
            }
            Way::Stack(sort) => {
                let (mut inner, mut outer, mut frames) = (Vec::new(), &subject, subject.stack());
                let own = sort.and_then(|sort| code.family(sort));
                let empty =
                    grammar.classify(Tree::constant(own.map_or(Form::HOLE, |own| own.empty)));
                let is_own = |frame: &Tree| {
                    own.is_none_or(|own| own.frames.iter().any(|shape| shape.admits(frame)))
                };
                while !attempt(self, outer.clone(), &|| {
                    Trees(grammar).nested(empty.clone(), &inner)
                })? {
                    let Some((frame, rest)) = frames.next().filter(|(frame, _)| is_own(frame))
                    else {
                        return Ok(false);
                    };
                    inner.push(frame.clone());
                    outer = rest;
                }
            }
            Way::Term(sort) => {
                let own = code.family(*sort).ok_or(Stop::Mismatch)?;
                let mut pending = vec![(grammar.classify(Tree::constant(own.empty)), subject)];
                loop {
                    let Some((context, node)) = pending.pop() else { return Ok(false) };
                    if attempt(self, context.clone(), &|| node.clone())? {
                        break;
                    }
                    for [frame, inner] in self.frames_of(*sort, &node)?.into_iter().rev() {
                        let context = Trees(grammar).nested(context.clone(), &[frame]);
                        pending.extend(
                            context.sorts().meets(own.prefixes).then_some((context, inner)),
                        );
                    }
                }
            }
        }
        Ok(true)
    }

    /// Each frame of a sort of contexts that a node has, with what is in its hole. The answer is kept
    /// where a frame has provisos, since checking those searches the same nodes again.
    fn frames_of(&mut self, sort: Sort, node: &Tree) -> Result<Vec<[Tree; 2]>, Stop> {
        let code = self.code;
        let (family, provisos) = code.families[sort.index()].as_ref().ok_or(Stop::Mismatch)?;
        if let Some((_, known)) = self.known_frames.get(&(sort, node.key())) {
            return Ok(known.clone());
        }
        let mut all = Vec::new();
        for (shape, proviso) in family.frames.iter().zip(provisos) {
            for way in splits(&mut Trees(&code.definition.grammar), shape, node) {
                let top = self.stack.len();
                self.stack.push(way[0].clone());
                let holds = proviso
                    .as_ref()
                    .map_or(Ok(true), |case| self.solve(&case.guards, top, &mut |_| Ok(true)));
                self.stack.truncate(top);
                all.extend((holds? && !all.contains(&way)).then_some(way));
            }
        }
        if provisos.iter().any(Option::is_some) {
            if self.known_frames.len() >= REMEMBERED {
                self.known_frames.clear();
            }
            self.known_frames.insert((sort, node.key()), (node.clone(), all.clone()));
        }
        Ok(all)
    }
}
