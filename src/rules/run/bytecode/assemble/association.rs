//! Functions that look a key up in a list, as most environments are written.
//!
//! For cells of one shape, the first case must give the image if the key is the cell's, and the
//! second must go on with the tail. Neither may ask anything else.

use super::super::heap::Legend;
use super::super::instruction::Association;
use crate::rules::Relation;
use crate::rules::run::case::{Case, Expression, Guard, Path, Test};
use crate::rules::run::decide::{Decision, Group};
use crate::syntax::Form;

#[derive(Clone, Copy)]
pub struct Lookup {
    /// The positions of these two arguments.
    pub key: usize,
    pub list: usize,
    pub shape: Association,
}

/// The forms that some parts of the arguments are known to have.
type Forms<'a> = Vec<(&'a Path, Form)>;

impl Lookup {
    pub fn of(function: usize, cases: &Group, legend: &Legend) -> Option<Self> {
        let mut pending = vec![(&cases.0, Forms::new())];
        while let Some((decision, forms)) = pending.pop() {
            match decision {
                Decision::Switch(path, table, branches) => {
                    for (number, branch) in (0..).zip(branches) {
                        let known = |form| [&forms[..], &[(path, form)]].concat();
                        pending.extend(
                            super::form_of(number, table).map(|form| (branch, known(form))),
                        );
                    }
                }
                Decision::Try(cases) => {
                    if let lookup @ Some(_) = Self::at_leaf(function, cases, forms, legend) {
                        return lookup;
                    }
                }
            }
        }
        None
    }

    fn at_leaf<'a>(
        function: usize,
        cases: &'a [Case],
        mut forms: Forms<'a>,
        legend: &Legend,
    ) -> Option<Self> {
        let ([hit, miss], mut equal) = (cases.first_chunk()?, None);
        for (path, test) in hit.tests.iter().chain(&miss.tests) {
            match test {
                Test::Form(form) => forms.push((path, *form)),
                Test::Equal(other)
                    if equal.is_none() && !miss.tests.contains(&(path.clone(), test.clone())) =>
                {
                    equal = Some(if path.steps.is_empty() { [path, other] } else { [other, path] })
                }
                _ => return None,
            }
        }
        let ([wanted, own], [Expression::Get(image)], [Expression::Call(callee, arguments)]) =
            (equal?, &hit.outputs[..], &miss.outputs[..])
        else {
            return None;
        };
        let (key, list) = (wanted.register, own.register);
        let says_unequal = |guard: &Guard| {
            matches!(guard, Guard::Compare(Expression::Get(one), Relation::Unequal, Expression::Get(other))
                if [one, other] == [wanted, own] || [other, one] == [wanted, own])
        };
        let passed = |at: usize| match arguments.get(at) {
            Some(Expression::Get(path)) if path.register == at => Some(&path.steps[..]),
            _ => None,
        };
        let (&[tail], (key_at, entry), (image_at, of_image)) =
            (passed(list)?, own.steps.split_last()?, image.steps.split_last()?)
        else {
            return None;
        };
        let is_plain = *callee == function
            && (key != list && wanted.steps.is_empty())
            && (image.register == list && of_image == entry && entry.len() <= 1)
            && (hit.guards.is_empty() && miss.guards.iter().all(says_unequal))
            && (0..arguments.len()).all(|at| at == list || passed(at) == Some(&[]));
        let form = |steps: &[u16]| {
            forms
                .iter()
                .find(|(path, _)| path.register == list && path.steps[..] == *steps)
                .map(|(_, form)| *form)
        };
        let is_checked = |(path, own): &(&Path, Form)| {
            path.register == list
                && [&[], entry].contains(&&path.steps[..])
                && form(&path.steps) == Some(*own)
        };
        let tag = |steps| form(steps).map_or(Some(None), |form| legend.tag(form).map(Some));
        let shape = Association {
            cell: tag(&[])?,
            entry: entry.first().map(|at| *at as u8).zip(Some(tag(entry)?)),
            key: *key_at as u8,
            image: *image_at as u8,
            tail: tail as u8,
        };
        (is_plain && forms.iter().all(is_checked)).then_some(Self { key, list, shape })
    }
}
