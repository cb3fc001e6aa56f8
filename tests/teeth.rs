//! Mistakes that `check` must find, and right pairs that it must pass, in languages without J.

mod common;
use serde_json::{Value, json};

const FLAGS: &str = "calculus flags extends lambda-v
syntax
  t ::= … | odd t
  c ::= … | odd c
  v ::= … | yes | no
contexts C ::= … | C[odd □]
rules
  (Odd)  odd n → yes where {n % 2} = 1
  (Even) odd n → no  where {n % 2} = 0
";

const PURE: &str = "calculus pure
syntax
  x : name
  t ::= x | λx. t {binds x in t} | t t
  v ::= λx. t
contexts C ::= □ | C[□ t]
start t ↦ t
rules (Beta) (λx. t0) t1 → t0{x ↦ t1}
";

const CLOSURES: &str = "machine closures
syntax
  x : name
  t ::= x | λx. t {binds x in t} | t t
  c ::= t[s]
  s ::= • | (x, c) · s {right 11}
  C ::= □ | C[□ c]
configurations ⟨c, C⟩
start t ↦ ⟨t[•], □⟩
functions
  term(c) : t
  term(t[•]) = t
  term(t[(x, c) · s]) = term(t′[s]) where t{x ↦ term(c)} = t′
transitions
  (Here)  ⟨x[(x, c) · s], C⟩ ⇒ ⟨c, C⟩
  (There) ⟨x[(x′, c) · s], C⟩ ⇒ ⟨x[s], C⟩ where x ≠ x′
  (Beta)  ⟨(λx. t)[s], C[□ c]⟩ ⇒ ⟨t[(x, c) · s], C⟩
  (Push)  ⟨(t0 t1)[s], C⟩ ⇒ ⟨t0[s], C[□ t1[s]]⟩
  (Halt)  ⟨(λx. t)[s], □⟩ ⇒ (λx. t)[s]
";

const CELLS: &str = include_str!("../examples/calculi/cells.calc");
const IMP: &str = include_str!("../examples/calculi/imp.calc");

fn check(left: &str, right: &str, more: &str) -> Value {
    let arguments = "check --with a.calc --against b.calc --format json";
    let arguments = shlex::split(&format!("{arguments} {more}")).unwrap();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    common::with_files(&[("a.calc", left), ("b.calc", right)], &arguments).json()
}

/// The counterexample of a calculus against itself with some entries changed.
fn witness(calculus: &str, change: &str, more: &str) -> Value {
    check(calculus, &format!("calculus b extends a.calc\n{change}"), more)["counterexample"].take()
}

#[test]
fn constants_that_only_a_run_makes_are_data() {
    assert_eq!(witness(FLAGS, "rules (Even) odd n → yes where {n % 2} = 0", "--size 3"), "odd 0");
}

#[test]
fn a_function_is_applied() {
    let change = "rules (Odd) odd n → no where {n % 2} = 1";
    assert_eq!(witness(FLAGS, change, "-e 'λx. odd x'"), "odd 1");
}

#[test]
fn the_final_state_counts_up_to_renaming() {
    assert_eq!(witness(IMP, "rules (Set) x := n, σ → skip, σ", "--size 3"), "a := 0");
    let wasteful = "rules (Ref) ref v, σ → l, σ{l′ ↦ 9}{l ↦ v} where l′ fresh, l fresh";
    assert_eq!(witness(CELLS, wasteful, "--size 4 --random 200"), Value::Null);
    assert_eq!(
        witness(CELLS, "rules (Ref) ref v, σ → l, σ{l ↦ 9} where l fresh", "--size 2"),
        "ref 0"
    );
}

#[test]
fn generated_programs_read_what_they_wrote_and_use_sugar() {
    for change in ["rules (Set) l := v, σ → v, σ", "sugar t0; t1 ≡ (λx. t0) t1 {right 1}"] {
        assert_ne!(witness(CELLS, change, "--random 4000"), Value::Null, "{change}");
    }
}

#[test]
fn a_literal_of_the_rules_gives_a_smaller_witness() {
    let change = "rules (BetaSucc) SUCC n → {n + 1} where n ≠ 40\n      (Bad) SUCC 40 → 0";
    assert_eq!(witness(FLAGS, change, "--random 500"), "succ 40");
}

#[test]
fn a_loop_against_a_value_is_a_disagreement_and_a_long_run_is_not() {
    assert_eq!(witness(FLAGS, "rules (BetaSucc) SUCC n → SUCC n", "--size 3"), "succ 0");
    let growing = "calculus b extends a.calc\nrules (BetaSucc) SUCC n → SUCC {n + 1}";
    let report = check(FLAGS, growing, "--size 3 --fuel 10");
    let side = &report["one_sided_by"]["against"];
    assert_eq!(
        json!([report["verdict"], report["one_sided"], side["smallest"]]),
        json!(["inconclusive", 1, "succ 0"])
    );
}

#[test]
fn without_data_whole_results_are_compared() {
    assert_eq!(check(PURE, CLOSURES, "--size 6 --compare observations")["verdict"], "inconclusive");
    let unloading = format!("{CLOSURES}unload c ↦ term(c)\n");
    let report = check(PURE, &unloading, "--size 8 --random 200");
    assert_eq!(json!([report["verdict"], report["comparison"]]), json!(["agree", "lock-step"]));
    let wrong = unloading.replace("⟨t0[s], C[□ t1[s]]⟩", "⟨t1[s], C[□ t0[s]]⟩");
    assert_eq!(check(PURE, &wrong, "--size 8")["verdict"], "disagree");
}

#[test]
fn a_level_can_be_demanded() {
    let renamed = "calculus b extends a.calc\nremove Odd\nrules (Even) odd n → no where {n % 2} = 0\n      (Uneven) odd n → yes where {n % 2} = 1";
    let report = |level: &str| check(FLAGS, renamed, &format!("--size 5 {level}"));
    assert_eq!(report("")["comparison"], "results");
    assert_eq!(report("--compare lock-step")["counterexample"], "odd 1");
}

#[test]
fn a_run_on_demand_counts_as_its_programs_do() {
    // A substitution that does nothing makes each program take a run of its own.
    let eager = "calculus b extends a.calc\nstart t ↦ t{succ ↦ succ}[(succ, SUCC) · ∅]";
    let [lazy, eager] =
        ["calculus b extends a.calc", eager].map(|right| check(CELLS, right, "--size 5"));
    assert!(lazy["runs"].as_u64() < eager["runs"].as_u64() && eager["runs"] == eager["programs"]);
    for field in ["programs", "outcomes", "rules", "against_rules"] {
        assert_eq!(lazy[field], eager[field], "{field}");
    }
}

#[test]
fn a_weak_check_lets_mutants_survive() {
    let report = |more: &str| check(FLAGS, FLAGS, &format!("--mutants {more}"));
    let (weak, strong) = (report("--size 2"), report("--size 5"));
    assert_eq!(weak["survivors"][0]["place"], "b.calc:8");
    assert_eq!(strong["survivors"], json!([]));
    let halves = ["1/2", "2/2"]
        .map(|shard| report(&format!("--size 5 --shard {shard}"))["killed"].as_u64().unwrap());
    assert_eq!(strong["mutants"], halves[0] + halves[1]);
}

#[test]
fn an_empty_shard_passes() {
    assert_eq!(check(FLAGS, FLAGS, "-e 0 --shard 2/2")["verdict"], "agree");
}
