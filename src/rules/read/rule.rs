//! The sections of rules: the start, the unloading, equations, rules and transitions.

use super::{Reader, layout::Words};
use crate::rules::{FileKind, Rule, Types};
use crate::syntax::{Diagnostic, Pattern, Result, Sort};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Start,
    Unload,
    Equations,
    Rules,
    Transitions,
}

impl Section {
    fn title(self) -> &'static str {
        ["start", "unload", "equations", "rules", "transitions"][self as usize]
    }

    /// What may stand between the sides. Messages name the first.
    fn arrows(self) -> &'static [&'static str] {
        match self {
            Self::Start | Self::Unload => &["↦", "→", "⇒"],
            Self::Equations => &["="],
            Self::Rules => &["→", "⇒"],
            Self::Transitions => &["⇒", "→"],
        }
    }
}

impl<'a> Reader<'a> {
    /// Each of those sections that this kind of file has.
    pub(super) fn rules(&mut self) -> Result<()> {
        let sections = match self.definition.kind {
            FileKind::Calculus => {
                &[Section::Start, Section::Unload, Section::Equations, Section::Rules][..]
            }
            FileKind::Machine => &[Section::Start, Section::Unload, Section::Transitions],
            FileKind::Translation => &[Section::Start],
        };
        let entries = |section: &Section| {
            self.entries(section.title()).into_iter().zip(std::iter::repeat(*section))
        };
        let entries: Vec<_> = sections.iter().flat_map(entries).collect();
        Diagnostic::gather(entries.into_iter().map(|(entry, section)| {
            let rule = self.rule(section, entry)?;
            self.add_rule(section, rule)
        }))
    }

    fn rule(&self, section: Section, entry: Words<'a>) -> Result<Rule> {
        let parts =
            |left: Words<'a>| left.split(",").into_iter().map(|part| self.pattern(part)).collect();
        let mut rule = self.clause(entry, section.arrows(), parts)?;
        let is_dynamic = rule.name == "dynamic" && self.definition.kind == FileKind::Translation;
        match section {
            Section::Start if !matches!(rule.left[..], [Pattern::Variable(_)]) => Err(entry
                .error("a start has one non-terminal on its left: that of programs")
                .hint("write it like `t ↦ t[∅]`")),
            Section::Start if !rule.name.is_empty() && !is_dynamic => {
                Err(entry.error("only a translation has a second start, named `(dynamic)`"))
            }
            Section::Rules | Section::Transitions if rule.name.is_empty() => Err(entry
                .error("this rule has no name")
                .hint("start it with a name in parentheses, like `(Beta)`")),
            Section::Rules | Section::Equations => {
                rule.contexts = self.contexts_of(&rule, &Types::new(&self.definition.grammar))?;
                Ok(rule)
            }
            Section::Unload if rule.right.len() == 1 => Ok(rule),
            _ if rule.left.len() + rule.right.len() != 2 => Err(entry
                .error("each side must be one term or configuration")
                .hint("put its components in brackets, like `⟨t, s, C⟩`")),
            _ => Ok(rule),
        }
    }

    /// A rule with an inherited name takes that one's place, and so does an equation without a name
    /// that has the left side of an inherited one.
    fn add_rule(&mut self, section: Section, rule: Rule) -> Result<()> {
        let list = match section {
            Section::Start => &mut self.definition.starts,
            Section::Unload => &mut self.definition.unloads,
            Section::Equations => &mut self.definition.equations,
            Section::Rules | Section::Transitions => &mut self.definition.rules,
        };
        let is_same = |old: &Rule| match section {
            Section::Equations if rule.name.is_empty() => {
                old.name.is_empty() && old.left == rule.left && !old.place.is_beside(&rule.place)
            }
            _ => old.name == rule.name,
        };
        match list.iter_mut().find(|old| is_same(old)) {
            Some(old) if old.place.is_beside(&rule.place) => {
                let error = rule.place.error("this name is used twice");
                return Err(error.note(format!("it is first used at {}", old.place)));
            }
            Some(old) => *old = rule,
            None => list.push(rule),
        }
        Ok(())
    }

    /// Which context or state each part after the focus is: the next one that it can match.
    fn contexts_of(&self, rule: &Rule, types: &Types) -> Result<Vec<Sort>> {
        let names = || {
            self.definition
                .registers()
                .map(|sort| types.grammar.name(sort).to_string())
                .collect::<Vec<_>>()
                .join(", ")
        };
        if rule.left.len() != rule.right.len() {
            let error = rule.place.error(format!(
                "the left side has {} parts and the right side has {}",
                rule.left.len(),
                rule.right.len()
            ));
            return Err(
                error.hint("name the same contexts on both sides, as in `r, C, D → c, C, D`")
            );
        }
        let mut rest: Vec<Sort> = self.definition.registers().collect();
        let mut next = |part: &Pattern| {
            let exact = rest.iter().position(|sort| part.sort() == Some(*sort));
            let at = exact.or_else(|| {
                rest.iter().position(|sort| types.meets(part, &types.grammar.variable(*sort)))
            });
            rest.drain(..=at?).next_back()
        };
        let error = |part| {
            rule.place
                .error(format!(
                    "`{}` is not a context that can stand here",
                    self.definition.show(part)
                ))
                .hint(format!("after the focus come, in this order, any of: {}", names()))
        };
        rule.left[1..].iter().map(|part| next(part).ok_or_else(|| error(part))).collect()
    }

    pub(super) fn remove_rules(&mut self, entry: Words<'a>) -> Result<()> {
        for item in entry.split(",") {
            let name = item.text().trim_start_matches('(').trim_end_matches(')');
            let definition = &mut self.definition;
            let inferences = definition.judgments.iter().flat_map(|judgment| &judgment.rules);
            let properties = definition.properties.iter().map(|property| &property.premises);
            let names = definition
                .rules
                .iter()
                .chain(&definition.equations)
                .chain(inferences)
                .chain(properties)
                .map(|rule| &rule.name);
            if name.is_empty() || !names.clone().any(|known| known == name) {
                let hint = "name an inherited rule, or a production as in `t ::= t t`";
                return Err(item
                    .error(format!("there is no rule `{name}` to remove"))
                    .suggest(name, names, hint));
            }
            definition.rules.retain(|rule| rule.name != name);
            definition
                .judgments
                .iter_mut()
                .for_each(|own| own.rules.retain(|rule| rule.name != name));
            definition.properties.retain(|property| property.premises.name != name);
            definition.equations.retain(|rule| rule.name != name);
        }
        Ok(())
    }
}
