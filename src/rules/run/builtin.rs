//! What every rule file can compute: arithmetic, maps and substitution.

use super::{Executor, Stop, structure::zipped};
use crate::syntax::{Form, Sort, Tree, View};

impl Executor<'_> {
    /// Computes with the operands from `base` up.
    pub(super) fn builtin(&mut self, form: Form, base: usize) -> Result<Tree, Stop> {
        let operands = &self.stack[base..];
        let result = match (form, operands.first().map(Tree::view), operands) {
            (Form::LOOK_UP, Some(View::Map(map)), [_, key]) => match map.get(&key.key()) {
                Some((_, image)) => return Ok(image.clone()),
                None => None,
            },
            (Form::LOOK_UP, ..) => None,
            (Form::UPDATE, _, [map, key, image]) => {
                self.known([key, image].into_iter().filter(|_| key.form().is_sequence()))
                    .map_err(Stop::Needs)?;
                let grammar = &self.code.definition.grammar;
                return Ok(zipped(key, image)?
                    .fold(map.clone(), |map, (key, image)| grammar.update(&map, key, image)));
            }
            (_, Some(View::Integer(left)), [_, right]) => {
                match right.as_integer().map(|right| arithmetic(form, left, right)) {
                    Some(Err(Stop::Overflow)) => return Err(Stop::Overflow),
                    result => result.and_then(Result::ok).map(Tree::integer),
                }
            }
            _ => None,
        };
        result.map(|tree| self.classify(tree)).ok_or_else(|| self.no_value(form, base))
    }

    /// Substitutes in the operand at `base`. The result must have the sort that the file was checked with.
    pub(super) fn substitute(&mut self, sort: Sort, base: usize) -> Result<Tree, Stop> {
        self.known(&self.stack[base..]).map_err(Stop::Needs)?;
        let (term, pairs) = self.stack[base..].split_first().ok_or(Stop::Mismatch)?;
        let mut all = smallvec::SmallVec::<[_; 2]>::new();
        for [names, values] in pairs.as_chunks().0 {
            all.extend(
                zipped(names, values)?
                    .filter_map(|(name, value)| Some((name.as_name()?, value.clone()))),
            );
        }
        let result = self.code.definition.binding().substitute(term, all);
        if result.sorts().contains(sort) {
            return Ok(result);
        }
        self.undefined = result;
        Err(Stop::LeavesGrammar(sort))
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
