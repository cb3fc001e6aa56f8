//! `translate`, and the simulations of J.

mod common;
use common::{answer, piped, rhoj, with_files};

fn simulations() -> Vec<String> {
    let stem = |path: &String| {
        std::path::Path::new(path).file_stem().unwrap().to_str().unwrap().to_owned()
    };
    let names = common::files("calculus/simulations", "calc");
    names.iter().map(stem).filter(|name| !name.contains("escape")).collect()
}

fn translate(via: &str, program: &str) -> String {
    piped(&["translate", "--via", via, "-"], program).ok()
}

fn eval(engine: &str, program: &str) -> String {
    answer(&piped(&["eval", "--with", engine, "--format", "json", "-"], program).json())
}

#[test]
fn the_printed_output_of_each_simulation_runs_whatever_names_the_program_uses() {
    let cases = [
        ("succ ((λx. succ (J succ x)) 5)", "7"),
        (
            "(λc. λd. λk. λx′. λj. λp. succ (J c (d (k (x′ (j p)))))) succ succ succ succ succ 0",
            "5",
        ),
        ("(λsucc. succ (J succ 1)) (λx0. succ (succ x0))", "3"),
        ("(λreset. λinl. λif. reset (J inl if)) succ succ 1", "2"),
        ("(λx. λx. x) 1 2", "2"),
    ];
    assert_eq!(simulations().len(), 16);
    for via in simulations() {
        for (program, expected) in cases {
            let target =
                if ["j-cps2", "felleisen-cps"].contains(&&*via) { "lambda-v" } else { "control" };
            assert_eq!(eval(target, &translate(&via, program)), expected, "{via}: {program}");
        }
    }
}

#[test]
fn the_pure_simulations_run_on_the_default_engine() {
    for via in ["j-cps2", "felleisen-cps"] {
        let output = translate(via, "succ ((λx. succ (J succ x)) 5)");
        assert!(!output.contains('J'));
        assert_eq!(piped(&["eval", "-"], output).ok(), "7\n");
    }
}

#[test]
fn succ_is_defined_only_if_it_is_needed_and_used() {
    assert!(translate("j-cps1", "succ 0").starts_with("let succ = "));
    for (via, program) in [("j-cps1", "0"), ("j-cps1", "λsucc. succ"), ("j-direct", "succ 0")] {
        assert!(!translate(via, program).contains("let"), "{via}: {program}");
    }
}

#[test]
fn a_free_variable_keeps_its_name() {
    assert_eq!(translate("j-cps1", "c"), "reset ((λc1. c1 c) λx. x)\n");
    let run = rhoj(&["translate", "--via", "j-direct", "-e", "λx. reset x"]);
    assert!(run.code == 2 && run.stderr.contains(":1:5"), "{}", run.stderr);
}

#[test]
fn thieleckes_encoding_fails_on_a_program_with_j() {
    let file = "translation with-j extends escape-to-j\nsyntax t ::= … | J\nequations ⟦J⟧ = J";
    let program = "succ (escape k in J succ 0)";
    let output =
        with_files(&[("with-j.calc", file)], &["translate", "--via", "with-j.calc", "-e", program]);
    assert_eq!([eval("rhoj-callcc", program), eval("rhoj", &output.ok())], ["1", "2"]);
    assert_eq!(rhoj(&["translate", "--via", "escape-to-j", "-e", program]).code, 2);
}

#[test]
fn output_is_linear_or_refused() {
    let nested = |depth| format!("{}0{}", "succ (".repeat(depth), ")".repeat(depth));
    let [small, large] = [1_000, 4_000].map(|depth| translate("j-cps2", &nested(depth)));
    assert!(large.len() < 5 * small.len());
    assert_eq!(piped(&["eval", "-"], large).ok(), "4000\n");
    let run = piped(&["translate", "--via", "j-cps2", "-"], nested(40_000));
    assert!(
        run.code == 2 && run.stdout.is_empty() && run.stderr.contains("nesting limit"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_program_includes_files_from_its_own_folder() {
    let files = [
        ("a/main.lam", "# include: lib/two\ntwice succ 0"),
        ("a/lib/two", "# include: one\nlet twice = λf x. once f (once f x) in"),
        ("a/lib/one", "let once = λf. f in"),
        ("loop.lam", "# include: loop.lam\n0"),
    ];
    assert_eq!(with_files(&files, &["eval", "a/main.lam"]).ok(), "2\n");
    assert!(with_files(&files, &["eval", "loop.lam"]).stderr.contains("including itself"));
}
