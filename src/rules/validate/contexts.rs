//! What a calculus cannot do with its contexts.

use crate::rules::{Definition, FileKind, Rule};
use crate::syntax::{Form, Pattern, Result, Sort};

pub fn check(definition: &Definition) -> Result<()> {
    definition.clauses().try_for_each(|rule| matches_single_letters(definition, rule))?;
    concludes_without_contexts(definition)?;
    if definition.kind != FileKind::Calculus || !definition.is_general() {
        return Ok(());
    }
    definition.kinds.iter().try_for_each(|kind| is_used(definition, *kind))?;
    is_closed_outwards(definition)?;
    holds_no_binding_context(definition)
}

/// Each context that a rule searches for is one variable.
fn matches_single_letters(definition: &Definition, rule: &Rule) -> Result<()> {
    let is_bound = |part: &Pattern| {
        part.variables()
            .all(|it| rule.left.iter().flat_map(Pattern::variables).any(|own| own == it))
    };
    let is_compound = |part: &&Pattern| match part {
        Pattern::Call(Form::PLUG, _, operands) => {
            operands[0].as_variable().is_none() && !part.computes()
        }
        _ => false,
    };
    let matched = rule.conditions.iter().map(|condition| &condition.right);
    let patterns = rule.left.iter().chain(matched.filter(|part| !is_bound(part)));
    patterns.flat_map(Pattern::subpatterns).find(is_compound).map_or(Ok(()), |part| {
        let error = rule.place.error(format!("`{}` cannot be matched", definition.show(part)));
        Err(error.hint("match one letter for each context, as in `E[reset F[t]]`"))
    })
}

fn concludes_without_contexts(definition: &Definition) -> Result<()> {
    let is_context = |part: &Pattern| matches!(part, Pattern::Call(Form::PLUG | Form::NEST, ..));
    if let Some((_, rule)) = definition
        .inferences()
        .find(|(_, rule)| rule.left.iter().flat_map(Pattern::subpatterns).any(is_context))
    {
        let error = rule.place.error("the conclusion of an inference rule cannot match a context");
        return Err(error.hint("match it in a premise, as in `t = E[t0]`"));
    }
    Ok(())
}

/// No term holds a context whose frames bind names over its hole.
fn holds_no_binding_context(definition: &Definition) -> Result<()> {
    let grammar = &definition.grammar;
    let data = grammar
        .sorts()
        .filter(|sort| grammar.family(*sort).is_none() && !definition.layers.contains(sort));
    let mut parts = data.flat_map(|sort| grammar.productions(sort)).flat_map(Pattern::variables);
    match parts.find(|part| definition.binds_over_hole(&Pattern::Variable(*part))) {
        Some(context) => Err(definition
            .place
            .error(format!(
                "a term cannot hold the context `{}`, whose frames bind names",
                context.name
            ))
            .hint("keep it as a function, like `λx. E[x]`")),
        None => Ok(()),
    }
}

/// In the first kind of context, a step is possible at the top and after every frame.
fn is_closed_outwards(definition: &Definition) -> Result<()> {
    let (types, Some(&kind)) =
        (crate::rules::Types::new(&definition.grammar), definition.kinds.first())
    else {
        return Ok(());
    };
    let frames = definition
        .frames
        .iter()
        .filter(|frame| frame.layer == kind)
        .map(|frame| (frame.shape.clone(), &frame.place));
    let mut parts = frames.chain([(definition.initial(kind), &definition.place)]);
    parts.find(|(part, _)| !types.fits_sort(part, kind)).map_or(Ok(()), |(_, place)| {
        Err(place
            .error(format!(
                "an outer part of some `{0}` is no `{0}`",
                definition.grammar.name(kind)
            ))
            .note("in the first kind of context, a step must be possible after every frame")
            .hint(
                "start with `□ |`, and write frames that belong together as one, like `(λx. E) t`",
            ))
    })
}

/// A kind that nothing uses was most likely meant to be the first.
fn is_used(definition: &Definition, kind: Sort) -> Result<()> {
    let others =
        definition.nestings.iter().filter(|other| other.kind != kind).map(|other| &other.pattern);
    let data = definition
        .grammar
        .sorts()
        .filter(|sort| *sort != kind)
        .flat_map(|sort| definition.grammar.productions(sort));
    let rules = definition.clauses().flat_map(Rule::patterns);
    let is_hidden =
        |production: &&Pattern| production.form() == Some(Form::INDEX) && production.has_hole();
    let mut parts =
        others.chain(rules).chain(data.filter(|it| !is_hidden(it))).flat_map(Pattern::variables);
    let own = definition
        .nestings
        .iter()
        .find(|own| own.kind == kind && own.place.is_beside(&definition.place));
    match own.filter(|_| kind != definition.kinds[0] && !parts.any(|part| part.sort == kind)) {
        Some(own) => Err(own
            .place
            .error(format!("nothing uses the context `{}`", definition.grammar.name(kind)))
            .hint("steps happen in the first context, so list that one first; an outer layer needs a `{delimiter …}`")),
        None => Ok(()),
    }
}
