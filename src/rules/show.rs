//! Parts of a definition as text, in its own notation.

use super::{Condition, Definition, Relation, Rule};
use crate::syntax::{Diagnostic, Form, Layout, Notation, Pattern, Tree, View, print};

impl Definition {
    /// A pattern as a tree to print. A variable that the reader made up prints as its letter.
    pub fn tree_of(&self, pattern: &Pattern) -> Tree {
        let variable =
            &mut |variable: crate::syntax::Variable| Self::as_written(Tree::name(variable.name));
        self.grammar.spelt_out(pattern).instantiate(variable, &Self::as_written)
    }

    /// The top of a pattern's tree, in a form that has a notation.
    pub fn as_written(tree: Tree) -> Tree {
        match tree.view() {
            View::Name(name) if !name.is_written() => Tree::name(name.numbered(0)),
            View::Node(Form::SUBSTITUTION | Form::UPDATE, parts) => {
                let is_repeated = |part: &Tree| part.form() == Form::EACH;
                let form =
                    Notation::replacing(parts.iter().skip(1).step_by(2).map(is_repeated)).form;
                let element = |part: &Tree| {
                    if is_repeated(part) { &part.children()[0] } else { part }.clone()
                };
                Tree::node(form, parts.iter().map(element))
            }
            View::Node(Form::PLUG | Form::NEST, parts) => Tree::node(Form::INDEX, parts.to_vec()),
            View::Node(Form::SINGLETON, [only]) if only.form() == Form::ARITHMETIC => only.clone(),
            View::Node(Form::SINGLETON, parts) => Tree::node(Form::ARITHMETIC, parts.to_vec()),
            _ => tree,
        }
    }

    pub fn show(&self, pattern: &Pattern) -> String {
        print(&self.tree_of(pattern), &self.notations, Layout::FLAT).text
    }

    pub fn show_all(&self, patterns: &[Pattern]) -> String {
        patterns.iter().map(|pattern| self.show(pattern)).collect::<Vec<_>>().join(", ")
    }

    pub fn show_condition(&self, condition: &Condition) -> String {
        if let Some(each) = condition.element() {
            return format!("{}, …", self.show_condition(&each));
        }
        let sides = [&condition.left, &condition.right].map(|side| self.tree_of(side));
        self.show_relation(condition.relation, &sides)
    }

    /// A condition with these trees for its sides.
    pub fn show_relation(&self, relation: Relation, [left, right]: &[Tree; 2]) -> String {
        let (show, symbol) =
            (|tree: &Tree| print(tree, &self.notations, Layout::FLAT).text, relation.symbol());
        match relation {
            Relation::Holds(at) | Relation::Fails(at) => {
                let judgment = &self.judgments[usize::from(at)];
                let parts = judgment.merged(left.children(), right.children());
                symbol.to_owned() + &judgment.write(parts.into_iter().map(show).collect())
            }
            Relation::Fresh => format!("{} {symbol}", show(left)),
            Relation::FreeIn | Relation::NotFreeIn => {
                format!("{} {symbol} fv({})", show(left), show(right))
            }
            _ => format!("{} {symbol} {}", show(left), show(right)),
        }
    }

    /// What follows the right side of a rule, if anything does.
    pub fn show_conditions(&self, rule: &Rule) -> Option<String> {
        let conditions: Vec<_> =
            rule.conditions.iter().map(|condition| self.show_condition(condition)).collect();
        let parts = [
            (!conditions.is_empty()).then(|| format!("where {}", conditions.join(", "))),
            rule.is_fallback.then(|| "{otherwise}".to_owned()),
        ];
        parts.into_iter().flatten().reduce(|conditions, mark| format!("{conditions} {mark}"))
    }

    /// The same after a space, or else nothing.
    pub fn show_ending(&self, rule: &Rule) -> String {
        self.show_conditions(rule).map(|text| format!(" {text}")).unwrap_or_default()
    }

    /// A rule on one line, without its name.
    pub fn show_rule(&self, rule: &Rule) -> String {
        let (left, right) = (self.show_all(&rule.left), self.show_all(&rule.right));
        format!("{left} {} {right}{}", self.kind.arrow(), self.show_ending(rule))
    }

    /// A rule as an entry in the place of the one at this position of [`Self::clauses`].
    pub fn show_clause(&self, position: usize, rule: &Rule) -> String {
        let old = self.clauses().nth(position);
        let is_in = |rules: &[Rule]| {
            old.is_some_and(|old| rules.as_ptr_range().contains(&std::ptr::from_ref(old)))
        };
        if let Some(judgment) = self.judgments.iter().find(|judgment| is_in(&judgment.rules)) {
            let conclusion = self.show_judgment(judgment, &rule.left, &rule.right);
            return format!("({}) {conclusion}{}", rule.name, self.show_ending(rule));
        }
        let function = self.functions.iter().find(|function| is_in(&function.cases));
        let defined = self.predefined.iter().find(|(_, prelude)| is_in(prelude.as_slice()));
        let (left, arrow) = match (function, defined) {
            (Some(function), _) => {
                (self.show(&Pattern::Node(function.form, rule.left.clone())), "=")
            }
            (_, Some((name, _))) => (name.to_string(), "="),
            _ if is_in(&self.rules) => (self.show_all(&rule.left), self.kind.arrow()),
            _ => (self.show_all(&rule.left), if is_in(&self.equations) { "=" } else { "↦" }),
        };
        let name = if rule.name.is_empty() { String::new() } else { format!("({}) ", rule.name) };
        format!("{name}{left} {arrow} {}{}", self.show_all(&rule.right), self.show_ending(rule))
    }

    /// A tree for a message, with `…` for what is shared, deep or late.
    pub fn brief(&self, tree: &Tree) -> String {
        fn prune(definition: &Definition, tree: &Tree, depth: u8, room: &mut u8) -> Tree {
            let is_shared =
                depth > 0 && definition.shared.iter().any(|(sort, _)| tree.sorts().contains(*sort));
            *room = room.saturating_sub(1);
            if !tree.is_leaf() && (is_shared || depth > 6 || *room == 0 || tree.form() == Form::MAP)
            {
                return Tree::constant(Form::ELISION);
            }
            tree.map_parts(|part| prune(definition, part, depth + 1, room))
        }
        print(&prune(self, tree, 0, &mut 40), &self.notations, Layout::FLAT).text
    }

    /// The error for a state that two rules apply to.
    pub fn both_match(&self, first: &Rule, second: &Rule, state: &[Tree]) -> Diagnostic {
        let is_used = |sort| first.contexts.contains(&sort) || second.contexts.contains(&sort);
        let shown = [true]
            .into_iter()
            .chain(self.registers().map(is_used))
            .zip(state)
            .filter(|(is_shown, _)| *is_shown);
        let state: Vec<String> = shown.map(|(_, part)| self.brief(part)).collect();
        if std::ptr::eq(first, second) {
            let title = format!("{} matches `{}` in two ways", first.title(), state.join(", "));
            let hint = "add a condition that picks one, or a line `nondeterministic`";
            return first.place.error(title).hint(hint);
        }
        let title = format!("{} and {} both match `{}`", first.name, second.name, state.join(", "));
        let hint = format!(
            "narrow one of them, mark the one that gives way `{{otherwise}}`, or name this one ({}) to replace it",
            first.name
        );
        let error = second.place.error(title).note(format!("{} is at {}", first.name, first.place));
        error.hint(hint).hint("if either may be taken, add a line `nondeterministic`")
    }
}
