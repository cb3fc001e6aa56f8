//! The mistakes that show without running a program.

mod contexts;
mod outside;
mod overlap;
mod precedence;

use super::{Definition, FileKind, Judgment, Relation, Rule, Types};
use crate::syntax::{Diagnostic, Form, Kind, Pattern, Place, Result, Sort};

pub fn validate(definition: &Definition) -> Result<()> {
    check(definition).map_err(|error| match redefined(definition) {
        Some(sort) => error.hint(format!(
            "{} replaces all of `{}`; to add to it, start with `… |`",
            definition.name,
            definition.grammar.name(sort)
        )),
        None => error,
    })
}

/// A non-terminal that has lost all its inherited productions.
fn redefined(definition: &Definition) -> Option<Sort> {
    let (old, new) = (&definition.base.as_ref()?.grammar, &definition.grammar);
    old.sorts().find(|sort| {
        !old.productions(*sort).is_empty()
            && !old
                .productions(*sort)
                .iter()
                .any(|production| new.productions(*sort).contains(production))
    })
}

fn check(definition: &Definition) -> Result<()> {
    let validator = Validator { definition, types: Types::new(&definition.grammar) };
    validator.is_complete()?;
    validator.functions()?;
    Diagnostic::gather(
        definition
            .clauses()
            .map(|rule| validator.calls(rule).and_then(|()| validator.conditions(rule))),
    )?;
    Diagnostic::gather(
        definition
            .inferences()
            .map(|(own, rule)| validator.fills(own, &rule.left, &rule.right, rule)),
    )?;
    contexts::check(definition)?;
    match (definition.kind, &definition.route) {
        (FileKind::Calculus, _) => validator.calculus()?,
        (_, None) => validator.machine()?,
        (_, Some(route)) => {
            let mut outputs = definition.preludes().chain(&definition.starts);
            return outputs
                .try_for_each(|rule| validator.within(&rule.right[0], route.target, &rule.place));
        }
    }
    if definition.is_nondeterministic {
        return Ok(());
    }
    overlap::check(definition, &validator.types)
}

struct Validator<'a> {
    definition: &'a Definition,
    types: Types<'a>,
}

impl Validator<'_> {
    fn is_complete(&self) -> Result<()> {
        let definition @ Definition { kind, place, grammar, .. } = self.definition;
        definition.start()?;
        if *kind == FileKind::Calculus {
            definition.value_sort()?;
            if definition.layers.is_empty() {
                return Err(
                    definition.lacks("contexts", "add a section like `contexts C ::= □ | C[□ t]`")
                );
            }
        }
        if *kind == FileKind::Machine && definition.configurations.is_empty() {
            return Err(definition.lacks(
                "configurations",
                "add a section like `configurations ⟨t, s, C⟩ | ⟨C, v⟩`",
            ));
        }
        match grammar
            .sorts()
            .map(|sort| grammar.variable(sort))
            .find(|sort| !self.types.meets(sort, sort))
        {
            Some(empty) => Err(place
                .error(format!("nothing is a `{}`", self.definition.show(&empty)))
                .hint("give it a production that does not need another one of its kind")),
            None => Ok(()),
        }
    }

    fn within(&self, pattern: &Pattern, sort: Sort, place: &Place) -> Result<()> {
        if self.types.fits_sort(pattern, sort) {
            return Ok(());
        }
        Err(outside::explain(self.definition, &self.types, pattern, sort, place))
    }

    fn never_fires(&self, rule: &Rule, why: String) -> Diagnostic {
        let title = if rule.name.is_empty() {
            "this can never apply".to_owned()
        } else {
            format!("{} can never fire", rule.name)
        };
        let is_inherited = !rule.place.is_beside(&self.definition.place) && !rule.name.is_empty();
        let hint = if is_inherited {
            format!("drop it with `remove {}`", rule.name)
        } else {
            "mend it, or drop it".to_owned()
        };
        rule.place.error(title).note(why).hint(hint)
    }

    /// Fails if one of these parts of a rule can never stand in its slot.
    fn can_match<'p>(
        &self,
        rule: &Rule,
        parts: impl IntoIterator<Item = &'p Pattern>,
        slots: impl IntoIterator<Item = &'p Pattern>,
    ) -> Result<()> {
        match parts.into_iter().zip(slots).find(|(part, slot)| !self.types.meets(part, slot)) {
            Some((part, slot)) => {
                let definition = self.definition;
                let why =
                    format!("no `{}` is a `{}`", definition.show(part), definition.show(slot));
                Err(precedence::explain(self.never_fires(rule, why), definition, part, |other| {
                    self.types.meets(other, slot)
                }))
            }
            None => Ok(()),
        }
    }

    /// Fails if one of the `earlier` rules hides this one. In a calculus, all are given in full.
    fn is_reached(&self, rule: &Rule, earlier: &[Rule]) -> Result<()> {
        match earlier.iter().find(|other| self.types.hides(other, rule)) {
            Some(other) => Err(self.never_fires(
                rule,
                format!("{} comes first, and matches all that it matches", other.title()),
            )),
            None => Ok(()),
        }
    }

    fn functions(&self) -> Result<()> {
        for function in &self.definition.functions {
            if function.cases.is_empty() {
                return Err(function
                    .place
                    .error("this function has no cases")
                    .hint("add them below it, like `f(x) = …`"));
            }
            for (at, case) in function.cases.iter().enumerate() {
                self.within(&case.right[0], function.result, &case.place)?;
                // An extension may shadow an inherited case, or remove what it matches.
                if case.place.is_beside(&self.definition.place) {
                    self.can_match(case, &case.left, &function.parameters)?;
                    self.is_reached(case, &function.cases[..at])?;
                }
            }
        }
        Ok(())
    }

    /// The arguments of calls.
    fn calls(&self, rule: &Rule) -> Result<()> {
        let grammar = &self.definition.grammar;
        for call in rule.patterns().flat_map(Pattern::subpatterns) {
            let Pattern::Call(form, sort, arguments) = call else { continue };
            let first = arguments.first().and_then(Pattern::sort);
            let first = if *form == Form::UPDATE { Some(*sort) } else { first };
            let sorts = match (
                self.definition.function(*form),
                *form,
                first.map(|sort| grammar.kind(sort)),
            ) {
                (Some(function), ..) => function.parameters.iter().map(Pattern::sort).collect(),
                (_, Form::LOOK_UP | Form::UPDATE, Some(Kind::Map(key, image))) => {
                    vec![None, Some(*key), Some(*image)]
                }
                (_, Form::STATIC_LAMBDA, None) => {
                    return Err(rule
                        .place
                        .error("the parameter of a static function must be a non-terminal")
                        .hint("write it like `λ̄m. m`"));
                }
                (_, Form::STATIC_LAMBDA, _) => {
                    vec![None, self.definition.route.as_ref().map(|route| route.target)]
                }
                (_, Form::STATIC_APPLY, kind) if kind != Some(&Kind::Static) => {
                    return Err(rule
                        .place
                        .error("only a static function can stand before `@`")
                        .hint("declare one with `κ : static`; what it returns is a program"));
                }
                _ => Vec::new(),
            };
            for (argument, sort) in arguments.iter().zip(sorts) {
                let argument = if *form == Form::UPDATE { argument.element() } else { argument };
                sort.map_or(Ok(()), |sort| self.within(argument, sort, &rule.place))?;
            }
        }
        Ok(())
    }

    /// The operands of conditions.
    fn conditions(&self, rule: &Rule) -> Result<()> {
        let grammar = &self.definition.grammar;
        for condition in &rule.conditions {
            let condition = &condition.element().unwrap_or_else(|| condition.clone());
            let is_integer =
                |side: &Pattern| grammar.heads(side).iter().all(|form| *form == Form::INTEGER);
            let text = || self.definition.show_condition(condition);
            if let Some((at, _)) = condition.judgment() {
                self.fills(
                    &self.definition.judgments[at],
                    condition.left.children(),
                    condition.right.children(),
                    rule,
                )?;
            }
            match condition.relation {
                Relation::Less | Relation::AtMost
                    if !is_integer(&condition.left) || !is_integer(&condition.right) =>
                {
                    return Err(rule
                        .place
                        .error(format!("`{}` compares more than integers", text()))
                        .hint("match them with a letter declared as `n : integer`"));
                }
                Relation::Equal if !self.types.meets(&condition.left, &condition.right) => {
                    return Err(self.never_fires(rule, format!("`{}` never holds", text())));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Each part of a premise or a conclusion can stand in its slot.
    fn fills(
        &self,
        judgment: &Judgment,
        inputs: &[Pattern],
        outputs: &[Pattern],
        rule: &Rule,
    ) -> Result<()> {
        if judgment.about_runs.is_some() {
            return Ok(());
        }
        let slots = judgment.side(false).chain(judgment.side(true));
        self.can_match(rule, inputs.iter().chain(outputs), slots)
    }

    fn calculus(&self) -> Result<()> {
        let definition = self.definition;
        let (sort, start) = (definition.closure_sort()?, definition.start()?);
        self.within(&start.right[0], sort, &start.place)?;
        self.within(
            &definition.grammar.variable(definition.value_sort()?),
            sort,
            &definition.place,
        )?;
        for (sort, initial) in &definition.state {
            self.within(initial, *sort, &definition.place)?;
        }
        let declared: Vec<Pattern> = [sort]
            .into_iter()
            .chain(definition.registers())
            .map(|sort| definition.grammar.variable(sort))
            .collect();
        for frame in &definition.frames {
            self.within(&definition.filled(&frame.closure, &declared[0]), sort, &frame.place)
                .map_err(|error| {
                    error.note(format!(
                        "the hole of a frame can hold any `{}`",
                        definition.grammar.name(sort)
                    ))
                })?;
        }
        // The rules so far that apply to all they match, and how many of those are equations.
        let (mut earlier, mut equations) = (Vec::new(), 0);
        let all = Definition::by_priority(&definition.equations)
            .chain(Definition::by_priority(&definition.rules));
        Diagnostic::gather(all.enumerate().map(|(at, (_, rule))| {
            let full = definition.in_full(rule);
            self.rule(rule, &full, &declared)?;
            let rivals = if rule.is_fallback { earlier.len() } else { equations };
            self.is_reached(&full, &earlier[..rivals])?;
            earlier.extend(full.is_total().then_some(full));
            if at < definition.equations.len() {
                equations = earlier.len();
            }
            Ok(())
        }))
    }

    /// `full` is the rule with all its contexts, and `declared` has a variable for each part.
    fn rule(&self, rule: &Rule, full: &Rule, declared: &[Pattern]) -> Result<()> {
        let definition = self.definition;
        self.can_match(rule, &full.left, declared)?;
        if rule.left == rule.right && rule.left[0].form().is_some_and(Form::is_arithmetic) {
            let error = rule.place.error(format!("{} rewrites its redex to itself", rule.title()));
            return Err(error.hint("arithmetic goes in braces, as in `{n0 + n1}`"));
        }
        let is_value = |part: &Pattern| {
            definition.values.is_some_and(|values| self.types.fits_sort(part, values))
        };
        if is_value(&full.left[0]) {
            let why = format!(
                "`{}` is a value, and values are not reduced",
                definition.show(&full.left[0])
            );
            return Err(precedence::explain(
                self.never_fires(rule, why),
                definition,
                &full.left[0],
                |other| !is_value(other) && self.types.meets(other, &declared[0]),
            ));
        }
        let mut parts = full.right.iter().zip(declared.iter().filter_map(Pattern::sort));
        parts.try_for_each(|(part, sort)| self.within(part, sort, &rule.place))
    }

    fn machine(&self) -> Result<()> {
        let definition = self.definition;
        let mode = |side: &Pattern| {
            definition
                .mode(side, &self.types)
                .map(|mode| definition.configurations[mode].children())
        };
        for rule in definition.starts.iter().chain(&definition.rules) {
            let slots = mode(&rule.right[0]).unwrap_or_default().iter().filter_map(Pattern::sort);
            rule.right[0]
                .children()
                .iter()
                .zip(slots)
                .try_for_each(|(part, sort)| self.within(part, sort, &rule.place))?;
        }
        let mut earlier = Vec::new();
        for (_, rule) in Definition::by_priority(&definition.rules) {
            let slots = mode(&rule.left[0]).ok_or_else(|| {
                self.never_fires(rule, "its left side is not a configuration".to_owned())
            })?;
            self.can_match(rule, rule.left[0].children(), slots)?;
            self.is_reached(rule, if rule.is_fallback { &earlier } else { &[] })?;
            earlier.extend(rule.is_total().then(|| rule.clone()));
        }
        Ok(())
    }
}
