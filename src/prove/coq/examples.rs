//! Programs that run inside Coq, to what rhoj's own interpreter gives.

use super::{Writer, names};
use crate::check::Generator;
use crate::rules::{Calculus, End};
use crate::syntax::{Form, Pattern, Tree, View};
use std::sync::Arc;

/// How many programs are looked at and shown, and the most steps and nodes that one may have.
const CANDIDATES: u64 = 400;
const SHOWN: usize = 4;
const STEPS: usize = 25;
const NODES: usize = 20;

/// A tree without maps, locations or made-up names.
fn ground(tree: &Tree) -> Option<Pattern> {
    match tree.view() {
        View::Integer(n) => Some(Pattern::Integer(n)),
        View::Name(name) => name.is_written().then_some(Pattern::Name(name)),
        View::Node(form, children) => {
            Some(Pattern::Node(form, children.iter().map(ground).collect::<Option<_>>()?))
        }
        View::Location(_) | View::Map(_) => None,
    }
}

impl Writer<'_> {
    /// A few programs that use many rules between them, each with its rules and its value.
    fn runs(&self) -> Option<Vec<(Pattern, Vec<usize>, Pattern)>> {
        let file = Arc::new(self.proof.joint.first.clone());
        let calculus = Calculus::new(&file).ok()?;
        let run = |program: Tree| {
            let program = Some(calculus.language.import(&program))
                .filter(|tree| tree.subtrees().count() <= NODES)?;
            let (mut reduction, mut rules) = (calculus.start(&program), Vec::new());
            loop {
                match reduction.step() {
                    Ok(rule) if rules.len() < STEPS => rules.push(rule),
                    Err(End::Value(result)) if result[0].subtrees().nth(2 * NODES).is_none() => {
                        return Some((ground(&program)?, rules, ground(&result[0])?));
                    }
                    _ => return None,
                }
            }
        };
        let generator = Generator::new(&calculus.language, &file, &[])?;
        let mut all: Vec<_> = generator.programs(0, CANDIDATES).filter_map(run).collect();
        let mut unused: Vec<usize> = (0..file.rules.len()).collect();
        let best = std::iter::from_fn(|| {
            let merit = |at: &usize| {
                (
                    unused.iter().filter(|rule| all[*at].1.contains(rule)).count(),
                    all[*at].2.form() == Some(Form::INTEGER),
                )
            };
            let best = all.swap_remove((0..all.len()).max_by_key(merit)?);
            unused.retain(|rule| !best.1.contains(rule));
            Some(best)
        });
        Some(best.take(SHOWN).collect())
    }

    pub fn examples(&self) -> String {
        if crate::rules::has_substitution(&self.proof.joint.first) {
            return "(** No program runs here, since substitution is not defined. *)\n".to_owned();
        }
        let calculus = &self.proof.joint.first;
        let examples = self.runs().into_iter().flatten().zip(1..).map(|((program, rules, value), number)| {
            let rules: Vec<String> = rules.iter().map(|rule| names::string(&calculus.rules[*rule].name)).collect();
            let rest = " _".repeat(calculus.state.len() + usize::from(self.has_counter));
            format!(
                "\n(** {} *)\nExample example_{number} : exists w,\n  (reaches reduction (calculus_start {})\n     [{}] w /\\ value w) /\\\n  let '(Whole v{rest}) := w in v = {}.\nProof. runs. Qed.\n",
                names::comment(&calculus.show(&program)),
                self.term(&program),
                rules.join("; "),
                self.term(&value),
            )
        });
        include_str!("examples.v").to_owned() + &examples.collect::<String>()
    }
}
