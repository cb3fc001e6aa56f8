//! What both kinds of proof need of the two files: the same functions.

use super::goal::Goal;
use super::symbolic::{Answer, Symbolic, all_same};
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
}
