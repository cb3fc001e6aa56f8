//! Rules that never apply together, and rules that hide others.

use super::{Condition, Relation, Rule, Types};
use crate::syntax::{Pattern, Variable};

impl Types<'_> {
    /// Whether `earlier` has no conditions, and matches all that `later` matches.
    pub fn hides(&self, earlier: &Rule, later: &Rule) -> bool {
        earlier.conditions.is_empty() && self.subsumes(&earlier.left, &later.left).is_some()
    }

    /// Whether no state meets both rules: their left sides are apart, or their conditions contradict
    /// each other wherever those overlap.
    pub fn are_exclusive(&self, one: &Rule, other: &Rule) -> bool {
        if !self.meet_all(&one.left, &other.left) {
            return true;
        }
        let apart = self.apart(other.patterns());
        let other = other.map(|pattern| pattern.substitute(&apart));
        let was_inexact = self.is_inexact.take();
        let solutions = self.unify(&one.left, &other.left);
        !self.is_inexact.replace(was_inexact)
            && solutions.iter().all(|solution| {
                let [one, other] = [one, &other].map(|rule| rule.map(|p| p.substitute(solution)));
                // Two calls that are alike have one result.
                let results = other.conditions.iter().filter(|own| own.relation == Relation::Equal);
                let results = results.filter_map(|own| {
                    let is_alike =
                        |twin: &&Condition| twin.relation == own.relation && twin.left == own.left;
                    let variable = own.right.as_variable().filter(|_| own.left.has_call())?;
                    Some((variable, one.conditions.iter().find(is_alike)?.right.clone()))
                });
                let results: Vec<_> = results.collect();
                let other = other.map(|pattern| pattern.substitute(&results));
                let given = [one.bound(), other.bound()].concat();
                let all = || one.conditions.iter().chain(&other.conditions);
                all().any(|first| all().any(|second| self.contradict(first, second, &given)))
            })
    }

    /// Whether two conditions cannot both hold. The variables in `given` have values already.
    pub fn contradict(&self, first: &Condition, second: &Condition, given: &[Variable]) -> bool {
        use Relation::*;
        let (sides, reversed) = ((&first.left, &first.right), (&first.right, &first.left));
        let other = (&second.left, &second.right);
        match (first.relation, second.relation) {
            // All that is asked of each element holds of an empty sequence.
            _ if first.left.is_repetition() => false,
            (Unequal | Less | AtMost | Equal, _) if is_false(first) => true,
            _ if let (Some((one, ours)), Some((other, theirs))) = (range(first), range(second))
                && one == other
                && (ours.end() < theirs.start() || theirs.end() < ours.start()) =>
            {
                true
            }
            (Less, Less | AtMost) => reversed == other,
            (Less, Equal) => reversed == other || sides == other,
            (FreeIn, NotFreeIn) | (In, NotIn) => sides == other,
            (Equal, Equal) => sides.0 == other.0 && !self.meets(sides.1, other.1),
            (Equal, Unequal) if sides == other || reversed == other => true,
            (Equal, Unequal) if sides.0 == other.0 => {
                let cover =
                    self.subsumes(std::slice::from_ref(other.1), std::slice::from_ref(sides.1));
                cover.is_some_and(|bindings| {
                    bindings.iter().all(|(variable, image)| {
                        !given.contains(variable) || image.as_variable() == Some(*variable)
                    })
                })
            }
            _ => false,
        }
    }
}

/// Whether a condition fails whatever its variables stand for.
fn is_false(Condition { left, relation, right }: &Condition) -> bool {
    match (left, right) {
        (Pattern::Integer(left), Pattern::Integer(right)) => {
            relation.holds(left.cmp(right)) == Some(false)
        }
        _ => left == right && matches!(relation, Relation::Unequal | Relation::Less),
    }
}

/// The term that a condition compares with a literal, and the integers that this allows.
fn range(
    Condition { left, relation, right }: &Condition,
) -> Option<(&Pattern, std::ops::RangeInclusive<i128>)> {
    let gap = match relation {
        Relation::Less => Some(1),
        Relation::AtMost => Some(0),
        Relation::Equal => None,
        _ => return None,
    };
    match (left, right, gap) {
        (term, Pattern::Integer(n), None) | (Pattern::Integer(n), term, None) => {
            Some((term, (*n).into()..=(*n).into()))
        }
        (term, Pattern::Integer(n), Some(gap)) => Some((term, i128::MIN..=i128::from(*n) - gap)),
        (Pattern::Integer(n), term, Some(gap)) => Some((term, i128::from(*n) + gap..=i128::MAX)),
        _ => None,
    }
}
