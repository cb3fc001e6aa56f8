//! What `judge` finds: a derivation, or the premise that fails.

use super::latex::{Wrapping, derivation};
use crate::rules::{Claim, Definition, Instance, Rule};
use crate::syntax::{Diagnostic, Language, Layout, Legible, Name, Source, Tree, print};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

/// Text is indented no further than this many rules deep.
const INDENTED: usize = 30;

/// A property on one line.
pub fn property(claim: &Claim) -> String {
    let file = claim.definition();
    let all = |rule: &Rule| {
        rule.conditions.iter().map(|it| file.show_condition(it)).collect::<Vec<_>>().join(", ")
    };
    let show = |property: &crate::rules::Property| {
        let conclusion = property.conclusions.iter().map(all).collect::<Vec<_>>().join(" or ");
        if property.premises.conditions.is_empty() {
            conclusion
        } else {
            format!("if {}, then {conclusion}", all(&property.premises))
        }
    };
    file.properties
        .iter()
        .filter(|property| property.premises.name == claim.name)
        .map(show)
        .collect()
}

/// Some instances of judgments, with a Greek letter for each unknown.
pub struct Shown<'a> {
    file: &'a Definition,
    instances: Vec<Instance>,
    layout: Layout,
}

impl<'a> Shown<'a> {
    pub fn new(file: &'a Definition, mut instances: Vec<Instance>, layout: Layout) -> Self {
        let trees = instances.iter().flat_map(|it| &it.sides).flat_map(Tree::distinct_subtrees);
        let taken: rustc_hash::FxHashSet<Name> =
            trees.filter_map(Tree::as_name).map(Name::spelling).collect();
        let letters =
            if layout.ascii { ["a", "b", "c", "d"] } else { ["α", "β", "γ", "δ"] }.map(Name::new);
        let mut letters = (0..)
            .flat_map(|index| letters.map(|letter| letter.numbered(index)))
            .filter(|it| !taken.contains(it));
        let (mut names, mut done) = (FxHashMap::default(), FxHashMap::default());
        // The outputs of the conclusion get the first letters.
        // They are kept, so that no other node gets the key of one.
        let kept = instances.clone();
        let mut sides: Vec<&mut Tree> =
            instances.iter_mut().flat_map(|it| it.sides.iter_mut().rev()).collect();
        for side in &mut sides {
            let mut name = |leaf: &Tree| {
                Some(Tree::name(
                    (*names.entry(leaf.as_unknown()?.0).or_insert_with(|| letters.next()))?,
                ))
            };
            **side = side.map_leaves(&mut done, &mut name);
        }
        drop(kept);
        Legible::default().apply(&mut sides, &file.notations);
        Self { file, instances, layout }
    }

    fn line(&self, instance: &Instance) -> String {
        self.layout.spell(&self.file.show_relation(instance.relation, &instance.sides))
    }

    fn outputs(&self) -> Vec<String> {
        let outputs = self.instances.iter().take(1).flat_map(|first| first.sides[1].children());
        outputs.map(|tree| print(tree, &self.file.notations, self.layout.flat()).text).collect()
    }

    pub fn text(&self) -> String {
        let outputs = self.outputs();
        let first = if outputs.is_empty() { "It holds.".to_owned() } else { outputs.join("\n") };
        let row = |it: &Instance| {
            format!(
                "{}({}) {}\n",
                "  ".repeat(it.depth.min(INDENTED)),
                self.layout.spell(&it.rule),
                self.line(it)
            )
        };
        format!("{first}\n\n{}", self.instances.iter().map(row).collect::<String>())
    }

    /// The derivation is a list, with each conclusion before its premises, since it may be deep.
    pub fn json(&self) -> Value {
        let row = |it: &Instance| json!({"depth": it.depth, "rule": it.rule, "conclusion": self.line(it)});
        json!({"holds": true, "outputs": self.outputs(), "derivation": self.instances.iter().map(row).collect::<Vec<_>>()})
    }

    pub fn latex(&self, wrapping: Wrapping) -> String {
        let rows = self.instances.iter().map(|it| {
            (it.depth, it.rule.as_str(), self.file.show_relation(it.relation, &it.sides))
        });
        derivation(self.file, rows.collect(), wrapping)
    }

    /// The last instance has failed. It is blamed at the innermost part of the program on the way.
    pub fn failure(&self, language: &Language, source: &Source) -> Diagnostic {
        let (failed, way) = self
            .instances
            .split_last()
            .map_or((String::new(), &[][..]), |(last, way)| (self.line(last), way));
        let mut error = Diagnostic::new(format!("`{failed}` does not hold"));
        let subjects =
            self.instances.iter().filter(|it| it.sides[0].form() == crate::syntax::Form::PARTS);
        if let Some(span) =
            language.locate_last(source, subjects.flat_map(|it| it.sides[0].children()))
        {
            error = error.at(source, span);
        }
        let needs = |error: Diagnostic, it: &Instance| {
            error.note(format!("{} needs it for `{}`", self.layout.spell(&it.rule), self.line(it)))
        };
        way.iter().rev().take(1).fold(error, needs)
    }

    pub fn failure_json(&self, error: &Diagnostic) -> Value {
        let rule = self.instances.iter().rev().nth(1).map(|it| &it.rule);
        let (line, column) = error.position().unzip();
        json!({"holds": false, "outputs": [], "failure": {"premise": self.instances.last().map(|it| self.line(it)), "rule": rule, "line": line, "column": column}})
    }
}
