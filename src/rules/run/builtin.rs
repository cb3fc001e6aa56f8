//! What every rule file can compute, on the registers of the executor.

use super::{Executor, Stop, case::Each, operations::Operations};
use crate::syntax::{Builder, Form, Grammar, Sort, Tree, Trees};

impl<'a> Executor<'a> {
    /// Runs an operation, which is given the registers.
    pub(super) fn operate<R>(
        &mut self,
        operation: impl FnOnce(Operations<Trees<&'a Grammar>>, &[Tree]) -> R,
    ) -> R {
        let (code, fresh) = (self.code, &mut self.fresh);
        operation(
            Operations { code, terms: &mut Trees(&code.definition.grammar), fresh },
            &self.stack,
        )
    }

    /// Arithmetic or an operation on a map, with the operands from `base` up.
    pub(super) fn builtin(&mut self, form: Form, base: usize) -> Result<Tree, Stop> {
        let result = match (form, &self.stack[base..]) {
            (Form::LOOK_UP, [map, key]) => Trees(&self.code.definition.grammar).image(map, key),
            (Form::UPDATE, [_, key, image]) => {
                self.known([key, image].into_iter().filter(|_| key.form().is_sequence()))
                    .map_err(Stop::Needs)?;
                return self.operate(|mut on, registers| on.update(&registers[base..]));
            }
            (_, [left, right]) => {
                let operands = left.as_integer().zip(right.as_integer());
                match operands.map(|(left, right)| arithmetic(form, left, right)) {
                    Some(Err(Stop::Overflow)) => return Err(Stop::Overflow),
                    result => result.and_then(Result::ok).map(|n| self.classify(Tree::integer(n))),
                }
            }
            _ => None,
        };
        result.ok_or_else(|| self.no_value(form, base))
    }

    /// What a substitution gives must have the sort that the file was checked with.
    pub(super) fn structural(&mut self, form: Form, sort: Sort, base: usize) -> Result<Tree, Stop> {
        // An unknown stands for no context, so it can lie anywhere in one.
        let inspected =
            self.stack[base..].iter().filter(|_| ![Form::PLUG, Form::NEST].contains(&form));
        self.known(inspected).map_err(Stop::Needs)?;
        let result =
            self.operate(|mut on, registers| on.structural(form, sort, &registers[base..]))?;
        if form != Form::SUBSTITUTION || result.sorts().contains(sort) {
            return Ok(result);
        }
        self.undefined = result;
        Err(Stop::LeavesGrammar(sort))
    }

    /// The sequence of each output. It fails if the case does at some position.
    pub(super) fn each(
        &mut self,
        Each { operands, case }: &Each,
        base: usize,
    ) -> Result<Vec<Tree>, Stop> {
        let values = operands.iter().map(|(operand, _)| self.value(operand, base));
        let mut values = values.collect::<Result<Vec<_>, _>>()?;
        let (top, mut columns) = (self.stack.len(), vec![Vec::new(); case.outputs.len()]);
        loop {
            let walked = || {
                values
                    .iter()
                    .zip(operands)
                    .filter(|(_, (_, is_walked))| *is_walked)
                    .map(|(list, _)| list)
            };
            walked()
                .find_map(Tree::as_unknown)
                .map_or(Ok(()), |unknown| Err(Stop::Needs(unknown)))?;
            if walked().all(|list| list.form() == Form::NIL) {
                let grammar = &self.code.definition.grammar;
                return Ok(columns.into_iter().map(|column| grammar.sequence(&column)).collect());
            }
            if walked().any(|list| list.form() != Form::SEQUENCE) {
                return Err(Stop::Lengths);
            }
            for (value, (_, is_walked)) in values.iter_mut().zip(operands) {
                self.stack.push(if *is_walked {
                    value.children()[0].clone()
                } else {
                    value.clone()
                });
                if *is_walked {
                    *value = value.children()[1].clone();
                }
            }
            let row = self.admit(case, top).and_then(|()| {
                let mut outputs = case.outputs.iter().zip(&mut columns);
                outputs.try_for_each(|(output, column)| {
                    self.value(output, top).map(|it| column.push(it))
                })
            });
            self.stack.truncate(top);
            row.map_err(|stop| match stop {
                Stop::Condition(_) => Stop::Mismatch,
                Stop::Overlap(_) => Stop::Overlap(self.rule as u16),
                other => other,
            })?;
        }
    }
}

#[inline]
pub fn arithmetic(operator: Form, left: i64, right: i64) -> Result<i64, Stop> {
    let exact = match operator {
        Form::ADD => left.checked_add(right),
        Form::SUBTRACT => left.checked_sub(right),
        Form::MULTIPLY => left.checked_mul(right),
        _ if right == 0 => return Err(Stop::Undefined),
        Form::DIVIDE => left.checked_div(right),
        _ => Some(left.wrapping_rem(right)),
    };
    exact.ok_or(Stop::Overflow)
}
