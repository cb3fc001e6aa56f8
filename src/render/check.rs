//! The report of a check, as text and as JSON.

use super::counterexample::{counterexample, reproduction, side};
use crate::check::{Comparison, Doubt, OneSided, Pair, Report, Score, Shard, Survivor, Verdict};
use crate::limits::{counted, thousands};
use crate::syntax::{Language, Layout, pad};
use serde_json::{Map, Value, json};
use unicode_width::UnicodeWidthStr;

/// The rules of one side, with their uses.
fn fired<'a>(pair: &Pair<'a>, report: &Report, side: usize) -> Vec<(&'a str, u64)> {
    let names: Vec<&str> = match pair.claim.filter(|_| side == 1) {
        Some(claim) => {
            claim.definition().inferences().map(|(_, rule)| rule.name.as_str()).collect()
        }
        None => pair.abouts()[side].rules.iter().map(|rule| rule.name.as_str()).collect(),
    };
    names.into_iter().zip(report.tally.fired[side].iter().copied()).collect()
}

fn never_fired<'a>(pair: &Pair<'a>, report: &Report, side: usize) -> Vec<&'a str> {
    let about = pair.abouts()[side];
    if let Some(claim) = pair.claim.filter(|_| side == 1) {
        // Only the judgments of the premises are counted.
        let uses = || claim.definition().inferences().zip(&report.tally.fired[1]);
        let is_counted =
            |judgment| uses().any(|((own, _), count)| std::ptr::eq(own, judgment) && *count > 0);
        let unused = uses().filter(|((judgment, _), count)| **count == 0 && is_counted(*judgment));
        return unused.map(|((_, rule), _)| rule.name.as_str()).collect();
    }
    // Nobody wrote the transitions that only a derived machine has.
    let written = about
        .rules
        .iter()
        .zip(&report.tally.fired[side])
        .filter(|(rule, _)| rule.is_counted || !about.is_interpreted);
    written.filter(|(_, uses)| **uses == 0).map(|(rule, _)| rule.name.as_str()).collect()
}

/// The forms that only one of two engines has, so that no program uses them.
fn left_out(pair: &Pair) -> Vec<String> {
    let [left, right] = pair.abouts().map(|about| &about.language);
    let only = |own: &Language, other| {
        let shared = own.shared_with(other).grammar;
        let lost = own
            .grammar
            .alternatives(own.sort)
            .iter()
            .filter(|form| pair.via.is_none() && !shared.alternatives(own.sort).contains(form));
        lost.map(|form| own.show_production(form)).collect::<Vec<_>>()
    };
    [only(left, right), only(right, left)].concat()
}

fn outcomes(report: &Report) -> [(&'static str, u64); 4] {
    let tally = &report.tally;
    [("value", tally.value), ("stuck", tally.stuck), ("fuel", tally.fuel), ("limit", tally.limit)]
}

/// A label, and items that wrap under the first.
fn row(
    label: &str,
    margin: usize,
    items: impl IntoIterator<Item = String>,
    width: usize,
) -> String {
    let (mut text, mut column) = (format!("  {}", pad(label, margin)), margin + 2);
    for (index, item) in items.into_iter().enumerate() {
        let breaks = index > 0 && column + item.width() + 3 > width;
        let gap = match (index, breaks) {
            (0, _) => "  ".to_owned(),
            (_, false) => ", ".to_owned(),
            (_, true) => format!(",\n{:1$}", "", margin + 4),
        };
        column = if breaks { margin + 4 } else { column + 2 } + item.width();
        text.extend([gap, item]);
    }
    text + "\n"
}

/// Why a check shows nothing.
fn doubt(pair: &Pair, report: &Report) -> String {
    let [left, right] = pair.abouts().map(|about| about.name.as_str());
    let programs = counted(report.tally.programs, "program");
    match report.doubt {
        Some(Doubt::Endless) => format!(
            "a function or an equation does not end, at program {}",
            thousands(report.tally.programs)
        ),
        Some(Doubt::Lopsided) => format!("many programs finish on only one of {left} and {right}"),
        Some(Doubt::Blind) => format!("no two results of {left} and {right} could have differed"),
        _ if let Some(claim) = pair.claim => {
            format!("none of {programs} met the premises of {} and was decided", claim.name)
        }
        _ => format!("none of {programs} finished on both {left} and {right}"),
    }
}

fn comparison(pair: &Pair, level: Comparison) -> &'static str {
    let shows_redexes =
        pair.abouts().iter().all(|about| about.rules.iter().any(|rule| rule.contracts));
    match level {
        Comparison::LockStep if shows_redexes => {
            "in lock step: the rule, the focus and the contexts of every contraction"
        }
        Comparison::LockStep => "in lock step: the name of every contraction, and the whole value",
        Comparison::Results if pair.is_family => {
            "by results: the whole value or stuck redex, and the number of steps"
        }
        Comparison::Results => "by results: the whole value up to α, or stuck",
        Comparison::Observations if pair.observes_whole => {
            "by observation: the whole value up to α, as the language has no data"
        }
        Comparison::Observations => {
            "by observation: the integer or other data, a function, or stuck"
        }
    }
}

/// The score of `--mutants`, and each edit that survived.
pub fn mutants(score: &Score, layout: Layout) -> String {
    let mut text = format!(
        "\nThe check catches {} of {}.\n",
        thousands(score.killed()),
        counted(score.mutants, "mutant")
    );
    if !score.survivors.is_empty() {
        text += "Each of these edits changes nothing, or needs other programs to show:\n\n";
    }
    text.extend(score.survivors.iter().map(|edit| format!("  {}  {}\n", edit.place, edit.line)));
    layout.spell(&text)
}

/// The verdict, in one sentence.
fn headline(pair: &Pair, report: &Report) -> String {
    let [left, right] = pair.abouts().map(|about| about.name.as_str());
    let via = pair.via.map(|via| format!(", via {},", via.name())).unwrap_or_default();
    let programs = counted(report.tally.programs, "program");
    match report.verdict() {
        Verdict::Agree if let Some(claim) = pair.claim => {
            format!(
                "{} holds in {left}: {} of {programs} met its premises, and none failed.",
                claim.name,
                thousands(report.tally.value)
            )
        }
        Verdict::Disagree if let Some(claim) = pair.claim => {
            format!(
                "{} fails in {left}, at program {}.",
                claim.name,
                thousands(report.tally.programs)
            )
        }
        Verdict::Agree if pair.is_alone => {
            format!("{left} gives at most one result, for each of {programs}.")
        }
        Verdict::Disagree
            if pair.is_alone
                && report.counterexample.as_ref().is_some_and(|found| found.expected.is_none()) =>
        {
            format!(
                "{left} has a program with two results, at program {}.",
                thousands(report.tally.programs)
            )
        }
        Verdict::Agree => {
            format!("{left} and {right}{via} agree: no difference in {programs}.")
        }
        Verdict::Inconclusive => format!("Inconclusive: {}.", doubt(pair, report)),
        Verdict::Disagree
            if report.counterexample.as_ref().is_some_and(|found| found.expected.is_some()) =>
        {
            format!("{left} and {right}{via} disagree with an `# expect:` line.")
        }
        Verdict::Disagree => format!(
            "{left} and {right}{via} disagree, at program {}.",
            thousands(report.tally.programs)
        ),
    }
}

/// What a check without a counterexample left untested, and what to do about it.
fn warnings(pair: &Pair, report: &Report) -> String {
    let [left, right] = pair.abouts().map(|about| about.name.as_str());
    let mut text = String::new();
    for (at, name) in [left, right].into_iter().enumerate() {
        let unused = never_fired(pair, report, at);
        // A translation need not use all of its target.
        if !unused.is_empty() && (at == 0 || (pair.via.is_none() && !pair.is_alone)) {
            text +=
                &format!("\nwarning: these rules of {name} never fired: {}\n", unused.join(", "));
        }
    }
    for (name, side) in [left, right].into_iter().zip(&report.tally.one_sided) {
        if let Some((_, program)) = &side.smallest {
            let count = counted(side.programs, "program");
            text += &format!(
                "\nwarning: {name} alone does not finish {count}, even with more fuel; the smallest is\n  {program}\n"
            );
        }
    }
    for file in &report.tally.untested {
        text += &format!("\nwarning: {file} did not finish, so its `# expect:` line is untested\n");
    }
    if let Some((program, error)) = &report.tally.first_limit {
        let shown = &program[..program.floor_char_boundary(300)];
        let cut = if shown.len() < program.len() { " …" } else { "" };
        text +=
            &format!("\nwarning: the first program past another limit is {shown}{cut}\n{error}\n");
    }
    text += match report.doubt {
        Some(Doubt::Blind) => {
            "\nEvery result is a function. Say how to compare them, as in `unload v ↦ term(v)`.\n"
        }
        Some(Doubt::NoneFinished | Doubt::Lopsided) if report.tally.fuel > 0 => {
            "\nRaise the fuel with --fuel.\n"
        }
        _ => "",
    };
    text
}

pub fn text(pair: &Pair, report: &Report, command: &str, layout: Layout) -> String {
    let [left, right] = pair.abouts().map(|about| about.name.as_str());
    let mut text = headline(pair, report) + "\n\n";
    let margin = left.width().max(right.width()).max("programs".len());
    let mut add =
        |label: &str, items: Vec<String>| text += &row(label, margin, items, layout.width);
    let sets = (pair.has_choices() && !pair.is_alone)
        .then(|| "each result among those of a side with choices".to_owned());
    match pair.claim {
        Some(claim) => add("property", vec![super::judgment::property(claim)]),
        None => add(
            "compared",
            [comparison(pair, report.comparison).to_owned()].into_iter().chain(sets).collect(),
        ),
    }
    let is_whole =
        report.shard == Shard::WHOLE && (report.counterexample.is_none() || report.sources[2] > 0);
    let [given, enumerated, random] = report.sources.map(thousands);
    let kinds = [
        format!("{given} given"),
        format!(
            "{}{enumerated} of up to {}",
            if is_whole { "all " } else { "" },
            counted(report.size as u64, "node")
        ),
        format!("{random} at random from seed {}", report.seed),
    ];
    let sources = report.sources.iter().zip(kinds).filter(|(count, _)| **count > 0);
    let Shard { index, count } = report.shard;
    let shard = (count > 1).then(|| format!("in shard {index} of {count}"));
    let runs = report.tally.runs;
    let runs =
        (runs < report.tally.programs).then(|| format!("covered by {}", counted(runs, "run")));
    add("programs", sources.map(|(_, kind)| kind).chain(shard).chain(runs).collect());
    if let forms @ [_, ..] = &left_out(pair)[..] {
        add("left out", forms.to_vec());
    }
    let words = [
        if pair.claim.is_some() { "meet the premises" } else { "with a value" },
        if pair.claim.is_some() { "do not" } else { "stuck" },
        &format!("out of fuel at {}", counted(pair.fuel, "step")),
        "past another limit",
    ];
    add(
        "outcomes",
        outcomes(report)
            .iter()
            .zip(words)
            .map(|((_, count), words)| format!("{} {words}", thousands(count)))
            .collect(),
    );
    if let Some(found) = &report.counterexample {
        return layout.spell(&text) + &counterexample(pair, found, command, layout);
    }
    for (at, name) in [left, if pair.claim.is_some() { "derived" } else { right }]
        .into_iter()
        .enumerate()
        .filter(|(at, _)| {
            !report.tally.fired[*at].is_empty()
                && (*at == 0 || !pair.is_alone || pair.claim.is_some())
        })
    {
        add(
            name,
            fired(pair, report, at)
                .iter()
                .map(|(rule, uses)| format!("{rule} {}", thousands(uses)))
                .collect(),
        );
    }
    layout.spell(&(text + &warnings(pair, report)))
}

pub fn json(pair: &Pair, report: &Report, command: &str) -> Value {
    let counts = |counts: &[(&str, u64)]| {
        counts.iter().map(|(name, n)| ((*name).to_owned(), json!(n))).collect::<Map<_, _>>()
    };
    let ([left, right], [given, enumerated, random]) = (pair.abouts(), report.sources);
    let (found, one_sided) = (report.counterexample.as_ref(), &report.tally.one_sided);
    let unfinished = |side: &OneSided| json!({"programs": side.programs, "smallest": side.smallest.as_ref().map(|(_, text)| text)});
    json!({
        "verdict": format!("{:?}", report.verdict()).to_lowercase(),
        "programs": report.tally.programs,
        "counterexample": found.map(|found| pair.language.show(&found.program)),
        "with": left.name,
        "against": right.name,
        "via": pair.via.map(|via| via.name()),
        "comparison": report.comparison.name(),
        "property": pair.claim.map(|claim| &claim.name),
        "met_premises": pair.claim.map(|_| report.tally.value + u64::from(found.is_some())),
        "runs": report.tally.runs,
        "one_sided": one_sided.iter().map(|side| side.programs).sum::<u64>(),
        "one_sided_by": {"with": unfinished(&one_sided[0]), "against": unfinished(&one_sided[1])},
        "inconclusive": report.doubt.filter(|_| found.is_none()).map(|_| doubt(pair, report)),
        "size": report.size,
        "seed": report.seed,
        "fuel": pair.fuel,
        "shard": format!("{}/{}", report.shard.index, report.shard.count),
        "sources": {"given": given, "enumerated": enumerated, "random": random},
        "left_out": left_out(pair),
        "outcomes": counts(&outcomes(report)),
        "first_limit": report.tally.first_limit.as_ref().map(|(program, error)| json!({"program": program, "limit": error.title()})),
        "untested": report.tally.untested,
        "rules": counts(&fired(pair, report, 0)),
        "against_rules": counts(&fired(pair, report, 1)),
        "never_fired": {"with": never_fired(pair, report, 0), "against": never_fired(pair, report, 1)},
        "step_ratio": report.tally.step_ratio.map(|(min, max)| json!({"min": min, "max": max})),
        "failure": found.map(|found| json!({
            "size": found.size,
            "smallest": found.smallest_over.is_some(),
            "literals": found.smallest_over,
            "file": found.file,
            "expected": found.expected,
            "step": found.difference.step.map(|(step, _)| step),
            "with": side(pair.engines[0], &found.difference.sides[0], Layout::FLAT),
            "against": side(pair.engines[1], &found.difference.sides[1], Layout::FLAT),
            "reproduce": reproduction(pair, found, command, Layout::FLAT),
        })),
    })
}

/// Adds the fields of `--mutants`. They are null if the check itself did not pass.
pub fn add_score(record: &mut Value, score: Option<&Score>) {
    let survivor = |edit: &Survivor| json!({"place": edit.place, "line": edit.line});
    record["mutants"] = json!(score.map(|score| score.mutants));
    record["killed"] = json!(score.map(Score::killed));
    record["survivors"] =
        json!(score.map(|score| score.survivors.iter().map(survivor).collect::<Vec<_>>()));
}
