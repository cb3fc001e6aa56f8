//! The public types of λρ̂J as text.

use super::result::with_definitions;
use crate::engine::{Converter, rhoj_notations, rhoj_shared};
use crate::reduction::{Closure, ControlContext, Dump, Redex, Substitution, Value};
use crate::syntax::{Layout, Tree};
use std::fmt;

/// Each type displays in the paper's notation, followed by the substitutions and dumps that it names.
macro_rules! display {
    ($($type:ty => $tree:expr,)*) => {$(
        impl fmt::Display for $type {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                let tree: fn(&mut Converter, &Self) -> Tree = $tree;
                let layout = formatter.width().map_or(Layout::FLAT, Layout::width);
                let rows = vec![(String::new(), tree(&mut Converter::default(), self))];
                formatter.write_str(&with_definitions(rows, &rhoj_notations(), &rhoj_shared(), layout))
            }
        }
    )*};
}

display! {
    Closure => Converter::closure,
    Value => Converter::value,
    Redex => |converter, redex| converter.closure(&redex.clone().into()),
    Substitution => Converter::substitution,
    ControlContext => Converter::context,
    Dump => Converter::dump,
}
