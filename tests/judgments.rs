//! Judgments, their derivations, and properties.

mod common;
use common::{Run, files, rhoj, with_files};
use serde_json::json;

const CORE: &str = r#"calculus core
syntax
  n : integer
  x, y, α : name
  τ, σ ::= int | top | τ "→" τ {right 5} | ⟨τ, …⟩
  t ::= n | x | λx : τ. t {binds x in t} | t t | ⟨t, …⟩
  v ::= n | λx : τ. t | ⟨v, …⟩
  Γ : x ↦ τ
contexts  E ::= □ | E t | v E | ⟨v, …, E, t, …⟩
start  t ↦ t
rules  (Beta) (λx : τ. t) v → t{x ↦ v}
judgments
  Γ ⊢ t : τ {out τ}
  (Int)    Γ ⊢ n : int
  (Name)   Γ ⊢ x : Γ{x}
  (Lambda) Γ ⊢ λx : σ. t : σ → τ  where Γ{x ↦ σ} ⊢ t : τ
  (Apply)  Γ ⊢ t0 t1 : τ  where Γ ⊢ t0 : σ → τ, Γ ⊢ t1 : σ
  (Tuple)  Γ ⊢ ⟨t, …⟩ : ⟨τ, …⟩  where Γ ⊢ t : τ, …

  t ⇓ v {out v}
  (Number) n ⇓ n
  (Value)  λx : τ. t ⇓ λx : τ. t
  (Parts)  ⟨t, …⟩ ⇓ ⟨v, …⟩ where t ⇓ v, …
  (Call)   t0 t1 ⇓ v  where t0 ⇓ λx : τ. t, t1 ⇓ v1, t{x ↦ v1} ⇓ v
properties
  (Progress)     t = v or t → t′  where ∅ ⊢ t : τ
  (Preservation) ∅ ⊢ t′ : τ  where ∅ ⊢ t : τ, t →* t′
  (Steps)        t ⇓ v  where ∅ ⊢ t : τ, t gives v
  (Vacuous)      t gives v  where ∅ ⊢ t : top, t = n
"#;

fn run(extension: &str, arguments: &[&str]) -> Run {
    let file = format!("calculus own extends core.calc\n{extension}");
    with_files(
        &[("core.calc", CORE), ("own.calc", &file)],
        &[arguments, &["--with", "own.calc"]].concat(),
    )
}

fn check(extension: &str, property: &str) -> serde_json::Value {
    run(
        extension,
        &["check", "--property", property, "--size", "5", "--random", "300", "--format", "json"],
    )
    .json()
}

#[test]
fn a_derivation_may_go_through_maps_and_sequences() {
    let found = run("", &["judge", "-e", "λa : int. ⟨a, ⟨⟩⟩", "--format", "json"]).json();
    assert_eq!(found["outputs"], json!(["int → ⟨int, ⟨⟩⟩"]));
    assert_eq!(found["derivation"].as_array().unwrap().len(), 4);
}

#[test]
fn a_failure_is_blamed_at_its_place() {
    let run = run("", &["judge", "-e", "⟨1, (λa : int. a)\n ⟨2⟩⟩", "--format", "json"]);
    let failure = &run.json()["failure"];
    assert_eq!(
        json!([run.code, failure["rule"], failure["line"], failure["column"]]),
        json!([1, "Apply", 2, 2])
    );
}

#[test]
fn a_search_without_end_is_never_a_no() {
    let subsumption =
        "judgments\n  σ <: τ {out}\n  (Top) σ <: top\n  (Sub) Γ ⊢ t : τ where Γ ⊢ t : σ, σ <: τ";
    assert!(run(subsumption, &["judge", "-e", "(λa : top. 1) 2"]).ok().starts_with("int\n"));
    let open = run(subsumption, &["judge", "-e", "1 2", "--fuel", "20000"]);
    assert!(open.code == 2 && open.stderr.contains("undecided"), "{}", open.all());
}

#[test]
fn a_judgment_can_be_a_condition_of_a_rule() {
    let cast = "syntax t ::= … | cast τ t\ncontexts E ::= … | cast τ E\nrules
  (Pass) cast τ v → v where ∅ ⊢ v : τ
  (Fail) cast τ v → 0 where not ∅ ⊢ v : τ";
    assert_eq!(run(cast, &["eval", "-e", "⟨cast int 5, cast ⟨int⟩ 5⟩"]).ok(), "⟨5, 0⟩\n");
    run(cast, &["check", "--size", "5", "--random", "100"]).ok();
}

#[test]
fn true_properties_hold_on_programs_that_meet_their_premises() {
    for property in ["Progress", "Preservation", "Steps"] {
        let report = check("", property);
        assert!(
            report["verdict"] == "agree" && report["met_premises"].as_u64() > Some(290),
            "{report}"
        );
    }
    assert_eq!(check("", "Vacuous")["verdict"], "inconclusive");
}

#[test]
fn each_property_catches_its_own_kind_of_mistake() {
    assert_eq!(
        check("judgments (Apply) Γ ⊢ t0 t1 : τ where Γ ⊢ t0 : τ", "Progress")["counterexample"],
        "0 0"
    );
    assert_eq!(check("rules (Beta) (λx : τ. t) v → v", "Preservation")["verdict"], "disagree");
    assert_eq!(check("judgments (Number) n ⇓ 1", "Steps")["counterexample"], "0");
}

#[test]
fn soundness_catches_edits_of_the_typing_rules() {
    let arguments = [
        "check",
        "--with",
        "rhoj-typed",
        "--property",
        "Soundness",
        "--size",
        "5",
        "--random",
        "60",
        "--mutants",
        "--format",
        "json",
    ];
    let report = rhoj(&arguments).json();
    assert!(report["killed"].as_u64() > Some(5), "{report}");
}

#[test]
fn the_models_of_the_benchmark_pass_and_their_bugs_load() {
    for file in files("benches/bugs", "calc") {
        let is_bug = file.trim_end_matches(".calc").ends_with(|last: char| last.is_ascii_digit());
        if is_bug {
            rhoj(&["show", &file]).ok();
        } else {
            rhoj(&["check", "--with", &file, "--property", "Sound", "--random", "300"]).ok();
        }
    }
}

#[test]
fn a_judgment_in_a_condition_reports_the_limit_that_it_meets() {
    let file = "calculus next extends lazy-big-step
judgments
  n \"next\" n′  {out n′}
  (Next)  n next {n + 1}
rules  (Bump)  n0 n1 → n2  where n0 next n2";
    for command in ["eval", "trace"] {
        let arguments = [command, "--with", "n.calc", "-e", "9223372036854775807 0"];
        let run = common::with_files(&[("n.calc", file)], &arguments);
        assert!(run.code == 2 && run.stderr.contains("integer overflow"), "{}", run.all());
    }
}
