//! Non-terminals, productions, contexts and configurations.

use super::{Reader, layout::Words};
use crate::limits;
use crate::rules::Frame;
use crate::syntax::{Form, Kind, Name, Namespace, Origin, Pattern, Result, Sort, Variable};

const KINDS: [&str; 5] = ["integer", "name", "location", "target", "static"];

/// The productions of one entry. It has no sort if it lists configurations.
struct Line<'a> {
    sort: Option<Sort>,
    entry: Words<'a>,
    /// Each production, with its pattern once that is read. `…` never gets one.
    productions: Vec<(Words<'a>, Option<Pattern>)>,
}

fn is_ellipsis(words: Words) -> bool {
    words.tokens.len() == 1 && words.has(0, "…")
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
                        if title == "contexts" && !self.definition.layers.contains(&sort) {
                            self.definition.layers.push(sort);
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
            .filter(|(words, _)| !is_ellipsis(*words))
            .collect();
        all.sort_by_cached_key(|(words, _)| words.attributes().0.tokens.len());
        for (words, pattern) in all {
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
                return Err(
                    item.error(format!("this passes the limit of {} non-terminals", limits::SORTS))
                );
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
        let known = if target.is_some() { &KINDS[..] } else { &KINDS[..3] };
        let plain = match known.iter().find(|word| kind.text() == **word).copied() {
            Some("integer") => Kind::Integer,
            Some("name") => Kind::Name(Namespace::COMMON),
            Some("location") => Kind::Location,
            Some("static") => Kind::Static,
            Some(_) => {
                let sort = self.declare_sort(letters, target)?;
                self.sorts[sort.index()].0 = self.names(letters)?[0].0;
                return Ok(None);
            }
            None if kind.has(1, "↦") => {
                return Ok(Some((self.declare_sort(letters, None)?, kind)));
            }
            None => {
                let hint = format!(
                    "write {}, or a map such as `l ↦ v`; productions follow `::=`",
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

    fn map_kind(&self, kind: Words<'a>) -> Result<Kind> {
        let (keys, images) = kind.around(1);
        let key = self.one_sort(keys)?;
        match self.sorts[key.index()].1 {
            Kind::Integer | Kind::Name(_) | Kind::Location => {
                Ok(Kind::Map(key, self.one_sort(images)?))
            }
            _ => Err(keys.error("the keys of a map must be integers, names or locations")),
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
                (None, None) => pattern,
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

    /// Records a frame, and gives its production. `c C` is another way to write `C[c □]`.
    fn frame(
        &mut self,
        layer: Sort,
        production: Pattern,
        words: Words<'a>,
        delimiter: Option<Words<'a>>,
    ) -> Result<Pattern> {
        let is_own = |part: &Pattern| part.sort() == Some(layer);
        let hole = Pattern::constant(Form::HOLE);
        let production = match production.children().iter().position(is_own) {
            Some(at)
                if delimiter.is_none() && !production.subpatterns().any(|part| *part == hole) =>
            {
                self.add_notation(crate::syntax::Notation::sketch("<C>[<F>]"), words)?;
                Pattern::Node(
                    Form::INDEX,
                    vec![
                        production.children()[at].clone(),
                        production.with_child(at, hole.clone()),
                    ],
                )
            }
            _ => production,
        };
        let mut number = 0;
        let shape = production.rewrite(&mut |part| {
            let Variable { name, sort } = part.as_variable()?;
            number += 1;
            let is_repeated = production.variables().filter(|other| other.name == name).count() > 1;
            is_repeated.then(|| {
                Pattern::Variable(Variable { name: name.made(Origin::Implicit, number), sort })
            })
        });
        let closure = match (delimiter, shape.form(), shape.children()) {
            (Some(delimiter), ..) => self.production(delimiter.part(1..))?,
            (None, Some(Form::INDEX), [outer, closure]) if is_own(outer) => closure.clone(),
            _ => hole.clone(),
        };
        let holes = closure.subpatterns().filter(|part| **part == hole).count();
        let (Some(position), 1) = (closure.children().iter().position(|part| *part == hole), holes)
        else {
            let error = words.error("this frame needs one `□`, directly inside it");
            return Err(error.hint(
                "write it like `C[c □]`, or like `C · D {delimiter ⟨□⟩}` in an outer layer",
            ));
        };
        let depth = self.definition.layers.iter().take_while(|other| **other != layer).count();
        let saved = &self.definition.layers[..=depth];
        let mut expected: Vec<Variable> =
            shape.variables().filter(|variable| !saved.contains(&variable.sort)).collect();
        expected.retain(|variable| !closure.variables().any(|other| other == *variable));
        let is_whole = expected.is_empty()
            && closure.variables().all(|variable| shape.variables().any(|other| other == variable));
        if !is_whole
            || saved.iter().any(|sort| {
                shape.variables().filter(|variable| variable.sort == *sort).count() != 1
            })
        {
            let names: Vec<String> =
                saved.iter().map(|sort| self.sorts[sort.index()].0.to_string()).collect();
            let error = words.error(format!(
                "this frame must hold {} once, and the parts of its delimiter",
                names.join(" and ")
            ));
            return Err(error.hint(
                "a frame of an outer layer saves the inner layers, as `C · D {delimiter ⟨□⟩}` does",
            ));
        }
        self.definition.frames.retain(|old| old.layer != layer || !old.shape.is_like(&shape));
        self.definition.frames.push(Frame {
            layer,
            shape,
            closure,
            hole: position,
            place: words.place(),
        });
        Ok(production)
    }

    /// `t ::= t t`, or the names of rules.
    pub(super) fn remove(&mut self, entry: Words<'a>) -> Result<()> {
        let Some(at) = entry.find("::=").next() else { return self.remove_rules(entry) };
        let (letter, productions) = entry.around(at);
        let sort = self.one_sort(letter)?;
        for words in productions.split("|") {
            let pattern = self.pattern(words)?;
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
