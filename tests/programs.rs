//! Every case and every example, on every built-in engine.

mod common;
use common::{ENGINES, answer, files, rhoj};

#[test]
fn each_case_gives_its_answer_by_its_rules() {
    for line in include_str!("data/cases.tsv").lines().skip(1) {
        let [what, program, expected, rules] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let rules: Vec<&str> = rules.split_whitespace().collect();
        let reference =
            rhoj(&["eval", "-e", program, "--with", "reduce", "--format", "json"]).json();
        assert_eq!(
            (answer(&reference).as_str(), &reference["steps"]),
            (expected, &rules.len().into()),
            "{what}"
        );
        for engine in ENGINES {
            let run =
                |command| rhoj(&[command, "-e", program, "--with", engine, "--format", "json"]);
            let (eval, mut trace) = (run("eval"), run("trace").records());
            assert_eq!(eval.json(), reference, "{what}, on {engine}");
            assert_eq!(eval.code, if expected == "stuck" { 3 } else { 0 }, "{what}, on {engine}");
            assert_eq!(trace.pop().as_ref(), Some(&reference), "{what}, on {engine}");
            trace.retain(|step| step["contraction"] != false);
            assert_eq!(
                trace.iter().map(|step| &step["rule"]).collect::<Vec<_>>(),
                rules,
                "{what}, on {engine}"
            );
        }
        let text = |engine| rhoj(&["trace", "-e", program, "--with", engine, "--contexts"]).stdout;
        assert_eq!(text("reduce"), text("refocus"), "{what}");
    }
}

#[test]
fn each_example_gives_what_it_expects() {
    for file in files("examples", "lam") {
        let text = std::fs::read_to_string(&file).unwrap();
        let expected = text.lines().find_map(|line| line.strip_prefix("# expect: ")).expect(&file);
        for engine in ENGINES {
            let record =
                rhoj(&["eval", &file, "--with", engine, "--format", "json", "--fuel", "10000"])
                    .json();
            assert_eq!(answer(&record), expected, "{file}, on {engine}");
        }
    }
}
