//! Decision trees, which test each form once for all the cases of a group.

use super::Stop;
use super::case::{Case, Path, Test};
use crate::syntax::{Form, Grammar, Tree};

/// How many cases all the leaves of one tree may hold before it stops branching.
const LEAVES: usize = 5_000;

/// Cases that are tried in order.
pub struct Group(pub Decision);

pub enum Decision {
    /// The cases that are left, each with the tests that are left.
    Try(Vec<Case>),
    /// For each form at a path, the position of a branch. The first branch is for all other forms.
    Switch(Path, Vec<u16>, Vec<Decision>),
}

impl Group {
    pub fn new(cases: Vec<Case>, grammar: &Grammar) -> Self {
        Self(decide(cases, grammar, &[], &mut { LEAVES }))
    }

    /// The cases that may match these registers, unless that depends on an unknown.
    #[inline]
    pub fn candidates(&self, registers: &[Tree]) -> Result<&[Case], Stop> {
        let mut decision = &self.0;
        loop {
            match decision {
                Decision::Try(cases) => return Ok(cases),
                Decision::Switch(path, table, branches) => {
                    let tree = path.follow(registers);
                    if let Some(unknown) = tree.and_then(Tree::as_unknown) {
                        return Err(Stop::Needs(unknown));
                    }
                    let branch = tree.and_then(|tree| table.get(tree.form().index()));
                    decision = &branches[usize::from(branch.copied().unwrap_or_default())];
                }
            }
        }
    }
}

fn decide(cases: Vec<Case>, grammar: &Grammar, decided: &[Path], room: &mut usize) -> Decision {
    // The forms that a case allows at a path, if it says.
    let allowed = |case: &Case, at: &Path| {
        case.tests.iter().filter(|(path, _)| path == at).find_map(|(_, test)| match test {
            Test::Form(form) => Some(vec![*form]),
            Test::Sort(sort) => Some(grammar.heads(&grammar.variable(*sort))),
            Test::Integer(_) => Some(vec![Form::INTEGER]),
            Test::Name(_) => Some(vec![Form::NAME]),
            Test::Equal(_) => None,
        })
    };
    let tested = cases
        .iter()
        .flat_map(|case| &case.tests)
        .filter(|(path, test)| !matches!(test, Test::Equal(_)) && !decided.contains(path));
    let sharing = |path: &Path| {
        cases.iter().filter(|case| case.tests.iter().any(|(other, _)| other == path)).count()
    };
    let best = tested
        .take(50)
        .map(|(path, _)| (sharing(path), path))
        .reduce(|best, next| if next.0 > best.0 { next } else { best });
    let Some(path) = best
        .filter(|(count, _)| *count > 1 && *room > 0 && decided.len() < 8)
        .map(|(_, path)| path.clone())
    else {
        *room = room.saturating_sub(cases.len());
        return Decision::Try(cases);
    };
    let allowed: Vec<_> = cases.iter().map(|case| allowed(case, &path)).collect();
    let mut forms: Vec<Form> = allowed.iter().flatten().flatten().copied().collect();
    forms.sort_unstable();
    forms.dedup();
    let decided = [decided, std::slice::from_ref(&path)].concat();
    let mut branch = |form: Option<Form>| {
        let kept = cases.iter().zip(&allowed).filter(|(_, allowed)| {
            allowed.as_ref().is_none_or(|forms| form.is_some_and(|form| forms.contains(&form)))
        });
        let mut kept: Vec<Case> = kept.map(|(case, _)| case.clone()).collect();
        for case in &mut kept {
            case.tests.retain(|(at, test)| *at != path || !matches!(test, Test::Form(_)));
        }
        decide(kept, grammar, &decided, room)
    };
    let branches =
        [None].into_iter().chain(forms.iter().copied().map(Some)).map(&mut branch).collect();
    let mut table = vec![0; forms.last().map_or(0, |form| form.index() + 1)];
    forms.iter().zip(1..).for_each(|(form, position)| table[form.index()] = position);
    Decision::Switch(path, table, branches)
}
