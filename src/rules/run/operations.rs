//! The operations on sequences, contexts, sets, maps and binders, for trees and for words alike.

use super::{Code, Stop};
use crate::rules::Relation;
use crate::syntax::{Builder, Form, Name, Origin, Parts, Pattern, Sort, fill, levels};

pub struct Operations<'a, B> {
    pub code: &'a Code,
    pub terms: &'a mut B,
    /// How many names and locations were made.
    pub fresh: &'a mut u32,
}

impl<'a, B: Builder> Operations<'a, B> {
    /// A new name like this one, or else a new location.
    pub fn fresh(&mut self, like: Option<Name>) -> Result<B::Term, Stop> {
        let number =
            Some(*self.fresh + 1).filter(|it| *it < Name::INDICES).ok_or(Stop::Overflow)?;
        *self.fresh = number;
        Ok(match like {
            Some(name) => self.terms.name(name.made(Origin::Fresh, number)),
            None => self.terms.location(number),
        })
    }

    /// `∈` or `∉`, of a set or of the free names of a term.
    pub fn is_member(&mut self, left: &B::Term, relation: Relation, right: &B::Term) -> bool {
        let is_in = match relation {
            Relation::FreeIn | Relation::NotFreeIn => self.free_name(left, right).is_some(),
            _ => self.terms.image(right, left).is_some(),
        };
        is_in == matches!(relation, Relation::FreeIn | Relation::In)
    }

    /// `map{key ↦ image}` or `map{key ↦ image, …}`
    pub fn update(&mut self, operands: &[B::Term]) -> Result<B::Term, Stop> {
        let [map, keys, images] = operands else { return Err(Stop::Mismatch) };
        let mut map = map.clone();
        self.zip(keys, images, |terms, key, image| map = terms.update(&map, key, image))?;
        Ok(map)
    }

    /// `sort` is that of the result.
    pub fn structural(
        &mut self,
        form: Form,
        sort: Sort,
        operands: &[B::Term],
    ) -> Result<B::Term, Stop> {
        match (form, operands) {
            (Form::SUBSTITUTION, [term, pairs @ ..]) => {
                let mut all = Parts::new();
                for [names, values] in pairs.as_chunks().0 {
                    self.zip(names, values, |terms, name, value| {
                        all.extend(terms.as_name(name).map(|name| (name, value.clone())))
                    })?;
                }
                Ok(self.code.definition.binding().substitute_in(self.terms, term, all))
            }
            (Form::CONCAT, [front, rest]) => {
                Ok(self.terms.prefixed(&self.terms.elements(front), rest.clone()))
            }
            (Form::NEST, [outer, inner]) => {
                Ok(self.terms.nested(outer.clone(), &self.terms.frames(inner)))
            }
            (Form::PLUG, [context, inner]) => {
                self.terms.frames(context).iter().try_fold(inner.clone(), |inner, frame| {
                    let shape = self.shape_of(frame)?;
                    Ok(fill(self.terms, shape, frame, inner))
                })
            }
            (Form::APART, [binder, term]) => match self.free_name(binder, term) {
                None => Ok(binder.clone()),
                clash => self.fresh(clash),
            },
            _ => {
                let own = self.code.definition.grammar.members(sort);
                let mut members = self.members(form, operands)?;
                members.retain(|key| own.is_none_or(|own| self.terms.has_sort(key, own)));
                let [empty, member] = [Form::EMPTY, Form::MEMBER].map(|it| self.terms.constant(it));
                Ok(members.iter().fold(empty, |set, key| self.terms.update(&set, key, &member)))
            }
        }
    }

    /// What an operation that gives a set puts in it.
    fn members(&mut self, form: Form, operands: &[B::Term]) -> Result<Vec<B::Term>, Stop> {
        let notations = &self.code.definition.notations;
        let keys = |map| self.terms.parts(map).iter().step_by(2).cloned().collect::<Vec<_>>();
        Ok(match (form, operands) {
            (Form::SINGLETON, [only]) => vec![only.clone()],
            (Form::DOMAIN, [map]) => keys(map),
            (Form::UNION, [left, right]) => [keys(left), keys(right)].concat(),
            (Form::DIFFERENCE, [left, right]) => keys(left)
                .into_iter()
                .filter(|key| self.terms.image(right, key).is_none())
                .collect(),
            (Form::FREE, [term]) => {
                let names = notations.free_names_in(self.terms, term);
                names.iter().map(|name| self.terms.name(name)).collect()
            }
            (Form::BOUND, [context]) => {
                let mut names = Vec::new();
                for frame in self.terms.frames(context) {
                    for level in levels(self.terms, self.shape_of(&frame)?, &frame) {
                        let mut parts = notations.scoped(level.form, &level.children);
                        let hole = parts.find(|part| part.position == level.hole);
                        let binders = hole.iter().flat_map(|hole| hole.binders());
                        names.extend(binders.flat_map(|binder| self.terms.elements(binder)));
                    }
                }
                names
            }
            _ => return Err(Stop::Mismatch),
        })
    }

    /// The name that `name` is, if that is free in `term`.
    fn free_name(&mut self, name: &B::Term, term: &B::Term) -> Option<Name> {
        let notations = &self.code.definition.notations;
        self.terms.as_name(name).filter(|name| notations.is_free_in(self.terms, *name, term))
    }

    fn shape_of(&self, frame: &B::Term) -> Result<&'a Pattern, Stop> {
        self.code.frames().find(|shape| self.terms.admits(shape, frame)).ok_or(Stop::Mismatch)
    }

    /// Visits each pair that `{x ↦ v}` or `{x ↦ v, …}` stands for.
    #[inline]
    fn zip(
        &mut self,
        keys: &B::Term,
        images: &B::Term,
        mut visit: impl FnMut(&mut B, &B::Term, &B::Term),
    ) -> Result<(), Stop> {
        if !self.terms.form(keys).is_sequence() {
            visit(self.terms, keys, images);
            return Ok(());
        }
        let (keys, images) = (self.terms.elements(keys), self.terms.elements(images));
        if keys.len() != images.len() {
            return Err(Stop::Lengths);
        }
        keys.iter().zip(&images).for_each(|(key, image)| visit(self.terms, key, image));
        Ok(())
    }
}
