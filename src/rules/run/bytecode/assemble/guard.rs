//! Tests and conditions to instructions.

use super::super::instruction::{Instruction, Label, Operand, Operands, Register, ZERO};
use super::{Assembler, Registers};
use crate::rules::Relation;
use crate::rules::run::case::{Case, Guard, Path, Test, Tests, Way};
use crate::syntax::{Form, Tree};

impl Assembler<'_> {
    /// Goes to `fails` if a case does not apply, and to `undefined` if it does but has no outputs.
    pub fn outputs(
        &mut self,
        case: &Case,
        scope: &mut Registers,
        [fails, undefined]: [Label; 2],
    ) -> Option<Vec<Operand>> {
        if case.searches {
            self.tests(&case.tests, scope, fails)?;
            return self.settle(case, scope, fails);
        }
        self.admit(case, scope, fails)?;
        self.expressions(&case.outputs, scope, undefined)
    }

    /// Gives the label at which to look for another way.
    pub fn admit(&mut self, case: &Case, scope: &mut Registers, otherwise: Label) -> Option<Label> {
        self.tests(&case.tests, scope, otherwise)?;
        self.guards(&case.guards, scope, otherwise)
    }

    /// Goes on, with nothing changed, if these cannot all hold. If they can, it does `instead`.
    pub fn refute(
        &mut self,
        tests: &Tests,
        guards: &[Guard],
        scope: &Registers,
        instead: Instruction,
    ) -> Option<()> {
        self.build()?;
        let (refuted, scope) = (self.label(), &mut scope.clone());
        let count = if guards.is_empty() { None } else { self.count(scope)? };
        self.tests(tests, scope, refuted)?;
        self.guards(guards, scope, refuted)?;
        self.recount(count)?;
        self.emit(instead)?;
        self.place(refuted);
        self.recount(count)
    }

    /// Saves the count of fresh names, if the machine makes any.
    pub fn count(&mut self, scope: &mut Registers) -> Option<Option<Register>> {
        let to = scope.take(1)?;
        if self.needs.counts {
            self.emit(Instruction::Count(to)).map(|()| Some(to))
        } else {
            Some(None)
        }
    }

    pub fn recount(&mut self, from: Option<Register>) -> Option<()> {
        from.map_or(Some(()), |from| self.emit(Instruction::Recount(Some(from))))
    }

    pub fn compare(
        &mut self,
        sides: [Operand; 2],
        relation: Relation,
        otherwise: Label,
    ) -> Option<()> {
        self.emit(Instruction::Compare { sides: Operands::new(&sides)?, relation, otherwise })
    }

    pub fn tests<'t>(
        &mut self,
        tests: impl IntoIterator<Item = &'t (Path, Test)>,
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<()> {
        tests.into_iter().try_for_each(|(path, test)| {
            let on = self.load(path, scope)?;
            self.test(on, test, scope, otherwise)
        })
    }

    fn test(
        &mut self,
        on: Register,
        test: &Test,
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<()> {
        let other = match test {
            Test::Form(form) => return self.open(on, *form, scope, otherwise).map(drop),
            Test::Sort(sort) => {
                let implies = |(node, form): &(Register, Form)| {
                    *node == on && self.grammar.tests(*form).0.contains(*sort)
                };
                if scope.forms.iter().any(implies) {
                    return Some(());
                }
                let bit = self.bit(*sort);
                return self.emit(Instruction::HasSort { on, bit, otherwise });
            }
            Test::Integer(n) => self.constant(&Tree::integer(*n), scope)?,
            Test::Name(name) => self.constant(&Tree::name(*name), scope)?,
            Test::Equal(path) => self.load(path, scope)?.into(),
        };
        self.compare([on.into(), other], Relation::Equal, otherwise)
    }

    /// Gives the label at which to look for another way.
    pub fn guards(
        &mut self,
        guards: &[Guard],
        scope: &mut Registers,
        mut otherwise: Label,
    ) -> Option<Label> {
        for guard in guards {
            match guard {
                Guard::Match { value, tests, is_wanted } => {
                    let value = self.expression(value, scope, otherwise)?;
                    let value = self.register(value, scope)?;
                    scope.roots.push(value);
                    match is_wanted {
                        true => self.tests(tests, scope, otherwise)?,
                        false => self.refute(tests, &[], scope, Instruction::Go(otherwise))?,
                    }
                }
                Guard::Compare(left, relation, right) => {
                    let left = self.expression(left, scope, otherwise)?;
                    let right = self.expression(right, scope, otherwise)?;
                    self.compare([left, right], *relation, otherwise)?;
                }
                Guard::Fresh(like) => {
                    let to = scope.take(1)?;
                    self.will_count();
                    self.emit(Instruction::Fresh { like: *like, to })?;
                    scope.roots.push(to);
                }
                Guard::Each(each) => {
                    let columns = self.each(each, scope, otherwise)?;
                    scope.roots.extend(columns);
                }
                Guard::Not(guards) => {
                    self.refute(&Tests::new(), guards, scope, Instruction::Go(otherwise))?
                }
                Guard::Search { subject, way: Way::Term(sort), tests } if self.is_plain(*sort) => {
                    otherwise = self.descend(subject, *sort, tests, scope, otherwise)?
                }
                Guard::Search { way: Way::Term(_), .. } | Guard::Judge(..) => {
                    // Nothing after this runs, so any register will do for what it binds.
                    self.emit(Instruction::Leave)?;
                    scope.roots.resize(scope.roots.len() + usize::from(Register::MAX), ZERO);
                }
                Guard::Search { subject, way, tests } => {
                    otherwise = self.search(subject, way, tests, scope, otherwise)?
                }
            }
        }
        Some(otherwise)
    }
}
