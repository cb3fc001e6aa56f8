//! Membership in a grammar by its productions alone, without the sorts that trees carry.

use rhoj::syntax::{Form, Grammar, Kind, Pattern, Sort, Tree, View};
use std::collections::{HashMap, HashSet};

pub struct Membership<'a> {
    grammar: &'a Grammar,
    known: HashMap<((Form, u64), Sort), bool>,
    /// The nodes whose parts were checked.
    visited: HashSet<(Form, u64)>,
}

impl<'a> Membership<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        Self { grammar, known: HashMap::new(), visited: HashSet::new() }
    }

    /// Checks that a tree is in the non-terminal of this name, and that it carries the right sorts.
    pub fn check(&mut self, name: &str, tree: &Tree) -> Result<(), (String, Tree)> {
        let sort = self.grammar.sorts().find(|sort| self.grammar.name(*sort).to_string() == name);
        if !self.contains(sort.unwrap(), tree) {
            return Err((format!("a state leaves the non-terminal {name}"), tree.clone()));
        }
        self.check_sorts(tree)
    }

    fn check_sorts(&mut self, tree: &Tree) -> Result<(), (String, Tree)> {
        if self.visited.insert(tree.key()) {
            tree.parts().try_for_each(|part| self.check_sorts(part))?;
        }
        for sort in self.grammar.sorts() {
            let is_carried = tree.sorts().contains(sort);
            if is_carried != self.contains(sort, tree) {
                let verb = if is_carried { "wrongly has" } else { "lacks" };
                let fault = format!("a tree {verb} the sort {}", self.grammar.name(sort));
                return Err((fault, tree.clone()));
            }
        }
        Ok(())
    }

    fn contains(&mut self, sort: Sort, tree: &Tree) -> bool {
        if let Some(known) = self.known.get(&(tree.key(), sort)) {
            return *known;
        }
        let is_member = match (self.grammar.kind(sort), tree.view()) {
            (Kind::Integer, View::Integer(_))
            | (Kind::Location, View::Location(_))
            | (Kind::Map(..), View::Node(Form::EMPTY, _)) => true,
            // Only the grammar can tell which namespace a name is in.
            (Kind::Name(_), View::Name(_)) => {
                self.grammar.classify(tree.clone()).sorts().contains(sort)
            }
            (Kind::Map(keys, images), View::Map(map)) => map
                .values()
                .all(|(key, image)| self.contains(*keys, key) && self.contains(*images, image)),
            _ => self.grammar.productions(sort).iter().any(|pattern| self.matches(pattern, tree)),
        };
        self.known.insert((tree.key(), sort), is_member);
        is_member
    }

    fn matches(&mut self, pattern: &Pattern, tree: &Tree) -> bool {
        match (pattern, tree.view()) {
            (Pattern::Variable(variable), _) => self.contains(variable.sort, tree),
            (Pattern::Integer(expected), View::Integer(found)) => *expected == found,
            (Pattern::Name(expected), View::Name(found)) => *expected == found,
            (Pattern::Node(expected, patterns), View::Node(found, children)) => {
                *expected == found
                    && patterns.iter().zip(children).all(|(part, child)| self.matches(part, child))
            }
            _ => false,
        }
    }
}
