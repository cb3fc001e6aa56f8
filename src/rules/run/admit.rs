//! Whether a case applies: its tests and its guards.

use super::case::{Case, Guard, Path, Test, Tests};
use super::{Executor, Stop};
use crate::rules::Relation;
use crate::syntax::{Sort, Tree, Unknown, all_hold};

impl Executor<'_> {
    #[inline]
    pub(super) fn passes(&self, tests: &Tests, base: usize) -> Result<bool, Stop> {
        let registers = &self.stack[base..];
        if self.is_partial {
            return all_hold(tests.iter().map(|test| self.decide(test, registers)))
                .map_err(Stop::Needs);
        }
        Ok(tests.iter().all(|(path, test)| {
            path.follow(registers).is_some_and(|tree| self.passes_one(tree, test, registers))
        }))
    }

    #[inline]
    fn passes_one(&self, tree: &Tree, test: &Test, registers: &[Tree]) -> bool {
        match test {
            Test::Form(form) => tree.form() == *form,
            Test::Sort(sort) => tree.sorts().contains(*sort),
            Test::Integer(n) => tree.as_integer() == Some(*n),
            Test::Name(name) => tree.as_name() == Some(*name),
            Test::Equal(other) => {
                other.follow(registers).is_some_and(|other| self.are_equal(other, tree))
            }
        }
    }

    /// Equality up to α.
    #[inline]
    pub(super) fn are_equal(&self, left: &Tree, right: &Tree) -> bool {
        self.code.definition.binding().equal(left, right)
    }

    /// Checks the left side and the conditions of a case, for the registers from `base` up.
    #[inline]
    pub(super) fn admit(&mut self, case: &Case, base: usize) -> Result<(), Stop> {
        if !self.passes(&case.tests, base)? {
            return Err(Stop::Mismatch);
        }
        if case.searches {
            return self.settle(case, base);
        }
        for (position, guard) in case.guards.iter().enumerate() {
            if !self.holds(guard, base)? {
                return Err(case.blame[position].map_or(Stop::Mismatch, Stop::Condition));
            }
        }
        Ok(())
    }

    pub(super) fn holds(&mut self, guard: &Guard, base: usize) -> Result<bool, Stop> {
        Ok(match guard {
            Guard::Match { value, tests, is_wanted } => {
                self.push_all(std::slice::from_ref(value), base)?;
                self.passes(tests, base)? == *is_wanted
            }
            Guard::Compare(left, relation, right) => {
                let (left, right) = (self.value(left, base)?, self.value(right, base)?);
                self.known([&left, &right]).map_err(Stop::Needs)?;
                match relation {
                    Relation::Equal => self.are_equal(&left, &right),
                    Relation::Unequal => !self.are_equal(&left, &right),
                    Relation::Less | Relation::AtMost => {
                        relation.holds(left.as_integer().cmp(&right.as_integer())) == Some(true)
                    }
                    _ => self.operate(|mut on, _| on.is_member(&left, *relation, &right)),
                }
            }
            Guard::Each(each) => match self.each(each, base) {
                Err(Stop::Mismatch) => false,
                columns => {
                    self.stack.extend(columns?);
                    true
                }
            },
            Guard::Not(guards) => !self.solve(guards, base, &mut |_| Ok(true))?,
            Guard::Search { .. } | Guard::Judge(..) => {
                self.solve(std::slice::from_ref(guard), base, &mut |_| Ok(true))?
            }
            Guard::Fresh(name) => {
                let new = self.operate(|mut on, _| on.fresh(*name))?;
                self.stack.push(new);
                true
            }
        })
    }

    /// Whether a tree has a sort, however the program is completed.
    #[inline]
    pub(super) fn has_sort(&self, tree: &Tree, sort: Sort) -> Result<bool, Stop> {
        if !self.is_partial {
            return Ok(tree.sorts().contains(sort));
        }
        self.code.definition.grammar.decide(tree, sort).map_err(Stop::Needs)
    }

    /// Fails if one of the trees has an unknown part.
    pub(super) fn known<'t>(
        &self,
        trees: impl IntoIterator<Item = &'t Tree>,
    ) -> Result<(), Unknown> {
        let notations = &self.code.definition.notations;
        let mut trees = trees.into_iter().filter(|_| self.is_partial);
        trees.find_map(|tree| notations.first_unknown(tree)).map_or(Ok(()), Err)
    }

    /// A test on a tree that may have unknown parts.
    fn decide(&self, (path, test): &(Path, Test), registers: &[Tree]) -> Result<bool, Unknown> {
        let follow = |path: &Path| {
            let mut tree = registers.get(path.register);
            for step in &path.steps {
                tree.and_then(Tree::as_unknown).map_or(Ok(()), Err)?;
                tree = tree.and_then(|tree| tree.children().get(usize::from(*step)));
            }
            Ok(tree)
        };
        let Some(tree) = follow(path)? else { return Ok(false) };
        match test {
            Test::Sort(sort) => return self.code.definition.grammar.decide(tree, *sort),
            Test::Equal(other) => self.known(follow(other)?.into_iter().chain([tree]))?,
            _ => tree.as_unknown().map_or(Ok(()), Err)?,
        }
        Ok(self.passes_one(tree, test, registers))
    }
}
