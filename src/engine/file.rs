//! What the engines of all rule files have in common.

use super::{About, Engine, EngineKind, Explanation, Outcome, RuleInfo, Snapshot};
use super::{calculus::CalculusEngine, machine::MachineEngine};
use crate::rules::{Definition, End, FileKind, Rule, Stuck};
use crate::syntax::{Diagnostic, Language, Result, Tree};
use std::sync::Arc;

/// The engine that a rule file defines.
pub fn open(definition: &Arc<Definition>) -> Result<Box<dyn Engine>> {
    match definition.kind {
        FileKind::Calculus => Ok(Box::new(CalculusEngine::new(definition)?)),
        FileKind::Machine => Ok(Box::new(MachineEngine::new(definition)?)),
        FileKind::Translation => {
            let error =
                Diagnostic::new(format!("{} is a translation, and runs nothing", definition.name));
            Err(error.hint("give it to `rhoj translate` or `rhoj check`, after --via"))
        }
    }
}

impl About {
    /// Without rules or contexts.
    pub(super) fn of(definition: &Definition, language: &Language, kind: EngineKind) -> Self {
        Self {
            name: definition.name.clone(),
            kind,
            language: language.clone(),
            notations: definition.notations.clone(),
            shared: definition.shared.clone(),
            layers: 0,
            contexts: Vec::new(),
            rules: Vec::new(),
            family: None,
            is_interpreted: true,
            is_nondeterministic: definition.is_nondeterministic,
        }
    }
}

impl RuleInfo {
    pub(super) fn of(definition: &Definition, rule: &Rule) -> Self {
        let (name, text) = (rule.name.clone(), definition.show_rule(rule));
        Self { name, contracts: true, is_counted: true, text }
    }
}

impl Explanation {
    pub(super) fn of(state: &[Tree], Stuck { reason, notes }: Stuck) -> Self {
        Self { focus: state.first().cloned().unwrap_or_default(), reason, notes }
    }
}

impl From<End> for Outcome {
    fn from(end: End) -> Self {
        match end {
            End::Value(value) => Self::Value(Snapshot::Trees(value)),
            End::Stuck(state) => Self::Stuck(Snapshot::Trees(state)),
            End::Needs(unknown) => Self::Needs(unknown),
            End::Limit(error) => Self::Limit(error),
            End::Fault(error) => Self::Fault(error),
        }
    }
}
