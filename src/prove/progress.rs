//! The machine can move whenever the calculus can, or has a value.
//!
//! By unique decomposition, such a closure looks like one of three things from any focus: the focus is
//! a value, or a redex, or has a frame whose hole holds no value.

use super::goal::Goal;
use super::reading::Reading;
use super::simulation::Prover;
use super::{Met, Move, Obligation};
use crate::rules::Rule;
use crate::syntax::{Pattern, Place};

/// A state in which the machine may be stuck, and where the calculus says otherwise.
type Blocked = (Vec<Pattern>, Place);

impl Prover<'_> {
    /// It says whether that holds of every configuration that has the declared sorts. If not, it is
    /// shown of those that a transition or the start can lead to.
    pub(super) fn makes_progress(&self, readings: &[Reading], start: &Move) -> Met<bool> {
        let mut holds_of_all = true;
        let super::Joint { first, second, .. } = self.symbolic.joint;
        for (kind, reading) in readings.iter().enumerate() {
            let rules: Vec<&Rule> =
                self.transitions[kind].iter().map(|transition| &transition.rule).collect();
            let moves = |components: &[Pattern]| {
                let (goal, closure) = (Goal::new(components, &[]), reading.of(components));
                self.moves_inward(&goal, &closure, &rules)
                    .and_then(|()| self.moves_outward(&goal, &closure, &rules))
            };
            let result = moves(&reading.components).or_else(|_| {
                holds_of_all = false;
                let arriving = self.transitions.iter().flatten().chain([&start.transition]);
                arriving
                    .filter(|one| one.to == Some(kind))
                    .try_for_each(|one| moves(&self.symbolic.apart(&one.rule).right))
            });
            if let Err((state, place)) = result {
                let state: Vec<_> = second.configurations[kind]
                    .form()
                    .map(|form| Pattern::Node(form, state))
                    .into_iter()
                    .collect();
                let state = self.symbolic.show(second, &state);
                return Err(Obligation::at(
                    &place,
                    format!(
                        "{} may be stuck at `{state}`, where {} goes on",
                        second.name, first.name
                    ),
                ));
            }
        }
        Ok(holds_of_all)
    }

    /// Where the focus is a redex, or has a frame to enter.
    fn moves_inward(
        &self,
        goal: &Goal,
        closure: &[Pattern],
        rules: &[&Rule],
    ) -> Result<(), Blocked> {
        let redexes = self.clauses.iter().map(|clause| (clause.rule.clone(), None));
        let frames = self.frames.iter().map(|frame| self.symbolic.apart(frame)).map(|frame| {
            let hole = frame.right[0].as_variable();
            (frame, hole)
        });
        redexes.chain(frames).try_for_each(|(rule, hole)| {
            let case = goal.clone().applying(&rule, closure).unless_value(hole);
            self.symbolic.meet(case, rules).map_err(|state| (state, rule.place.clone()))
        })
    }

    /// Where the focus is a value. The machine may be stuck only if the node around it is.
    fn moves_outward(
        &self,
        goal: &Goal,
        closure: &[Pattern],
        rules: &[&Rule],
    ) -> Result<(), Blocked> {
        let (symbolic, calculus) = (&self.symbolic, &self.symbolic.joint.first);
        let value = || {
            calculus.values.iter().map(|values| symbolic.types.fresh(*values)).collect::<Vec<_>>()
        };
        let meet = |goal, place: &Place| {
            symbolic.meet(goal, rules).map_err(|state| (state, place.clone()))
        };
        let goal = goal.clone().matching(&value(), closure);
        if meet(goal.clone(), &calculus.place).is_ok() {
            return Ok(());
        }
        let empty = symbolic.empty_contexts();
        meet(goal.clone().matching(&empty, &closure[1..]), &calculus.place)?;
        self.frames.iter().try_for_each(|frame| {
            let goal = goal.clone().matching(&frame.right, closure);
            meet(goal.clone().matching(&value(), &frame.left), &frame.place)?;
            self.moves_inward(&goal, &frame.left, rules)
        })
    }
}
