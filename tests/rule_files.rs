//! Calculi from rule files, and the machines that are derived from them.

mod common;
use common::{answer, piped, rhoj, with_files};
use rhoj::engine::Catalog;
use rhoj::rules::{Definition, FileKind, Rule, Stage, derive};
use rhoj::syntax::{Form, Name, Pattern, Variable};

const CELLS: &str = "examples/calculi/cells.calc";

fn eval(engine: &str, program: &str) -> String {
    let arguments = ["eval", "--with", engine, "--format", "json", "-e", program];
    answer(&rhoj(&arguments).json())
}

#[test]
fn each_extension_does_what_it_says() {
    let jump = "succ ((λx. succ (succ (J succ x))) 5)";
    let cases = [
        ("rhoj", jump, "7"),
        ("rhoj-arith", "1 + 2 * 3 - succ 0 - 9", "-3"),
        ("rhoj-arith", "letrec f = λn. if n < 1 then 1 else n * f (n - 1) in f 10", "3628800"),
        ("rhoj-arith", "letrec f = λf. f + 1 in f 1", "2"),
        ("rhoj-arith", "1 + (λx. 10 + (if x = 5 then letrec f = λy. y in J f x else 0)) 5", "6"),
        ("rhoj-arith", "J (λx. x) 1 + J (λx. x) 2", "2"),
        ("rhoj-arith", "if 0 then 1 else 2", "stuck"),
        ("rhoj-callcc", "1 + callcc λk. 10 + (λx. k x) 5", "6"),
        ("rhoj-callcc", "1 + (escape k in 10)", "11"),
        ("rhoj-callcc", "succ (escape k in J succ 0)", "1"),
        ("rhoj-shift", "1 + reset (10 + (shift c in c (c 100)))", "121"),
        ("rhoj-shift", "1 + reset (10 + (λx. 2 * (shift c in c (c x))) 1)", "35"),
        ("rhoj-shift", "1 + (λx. 10 + reset (100 + J succ x)) 5", "7"),
        ("rhoj-left-to-right", "(J (λx. x) 1) (J (λx. x) 2)", "1"),
        ("rhoj", "(J (λx. x) 1) (J (λx. x) 2)", "2"),
        ("rhoj-pushy", jump, "10"),
        ("rhoj-abortive", "succ ((λx. (λj. x) J) 5)", "5"),
        ("rhoj-abortive", jump, "7"),
        (CELLS, "let a = ref 1 in let b = ref 10 in let _ = a := !a + !b in !a * !b", "110"),
    ];
    for (engine, program, expected) in cases {
        assert_eq!(eval(engine, program), expected, "{engine}: {program}");
    }
}

#[test]
fn rhoj_and_reduce_print_the_same_traces() {
    for path in common::files("examples", "lam") {
        for format in ["text", "json"] {
            let trace = |engine| {
                rhoj(&["trace", &path, "--with", engine, "--format", format, "--fuel", "200"])
            };
            let (file, typed) = (trace("rhoj"), trace("reduce"));
            // Each words the reason for being stuck in its own way.
            let [left, right] =
                [&file, &typed].map(|run| (run.code, run.stdout.split("\"reason\"").next()));
            assert_eq!(left, right, "{path}");
        }
    }
    let report = rhoj(&[
        "check",
        "--with",
        "rhoj",
        "--against",
        "reduce",
        "--size",
        "7",
        "--random",
        "200",
        "--format",
        "json",
    ])
    .json();
    assert_eq!((&report["verdict"], &report["comparison"]), (&"agree".into(), &"lock-step".into()));
}

/// A transition without its name, the names of its variables and those of its configurations.
fn outline(machine: &Definition, rule: &Rule) -> Vec<Pattern> {
    let mut seen = Vec::new();
    let mut plain = |pattern: &Pattern| {
        pattern.rewrite(&mut |part| match part {
            Pattern::Variable(variable) => {
                if !seen.contains(variable) {
                    seen.push(*variable);
                }
                let number = seen.iter().position(|other| other == variable)?;
                let name = Name::new(&format!("{}{number}", machine.grammar.name(variable.sort)));
                Some(Pattern::Variable(Variable { name, sort: rhoj::syntax::Sort(0) }))
            }
            _ => None,
        })
    };
    let side = |pattern: &Pattern| match machine
        .configurations
        .iter()
        .any(|mode| mode.form() == pattern.form())
    {
        true => Pattern::Node(Form::LABEL, pattern.children().to_vec()),
        false => pattern.clone(),
    };
    let patterns = rule.patterns().map(|pattern| plain(&side(pattern)));
    patterns.map(|pattern| Pattern::Name(Name::new(&format!("{:?}", pattern.to_tree())))).collect()
}

#[test]
fn the_machine_of_rhoj_is_the_stackless_machine() {
    let derived = derive(&Catalog::definition("rhoj").unwrap(), Stage::Pruned).unwrap().machine;
    let outlines = |machine: &Definition| {
        let all = machine.starts.iter().chain(&machine.rules);
        let mut all: Vec<String> =
            all.map(|rule| format!("{:?}", outline(machine, rule))).collect();
        all.sort();
        all
    };
    let named = |name| outlines(&Catalog::definition(name).unwrap());
    assert_eq!(derived.rules.len(), 14);
    assert_eq!(outlines(&derived), named("stackless"));
    assert_ne!(outlines(&derived), named("stackless-as-printed"));
}

#[test]
fn the_machine_before_compression() {
    insta::assert_snapshot!(rhoj(&["derive", "rhoj", "--uncompressed"]).ok());
}

#[test]
fn each_printed_machine_agrees_with_its_calculus() {
    let is_calculus = |name: &&str| Catalog::definition(name).unwrap().kind == FileKind::Calculus;
    let mut examples = common::files("examples/calculi", "calc");
    // These two leave the choice of a frame open, which no derived machine does.
    examples.retain(|file| !file.ends_with("full-beta.calc") && !file.ends_with("threads.calc"));
    examples.retain(|file| std::fs::read_to_string(file).unwrap().starts_with("calculus"));
    for name in
        Catalog::names().into_iter().filter(is_calculus).chain(examples.iter().map(String::as_str))
    {
        for options in [&[][..], &["--uncompressed", "--ascii", "--width", "50"]] {
            let machine = rhoj(&[&["derive", name], options].concat()).ok();
            let files = [("machine.calc", &*machine)];
            let check = [
                "check",
                "--with",
                name,
                "--against",
                "machine.calc",
                "--size",
                "4",
                "--random",
                "30",
            ];
            assert!(with_files(&files, &check).ok().contains(" agree"), "{name}");
        }
    }
}

#[test]
fn each_catalog_file_is_described_and_can_be_copied_in_ascii() {
    for entry in rhoj(&["list", "--format", "json"])
        .records()
        .iter()
        .filter(|entry| entry["kind"] != "built-in")
    {
        let name = entry["name"].as_str().unwrap();
        assert!(entry["description"] != "" && entry["cite"][0].is_string(), "{name}");
        let original = Catalog::definition(name).unwrap();
        assert_eq!(original.name, name);
        let ascii = rhoj::syntax::spelling::ascii(original.place.source.text());
        let copy = rhoj::rules::read(rhoj::syntax::Source::new("copy", &ascii).unwrap(), &Catalog)
            .unwrap_or_else(|error| panic!("{name}: {error}"));
        let rules = |file: &Definition| {
            let cases = file.functions.iter().flat_map(|function| &function.cases);
            cases.chain(&file.rules).map(|rule| file.show_rule(rule)).collect::<Vec<_>>()
        };
        assert_eq!(rules(&copy), rules(&original), "{name}");
    }
}

#[test]
fn extends_follows_paths_from_each_file() {
    let files = [
        ("lib/my base.calc", "calculus base extends rhoj\nrules (BetaSucc) SUCC n → {n + 2}"),
        ("mine/top", "calculus top extends \"../lib/my base.calc\"\nremove BetaPC"),
    ];
    assert_eq!(with_files(&files, &["eval", "--with", "mine/top", "-e", "succ 0"]).ok(), "2\n");
    assert_eq!(with_files(&files, &["eval", "--with", "mine/top", "-e", "J succ 0"]).code, 3);
}

#[test]
fn substitution_renames_a_binder_that_would_capture() {
    let file = "calculus open\nsyntax\n  x : name\n  t ::= x | λx. t {binds x in t} | t t\n  v ::= succ | λx. t\n\
                contexts C ::= □ | C t | v C\npredefined succ\nstart t ↦ t\nrules (Beta) (λx. t) v → t{x ↦ v}";
    let program = "(λf. λsucc1. λsucc. f succ succ1) succ";
    let run = with_files(&[("open.calc", file)], &["eval", "--with", "open.calc", "-e", program]);
    assert_eq!(run.ok(), "λsucc1. λsucc2. succ succ2 succ1\n");
}

#[test]
fn arithmetic_does_not_wrap() {
    for program in
        ["9223372036854775807 + 1", "0 - 9223372036854775807 - 2", "4294967296 * 4294967296"]
    {
        let run = rhoj(&["eval", "--with", "rhoj-arith", "-e", program]);
        assert!(run.code == 2 && run.stderr.contains("integer overflow"), "{program}");
    }
}

#[test]
fn deep_programs_and_contexts_are_safe() {
    let nested = format!("{}0{}", "succ (".repeat(20_000), ")".repeat(20_000));
    assert_eq!(piped(&["eval", "--with", "rhoj", "-"], &nested).ok(), "20000\n");
    assert_eq!(piped(&["trace", "--with", "rhoj", "--fuel", "2", "-"], &nested).code, 4);
    let wide = format!("(λx. x){} 7", " (λx. x)".repeat(100_000));
    assert_eq!(piped(&["eval", "--with", "rhoj", "-"], wide).ok(), "7\n");
    let sum = "letrec f = λn. if n = 0 then 0 else 1 + !(ref (f (n - 1))) in f 100000";
    assert_eq!(eval(CELLS, sum), "100000");
}

#[test]
fn an_equation_can_complete_a_redex_further_out() {
    let file = "calculus bubble extends rhoj
syntax
  t ::= … | raise t | try t
  c ::= … | raise c | try c
contexts  C ::= … | C[raise □] | C[try □]
equations
  (raise t)[s] = raise t[s]
  (try t)[s]   = try t[s]
rules
  (Bubble)  c (raise v)    →  raise v
  (Catch)   try (raise v)  →  v
";
    let arguments = ["eval", "--with", "bubble.calc", "-e", "succ (try (succ (raise 1)))"];
    assert_eq!(with_files(&[("bubble.calc", file)], &arguments).ok(), "2\n");
}

#[test]
fn check_names_the_forms_that_one_side_lacks() {
    let run = rhoj(&[
        "check",
        "--with",
        "lambda-v",
        "--against",
        "secd",
        "--size",
        "3",
        "--format",
        "json",
    ]);
    assert_eq!(run.json()["left_out"], serde_json::json!(["J"]));
}
