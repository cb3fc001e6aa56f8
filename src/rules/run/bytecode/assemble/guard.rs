//! Tests and conditions to instructions. A search is a loop, which a failure after it takes round.

use super::super::instruction::{Instruction, Label, Operand, Operands, Register, ZERO};
use super::{Assembler, Registers};
use crate::rules::Relation;
use crate::rules::run::case::{Case, Each, Guard, Path, Test, Tests, Way};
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

    /// The outputs of the one way in which a case applies. If they are undefined, or if another way
    /// has other outputs, the executor decides.
    fn settle(
        &mut self,
        case: &Case,
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<Vec<Operand>> {
        let [exhausted, leave, again, done] = [(); 4].map(|()| self.label());
        let (has_way, count) = (self.variable(ZERO, scope)?, self.count(scope)?);
        let kept: Vec<Register> =
            case.outputs.iter().map(|_| scope.take(1)).collect::<Option<_>>()?;
        let inner = &mut scope.clone();
        let retry = self.guards(&case.guards, inner, exhausted)?;
        let outputs = self.expressions(&case.outputs, inner, leave)?;
        self.compare([has_way.into(), ZERO.into()], Relation::Equal, again)?;
        kept.iter().zip(&outputs).try_for_each(|(to, output)| self.assign(*to, *output))?;
        let yes = self.constant(&Tree::HOLE, inner)?;
        self.assign(has_way, yes)?;
        count.map_or(Some(()), |count| self.emit(Instruction::Count(count)))?;
        self.emit(Instruction::Go(retry))?;

        self.place(again);
        for (first, output) in kept.iter().zip(outputs) {
            self.compare([(*first).into(), output], Relation::Equal, leave)?;
        }
        self.emit(Instruction::Go(retry))?;

        self.place(exhausted);
        self.recount(count)?;
        self.compare([has_way.into(), ZERO.into()], Relation::Equal, done)?;
        self.emit(Instruction::Go(otherwise))?;
        self.place(leave);
        self.emit(Instruction::Leave)?;
        self.place(done);
        Some(kept.into_iter().map(Operand::from).collect())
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
    fn count(&mut self, scope: &mut Registers) -> Option<Option<Register>> {
        let to = scope.take(1)?;
        if self.needs.counts {
            self.emit(Instruction::Count(to)).map(|()| Some(to))
        } else {
            Some(None)
        }
    }

    fn recount(&mut self, from: Option<Register>) -> Option<()> {
        from.map_or(Some(()), |from| self.emit(Instruction::Recount(Some(from))))
    }

    fn compare(&mut self, sides: [Operand; 2], relation: Relation, otherwise: Label) -> Option<()> {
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
    fn guards(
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

    /// Splits a sequence or a context at each cell in turn. It gives the label of the next turn.
    fn search(
        &mut self,
        subject: &Path,
        way: &Way,
        tests: &[Tests; 2],
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<Label> {
        let code = self.code;
        let family = if let Way::Stack(Some(sort)) = way {
            code.family(*sort).map(|it| (*sort, it))
        } else {
            None
        };
        // A cell has its tail where the two parts of a split have the rest.
        let (cell, tail, end) = match way {
            Way::Sequence => (Form::SEQUENCE, 1, Form::NIL),
            _ => (Form::INDEX, 0, family.map_or(Form::HOLE, |(_, family)| family.empty)),
        };
        let (list, [next, attempt]) = (self.load(subject, scope)?, [(); 2].map(|()| self.label()));
        let (rest, front, count) =
            (self.variable(list, scope)?, scope.take(1)?, self.count(scope)?);
        self.emit(Instruction::Go(attempt))?;

        self.place(next);
        self.recount(count)?;
        let children = self.open(rest, cell, &mut scope.clone(), otherwise)?;
        if let Some((sort, family)) = family {
            self.will_match(&family.frames);
            self.emit(Instruction::IsFrame { on: children + 1, sort, otherwise })?;
        }
        self.assign(rest, children + tail)?;

        // The front is built only once the rest has passed the tests that do without it.
        self.place(attempt);
        let front_root = scope.roots.len() + usize::from(1 - tail);
        scope.roots.extend(if tail == 1 { [front, rest] } else { [rest, front] });
        let needs_front = |(path, test): &&(Path, Test)| {
            path.register == front_root
                || matches!(test, Test::Equal(other) if other.register == front_root)
        };
        let (late, early): (Vec<_>, Vec<_>) = tests.iter().flatten().partition(needs_front);
        self.tests(early, scope, next)?;
        self.tag(end, 0)?;
        self.emit(Instruction::Cut { list, rest, end, to: front })?;
        self.tests(late, scope, next).map(|()| next)
    }

    /// Runs a case at each position of some sequences, and gives the sequence of each output.
    pub fn each(
        &mut self,
        Each { operands, case }: &Each,
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<Vec<Register>> {
        let mut values = Vec::new();
        for (operand, is_walked) in operands {
            let value = self.expression(operand, scope, otherwise)?;
            values.push((self.variable(value, scope)?, *is_walked));
        }
        let nil = self.constant(&Tree::constant(Form::NIL), scope)?;
        let columns: Vec<_> =
            case.outputs.iter().map(|_| self.variable(nil, scope)).collect::<Option<_>>()?;
        let ([again, done], inner) = ([(); 2].map(|()| self.label()), &mut scope.clone());
        let mut walked = Vec::new();

        self.place(again);
        inner.roots.clear();
        for (value, is_walked) in &values {
            let mut root = *value;
            if *is_walked {
                root = self.open(
                    *value,
                    Form::SEQUENCE,
                    inner,
                    if walked.is_empty() { done } else { otherwise },
                )?;
                walked.push((*value, root + 1));
            }
            inner.roots.push(root);
        }
        if !walked.is_empty() {
            let cell = self.tag(Form::SEQUENCE, 2)?.into();
            let row = self.outputs(case, inner, [otherwise, otherwise])?.into_iter().zip(&columns);
            let cells: Vec<_> = row
                .map(|(output, column)| self.unbuilt(cell, vec![output, (*column).into()], inner))
                .collect();
            columns.iter().zip(cells).try_for_each(|(column, cell)| self.assign(*column, cell?))?;
            walked.iter().try_for_each(|(list, tail)| self.assign(*list, *tail))?;
            self.emit(Instruction::Go(again))?;
        }

        self.place(done);
        for (list, _) in walked {
            self.open(list, Form::NIL, &mut scope.clone(), otherwise)?;
        }
        columns.iter().try_for_each(|column| self.emit(Instruction::Reverse(*column)))?;
        Some(columns)
    }
}
