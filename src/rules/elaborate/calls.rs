//! The sort of each call.
//!
//! That of a substitution is not the sort of its term: a value with a value in place of a variable
//! need not be a value. So it is proved from the grammar where that can be done, and each run
//! checks it.

use crate::rules::{Definition, Rule, Types};
use crate::syntax::{Form, Kind, Namespace, Notations, Pattern, Sort, Sorts};

/// How many sorts are unfolded, one inside another, before a question is given up.
const DEPTH: u8 = 4;

/// How the sort of a substitution is found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Estimate {
    /// The smallest that it always has. If none is known, the largest around its parts.
    Proved,
    /// The smallest around its parts.
    Loose,
}

pub fn has_substitution(definition: &Definition) -> bool {
    definition.subpatterns().any(|part| matches!(part, Pattern::Call(Form::SUBSTITUTION, ..)))
}

/// Gives each call the sort that it has in the whole file's grammar.
pub fn sort_all(definition: &mut Definition, estimate: Estimate) {
    fn sorted(pattern: &Pattern, definition: &Definition, estimate: Estimate) -> Pattern {
        pattern.rewrite(&mut |part| {
            let Pattern::Call(form, old, operands) = part else { return None };
            let operands: Vec<Pattern> =
                operands.iter().map(|p| sorted(p, definition, estimate)).collect();
            Some(Pattern::Call(
                *form,
                call_sort(definition, *form, &operands, estimate).unwrap_or(*old),
                operands,
            ))
        })
    }
    let clauses: Vec<Rule> =
        definition.clauses().map(|rule| rule.map(|p| sorted(p, definition, estimate))).collect();
    definition.clauses_mut().zip(clauses).for_each(|(old, new)| *old = new);
}

/// None for arithmetic, and for operands that the form does not take.
pub fn call_sort(
    definition: &Definition,
    form: Form,
    operands: &[Pattern],
    estimate: Estimate,
) -> Option<Sort> {
    if let Some(function) = definition.function(form) {
        return Some(function.result);
    }
    let (grammar, types) = (&definition.grammar, || Types::new(&definition.grammar));
    let first = operands.first()?;
    match (form, first.sort().map(|sort| grammar.kind(sort)), operands) {
        (Form::LOOK_UP, Some(Kind::Map(_, image)), _) => Some(*image),
        (Form::UPDATE, kind, [_, key, image])
            if matches!(kind, Some(Kind::Map(..))) || first.form() == Some(Form::EMPTY) =>
        {
            let types = types();
            let holds = |sort: &Sort| {
                let Kind::Map(keys, images) = grammar.kind(*sort) else { return false };
                [(first, sort), (key.element(), keys), (image.element(), images)]
                    .iter()
                    .all(|(p, s)| types.fits_sort(p, **s))
            };
            let own = first.sort();
            own.filter(holds).or_else(|| types.smallest(grammar.sorts().filter(holds))).or(own)
        }
        (Form::SUBSTITUTION, _, [term, pairs @ ..]) => {
            substitution_sort(&types(), &definition.notations, term, pairs, estimate)
        }
        _ if definition.is_structural(form) => super::structures::sort(definition, form, operands),
        (Form::STATIC_LAMBDA, ..) => grammar.first_of_kind(&Kind::Static),
        (Form::STATIC_APPLY, ..) => definition.route.as_ref().map(|route| route.target),
        _ => None,
    }
}

fn substitution_sort(
    types: &Types,
    notations: &Notations,
    term: &Pattern,
    pairs: &[Pattern],
    estimate: Estimate,
) -> Option<Sort> {
    let values = || pairs.iter().skip(1).step_by(2).map(Pattern::element);
    let parts: Vec<&Pattern> = values().chain([term]).collect();
    let guess = types.smallest_around(&parts).or_else(|| types.smallest_around(&[term]))?;
    if estimate == Estimate::Loose {
        return Some(guess);
    }
    let spaces =
        pairs.iter().step_by(2).filter_map(|name| types.grammar.namespace_of(name.element()));
    let images = Images::new(types, notations, spaces.zip(values()).collect());
    let proved = types
        .grammar
        .sorts()
        .filter(|sort| images.lie_in(term, &types.grammar.variable(*sort), DEPTH));
    let larger =
        |old, new| if types.includes(new, old) && !types.includes(old, new) { new } else { old };
    types.smallest(proved).or_else(|| Some(types.grammar.sorts().fold(guess, larger)))
}

/// What one substitution makes of the members of each sort.
struct Images<'a> {
    types: &'a Types<'a>,
    /// What may take the place of a name of each namespace.
    values: Vec<(Namespace, &'a Pattern)>,
    /// For each sort, the sorts that hold all its images. It is a greatest fixed point.
    holders: Vec<Sorts>,
    notations: &'a Notations,
}

impl<'a> Images<'a> {
    fn new(
        types: &'a Types<'a>,
        notations: &'a Notations,
        values: Vec<(Namespace, &'a Pattern)>,
    ) -> Self {
        let grammar = types.grammar;
        let holders = grammar.sorts().map(|_| grammar.sorts().collect()).collect();
        let mut images = Self { types, values, holders, notations };
        loop {
            let row = |sort: Sort| -> Sorts {
                let holds = |holder: &Sort| {
                    images.holders[sort.index()].contains(*holder)
                        && grammar.alternatives(sort).iter().all(|member| {
                            images.of_alternative(member, &grammar.variable(*holder), DEPTH)
                        })
                };
                grammar.sorts().filter(holds).collect()
            };
            let next: Vec<Sorts> = grammar.sorts().map(row).collect();
            if next == images.holders {
                return images;
            }
            images.holders = next;
        }
    }

    /// Whether the image of each instance of `pattern` is an instance of `large`.
    fn lie_in(&self, pattern: &Pattern, large: &Pattern, depth: u8) -> bool {
        match (pattern.sort(), large.sort()) {
            (Some(sort), Some(holder)) => self.holders[sort.index()].contains(holder),
            (Some(sort), None) => {
                let members = self.types.grammar.alternatives(sort);
                depth > 0
                    && members.iter().all(|member| self.of_alternative(member, large, depth - 1))
            }
            (None, _) => self.of_alternative(pattern, large, depth),
        }
    }

    /// The same for a pattern that is no variable, or has a sort without productions.
    fn of_alternative(&self, pattern: &Pattern, large: &Pattern, depth: u8) -> bool {
        let Self { types, notations, .. } = self;
        let kind = |pattern: &Pattern| pattern.sort().map(|sort| types.grammar.kind(sort));
        let mut options = types.grammar.unfold(large).iter();
        match (pattern, kind(pattern)) {
            (Pattern::Node(form, children), _) if !children.is_empty() => options.any(|option| {
                let mut parts = children.iter().zip(option.children()).enumerate();
                option.form() == Some(*form)
                    && parts.all(|(at, (part, slot))| {
                        if notations.is_binder(*form, at) { types.fits(part, slot) } else { self.lie_in(part, slot, depth) }
                    })
            }),
            (_, Some(Kind::Map(key, image))) => options.any(|option| {
                matches!(kind(option), Some(Kind::Map(keys, images)) if types.includes(*keys, *key) && self.holders[image.index()].contains(*images))
            }),
            _ => {
                let space = types.grammar.namespace_of(pattern);
                let values = self.values.iter().filter(|(own, _)| Some(*own) == space);
                values.map(|(_, value)| *value).chain([pattern]).all(|image| types.fits(image, large))
            }
        }
    }
}
