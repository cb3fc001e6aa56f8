//! A pattern that is wrong only because its operators group otherwise than its author meant.

use crate::rules::Definition;
use crate::syntax::{Diagnostic, Form, Notation, Pattern};

/// Adds to `error` what to do, if another grouping of `pattern` is right.
pub fn explain(
    error: Diagnostic,
    definition: &Definition,
    pattern: &Pattern,
    is_right: impl Fn(&Pattern) -> bool,
) -> Diagnostic {
    let grouped = |node: &Pattern, at: usize| {
        let inner = Pattern::Node(Form::GROUP, vec![node.children()[at].clone()]);
        definition.show(&node.with_child(at, inner))
    };
    for node in pattern.subpatterns() {
        for Rotation { inner, outer, at, other, other_at } in rotations(definition, node) {
            let whole =
                pattern.rewrite(&mut |part| std::ptr::eq(part, node).then(|| other.clone()));
            // Where the other grouping needs no parentheses, this one was written with them.
            if is_right(&whole) && definition.show(&other).len() > definition.show(node).len() {
                let level = inner.level.clamp(1, 18) + 1;
                let attribute = match outer.form {
                    Form::APPLY => format!("`{inner}` a level below 10, as in `{{right 9}}`"),
                    _ => format!("`{outer}` a higher level, as in `{{left {level}}}`"),
                };
                return error
                    .note(format!("by precedence, this reads as `{}`", grouped(node, at)))
                    .hint(format!("write `{}`, or give {attribute}", grouped(&other, other_at)));
            }
        }
    }
    error
}

/// A node whose child `at` has the notation `inner`, and the same tokens with that child on top.
struct Rotation<'a> {
    outer: &'a Notation,
    inner: &'a Notation,
    at: usize,
    other: Pattern,
    other_at: usize,
}

fn rotations<'a>(definition: &'a Definition, node: &Pattern) -> Vec<Rotation<'a>> {
    let notation = |node: &Pattern| definition.notations.get(node.form()?);
    let rotation = |is_last: bool| {
        let at = if is_last { node.children().len().checked_sub(1)? } else { 0 };
        let child = node.children().get(at)?;
        let (outer, inner) = (notation(node)?, notation(child)?);
        let (left, right) = if is_last { (outer, inner) } else { (inner, outer) };
        let other_at = if is_last { 0 } else { child.children().len().checked_sub(1)? };
        let other = child
            .with_child(other_at, node.with_child(at, child.children().get(other_at)?.clone()));
        (left.ends_with_slot() && right.starts_with_slot()).then_some(Rotation {
            outer,
            inner,
            at,
            other,
            other_at,
        })
    };
    [false, true].into_iter().filter_map(rotation).collect()
}
