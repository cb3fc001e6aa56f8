//! The signatures and cases of functions.

use super::{Reader, layout::Words};
use crate::rules::{FileKind, Function, Rule};
use crate::syntax::{Grammar, Pattern, Result};

impl Reader<'_> {
    /// Signatures, and then cases. A file's cases go before those that it inherits.
    pub(super) fn functions(&mut self) -> Result<()> {
        let mut entries = self.entries("functions");
        if self.definition.kind == FileKind::Translation {
            entries.extend(self.entries("equations"));
        }
        let colon = |entry: &Words| {
            entry
                .find(":")
                .last()
                .filter(|at| at + 2 == entry.tokens.len() && entry.find("=").next().is_none())
        };
        for (entry, at) in entries.iter().filter_map(|entry| Some((*entry, colon(entry)?))) {
            let (left, result) = entry.around(at);
            let (call, sort) = (self.declare(left)?, self.one_sort(result)?);
            let call = self.with_list_sorts(&call, left)?;
            if self.sorts.len() > self.definition.grammar.declarations().len() {
                self.definition.grammar = Grammar::new(self.sorts.clone());
            }
            let grammar = &self.definition.grammar;
            let mut data = grammar
                .sorts()
                .flat_map(|sort| grammar.productions(sort))
                .flat_map(Pattern::subpatterns);
            let is_new = !data.any(|part| part.form() == call.form())
                && call.children().iter().all(|part| part.sort().is_some());
            let (Pattern::Node(form, parameters), true) = (call, is_new) else {
                return Err(left
                    .error(
                        "a function needs a name of its own, and a non-terminal for each argument",
                    )
                    .hint("write it like `lookup(x, s) : v`"));
            };
            self.definition.functions.retain(|old| old.form != form);
            self.definition.functions.push(Function {
                form,
                parameters,
                result: sort,
                cases: Vec::new(),
                place: entry.place(),
            });
        }
        self.declare_set_operations();
        let mut cases = Vec::new();
        for entry in entries.into_iter().filter(|entry| colon(entry).is_none()) {
            let called = std::cell::Cell::new(0);
            let case = self.clause(entry, &["="], |left| {
                let hint = "give the function a signature first, like `lookup(x, s) : v`";
                let call = self.phrase(left).map_err(|error| {
                    if left
                        .tokens
                        .first()
                        .is_some_and(|first| first.name().is_some_and(|name| self.knows(name)))
                    {
                        error
                    } else {
                        error.hint(hint)
                    }
                })?;
                let function = self
                    .definition
                    .functions
                    .iter()
                    .position(|function| Some(function.form) == call.form());
                called
                    .set(function.ok_or_else(|| {
                        left.error("this is not a call of a function").hint(hint)
                    })?);
                call.children().iter().map(|argument| self.inert(argument.clone(), left)).collect()
            })?;
            cases.push((called.get(), self.with_one_result(case)?));
        }
        for (function, case) in cases.into_iter().rev() {
            self.definition.functions[function].cases.insert(0, case);
        }
        Ok(())
    }

    fn with_one_result(&self, rule: Rule) -> Result<Rule> {
        if rule.right.len() == 1 {
            Ok(rule)
        } else {
            Err(rule.place.error("this has more than one result").hint("put the parts in brackets"))
        }
    }
}
