//! The language of a rule file's programs, as the parser and the printer need it.

use super::Definition;
use crate::syntax::{Form, Kind, Language, Namespace, Pattern, Result, Sort};

impl Definition {
    /// The programs that it runs or translates.
    pub fn language(&self) -> Result<Language> {
        let sort = self.program_sort()?;
        let (notations, has_negatives) = match &self.route {
            Some(route) => {
                let source = route.from.language()?;
                (source.notations, source.has_negatives)
            }
            None => {
                let parts = self.program_forms(sort).flat_map(Pattern::subpatterns);
                let notations = parts.filter_map(|part| self.notations.get(part.form()?));
                let is_negative = |part: &Pattern| {
                    matches!(part, Pattern::Call(Form::SUBTRACT, ..) | Pattern::Integer(..0))
                };
                (notations.cloned().collect(), self.subpatterns().any(is_negative))
            }
        };
        Ok(Language {
            name: self.name.clone(),
            notations,
            grammar: self.grammar.clone(),
            sort,
            sugar: self.sugar.clone(),
            predefined: self.predefined.iter().map(|(name, _)| *name).collect(),
            is_open: self.is_open,
            reserved: self.reserved.clone(),
            labels: self.labels(sort),
            indices: self.indices,
            has_negatives,
        })
    }

    /// The productions that programs of a sort are built from, and the short forms of sugar.
    pub fn program_forms(&self, sort: Sort) -> impl Iterator<Item = &Pattern> {
        let sorts = self.grammar.reachable(sort).into_iter();
        let productions = sorts.flat_map(|sort| self.grammar.productions(sort));
        productions.chain(self.sugar.iter().map(|sugar| &sugar.short))
    }

    /// The namespaces whose names are never bound, and never stand as terms of their own.
    fn labels(&self, programs: Sort) -> Vec<Namespace> {
        let variables = self
            .program_forms(programs)
            .flat_map(|form| self.notations.binders_in(form).chain([form]));
        let variables: Vec<Namespace> =
            variables.filter_map(|name| self.grammar.binder_space(name)).collect();
        let mut labels = Vec::new();
        for sort in self.grammar.reachable(programs) {
            if let Kind::Name(space) = self.grammar.kind(sort)
                && sort != programs
                && !variables.contains(space)
                && !labels.contains(space)
            {
                labels.push(*space);
            }
        }
        labels
    }
}
