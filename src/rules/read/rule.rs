//! The sections of rules: the start, equations, rules and transitions.

use super::{Reader, layout::Words};
use crate::rules::{FileKind, Rule, Types};
use crate::syntax::{Pattern, Result, Sort};

impl<'a> Reader<'a> {
    /// The start, the equations and the rules. One with an inherited name takes that one's place.
    pub(super) fn rules(&mut self) -> Result<()> {
        let kind = self.definition.kind;
        let grammar = self.definition.grammar.clone();
        let types = Types::new(&grammar);
        let sections = [
            ("start", &["↦", "→", "⇒"][..]),
            ("equations", &["="]),
            ("rules", &["→", "⇒"]),
            ("transitions", &["⇒", "→"]),
        ];
        for (title, arrows) in sections
            .into_iter()
            .filter(|(title, _)| kind != FileKind::Translation || *title == "start")
        {
            for entry in self.entries(title) {
                let mut rule = self.clause(entry, arrows, |left| {
                    left.split(",").into_iter().map(|part| self.pattern(part)).collect()
                })?;
                if title == "start"
                    && (rule.left.len() != 1 || rule.left[0].as_variable().is_none())
                {
                    return Err(entry
                        .error("a start has one non-terminal on its left: that of programs")
                        .hint("write it like `t ↦ t[∅]`"));
                }
                if title == "start"
                    && !rule.name.is_empty()
                    && (rule.name != "dynamic" || kind != FileKind::Translation)
                {
                    return Err(
                        entry.error("only a translation has a second start, named `(dynamic)`")
                    );
                }
                if title.starts_with(['r', 't']) && rule.name.is_empty() {
                    return Err(entry
                        .error("this rule has no name")
                        .hint("start it with a name in parentheses, like `(Beta)`"));
                }
                if kind == FileKind::Calculus && title != "start" {
                    rule.contexts = self.contexts_of(&rule, &types)?;
                } else if rule.left.len() + rule.right.len() != 2 {
                    return Err(entry
                        .error("each side must be one term or configuration")
                        .hint("put its components in brackets, like `⟨t, s, C⟩`"));
                }
                let definition = &mut self.definition;
                let list = match title {
                    "start" => &mut definition.starts,
                    "equations" => &mut definition.equations,
                    _ => &mut definition.rules,
                };
                let is_same = |old: &Rule| {
                    old.name == rule.name
                        && (title == "start"
                            || !rule.name.is_empty()
                            || old.left == rule.left && !old.place.is_beside(&rule.place))
                };
                match list.iter_mut().find(|old| is_same(old)) {
                    Some(old) if old.place.is_beside(&rule.place) => {
                        return Err(entry
                            .error("this name is used twice")
                            .note(format!("it is first used at {}", old.place)));
                    }
                    Some(old) => *old = rule,
                    None => list.push(rule),
                }
            }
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
            let names = definition.rules.iter().chain(&definition.equations).map(|rule| &rule.name);
            if name.is_empty() || !names.clone().any(|known| known == name) {
                let hint = "name an inherited rule, or a production as in `t ::= J`";
                return Err(item
                    .error(format!("there is no rule `{name}` to remove"))
                    .suggest(name, names, hint));
            }
            definition.rules.retain(|rule| rule.name != name);
            definition.equations.retain(|rule| rule.name != name);
        }
        Ok(())
    }
}
