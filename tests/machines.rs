//! What sets each machine apart, and what all of them share. `tests/claims.rs` compares them.

mod common;
use common::{answer, piped, rhoj};
use rayon::prelude::*;
use serde_json::Value;

const WITH_J: [&str; 5] = ["stackless", "secd", "secd-disentangled", "burge", "burge-disentangled"];
const BY_VALUE: [&str; 13] = [
    "lambda-v",
    "cek",
    "cek-callee-save",
    "cek-stack",
    "landin",
    "landin-left-to-right",
    "landin-tail-recursive",
    "landin-compiled",
    "sec",
    "ec",
    "scd",
    "sc",
    "c",
];
const LAZY: [&str; 5] = ["lambda-n", "landin-by-name", "landin-by-need", "lazy", "lazy-machine"];
const OMEGA: &str = "(λx. x x) (λx. x x)";

fn every_engine() -> impl Iterator<Item = &'static str> {
    WITH_J.into_iter().chain(BY_VALUE).chain(LAZY)
}

fn eval(engine: &str, program: &str, fuel: &str) -> String {
    let arguments = ["eval", "-", "--with", engine, "--fuel", fuel, "--format", "json"];
    answer(&piped(&arguments, program).json())
}

/// The records of the first 200 transitions.
fn steps(engine: &str, program: &str) -> Vec<Value> {
    let arguments = ["trace", "-e", program, "--with", engine, "--fuel", "200", "--format", "json"];
    let mut records = rhoj(&arguments).records();
    records.pop();
    records
}

fn rules(engine: &str, program: &str) -> Vec<String> {
    steps(engine, program).iter().map(|step| step["rule"].as_str().unwrap().to_owned()).collect()
}

fn uses(engine: &str, program: &str, rule: &str) -> usize {
    rules(engine, program).iter().filter(|used| *used == rule).count()
}

#[test]
fn a_jump_takes_a_third_transition_on_the_disentangled_burge_machine() {
    let from_the_jump = |engine| {
        let rules = rules(engine, "(λx. J succ x) 0").join(" ");
        rules.split_once("BetaSA ").unwrap().1.to_owned()
    };
    assert_eq!(from_the_jump("burge"), "BetaPC BetaSucc Halt");
    // Throw lands in run_a, so the call after it needs no Apply, and the whole run is still 2 for 1.
    assert_eq!(from_the_jump("burge-disentangled"), "Apply BetaPC Throw BetaSucc Done Halt");
}

#[test]
fn outside_every_lambda_burge_has_j_but_no_jump() {
    for engine in ["burge", "burge-disentangled"] {
        let answers = ["J", "J succ", "J succ 0"].map(|program| eval(engine, program, "100"));
        assert_eq!(answers, ["function", "function", "stuck"], "{engine}");
    }
}

#[test]
fn the_tail_recursive_dump_stays_bounded_in_a_loop() {
    // Each dump gets a name when it first appears.
    let dumps = |engine| {
        let steps = steps(engine, &format!("succ ({OMEGA})"));
        let names = steps.iter().filter_map(|step| step["names"].as_object()).flatten();
        names.filter(|(name, _)| name.starts_with('D')).count()
    };
    assert_eq!(dumps("landin-tail-recursive"), 1);
    assert!(dumps("landin") > 40);
}

#[test]
fn by_need_evaluates_an_argument_once() {
    let twice = "(λf. f (f 0)) ((λu. λy. y) 0)";
    let calls = ["landin", "landin-by-need", "landin-by-name"].map(|on| uses(on, twice, "BetaFC"));
    assert_eq!(calls, [4, 4, 5]);
    let doubling = format!("let f = λx. x in {}f 7", "let f = f f in ".repeat(40));
    assert_eq!(eval("landin-by-need", &doubling, "10000"), "7");
    assert_eq!(eval("landin-by-name", &doubling, "10000"), "fuel");
}

#[test]
fn only_the_lazy_engines_skip_an_unused_divergent_argument() {
    for engine in every_engine() {
        let expected = if LAZY.contains(&engine) { "1" } else { "fuel" };
        assert_eq!(eval(engine, &format!("(λx. 1) ({OMEGA})"), "1000"), expected, "{engine}");
    }
}

#[test]
fn let_is_strict_only_in_the_lazy_language() {
    for engine in LAZY {
        let expected = if engine.starts_with("lazy") { "stuck" } else { "1" };
        assert_eq!(eval(engine, "let x = 0 0 in 1", "100"), expected, "{engine}");
    }
}

#[test]
fn the_orders_of_evaluation_differ() {
    assert_eq!(rules("landin", "succ 0")[..3], ["Prop", "Literal", "Var"]);
    assert_eq!(rules("landin-left-to-right", "succ 0")[..3], ["Prop", "Var", "Literal"]);
    for engine in WITH_J.into_iter().chain(BY_VALUE) {
        let operator_first =
            engine.starts_with("cek") || ["lambda-v", "landin-left-to-right"].contains(&engine);
        let expected = if operator_first { "stuck" } else { "fuel" };
        assert_eq!(eval(engine, &format!("(0 0) ({OMEGA})"), "1000"), expected, "{engine}");
    }
}

#[test]
fn compiled_code_runs_as_its_term_does_but_for_prop() {
    let program = "(λf. f (f 0)) (λx. succ x)";
    let mut interpreted = rules("landin", program);
    interpreted.retain(|rule| rule != "Prop");
    assert_eq!(rules("landin-compiled", program), interpreted);
}

#[test]
fn the_letters_of_a_name_are_the_components() {
    for engine in ["secd", "sec", "ec", "scd", "sc", "c"] {
        let start = rhoj(&["trace", "-e", "0", "--with", engine, "--steps", "0..0"]).ok();
        let labels = start.lines().filter_map(|line| Some(line.split_once(" = ")?.0.trim()));
        let letters: String = labels.filter(|label| label.len() == 1).collect();
        assert_eq!(letters, engine.to_uppercase());
    }
}

#[test]
fn succ_is_a_value_and_can_be_shadowed() {
    let program = "let next = succ in let succ = λx. next (next x) in succ 5";
    for engine in every_engine() {
        assert_eq!(eval(engine, program, "1000"), "7", "{engine}");
    }
}

#[test]
fn an_engine_without_j_says_so() {
    for engine in BY_VALUE.into_iter().chain(LAZY) {
        let run = rhoj(&["eval", "-e", "λx. J x", "--with", engine]);
        assert!(run.code == 2 && run.stderr.contains(&format!("{engine} has no `J`")), "{run:?}");
    }
}

#[test]
fn every_engine_holds_the_limits() {
    let nested = format!("{}0{}", "succ (".repeat(10_000), ")".repeat(10_000));
    let lambdas = format!("{}0", "λx. ".repeat(10_000));
    let arguments = format!("(λi. {}7) (λx. x)", "i ".repeat(100_000));
    let recursion = "(λx. succ (x x)) (λx. succ (x x))";
    every_engine().collect::<Vec<_>>().into_par_iter().for_each(|engine| {
        assert_eq!(eval(engine, &nested, "1000000"), "10000", "{engine}");
        assert_eq!(eval(engine, &lambdas, "10"), "function", "{engine}");
        assert_eq!(eval(engine, &arguments, "10000000"), "7", "{engine}");
        assert_eq!(eval(engine, recursion, "100000"), "fuel", "{engine}");
        let run = rhoj(&["eval", "-e", "succ 9223372036854775807", "--with", engine]);
        assert!(run.code == 2 && run.stderr.contains("integer overflow"), "{run:?}");
    });
}

#[test]
fn a_trace_fits_in_100_columns() {
    let program = "let twice = λf x. f (f x) in let add2 = twice succ in twice (twice add2) 0";
    for engine in every_engine() {
        let trace = rhoj(&["trace", "-e", program, "--with", engine]).ok();
        assert_eq!(trace.lines().find(|line| line.chars().count() > 100), None, "{engine}");
    }
}

#[test]
fn a_trace_names_the_components() {
    let trace = rhoj(&["trace", "examples/06-early-return.lam", "--with", "secd"]);
    insta::assert_snapshot!("secd", trace.all());
}
