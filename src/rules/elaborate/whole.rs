//! Rules for whole programs: `E[r] → E[c]` is `r, E → c, E`, and `E[r] → c` is `r, E → c, □`.

use crate::rules::{Definition, Rule};
use crate::syntax::{Form, Pattern};

pub fn apply(calculus: &mut Definition) {
    let Some(&layer) = calculus.layers.first() else { return };
    let empty = calculus.initial(layer);
    let split = |side: &Pattern| match side {
        Pattern::Call(Form::PLUG, _, parts) if parts[0].sort() == Some(layer) => {
            Some([parts[1].clone(), parts[0].clone()])
        }
        _ => None,
    };
    for Rule { left, right, contexts, .. } in
        calculus.rules.iter_mut().chain(&mut calculus.equations)
    {
        if let Some(redex) = split(&left[0]).filter(|_| !contexts.contains(&layer)) {
            let contractum = split(&right[0]).unwrap_or_else(|| [right[0].clone(), empty.clone()]);
            left.splice(..1, redex);
            right.splice(..1, contractum);
            contexts.insert(0, layer);
        }
    }
}
