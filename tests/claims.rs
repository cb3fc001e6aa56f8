//! Runs every row of the tables in `docs/papers.md`, whose last section gives their format.

mod common;
use rayon::prelude::*;
use rhoj::engine::Catalog;
use rhoj::rules::{Stage, print_machine};
use rhoj::syntax::Layout;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::process::Command;
use std::sync::LazyLock;

const HEADER: &str = "| Source | Claim | With | Against | Arguments | Result |";
const DEFAULT_SIZE: u64 = 7;
const DEFAULT_RANDOM: u64 = 400;

struct Claim {
    row: &'static str,
    /// The arguments of `check`, without the bounds.
    arguments: Vec<String>,
    size: Option<u64>,
    random: Option<u64>,
    expected: Expected,
    is_proved: bool,
}

enum Expected {
    Agree { step_ratio: Option<f64> },
    Disagree { witness: &'static str },
}

impl Expected {
    fn read(cell: &'static str) -> Option<Self> {
        if let Some(witness) = cell.strip_prefix("disagree at ") {
            return Some(Self::Disagree { witness: witness.trim_matches('`') });
        }
        match cell.split(' ').collect::<Vec<_>>()[..] {
            ["agree" | "proved"] => Some(Self::Agree { step_ratio: None }),
            ["agree," | "proved,", ratio, "step" | "steps", "for", "1"] => {
                Some(Self::Agree { step_ratio: Some(ratio.parse().ok()?) })
            }
            _ => None,
        }
    }
}

impl Claim {
    fn read(row: &'static str) -> Option<Self> {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        let ["", _source, _claim, with, against, arguments, result, ""] = cells[..] else {
            return None;
        };
        let expected = Expected::read(result)?;
        let mut claim = Self {
            row,
            arguments: Vec::new(),
            size: None,
            random: None,
            expected,
            is_proved: result.starts_with("proved"),
        };
        for (option, engine) in [("--with", with), ("--against", against)] {
            if !engine.is_empty() {
                claim.arguments.extend([option, engine.trim_matches('`')].map(String::from));
            }
        }
        let mut words = shlex::split(&arguments.replace('`', ""))?.into_iter();
        let mut lists_programs = false;
        while let Some(word) = words.next() {
            lists_programs |= word == "-e" || !word.starts_with('-');
            match word.as_str() {
                "--size" => claim.size = Some(words.next()?.parse().ok()?),
                "--random" => claim.random = Some(words.next()?.parse().ok()?),
                _ if word.starts_with('-') => claim.arguments.extend([word, words.next()?]),
                _ => claim.arguments.extend(match word.split_once("/*.") {
                    Some((folder, extension)) => common::files(folder, extension),
                    None => vec![word],
                }),
            }
        }
        if !lists_programs {
            claim.size.get_or_insert(DEFAULT_SIZE);
            claim.random.get_or_insert(DEFAULT_RANDOM);
        }
        Some(claim)
    }

    fn generates_programs(&self) -> bool {
        self.size.is_some() || self.random.is_some()
    }

    /// The report of `check`. `RHOJ` may name another build of the binary.
    fn run(&self) -> Value {
        let mut command = std::env::var_os("RHOJ").map_or_else(common::command, Command::new);
        command.args(["check", "--format", "json"]).args(&self.arguments);
        for (option, bound) in [("--size", self.size), ("--random", self.random)] {
            command.args(bound.map(|bound| format!("{option}={bound}")));
        }
        let run = common::finish(&mut command, b"");
        assert!(run.code <= 1, "{}\n{}", self.row, run.stderr);
        run.json()
    }

    /// Why the report does not bear the claim out.
    fn fault(&self, report: &Value) -> Option<&'static str> {
        let count = |outcome| report["outcomes"][outcome].as_u64().unwrap();
        let (finished, unfinished) =
            (count("value") + count("stuck"), count("fuel") + count("limit"));
        match self.expected {
            Expected::Disagree { witness } => {
                (report["counterexample"] != witness).then_some("that is not the counterexample")
            }
            _ if report["verdict"] != "agree" => Some("they do not agree"),
            _ if count("value") == 0 => Some("no program gives a value"),
            _ if unfinished >= finished || (!self.generates_programs() && unfinished > 0) => {
                Some("too few programs finish")
            }
            _ if self.generates_programs() && has_idle_rule(report) => Some("a rule never fires"),
            Expected::Agree { step_ratio } => step_ratio
                .filter(|ratio| report["step_ratio"] != json!({"min": ratio, "max": ratio}))
                .map(|_| "that is not the ratio of steps"),
        }
    }
}

/// Whether a rule does not fire although the programs of the row could make it.
fn has_idle_rule(report: &Value) -> bool {
    let is_idle = |side: &str| report["never_fired"][side] != json!([]);
    if !report["property"].is_null() {
        return is_idle("with");
    }
    let Some(via) = report["via"].as_str() else {
        return report["left_out"] == json!([]) && (is_idle("with") || is_idle("against"));
    };
    // A translation may take only some of its source's forms, and need not use all of its target.
    let translation = Catalog::definition(via).unwrap();
    let [own, whole] = [&translation, &*translation.route.as_ref().unwrap().from].map(|file| {
        let language = file.language().unwrap();
        language.grammar.alternatives(language.sort).len()
    });
    own == whole && is_idle("with")
}

fn claims() -> impl Iterator<Item = Claim> {
    let tables = include_str!("../docs/papers.md").split(HEADER).skip(1);
    let rows = tables.flat_map(|table| table.lines().skip(2).take_while(|row| !row.is_empty()));
    rows.map(|row| Claim::read(row).unwrap_or_else(|| panic!("this is no claim: {row}")))
}

fn run_all(claims: impl Iterator<Item = Claim>) -> Vec<(Claim, Value)> {
    let with_report = |claim: Claim| {
        let report = claim.run();
        (claim, report)
    };
    claims.collect::<Vec<_>>().into_par_iter().map(with_report).collect()
}

static REPORTS: LazyLock<Vec<(Claim, Value)>> = LazyLock::new(|| run_all(claims()));

fn assert_all_hold(reports: &[(Claim, Value)]) {
    let faults = reports.iter().filter_map(|(claim, report)| {
        Some(format!("{}\n{}: {report}\n\n", claim.row, claim.fault(report)?))
    });
    let faults: String = faults.collect();
    assert!(!reports.is_empty() && faults.is_empty(), "\n{faults}");
}

#[test]
fn every_claim_holds() {
    assert_all_hold(&REPORTS);
}

#[test]
fn a_claim_says_proved_exactly_if_it_can_be() {
    for claim in claims().filter(|claim| matches!(claim.expected, Expected::Agree { .. })) {
        let sides = claim
            .arguments
            .chunks(2)
            .take_while(|pair| ["--with", "--against"].contains(&&*pair[0]));
        let sides: Vec<&str> = sides.flatten().map(String::as_str).collect();
        let [Some(first), second] =
            [1, 3].map(|at| sides.get(at).map(|name| common::definition(name)))
        else {
            continue;
        };
        let can_be = !["--via", "--property"].iter().any(|option| claim.row.contains(option))
            && match (first, second) {
                (Some(first), None) => print_machine(&first, Stage::Pruned, Layout::FLAT)
                    .is_ok_and(|printed| rhoj::prove::prove(&first, &printed.loaded).is_ok()),
                (Some(first), Some(Some(second))) => rhoj::prove::prove(&first, &second).is_ok(),
                _ => false,
            };
        assert_eq!(claim.is_proved, can_be, "{}", claim.row);
    }
}

#[test]
#[ignore = "takes minutes, with RHOJ set to a release build"]
fn every_agreement_holds_on_larger_programs() {
    let larger = claims()
        .filter(|claim| {
            claim.generates_programs() && matches!(claim.expected, Expected::Agree { .. })
        })
        .map(|claim| Claim {
            size: claim.size.map(|size| size + 2),
            random: claim.random.map(|random| random * 10),
            ..claim
        });
    assert_all_hold(&run_all(larger));
}

#[test]
fn every_entry_of_the_catalog_is_in_a_claim() {
    let is_covered = |name: &Value| {
        let mut reports = REPORTS.iter().map(|(_, report)| report);
        reports.any(|report| ["with", "against", "via"].iter().any(|side| report[side] == *name))
    };
    let entries = common::rhoj(&["list", "--format", "json"]).records();
    let names = entries.iter().map(|entry| &entry["name"]);
    let missing: Vec<_> = names.filter(|name| !is_covered(name)).map(Value::to_string).collect();
    assert!(missing.is_empty(), "docs/papers.md has no row for {}", missing.join(", "));
}

#[test]
fn every_rule_fires_in_an_agreement() {
    let mut uses = BTreeMap::<(&str, &str), u64>::new();
    for (_, report) in REPORTS.iter().filter(|(_, report)| report["verdict"] == "agree") {
        for (engine, rules) in [("with", "rules"), ("against", "against_rules")] {
            for (rule, count) in report[rules].as_object().unwrap() {
                // A file that only says how to compare values has the rules of its parent.
                let name = report[engine].as_str().unwrap().trim_end_matches("-values");
                let key = (name, rule.as_str());
                *uses.entry(key).or_default() += count.as_u64().unwrap();
            }
        }
    }
    uses.retain(|_, count| *count == 0);
    assert!(uses.is_empty(), "these never fired: {:?}", uses.keys());
}

#[test]
fn a_false_claim_fails() {
    let omega = "| | | `secd` | `secd` | `-e 0 -e 1 -e '(λx. x x) (λx. x x)'` | agree |";
    for (row, fault) in [
        ("| | | `secd` | `burge` | | agree |", "they do not agree"),
        ("| | | `secd` | `burge` | | disagree at `J 0 0` |", "that is not the counterexample"),
        ("| | | `secd` | `secd` | `-e 0` | disagree at `0` |", "that is not the counterexample"),
        (
            "| | | `secd` | `secd` | `-e 0` | agree, 2 steps for 1 |",
            "that is not the ratio of steps",
        ),
        ("| | | `secd` | `secd` | `-e '0 0'` | agree |", "no program gives a value"),
        (omega, "too few programs finish"),
    ] {
        let claim = Claim::read(row).unwrap();
        assert_eq!(claim.fault(&claim.run()), Some(fault), "{row}");
    }
    assert!(Claim::read("| | | `secd` | `secd` | | agrees |").is_none());
}
