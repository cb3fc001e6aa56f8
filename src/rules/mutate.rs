//! Single small edits of a rule file, such as a slip of the pen would make.

use super::elaborate::revise;
use super::{Definition, Relation, Rule, Types};
use crate::syntax::{Form, Pattern, Place, Variable};

/// An edit, which may or may not give a valid file.
pub struct Mutant<'a> {
    original: &'a Definition,
    /// The position of the rule among [`Definition::clauses`].
    clause: usize,
    rule: Rule,
}

impl Mutant<'_> {
    /// The edited file, unless it would not load.
    pub fn definition(&self) -> Option<Definition> {
        let mut edited = self.original.clone();
        *edited.clauses_mut().nth(self.clause)? = self.rule.clone();
        revise(&edited)
    }

    pub fn place(&self) -> &Place {
        &self.rule.place
    }

    /// The edited entry, as a line of the file.
    pub fn line(&self) -> String {
        self.original.show_clause(self.clause, &self.rule)
    }
}

/// The edits of the entries that a file has itself, or of those that it inherits if it has none.
pub fn mutants(original: &Definition) -> Vec<Mutant<'_>> {
    let is_own = |rule: &Rule| rule.place.is_beside(&original.place);
    let is_run = |rule: &Rule| {
        let is_claim = rule.left.is_empty() && rule.right.is_empty();
        !is_claim
            && !original
                .starts
                .iter()
                .any(|start| std::ptr::eq(start, rule) && !start.name.is_empty())
    };
    let has_own = original.clauses().any(|rule| is_run(rule) && is_own(rule));
    let editor = Editor { definition: original, types: Types::new(&original.grammar) };
    let mut all = Vec::new();
    for (clause, old) in
        original.clauses().enumerate().filter(|(_, rule)| is_run(rule) && is_own(rule) == has_own)
    {
        let mut seen = vec![old.clone()];
        for rule in editor.edits(old) {
            if seen
                .iter()
                .all(|other| (&other.right, &other.conditions) != (&rule.right, &rule.conditions))
            {
                seen.push(rule.clone());
                all.push(Mutant { original, clause, rule });
            }
        }
    }
    all
}

struct Editor<'a> {
    definition: &'a Definition,
    types: Types<'a>,
}

impl Editor<'_> {
    fn edits(&self, old: &Rule) -> Vec<Rule> {
        let (bound, mut all) = (old.bound(), Vec::new());
        for (at, part) in old.right.iter().enumerate() {
            all.extend(self.of_pattern(part, &bound).into_iter().map(|new| {
                let mut rule = old.clone();
                rule.right[at] = new;
                rule
            }));
        }
        for (at, condition) in old.conditions.iter().enumerate() {
            let opposite = match condition.relation {
                Relation::Less => Some(Relation::AtMost),
                Relation::AtMost => Some(Relation::Less),
                Relation::Unequal => Some(Relation::Equal),
                Relation::NotFreeIn => Some(Relation::FreeIn),
                _ => None,
            };
            let [mut changed, mut dropped] = [old.clone(), old.clone()];
            changed.conditions[at].relation = opposite.unwrap_or(condition.relation);
            dropped.conditions.remove(at);
            let is_closed = dropped.bound().len() == bound.len();
            all.extend([changed].into_iter().chain(is_closed.then_some(dropped)));
            if condition.judgment().is_none() {
                continue;
            }
            for new in self.of_pattern(&condition.right, &bound) {
                let mut rule = old.clone();
                rule.conditions[at].right = new;
                all.push(rule);
            }
        }
        all
    }

    /// The edits at the top of a pattern, and those of each part.
    fn of_pattern(&self, pattern: &Pattern, bound: &[Variable]) -> Vec<Pattern> {
        let (notations, children) = (&self.definition.notations, pattern.children());
        let rebuilt = |children: Vec<Pattern>| match pattern {
            Pattern::Call(form, sort, _) => Pattern::Call(*form, *sort, children),
            Pattern::Node(form, _) => Pattern::Node(*form, children),
            leaf => leaf.clone(),
        };
        let (Pattern::Node(form, _) | Pattern::Call(form, ..)) = pattern else {
            return self.of_leaf(pattern, bound);
        };
        let parts: Vec<_> = notations.scoped(*form, children).collect();
        let mut all = self.of_leaf(pattern, bound);
        for (number, part) in parts.iter().enumerate() {
            // The part alone, the part swapped with the next, and the part edited.
            let is_wrapper = part.over.is_empty() && *form != Form::ARITHMETIC;
            all.extend(
                (is_wrapper && self.are_alike(part.part, pattern)).then(|| part.part.clone()),
            );
            let next = parts.get(number + 1).filter(|next| next.over == part.over);
            if let Some(next) = next.filter(|next| self.are_alike(next.part, part.part)) {
                let mut swapped = children.to_vec();
                swapped.swap(part.position, next.position);
                all.extend(
                    (![Form::ADD, Form::MULTIPLY].contains(form) || pattern.sort().is_none())
                        .then(|| rebuilt(swapped)),
                );
            }
            let binders = part.binders().filter_map(Pattern::as_variable);
            let inner: Vec<Variable> = bound.iter().copied().chain(binders).collect();
            all.extend(self.of_pattern(part.part, &inner).into_iter().map(|new| {
                let mut edited = children.to_vec();
                edited[part.position] = new;
                rebuilt(edited)
            }));
        }
        if let (Pattern::Call(_, sort, _), true) = (pattern, form.is_arithmetic()) {
            let other = if *form == Form::ADD { Form::SUBTRACT } else { Form::ADD };
            all.push(Pattern::Call(other, *sort, children.to_vec()));
        }
        all
    }

    /// Another literal, constant or variable in place of one.
    fn of_leaf(&self, leaf: &Pattern, bound: &[Variable]) -> Vec<Pattern> {
        let grammar = self.types.grammar;
        let sort = match leaf {
            Pattern::Integer(n) => return vec![Pattern::Integer(n.wrapping_add(1))],
            Pattern::Variable(variable) => Some(variable.sort),
            Pattern::Node(_, none) if none.is_empty() => self.types.smallest_around(&[leaf]),
            _ => None,
        };
        let Some(sort) = sort else { return Vec::new() };
        let variables =
            bound.iter().filter(|other| other.sort == sort).map(|other| Pattern::Variable(*other));
        let constants = grammar.productions(sort).iter().filter(|other| {
            matches!(other, Pattern::Node(_, none) if none.is_empty()) && *other != leaf
        });
        variables.chain(constants.take(1).cloned()).filter(|other| other != leaf).collect()
    }

    /// Whether one non-terminal holds both.
    fn are_alike(&self, one: &Pattern, other: &Pattern) -> bool {
        self.types.around(&[one, other]).next().is_some()
    }
}
