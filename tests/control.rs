//! The meta-language `control`, its two extensions, and the programs written in it.

mod common;
use common::{files, rhoj};
use std::path::Path;

/// The printed value, or else the outcome.
fn result(record: &serde_json::Value) -> &str {
    record["value"].as_str().or(record["outcome"].as_str()).unwrap()
}

/// Checks each program on the derived machine (`eval`) and by literal reduction (`trace`).
fn gives(calculus: &str, cases: &[(&str, &str)]) {
    for (program, expected) in cases {
        for command in ["eval", "trace"] {
            let record = rhoj(&[command, "-e", program, "--with", calculus, "--format", "json"]);
            assert_eq!(result(&record.json()), *expected, "{command} {program}, on {calculus}");
        }
    }
}

#[test]
fn data_is_built_and_taken_apart() {
    gives(
        "control",
        &[
            ("1 + 2 * 3 - 10", "-3"),
            ("((1 = 1, 1 = 2), (1 < 2, 2 < 2))", "((true, false), (true, false))"),
            ("if 2 < 1 then 0 0 else succ 4", "5"),
            ("let succ = λn. n - 1 in succ 4", "3"),
            ("letrec f = λn m. if n = 0 then m else f (n - 1) (n * m) in f 5 1", "120"),
            ("let (x, y) = (5, 3) in (y, inl (x - y))", "(3, inl 2)"),
            ("let x = 1 in let (x, y) = (2, x) in (x, y)", "(2, 1)"),
            ("case inl 1 of inl x → x + 10 | inr x → 0 0", "11"),
            ("case inr 1 of inl x -> 0 0 | inr x -> x + 20", "21"),
            ("if 0 then 1 else 2", "stuck"),
            ("true = true", "stuck"),
            ("let (x, y) = inl 0 in 0", "stuck"),
            ("case (0, 0) of inl x → 0 | inr x → 0", "stuck"),
        ],
    );
}

#[test]
fn four_operators_differ_in_what_they_keep() {
    gives(
        "control",
        &[
            // Whether the context stays when it is captured.
            ("100 + reset (10 + shift k in 1)", "101"),
            ("100 + reset (10 + capture k in 1)", "101"),
            ("100 + reset (10 + escape k in 1)", "111"),
            ("100 + reset (10 + callcc λk. 1)", "111"),
            // Whether the continuation returns to its caller.
            ("100 + reset (10 + shift k in 2 * k 1)", "122"),
            ("100 + reset (10 + capture k in 2 * k 1)", "111"),
            ("100 + reset (10 + escape k in 2 * k 1)", "111"),
            ("100 + reset (10 + callcc λk. 2 * k 1)", "111"),
            // A jump discards only as far as the nearest reset.
            ("10 + capture k in 2 * reset (3 * k 1)", "22"),
            ("10 + escape k in 2 * reset (3 * k 1)", "32"),
            // The body of shift is still delimited.
            ("100 + reset (10 + shift k in 2 * shift k in 1)", "101"),
        ],
    );
}

#[test]
fn level_two_reaches_through_level_one() {
    gives(
        "control",
        &[
            ("1000 + reset2 (100 + reset (10 + shift2 k in 1))", "1001"),
            ("1000 + reset2 (100 + reset (10 + capture2 k in 1))", "1001"),
            ("1000 + reset2 (100 + reset (10 + shift2 k in 2 * reset (k (k 1))))", "1442"),
            ("1000 + reset2 (100 + reset (10 + capture2 k in 2 * reset (k (k 1))))", "1111"),
            ("10 + capture2 k in 2 * reset2 (3 * k 1)", "22"),
            ("100 + reset2 (10 + shift k in 1)", "101"),
            ("100 + reset (10 + shift2 k in 1)", "1"),
            // A resumed context runs inside a reset2 of its own.
            ("(shift2 k in 1) + (shift2 k in 10 + k 0)", "11"),
        ],
    );
}

#[test]
fn operands_run_in_the_order_of_the_calculus() {
    for form in ["L R", "(L, R)", "L + R", "L - R", "L * R", "L = R", "L < R"] {
        let program = form.replace('L', "(shift k in 1)").replace('R', "(shift k in 2)");
        gives("control", &[(&program, "2")]);
        gives("control-left-to-right", &[(&program, "1")]);
    }
}

#[test]
fn control_resumes_every_kind_of_frame_in_order() {
    let contexts = [
        "(λx. x + 1) ((if □ = 2 then succ else 0) 5)",
        "(1, (□, 3))",
        "1 + (2 * (9 - ((□ - 1) * 3 + 4)))",
        "(1 < □, 5)",
        "if □ < 3 then 1 else 0",
        "inl (2 = □)",
        "let (x, y) = (case inr □ of inl x → 0 | inr x → (x, 7)) in y - x",
        "callcc (let x = □ in λk. x)",
    ];
    for context in contexts {
        let plugged = format!("inr ({})", context.replace('□', "2"));
        let expected = rhoj(&["eval", "-e", &plugged, "--with", "control"]).ok();
        let program = context.replace('□', "(control k in inr (k 2))");
        gives("control-prompt", &[(&program, expected.trim())]);
    }
}

#[test]
fn j_is_no_variable() {
    let run = rhoj(&["eval", "-e", "J succ 0", "--with", "control"]);
    assert_eq!(run.code, 2);
    assert!(run.stderr.contains("control has no `J`"), "{}", run.stderr);
}

#[test]
fn each_example_gives_what_it_expects() {
    for file in files("examples/control", "control") {
        let text = std::fs::read_to_string(&file).unwrap();
        let field = |name| text.lines().find_map(|line| line.strip_prefix(name));
        let calculi = field("# with: ")
            .map_or(vec!["control", "control-left-to-right"], |calculus| vec![calculus]);
        for calculus in calculi {
            let record = rhoj(&["eval", &file, "--with", calculus, "--format", "json"]).json();
            assert_eq!(Some(result(&record)), field("# expect: "), "{file}, on {calculus}");
        }
    }
}

/// The first word of an evaluator's name, which says what machine it comes from.
fn family(file: &str) -> &str {
    Path::new(file).file_name().unwrap().to_str().unwrap().split('-').next().unwrap()
}

fn check_evaluator(file: &str, arguments: &[&str]) -> serde_json::Value {
    let (machine, quote) = match family(file) {
        "lazy" => ("lazy-machine", "quote-lazy"),
        machine => (machine, "quote"),
    };
    let route = ["check", "--with", machine, "--via", quote, "--apply", file];
    rhoj(&[&route[..], &["--fuel", "200000", "--format", "json"], arguments].concat()).json()
}

#[test]
fn each_evaluator_agrees_with_its_machine_on_telling_programs() {
    let pure = [
        "(λtwice. twice twice succ 0) λf x. f (f x)",
        "(λx. (λf. (λx. f 0) 3) λ_. x) 1",
        "(λx. (λy. λz. y) x ((λx. x) 2)) 1",
        "(λsucc. succ 0) λx. 7",
        "(λx. 1) (0 0)",
        "succ succ",
        "λx. x",
    ];
    let jumps = [
        "J 0",
        "J succ 0",
        "(λ_. J 0 0) 0",
        "succ ((λx. succ (J succ x)) 5)",
        "(λ_. J (λx. 1) 0 (J (λx. 2) 0)) 0",
        "(λx2. succ (let x1 = 100 in J (λk. k) 0 x1)) 10",
        "(λk. succ (k λ_. 5)) ((λ_. J λx. x) 0)",
    ];
    let lazy = [
        "let x = 0 0 in 1",
        "let f = (λy z. y) 4 in let y = 1 in f 0 + y",
        "fix (λf n. n (λ_. f (λa b. b 0) + 1) λ_. 2) λa b. a 0",
        "succ + 1",
    ];
    for file in files("examples/evaluators", "control") {
        let more: &[&str] = match family(&file) {
            _ if file.ends_with("as-printed.control") => continue,
            "secd" | "burge" => &jumps,
            "lazy" => &lazy,
            "landin" => &[],
            _ => continue,
        };
        let folder = tempfile::tempdir().unwrap();
        for (index, program) in pure.iter().chain(more).enumerate() {
            std::fs::write(folder.path().join(format!("{index}.lam")), program).unwrap();
        }
        let report = check_evaluator(&file, &[folder.path().to_str().unwrap()]);
        assert_eq!(report["verdict"], "agree", "{file}: {report}");
        assert_eq!(report["programs"], pure.len() + more.len(), "{file}");
        assert_eq!(report["outcomes"]["fuel"], 0, "{file}");
    }
}

#[test]
fn the_printed_compositional_evaluator_is_stuck_on_j_0() {
    let file = "examples/evaluators/secd-compositional-as-printed.control";
    let report = check_evaluator(file, &["--size", "3"]);
    assert_eq!(
        (&report["verdict"], &report["counterexample"]),
        (&"disagree".into(), &"J 0".into())
    );
}
