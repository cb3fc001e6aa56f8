//! Two engines, and how strongly they can be compared.

use super::{Observer, Programs};
use crate::engine::{About, Converter, Engine, Snapshot};
use crate::rules::{Claim, Definition, FileKind, Translation, Unloader};
use crate::syntax::{Diagnostic, Form, Kind, Language, Pattern, Result, Sort, Tree};
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// Each level implies those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Comparison {
    /// At the end: the same data and state, or a function on both sides, or stuck on both.
    Observations,
    /// At the end: the same whole value, or stuck on both.
    Results,
    /// Also the same rule at each contraction, and the same redex and contexts where both show them.
    LockStep,
}

impl Comparison {
    pub const ALL: [Self; 3] = [Self::Observations, Self::Results, Self::LockStep];

    /// As `--compare` writes it.
    pub fn name(self) -> &'static str {
        ["observations", "results", "lock-step"][self as usize]
    }
}

pub struct Pair<'a> {
    pub engines: [&'a dyn Engine; 2],
    pub via: Option<&'a Translation>,
    /// A property of the first engine, which takes the place of the second.
    pub claim: Option<&'a Claim>,
    pub fuel: u64,
    /// The level at which a difference is a disagreement.
    pub comparison: Comparison,
    /// The programs that both sides accept.
    pub language: Language,
    /// Whether both reduce one calculus, so that their stuck redexes and steps must be equal too.
    pub is_family: bool,
    /// Whether one engine with choices is on both sides, so that its results must be one.
    pub is_alone: bool,
    /// Whether the language has no data, so that whole results take its place.
    pub observes_whole: bool,
    /// Whether it has no data, and no way to compare whole results either.
    pub(super) is_blind: bool,
    pub(super) files: [Option<Arc<Definition>>; 2],
    pub(super) observers: [Observer<'a>; 2],
    /// The positions of the final state that both sides have.
    pub(super) state: [Vec<usize>; 2],
    /// For each rule of a side that contracts, a number for its name.
    pub(super) contractions: [Vec<Option<usize>>; 2],
    unloaders: [Option<Unloader>; 2],
    /// The strongest level that no program has failed yet.
    held: AtomicU8,
}

impl<'a> Pair<'a> {
    pub fn new(engines: [&'a dyn Engine; 2], via: Option<&'a Translation>, fuel: u64) -> Self {
        let abouts @ [left, right] = engines.map(Engine::about);
        let has_choices = left.is_nondeterministic || right.is_nondeterministic;
        let is_family =
            !has_choices && via.is_none() && left.family.is_some() && left.family == right.family;
        let contractions = contractions(abouts);
        let has_twins = |[own, other]: [usize; 2]| {
            let mut names = contractions[own].iter().flatten().peekable();
            names.peek().is_some() && names.all(|name| contractions[other].contains(&Some(*name)))
        };
        let strongest = if has_choices || via.is_some() {
            Comparison::Observations
        } else if has_twins([0, 1]) && has_twins([1, 0]) {
            Comparison::LockStep
        } else {
            Comparison::Results
        };
        let files = engines.map(|engine| engine.rule_file());
        let mut observers =
            [Observer::new(engines[0], Some(right)), Observer::new(engines[1], Some(left))];
        let has_data = |side: usize| {
            let results = engines[side].definition().map(|file| file.results());
            results.is_none_or(|all| all.iter().any(|result| observers[side].may_be_data(result)))
        };
        let lacks_data = !has_data(0) && !has_data(1);
        let are_alike =
            matches!(&files, [Some(left), Some(right)] if are_written_alike(left, right));
        let mut unloaders = files.each_ref().map(|file| file.as_ref().and_then(Unloader::new));
        if are_alike && unloaders.iter().any(Option::is_none) {
            unloaders = [None, None];
            observers.iter_mut().for_each(|observer| observer.unloader = None);
        }
        let is_comparable = via.is_none() && (are_alike || unloaders.iter().any(Option::is_some));
        Self {
            engines,
            via,
            claim: None,
            fuel,
            comparison: if is_family { strongest } else { Comparison::Observations },
            language: match via {
                Some(via) => via.source.shared_with(&left.language),
                None => left.language.shared_with(&right.language),
            },
            is_family,
            is_alone: has_choices && std::ptr::addr_eq(engines[0], engines[1]),
            observes_whole: lacks_data && is_comparable,
            is_blind: lacks_data && !is_comparable,
            state: if let [Some(left), Some(right)] = &files {
                common_state([left, right])
            } else {
                Default::default()
            },
            files,
            observers,
            contractions,
            unloaders,
            held: AtomicU8::new(strongest as u8),
        }
    }

    /// Tests a property of an engine.
    pub fn testing(engine: &'a dyn Engine, claim: &'a Claim, fuel: u64) -> Self {
        Self {
            claim: Some(claim),
            is_family: true,
            is_blind: false,
            ..Self::new([engine; 2], None, fuel)
        }
    }

    /// Compares at this level and no other.
    pub fn demanding(self, comparison: Comparison) -> Result<Self> {
        let [left, right] = &self.contractions;
        let why = match comparison {
            Comparison::Observations => None,
            _ if self.via.is_some() => {
                Some("a translation is compared only by observations".to_owned())
            }
            Comparison::LockStep if self.has_choices() => {
                Some("an engine with choices has no one run".to_owned())
            }
            Comparison::LockStep
                if !left.iter().flatten().any(|name| right.contains(&Some(*name))) =>
            {
                let [left, right] = self.abouts().map(|about| &about.name);
                Some(format!("{left} and {right} show no steps of the same name"))
            }
            _ => None,
        };
        if let Some(why) = why {
            let error = Diagnostic::new(format!("--compare {} does not apply", comparison.name()));
            return Err(error.note(why));
        }
        Ok(Self { comparison, held: AtomicU8::new(comparison as u8), ..self })
    }

    pub fn abouts(&self) -> [&'a About; 2] {
        self.engines.map(Engine::about)
    }

    pub fn has_choices(&self) -> bool {
        self.abouts().iter().any(|about| about.is_nondeterministic)
    }

    /// The strongest level that has held of every program so far.
    pub fn held(&self) -> Comparison {
        Comparison::ALL[usize::from(self.held.load(Relaxed))]
    }

    pub(super) fn weaken(&self, to: Comparison) {
        self.held.fetch_min(to as u8, Relaxed);
    }

    /// Whether two results are equal up to α, once each is unloaded.
    pub(super) fn are_equal(&self, results: [&Snapshot; 2]) -> bool {
        let converter = &mut Converter::default();
        let [left, right] = [0, 1].map(|side| match &self.unloaders[side] {
            Some(unloader) => unloader.apply(&results[side].trees(converter)),
            None => Some(results[side].focus(converter)),
        });
        left.zip(right).is_some_and(|(left, right)| self.is_same(&left, &right))
    }

    /// Equality up to α.
    pub(super) fn is_same(&self, left: &Tree, right: &Tree) -> bool {
        let About { notations, language, .. } = self.engines[0].about();
        crate::syntax::Binding { notations, grammar: &language.grammar }.equal(left, right)
    }

    /// The integers that the rules of either side test for.
    pub(super) fn mentioned_literals(&self) -> Vec<i64> {
        let files = self.files.iter().flatten().chain(self.via.map(Translation::definition));
        let tests = files.flat_map(|file| file.clauses()).flat_map(|rule| {
            let conditions = rule.conditions.iter().flat_map(|test| [&test.left, &test.right]);
            rule.left.iter().chain(conditions).flat_map(Pattern::subpatterns)
        });
        let mut all: Vec<i64> = tests
            .filter_map(|part| if let Pattern::Integer(n) = part { Some(*n) } else { None })
            .collect();
        all.retain(|n| *n >= 0 || self.language.has_negatives);
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Fails if the two sides have no program in common.
    pub(super) fn ensure_programs(&self) -> Result<()> {
        if Programs::new(&self.language, 10).up_to(10) > 0 {
            return Ok(());
        }
        let [left, right] = self.abouts().map(|about| &about.name);
        Err(Diagnostic::new(format!("{left} and {right} have no program in common")))
    }
}

/// A transition of a machine file contracts if it has the name of a rule that does, with or without
/// primes. Between two such machines, every transition counts.
fn contractions(abouts: [&About; 2]) -> [Vec<Option<usize>>; 2] {
    let rules = || abouts.iter().flat_map(|about| &about.rules);
    let has_calculus = rules().any(|rule| rule.contracts);
    let names: Vec<&str> =
        rules().filter(|rule| rule.contracts || !has_calculus).map(|rule| &*rule.name).collect();
    abouts.map(|about| {
        let number = |rule: &crate::engine::RuleInfo| {
            let stems =
                std::iter::successors(Some(&*rule.name), |name| name.strip_suffix(['′', '\'']));
            let mut stems = stems.filter(|_| rule.is_counted);
            stems.find_map(|stem| names.iter().position(|name| *name == stem))
        };
        about.rules.iter().map(number).collect()
    })
}

/// Whether the results of two files have the same forms, and no locations.
fn are_written_alike(left: &Definition, right: &Definition) -> bool {
    let forms = |file: &Definition| {
        let (grammar, results) = (&file.grammar, file.results());
        let mut tops: Vec<Form> = results.iter().flat_map(|result| grammar.heads(result)).collect();
        tops.sort_unstable();
        tops.dedup();
        let sorts = results.iter().flat_map(Pattern::subpatterns).filter_map(Pattern::sort);
        let sorts =
            sorts.fold(crate::syntax::Sorts::NONE, |all, sort| all | grammar.contained(sort));
        let parts = grammar
            .sorts()
            .filter(|sort| sorts.contains(*sort))
            .flat_map(|sort| grammar.alternatives(sort));
        let inner: Vec<Form> =
            parts.flat_map(Pattern::subpatterns).flat_map(|part| grammar.heads(part)).collect();
        (tops, inner)
    };
    let [(tops, left), (other_tops, right)] = [left, right].map(forms);
    let within = |small: &[Form], large: &[Form]| {
        !large.contains(&Form::LOCATION) && small.iter().all(|form| large.contains(form))
    };
    tops == other_tops && (within(&left, &right) || within(&right, &left))
}

/// The pieces of state of one kind, of which at least one side has declared that they are state.
fn common_state(files: [&Definition; 2]) -> [Vec<usize>; 2] {
    let [left, right] = files.map(Definition::final_state);
    let keys = |side: usize, sort: Sort| match files[side].grammar.kind(sort) {
        Kind::Map(keys, _) => Some(std::mem::discriminant(files[side].grammar.kind(*keys))),
        _ => None,
    };
    let is_declared = |side: usize, sort: Sort| {
        files[side].kind == FileKind::Calculus
            || files[side].threaded.contains(&sort)
            || keys(side, sort) == Some(std::mem::discriminant(&Kind::Location))
    };
    let twin = |own: Sort| {
        let alike = |at: &usize| {
            keys(0, own) == keys(1, right[*at])
                && (is_declared(0, own) || is_declared(1, right[*at]))
        };
        let alike: Vec<usize> = (0..right.len()).filter(alike).collect();
        let named = alike
            .iter()
            .find(|at| files[0].grammar.name(own) == files[1].grammar.name(right[**at]));
        let is_only = keys(0, own).is_some()
            && alike.len() == 1
            && left.iter().filter(|other| keys(0, **other) == keys(0, own)).count() == 1;
        named.or(alike.first().filter(|_| is_only)).copied()
    };
    let pairs = left.iter().enumerate().filter_map(|(at, sort)| Some((at, twin(*sort)?)));
    pairs.unzip::<_, _, Vec<_>, Vec<_>>().into()
}
