//! Planted bugs measure the checker: the default check must catch each, with a smallest witness.

use rhoj::check::{Check, Pair, Shard, Verdict};
use rhoj::engine::*;
use rhoj::reduction::{ControlContext::Hole, *};
use rhoj::syntax::{Language, Layout, Tree};
use rhoj::{Term, limits, render};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bug {
    None,
    SwappedOperands,
    NoDelimiter,
    CapturesContext,
    JumpKeepsContext,
    JumpKeepsDump,
    CallPushesNoDump,
    LeftToRight,
    DynamicScope,
}

/// `reduce` with one bug.
struct Planted {
    bug: Bug,
    about: About,
    sound: Builtin,
}

impl Planted {
    fn new(bug: Bug, in_lock_step: bool) -> Self {
        let sound = Builtin::new(Method::Reduce);
        let family = sound.about().family.filter(|_| in_lock_step);
        Self {
            bug,
            about: About { name: "planted".to_owned(), family, ..sound.about().clone() },
            sound,
        }
    }

    fn start(&self, program: &Tree) -> Steps {
        let closure = Term::from_tree(program).into();
        Steps {
            bug: self.bug,
            closure,
            contracted: None,
            caller: Substitution::initial(),
            waiting: Vec::new(),
        }
    }
}

impl Engine for Planted {
    fn about(&self) -> &About {
        &self.about
    }

    fn stepper(&self, program: &Tree) -> Option<Box<dyn Stepper + '_>> {
        Some(Box::new(self.start(program)))
    }

    fn run(&self, program: &Tree) -> Box<dyn Run + '_> {
        Box::new(Stepwise::new(self.start(program), &self.about))
    }

    fn rule_file(&self) -> Option<std::sync::Arc<rhoj::rules::Definition>> {
        self.sound.rule_file()
    }

    fn explain(&self, stuck: &[Tree]) -> Explanation {
        self.sound.explain(stuck)
    }

    fn frames(&self, contexts: &[Tree]) -> Vec<Tree> {
        self.sound.frames(contexts)
    }
}

struct Steps {
    bug: Bug,
    closure: Closure,
    contracted: Option<Decomposition>,
    /// The substitution of the last application, for dynamic scope.
    caller: Substitution,
    waiting: Vec<Closure>,
}

/// Decomposes left to right. The typed contexts have no frame for an operand that waits, so it waits
/// inside a value that no program makes: a function whose substitution is empty and whose body is
/// the operand's place in `waiting`.
fn operator_first(
    closure: Closure,
    context: ControlContext,
    dump: Dump,
    waiting: &mut Vec<Closure>,
) -> Decomposition {
    let is_value = |c: &Closure| matches!(decompose(c.clone()), Decomposition::Value(_));
    match closure {
        Closure::Application(parts) if !is_value(&parts.0) => {
            let place = Term::Literal(waiting.len() as i64);
            waiting.push(parts.1.clone());
            let marker = Value::Function(Default::default(), place.into(), Substitution::Empty);
            operator_first(parts.0.clone(), context.operator_of(marker), dump, waiting)
        }
        Closure::Application(parts) if !is_value(&parts.1) => {
            operator_first(parts.1.clone(), context.operand_of(parts.0.clone()), dump, waiting)
        }
        Closure::Delimited(inner) if !is_value(&inner) => {
            operator_first(inner.take(), Hole, dump.push(context), waiting)
        }
        _ => refocus(closure, context, dump),
    }
}

impl Stepper for Steps {
    fn step(&mut self) -> Result<usize, Outcome> {
        let found = match self.bug {
            Bug::LeftToRight => {
                operator_first(self.closure.clone(), Hole, Dump::Empty, &mut self.waiting)
            }
            _ => decompose(self.closure.clone()),
        };
        let Decomposition::Redex(redex, context, dump) = found.clone() else {
            return Err(Outcome::Value(Snapshot::Typed(found)));
        };
        let step = contract(redex.clone(), context.clone(), dump.clone());
        let mut step = step.map_err(|_| Outcome::Stuck(Snapshot::Typed(found.clone())))?;
        match (self.bug, step.rule, redex) {
            (
                Bug::SwappedOperands,
                Rule::BetaPC,
                Redex::Application(Value::ProgramClosure(_, f), v),
            ) => {
                step.contractum = Closure::application(v.into(), f.take().into());
            }
            (Bug::CapturesContext, Rule::J, _) => {
                step.contractum = Closure::StateAppender(dump.push(context))
            }
            (Bug::JumpKeepsContext, Rule::BetaPC, _) => step.context = context,
            (Bug::JumpKeepsDump, Rule::BetaPC, _) => step.dump = dump,
            (Bug::CallPushesNoDump, Rule::BetaFC, _) => (step.context, step.dump) = (context, dump),
            (Bug::DynamicScope, _, Redex::Propagation(.., s)) => self.caller = s,
            (Bug::DynamicScope, _, Redex::Application(Value::Function(x, t, _), v)) => {
                step.contractum = Closure::Term(t.take(), self.caller.clone().bind(x, v));
            }
            _ => {}
        }
        self.closure =
            rewrite(&plug(step.contractum, step.context, step.dump), &|part| match part {
                Closure::Delimited(inner) if self.bug == Bug::NoDelimiter => inner.take(),
                Closure::Term(Term::Lambda(_, body), Substitution::Empty)
                    if let Term::Literal(place) = *body =>
                {
                    self.waiting[place as usize].clone()
                }
                other => other,
            });
        self.contracted = Some(found);
        Ok(step.rule as usize)
    }

    fn contracted(&self) -> Option<Snapshot> {
        self.contracted.clone().map(Snapshot::Typed)
    }

    fn state(&self, converter: &mut Converter) -> State {
        State::new(["c"], vec![converter.closure(&self.closure)])
    }
}

/// A closure with `change` applied to each part, innermost first.
fn rewrite(closure: &Closure, change: &impl Fn(Closure) -> Closure) -> Closure {
    change(match closure {
        Closure::Delimited(inner) => Closure::Delimited(rewrite(inner, change).into()),
        Closure::Application(parts) => {
            Closure::application(rewrite(&parts.0, change), rewrite(&parts.1, change))
        }
        other => other.clone(),
    })
}

/// The default check of a planted bug against the machine: its witness, and its report.
fn check(
    bug: Bug,
    in_lock_step: bool,
    bounds: (Option<usize>, Option<u64>),
) -> (Option<(usize, String)>, String) {
    let (planted, machine) = (Planted::new(bug, in_lock_step), Builtin::new(Method::Machine));
    let pair = Pair::new([&planted, &machine], None, limits::TRACE_FUEL);
    let report = Check::new(&pair, Vec::new(), bounds, 0, Shard::WHOLE).unwrap().run(&|_| {});
    assert_eq!(
        report.verdict(),
        if bug == Bug::None { Verdict::Agree } else { Verdict::Disagree },
        "{bug:?}"
    );
    let witness = report
        .counterexample
        .as_ref()
        .map(|found| (found.size, Language::rhoj().show(&found.program)));
    (witness, render::check::text(&pair, &report, "rhoj check", Layout::width(100)))
}

/// Each bug, and the size of its smallest witness in lock step and by observation alone.
const BUGS: [(Bug, usize, usize); 8] = [
    (Bug::SwappedOperands, 5, 5),
    (Bug::NoDelimiter, 4, 8),
    (Bug::CapturesContext, 1, 5),
    (Bug::JumpKeepsContext, 7, 7),
    (Bug::JumpKeepsDump, 8, 8),
    (Bug::CallPushesNoDump, 4, 8),
    (Bug::LeftToRight, 3, 9),
    (Bug::DynamicScope, 7, 7),
];

#[test]
fn the_default_check_catches_each_bug() {
    for (bug, in_lock_step, by_observation) in BUGS {
        let sizes =
            [true, false].map(|in_lock_step| check(bug, in_lock_step, (None, None)).0.unwrap().0);
        assert_eq!(sizes, [in_lock_step, by_observation], "{bug:?}");
    }
}

#[test]
fn random_programs_alone_catch_each_bug_and_shrink_to_the_same_witness() {
    for (bug, ..) in BUGS {
        assert_eq!(
            check(bug, true, (None, Some(500))).0,
            check(bug, true, (None, None)).0,
            "{bug:?}"
        );
    }
}

#[test]
fn without_a_bug_there_is_no_witness() {
    assert_eq!(check(Bug::None, true, (Some(7), Some(100))).0, None);
}

#[test]
fn the_report_does_not_depend_on_the_threads() {
    let [one, many] = [1, 7].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| check(Bug::JumpKeepsDump, true, (None, None)).1)
    });
    assert_eq!(one, many);
    insta::assert_snapshot!(one);
}
