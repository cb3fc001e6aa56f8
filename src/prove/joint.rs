//! Two rule files in one grammar, so that their patterns can be compared.

use super::{Met, Obligation};
use crate::rules::{Definition, Types};
use crate::syntax::{Form, Grammar, Kind, Pattern, Sort, Sugar};

pub struct Joint {
    /// Both have the joint grammar, in which the first one's sorts keep their numbers.
    pub first: Definition,
    pub second: Definition,
    /// How many sorts the first has. The others belong to the second alone.
    pub own: usize,
}

impl Joint {
    /// Fails unless the two have the same programs.
    pub fn new(first: &Definition, second: &Definition) -> Met<Self> {
        let (own, mut sorts) =
            (first.grammar.declarations().len(), first.grammar.declarations().to_vec());
        let twins = twins(&first.grammar, &second.grammar);
        if own + twins.iter().filter(|twin| twin.is_none()).count() > usize::from(u8::MAX) {
            return Err(Obligation::at(
                &second.place,
                "the two files have too many non-terminals".to_owned(),
            ));
        }
        let mut next = (own as u8..).map(Sort);
        let numbers: Vec<Sort> =
            twins.iter().filter_map(|twin| twin.or_else(|| next.next())).collect();
        let moved = |sort: Sort| numbers[sort.index()];
        let apart = second.grammar.sorts().filter(|sort| twins[sort.index()].is_none());
        sorts.extend(apart.map(|sort| {
            (second.grammar.name(sort), moved_kind(second.grammar.kind(sort), &moved))
        }));
        let grammar = Grammar::new(sorts);
        let joint = Self {
            first: Definition { grammar: grammar.clone(), ..first.clone() },
            second: Definition { grammar, ..moved_rules(second, &moved) },
            own,
        };
        joint.have_the_same_programs().map(|()| joint)
    }

    fn have_the_same_programs(&self) -> Met<()> {
        let (Self { first, second, .. }, types) = (self, Types::new(&self.first.grammar));
        let differ = |what: &str| {
            Err(Obligation::at(
                &second.place,
                format!("{} and {} differ in {what}", first.name, second.name),
            ))
        };
        let (Ok(ours), Ok(theirs)) = (first.program_sort(), second.program_sort()) else {
            return differ("their programs");
        };
        if !types.includes(ours, theirs) || !types.includes(theirs, ours) {
            return differ("their programs");
        }
        let binds_alike = |own: &crate::syntax::Notation| {
            second.notations.get(own.form).is_none_or(|other| other.binds == own.binds)
        };
        if !first.notations.iter().all(binds_alike) {
            return differ("what a form binds");
        }
        let expands_alike = |own: &Sugar| {
            let other = second.sugar.iter().find(|other| other.short.form() == own.short.form());
            let is_primitive =
                |form: Form| second.grammar.heads(&second.grammar.variable(theirs)).contains(&form);
            match other {
                Some(other) => outline(own) == outline(other),
                None => !own.short.form().is_some_and(is_primitive),
            }
        };
        if first.sugar.iter().all(expands_alike) { Ok(()) } else { differ("their sugar") }
    }
}

/// Both forms of some sugar, with each variable as the position of its first use.
fn outline(sugar: &Sugar) -> [Pattern; 2] {
    let all: Vec<_> = sugar.short.variables().chain(sugar.long.variables()).collect();
    let mut number = |part: &Pattern| {
        let position = all.iter().position(|other| part.as_variable() == Some(*other))?;
        Some(Pattern::Node(Form::LABEL, vec![Pattern::Integer(position as i64)]))
    };
    [&sugar.short, &sugar.long].map(|form| form.rewrite(&mut number))
}

fn moved_kind(kind: &Kind, moved: &impl Fn(Sort) -> Sort) -> Kind {
    match kind {
        Kind::Productions(all) => {
            Kind::Productions(all.iter().map(|one| one.map_sorts(moved)).collect())
        }
        Kind::Map(keys, images) => Kind::Map(moved(*keys), moved(*images)),
        other => other.clone(),
    }
}

fn moved_rules(machine: &Definition, moved: &impl Fn(Sort) -> Sort) -> Definition {
    let (mut new, pattern) = (machine.clone(), |old: &Pattern| old.map_sorts(moved));
    new.clauses_mut().for_each(|rule| *rule = rule.map(pattern));
    for function in &mut new.functions {
        function.result = moved(function.result);
        function.parameters.iter_mut().for_each(|parameter| *parameter = pattern(parameter));
    }
    new.configurations.iter_mut().for_each(|mode| *mode = pattern(mode));
    new.values = new.values.map(moved);
    new
}

/// For each sort of the second grammar, the one of the first that has its letter and its members,
/// if there is one. It is a greatest fixed point.
fn twins(first: &Grammar, second: &Grammar) -> Vec<Option<Sort>> {
    let named = |sort| first.sorts().find(|other| first.name(*other) == second.name(sort));
    let mut twins: Vec<Option<Sort>> = second.sorts().map(named).collect();
    loop {
        let is_same = |sort: Sort, twin: Sort| {
            let is_known = second.sorts().all(|part| {
                twins[part.index()].is_some() || !second.contained(sort).contains(part)
            });
            is_known
                && match (
                    moved_kind(second.kind(sort), &|part| twins[part.index()].unwrap_or(part)),
                    first.kind(twin),
                ) {
                    (Kind::Productions(theirs), Kind::Productions(ours)) => {
                        theirs.len() == ours.len()
                            && theirs.iter().all(|one| ours.iter().any(|other| one.is_like(other)))
                    }
                    (theirs, ours) => theirs == *ours,
                }
        };
        let next: Vec<_> = second
            .sorts()
            .map(|sort| twins[sort.index()].filter(|twin| is_same(sort, *twin)))
            .collect();
        if next == twins {
            return twins;
        }
        twins = next;
    }
}
