//! The end of a run that was cut short, in words.

use super::{Case, End, Executor, Fault, Stop};
use crate::limits;
use crate::rules::{Rule, Types};
use crate::syntax::{Diagnostic, Sort, Tree};

impl Executor<'_> {
    /// Puts the outputs of a file's start in place of the program. `start` is compiled from `rule`.
    pub fn start(&mut self, start: &Case, rule: &Rule) -> Result<(), End> {
        let uncovered = |error| End::Fault(Fault::Uncovered(error));
        self.stack = self.outputs(start).map_err(|stop| match stop {
            Stop::Undefined => {
                let call = self.code.definition.brief(&self.undefined);
                let error =
                    rule.place.error(format!("this program cannot start: `{call}` has no value"));
                uncovered(error.hint("add a case to the function"))
            }
            Stop::Mismatch | Stop::Condition(_) | Stop::Lengths => {
                uncovered(rule.place.error("this program does not meet the start"))
            }
            _ => self.end(stop, std::slice::from_ref(rule), &self.stack),
        })?;
        Ok(())
    }

    /// The end that `stop` means, after one of `rules` was tried on `state`.
    pub fn end(&self, stop: Stop, rules: &[Rule], state: &[Tree]) -> End {
        let definition = &self.code.definition;
        match (stop, rules.get(self.rule)) {
            (Stop::Overlap(rival), Some(rule)) => End::Fault(Fault::Ambiguity(
                definition.both_match(rule, &rules[usize::from(rival)], state),
            )),
            (Stop::LeavesGrammar(sort), Some(rule)) => {
                End::Fault(Fault::LeavesGrammar(self.outside(rule, sort)))
            }
            (Stop::Answers(function), _) => {
                let function = &definition.functions[usize::from(function)];
                let title = format!(
                    "a case of `{}` matches in two ways, with different results",
                    definition.show(&function.signature())
                );
                End::Fault(Fault::Ambiguity(
                    function.place.error(title).hint("add a condition that picks one"),
                ))
            }
            (Stop::Needs(unknown), _) => End::Needs(unknown),
            (Stop::Undecided, _) => End::Limit(super::solve::undecided(limits::ATTEMPTS)),
            (Stop::Ended, _) if let Some(end) = &self.ended => (**end).clone(),
            (Stop::Overflow, _) => End::Limit(limits::overflow()),
            _ => {
                let limit = limits::counted(self.allowance, "call");
                let (place, what) = self.spender.describe(definition);
                let error = place.error(format!("{what} passes the limit of {limit} in one step"));
                End::Fault(Fault::Endless(error.hint(
                    "it may not terminate: each recursive use should work on something smaller",
                )))
            }
        }
    }

    fn outside(&self, rule: &Rule, sort: Sort) -> Diagnostic {
        let (definition, made) = (&self.code.definition, &self.undefined);
        let who = if rule.name.is_empty() { "this" } else { &rule.name };
        let (whole, letter) = (definition.brief(made), definition.grammar.name(sort));
        let error = rule.place.error(format!(
            "{who} leaves the grammar: a substitution makes `{whole}`, which is no `{letter}`"
        ));
        let types = Types::new(&definition.grammar);
        let related = definition.grammar.reachable(sort).into_iter();
        let related = related
            .flat_map(|part| {
                definition
                    .grammar
                    .sorts()
                    .filter(|other| types.includes(part, *other))
                    .collect::<Vec<_>>()
            })
            .collect();
        let is_stray = |part: &&Tree| !part.is_leaf() && !part.sorts().meets(related);
        let innermost =
            std::iter::successors(Some(made), |tree| tree.parts().find(is_stray)).skip(1).last();
        let error = innermost.into_iter().fold(error, |error, part| {
            error.note(format!("no production holds `{}`", definition.brief(part)))
        });
        error
            .hint("give a name that must stay a name a declaration of its own, or add a production")
    }
}
