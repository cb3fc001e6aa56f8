//! A frame whose hole is one of its children, in a layer that refers to no other kind of context.

use super::{Reader, layout::Words};
use crate::rules::Frame;
use crate::syntax::{Form, Notation, Origin, Pattern, Result, Sort, Variable};

/// How a frame is written on top of a context, and a term in the hole of one.
pub(super) fn context_notation() -> Notation {
    Notation::sketch("<C>[<F>]")
}

/// `C[c □]` for `c C`. Any other production stays as it is.
pub(super) fn inside_out(kind: Sort, production: &Pattern) -> Pattern {
    let own = production.children().iter().position(|part| part.sort() == Some(kind));
    own.filter(|_| !production.has_hole()).map_or(production.clone(), |at| {
        let frame = production.with_child(at, Pattern::constant(Form::HOLE));
        Pattern::Node(Form::INDEX, vec![production.children()[at].clone(), frame])
    })
}

/// The same production with no variable twice.
pub(super) fn linear(production: &Pattern) -> Pattern {
    let mut number = 0;
    production.rewrite(&mut |part| {
        let Variable { name, sort } = part.as_variable()?;
        number += 1;
        let is_repeated = production.variables().filter(|other| other.name == name).count() > 1;
        is_repeated.then(|| {
            Pattern::Variable(Variable { name: name.made(Origin::Implicit, number), sort })
        })
    })
}

impl<'a> Reader<'a> {
    /// Records a frame, and gives its production. `c C` is another way to write `C[c □]`.
    pub(super) fn frame(
        &mut self,
        layer: Sort,
        production: Pattern,
        words: Words<'a>,
        delimiter: Option<Words<'a>>,
    ) -> Result<Pattern> {
        let is_own = |part: &Pattern| part.sort() == Some(layer);
        let hole = Pattern::constant(Form::HOLE);
        let production = match inside_out(layer, &production) {
            stacked if delimiter.is_none() && stacked != production => {
                self.add_notation(context_notation(), words)?;
                stacked
            }
            _ => production,
        };
        let shape = linear(&production);
        let closure = match (delimiter, shape.form(), shape.children()) {
            (Some(delimiter), ..) => self.production(delimiter.part(1..))?,
            (None, Some(Form::INDEX), [outer, closure]) if is_own(outer) => closure.clone(),
            _ => hole.clone(),
        };
        let holes = closure.subpatterns().filter(|part| **part == hole).count();
        let (Some(position), 1) = (closure.children().iter().position(|part| *part == hole), holes)
        else {
            let error = words.error("this frame needs one `□`, directly inside it");
            return Err(error.hint(
                "write it like `C[c □]`, or like `C · D {delimiter ⟨□⟩}` in an outer layer",
            ));
        };
        let depth = self.definition.layers.iter().take_while(|other| **other != layer).count();
        let saved = &self.definition.layers[..=depth];
        let is_whole = shape.variables().all(|variable| {
            saved.contains(&variable.sort) || closure.variables().any(|other| other == variable)
        }) && closure
            .variables()
            .all(|variable| shape.variables().any(|other| other == variable));
        let is_saved_once =
            |sort: &Sort| shape.variables().filter(|variable| variable.sort == *sort).count() == 1;
        if !is_whole || !saved.iter().all(is_saved_once) {
            let names: Vec<String> =
                saved.iter().map(|sort| self.sorts[sort.index()].0.to_string()).collect();
            let error = words.error(format!(
                "this frame must hold {} once, and the parts of its delimiter",
                names.join(" and ")
            ));
            return Err(error.hint(
                "a frame of an outer layer saves the inner layers, as `C · D {delimiter ⟨□⟩}` does",
            ));
        }
        self.definition.frames.retain(|old| old.layer != layer || !old.shape.is_like(&shape));
        self.definition.frames.push(Frame {
            layer,
            shape,
            closure,
            hole: position,
            place: words.place(),
        });
        Ok(production)
    }
}
