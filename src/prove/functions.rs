//! What both kinds of proof need of the two files: the same functions, and no choice.

use super::symbolic::{Answer, Goal, Symbolic, all_same};
use super::{Met, Obligation};
use crate::rules::{Definition, Function, Rule};
use crate::syntax::{Bindings, Form, Pattern};

impl Symbolic<'_> {
    /// A function that both files have must give the same on the arguments of the second. So must
    /// a substitution, which checks its sort.
    pub fn functions_agree(&self) -> Met<()> {
        let super::Joint { first, second, .. } = self.joint;
        for function in &second.functions {
            first
                .function(function.form)
                .map_or(Ok(()), |other| self.function_agrees(function, other))?;
        }
        let sorts = |file: &Definition| {
            let calls = file
                .rules
                .iter()
                .chain(&file.equations)
                .chain(&file.starts)
                .flat_map(Rule::patterns)
                .flat_map(Pattern::subpatterns);
            calls
                .filter(|call| matches!(call, Pattern::Call(Form::SUBSTITUTION, ..)))
                .filter_map(Pattern::sort)
                .collect::<Vec<_>>()
        };
        let is_checked_alike =
            |sort: &_| sorts(first).iter().any(|other| self.types.includes(*other, *sort));
        if sorts(second).iter().all(is_checked_alike) {
            return Ok(());
        }
        Err(Obligation::at(
            &second.place,
            format!("{} substitutes where {} does not", second.name, first.name),
        ))
    }

    /// Each of its cases is one of the other's, in the same order. Where a case of the other
    /// applies, so does its own or an earlier one.
    fn function_agrees(&self, function: &Function, other: &Function) -> Met<()> {
        let apart = |case: &Rule| {
            self.apart(&Rule {
                right: case.right.clone(),
                ..self.hoisted(&Rule { right: Vec::new(), ..case.clone() })
            })
        };
        let [ours, theirs]: [Vec<Rule>; 2] =
            [function, other].map(|both| both.cases.iter().map(apart).collect());
        let (name, first) = (self.joint.second.show(&function.signature()), &self.joint.first.name);
        let mut partners: Vec<usize> = Vec::new();
        for case in &ours {
            let is_partner = |at: &usize| {
                let bindings = &mut Bindings::new();
                self.applies(&theirs[*at], &case.left, &case.conditions, bindings) == Answer::Yes
                    && all_same(&Pattern::substitute_all(&theirs[*at].right, bindings), &case.right)
            };
            let partner = (partners.last().copied().unwrap_or(0)..theirs.len()).find(is_partner);
            partners.push(partner.ok_or_else(|| {
                Obligation::at(&case.place, format!("{first} has no such case of `{name}`"))
            })?);
        }
        let arguments: Vec<Pattern> =
            function.parameters.iter().map(|part| self.types.instance(part)).collect();
        theirs.iter().enumerate().try_for_each(|(at, case)| {
            let earlier: Vec<&Rule> =
                ours.iter().take(partners.partition_point(|partner| *partner <= at)).collect();
            self.meet(Goal::new(&arguments, &[]).applying(case, &arguments), &earlier).map_err(
                |_| {
                    Obligation::at(
                        &case.place,
                        format!("`{name}` of {} lacks this case", self.joint.second.name),
                    )
                },
            )
        })
    }

    /// No two of these rules may apply together, unless one gives way.
    pub fn has_no_choice(&self, rules: &[Rule]) -> Met<()> {
        let rules: Vec<&Rule> = rules.iter().filter(|rule| !rule.is_fallback).collect();
        for (at, rule) in rules.iter().enumerate() {
            if let Some(rival) =
                rules[..at].iter().find(|rival| !self.types.are_exclusive(rule, rival))
            {
                return Err(Obligation::at(
                    &rule.place,
                    format!("{} and {} may both apply", rival.name, rule.name),
                ));
            }
        }
        Ok(())
    }

    /// For each kind of configuration of a machine, its transitions in order of priority. Their sides
    /// are lists of components, and each comes with the kind that it leads to.
    pub fn transitions(&self, machine: &Definition) -> Met<Vec<Vec<Transition>>> {
        let leaving = |kind: &Pattern| {
            let mut all = Vec::new();
            for (position, written) in Definition::by_priority(&machine.rules)
                .filter(|(_, rule)| self.types.meets(&rule.left[0], kind))
            {
                let solutions = if self.types.fits(&written.left[0], kind) {
                    vec![Bindings::new()]
                } else {
                    self.types.unify(&written.left, &[self.types.instance(kind)])
                };
                if self.types.is_inexact.take() {
                    return Err(Obligation::at(
                        &written.place,
                        "no pattern describes where this applies".to_owned(),
                    ));
                }
                all.extend(solutions.iter().map(|solution| {
                    let mut transition = self.transition(machine, position, written);
                    transition.written = transition.written.map(|part| part.substitute(solution));
                    transition.written.left = transition.written.left[0].children().to_vec();
                    Transition { rule: self.apart(&transition.written), ..transition }
                }));
            }
            self.has_no_choice(
                &all.iter().map(|transition| transition.rule.clone()).collect::<Vec<_>>(),
            )
            .map(|()| all)
        };
        machine.configurations.iter().map(leaving).collect()
    }

    /// A transition or the start, with the components of its right side.
    pub fn transition(&self, machine: &Definition, position: usize, written: &Rule) -> Transition {
        let to = machine.mode(&written.right[0], &self.types);
        let right =
            if to.is_some() { written.right[0].children().to_vec() } else { written.right.clone() };
        let written = self.hoisted(&Rule { right, ..written.clone() });
        Transition { position, to, rule: self.apart(&written), written }
    }
}

#[derive(Clone)]
pub struct Transition {
    /// Its position in the file.
    pub position: usize,
    pub to: Option<usize>,
    /// With the file's variables, and with variables of its own.
    pub written: Rule,
    pub rule: Rule,
}
