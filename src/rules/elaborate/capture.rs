//! The variable convention for rules that move terms: no binder captures what was outside it.
//!
//! A binder `x` that a rule moves `t` under becomes `apart(x, t)`, which is `x` unless `t` has it
//! free. A term that is plugged under the binders of a context goes there by substitution. And in
//! `let x = v in E[x]`, the context does not bind `x`. A machine takes terms apart under their
//! binders, so it gets none of this.

use super::structures::frames;
use crate::rules::{Condition, Definition, FileKind, Relation, Rule, Types, read::set_notation};
use crate::syntax::{Form, Kind, Pattern, Variable};

/// A use of a variable, and the binders and binding contexts around it.
type Use = (Variable, Vec<Variable>);

pub fn avoid(calculus: &mut Definition) {
    if calculus.kind != FileKind::Calculus {
        return;
    }
    let written = calculus.clone();
    let scopes = Scopes { calculus: &written, types: Types::new(&written.grammar) };
    for (frame, conditions) in &mut calculus.provisos {
        let named: Vec<_> = conditions
            .iter()
            .filter_map(|it| Some((it.left.as_variable()?, it.right.clone())))
            .collect();
        conditions.extend(scopes.unshadowed(&[frame.substitute(&named)]));
    }
    for case in calculus.clauses_mut() {
        case.conditions.splice(..0, scopes.unshadowed(&case.left));
    }
    for rule in calculus.rules.iter_mut().chain(&mut calculus.equations) {
        *rule = written.with_readable_names(scopes.without_capture(rule.clone()));
    }
    for (word, form) in [("bv", Form::BOUND), ("apart", Form::APART)] {
        let provisos = calculus.provisos.iter().flat_map(|(_, all)| all).map(|it| &it.right);
        let is_used = (calculus.subpatterns().chain(provisos.flat_map(Pattern::subpatterns)))
            .any(|part| matches!(part, Pattern::Call(own, ..) if *own == form));
        if is_used && let Some(notation) = set_notation(word) {
            calculus.notations.insert(notation);
        }
    }
}

impl Definition {
    /// Whether the hole of some frame of a context pattern lies under a binder.
    pub fn binds_over_hole(&self, context: &Pattern) -> bool {
        let binds = |node: &Pattern| {
            let mut parts = node
                .form()
                .into_iter()
                .flat_map(|form| self.notations.scoped(form, node.children()));
            parts.any(|scoped| !scoped.over.is_empty() && scoped.part.has_hole())
        };
        frames(self, context).iter().flat_map(Pattern::subpatterns).any(binds)
    }
}

struct Scopes<'a> {
    calculus: &'a Definition,
    types: Types<'a>,
}

fn substitution(term: Pattern, like: &Pattern, pairs: Vec<Pattern>) -> Pattern {
    like.sort().map_or(term.clone(), |sort| {
        Pattern::Call(Form::SUBSTITUTION, sort, [vec![term], pairs].concat())
    })
}

impl Scopes<'_> {
    fn uses(&self, pattern: &Pattern) -> Vec<Use> {
        let under = |part: &Pattern, binders: Vec<Variable>| {
            let uses = self.uses(part).into_iter();
            uses.map(move |(used, inner)| (used, [binders.clone(), inner].concat()))
        };
        match pattern {
            Pattern::Variable(variable) => vec![(*variable, Vec::new())],
            Pattern::Call(Form::PLUG, _, parts) => {
                let contexts = parts[0]
                    .variables()
                    .filter(|it| self.calculus.binds_over_hole(&Pattern::Variable(*it)));
                self.uses(&parts[0])
                    .into_iter()
                    .chain(under(&parts[1], contexts.collect()))
                    .collect()
            }
            Pattern::Call(Form::SUBSTITUTION, _, parts) => {
                parts.iter().step_by(2).flat_map(|part| self.uses(part)).collect()
            }
            Pattern::Node(form, parts) | Pattern::Call(form, _, parts) => {
                let parts = self.calculus.notations.scoped(*form, parts);
                parts
                    .flat_map(|it| {
                        under(it.part, it.binders().flat_map(Pattern::variables).collect())
                    })
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    fn is_name(&self, variable: Variable) -> bool {
        matches!(self.types.grammar.kind(variable.sort), Kind::Name(_))
    }

    /// `x ∉ bv(E)`, for each name that is used in the hole of `E` and also stands outside `E`.
    fn unshadowed(&self, left: &[Pattern]) -> Vec<Condition> {
        let mut conditions = Vec::new();
        for (name, around) in
            left.iter().flat_map(|side| self.uses(side)).filter(|it| self.is_name(it.0))
        {
            let is_repeated =
                left.iter().flat_map(Pattern::variables).filter(|it| *it == name).count() > 1;
            let between = around.iter().rev().take_while(|binder| **binder != name);
            for context in between.filter(|binder| is_repeated && !self.is_name(**binder)) {
                let right =
                    Pattern::Call(Form::BOUND, name.sort, vec![Pattern::Variable(*context)]);
                conditions.push(Condition {
                    left: Pattern::Variable(name),
                    relation: Relation::NotIn,
                    right,
                });
            }
        }
        conditions
    }

    fn without_capture(&self, mut rule: Rule) -> Rule {
        let before: Vec<Use> = rule.left.iter().flat_map(|side| self.uses(side)).collect();
        let after: Vec<Use> = rule.right.iter().flat_map(|side| self.uses(side)).collect();
        let stays = |used: Variable, binder: Variable| {
            before.iter().any(|(own, around)| *own == used && around.contains(&binder))
        };
        let notations = &self.calculus.notations;
        let mut binders: Vec<Variable> = rule
            .left
            .iter()
            .flat_map(|side| notations.binders_in(side))
            .filter_map(Pattern::as_variable)
            .collect();
        let left = rule.left.clone();
        let is_matched = |used: Variable| {
            left.iter().flat_map(Pattern::variables).any(|own| own == used)
                && !matches!(self.types.grammar.kind(used.sort), Kind::Integer | Kind::Location)
        };
        let moved_under = |binder: Variable| {
            let mut moved: Vec<Variable> = Vec::new();
            for (used, around) in &after {
                let is_moved = around.contains(&binder)
                    && !around.contains(used)
                    && is_matched(*used)
                    && !stays(*used, binder);
                moved.extend((is_moved && !moved.contains(used)).then_some(*used));
            }
            moved
        };
        let mut conditions = Vec::new();
        let mut plug = |side: &Pattern| {
            self.plugged(side, &stays, &|context| !moved_under(context).is_empty(), &mut conditions)
        };
        rule.right = rule.right.iter().map(&mut plug).collect();
        binders.dedup();
        for binder in binders {
            let is_stated = |used: &Variable| {
                let [left, right] = [binder, *used].map(Pattern::Variable);
                rule.conditions.contains(&Condition { left, relation: Relation::NotFreeIn, right })
            };
            let moved: Vec<Variable> =
                moved_under(binder).into_iter().filter(|used| !is_stated(used)).collect();
            if moved.is_empty() {
                continue;
            }
            let (old, new) = (Pattern::Variable(binder), self.types.fresh(binder.sort));
            let list = left
                .iter()
                .flat_map(Pattern::subpatterns)
                .find(|it| it.is_repetition() && *it.element() == old);
            let alike = |name: Pattern| {
                list.and_then(Pattern::sort)
                    .map_or(name.clone(), |sort| Pattern::Call(Form::EACH, sort, vec![name]))
            };
            let apart = |name, used: Variable| {
                Pattern::Call(Form::APART, binder.sort, vec![name, Pattern::Variable(used)])
            };
            let value = moved.into_iter().fold(old.clone(), apart);
            conditions.push(Condition {
                left: alike(value),
                relation: Relation::Equal,
                right: alike(new.clone()),
            });
            let renaming = Renaming {
                scopes: self,
                pair: [alike(old.clone()), alike(new.clone())],
                old,
                new,
                stays: &|used| stays(used, binder),
            };
            rule.right = rule.right.iter().map(|side| renaming.pattern(side, false)).collect();
        }
        rule.conditions.extend(conditions);
        rule
    }

    /// `E[z]{z ↦ t}` for each `E[t]` where `t` was outside the binders of `E`.
    fn plugged(
        &self,
        pattern: &Pattern,
        stays: &dyn Fn(Variable, Variable) -> bool,
        gets_any: &dyn Fn(Variable) -> bool,
        conditions: &mut Vec<Condition>,
    ) -> Pattern {
        pattern.rewrite(&mut |part| {
            let Pattern::Call(Form::PLUG, sort, operands) = part else { return None };
            let context = operands[0].variables().find(|context| gets_any(*context))?;
            let grammar = self.types.grammar;
            let names = grammar
                .alternatives(*sort)
                .iter()
                .filter_map(Pattern::as_variable)
                .map(|it| it.sort);
            let letter = names
                .chain(grammar.sorts())
                .find(|it| matches!(grammar.kind(*it), Kind::Name(_)))?;
            let mut pairs = Vec::new();
            let inner =
                self.plugged(&operands[1], stays, gets_any, conditions).rewrite(&mut |part| {
                    let mut used = part.variables().peekable();
                    let is_moved = used.peek().is_some()
                        && used.all(|used| !stays(used, context))
                        && self.types.fits_sort(part, *sort);
                    let name = is_moved.then(|| self.types.fresh(letter))?;
                    conditions.extend(name.as_variable().map(Condition::fresh));
                    pairs.extend([name.clone(), part.clone()]);
                    Some(name)
                });
            let plugged = Pattern::Call(Form::PLUG, *sort, vec![operands[0].clone(), inner]);
            Some(if pairs.is_empty() { plugged } else { substitution(plugged, part, pairs) })
        })
    }
}

/// Gives one binder of a right side another name.
struct Renaming<'a> {
    scopes: &'a Scopes<'a>,
    old: Pattern,
    new: Pattern,
    /// The two as a substitution has them.
    pair: [Pattern; 2],
    /// Whether a variable lay in the scope of the binder on the left.
    stays: &'a dyn Fn(Variable) -> bool,
}

impl Renaming<'_> {
    fn pattern(&self, pattern: &Pattern, is_inside: bool) -> Pattern {
        let calculus = self.scopes.calculus;
        let is_whole = match pattern {
            Pattern::Call(Form::PLUG, _, parts) => calculus.binds_over_hole(&parts[0]),
            _ => pattern.as_variable().is_some(),
        };
        let (Pattern::Node(form, old) | Pattern::Call(form, _, old), false) =
            (pattern, is_whole && is_inside)
        else {
            return match pattern {
                _ if !is_inside => pattern.clone(),
                _ if *pattern == self.old => self.new.clone(),
                _ if pattern.variables().any(self.stays) => {
                    substitution(pattern.clone(), pattern, self.pair.to_vec())
                }
                _ => pattern.clone(),
            };
        };
        let mut new = old.clone();
        for at in calculus
            .notations
            .binders(*form, old.len())
            .filter(|at| old[*at].listed().contains(&&self.old))
        {
            new[at] = old[at].rewrite(&mut |name| (*name == self.old).then(|| self.new.clone()));
        }
        for scoped in calculus.notations.scoped(*form, old) {
            let is_bound = scoped.binders().any(|binder| binder.listed().contains(&&self.old));
            new[scoped.position] = self.pattern(scoped.part, is_inside || is_bound);
        }
        pattern
            .sort()
            .map_or(Pattern::Node(*form, new.clone()), |sort| Pattern::Call(*form, sort, new))
    }
}
