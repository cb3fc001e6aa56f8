//! Larger random programs, for any language.
//!
//! A program starts as a well-typed λ-term. If the language has further forms, these are grafted
//! into it one at a time, and the engine is the judge: a graft stays if the program still reaches a
//! value. So a new operator is tested in programs that run, though nothing here knows its type.

use super::shrink::{Place, places, replace};
use super::{Programs, TypedPrograms};
use crate::engine::{Engine, Outcome, evaluate};
use crate::syntax::{Form, Kind, Language, Pattern, Tree};
use fastrand::Rng;

/// The fuel of the runs that judge a graft.
const FUEL: u64 = 300;

pub struct Generator<'a> {
    language: &'a Language,
    judge: &'a dyn Engine,
    typed: Option<TypedPrograms>,
    /// The grafts, unless typed terms already use every form.
    grafts: Option<Programs>,
}

impl<'a> Generator<'a> {
    pub fn new(language: &'a Language, judge: &'a dyn Engine) -> Self {
        let typed = TypedPrograms::new(language);
        let covered = [Form::INTEGER, Form::NAME, Form::LAMBDA, Form::APPLY, Form::J];
        let is_plain = |production: &Pattern| {
            let is_free = |part: &Pattern| {
                part.sort().is_some_and(|sort| {
                    sort == language.sort || matches!(language.grammar.kind(sort), Kind::Name(_))
                })
            };
            language.grammar.heads(production).iter().all(|form| covered.contains(form))
                && production.children().iter().all(is_free)
        };
        let has_more =
            typed.is_none() || !language.grammar.alternatives(language.sort).iter().all(is_plain);
        Self { language, judge, typed, grafts: has_more.then(|| Programs::new(language, 10)) }
    }

    /// The program with this number in the series of `seed`.
    pub fn get(&self, seed: u64, number: u64) -> Tree {
        let random = &mut Rng::with_seed(
            Rng::with_seed(seed).u64(..) ^ number.wrapping_mul(0x9e37_79b9_7f4a_7c15),
        );
        let size = if self.grafts.is_some() { random.usize(3..30) } else { random.usize(20..90) };
        let typed = self.typed.as_ref().map(|typed| typed.generate(random, size));
        let Some(grafts) = &self.grafts else { return typed.unwrap_or_default() };
        let mut program =
            typed.filter(|typed| self.language.accepts(typed)).unwrap_or_else(|| grafts.get(0));
        let mut steps = 0;
        for _ in 0..random.usize(10..40) {
            let Some(grafted) = self.graft(grafts, &program, random) else { continue };
            let run = evaluate(self.judge, &grafted, FUEL);
            // Most grafts must lengthen the run, or dead code would take over.
            let is_kept = match run.outcome {
                Outcome::Value(_) => run.steps > steps || random.u8(..4) == 0,
                Outcome::Fault(_) => return grafted,
                _ => random.u8(..100) == 0,
            };
            if is_kept {
                (program, steps) = (grafted, run.steps);
            }
        }
        program
    }

    /// Puts a small term in place of a subterm, which moves to one of its leaves.
    fn graft(&self, grafts: &Programs, program: &Tree, random: &mut Rng) -> Option<Tree> {
        let Place { path, scope, tree } = random.choice(places(self.language, program))?;
        let mut graft = grafts.sample(random, &scope)?;
        let mut leaves = places(self.language, &graft);
        leaves.retain(|leaf| leaf.tree.is_leaf());
        for leaf in leaves.iter().filter(|leaf| leaf.tree.as_integer().is_some()) {
            graft = replace(&graft, &leaf.path, Tree::integer(random.i64(0..4)));
        }
        let graft = replace(&graft, &random.choice(leaves)?.path, tree);
        Some(replace(program, &path, graft)).filter(|grafted| self.language.accepts(grafted))
    }
}
