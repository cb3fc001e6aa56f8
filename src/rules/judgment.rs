//! Judgments with their inference rules, and properties.

use super::{Condition, Definition, Relation, Rule};
use crate::syntax::{Form, Item, Kind, Part, Pattern, Place, Sort, Tree};

#[derive(Clone, Debug)]
pub struct Judgment {
    /// How it is written.
    pub items: Vec<Item>,
    /// For each slot, a pattern for what can stand there, and whether that comes out.
    pub slots: Vec<(Pattern, bool)>,
    /// The left side of each has the inputs, the right side the outputs, and its conditions are its
    /// premises.
    pub rules: Vec<Rule>,
    /// What it says of a file's runs, if it has no rules but is given to properties.
    pub about_runs: Option<AboutRuns>,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AboutRuns {
    /// `t →* c`
    Reaches,
    /// `c → c′`
    Steps,
    /// `t gives v`
    Gives,
    /// `t gets stuck`
    Sticks,
}

/// Wherever the premises hold, so does one of the conclusions. Each has only conditions.
#[derive(Clone, Debug)]
pub struct Property {
    pub premises: Rule,
    pub conclusions: Vec<Rule>,
}

impl Judgment {
    /// What stands in its slots, from what goes in and what comes out.
    pub fn merged<T>(
        &self,
        inputs: impl IntoIterator<Item = T>,
        outputs: impl IntoIterator<Item = T>,
    ) -> Vec<T> {
        let (mut inputs, mut outputs) = (inputs.into_iter(), outputs.into_iter());
        self.slots
            .iter()
            .filter_map(|(_, is_out)| if *is_out { outputs.next() } else { inputs.next() })
            .collect()
    }

    /// The patterns of the slots that go in, or of those that come out.
    pub fn side(&self, is_out: bool) -> impl Iterator<Item = &Pattern> + Clone {
        self.slots.iter().filter(move |(_, own)| *own == is_out).map(|(slot, _)| slot)
    }

    /// The judgment with these texts in its slots.
    pub fn write(&self, parts: Vec<String>) -> String {
        let mut parts = parts.into_iter();
        let item = |Item { part, spaced }: &Item| {
            let space = if *spaced { " " } else { "" };
            match part {
                Part::Token(_, text) => format!("{space}{text}"),
                Part::Slot(_) => format!("{space}{}", parts.next().unwrap_or_default()),
            }
        };
        self.items.iter().map(item).collect()
    }
}

impl Condition {
    /// The position of its judgment, and whether that must hold.
    pub fn judgment(&self) -> Option<(usize, bool)> {
        match self.relation {
            Relation::Holds(at) => Some((at.into(), true)),
            Relation::Fails(at) => Some((at.into(), false)),
            _ => None,
        }
    }
}

impl Definition {
    pub fn show_judgment(
        &self,
        judgment: &Judgment,
        inputs: &[Pattern],
        outputs: &[Pattern],
    ) -> String {
        judgment.write(
            judgment.merged(inputs, outputs).into_iter().map(|part| self.show(part)).collect(),
        )
    }

    /// Every inference rule, with its judgment.
    pub fn inferences(&self) -> impl Iterator<Item = (&Judgment, &Rule)> {
        self.judgments
            .iter()
            .flat_map(|judgment| judgment.rules.iter().map(move |rule| (judgment, rule)))
    }

    /// Whether a rule or a function has a judgment among its conditions.
    pub fn runs_judgments(&self) -> bool {
        let rules = self.cases().chain(&self.starts).chain(&self.equations).chain(&self.rules);
        rules.flat_map(|rule| &rule.conditions).any(|condition| condition.judgment().is_some())
    }

    /// The judgment that `judge` applies, and its inputs for a program. It is the first that takes a
    /// program and whose other inputs can be empty, unless one that takes a program alone wraps it.
    pub fn main_judgment(&self, program: &Tree) -> Option<(usize, Vec<Tree>)> {
        let (grammar, programs) = (&self.grammar, self.program_sort().ok()?);
        let types = super::Types::new(grammar);
        let empty = |sort: Sort| match (grammar.kind(sort), grammar.alternatives(sort)) {
            (Kind::Map(..), _) => Some(Tree::constant(Form::EMPTY)),
            (_, all) => {
                match all.iter().filter(|it| it.children().is_empty()).collect::<Vec<_>>()[..] {
                    [Pattern::Node(form, _)] => Some(Tree::constant(*form)),
                    _ => None,
                }
            }
        };
        let inputs = |(at, judgment): (usize, &Judgment)| {
            let sorts = judgment.side(false).map(Pattern::sort).collect::<Option<Vec<_>>>()?;
            let own = sorts.iter().position(|sort| types.includes(*sort, programs))?;
            let input = |(position, sort): (usize, &Sort)| match position == own {
                true => Some(program.clone()),
                false => empty(*sort).map(|tree| grammar.classify(tree)),
            };
            Some((at, sorts.iter().enumerate().map(input).collect::<Option<Vec<_>>>()?))
        };
        let own =
            self.judgments.iter().enumerate().filter(|(_, judgment)| judgment.about_runs.is_none());
        let mut candidates = own.filter_map(inputs);
        let first = candidates.next()?;
        let wraps_first = |(at, inputs): &(usize, Vec<Tree>)| {
            let mut premises = self.judgments[*at].rules.iter().flat_map(|rule| &rule.conditions);
            inputs.len() == 1 && premises.any(|it| it.relation == Relation::Holds(first.0 as u8))
        };
        let wrapper = candidates.find(wraps_first).filter(|_| first.1.len() > 1);
        wrapper.or(Some(first))
    }
}
