//! Why no rule applies: the rules that came closest, and the part or condition that failed.

use super::{Calculus, Code, Compiler, Executor, Machine, Stop};
use crate::rules::{Definition, Rule};
use crate::syntax::{Form, Layout, Notations, Pattern, Tree, print};
use std::cmp::Reverse;

/// How many near misses are reported.
const CLOSEST: usize = 3;

pub struct Stuck {
    pub reason: String,
    pub notes: Vec<String>,
}

impl Calculus {
    /// `state` is a redex and its contexts.
    pub fn explain(&self, state: &[Tree]) -> Stuck {
        let definition = self.definition();
        let rules = definition
            .rules
            .iter()
            .chain(&definition.equations)
            .map(|rule| definition.in_full(rule));
        let focus = state.first().map(|focus| definition.brief(focus)).unwrap_or_default();
        Stuck {
            reason: format!("no rule applies to `{focus}`"),
            notes: closest(&self.code, rules, state),
        }
    }
}

impl Machine {
    /// `state` holds one configuration.
    pub fn explain(&self, state: &[Tree]) -> Stuck {
        let notes = closest(&self.code, self.definition().rules.iter().cloned(), state);
        Stuck { reason: "no transition applies".to_owned(), notes }
    }
}

/// How a left side compares with a state.
#[derive(Default)]
struct Fit<'a> {
    /// How many of its forms the state has.
    matched: usize,
    misses: Vec<(&'a Pattern, &'a Tree)>,
    /// The form of the node around the first miss.
    parent: Option<Form>,
}

impl<'a> Fit<'a> {
    fn compare(&mut self, pattern: &'a Pattern, tree: &'a Tree) {
        match pattern {
            Pattern::Node(form, children) if *form == tree.form() => {
                self.matched += 1;
                children
                    .iter()
                    .zip(tree.children())
                    .for_each(|(child, part)| self.compare(child, part));
                self.parent = self.parent.or(self.misses.first().map(|_| *form));
            }
            _ if pattern.admits(tree) => {}
            _ => self.misses.push((pattern, tree)),
        }
    }
}

fn closest(code: &Code, rules: impl Iterator<Item = Rule>, state: &[Tree]) -> Vec<String> {
    let definition = &code.definition;
    let is_related = |rule: &Rule| {
        rule.left[0]
            .form()
            .is_none_or(|form| state.first().is_some_and(|focus| focus.form() == form))
    };
    let mut rules: Vec<Rule> = rules.collect();
    let lefts = rules.iter().flat_map(|rule| &rule.left).flat_map(Pattern::subpatterns);
    let nestings: Vec<_> = lefts
        .flat_map(|node| node.children().iter().map(|child| (node.form(), child.form())))
        .collect();
    rules.retain(is_related);
    let mut fits: Vec<(&Rule, Fit)> = rules.iter().map(|rule| (rule, Fit::default())).collect();
    for (rule, fit) in &mut fits {
        rule.left.iter().zip(state).for_each(|(pattern, tree)| fit.compare(pattern, tree));
    }
    // A part that is only of the wrong sort is nearer than one of the wrong form.
    let distance = |fit: &Fit| {
        let misses =
            fit.misses.iter().map(|(pattern, _)| 1 + usize::from(pattern.sort().is_none()));
        ((!fit.misses.is_empty()).then_some(Reverse(fit.matched)), misses.sum::<usize>())
    };
    fits.sort_by_key(|(_, fit)| distance(fit));
    let nearest = fits.first().map(|(_, fit)| distance(fit));
    let forgotten = fits.first().and_then(|(_, fit)| {
        let (_, tree) = fit.misses.first().filter(|(_, tree)| {
            !tree.is_leaf() && !nestings.contains(&(fit.parent, Some(tree.form())))
        })?;
        let [inner, outer] = [tree.form(), fit.parent?].map(|form| definition.notations.get(form));
        Some(format!("no left side has `{}` inside `{}`", inner?, outer?))
    });
    let closest = fits.iter().take(CLOSEST).take_while(|(_, fit)| Some(distance(fit)) == nearest);
    let notes = closest.map(|(rule, fit)| near_miss(code, rule, fit, state));
    let notes: Vec<String> =
        replaced(definition, state).or(forgotten).into_iter().chain(notes).collect();
    if notes.is_empty() { vec!["no rule has a left side of this form".to_owned()] } else { notes }
}

/// The first part of a rule's left side that does not match, or else why it still fails.
fn near_miss(code: &Code, rule: &Rule, fit: &Fit, state: &[Tree]) -> String {
    let definition = &code.definition;
    let why = match fit.misses.first() {
        Some((pattern, tree)) => format!(
            "needs `{}` where there is `{}`",
            definition.show(pattern),
            definition.brief(tree)
        ),
        None => format!("matches, but {}", failure(code, rule, state)),
    };
    let name = if rule.name.is_empty() { "an equation" } else { &rule.name };
    format!("{name} ({}) {why}", rule.place)
}

/// An inherited rule that would match, if an extension had not used its name.
fn replaced(definition: &Definition, state: &[Tree]) -> Option<String> {
    let bases = std::iter::successors(definition.base.as_deref(), |base| base.base.as_deref());
    bases.flat_map(|base| &base.rules).find_map(|old| {
        let new = definition.rules.iter().find(|new| new.name == old.name)?;
        let focus = state.first()?;
        (old.left[0].admits(focus) && !new.left[0].admits(focus)).then(|| {
            format!(
                "{} ({}) would match, but the one at {} replaces it",
                old.name, old.place, new.place
            )
        })
    })
}

fn failure(code: &Code, rule: &Rule, state: &[Tree]) -> String {
    let definition = &code.definition;
    let mut executor = Executor::new(code, state.to_vec());
    match executor.outputs(&Compiler::new(definition).case(0, rule, &[])) {
        Err(Stop::Condition(at)) if let Some(condition) = rule.conditions.get(usize::from(at)) => {
            format!("`{}` does not hold", definition.show_condition(condition))
        }
        Err(Stop::Undefined) => {
            format!("`{}` has no value", undefined(definition, &executor.undefined))
        }
        Err(Stop::Lengths) => "two of its sequences differ in length".to_owned(),
        _ if rule.left.iter().any(Pattern::has_call) => {
            "its sequences or contexts do not match".to_owned()
        }
        _ => "a repeated variable stands for different things".to_owned(),
    }
}

fn undefined(definition: &Definition, call: &Tree) -> String {
    match call.form() {
        Form::DIVIDE | Form::REMAINDER => print(call, Notations::arithmetic(), Layout::FLAT).text,
        _ => definition.brief(call),
    }
}
