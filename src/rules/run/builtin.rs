//! What every rule file can compute: arithmetic, maps and substitution.

use super::{Executor, Stop};
use crate::syntax::{Form, Map, Tree, View, substitute};

impl Executor<'_> {
    /// Computes with the operands from `base` up.
    pub(super) fn builtin(&mut self, form: Form, base: usize) -> Result<Tree, Stop> {
        let (definition, operands) = (&self.code.definition, &self.stack[base..]);
        let result = match (form, operands.first().map(Tree::view), operands) {
            (Form::LOOK_UP, Some(View::Map(map)), [_, key]) => match map.get(&key.key()) {
                Some((_, image)) => return Ok(image.clone()),
                None => None,
            },
            (Form::LOOK_UP, ..) => None,
            (Form::UPDATE, view, [_, key, image]) => {
                let entry = (key.clone(), image.clone());
                Some(Tree::map(if let Some(View::Map(map)) = view {
                    map.insert(key.key(), entry)
                } else {
                    Map::new().insert(key.key(), entry)
                }))
            }
            (Form::SUBSTITUTION, _, [term, name, value]) => {
                return Ok(substitute(
                    &definition.notations,
                    &definition.grammar,
                    term,
                    name,
                    value,
                ));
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
