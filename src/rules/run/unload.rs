//! The `unload` of a file: its results, written as another file would write them.

use super::{Case, Code, Compiler, Executor};
use crate::rules::Definition;
use crate::syntax::Tree;
use std::sync::Arc;

pub struct Unloader {
    code: Code,
    case: Case,
    parts: usize,
}

impl Unloader {
    pub fn new(definition: &Arc<Definition>) -> Option<Self> {
        let (rule, mut compiler) = (definition.unloads.first()?, Compiler::new(definition));
        let case = compiler.case(0, rule, &[]);
        Some(Self { code: compiler.finish(), case, parts: rule.left.len() })
    }

    /// `result` is a value and the final state. It fails where the `unload` has no value.
    pub fn apply(&self, result: &[Tree]) -> Option<Tree> {
        let registers = result.get(..self.parts)?.to_vec();
        Executor::new(&self.code, registers).outputs(&self.case).ok()?.pop()
    }
}
