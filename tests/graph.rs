//! Every reduction of a program, and the other commands where there is a choice.

mod common;
use common::{Run, rhoj, with_files};
use serde_json::{Value, json};

const BETA: &str = "examples/calculi/full-beta.calc";
const THREADS: &str = "examples/calculi/threads.calc";
const AMB: &str = "calculus amb extends lambda-v
nondeterministic
syntax
  t ::= … | amb t t
  c ::= … | amb c c
rules
  (Left)  amb c0 c1 → c0
  (Right) amb c0 c1 → c1";

fn graph(engine: &str, program: &str) -> Value {
    rhoj(&["graph", "--with", engine, "-e", program, "--format", "json", "--fuel", "500"]).json()
}

fn amb(arguments: &[&str]) -> Run {
    let biased = "calculus biased extends amb.calc\nrules (Right) amb c0 c1 → c0";
    with_files(&[("amb.calc", AMB), ("biased.calc", biased)], arguments)
}

#[test]
fn states_are_equal_up_to_renaming() {
    assert_eq!(graph(BETA, "(λx. x) ((λy. y) λz. z)")["states"], 3);
    // Each thread makes a cell, in either order.
    assert_eq!(graph(THREADS, "ref 1 ‖ ref 2")["states"], 5);
    // One cell is not two.
    assert_eq!(
        graph(THREADS, "let a = ref 0 in let b = ref 0 in (a := 1 ‖ a := 2 ‖ b := 3); !a")["results"],
        json!(["1", "2"])
    );
}

#[test]
fn a_loop_is_told_from_a_long_run() {
    assert_eq!(graph("lambda-v", "(λx. x x) λx. x x")["cyclic"], true);
    let endless = graph(BETA, "(λx. x x x) λx. x x x");
    assert_eq!((&endless["cyclic"], &endless["complete"]), (&Value::Null, &json!(false)));
    assert_eq!(
        rhoj(&["graph", "--with", BETA, "-e", "(λx. x x x) λx. x x x", "--fuel", "9"]).code,
        4
    );
    for engine in ["rhoj", "fast", "stackless", "secd"] {
        let path = graph(engine, "succ (J succ 0)");
        assert_eq!((&path["results"], &path["cyclic"]), (&json!(["1"]), &json!(false)));
    }
}

#[test]
fn trace_follows_the_way_that_the_graph_gives() {
    let program = "let r = ref 0 in (r := !r + 1 ‖ r := !r + 2); !r";
    let all = graph(THREADS, program);
    assert_eq!(all["results"], json!(["1", "2", "3"]));
    for (result, way) in
        all["results"].as_array().unwrap().iter().zip(all["ways"].as_array().unwrap())
    {
        let choices = way["choices"].to_string().replace(['[', ']'], "");
        let trace = rhoj(&[
            "trace",
            "--with",
            THREADS,
            "-e",
            program,
            "--choices",
            &choices,
            "--format",
            "json",
        ]);
        assert_eq!(&trace.json()["value"], result);
    }
}

#[test]
fn eval_prints_every_result_and_warns_of_the_rest() {
    let run = amb(&["eval", "--with", "amb.calc", "-e", "amb 1 (amb (0 0) 2)"]);
    assert_eq!((run.code, &*run.stdout, run.stderr.contains("get stuck")), (0, "1\n2\n", true));
    assert_eq!(amb(&["eval", "--with", "amb.calc", "-e", "amb (0 0) (1 1)"]).code, 3);
}

#[test]
fn check_compares_sets_of_results() {
    let check = |engines: &[&str]| {
        amb(&[&["check", "--size", "5", "--format", "json"], engines].concat()).json()
    };
    assert_eq!(check(&["--with", "amb.calc"])["counterexample"], "amb 0 succ");
    assert_eq!(check(&["--with", "biased.calc"])["verdict"], "agree");
    assert_eq!(
        check(&["--with", "biased.calc", "--against", "amb.calc"])["counterexample"],
        "amb 0 succ"
    );
    let machine = amb(&["derive", "amb.calc"]).ok();
    let files = [("amb.calc", AMB), ("m.calc", &machine)];
    with_files(&files, &["check", "--with", "amb.calc", "--against", "m.calc", "--size", "6"]).ok();
    assert!(rhoj(&["derive", BETA]).stderr.contains("to go into"));
}

#[test]
fn the_prompt_takes_the_choice_that_is_picked() {
    let run = common::piped(&["repl", "--with", THREADS], ":step 1 + 1 ‖ 2 + 2\n:pick 2\n");
    assert!(
        run.stdout.contains("1 + 1 ‖ 4") && run.stdout.ends_with("2 ‖ 4\n           σ = ∅\n"),
        "{}",
        run.all()
    );
}

#[test]
fn pictures_keep_text_as_text() {
    let picture = |format| {
        rhoj(&[
            "graph",
            "tests/data/hostile.lam",
            "--with",
            "tests/data/hostile.calc",
            "--format",
            format,
        ])
        .stdout
    };
    assert_eq!(picture("html").matches("</script").count(), 2);
    for line in picture("dot").lines().filter(|line| line.contains("label")) {
        assert_eq!(line.replace("\\\\", "").replace("\\\"", "").matches('"').count(), 2, "{line}");
    }
}
