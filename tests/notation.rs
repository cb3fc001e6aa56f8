//! Contexts, sequences, sets and symbols, as papers write them.

mod common;
use common::{Parent, Run, with_files};
use rhoj::rules::read;
use rhoj::syntax::Source;
use std::sync::Arc;

const LAMBDA: &str = "calculus core
syntax
  n : integer
  x, y, k : name
  t ::= n | x | λx. t {binds x in t} | t t | t + t {left 6}
  v ::= n | λx. t
contexts  E ::= □ | E t | v E | E + t | v + E
predefined  p, q, …
start  t ↦ t
rules
  (Beta) (λx. t) v → t{x ↦ v}
  (Add)  n0 + n1 → {n0 + n1}
";

fn run(extension: &str, arguments: &[&str]) -> Run {
    let file = format!("calculus own extends core.calc\n{extension}");
    let arguments = [arguments, &["--with", "own.calc"]].concat();
    with_files(&[("core.calc", LAMBDA), ("own.calc", &file)], &arguments)
}

/// The value by `eval`, which must be that of the literal run.
fn value(extension: &str, program: &str) -> String {
    let [fast, literal] = ["eval", "trace"].map(|command| {
        let run = run(extension, &[command, "-e", program, "--format", "json"]);
        common::answer(&run.json()).replace("function", run.json()["value"].as_str().unwrap_or(""))
    });
    assert_eq!(fast, literal, "{program}");
    fast
}

fn agrees(extension: &str) {
    let run = run(extension, &["check", "--size", "5", "--random", "250", "--fuel", "200"]);
    assert_eq!(run.code, 0, "{extension}\n{}", run.all());
    let source = Source::new("own", &format!("calculus own extends core\n{extension}")).unwrap();
    common::tuned::agrees(&Arc::new(read(source, &Parent(LAMBDA)).unwrap()), 150);
}

fn refuses(extension: &str, words: &[&str]) {
    let run = run(extension, &["eval", "-e", "0"]);
    assert!(run.code == 2 && words.iter().all(|word| run.stderr.contains(word)), "{}", run.all());
}

const CONTROL: &str = "syntax  t ::= … | reset t | shift k in t {binds k in t}
rules
  (Reset) reset v → v
  (Shift) reset F[shift k in t] → reset t{k ↦ λx. reset F[x]} where x fresh
";

#[test]
fn every_way_to_write_a_context_means_the_same() {
    let pure = "F ::= □ | F t | v F | F + t | v + F";
    for contexts in [
        format!("E ::= … | reset E\n  {pure}"),
        format!("E ::= F | F[reset E]\n  {pure}"),
        format!("E ::= F | E[reset F]\n  {pure}"),
        "E ::= □ | E[G] | E[reset □]\n  F ::= □ | G[F]\n  G ::= □ t | v □ | □ + t | v + □".into(),
    ] {
        let file = format!("{CONTROL}contexts\n  {contexts}\n");
        assert_eq!(value(&file, "1 + reset (2 + reset (10 + shift c in c (c 100)))"), "123");
        assert_eq!(value(&file, "1 + shift c in 0"), "stuck");
        agrees(&file);
    }
}

#[test]
fn a_rule_may_speak_of_the_whole_program() {
    let file = "syntax  t ::= … | abort t | callcc t\ncontexts E ::= … | callcc E\nrules
  (Abort) E[abort t] → t
  (Call)  E[callcc v] → E[v (λx. abort E[x])] where x fresh";
    assert_eq!(value(file, "1 + callcc (λk. 10 + k 5)"), "6");
    agrees(file);
}

#[test]
fn no_binder_captures_what_a_rule_moves() {
    let need = |program| {
        let file = "calculus open extends by-need.calc\npredefined …";
        let files = [
            ("by-need.calc", include_str!("../examples/calculi/by-need.calc")),
            ("open.calc", file),
        ];
        with_files(&files, &["eval", "--with", "open.calc", "-e", program]).ok()
    };
    assert!(need("let x = 1 in (let x = 2 in λy. y) x").ends_with(" in 1\n"));
    assert!(need("let y = 1 in let f = λz. y in let y = 2 in f 0").ends_with(" in 1\n"));
    assert!(need("let x = 1 in let x = λz. x in x 0").ends_with(" in 1\n"));
    assert!(need("let y = 1 in let x = (let y = 2 in λz. z) in x y").ends_with(" in 1\n"));
}

const TUPLES: &str = "syntax
  t ::= … | (t, …) | let (x, …) = t0 in t1 {binds x in t1} | zip t t | last t
  v ::= … | (v, …)
contexts E ::= … | (v, …, E, t, …) | let (x, …) = E in t | zip E t | zip v E | last E
rules
  (Let)  let (x, …) = (v, …) in t → t{x ↦ v, …}
  (Zip)  zip (v0, …) (v1, …) → ((v0, v1), …)
  (Last) last (v0, …, v) → v
";

#[test]
fn sequences_match_zip_and_bind() {
    for (program, result) in [
        ("let (a, b) = (1, 2 + 3) in (b, a, (a,), ())", "(5, 1, (1,), ())"),
        ("zip (1, 2) (3, 4)", "((1, 3), (2, 4))"),
        ("last (1, 2, 3)", "3"),
        ("last ()", "stuck"),
        ("zip (1, 2) (3,)", "stuck"),
        ("let (a, b) = (1,) in a", "stuck"),
        ("(λf. λz. let (p, q) = z in f) (λy. p)", "λz. let (p1, q) = z in λy. p"),
    ] {
        assert_eq!(value(TUPLES, program), result);
    }
    agrees(TUPLES);
}

#[test]
fn a_name_among_several_binders_captures_nothing() {
    let extension = TUPLES.replacen("last t", "last t | after t t", 1)
        + "  (After) after (let (x, y) = t0 in t1) t → let (x, y) = t0 in (t1, t)";
    assert_eq!(value(&extension, "after (let (a, b) = (1, 2) in b) λz. b"), "(2, λz. b)");
}

#[test]
fn a_quoted_keyword_may_look_like_a_metavariable() {
    assert_eq!(value("syntax t ::= … | \"x86\" t\nrules (Emit) \"x86\" t → t", "x86 3"), "3");
}

#[test]
fn sets_have_members_unions_and_differences() {
    let file = r#"syntax
  X : {x}
  t ::= … | free t | "set" X
  v ::= … | set X
functions
  names(t) : X
  names(x)      = {x}
  names(λx. t)  = names(t) ∖ {x}
  names(t0 t1)  = names(t0) ∪ names(t1)
rules
  (Free) free t → 1 where names(t) = fv(t), p ∈ names(t)
  (None) free t → 0 {otherwise}"#;
    assert_eq!(value(file, "free (λa. a p q)"), "1");
    assert_eq!(value(file, "free (λp. p q)"), "0");
}

#[test]
fn a_language_may_have_braces_and_hashes() {
    let file = r##"syntax
  l : name
  t ::= … | "{" l = t, … "}" | "#" l t
  v ::= … | "{" l = v, … "}"
contexts E ::= … | "{" l = v, …, l = E, l = t, … "}" | "#" l E
rules (Get) "#" l "{" l0 = v0, …, l = v, l1 = v1, … "}" → v where l ≠ l0, …"##;
    assert_eq!(value(file, "# a comment\n#b {a = {}, b = 1 + 1} -- another"), "2");
    agrees(file);
}

#[test]
fn names_in_one_sequence_of_binders_are_one_sort() {
    let file = "calculus mixed
syntax
  x : name
  k : name
  n : integer
  t ::= x | v | unary t | pad t | t(t, …)
  v ::= n | λ(x, …). t {binds x in t}
contexts  E ::= □ | unary E | pad E | E(t, …)
start  t ↦ t
rules
  (Last)  unary (λ(x, …, k). t)  →  1
  (Pad)   pad (λ(x, …). t)       →  λ(x, …, k). t  where k fresh
  (Beta)  (λ(x, …). t)(t0, …)    →  t{x ↦ t0, …}";
    for program in ["unary (λ(a, b). a)", "(pad (λ(a). a))(1, 2)"] {
        let run = with_files(&[("m.calc", file)], &["eval", "--with", "m.calc", "-e", program]);
        assert_eq!(run.ok(), "1\n", "{program}");
    }
}

#[test]
fn programs_with_indices_are_closed() {
    let file = "calculus indices
syntax
  i : index
  t ::= i | λ t {binds i in t} {right 0} | t t
  c ::= t[s] | c c
  v ::= (λ t)[s]
  s ::= • | c · s {right 11}
contexts C ::= □ | C c
start t ↦ t[•]
rules
  (Zero) 0[c · s] → c
  (Next) i[c · s] → {i - 1}[s] where i > 0
  (Beta) (λ t)[s] c → t[c · s]
  (App)  (t0 t1)[s] → t0[s] t1[s]";
    let run = |arguments: &[&str]| {
        with_files(&[("i.calc", file)], &[arguments, &["--with", "i.calc"]].concat())
    };
    let report = run(&["check", "--size", "6", "--random", "200", "--format", "json"]).json();
    // The closed λ-terms of 2 to 6 nodes number 1, 2, 4, 13 and 42.
    assert_eq!(
        (&report["sources"]["enumerated"], &report["outcomes"]["stuck"]),
        (&62.into(), &0.into())
    );
    assert!(run(&["eval", "-e", "λ 1"]).stderr.contains("the index 1 has no binder"));
}

#[test]
fn parents_combine_or_clash() {
    let files = |b: &'static str| {
        let a = "calculus a extends core.calc\nsyntax t ::= … | one\nrules (One) one → 1";
        let files = [
            ("core.calc", LAMBDA),
            ("a.calc", a),
            ("b.calc", b),
            ("c.calc", "calculus c extends a.calc, b.calc"),
        ];
        with_files(&files, &["eval", "--with", "c.calc", "-e", "one + two"])
    };
    assert_eq!(
        files("calculus b extends core.calc\nsyntax t ::= … | two\nrules (Two) two → 2").ok(),
        "3\n"
    );
    let clash = files("calculus b extends core.calc\nsyntax t ::= … | two\nrules (One) two → 2");
    assert!(
        clash.stderr.contains("a.calc:3") && clash.stderr.contains("b.calc:3"),
        "{}",
        clash.all()
    );
}

#[test]
fn mistakes_name_their_cause() {
    refuses("rules\n  (A) n v → t0\n  (B) n + v → t1", &["`t0`", "`t1`"]);
    refuses(&format!("{TUPLES}  (Bad) (v, …) n → v"), &["stands for a sequence"]);
    refuses(&format!("{TUPLES}  (Bad) n v → (v, …)"), &["how long"]);
    refuses("contexts F ::= □ | F t", &["nothing uses the context `F`"]);
    refuses(
        "syntax v ::= … | ⌜E⌝\n  t ::= … | ⌜E⌝\ncontexts E ::= … | (λx. E) + t",
        &["frames bind names"],
    );
    refuses(
        "syntax\n  t ::= … | t ⊕ t {left 5} | test b\n  b ::= t < t {none 7}\nrules (T) test (n0 ⊕ n1 < n2) → 0",
        &["by precedence", "(n0 ⊕ n1) < n2", "{left 8}"],
    );
}

#[test]
fn two_ways_to_match_are_an_error_in_every_command() {
    let file = format!("{TUPLES}  (Any) (v0, …, v, v1, …) n → v");
    for command in ["eval", "trace"] {
        let run = run(&file, &[command, "-e", "(1, 2) 0"]);
        assert!(run.code == 2 && run.stderr.contains("in two ways"), "{}", run.all());
    }
    assert_eq!(value(&file, "(1, 1) 0"), "1");
}

/// Random calculi over these forms take the steps of their printed machines.
#[test]
fn generated_calculi_agree_with_their_machines() {
    let count = std::env::var("RHOJ_CALCULI").map_or(8, |count| count.parse().unwrap());
    for seed in 0..count {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut pick = |options: &[&'static str]| options[random.usize(..options.len())];
        let frames = [
            pick(&["K t | v K", "t K | K v", "K t"]),
            pick(&["K + t | v + K", "t + K | K + v"]),
            pick(&["⟨v, …, K, t, …⟩", "⟨t, …, K, v, …⟩"]),
            pick(&["first K", "first K | twice ⌜K⌝"]),
        ]
        .join(" | ");
        let beta =
            if frames.starts_with("K t | K") || frames.starts_with("K t | t") { "t1" } else { "v" };
        let file = format!(
            "syntax
  t ::= … | ⟨t, …⟩ | first t | twice ⌜t⌝ | reset t | shift k in t {{binds k in t}}
  v ::= … | ⟨v, …⟩
contexts
  E ::= {}
  F ::= □ | {}
rules
  (Beta)  (λx. t) {beta} → t{{x ↦ {beta}}}
  (First) first ⟨v, v0, …⟩ → {}
  (Twice) twice ⌜v⌝ → ⟨v, v⟩
  (Reset) reset v → v
  (Shift) reset F[shift k in t] → {} where x fresh",
            pick(&["F | F[reset E]", "F | E[reset F]"]),
            frames.replace('K', "F"),
            pick(&["v", "⟨v0, …, v⟩", "⟨⟨v, v0⟩, …⟩"]),
            pick(&["reset t{k ↦ λx. reset F[x]}", "t{k ↦ λx. F[x]}", "reset t{k ↦ λx. F[x]}"]),
        );
        agrees(&file);
    }
}
