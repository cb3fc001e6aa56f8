//! The end of a search for a distinguishing context, as text and as JSON.

use super::shell::{command, quoted};
use super::standalone;
use crate::check::{Distinction, Finding, Observation, Search, Tried};
use crate::limits::{self, counted, thousands};
use crate::syntax::{Layout, Notation, Tree, print};
use serde_json::{Value, json};

/// A program, which may have a hole.
fn show(search: &Search, tree: &Tree, layout: Layout) -> String {
    let mut notations = search.engine.about().language.notations.clone();
    notations.insert(Notation::sketch("□"));
    print(tree, &notations, layout).text
}

/// The commands that show the two results. `with` names the engine as the user did.
fn reproduction(
    search: &Search,
    found: &Distinction,
    with: Option<&str>,
    layout: Layout,
) -> [String; 2] {
    let eval = command("eval", &[("with", with)]);
    let fuel = (search.fuel > limits::EVAL_FUEL).then(|| format!(" --fuel {}", search.fuel));
    let fuel = fuel.unwrap_or_default();
    found.programs.each_ref().map(|program| {
        let program = show(search, program, layout.flat());
        format!("{eval}{fuel} -e {}", quoted(&program))
    })
}

pub fn text(search: &Search, finding: &Finding, with: Option<&str>, layout: Layout) -> String {
    let nodes = counted(finding.size as u64, "node");
    match &finding.distinction {
        Some(found) => format!(
            "The terms differ in this context, of {nodes}:\n\n{}",
            distinction(search, found, with, layout)
        ),
        None => format!(
            "Found no context of up to {nodes} that tells the terms apart.\n\n{}",
            coverage(search, &finding.tried)
        ),
    }
}

fn distinction(search: &Search, found: &Distinction, with: Option<&str>, layout: Layout) -> String {
    let (about, inner) = (search.engine.about(), layout.narrowed(4));
    let indented = |tree| show(search, tree, inner).replace('\n', "\n  ");
    let [left, right] = [0, 1].map(|side| {
        let result = match &found.results[side] {
            Observation::Data(data) => format!("gives {}", standalone(data, about, inner)),
            Observation::Function => "gives a function".to_owned(),
            Observation::Stuck => "is stuck".to_owned(),
        };
        format!("  {}\n    {}\n", indented(&found.programs[side]), result.replace('\n', "\n    "))
    });
    format!(
        "  {}\n\n{left}{right}\nTo reproduce it:\n\n  {}\n",
        indented(&found.context),
        reproduction(search, found, with, layout).join("\n  ")
    )
}

fn coverage(search: &Search, tried: &Tried) -> String {
    let literals: Vec<String> = search.literals.iter().map(i64::to_string).collect();
    let [contexts, value, stuck, fuel, one_sided, limit] =
        [tried.contexts, tried.value, tried.stuck, tried.fuel, tried.one_sided, tried.limit]
            .map(thousands);
    let mut text = format!(
        "  contexts   {contexts}, with literals from {{{}}}\n\
         \x20 alike      {value} with a value, {stuck} stuck\n\
         \x20 undecided  {fuel} out of fuel at {}, {limit} past another limit\n\n\
         This does not prove them interchangeable. To look further, raise --size.\n",
        literals.join(", "),
        counted(search.fuel, "step"),
    );
    if tried.one_sided > 0 {
        text += &format!(
            "In {one_sided} of the contexts only one term ran out of fuel: it may loop, or need more --fuel.\n"
        );
    } else if tried.fuel > tried.value + tried.stuck {
        text += "Most contexts ran out of fuel, so raise --fuel too.\n";
    }
    text
}

pub fn json(search: &Search, finding: &Finding, with: Option<&str>, layout: Layout) -> Value {
    let (about, found, tried) =
        (search.engine.about(), finding.distinction.as_ref(), &finding.tried);
    let flat = layout.flat();
    let line = |tree| show(search, tree, flat);
    let result = |result: &Observation| standalone(&result.to_tree(), about, flat);
    json!({
        "context": found.map(|found| line(&found.context)),
        "results": found.map(|found| found.results.each_ref().map(result)),
        "programs": found.map(|found| found.programs.each_ref().map(line)),
        "reproduce": found.map(|found| reproduction(search, found, with, flat)),
        "with": about.name,
        "size": finding.size,
        "fuel": search.fuel,
        "literals": search.literals,
        "contexts": tried.contexts,
        "outcomes": {"value": tried.value, "stuck": tried.stuck, "fuel": tried.fuel, "limit": tried.limit},
        "one_sided": tried.one_sided,
    })
}
