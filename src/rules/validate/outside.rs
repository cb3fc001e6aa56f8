//! Why a pattern is outside the grammar of a sort.

use super::precedence;
use crate::rules::{Definition, Types};
use crate::syntax::{Diagnostic, Form, Pattern, Place, Sort};

pub fn explain(
    definition: &Definition,
    types: &Types,
    pattern: &Pattern,
    sort: Sort,
    place: &Place,
) -> Diagnostic {
    let (part, wanted) = culprit(types, pattern, sort);
    let members = part.sort().map_or(&[][..], |sort| types.grammar.alternatives(sort));
    let strays =
        members.iter().filter(|member| member.sort().is_none() && !types.fits(member, &wanted));
    let stray = strays.min_by_key(|member| types.meets(member, &wanted));
    let [whole, part, wanted] = [pattern, part, &wanted].map(|p| definition.show(p));
    let name = definition.grammar.name(sort);
    let mut error = place.error(format!("`{whole}` is outside the grammar of `{name}`"));
    if whole != part {
        error = error.note(format!("`{part}` stands where `{wanted}` belongs"));
    }
    if let Some(stray) = stray.map(|member| definition.show(member)) {
        error = error.note(format!("`{stray}` is a `{part}`, and no `{wanted}`"));
    }
    precedence::explain(error, definition, pattern, |other| types.fits_sort(other, sort))
        .hint("change it, or add a production that holds it")
}

/// The innermost part that is at fault, and what belongs in its place.
fn culprit<'p>(types: &Types, pattern: &'p Pattern, sort: Sort) -> (&'p Pattern, Pattern) {
    let (mut part, mut wanted) = (pattern, types.grammar.variable(sort));
    if let Pattern::Call(Form::SUBSTITUTION, _, operands) = part
        && !types.fits(&operands[0], &wanted)
    {
        part = &operands[0];
    }
    // Of the productions with its form, that with the fewest faults was most likely meant.
    loop {
        let options = types.grammar.unfold(&wanted).iter();
        let alike = options.filter(|option| part.form().is_some() && option.form() == part.form());
        let faults = alike.map(|option| {
            let slots = part.children().iter().zip(option.children());
            slots.filter(|(child, slot)| !types.fits(child, slot)).collect::<Vec<_>>()
        });
        match faults.min_by_key(Vec::len).as_deref() {
            Some([(child, slot), ..]) => (part, wanted) = (child, (*slot).clone()),
            _ => return (part, wanted),
        }
    }
}
