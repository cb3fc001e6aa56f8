//! Names that a rule file could write, for the metavariables that rhoj made up.

use super::{Definition, Rule};
use crate::syntax::{Bindings, Name, Pattern, Variable};

impl Definition {
    /// A rule with such a name for each of its made-up variables.
    pub fn with_readable_names(&self, rule: Rule) -> Rule {
        let names = self.readable(rule.patterns());
        if names.is_empty() { rule } else { rule.map(|pattern| pattern.substitute(&names)) }
    }

    /// A name for each made-up variable of some patterns: `v`, or `v0` and `v1` where there are several.
    pub fn readable<'p>(&self, patterns: impl Iterator<Item = &'p Pattern>) -> Bindings {
        let mut all: Vec<Variable> = Vec::new();
        for variable in patterns.flat_map(Pattern::variables) {
            if !all.contains(&variable) {
                all.push(variable);
            }
        }
        let mut taken: Vec<Name> = all.iter().map(|variable| variable.name).collect();
        let made = || all.iter().filter(|variable| !variable.name.is_written());
        let rename = |variable: &Variable| {
            let letter = self.grammar.name(variable.sort);
            let is_alone = made().filter(|other| other.sort == variable.sort).count() == 1;
            let short = [letter.to_string(), format!("{letter}′")].into_iter().filter(|_| is_alone);
            let numbered = (0_u32..).map(|number| format!("{letter}{number}"));
            let is_free = |name: &Name| {
                !taken.contains(name)
                    && !self.notations.has_token(*name)
                    && self
                        .metavariables
                        .iter()
                        .all(|(other, sort)| other != name || *sort == variable.sort)
            };
            let name = short.chain(numbered).map(|text| Name::new(&text)).find(is_free)?;
            taken.push(name);
            Some((*variable, Pattern::Variable(Variable { name, ..*variable })))
        };
        made().filter_map(rename).collect()
    }
}
