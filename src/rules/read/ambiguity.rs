//! Notations that would let one text be read in two ways.

use crate::syntax::{Associativity, Form, Item, Notation, Notations};

/// Why the notation of `form` is ambiguous among `notations`, and what to do about it.
pub fn ambiguity(form: Form, notations: &Notations) -> Option<(String, &'static str)> {
    let new = notations.get(form)?;
    if new.key().is_none() && form != Form::APPLY {
        return Some((
            format!("`{new}` starts like an application"),
            "start it with a keyword, or put a symbol after its first part",
        ));
    }
    let has_application = notations.get(Form::APPLY).is_some();
    notations.iter().find_map(|old| {
        clash(new, old, has_application).or_else(|| clash(old, new, has_application))
    })
}

fn clash(
    short: &Notation,
    long: &Notation,
    has_application: bool,
) -> Option<(String, &'static str)> {
    let tokens = |notation: &Notation| notation.items.iter().map(Item::token).collect::<Vec<_>>();
    let (first, second) = (tokens(short), tokens(long));
    if let Some([next, ..]) = second.strip_prefix(&first[..])
        && (next.is_none() || short.ends_with_slot())
    {
        let why = format!(
            "`{short}` is the beginning of `{long}`, so a nested one could end in two places"
        );
        return Some((why, "give one of them another keyword, or a closing one"));
    }
    let is_infix = |notation: &Notation| notation.starts_with_slot() && notation.ends_with_slot();
    let sides = (short.associativity, long.associativity);
    if is_infix(short)
        && is_infix(long)
        && short.level == long.level
        && sides == (Associativity::Left, Associativity::Right)
    {
        let why =
            format!("`{short}` and `{long}` share level {}, and lean opposite ways", short.level);
        return Some((why, "give them different levels, as in `{left 6}` and `{right 7}`"));
    }
    // A token after a child could also start an argument of that child.
    let key = short.key().filter(|_| has_application && !short.starts_with_slot())?;
    let after_child = long.items.windows(2).skip(usize::from(long.is_subscript()));
    after_child.into_iter().any(|pair| pair[0].is_slot() && pair[1].token() == Some(key)).then(|| {
        (format!("after a term, `{key}` could go on with `{long}` or start the argument `{short}`"), "use another keyword or symbol in one of them")
    })
}
