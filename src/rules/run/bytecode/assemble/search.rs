//! Patterns for sequences and contexts. A search is a loop, which a failure after it takes round.

use super::super::instruction::{Instruction, Label, Operand, Register, ZERO};
use super::{Assembler, Registers};
use crate::rules::Relation;
use crate::rules::run::case::{Case, Each, Path, Test, Tests, Way};
use crate::syntax::{Form, Sort, Tree};

impl Assembler<'_> {
    /// The outputs of the one way in which a case applies. If they are undefined, or if another way
    /// has other outputs, the executor decides.
    pub fn settle(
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

    /// Whether no frame of a sort of contexts has a condition.
    pub fn is_plain(&self, sort: Sort) -> bool {
        let family = self.code.families[sort.index()].as_ref();
        family.is_some_and(|(_, provisos)| provisos.iter().all(Option::is_none))
    }

    /// Splits a term at each context of a sort in turn. It gives the label of the next turn.
    pub fn descend(
        &mut self,
        subject: &Path,
        sort: Sort,
        tests: &[Tests; 2],
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<Label> {
        let family = self.code.family(sort)?;
        self.bit(sort);
        let (term, empty) =
            (self.load(subject, scope)?, self.constant(&Tree::constant(family.empty), scope)?);
        let first = self.unbuilt(0, vec![empty, term.into(), ZERO.into()], scope)?;
        let (waiting, count) = (self.variable(first, scope)?, self.count(scope)?);
        let (next, to) = (self.label(), scope.take(2)?);
        self.place(next);
        self.recount(count)?;
        self.emit(Instruction::Descend { waiting, sort, to, otherwise })?;
        scope.roots.extend([to, to + 1]);
        self.tests(tests.iter().flatten(), scope, next).map(|()| next)
    }

    /// Splits a sequence or a context at each cell in turn. It gives the label of the next turn.
    pub fn search(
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
