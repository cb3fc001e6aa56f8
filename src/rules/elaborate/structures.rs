//! The sorts of sequences, of what is done with contexts, and of sets.

use crate::rules::{Definition, Types};
use crate::syntax::{Form, Kind, Pattern, Sort};

pub fn sort(definition: &Definition, form: Form, operands: &[Pattern]) -> Option<Sort> {
    let (grammar, types) = (&definition.grammar, Types::new(&definition.grammar));
    let holds = |sort: Sort, pattern: &Pattern| types.fits_sort(pattern, sort);
    let smallest = |is_one: &dyn Fn(Sort) -> bool| {
        types.smallest(grammar.sorts().filter(|sort| is_one(*sort)))
    };
    let set = |has: &dyn Fn(Sort) -> bool| smallest(&|sort| grammar.members(sort).is_some_and(has));
    match (form, operands) {
        (Form::EACH, [each]) => {
            smallest(&|sort| grammar.element(sort).is_some_and(|slot| types.fits(each, slot)))
        }
        (Form::CONCAT, [front, rest]) => smallest(&|sort| {
            grammar.element(sort).is_some() && holds(sort, front) && holds(sort, rest)
        }),
        (Form::PLUG, [context, inner]) => {
            let frames = frames(definition, context);
            let is_closed = |sort| {
                frames
                    .iter()
                    .all(|frame| holds(sort, &definition.filled(frame, &grammar.variable(sort))))
            };
            smallest(&|sort| holds(sort, inner) && is_closed(sort))
        }
        (Form::NEST, [outer, inner]) => {
            let frames = frames(definition, inner);
            let pushed = |sort, frame: &Pattern| {
                Pattern::Node(Form::INDEX, vec![grammar.variable(sort), frame.clone()])
            };
            smallest(&|sort| {
                holds(sort, outer) && frames.iter().all(|frame| holds(sort, &pushed(sort, frame)))
            })
        }
        (Form::APART, [name, _]) => name.sort().filter(|_| grammar.is_name(name)),
        (Form::SINGLETON, [only]) => set(&|members| holds(members, only)),
        (Form::UNION | Form::DIFFERENCE, [left, right]) => smallest(&|sort| {
            grammar.members(sort).is_some() && holds(sort, left) && holds(sort, right)
        }),
        (Form::FREE | Form::BOUND, _) => {
            set(&|members| matches!(grammar.kind(members), Kind::Name(_)))
        }
        (Form::DOMAIN, [map]) => match grammar.kind(map.sort()?) {
            Kind::Map(keys, _) => set(&|members| types.includes(members, *keys)),
            _ => None,
        },
        _ => None,
    }
}

/// The frames that an instance of a context pattern can have.
pub fn frames(definition: &Definition, context: &Pattern) -> Vec<Pattern> {
    match (context, context.sort()) {
        (Pattern::Node(Form::INDEX, parts), _) => {
            [frames(definition, &parts[0]), parts[1..].to_vec()].concat()
        }
        (Pattern::Call(Form::NEST, _, parts), _) => {
            parts.iter().flat_map(|part| frames(definition, part)).collect()
        }
        (_, sort) => sort
            .and_then(|sort| definition.grammar.family(sort))
            .map_or(Vec::new(), |family| family.frames),
    }
}
