//! Two machines, of which the second only splits the transitions of the first.
//!
//! Each kind of configuration of the first is linked to one of the second with the same components.
//! Where the first takes a transition, the second takes a few to the linked configuration, or to
//! where that leads in fewer. And the second cannot go far unless the first can move.

use super::goal::Goal;
use super::symbolic::{Answer, Symbolic, all_same, is_fresh};
use super::transitions::Transition;
use super::{Joint, Met, Obligation};
use crate::rules::Rule;
use crate::syntax::{Bindings, Pattern};

/// The most transitions that stand for one.
const PIECES: usize = 4;

pub struct Splitting {
    pub joint: Joint,
    /// Each kind of configuration of the first machine, with that of the second.
    pub links: Vec<(usize, usize)>,
    /// The name of each transition of the first, and those of its pieces.
    pub pieces: Vec<(String, Vec<String>)>,
}

/// A kind of configuration, or none for a result, and its components.
type State = (Option<usize>, Vec<Pattern>);

struct Splitter<'a> {
    symbolic: Symbolic<'a>,
    coarse: Vec<Vec<Transition>>,
    fine: Vec<Vec<Transition>>,
    links: Vec<(usize, usize)>,
}

impl Splitting {
    pub(super) fn new(joint: Joint) -> Met<Self> {
        let (symbolic, Joint { first, second, .. }) = (Symbolic::new(&joint), &joint);
        let differs = || {
            Obligation::at(
                &second.place,
                format!("{} does not start with the components of {}", second.name, first.name),
            )
        };
        let [Ok(ours), Ok(theirs)] = [first, second]
            .map(|file| file.start().map(|start| symbolic.transition(file, 0, start)))
        else {
            return Err(differs());
        };
        let bindings = &mut Bindings::new();
        let are_alike = symbolic.applies(&theirs.rule, &ours.rule.left, &[], bindings)
            == Answer::Yes
            && ours.rule.conditions.is_empty()
            && all_same(&Pattern::substitute_all(&theirs.rule.right, bindings), &ours.rule.right);
        let (coarse, fine) = (symbolic.transitions(first)?, symbolic.transitions(second)?);
        let mut splitter = Splitter { symbolic, coarse, fine, links: Vec::new() };
        if !are_alike || !splitter.link(ours.to, theirs.to) {
            return Err(differs());
        }
        splitter.symbolic.functions_agree()?;
        let (mut pieces, mut next) = (Vec::new(), 0);
        while let Some((from, twin)) = splitter.links.get(next).copied() {
            for at in 0..splitter.coarse[from].len() {
                pieces.push((
                    splitter.coarse[from][at].rule.name.clone(),
                    splitter.pieces(from, at, twin)?,
                ));
            }
            next += 1;
        }
        splitter.links.iter().try_for_each(|link| splitter.is_stuck_too(*link))?;
        let links = splitter.links;
        Ok(Self { joint, links, pieces })
    }
}

impl Splitter<'_> {
    /// Links two kinds if they have the same sorts, and says whether they are linked.
    fn link(&mut self, ours: Option<usize>, theirs: Option<usize>) -> bool {
        let (Some(ours), Some(theirs)) = (ours, theirs) else {
            return ours.is_none() && theirs.is_none();
        };
        let (Joint { first, second, .. }, types) = (self.symbolic.joint, &self.symbolic.types);
        let [left, right] =
            [&first.configurations[ours], &second.configurations[theirs]].map(Pattern::children);
        let are_alike = left.len() == right.len()
            && left.iter().zip(right).all(|(p, q)| types.fits(p, q) && types.fits(q, p));
        if are_alike && self.links.iter().all(|(old, _)| *old != ours) {
            self.links.push((ours, theirs));
        }
        self.links.contains(&(ours, theirs))
    }

    /// The transitions that the second machine is sure to take from a state, each with where it leads.
    /// `stronger` are the transitions of the first that do not apply to `origin`.
    fn run(&self, mut state: State, origin: &Rule, stronger: &[&Rule]) -> Vec<(&Rule, State)> {
        let (symbolic, mut run) = (&self.symbolic, Vec::new());
        let mut facts = origin.conditions.clone();
        while let Some(kind) = state.0.filter(|_| run.len() < PIECES) {
            let next =
                self.fine[kind].iter().enumerate().find_map(|(at, Transition { rule, to, .. })| {
                    let bindings = &mut Bindings::new();
                    let loses = |other: &Transition| {
                        let goal = Goal::new(&origin.left, &origin.conditions)
                            .applying(&other.rule, &state.1);
                        symbolic.meet(goal, stronger).is_ok()
                    };
                    (symbolic.applies(rule, &state.1, &facts, bindings) == Answer::Yes
                        && (!rule.is_fallback || self.fine[kind][..at].iter().all(loses)))
                    .then(|| (rule, (*to, Pattern::substitute_all(&rule.right, bindings))))
                });
            let Some((rule, next)) = next else { break };
            for _ in rule.conditions.iter().filter(|condition| is_fresh(condition)) {
                facts.iter().position(is_fresh).map(|at| facts.remove(at));
            }
            state = next.clone();
            run.push((rule, next));
        }
        run
    }

    fn pieces(&mut self, from: usize, at: usize, twin: usize) -> Met<Vec<String>> {
        let Transition { rule, to, .. } = self.coarse[from][at].clone();
        let stronger: Vec<&Rule> =
            self.coarse[from][..at].iter().map(|other| &other.rule).collect();
        let owned = |run: Vec<(&Rule, State)>| {
            run.into_iter().map(|(rule, state)| (rule.name.clone(), state)).collect::<Vec<_>>()
        };
        let run = owned(self.run((Some(twin), rule.left.clone()), &rule, &stronger));
        let linked = self.links.iter().find(|(own, _)| Some(*own) == to).map(|(_, twin)| *twin);
        let known = Rule {
            conditions: rule.conditions.iter().filter(|one| !is_fresh(one)).cloned().collect(),
            ..rule.clone()
        };
        let onward = owned(self.run((linked, rule.right.clone()), &known, &stronger));
        let length = run.iter().enumerate().position(|(taken, (_, (kind, components)))| {
            (all_same(components, &rule.right) && self.link(to, *kind))
                || onward
                    .iter()
                    .take(taken)
                    .any(|(_, other)| other.0 == *kind && all_same(&other.1, components))
        });
        let second = &self.symbolic.joint.second.name;
        let length = length.ok_or_else(|| {
            Obligation::of(&rule, format!("{second} does not do what {} does", rule.name))
        })?;
        Ok(run.into_iter().take(length + 1).map(|(name, _)| name).collect())
    }

    /// Wherever the second machine gets to a linked configuration or a result, or takes many
    /// transitions, the first has one.
    fn is_stuck_too(&self, (ours, theirs): (usize, usize)) -> Met<()> {
        let symbolic = &self.symbolic;
        let state = symbolic.types.instance(&symbolic.joint.first.configurations[ours]);
        let rules: Vec<&Rule> =
            self.coarse[ours].iter().map(|transition| &transition.rule).collect();
        self.explore(&Goal::new(state.children(), &[]), (theirs, state.children()), &rules, PIECES)
    }

    fn explore(
        &self,
        goal: &Goal,
        (kind, state): (usize, &[Pattern]),
        rules: &[&Rule],
        left: usize,
    ) -> Met<()> {
        self.fine[kind].iter().try_for_each(|Transition { rule, to, .. }| {
            let rule = self.symbolic.apart(rule);
            let goal = goal.clone().applying(&rule, state);
            match to.filter(|to| left > 1 && self.links.iter().all(|(_, linked)| linked != to)) {
                _ if self.symbolic.meet(goal.clone(), rules).is_ok() => Ok(()),
                Some(next) => self.explore(&goal, (next, &rule.right), rules, left - 1),
                None => Err(Obligation::of(
                    &rule,
                    format!(
                        "{} may apply where {} is stuck",
                        rule.name, self.symbolic.joint.first.name
                    ),
                )),
            }
        })
    }
}
