//! Sorts, names, substitution and sugar, on calculi from outside the catalog.

use rhoj::engine::{Catalog, Converter, Engine, Outcome, evaluate, open};
use rhoj::rules::read;
use rhoj::syntax::{Scope, Source};
use std::sync::Arc;

fn engine(file: &str) -> Box<dyn Engine> {
    let definition = read(Source::new("file", file).unwrap(), &Catalog);
    open(&Arc::new(definition.unwrap_or_else(|error| panic!("{error}")))).unwrap()
}

fn describe(engine: &dyn Engine, outcome: Outcome) -> String {
    match outcome {
        Outcome::Value(value) => {
            let (value, about) = (value.focus(&mut Converter::default()), engine.about());
            rhoj::syntax::print(&value, &about.notations, rhoj::syntax::Layout::FLAT).text
        }
        Outcome::Stuck(_) => "stuck".to_owned(),
        Outcome::Fault(fault) => fault.error().title().to_owned(),
        other => panic!("{other:?}"),
    }
}

/// The literal steps and the tuned run must both end as expected.
#[track_caller]
fn assert_runs(file: &str, cases: &[(&str, &str)]) {
    let engine = engine(file);
    for (text, expected) in cases {
        let program =
            engine.about().language.read(&Source::new("test", text).unwrap(), Scope::CLOSED);
        let program = program.unwrap_or_else(|error| panic!("{error}"));
        let mut stepper = engine.stepper(&program).unwrap();
        let literal = (0..1_000).find_map(|_| stepper.step().err()).unwrap();
        for outcome in [literal, evaluate(&*engine, &program, 1_000).outcome] {
            assert_eq!(describe(&*engine, outcome), *expected, "{text}");
        }
    }
}

#[test]
fn a_continuation_variable_does_not_shadow_a_term_variable() {
    let file = "calculus throws
syntax
  n : integer
  x : name
  j : name
  t ::= n | x | λx. t {binds x in t} | t t | catch j in t {binds j in t} | throw j t
  v ::= n | λx. t
contexts C ::= □ | C[□ t] | C[v □] | C[throw j □]
start t ↦ t
rules
  (Beta)   (λx. t) v              →  t{x ↦ v}
  (Caught) catch j in throw j t   →  t  where j ∉ fv(t)
  (Unused) catch j in t           →  t  where j ∉ fv(t)
";
    assert_runs(
        file,
        &[
            ("(λa. catch a in a) 4", "4"),
            ("(λa. catch a in throw a a) 5", "5"),
            ("catch a in throw a (throw a 1)", "stuck"),
        ],
    );
}

#[test]
fn several_names_are_replaced_at_once() {
    let file = "calculus swaps
syntax
  x : name
  t ::= x | λx. t {binds x in t} | (t, t) | swap x x t
  v ::= x | λx. t | (v, v)
contexts C ::= □ | C[(□, t)] | C[(v, □)]
predefined a, b, …
start t ↦ t
rules (Swap) swap x0 x1 t → t{x0 ↦ x1, x1 ↦ x0}
";
    assert_runs(file, &[("swap a b (a, b)", "(b, a)"), ("swap a b (λa. (a, b))", "λa1. (a1, a)")]);
}

#[test]
fn equality_is_up_to_the_names_of_binders() {
    let file = "calculus compares extends lambda-v
syntax
  t ::= … | alike t t | both t t
  c ::= … | alike c c | both c c
rules
  (Yes)  alike c c                →  1
  (No)   alike c0 c1              →  0  {otherwise}
  (Both) both (λx. c0) (λx. c1)   →  (λx. c0 c1) (λx. 9)
";
    assert_runs(
        file,
        &[
            ("alike (λa. λb. a b) (λb. λa. b a)", "1"),
            ("alike (λa. λb. a) (λa. λa. a)", "0"),
            ("both (λa. a) (λb. b)", "9"),
        ],
    );
}

#[test]
fn sugar_neither_captures_nor_is_captured() {
    let file = "calculus sweet extends lambda-v
sugar
  t0; t1        ≡ (λx. t1) t0 {right 1}
  first t0 t1   ≡ (λx. t1; x) t0
  next t        ≡ succ t
";
    assert_runs(
        file,
        &[
            ("let x = 3 in 0; x", "3"),
            ("first 1 2", "1"),
            ("first (first 1 2) (first 3 4)", "1"),
            ("(λsucc. next succ) 5", "6"),
        ],
    );
}

#[test]
fn a_step_out_of_the_grammar_names_its_rule() {
    let file = "calculus quotes
syntax
  n : integer
  x : name
  t ::= n | x | λx. t {binds x in t} | t t | \"address\" x
  v ::= n | λx. t
contexts C ::= □ | C[□ t] | C[v □]
start t ↦ t
rules (Call) (λx. t) v → t{x ↦ v}
";
    let error = "Call leaves the grammar: a substitution makes `address 1`, which is no `t`";
    assert_runs(file, &[("(λa. a) 1", "1"), ("(λa. address a) 1", error)]);
}

#[test]
fn a_map_has_the_sorts_of_its_entries() {
    let file = "calculus boxes
syntax
  n : integer
  σ : n ↦ n
  ρ : n ↦ t
  t ::= n | box t | open t | \"idle\"
  c ::= t | v | open c
  v ::= n | boxed(ρ)
contexts C ::= □ | C[open □]
start t ↦ t
rules
  (Box)  box t          →  boxed(∅{0 ↦ t})
  (Open) open boxed(σ)  →  σ{0}
";
    assert_runs(file, &[("open (box 3)", "3"), ("open (box idle)", "stuck")]);
}

#[test]
fn an_overlap_that_only_a_large_term_meets_is_an_error_in_every_run() {
    let file = "calculus late extends lambda-v
rules (Square) SUCC n → 0 where {n * n} = 961
";
    assert_runs(
        file,
        &[("succ 30", "31"), ("succ 31", "BetaSucc and Square both match `SUCC 31`")],
    );
}
