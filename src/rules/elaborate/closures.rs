//! Which non-terminal a calculus reduces.

use crate::rules::{Definition, Types};
use crate::syntax::Sort;

/// The smallest sort that holds the start and the values, and that the frames and rules stay in.
/// If none does, it is the one that most of them stay in, so that validation blames the others.
pub fn infer(calculus: &Definition) -> Option<Sort> {
    let types = Types::new(&calculus.grammar);
    let (start, values) =
        (calculus.start().ok()?.right.first()?, calculus.grammar.variable(calculus.values?));
    let faults = |sort: Sort| {
        let any = calculus.grammar.variable(sort);
        let frames = calculus
            .frames
            .iter()
            .filter(|frame| !types.fits(&calculus.filled(&frame.closure, &any), &any));
        let rules = calculus.equations.iter().chain(&calculus.rules);
        let rules = rules
            .filter(|rule| !types.meets(&rule.left[0], &any) || !types.fits(&rule.right[0], &any));
        frames.count() + rules.count()
    };
    let mut sorts: Vec<Sort> = types.around(&[start, &values]).collect();
    if sorts.is_empty() {
        sorts.extend(types.around(&[&values]).filter(|sort| Some(*sort) != calculus.values));
    }
    let candidates: Vec<(Sort, usize)> =
        sorts.into_iter().map(|sort| (sort, faults(sort))).collect();
    let fewest = candidates.iter().map(|(_, faults)| *faults).min()?;
    types.smallest(
        candidates.into_iter().filter(|(_, faults)| *faults == fewest).map(|(sort, _)| sort),
    )
}
