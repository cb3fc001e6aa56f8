//! Running a translation.
//!
//! Each binder of the program first gets a name that occurs nowhere else, and so does each binder
//! that an equation introduces. Nothing can then be captured, wherever the equations move it. At
//! the end, [`rename`] gives every binder a readable name again.

mod rename;

use super::run::{Case, Code, Compiler, Executor, Stop};
use super::{Definition, End, Fault, Route, Rule};
use crate::limits;
use crate::syntax::{
    Diagnostic, Form, Frozen, Language, Name, Pattern, Result, Scope, Source, Tree,
};

use rename::Apart;
use std::sync::Arc;

pub struct Translation {
    code: Code,
    pub route: Route,
    /// The programs that it covers, and those that it writes.
    pub source: Language,
    pub target: Language,
    /// The language that it translates from, which knows the sorts of names.
    original: Language,
    start: (Case, Rule),
    /// The predefined variables that need a definition in the target.
    preludes: Vec<(Name, Case)>,
    /// A function of the target, which is applied to each result.
    function: Option<Frozen>,
}

/// Why a program has no translation.
enum Refusal {
    /// The subterm at fault, if it is known, and what is wrong.
    Uncovered(Option<Tree>, Diagnostic),
    Limit(Diagnostic),
}

impl Translation {
    /// `is_dynamic` chooses the start named `(dynamic)`.
    pub fn new(definition: &Arc<Definition>, is_dynamic: bool) -> Result<Self> {
        let Definition { name, kind, .. } = &**definition;
        let route = definition.route.clone().ok_or_else(|| {
            Diagnostic::new(format!("{name} is a {}, not a translation", kind.word()))
                .hint("`rhoj list` shows the translations")
        })?;
        let start = definition.starts.iter().find(|start| start.name.is_empty() != is_dynamic);
        let start = start.ok_or_else(|| {
            Diagnostic::new(format!("{name} has no output for a dynamic context"))
                .hint("a translation gives one as a second start, named `(dynamic)`")
        })?;
        let mut compiler = Compiler::new(definition);
        let mut compile = |rule: &Rule| compiler.case(0, rule, &[]);
        let preludes = definition.predefined.iter();
        let preludes = preludes.filter_map(|(name, rule)| Some((*name, compile(rule.as_ref()?))));
        Ok(Self {
            preludes: preludes.collect(),
            start: (compile(start), start.clone()),
            code: compiler.finish(),
            source: definition.language()?,
            original: route.from.language()?,
            target: route.to.language()?,
            route,
            function: None,
        })
    }

    /// Makes each result the argument of the program in `source`.
    pub fn given_to(self, source: &Source) -> Result<Self> {
        let function = self.target.read(source, Scope::CLOSED)?;
        Ok(Self { function: Some(Frozen::new(&function)), ..self })
    }

    pub fn definition(&self) -> &Arc<Definition> {
        &self.code.definition
    }

    /// The same use of other equations.
    pub fn with_definition(&self, definition: &Arc<Definition>) -> Result<Self> {
        let function = self.function.clone();
        Ok(Self { function, ..Self::new(definition, !self.start.1.name.is_empty())? })
    }

    pub fn name(&self) -> &str {
        &self.code.definition.name
    }

    /// Translates a program that [`Self::source`] accepts. An error is a limit or a fault.
    pub fn apply(&self, program: &Tree) -> std::result::Result<Tree, End> {
        self.translate(program).map_err(|refusal| match refusal {
            Refusal::Uncovered(_, error) => End::Fault(Fault::Uncovered(error)),
            Refusal::Limit(error) => End::Limit(error),
        })
    }

    /// Reads and translates a term, which may be open.
    pub fn read(&self, source: &Source) -> Result<Tree> {
        match self.translate(&self.source.read(source, Scope::Open)?) {
            Ok(output) => Ok(output),
            Err(Refusal::Limit(error) | Refusal::Uncovered(None, error)) => Err(error),
            Err(Refusal::Uncovered(Some(culprit), error)) => {
                Err(match self.source.locate(source, &culprit) {
                    Some(span) => error.or_at(source, span),
                    None => error,
                })
            }
        }
    }

    /// Fails if `eval` could not read this output.
    pub fn check_output(&self, text: &str) -> Result<()> {
        let read =
            Source::new("the output", text).and_then(|text| self.target.read(&text, Scope::Open));
        read.map(drop).map_err(|error| {
            error.note(format!("{} could not read this translation", self.target.name))
        })
    }

    fn translate(&self, program: &Tree) -> std::result::Result<Tree, Refusal> {
        let definition = &*self.code.definition;
        let defined = self.preludes.iter().map(|(name, _)| *name);
        let program = self.source.import(&self.original.resolve(program));
        let (apart, program) = Apart::new(definition, &program, defined);
        if let Some(name) = apart.free.iter().find(|name| !self.target.allows_name(**name)) {
            let title = format!("the free variable `{name}` is a keyword of {}", self.target.name);
            let error = Diagnostic::new(title).hint("rename it, or bind it");
            return Err(Refusal::Uncovered(Some(Tree::name(*name)), error));
        }
        let mut executor = Executor::for_program(&self.code, program);
        let mut run = |case| match executor.outputs(case) {
            Ok(outputs) => {
                // A definition has no program to start from.
                executor.stack.clear();
                Ok(outputs.into_iter().next().unwrap_or_default())
            }
            Err(stop) => Err(self.refusal(stop, &executor, &apart)),
        };
        let mut output = run(&self.start.0)?;
        for (position, (_, prelude)) in self.preludes.iter().enumerate().rev() {
            if let Some(name) = apart.used_definition(position) {
                output = self.define(name, run(prelude)?, output);
            }
        }
        // Each leaf takes two bytes with what separates it, and the output may share its parts.
        if output.subtrees().filter(|tree| tree.is_leaf()).nth(limits::SOURCE_BYTES / 2).is_some() {
            let title = format!(
                "the translation passes the source size limit of {} MiB",
                limits::SOURCE_BYTES >> 20
            );
            return Err(Refusal::Limit(Diagnostic::new(title)));
        }
        let output = rename::readable(&output, &definition.notations, &self.target, &apart)
            .map_err(|lost| {
                let variable = apart.restore(&Tree::name(lost));
                let title = format!(
                    "{} leaves `{}` without its binder",
                    self.name(),
                    definition.show(&Pattern::Name(variable.as_name().unwrap_or(lost)))
                );
                Refusal::Uncovered(
                    Some(variable),
                    Diagnostic::new(title)
                        .hint("an equation drops a binder, or moves a term out of its scope"),
                )
            })?;
        Ok(match &self.function {
            Some(function) => Tree::node(Form::APPLY, [function.thaw(), output]),
            None => output,
        })
    }

    /// Binds a name with `let` or a β-redex. A target that has neither gets the value at each use.
    fn define(&self, name: Name, value: Tree, body: Tree) -> Tree {
        let has = |form| self.target.notations.get(form).is_some();
        if has(Form::LET) {
            Tree::node(Form::LET, [Tree::name(name), value, body])
        } else if has(Form::LAMBDA) && has(Form::APPLY) {
            Tree::node(Form::APPLY, [Tree::node(Form::LAMBDA, [Tree::name(name), body]), value])
        } else {
            self.target.binding().substitute(&body, [(name, value)])
        }
    }

    fn refusal(&self, stop: Stop, executor: &Executor, apart: &Apart) -> Refusal {
        if !stop.is_failure() {
            let copies = "or it copies a context, so that the output grows exponentially";
            return match executor.end(stop, std::slice::from_ref(&self.start.1), &[]) {
                End::Limit(error) => Refusal::Limit(error),
                End::Fault(Fault::Endless(error)) => Refusal::Limit(error.hint(copies)),
                End::Fault(fault) => Refusal::Uncovered(None, fault.error().clone()),
                End::Value(_) | End::Stuck(_) | End::Needs(_) => {
                    Refusal::Uncovered(None, self.start.1.place.error("this start has no value"))
                }
            };
        }
        let definition = &*self.code.definition;
        let error = Diagnostic::new(format!("{} does not cover this construct", self.name()));
        if stop != Stop::Undefined {
            let start = &self.start.1.place;
            return Refusal::Uncovered(
                None,
                error.note(format!("the start at {start} does not apply")),
            );
        }
        let call = &executor.undefined;
        let culprit = call.children().iter().find(|part| part.sorts().contains(self.source.sort));
        let brief = |tree: &Tree| definition.brief(&apart.restore(tree));
        let note = match (call.form(), call.children()) {
            (Form::STATIC_APPLY, [_, argument]) => {
                let (place, _) = executor.spender.describe(definition);
                format!("after {place}, a static function cannot take `{}`", brief(argument))
            }
            _ => format!("no equation applies to `{}`", brief(call)),
        };
        Refusal::Uncovered(culprit.map(|part| apart.restore(part)), error.note(note))
    }
}
