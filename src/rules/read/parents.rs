//! `extends a, b`: what `b` adds to the base that it shares with `a` is read again, on top of `a`.

use super::{Header, add_file};
use crate::rules::{Definition, Rule};
use crate::syntax::{Diagnostic, Kind, Place, Result, Source};

/// A file and those that it extends, nearest first.
fn lineage(file: &Definition) -> Vec<&Definition> {
    std::iter::successors(Some(file), |file| file.base.as_deref()).collect()
}

fn is_among(source: &Source, files: &[&Definition]) -> bool {
    files.iter().any(|file| file.place.source.text() == source.text())
}

/// `place` is where the file names the second parent.
pub fn combine(first: &Definition, second: &Definition, place: &Place) -> Result<Definition> {
    let (ours, theirs) = (lineage(first), lineage(second));
    let added: Vec<_> =
        theirs.iter().take_while(|file| !is_among(&file.place.source, &ours)).collect();
    let Some(base) = theirs.get(added.len()) else {
        let title = format!("{} and {} have no base in common", first.name, second.name);
        return Err(place.error(title).hint("the parents of a file must extend one file"));
    };
    let mut both = first.clone();
    for file in added.into_iter().rev() {
        let source = &file.place.source;
        both = add_file(source, Header::read(source)?, both.extended()).map_err(|error| {
            error.note(format!("here {} is combined with {}", file.name, first.name))
        })?;
    }
    let is_own = |rule: &&Rule| !is_among(&rule.place.source, &lineage(base));
    let rules = first
        .rules
        .iter()
        .chain(&first.starts)
        .filter(is_own)
        .map(|rule| keeps(rule, first, &both));
    let sorts = first.grammar.sorts().filter(|sort| !first.kinds.contains(sort)).map(|sort| {
        let is_kept = match (first.grammar.kind(sort), both.grammar.kind(sort)) {
            (Kind::Productions(old), Kind::Productions(new)) => old.iter().all(|production| {
                let is_inherited = sort.index() < base.grammar.declarations().len()
                    && base.grammar.productions(sort).contains(production);
                is_inherited || new.iter().any(|other| other.is_like(production))
            }),
            (old, new) => old == new,
        };
        let title = format!(
            "{} and {} both define `{}`",
            first.name,
            second.name,
            first.grammar.name(sort)
        );
        let error =
            place.error(title).note(format!("they are at {} and {}", first.place, second.place));
        if is_kept { Ok(()) } else { Err(error.hint("give one of the two another letter")) }
    });
    Diagnostic::gather(rules.chain(sorts)).map(|()| both)
}

/// Fails if the second parent has changed a rule that the first one added or changed.
fn keeps(rule: &Rule, first: &Definition, both: &Definition) -> Result<()> {
    let new = both.rules.iter().chain(&both.starts).find(|new| new.name == rule.name);
    let (own, other) = (first.show_rule(rule), new.map(|new| both.show_rule(new)));
    if other.as_ref() == Some(&own) {
        return Ok(());
    }
    let name = if rule.name.is_empty() { "the start" } else { &rule.name };
    let error = rule.place.error(format!("{} and {} clash over {name}", first.name, both.name));
    Err(match new.zip(other) {
        Some((new, other)) => error
            .note(format!("here it is `{own}`"))
            .note(format!("at {} it is `{other}`", new.place)),
        None => error.note(format!("{} removes it", both.place)),
    }
    .hint("extend one of them, and write what the other adds in this file"))
}

impl Definition {
    /// What a file that extends this one starts from.
    pub(super) fn extended(self) -> Self {
        Self { base: Some(std::sync::Arc::new(self.clone())), ..self }
    }
}
