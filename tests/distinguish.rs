//! `rhoj distinguish`, and the contexts that it tries.

mod common;
use common::{answer, piped, rhoj, with_files};
use rhoj::check::Programs;
use rhoj::engine::Catalog;
use rhoj::syntax::{Form, Language, Name, Tree};
use serde_json::{Value, json};
use std::collections::HashSet;

const CALL: &str = "J (λk. k) 0 100";
const LET: &str = "let x = 100 in J (λk. k) 0 x";
const LOOP: &str = "(λx. x x) (λx. x x)";

/// The record of a search, whose exit code must fit it.
fn search(left: &str, right: &str, options: &[&str]) -> Value {
    let run =
        rhoj(&[&["distinguish", "-e", left, "-e", right, "--format", "json"], options].concat());
    assert_eq!(run.code, i32::from(!run.json()["context"].is_null()), "{}", run.all());
    run.json()
}

/// Contexts are exactly the programs that use one more predefined variable once.
#[test]
fn every_context_comes_once_and_smallest_first() {
    let control = Catalog::definition("control").unwrap().language().unwrap();
    for (language, size) in [(Language::rhoj(), 7), (&control, 4)] {
        let hole = Tree::name(Name::new("hole"));
        let mut open = language.clone();
        open.predefined.extend(hole.as_name());
        let programs = Programs::new(&open, size);
        let programs = (0..programs.total().unwrap()).map(|rank| programs.get(rank));
        let expected: HashSet<String> = programs
            .filter(|program| program.subtrees().filter(|part| **part == hole).count() == 1)
            .map(|program| language.show(&program))
            .collect();

        fn fill(tree: &Tree, hole: &Tree) -> Tree {
            if tree.form() == Form::HOLE {
                hole.clone()
            } else {
                tree.map_parts(|part| fill(part, hole))
            }
        }
        let contexts = Programs::over(language, size, &[0], Some(language.sort.into()));
        let found: Vec<Tree> =
            (0..contexts.total().unwrap()).map(|rank| fill(&contexts.get(rank), &hole)).collect();
        assert!(found.is_sorted_by_key(|context| language.size(context)));
        assert_eq!(found.len(), expected.len());
        assert_eq!(
            found.iter().map(|context| language.show(context)).collect::<HashSet<_>>(),
            expected
        );
    }
}

#[test]
fn j_observes_a_let_on_every_engine_that_has_it() {
    for engine in common::ENGINES.into_iter().chain(["rhoj", "secd", "stackless"]) {
        let record = search(CALL, LET, &["--with", engine]);
        assert_eq!(record["context"], "succ □", "{engine}");
        assert_eq!(record["results"], json!(["0", "1"]));
    }
}

#[test]
fn the_printed_commands_give_the_printed_results() {
    for (left, right, engine, results) in [
        ("λx′ y. x′", "λx' y. y", "lambda-v", ["0", "function"]),
        ("0 0", "0", "refocus", ["stuck", "0"]),
        ("shift k in 0", "0", "rhoj-shift", ["0", "1"]),
        ("λx. if x = 100 then 1 else 0", "λx. 0 * x", "rhoj-arith", ["1", "0"]),
    ] {
        let record = search(left, right, &["--with", engine]);
        assert_eq!(record["results"], json!(results), "{record}");
        for (command, result) in record["reproduce"].as_array().unwrap().iter().zip(results) {
            let words = shlex::split(command.as_str().unwrap()).unwrap();
            let words: Vec<&str> = words[1..].iter().map(String::as_str).collect();
            assert_eq!(answer(&rhoj(&[&words[..], &["--format", "json"]].concat()).json()), result);
        }
    }
}

#[test]
fn no_context_rebinds_a_predefined_name() {
    // `(λsucc. □) 0` has 4 nodes, and would tell these apart.
    let record = search("succ 0", "1", &["--size", "7"]);
    assert_eq!((&record["context"], &record["size"]), (&Value::Null, &json!(7)));
}

#[test]
fn fuel_and_limits_distinguish_nothing() {
    let record = search(LOOP, "0", &["--size", "3"]);
    assert_eq!(record["context"], Value::Null);
    // Every context but `λx. □` and `λx. λy. □` runs its hole.
    assert_eq!((&record["contexts"], &record["one_sided"]), (&json!(9), &json!(7)));
    assert_eq!(record["outcomes"], json!({"value": 2, "stuck": 0, "fuel": 7, "limit": 0}));

    let record = search("succ 9223372036854775807", "0", &["--size", "1"]);
    assert_eq!((&record["context"], &record["outcomes"]["limit"]), (&Value::Null, &json!(1)));

    assert_eq!(search("succ 0", "0", &["--size", "2", "--fuel", "1"])["context"], Value::Null);
    assert_eq!(search("succ 0", "0", &["--size", "2", "--fuel", "3"])["context"], "□");
}

#[test]
fn a_search_without_a_size_stops_sooner_if_runs_are_long() {
    let record = search(LOOP, LOOP, &["--fuel", "3000000"]);
    assert_eq!((&record["context"], &record["size"]), (&Value::Null, &json!(4)));
}

#[test]
fn the_report_does_not_depend_on_the_threads() {
    for (left, right) in [("λf x y. f x", "λf x y. f y"), ("λx. x", "λy. y")] {
        let [one, many] = ["1", "7"].map(|jobs| search(left, right, &["--size", "8", "-j", jobs]));
        assert!(one["contexts"].as_u64() > Some(200), "several batches: {one}");
        assert_eq!(one, many);
    }
}

#[test]
fn programs_keep_their_order_however_they_are_given() {
    let json = ["distinguish", "--format", "json"];
    let file = |given: &[&str]| with_files(&[("one.lam", "1")], &[&json, given].concat());
    let input = |given: &[&str]| piped(&[&json, given].concat(), "1");
    for run in [file(&["one.lam", "-e", "2"]), input(&["-", "-e", "2"])] {
        assert_eq!(run.json()["results"], json!(["1", "2"]));
    }
    for run in [file(&["-e", "2", "one.lam"]), input(&["-e", "2", "-"])] {
        assert_eq!(run.json()["results"], json!(["2", "1"]));
    }
}

#[test]
fn a_rule_file_brings_its_own_contexts() {
    let rules = "calculus probe extends lambda-v\nsyntax\n  t ::= … | primitive t\n  \
                 c ::= … | primitive c\nrules\n  (Yes) primitive SUCC → 1\n  (No) primitive (λx. c) → 0";
    let terms = ["-e", "succ", "-e", "λx. succ x"];
    let arguments =
        [&["distinguish", "--with", "probe.calc", "--format", "json"][..], &terms].concat();
    let record = with_files(&[("probe.calc", rules)], &arguments).json();
    assert_eq!(
        (&record["context"], &record["results"]),
        (&json!("primitive □"), &json!(["1", "0"]))
    );
}

#[test]
fn bad_input_names_its_cause() {
    for (arguments, cause) in [
        (&["-e", "0"][..], "two programs, not 1"),
        (&["-e", "0", "-e", "0", "-"], "two programs, not 3"),
        (&["-", "-"], "only one of the programs"),
        (&["-e", "0", "-e", "f 0"], "a context binds no variable"),
        (&["-e", "0", "missing.lam"], "cannot read missing.lam"),
        (&["-e", "J", "-e", "0", "--with", "lambda-v"], "has no `J`"),
        (&["-e", "0", "-e", "0", "--size", "60"], "limit of 2⁶⁴"),
    ] {
        let run = rhoj(&[&["distinguish"], arguments].concat());
        assert!(
            run.code == 2 && run.stdout.is_empty() && run.stderr.contains(cause),
            "{}",
            run.all()
        );
    }
}
