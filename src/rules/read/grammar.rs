//! Non-terminals, productions, contexts and configurations.

use super::frame::{context_notation, inside_out};
use super::{Reader, layout::Words};
use crate::limits;
use crate::rules::{Definition, Nesting};
use crate::syntax::{Form, Kind, Name, Namespace, Pattern, Place, Result, Sort, Token};

const KINDS: [&str; 6] = ["integer", "name", "location", "index", "target", "static"];

fn too_many_sorts() -> String {
    format!("this passes the limit of {} non-terminals", limits::SORTS)
}

/// The productions of one entry. It has no sort if it lists configurations.
struct Line<'a> {
    sort: Option<Sort>,
    entry: Words<'a>,
    /// Each production, with its pattern once that is read. `…` never gets one.
    productions: Vec<(Words<'a>, Option<Pattern>)>,
}

impl<'a> Reader<'a> {
    pub(super) fn grammar(&mut self) -> Result<()> {
        let (mut lines, mut maps) = (Vec::new(), Vec::new());
        let line = |sort, entry, body: Words<'a>| Line {
            sort,
            entry,
            productions: body.split("|").into_iter().map(|words| (words, None)).collect(),
        };
        for title in ["syntax", "contexts"] {
            for entry in self.entries(title) {
                match (
                    entry.find("::=").next(),
                    entry.find(":").next().filter(|_| title == "syntax"),
                ) {
                    (Some(at), _) => {
                        let sort = self.declare_sort(entry.part(..at), None)?;
                        if title == "contexts" {
                            self.declare_context(sort, entry.part(at + 1..));
                        }
                        lines.push(line(Some(sort), entry, entry.part(at + 1..)));
                    }
                    (None, Some(at)) => maps.extend(self.declare_kind(entry.around(at))?),
                    _ => {
                        return Err(entry
                            .error("this is not a declaration")
                            .hint("write `t ::= … | …`, or `n : integer`"));
                    }
                }
            }
        }
        for (sort, kind) in maps {
            self.sorts[sort.index()].1 = self.map_kind(kind)?;
        }
        let mut configurations =
            self.entries("configurations").into_iter().map(|entry| line(None, entry, entry));
        if let Some(mut all) = configurations.next() {
            all.productions.extend(configurations.flat_map(|more| more.productions));
            lines.push(all);
        }
        // A short production declares the notation that a longer one is built from.
        let mut all: Vec<_> = lines
            .iter_mut()
            .flat_map(|line| &mut line.productions)
            .filter(|(words, _)| !words.is_ellipsis())
            .collect();
        all.sort_by_cached_key(|(words, _)| words.attributes().0.tokens.len());
        for (words, pattern) in all {
            let is_context =
                |word| self.sort_of(word).is_some_and(|sort| self.definition.kinds.contains(&sort));
            let plugs = |pair: &[Token]| {
                pair[0].word().is_some_and(is_context)
                    && pair[1].is("[")
                    && pair[1].touches(&pair[0])
            };
            if words.tokens.windows(2).any(plugs) {
                self.add_notation(context_notation(), *words)?;
            }
            *pattern = Some(self.production(*words)?);
        }
        let mut replaced = Vec::new();
        for line in &lines {
            let extends = line.productions.iter().any(|(_, pattern)| pattern.is_none());
            if !extends && replaced.contains(&line.sort) {
                return Err(line
                    .entry
                    .error("this non-terminal is defined twice")
                    .hint("to add productions, start them with `… |`"));
            }
            replaced.push(line.sort);
            self.define(line, extends)?;
        }
        Ok(())
    }

    /// The first context is the innermost layer. A later one is a layer around it if it has a
    /// delimiter or no frames, and otherwise another kind of context.
    fn declare_context(&mut self, sort: Sort, body: Words) {
        let Definition { layers, kinds, .. } = &mut self.definition;
        if layers.contains(&sort) || kinds.contains(&sort) {
            return;
        }
        let is_outer =
            body.tokens.iter().any(|token| token.is("delimiter")) || body.tokens.len() == 1;
        kinds.extend((layers.is_empty() || !is_outer).then_some(sort));
        layers.extend((layers.is_empty() || is_outer).then_some(sort));
    }

    /// A sort that no letter stands for. A file that extends this one finds it again by its name.
    pub(super) fn hidden_sort(&mut self, name: Name, place: &Place) -> Result<Sort> {
        let at = self.sorts.iter().position(|(own, _)| *own == name).unwrap_or(self.sorts.len());
        if at == limits::SORTS {
            return Err(place.error(too_many_sorts()));
        }
        if at == self.sorts.len() {
            self.sorts.push((name, Kind::Productions(Vec::new())));
        }
        Ok(Sort(at as u8))
    }

    /// The sort of some letters, which is `known` or that of the first letter if there is one.
    fn declare_sort(&mut self, letters: Words<'a>, known: Option<Sort>) -> Result<Sort> {
        let names = self.names(letters)?;
        let existing = |name: Name| {
            self.definition
                .metavariables
                .iter()
                .find(|(old, _)| *old == name)
                .map(|(_, sort)| *sort)
        };
        let sort =
            known.or_else(|| existing(names.first()?.0)).unwrap_or(Sort(self.sorts.len() as u8));
        for (name, item) in names {
            if self.definition.notations.has_token(name) {
                return Err(item
                    .error(format!("`{name}` is a keyword already"))
                    .hint("choose another letter"));
            }
            if sort.index() == limits::SORTS {
                return Err(item.error(too_many_sorts()));
            }
            if sort.index() == self.sorts.len() {
                self.sorts.push((name, Kind::Productions(Vec::new())));
            }
            self.definition.metavariables.retain(|(old, _)| *old != name);
            self.definition.metavariables.push((name, sort));
        }
        Ok(sort)
    }

    /// `n : integer`. A map is given back, to be read when all sorts are known.
    fn declare_kind(
        &mut self,
        (letters, kind): (Words<'a>, Words<'a>),
    ) -> Result<Option<(Sort, Words<'a>)>> {
        let target = self.definition.route.as_ref().map(|route| route.target);
        let known = if target.is_some() { &KINDS[..] } else { &KINDS[..4] };
        let plain = match known.iter().find(|word| kind.text() == **word).copied() {
            Some("integer") => Kind::Integer,
            Some("index") => {
                self.definition.indices =
                    Some(self.declare_sort(letters, self.definition.indices)?);
                Kind::Integer
            }
            Some("name") => Kind::Name(Namespace::COMMON),
            Some("location") => Kind::Location,
            Some("static") => Kind::Static,
            Some(_) => {
                let sort = self.declare_sort(letters, target)?;
                self.sorts[sort.index()].0 = self.names(letters)?[0].0;
                return Ok(None);
            }
            None if kind.has(1, "↦") || (kind.has(0, "{") && kind.tokens.len() == 3) => {
                return Ok(Some((self.declare_sort(letters, None)?, kind)));
            }
            None => {
                let hint = format!(
                    "write {}, a map such as `l ↦ v` or a set such as `{{x}}`; productions follow `::=`",
                    known.join(", ")
                );
                return Err(kind
                    .error(format!("`{}` is not a kind of non-terminal", kind.text()))
                    .suggest(kind.text(), known, &hint));
            }
        };
        let sort = self.declare_sort(letters, None)?;
        self.sorts[sort.index()].1 = plain;
        Ok(None)
    }

    /// A set is a map whose images are all one constant.
    fn map_kind(&mut self, kind: Words<'a>) -> Result<Kind> {
        let (keys, images) = match kind.around(1) {
            _ if kind.has(0, "{") => {
                let members = self.hidden_sort(Name::new("#member"), &kind.place())?;
                self.sorts[members.index()].1 =
                    Kind::Productions(vec![Pattern::constant(Form::MEMBER)]);
                (kind.part(1..2), members)
            }
            (keys, images) => (keys, self.one_sort(images)?),
        };
        let key = self.one_sort(keys)?;
        match self.sorts[key.index()].1 {
            Kind::Integer | Kind::Name(_) | Kind::Location => Ok(Kind::Map(key, images)),
            _ => Err(keys.error("the keys of a map or a set must be integers, names or locations")),
        }
    }

    /// Records the productions of a kind of context as they are written.
    fn nest(&mut self, kind: Sort, line: &Line<'a>, extends: bool) {
        let nestings = &mut self.definition.nestings;
        nestings.retain(|old| extends || old.kind != kind);
        for (words, pattern) in &line.productions {
            let is_new = |new: &&Pattern| {
                !nestings.iter().any(|old| old.kind == kind && old.pattern.is_like(new))
            };
            let pattern = pattern.as_ref().filter(is_new).cloned();
            nestings.extend(pattern.map(|pattern| Nesting { kind, pattern, place: words.place() }));
        }
    }

    fn define(&mut self, line: &Line<'a>, extends: bool) -> Result<()> {
        let mut all = match line.sort.map(|sort| &self.sorts[sort.index()].1) {
            _ if !extends => Vec::new(),
            None => self.definition.configurations.clone(),
            Some(Kind::Productions(old)) => old.clone(),
            Some(_) => Vec::new(),
        };
        if extends && all.is_empty() {
            let known = self
                .definition
                .base
                .iter()
                .flat_map(|base| &base.metavariables)
                .map(|(name, _)| name);
            let error = line.entry.part(..1).error("there are no productions for `…` to stand for");
            return Err(error.suggest(
                line.entry.part(..1).text(),
                known,
                "leave `… |` out of a new non-terminal",
            ));
        }
        if let Some(kind) = line.sort.filter(|sort| self.definition.kinds.contains(sort)) {
            self.nest(kind, line, extends);
            if !self.has_plain_contexts() {
                self.sorts[kind.index()].1 = Kind::Productions(vec![Pattern::constant(Form::HOLE)]);
                return Ok(());
            }
        }
        self.definition.frames.retain(|frame| extends || Some(frame.layer) != line.sort);
        let layer = line.sort.filter(|sort| self.definition.layers.contains(sort));
        for (words, pattern) in
            line.productions.iter().filter_map(|(words, pattern)| Some((*words, pattern.clone()?)))
        {
            let delimiter =
                words.attributes().1.into_iter().find(|attribute| attribute.has(0, "delimiter"));
            let pattern = match (layer, delimiter) {
                (Some(_), None) if matches!(&pattern, Pattern::Node(_, none) if none.is_empty()) => {
                    pattern
                }
                (Some(layer), _) => self.frame(layer, pattern, words, delimiter)?,
                (None, Some(delimiter)) => {
                    return Err(delimiter.error("only a context has a delimiter"));
                }
                (None, None) => self.with_list_sorts(&pattern, words)?,
            };
            if line.sort.is_none()
                && (pattern.form().is_none()
                    || pattern.children().iter().any(|part| part.as_variable().is_none()))
            {
                return Err(words
                    .error("each component of a configuration must be a non-terminal")
                    .hint("write it like `⟨t, s, C⟩`"));
            }
            self.definition.sugar.retain(|sugar| {
                line.sort.is_none()
                    || pattern.children().iter().any(|part| part.sort().is_none())
                    || sugar.short.form() != pattern.form()
            });
            if !all.iter().any(|old| old.is_like(&pattern)) {
                all.push(pattern);
            }
        }
        if layer.is_some()
            && all.iter().filter(|pattern| pattern.children().is_empty()).count() != 1
        {
            return Err(line
                .entry
                .error("a context needs exactly one empty production")
                .hint("start with `□ |`, or with `… |` to add to it"));
        }
        match line.sort {
            Some(sort) => self.sorts[sort.index()].1 = Kind::Productions(all),
            None => self.definition.configurations = all,
        }
        Ok(())
    }

    /// `t ::= t t`, or the names of rules.
    pub(super) fn remove(&mut self, entry: Words<'a>) -> Result<()> {
        let Some(at) = entry.find("::=").next() else { return self.remove_rules(entry) };
        let (letter, productions) = entry.around(at);
        let sort = self.one_sort(letter)?;
        for words in productions.split("|") {
            let pattern = self.expand(&self.phrase(words)?, words)?;
            let (is_plain, count) = (self.has_plain_contexts(), self.definition.nestings.len());
            let pattern = if self.definition.kinds.contains(&sort) {
                inside_out(sort, &pattern)
            } else {
                self.with_list_sorts(&pattern, words)?
            };
            self.definition.nestings.retain(|old| {
                old.kind != sort || !inside_out(sort, &old.pattern).is_like(&pattern)
            });
            if !is_plain && self.definition.nestings.len() < count {
                continue;
            }
            match &mut self.sorts[sort.index()].1 {
                Kind::Productions(all) if all.iter().any(|old| old.is_like(&pattern)) => {
                    all.retain(|old| !old.is_like(&pattern))
                }
                _ => return Err(words.error(format!("`{}` has no such production", letter.text()))),
            }
            self.definition
                .frames
                .retain(|frame| frame.layer != sort || !frame.shape.is_like(&pattern));
        }
        Ok(())
    }
}
