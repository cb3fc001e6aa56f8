//! The enumerator, and `rhoj check` from the outside.

mod common;
use common::{rhoj, with_files};
use rhoj::check::{Programs, Shard};
use rhoj::syntax::Language;
use serde_json::json;
use std::collections::HashSet;

const OMEGA: &str = "(λx. x x) (λx. x x)";

#[test]
fn the_enumerator_counts_every_closed_program() {
    let programs = Programs::new(Language::rhoj(), 13);
    let counts = [7, 8, 10, 12, 13].map(|size| programs.up_to(size));
    assert_eq!(counts, [3_822, 16_475, 338_674, 7_771_278, 38_526_293]);
}

#[test]
fn programs_are_closed_distinct_and_smallest_first() {
    let language = Language::rhoj();
    let programs = Programs::new(language, 8);
    let all: Vec<_> = (0..programs.total().unwrap()).map(|rank| programs.get(rank)).collect();
    assert!(all.iter().all(|program| language.accepts(program)));
    assert!(all.iter().map(|program| language.size(program)).is_sorted());
    // A binder's name depends only on its depth, so distinct texts differ by more than renaming.
    assert_eq!(
        all.iter().map(|program| language.show(program)).collect::<HashSet<_>>().len(),
        16_475
    );
}

#[test]
fn shards_partition_the_programs_evenly() {
    for (total, count) in [(3_822, 7), (3, 5), (0, 2)] {
        let shards = (1..=count).map(|index| Shard { index, count });
        assert!(shards.clone().all(|shard| shard.share(total).abs_diff(total / count) <= 1));
        let mut ranks: Vec<u64> = shards
            .flat_map(|shard| (0..shard.share(total)).map(move |own| shard.rank(own)))
            .collect();
        ranks.sort();
        assert_eq!(ranks, (0..total).collect::<Vec<_>>());
    }
    let report = |shard| {
        rhoj(&[
            "check", "examples", "--size", "7", "--random", "50", "--shard", shard, "--format",
            "json",
        ])
        .json()
    };
    let (whole, parts) = (report("1/1"), ["1/3", "2/3", "3/3"].map(report));
    for field in [
        "/programs",
        "/outcomes/value",
        "/outcomes/stuck",
        "/rules/BetaPC",
        "/against_rules/Resume",
    ] {
        let count = |report: &serde_json::Value| report.pointer(field).unwrap().as_u64().unwrap();
        assert_eq!(parts.iter().map(count).sum::<u64>(), count(&whole), "{field}");
    }
}

#[test]
fn the_report_says_which_comparison_ran() {
    for (engine, comparison) in
        [("reduce", "lock-step"), ("refocus", "lock-step"), ("fast", "results")]
    {
        let report = rhoj(&[
            "check", "--with", engine, "--size", "7", "--random", "300", "--format", "json",
        ])
        .json();
        let found =
            ["verdict", "comparison", "programs", "counterexample"].map(|field| &report[field]);
        assert_eq!(json!(found), json!(["agree", comparison, 4_122, null]));
    }
}

#[test]
fn reports() {
    insta::assert_snapshot!("unused_rules", rhoj(&["check", "--size", "3"]).all());
    insta::assert_snapshot!(
        "inconclusive",
        rhoj(&["check", "-e", OMEGA, "-e", "succ 9223372036854775807"]).all()
    );
    let files = [
        ("all/good.lam", "# expect: function\nJ"),
        ("all/more/bad.lam", "# expect: 2\nsucc 0"),
        ("all/notes.txt", "("),
    ];
    insta::assert_snapshot!("expectation", with_files(&files, &["check", "all"]).all());
}

#[test]
fn running_out_of_fuel_neither_meets_nor_fails_an_expectation() {
    let report =
        rhoj(&["check", "-e", &format!("# expect: 1\n{OMEGA}"), "-e", "0", "--format", "json"])
            .json();
    assert_eq!(
        json!([report["verdict"], report["outcomes"]["fuel"], report["rules"]["BetaFC"]]),
        json!(["agree", 1, 250])
    );
}

#[test]
fn rule_counts_stop_at_the_fuel() {
    // `succ 0` takes Prop, Var and BetaSucc.
    for engine in ["reduce", "fast"] {
        for fuel in 0..=4 {
            let command = format!("check --with {engine} --fuel {fuel} --format json -e succ(0)");
            let report = rhoj(&command.split(' ').collect::<Vec<_>>()).json();
            let expected = [fuel >= 1, fuel >= 2, fuel >= 3, fuel >= 3].map(u64::from);
            let uses = ["Prop", "Var", "BetaSucc", "Halt"].map(|x| &report["against_rules"][x]);
            assert_eq!(json!(uses), json!(expected), "{command}");
            assert_eq!(report["outcomes"]["value"], expected[3], "{command}");
            if engine == "reduce" {
                let uses = ["Prop", "Var", "BetaSucc"].map(|rule| &report["rules"][rule]);
                assert_eq!(json!(uses), json!(expected[..3]), "{command}");
            }
        }
    }
}

#[test]
fn bad_input_is_refused() {
    let files = [("empty/notes.txt", ""), ("broken.lam", "succ (")];
    for (arguments, cause) in [
        (&["empty"][..], "holds no .lam file"),
        (&["broken.lam"], "broken.lam:1:7"),
        (&["--shard", "0/2"], "I from 1 to N"),
        (&["--size", "40"], "limit"),
    ] {
        let run = with_files(&files, &[&["check"], arguments].concat());
        assert!(run.code == 2 && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn an_expectation_that_goes_untested_is_named() {
    let files = [("loop.lam", "# expect: 7\n(λx. x x) λx. x x"), ("one.lam", "# expect: 1\n1")];
    let report = common::with_files(&files, &["check", "loop.lam", "one.lam"]).ok();
    assert!(report.contains("loop.lam did not finish") && !report.contains("one.lam"), "{report}");
}
