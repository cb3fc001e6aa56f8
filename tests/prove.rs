//! `rhoj prove`: its three verdicts, and that it proves nothing that a check refutes.

mod common;
use common::{definition, rhoj, with_files};
use rayon::prelude::*;
use rhoj::check::{Check, Comparison, Pair, Shard, Verdict};
use rhoj::engine::open;
use rhoj::prove::prove;
use rhoj::rules::{Stage, mutants, print_machine};
use rhoj::syntax::Layout;
use serde_json::json;
use std::sync::Arc;

#[test]
fn a_refutation_names_its_transition_and_its_program() {
    let run = rhoj(&["prove", "--against", "stackless-as-printed", "--format", "json"]);
    let found = ["verdict", "transition", "counterexample"].map(|field| run.json()[field].clone());
    assert_eq!(json!([run.code, found]), json!([1, ["refuted", "BetaPC", "J 0 succ"]]));
}

#[test]
fn what_tests_cannot_refute_is_still_unknown() {
    insta::assert_snapshot!(rhoj(&["prove", "--against", "secd"]).all());
}

#[test]
fn each_obligation_can_fail() {
    for (change, obligation) in [
        ("remove BetaSA", "may be stuck at `⟨⌜D"),
        ("transitions (Apply) ⟨C[□ v′], v, D⟩ ⇒ ⟨C[□ v′], v, D⟩", "may go on for ever"),
        (
            "transitions (Rare) ⟨SUCC, n, C, D⟩ ⇒ ⟨C, 0, D⟩ where {n * n} = 1234321",
            "may both apply",
        ),
        ("start t ↦ ⟨t, ∅, □, •⟩", "not the start"),
        ("sugar let x = t0 in t1 ≡ (λx. t1) (succ t0)", "their sugar"),
        ("functions lookup(x, ∅) = 0", "no such case"),
    ] {
        let file = format!("machine mine extends stackless\n{change}");
        let run = with_files(&[("m.calc", &file)], &["prove", "--against", "m.calc"]);
        assert!(run.code == 1 && run.stdout.contains(obligation), "{change}\n{}", run.all());
    }
}

#[test]
fn a_proof_without_a_certificate_writes_nothing() {
    let run =
        rhoj(&["prove", "--with", "secd", "--against", "secd-disentangled", "--format", "coq"]);
    assert!(run.code == 1 && run.stdout.is_empty() && run.stderr.contains("no certificate"));
}

#[test]
fn no_mutant_that_differs_is_proved() {
    let derived = |name| {
        print_machine(&definition(name).unwrap(), Stage::Pruned, Layout::FLAT).unwrap().loaded
    };
    let written = [("rhoj", "stackless"), ("burge", "burge-disentangled")];
    let written = written.map(|(first, second)| (first, Arc::new(definition(second).unwrap())));
    let pairs = ["lazy", "examples/calculi/imp.calc", "examples/calculi/cells.calc"]
        .map(|name| (name, derived(name)));
    let mut tried = 0;
    for (first, second) in written.into_iter().chain(pairs) {
        let first = Arc::new(definition(first).unwrap());
        assert!(prove(&first, &second).is_ok());
        let edits = mutants(&second);
        let some = edits.par_iter().step_by(edits.len() / 120 + 1);
        let loaded = some.filter_map(|edit| Some((edit, Arc::new(edit.definition()?))));
        let checked = loaded.map(|(edit, edited)| {
            if prove(&first, &edited).is_ok() {
                let engines = [&first, &edited].map(|file| open(file).unwrap());
                let pair = Pair::new([&*engines[0], &*engines[1]], None, 300)
                    .demanding(Comparison::Results)
                    .unwrap();
                let check =
                    Check::new(&pair, Vec::new(), (Some(4), Some(1500)), 0, Shard::WHOLE).unwrap();
                assert_eq!(check.run(&|_| {}).verdict(), Verdict::Agree, "{}", edit.line());
            }
        });
        tried += checked.count();
    }
    assert!(tried > 250, "{tried}");
}
