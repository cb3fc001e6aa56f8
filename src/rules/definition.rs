//! What a rule file says, with everything that it inherits.

use super::elaborate::{Estimate, call_sort};
use super::{Condition, Frame, Judgment, Nesting, Property, Rule};
use crate::syntax::{
    Binding, Diagnostic, Form, Grammar, Name, Notations, Pattern, Place, Result, Sort, Sugar,
};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FileKind {
    Calculus,
    Machine,
    Translation,
}

impl FileKind {
    pub const ALL: [Self; 3] = [Self::Calculus, Self::Machine, Self::Translation];

    pub fn word(self) -> &'static str {
        ["calculus", "machine", "translation"][self as usize]
    }

    /// What stands between the two sides of a rule.
    pub fn arrow(self) -> &'static str {
        if self == Self::Machine { "⇒" } else { "→" }
    }
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub kind: FileKind,
    pub name: String,
    pub about: String,
    pub cite: Vec<String>,
    /// The first line of the file.
    pub place: Place,
    /// What the file extends.
    pub base: Option<Arc<Definition>>,
    /// How programs, run-time data, configurations and functions are written.
    pub notations: Notations,
    pub grammar: Grammar,
    /// The letters that range over each sort.
    pub metavariables: Vec<(Name, Sort)>,
    pub sugar: Vec<Sugar>,
    /// The sorts of a calculus's contexts, innermost first.
    pub layers: Vec<Sort>,
    pub frames: Vec<Frame>,
    /// The kinds of context that have no delimiter. The first is the innermost layer.
    pub kinds: Vec<Sort>,
    /// Their productions, as they are written.
    pub nestings: Vec<Nesting>,
    /// Each frame that holds a context pattern, with a variable there and what that must match.
    pub provisos: Vec<(Pattern, Vec<Condition>)>,
    /// Whether its rules and decompositions may overlap.
    pub is_nondeterministic: bool,
    /// The sort of its de Bruijn indices.
    pub indices: Option<Sort>,
    /// What a calculus keeps beside its contexts, such as a store, and how that starts.
    pub state: Vec<(Sort, Pattern)>,
    pub values: Option<Sort>,
    /// What a calculus reduces: the sort of every focus, and of what a hole holds.
    pub closures: Option<Sort>,
    /// What a machine has declared as state.
    pub threaded: Vec<Sort>,
    /// A machine's kinds of configuration. Each child is a variable, which names that component.
    pub configurations: Vec<Pattern>,
    /// The sorts that get names in a trace, each with its first name.
    pub shared: Vec<(Sort, Name)>,
    /// Variables that are bound at the start. A translation may give one a definition.
    pub predefined: Vec<(Name, Option<Rule>)>,
    /// Whether a program may use any variable without binding it.
    pub is_open: bool,
    pub reserved: Vec<Name>,
    /// How a program starts. A translation may have a second way, named `dynamic`.
    pub starts: Vec<Rule>,
    /// How a result is written for comparison with another file's. There is at most one.
    pub unloads: Vec<Rule>,
    pub functions: Vec<Function>,
    pub equations: Vec<Rule>,
    /// The rules of a calculus, or the transitions of a machine.
    pub rules: Vec<Rule>,
    pub judgments: Vec<Judgment>,
    pub properties: Vec<Property>,
    pub route: Option<Route>,
}

/// The two languages of a translation.
#[derive(Clone, Debug)]
pub struct Route {
    pub from: Arc<Definition>,
    pub to: Arc<Definition>,
    /// The sort of the target's programs, in the translation's own grammar.
    pub target: Sort,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub form: Form,
    /// A variable for each argument.
    pub parameters: Vec<Pattern>,
    pub result: Sort,
    /// The first case that matches is used. Its left side holds the arguments.
    pub cases: Vec<Rule>,
    pub place: Place,
}

impl Function {
    /// A call with a variable for each argument.
    pub fn signature(&self) -> Pattern {
        Pattern::Call(self.form, self.result, self.parameters.clone())
    }
}

impl Definition {
    pub fn lacks(&self, what: &str, hint: &str) -> Diagnostic {
        self.place.error(format!("this {} has no {what}", self.kind.word())).hint(hint)
    }

    /// The ordinary way to start.
    pub fn start(&self) -> Result<&Rule> {
        let start = self.starts.iter().find(|start| start.name.is_empty());
        start.ok_or_else(|| self.lacks("start", "say how a program starts, as in `start t ↦ t[∅]`"))
    }

    pub fn program_sort(&self) -> Result<Sort> {
        let start = self.start()?;
        let sort = start.left.first().and_then(Pattern::sort);
        sort.ok_or_else(|| start.place.error("this start has no non-terminal on its left"))
    }

    pub fn value_sort(&self) -> Result<Sort> {
        let hint = "declare `v ::= …`, or name their non-terminal under `values`";
        self.values.ok_or_else(|| self.lacks("values", hint))
    }

    pub fn closure_sort(&self) -> Result<Sort> {
        let start = self.start()?;
        self.closures.ok_or_else(|| {
            let error = start.place.error("no non-terminal holds both this start and the values");
            error.hint("add one, like `c ::= v | t[s] | c c`")
        })
    }

    /// A call with its sort. If it has none it is a node, which no grammar holds.
    pub fn call(&self, form: Form, operands: Vec<Pattern>) -> Pattern {
        match call_sort(self, form, &operands, Estimate::Proved) {
            Some(sort) => Pattern::Call(form, sort, operands),
            None => Pattern::Node(form, operands),
        }
    }

    /// Whether it needs more than matching from the top of a node: it has several kinds of context,
    /// a frame with a proviso or with a hole further in, sequences, sets, or contexts or judgments in
    /// its rules.
    pub fn is_general(&self) -> bool {
        let mut parts = self.subpatterns();
        self.kinds.len() > 1
            || !self.provisos.is_empty()
            || self.runs_judgments()
            || !self.frames.iter().all(Frame::is_direct)
            || self.grammar.sorts().any(|sort| self.grammar.element(sort).is_some())
            || parts
                .any(|part| matches!(part, Pattern::Call(form, ..) if self.is_structural(*form)))
    }

    /// Whether a call of this form works on sequences, contexts, sets or binders.
    pub fn is_structural(&self, form: Form) -> bool {
        use Form as F;
        let others =
            [F::SINGLETON, F::UNION, F::DIFFERENCE, F::FREE, F::BOUND, F::DOMAIN, F::APART];
        form.is_searched() || (others.contains(&form) && self.function(form).is_none())
    }

    pub fn binding(&self) -> Binding<'_> {
        Binding { notations: &self.notations, grammar: &self.grammar }
    }

    pub fn function(&self, form: Form) -> Option<&Function> {
        self.functions.iter().find(|function| function.form == form)
    }

    /// The cases of all its functions.
    pub fn cases(&self) -> impl Iterator<Item = &Rule> {
        self.functions.iter().flat_map(|function| &function.cases)
    }

    /// The definitions that a translation gives to predefined variables.
    pub fn preludes(&self) -> impl Iterator<Item = &Rule> {
        self.predefined.iter().filter_map(|(_, prelude)| prelude.as_ref())
    }

    /// Every part of every pattern of its [clauses](Self::clauses).
    pub fn subpatterns(&self) -> impl Iterator<Item = &Pattern> {
        self.clauses().flat_map(Rule::patterns).flat_map(Pattern::subpatterns)
    }

    /// Every prelude, case, start, unloading, equation, rule, inference rule and part of a property.
    pub fn clauses(&self) -> impl Iterator<Item = &Rule> {
        self.preludes()
            .chain(self.cases())
            .chain(&self.starts)
            .chain(&self.unloads)
            .chain(&self.equations)
            .chain(&self.rules)
            .chain(self.judgments.iter().flat_map(|judgment| &judgment.rules))
            .chain(
                self.properties.iter().flat_map(|it| it.conclusions.iter().chain([&it.premises])),
            )
    }

    /// The same, in the same order.
    pub fn clauses_mut(&mut self) -> impl Iterator<Item = &mut Rule> {
        let preludes = self.predefined.iter_mut().filter_map(|(_, prelude)| prelude.as_mut());
        let cases = self.functions.iter_mut().flat_map(|function| &mut function.cases);
        preludes
            .chain(cases)
            .chain(&mut self.starts)
            .chain(&mut self.unloads)
            .chain(&mut self.equations)
            .chain(&mut self.rules)
            .chain(self.judgments.iter_mut().flat_map(|judgment| &mut judgment.rules))
            .chain(
                self.properties
                    .iter_mut()
                    .flat_map(|it| it.conclusions.iter_mut().chain([&mut it.premises])),
            )
    }

    /// The rules in the order in which they are tried, each with its position.
    pub fn by_priority(rules: &[Rule]) -> impl Iterator<Item = (usize, &Rule)> {
        [false, true].into_iter().flat_map(move |late| {
            rules.iter().enumerate().filter(move |(_, rule)| rule.is_fallback == late)
        })
    }
}
