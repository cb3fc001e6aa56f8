//! What can be seen of a run from outside its engine.

use crate::engine::{About, Outcome, Snapshot};
use crate::reduction::{Decomposition, Value};
use crate::shared::deep;
use crate::syntax::{Form, Language, Name, Tree};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Observation {
    /// An integer, or other data such as a pair, with the name `function` for each function in it.
    Data(Tree),
    Function,
    Stuck,
}

impl Observation {
    /// Nothing is observed of a run that did not finish.
    pub fn of(outcome: &Outcome, about: &About) -> Option<Self> {
        Some(match outcome {
            Outcome::Value(Snapshot::Typed(Decomposition::Value(Value::Integer(n)))) => {
                Self::Data(Tree::integer(*n))
            }
            Outcome::Value(Snapshot::Trees(trees)) => match trees.first() {
                Some(value) if about.language.is_data(value) => {
                    Self::Data(data(&about.language, value, &mut FxHashMap::default()))
                }
                _ => Self::Function,
            },
            Outcome::Value(Snapshot::Typed(_)) => Self::Function,
            Outcome::Stuck(_) => Self::Stuck,
            Outcome::Fuel | Outcome::Limit(_) | Outcome::Fault(_) => return None,
        })
    }

    /// Whether `text`, which has no spaces, is how an `# expect:` line writes this.
    pub fn is_written(&self, text: &str, about: &About) -> bool {
        let tree = self.to_tree();
        // Shared data can be exponentially large, but each of its nodes takes a character.
        tree.subtrees().nth(2 * text.len()).is_none()
            && about.language.show(&tree).replace(' ', "") == text
    }

    /// A tree that prints as an `# expect:` line writes it.
    pub fn to_tree(&self) -> Tree {
        match self {
            Self::Data(tree) => tree.clone(),
            Self::Function => Tree::name(Name::new("function")),
            Self::Stuck => Tree::name(Name::new("stuck")),
        }
    }
}

fn data(language: &Language, value: &Tree, done: &mut FxHashMap<(Form, u64), Tree>) -> Tree {
    if !language.is_data(value) {
        return Observation::Function.to_tree();
    }
    if value.is_leaf() {
        return value.clone();
    }
    done.get(&value.key()).cloned().unwrap_or_else(|| {
        let tree = deep(|| value.map_parts(|part| data(language, part, done)));
        done.insert(value.key(), tree.clone());
        tree
    })
}
