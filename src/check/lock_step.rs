//! Two engines, contraction by contraction.

use super::{Comparison, Difference, Fired, Halt, Pair, Side};
use crate::engine::{Converter, Evaluation, Outcome, Snapshot, Stepper};
use crate::limits;
use crate::syntax::Diagnostic;

/// A literal step costs as much as its term is deep, so a longer run refocuses after this many.
const LITERAL: u64 = 100;

impl Pair<'_> {
    pub(super) fn lock_step(
        &self,
        mut steppers: [Box<dyn Stepper + '_>; 2],
        fired: &mut Fired,
    ) -> Result<[Evaluation; 2], Halt> {
        let converter = &mut Converter::default();
        let (mut steps, mut last) = (0, None);
        loop {
            let left = self.contraction(0, &mut *steppers[0], steps, &mut fired[0])?;
            let right = self.contraction(1, &mut *steppers[1], steps, &mut fired[1])?;
            let sides = match (left, right) {
                (Side::Contracts(rule, here), Side::Contracts(twin, there))
                    if self.decompose_alike([&here, &there], converter) =>
                {
                    if steps == self.fuel {
                        // This contraction only shows that the fuel is not enough.
                        fired[0][rule] -= 1;
                        fired[1][twin] -= 1;
                        return Ok([0, 1].map(|_| Evaluation { outcome: Outcome::Fuel, steps }));
                    }
                    (steps, last) = (steps + 1, Some(rule));
                    converter.trim();
                    if steps == LITERAL {
                        steppers.iter_mut().for_each(|stepper| _ = stepper.refocus());
                    }
                    if self.contractions[0][rule] == self.contractions[1][twin] {
                        continue;
                    }
                    [Side::Contracts(rule, here), Side::Contracts(twin, there)]
                }
                (Side::Ends(left), Side::Ends(right)) => {
                    let ends = [left, right];
                    if self.end_alike(&ends, Comparison::LockStep) {
                        return Ok(ends);
                    }
                    ends.map(Side::Ends)
                }
                (Side::Ends(end), _) | (_, Side::Ends(end))
                    if matches!(end.outcome, Outcome::Limit(_)) =>
                {
                    return Ok([end.clone(), end]);
                }
                sides => sides.into(),
            };
            return Err(Halt::Differs(Box::new(Difference { step: Some((steps, last)), sides })));
        }
    }

    fn decompose_alike(
        &self,
        snapshots: [&Option<Snapshot>; 2],
        converter: &mut Converter,
    ) -> bool {
        let [Some(here), Some(there)] = snapshots else { return true };
        here.equals(there, converter) || {
            let [here, there] = [here, there].map(|snapshot| snapshot.trees(converter));
            here.len() == there.len() && here.iter().zip(&there).all(|(a, b)| self.is_same(a, b))
        }
    }

    /// Takes one side to its next contraction, or to its end.
    fn contraction(
        &self,
        side: usize,
        stepper: &mut dyn Stepper,
        steps: u64,
        fired: &mut [u64],
    ) -> Result<Side, Halt> {
        for _ in 0..limits::SEARCH {
            let rule = match stepper.step() {
                Ok(rule) => rule,
                Err(outcome) => {
                    return Halt::unless_needed(Evaluation { outcome, steps }).map(Side::Ends);
                }
            };
            let Some(uses) = fired.get_mut(rule) else { continue };
            *uses += 1;
            if self.contractions[side][rule].is_some() {
                return Ok(Side::Contracts(rule, stepper.contracted()));
            }
        }
        let limit = limits::counted(limits::SEARCH, "transition");
        let error = Diagnostic::new(format!("no redex was found within the limit of {limit}"));
        Ok(Side::Ends(Evaluation {
            outcome: Outcome::Fault(crate::rules::Fault::Endless(error)),
            steps,
        }))
    }
}
