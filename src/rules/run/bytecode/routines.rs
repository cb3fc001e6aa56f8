//! The instructions that take more than a few lines.

use super::heap::{Heap, Tag, Word};
use super::instruction::Association;
use crate::rules::Relation;
use crate::rules::run::{Code, Stop, operations::Operations};
use crate::syntax::{Builder, Form, Parts, Sort, Terms, splits};

#[inline(always)]
pub fn find(heap: &Heap, key: Word, mut list: Word, shape: &Association) -> Result<Word, Word> {
    let has = |node: Word, tag: Option<Tag>| tag.is_none_or(|tag| node.tag() == tag);
    while has(list, shape.cell) {
        let (entry, tag) =
            shape.entry.map_or((list, None), |(at, tag)| (heap.child(list, at), tag));
        let own = heap.child(entry, shape.key);
        if !has(entry, tag) || own.arity() > 0 {
            break;
        } else if own == key {
            return Ok(heap.child(entry, shape.image));
        }
        list = heap.child(list, shape.tail);
    }
    Err(list)
}

#[inline(always)]
pub fn compare(
    code: &Code,
    heap: &mut Heap,
    [left, right]: [Word; 2],
    relation: Relation,
) -> Option<bool> {
    let is_settled = left.arity() == 0 || left == right;
    match relation {
        Relation::Equal if is_settled => Some(left == right),
        Relation::Unequal if is_settled => Some(left != right),
        Relation::Less | Relation::AtMost => {
            relation.holds(heap.as_integer(left)?.cmp(&heap.as_integer(right)?))
        }
        _ => Some(relate(code, heap, [left, right], relation)),
    }
}

#[inline(never)]
fn relate(code: &Code, heap: &mut Heap, [left, right]: [Word; 2], relation: Relation) -> bool {
    if let Relation::Equal | Relation::Unequal = relation {
        return code.definition.binding().equal_in(heap, &left, &right)
            == (relation == Relation::Equal);
    }
    Operations { code, terms: heap, fresh: &mut 0 }.is_member(&left, relation, &right)
}

#[inline(never)]
pub fn is_frame(code: &Code, heap: &Heap, frame: Word, sort: Sort) -> Option<bool> {
    Some(code.family(sort)?.frames.iter().any(|shape| heap.admits(shape, &frame)))
}

#[inline(never)]
pub fn operate(
    mut on: Operations<Heap>,
    operation: Option<(Form, Sort)>,
    operands: &[Word],
) -> Result<Word, Stop> {
    let Some((form, sort)) = operation else { return on.update(operands) };
    let result = on.structural(form, sort, operands)?;
    let is_sound = form != Form::SUBSTITUTION || on.terms.has_sort(&result, sort);
    if is_sound { Ok(result) } else { Err(Stop::LeavesGrammar(sort)) }
}

#[inline(never)]
pub fn cut(heap: &mut Heap, mut list: Word, rest: Word, end: Form) -> Word {
    let (mut front, is_sequence, end) = (Parts::new(), end == Form::NIL, heap.constant(end));
    while list != rest {
        let [first, second] = heap.two(list, 0);
        front.push(if is_sequence { first } else { second });
        list = if is_sequence { second } else { first };
    }
    if is_sequence { heap.prefixed(&front, end) } else { heap.nested(end, &front) }
}

/// A cell of `waiting` has a context, what is in its hole, and the next cell.
#[inline(never)]
pub fn descend(code: &Code, heap: &mut Heap, waiting: Word, sort: Sort) -> Option<Word> {
    let (family, [context, node]) = (code.family(sort)?, heap.pair(&waiting));
    let (mut rest, prefixes) = (heap.child(waiting, 2), heap.legend.bits(family.prefixes));
    for shape in family.frames.iter().rev() {
        for [frame, inner] in splits(heap, shape, &node).into_iter().rev() {
            let longer = heap.nested(context, &[frame]);
            if longer.header() & prefixes != 0 {
                rest = heap.allocate(0, &[longer, inner, rest]);
            }
        }
    }
    heap.is_sound.then_some(rest)
}
