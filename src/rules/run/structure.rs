//! Building sequences, contexts and sets.

use super::case::Each;
use super::{Executor, Stop};
use crate::syntax::{Form, Origin, Pattern, Sort, Tree, View};

impl Executor<'_> {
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
                return Ok(columns.into_iter().map(|column| grammar.sequence(column)).collect());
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

    /// Computes with the operands from `base` up.
    pub(super) fn structural(&mut self, form: Form, sort: Sort, base: usize) -> Result<Tree, Stop> {
        let (definition, operands) = (&self.code.definition, &self.stack[base..]);
        let (grammar, notations) = (&definition.grammar, &definition.notations);
        // An unknown stands for no context, so it can lie anywhere in one.
        let inspected = operands.iter().filter(|_| ![Form::PLUG, Form::NEST].contains(&form));
        self.known(inspected).map_err(Stop::Needs)?;
        let set = |keys: &mut dyn Iterator<Item = Tree>| {
            let keys = keys
                .filter(|key| grammar.members(sort).is_none_or(|own| key.sorts().contains(own)));
            let [empty, member] =
                [Form::EMPTY, Form::MEMBER].map(|form| grammar.classify(Tree::constant(form)));
            keys.fold(empty, |set, key| grammar.update(&set, &key, &member))
        };
        let keys = |map: &Tree| map.parts().step_by(2).cloned().collect::<Vec<_>>();
        Ok(match (form, operands) {
            (Form::CONCAT, [front, rest]) => {
                grammar.prefixed(front.elements().cloned().collect(), rest.clone())
            }
            (Form::NEST, [outer, inner]) => grammar.nested(
                outer.clone(),
                &inner.stack().map(|(frame, _)| frame.clone()).collect::<Vec<_>>(),
            ),
            (Form::PLUG, [context, inner]) => {
                context.stack().try_fold(inner.clone(), |inner, (frame, _)| {
                    Ok(grammar.fill(self.shape_of(frame)?, frame, inner))
                })?
            }
            (Form::BOUND, [context]) => {
                let mut names = Vec::new();
                for (frame, _) in context.stack() {
                    for (node, at) in grammar.levels(self.shape_of(frame)?, frame) {
                        let hole = notations
                            .scoped(node.form(), node.children())
                            .find(|it| it.position == at);
                        names.extend(
                            hole.iter()
                                .flat_map(|hole| hole.binders())
                                .flat_map(Tree::elements)
                                .cloned(),
                        );
                    }
                }
                set(&mut names.into_iter())
            }
            (Form::FREE, [term]) => set(&mut notations
                .free_names(term)
                .iter()
                .map(|name| grammar.classify(Tree::name(name)))),
            (Form::SINGLETON, [only]) => set(&mut [only.clone()].into_iter()),
            (Form::DOMAIN, [map]) => set(&mut keys(map).into_iter()),
            (Form::UNION, [left, right]) => set(&mut keys(left).into_iter().chain(keys(right))),
            (Form::DIFFERENCE, [left, right]) => {
                set(&mut keys(left).into_iter().filter(|key| !has_key(right, key)))
            }
            (Form::APART, [binder, term]) => {
                match binder.as_name().filter(|name| notations.is_free(*name, term)) {
                    Some(name) => {
                        grammar.classify(Tree::name(name.made(Origin::Fresh, self.count_fresh()?)))
                    }
                    None => binder.clone(),
                }
            }
            _ => return Err(Stop::Mismatch),
        })
    }

    fn shape_of(&self, frame: &Tree) -> Result<&Pattern, Stop> {
        let mut shapes = self.code.families.iter().flatten().flat_map(|(family, _)| &family.frames);
        shapes.find(|shape| shape.admits(frame)).ok_or(Stop::Mismatch)
    }
}

pub(super) fn has_key(map: &Tree, key: &Tree) -> bool {
    matches!(map.view(), View::Map(map) if map.contains_key(&key.key()))
}

/// The pairs that `{x ↦ v}` or `{x ↦ v, …}` stands for.
pub(super) fn zipped<'t>(
    keys: &'t Tree,
    images: &'t Tree,
) -> Result<impl Iterator<Item = (&'t Tree, &'t Tree)>, Stop> {
    if keys.form().is_sequence() && keys.elements().count() != images.elements().count() {
        return Err(Stop::Lengths);
    }
    Ok(keys.elements().zip(images.elements()))
}
