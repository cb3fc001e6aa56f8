//! What a definition starts from, and the one-line sections.

use super::{Reader, layout::Words};
use crate::limits;
use crate::rules::{Definition, FileKind, Route, Rule, Types};
use crate::syntax::{
    Associativity, Grammar, Kind, Name, Namespace, Notation, Pattern, Place, Result, Sort, Token,
    Variable,
};
use std::sync::Arc;

/// A definition that has only the notations of every rule file.
pub fn blank(kind: FileKind, place: &Place) -> Definition {
    let given = ["□", "∅", "{<n>}", "<m>{<x>}", "<t>{<x> ↦ <v>}"];
    Definition {
        kind,
        name: String::new(),
        about: String::new(),
        cite: Vec::new(),
        place: place.clone(),
        base: None,
        notations: given.into_iter().map(Notation::sketch).collect(),
        grammar: Grammar::default(),
        metavariables: Vec::new(),
        sugar: Vec::new(),
        layers: Vec::new(),
        frames: Vec::new(),
        kinds: Vec::new(),
        nestings: Vec::new(),
        provisos: Vec::new(),
        is_nondeterministic: false,
        indices: None,
        state: Vec::new(),
        values: None,
        closures: None,
        configurations: Vec::new(),
        shared: Vec::new(),
        predefined: Vec::new(),
        is_open: false,
        reserved: Vec::new(),
        starts: Vec::new(),
        unloads: Vec::new(),
        threaded: Vec::new(),
        functions: Vec::new(),
        equations: Vec::new(),
        rules: Vec::new(),
        judgments: Vec::new(),
        properties: Vec::new(),
        route: None,
    }
}

/// A translation that knows the programs of its two languages. The source's sorts keep their
/// letters. The target's have none until the file says `m : target`.
pub fn between(from: Arc<Definition>, to: Arc<Definition>, place: &Place) -> Result<Definition> {
    let mut definition = blank(FileKind::Translation, place);
    let mut sorts = Vec::new();
    let [(_, metavariables, sugar), (target, ..)] =
        [(&from, from.language()?), (&to, to.language()?)].map(|(side, language)| {
            let first = sorts.len();
            let kept = side.grammar.reachable(language.sort);
            let moved = move |sort: Sort, kept: &[Sort]| {
                Some(Sort((first + kept.iter().position(|other| *other == sort)?) as u8))
            };
            let pattern = |pattern: &Pattern| {
                pattern.rewrite(&mut |part| {
                    if let Pattern::Name(name) = part {
                        return Some(Pattern::Name(name.spelling()));
                    }
                    // Sugar may have a letter that no production has. One for the same members stands in.
                    let Variable { name, sort } = part.as_variable()?;
                    let types = Types::new(&side.grammar);
                    let around = kept.iter().copied().filter(|other| types.includes(*other, sort));
                    let sort = moved(sort, &kept).or_else(|| moved(types.smallest(around)?, &kept));
                    Some(Pattern::Variable(Variable {
                        name,
                        sort: sort.or_else(|| moved(language.sort, &kept))?,
                    }))
                })
            };
            let mut sugar = side.sugar.clone();
            sugar.iter_mut().for_each(|sugar| {
                (sugar.short, sugar.long) = (pattern(&sugar.short), pattern(&sugar.long))
            });
            for sort in &kept {
                // The output may keep the target's sugar.
                let short = sugar
                    .iter()
                    .map(|sugar| sugar.short.clone())
                    .filter(|_| first > 0 && *sort == language.sort);
                sorts.push((
                    side.grammar.name(*sort),
                    match side.grammar.kind(*sort) {
                        Kind::Productions(all) => {
                            Kind::Productions(all.iter().map(pattern).chain(short).collect())
                        }
                        Kind::Map(..) => Kind::Productions(Vec::new()),
                        // The equations see binders that all have different names.
                        Kind::Name(_) => Kind::Name(Namespace::COMMON),
                        other => other.clone(),
                    },
                ));
            }
            language
                .notations
                .iter()
                .for_each(|notation| definition.notations.insert(notation.clone()));
            let letters = side
                .metavariables
                .iter()
                .filter_map(|(name, sort)| Some((*name, moved(*sort, &kept)?)));
            (Sort(first as u8), letters.collect::<Vec<_>>(), sugar)
        });
    if sorts.len() > limits::SORTS {
        return Err(place.error(format!(
            "the two languages pass the limit of {} non-terminals",
            limits::SORTS
        )));
    }
    definition.notations.insert(Notation::sketch("λ̄<m>. <t>").binding(&[(0, 1)]));
    definition.notations.insert(Notation::sketch("<κ> @ <m>").at(9, Associativity::Left));
    Ok(Definition {
        grammar: Grammar::new(sorts),
        metavariables,
        sugar,
        predefined: from.predefined.clone(),
        is_open: from.is_open,
        reserved: from.reserved.clone(),
        route: Some(Route { from, to, target }),
        ..definition
    })
}

impl<'a> Reader<'a> {
    /// The words of a list such as `s0, D1`.
    pub(super) fn names(&self, entry: Words<'a>) -> Result<Vec<(Name, Words<'a>)>> {
        let word = |item: Words<'a>| match item.tokens.iter().map(Token::word).collect::<Vec<_>>()[..]
        {
            [Some(name)] => Ok((name, item)),
            _ => Err(item.error("expected one name").hint("put commas between names")),
        };
        entry.split(",").into_iter().map(word).collect()
    }

    pub(super) fn predefined(&mut self, entry: Words<'a>) -> Result<()> {
        let names = entry.find("=").next().map_or(entry, |at| entry.part(..at));
        let is_open = names.has(names.tokens.len().saturating_sub(1), "…");
        self.definition.is_open |= is_open;
        let listed = names.part(..names.tokens.len().saturating_sub(2 * usize::from(is_open)));
        for (name, _) in
            if is_open && listed.tokens.is_empty() { Vec::new() } else { self.names(listed)? }
        {
            self.definition.predefined.retain(|(old, _)| *old != name);
            self.definition.predefined.push((name, None));
        }
        Ok(())
    }

    /// In a pattern, such a name could be the variable itself or stand for any.
    pub(super) fn apart_from_letters(&mut self, entry: Words<'a>) -> Result<()> {
        let names = entry.find("=").next().unwrap_or(entry.tokens.len());
        let is_letter =
            |at: &usize| entry.tokens[*at].word().is_some_and(|word| self.sort_of(word).is_some());
        (0..names).find(is_letter).map_or(Ok(()), |at| {
            let name = entry.part(at..=at);
            Err(name
                .error(format!("`{}` is a non-terminal, and cannot be predefined too", name.text()))
                .hint("choose another name, or write `predefined …` to allow any"))
        })
    }

    /// `succ = λn. λk. k (succ n)`
    pub(super) fn prelude(&mut self, entry: Words<'a>) -> Result<()> {
        let Some(at) = entry.find("=").next() else { return Ok(()) };
        if self.definition.kind != FileKind::Translation {
            return Err(entry
                .error("only a translation defines a predefined variable")
                .hint("bind it in `start`"));
        }
        let (name, body) = entry.around(at);
        let rule = Rule::new("", Vec::new(), vec![self.expression(body)?], &entry.place());
        self.check_variables(&rule, body)?;
        let defined = self
            .definition
            .predefined
            .iter_mut()
            .find(|(old, _)| name.tokens[0].word() == Some(*old));
        defined.into_iter().for_each(|(_, definition)| *definition = Some(rule.clone()));
        Ok(())
    }

    pub(super) fn reserved(&mut self, entry: Words<'a>) -> Result<()> {
        let names = self.names(entry)?;
        self.definition.reserved.extend(names.into_iter().map(|(name, _)| name));
        Ok(())
    }

    pub(super) fn values(&mut self, entry: Words<'a>) -> Result<()> {
        self.definition.values = Some(self.one_sort(entry)?);
        Ok(())
    }

    pub(super) fn closures(&mut self, entry: Words<'a>) -> Result<()> {
        self.definition.closures = Some(self.one_sort(entry)?);
        Ok(())
    }

    /// `s0, D1`. A letter without a number counts from one.
    pub(super) fn shared(&mut self, entry: Words<'a>) -> Result<()> {
        for (name, item) in self.names(entry)? {
            let sort = self.one_sort(item)?;
            let first = if item.text().ends_with(|c: char| c.is_ascii_digit()) {
                name
            } else {
                name.numbered(1)
            };
            self.definition.shared.retain(|(old, _)| *old != sort);
            self.definition.shared.push((sort, first));
        }
        Ok(())
    }
}
