//! The proofs of Propositions 4 and 5, carried out: each evaluator is CPS-transformed, and compared
//! with the one that the paper prints in CPS.

mod common;
use common::piped;
use rhoj::check::{Generator, Programs};
use rhoj::engine::{self, Catalog, Converter, Outcome, evaluate};
use rhoj::rules::Translation;
use rhoj::syntax::{Form, Scope, Source, Tree, View};
use std::sync::Arc;

const FUEL: u64 = 200_000;

/// An evaluator whose result is its whole value, where the file gives only an integer.
fn evaluator(name: &str) -> String {
    let read =
        |name| std::fs::read_to_string(format!("examples/evaluators/{name}.control")).unwrap();
    let own = read(name).replace("# include: prelude.control", "");
    format!("{}\nlet answer = λv. v in\n{own}", read("prelude"))
}

/// The evaluator in CPS, with its first continuation supplied.
fn transformed(evaluator: &str, via: &str) -> String {
    let output = piped(&["translate", "-", "--via", via], evaluator).ok();
    format!("λt. ({output}) t λv. v")
}

/// The integers of a value and the constructors around them, with `_` for each function.
fn data(value: &Tree, constructors: &[Form]) -> String {
    match (value.view(), constructors.iter().position(|form| *form == value.form())) {
        (View::Integer(n), _) => n.to_string(),
        (View::Node(_, parts), Some(tag)) => {
            format!(
                "{tag}({})",
                Vec::from_iter(parts.iter().map(|it| data(it, constructors))).join(", ")
            )
        }
        _ => "_".into(),
    }
}

/// The value of each small or random program of λρ̂J, or `None` where it is stuck.
fn values(evaluator: &str) -> Vec<Option<String>> {
    let open = |name| Arc::new(Catalog::definition(name).unwrap());
    let (control, secd) = (engine::open(&open("control")).unwrap(), open("secd"));
    let quote = Translation::new(&open("quote"), false).unwrap();
    let quote = quote.given_to(&Source::new("evaluator", evaluator).unwrap()).unwrap();
    let constructors = ["(0, 0)", "inl 0", "inr 0"].map(|text| {
        quote.target.read(&Source::new("data", text).unwrap(), Scope::CLOSED).unwrap().form()
    });
    let small = Programs::new(&quote.source, 5);
    let small = (0..small.total().unwrap()).map(|rank| small.get(rank));
    let machine = engine::open(&secd).unwrap();
    let generator = Generator::new(&quote.source, &secd, &[]).unwrap();
    let ends = |program: &Tree| !matches!(evaluate(&*machine, program, 100).outcome, Outcome::Fuel);
    let programs = small.chain(generator.programs(0, 60)).filter(ends);
    let value = |program| match evaluate(&*control, &quote.apply(&program).ok().unwrap(), FUEL)
        .outcome
    {
        Outcome::Value(value) => Some(data(&value.focus(&mut Converter::default()), &constructors)),
        Outcome::Stuck(_) => None,
        other => panic!("{other:?}"),
    };
    programs.map(value).collect()
}

#[test]
fn proposition_4_the_dumpless_evaluator_in_cps_is_the_stackless_one() {
    let derived = transformed(&evaluator("secd-dumpless"), "cps-extended");
    assert!(!derived.contains("shift") && !derived.contains("reset"));
    assert_eq!(values(&derived), values(&evaluator("secd-stackless")));
}

#[test]
fn proposition_5_the_direct_evaluator_in_cps_is_the_dumpless_one() {
    let once = transformed(&evaluator("secd-direct"), "cps-hierarchy");
    assert!(once.contains("shift") && !once.contains("shift2"));
    assert_eq!(values(&once), values(&evaluator("secd-dumpless")));
    assert_eq!(values(&transformed(&once, "cps-extended")), values(&evaluator("secd-stackless")));
}

#[test]
fn another_j_or_another_closure_gives_other_values() {
    assert_ne!(values(&evaluator("burge-higher-order")), values(&evaluator("secd-stackless")));
    let changed =
        evaluator("secd-direct").replace("(λx t. FUNCLO e x t)", "(λx t. FUNCLO empty x t)");
    assert_ne!(values(&changed), values(&evaluator("secd-direct")));
}
