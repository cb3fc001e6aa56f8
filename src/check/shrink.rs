//! Making a failing program smaller.

use crate::syntax::{Form, Language, Name, Tree};

/// Only this many subterms, nearest the root, are visited. This bounds the work on a huge program.
const PLACES: usize = 300;
/// The candidates that one shrinking may try, weighed by their nodes.
const EFFORT: usize = 5_000_000;

/// A subterm, the way to it and the variables bound around it.
struct Place {
    path: Vec<usize>,
    scope: Vec<Name>,
    tree: Tree,
}

/// The subterms of a program, level by level. The name after a λ is not one.
fn places(language: &Language, program: &Tree) -> Vec<Place> {
    let mut places = vec![Place { path: Vec::new(), scope: Vec::new(), tree: program.clone() }];
    for next in 0..PLACES {
        let Some(Place { path, scope, tree }) = places.get(next) else { break };
        let inner = language.notations.scoped(tree.form(), tree.children()).map(|scoped| {
            let scope = scope.iter().copied().chain(scoped.names()).collect();
            Place {
                path: [path, &[scoped.position][..]].concat(),
                scope,
                tree: scoped.part.clone(),
            }
        });
        places.extend(inner.collect::<Vec<_>>());
    }
    places
}

pub fn replace(program: &Tree, path: &[usize], new: Tree) -> Tree {
    match path.split_first() {
        None => new,
        Some((at, rest)) => program.with_child(*at, replace(&program.children()[*at], rest, new)),
    }
}

/// Replaces subterms by smaller ones for as long as the program still `fails`.
pub fn shrink(language: &Language, program: &Tree, fails: impl Fn(&Tree) -> bool) -> Tree {
    let weight = |tree: &Tree| {
        (
            language.size(tree),
            tree.subtrees()
                .filter_map(Tree::as_integer)
                .map(|n| n.unsigned_abs().min(2))
                .sum::<u64>(),
        )
    };
    let (mut program, mut effort) = (language.import(program), 0);
    loop {
        let before = weight(&program);
        let whole = &program;
        let candidates = places(language, whole).into_iter().flat_map(|place| {
            simpler(language, &place).into_iter().map(move |new| replace(whole, &place.path, new))
        });
        let mut affordable = candidates.take_while(|_| {
            effort += before.0;
            effort < EFFORT
        });
        match affordable.find(|new| weight(new) < before && language.accepts(new) && fails(new)) {
            Some(smaller) => program = smaller,
            None => return program,
        }
    }
}

/// Whether a place holds a member of a sort and no term, as the type in `λx : τ. t` does.
fn is_annotation(language: &Language, place: &Place, sort: crate::syntax::Sort) -> bool {
    place.tree.sorts().contains(sort) && !place.tree.sorts().contains(language.sort)
}

/// What might stand in place of a subterm: a leaf, one of its own subterms, or its β-reduct.
fn simpler(language: &Language, place: &Place) -> Vec<Tree> {
    let variables = language.predefined.iter().chain(&place.scope).map(|name| Tree::name(*name));
    let sorts = language
        .grammar
        .sorts()
        .filter(|sort| *sort == language.sort || is_annotation(language, place, *sort));
    let constants = sorts
        .flat_map(|sort| language.grammar.alternatives(sort))
        .filter(|form| form.variables().next().is_none())
        .map(|form| form.to_tree());
    let inner = places(language, &place.tree).into_iter().skip(1).map(|inner| inner.tree);
    let mut simpler: Vec<Tree> = [0, 1]
        .map(Tree::integer)
        .into_iter()
        .chain(constants)
        .chain(variables)
        .chain(inner)
        .collect();
    if let (Form::APPLY, [operator, operand]) = (place.tree.form(), place.tree.children())
        && let (Form::LAMBDA, [x, body]) = (operator.form(), operator.children())
    {
        simpler.extend(
            x.as_name().map(|x| language.binding().substitute(body, [(x, operand.clone())])),
        );
    }
    simpler
}
