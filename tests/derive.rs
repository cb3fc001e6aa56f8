//! `derive` on calculi where one of its steps does not apply as it does to the catalog.

mod common;
use common::with_files;

const BY_NAME: &str = "calculus by-name
syntax
  x : name
  t ::= x | λx. t {binds x in t} | t t
  c ::= t[s] | c c
  v ::= (λx. t)[s]
  s ::= • | (x, c) · s {right 11}
contexts C ::= □ | C[□ c]
start t ↦ t[•]
functions
  lookup(x, s) : c
  lookup(x, (x, c) · s)  = c
  lookup(x, (x′, c) · s) = lookup(x, s)
rules
  (Var)   x[s]          →  lookup(x, s)
  (Beta)  (λx. t)[s] c  →  t[(x, c) · s]
  (Prop)  (t0 t1)[s]    →  t0[s] t1[s]
";

fn run(file: &str, arguments: &[&str]) -> common::Run {
    with_files(&[("it.calc", file)], arguments)
}

/// What `eval` says of a program, with the calculus and with both printed machines.
fn answers(file: &str, program: &str) -> [(i32, String); 3] {
    let printed = |flags: &[&str]| run(file, &[&["derive", "it.calc"], flags].concat()).ok();
    [file.to_owned(), printed(&[]), printed(&["--uncompressed"])].map(|engine| {
        let run = run(&engine, &["eval", "--with", "it.calc", "-e", program]);
        (run.code, run.stdout.trim().to_owned())
    })
}

#[test]
fn call_by_name_gives_krivines_machine() {
    insta::assert_snapshot!(run(BY_NAME, &["derive", "it.calc"]).ok());
}

#[test]
fn a_rule_for_everything_else_does_not_go_first() {
    let file = "calculus wrong extends lambda-v
syntax
  v ::= … | oops
  r ::= v v | x
rules (Wrong) r → oops {otherwise}
";
    for (program, value) in [("succ 1", "2"), ("1 1", "oops")] {
        assert_eq!(answers(file, program), [0; 3].map(|code| (code, value.to_owned())));
    }
}

#[test]
fn rules_that_overlap_do_so_on_the_machine() {
    let file = "calculus late extends lambda-v\nrules (Square) SUCC n → 0 where {n * n} = 961";
    assert_eq!(answers(file, "succ 31").map(|(code, _)| code), [2; 3]);
    assert_eq!(answers(file, "succ 30").map(|(_, value)| value), ["31"; 3]);
}

#[test]
fn frames_that_wait_for_each_other_run_literally() {
    let file = "calculus waiting
syntax
  n : integer
  t ::= n | neg t | t + t
  v ::= n
contexts C ::= □ | C[□ + v] | C[v + □]
start t ↦ t
rules
  (Neg) neg n → {0 - n}
  (Add) n0 + n1 → {n0 + n1}
";
    assert!(run(file, &["derive", "it.calc"]).stderr.contains("wait for each other"));
    assert_eq!(run(file, &["eval", "--with", "it.calc", "-e", "neg 1 + 3"]).ok(), "2\n");
}
