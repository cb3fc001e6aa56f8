//! The grammar of a rule file, as the first table of its figure.

use super::{Figure, aside};
use crate::render::latex::{characters::prose, row, words};
use crate::rules::Definition;
use crate::syntax::{Kind, Name, Pattern, Sort};

impl Figure<'_> {
    fn letters(definition: &Definition, sort: Sort) -> Vec<String> {
        let mut letters: Vec<Name> = (definition.metavariables.iter())
            .filter_map(|(letter, other)| (*other == sort).then_some(*letter))
            .collect();
        letters.sort_by_key(|letter| *letter != definition.grammar.name(sort));
        letters.iter().map(Name::to_string).collect()
    }

    pub(super) fn syntax(&self) -> String {
        let Definition { grammar, configurations, route, .. } = self.definition;
        // A translation's grammar starts with those of its two languages.
        let languages = route.iter().flat_map(|route| [&route.from, &route.to]);
        let borrowed = languages
            .filter_map(|side| Some(side.grammar.reachable(side.program_sort().ok()?).len()))
            .sum();
        let mut sorts: Vec<Sort> = grammar.sorts().skip(borrowed).collect();
        sorts.sort_by_key(|sort| !grammar.productions(*sort).is_empty());
        let mut rows: String =
            sorts.into_iter().filter_map(|sort| self.declaration(sort)).collect();
        let inherited = self.base.map_or(&[][..], |base| &base.configurations);
        if let Some(all) = self.alternatives(configurations, inherited, None) {
            rows += &row("(configurations)", "", &format!("\\mathrel{{\\phantom{{::=}}}} {all}"));
        }
        rows
    }

    fn declaration(&self, sort: Sort) -> Option<String> {
        let Definition { grammar, .. } = self.definition;
        let letters = Self::letters(self.definition, sort);
        let base = self.base.filter(|base| base.grammar.sorts().any(|known| known == sort));
        let is_inherited = base.is_some_and(|base| Self::letters(base, sort) == letters);
        let member = |set: &str| format!("\\in {}", words(set));
        let Definition { nestings, kinds, indices, .. } = self.definition;
        let body = match grammar.kind(sort) {
            _ if letters.is_empty() => return None,
            _ if kinds.contains(&sort) && self.definition.is_general() && !nestings.is_empty() => {
                let own = nestings
                    .iter()
                    .filter(|it| it.kind == sort)
                    .map(|it| self.pattern(&it.pattern));
                format!("::= {}", own.collect::<Vec<_>>().join("\n\\allowbreak\\mid "))
            }
            _ if *indices == Some(sort) && !is_inherited => member("de Bruijn indices"),
            _ if let Some(members) = grammar.members(sort) => {
                member("finite sets of ") + &self.pattern(&grammar.variable(members))
            }
            Kind::Productions(all) => {
                let inherited = base.map_or(&[][..], |base| base.grammar.productions(sort));
                let all = self.alternatives(all, inherited, Some(sort));
                format!("::= {}", all.or((!is_inherited).then(|| "\\ldots".to_owned()))?)
            }
            _ if is_inherited => return None,
            Kind::Integer => member("integers"),
            Kind::Name(_) => member("names"),
            Kind::Location => member("locations"),
            Kind::Static => member("static functions"),
            Kind::Map(key, image) => {
                let [key, image] = [key, image].map(|sort| self.pattern(&grammar.variable(*sort)));
                format!("{}\\{{{key} \\mapsto {image}\\}}", member("finite maps "))
            }
        };
        let label = self.caption(grammar.name(sort)).map(|text| format!("({})", prose(text)));
        Some(row(&label.unwrap_or_default(), &self.formula(&letters.join(", ")), &body))
    }

    /// The first words of the comment after a declaration: `terms`, for `t ::= x | t t  # terms`.
    fn caption(&self, letter: Name) -> Option<&str> {
        let files = std::iter::successors(Some(self.definition), |file| file.base.as_deref());
        files.flat_map(|file| file.place.source.text().lines()).find_map(|line| {
            let (declaration, comment) = line.split_once(" # ")?;
            let (letters, productions) = declaration.split_once("::=")?;
            let caption = comment.split([';', ':', ',']).next()?.trim();
            let is_addition = productions.trim_start().starts_with(['…', '.']);
            let is_own = letters.split(',').next()?.trim() == letter.to_string();
            (is_own && !is_addition && (1..=24).contains(&caption.chars().count()))
                .then_some(caption)
        })
    }

    /// Productions with `…` for the inherited ones, if all of those stay. None, if none changes.
    fn alternatives(
        &self,
        all: &[Pattern],
        inherited: &[Pattern],
        sort: Option<Sort>,
    ) -> Option<String> {
        let added = all.strip_prefix(inherited).filter(|_| !inherited.is_empty());
        let production = |production: &Pattern| {
            let mut frames = self.definition.frames.iter().filter(|it| Some(it.layer) == sort);
            let frame = frames.find(|frame| frame.shape.is_like(production));
            let delimiter = frame.filter(|frame| !frame.shape.children().contains(&frame.closure));
            let remark = delimiter.map(|frame| {
                aside(&format!("({}{})", words("delimited by "), self.pattern(&frame.closure)))
            });
            // A bar of the language is not one of the grammar.
            self.pattern(production).replace("\\mid", "\\mathrel{\\mbox{`$|$'}}")
                + &remark.unwrap_or_default()
        };
        let ellipsis = added.map(|_| "\\ldots".to_owned());
        let shown: Vec<String> =
            ellipsis.into_iter().chain(added.unwrap_or(all).iter().map(production)).collect();
        (all != inherited).then(|| shown.join("\n\\allowbreak\\mid "))
    }
}
