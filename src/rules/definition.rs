//! What a rule file says, with everything that it inherits.

use super::elaborate::{Estimate, call_sort};
use super::{Condition, Judgment, Property, Rule, Types};
use crate::syntax::{
    Binding, Diagnostic, Form, Grammar, Kind, Language, Name, Namespace, Notations, Origin,
    Pattern, Place, Result, Sort, Sugar, Variable,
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

/// A production of a kind of context, such as `let x = E in E′[x]`.
#[derive(Clone, Debug)]
pub struct Nesting {
    pub kind: Sort,
    pub pattern: Pattern,
    pub place: Place,
}

/// A production of a context, other than the empty one.
#[derive(Clone, Debug)]
pub struct Frame {
    pub layer: Sort,
    /// The production, such as `C[c □]` or `C · D`, with no variable twice.
    pub shape: Pattern,
    /// What it puts around the closure in its hole, such as `c □` or `⟨□⟩`.
    pub closure: Pattern,
    /// The position of the child of that which is the hole, or holds it.
    pub hole: usize,
    pub place: Place,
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

impl Frame {
    /// Whether the hole is a child of its closure.
    pub fn is_direct(&self) -> bool {
        self.closure.children()[self.hole].form() == Some(Form::HOLE)
    }

    /// For a direct frame. [`Definition::filled`] takes any.
    pub fn fill(&self, inner: Pattern) -> Pattern {
        self.closure.with_child(self.hole, inner)
    }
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

    /// The start, with the first contexts and state of a calculus.
    pub fn start_in_full(&self) -> Result<Rule> {
        let mut start = self.start()?.clone();
        start.right.extend(self.registers().map(|sort| self.initial(sort)));
        Ok(start)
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

    /// A frame with `inner` in its hole.
    pub fn filled(&self, frame: &Pattern, inner: &Pattern) -> Pattern {
        frame.rewrite(&mut |part| match (part.form()?, part.children()) {
            (Form::HOLE, _) => Some(inner.clone()),
            (Form::SEGMENTS, [front, own, rest]) => {
                let cell = vec![self.filled(own, inner), rest.clone()];
                Some(
                    self.call(
                        Form::CONCAT,
                        vec![front.clone(), Pattern::Node(Form::SEQUENCE, cell)],
                    ),
                )
            }
            _ => None,
        })
    }

    /// A call with its sort. If it has none it is a node, which no grammar holds.
    pub fn call(&self, form: Form, operands: Vec<Pattern>) -> Pattern {
        match call_sort(self, form, &operands, Estimate::Proved) {
            Some(sort) => Pattern::Call(form, sort, operands),
            None => Pattern::Node(form, operands),
        }
    }

    /// What a node must meet to have this frame, in the frame's own variables.
    pub fn provisos_of(&self, frame: &Pattern) -> Vec<Condition> {
        let Some((own, all)) = self.provisos.iter().find(|(own, _)| own.is_like(frame)) else {
            return Vec::new();
        };
        let names: Vec<_> = own.variables().zip(frame.variables().map(Pattern::Variable)).collect();
        let rule = Rule { conditions: all.clone(), ..Rule::new("", vec![], vec![], &self.place) };
        rule.map(|pattern| pattern.substitute(&names)).conditions
    }

    /// Whether it needs more than matching from the top of a node: it has several kinds of context,
    /// a frame with a hole further in, sequences, sets, or contexts in its rules.
    pub fn is_general(&self) -> bool {
        let mut parts = self.clauses().flat_map(Rule::patterns).flat_map(Pattern::subpatterns);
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

    /// Every rule, equation, case, start, definition and part of a property.
    pub fn clauses(&self) -> impl Iterator<Item = &Rule> {
        let preludes = self.predefined.iter().filter_map(|(_, prelude)| prelude.as_ref());
        let cases = self.functions.iter().flat_map(|function| &function.cases);
        preludes
            .chain(cases)
            .chain(&self.starts)
            .chain(&self.unloads)
            .chain(&self.equations)
            .chain(&self.rules)
            .chain(self.judgments.iter().flat_map(|judgment| &judgment.rules))
            .chain(
                self.properties.iter().flat_map(|it| it.conclusions.iter().chain([&it.premises])),
            )
    }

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

    /// The sorts of a calculus's contexts and state.
    pub fn registers(&self) -> impl Iterator<Item = Sort> {
        self.layers.iter().copied().chain(self.state.iter().map(|(sort, _)| *sort))
    }

    /// The empty context of a layer, or the first value of a piece of state.
    pub fn initial(&self, register: Sort) -> Pattern {
        let given =
            self.state.iter().find(|(sort, _)| *sort == register).map(|(_, initial)| initial);
        let empty = || self.grammar.alternatives(register).iter().find(|p| p.children().is_empty());
        given.or_else(empty).cloned().unwrap_or(Pattern::constant(Form::HOLE))
    }

    /// The variable for a context that a rule does not mention.
    pub fn unmentioned(&self, sort: Sort) -> Pattern {
        Pattern::Variable(Variable {
            name: self.grammar.name(sort).made(Origin::Implicit, 0),
            sort,
        })
    }

    /// A rule of a calculus with every context and piece of state on both sides.
    pub fn in_full(&self, rule: &Rule) -> Rule {
        let side = |side: &[Pattern]| {
            let part = |sort| {
                rule.contexts
                    .iter()
                    .position(|other| *other == sort)
                    .and_then(|at| side.get(at + 1))
            };
            let rest = self
                .registers()
                .map(|sort| part(sort).cloned().unwrap_or_else(|| self.unmentioned(sort)));
            side.iter().take(1).cloned().chain(rest).collect()
        };
        Rule {
            left: side(&rule.left),
            right: side(&rule.right),
            contexts: self.registers().collect(),
            ..rule.clone()
        }
    }

    /// How many layers lie inside that of a frame.
    pub fn depth(&self, frame: &Frame) -> usize {
        self.layers.iter().take_while(|layer| **layer != frame.layer).count()
    }

    /// The contexts and state around a closure that is in `frame`, and around the frame itself.
    pub fn around(&self, frame: &Frame) -> [Vec<Pattern>; 2] {
        let saved = |sort| match frame.shape.children() {
            [outer, own] if *own == frame.closure && sort == frame.layer => Some(outer.clone()),
            _ => frame.shape.subpatterns().find(|part| part.sort() == Some(sort)).cloned(),
        };
        let depth = self.depth(frame);
        let both = self.registers().enumerate().map(|(at, sort)| {
            match saved(sort).filter(|_| at <= depth) {
                Some(outer) if at == depth => (frame.shape.clone(), outer),
                Some(outer) => (self.initial(sort), outer),
                None => (self.unmentioned(sort), self.unmentioned(sort)),
            }
        });
        both.unzip::<_, _, Vec<_>, Vec<_>>().into()
    }

    /// The rules in the order in which they are tried, each with its position.
    pub fn by_priority(rules: &[Rule]) -> impl Iterator<Item = (usize, &Rule)> {
        [false, true].into_iter().flat_map(move |late| {
            rules.iter().enumerate().filter(move |(_, rule)| rule.is_fallback == late)
        })
    }

    /// The kind of configuration that a side of a transition is, if it is one and not a result.
    /// Where several hold it, that is the narrowest.
    pub fn mode(&self, side: &Pattern, types: &Types) -> Option<usize> {
        let alike = || {
            self.configurations.iter().enumerate().filter(|(_, mode)| mode.form() == side.form())
        };
        let holding = alike().filter(|(_, mode)| types.fits(side, mode));
        let is_narrower = |new, old| types.fits(new, old) && !types.fits(old, new);
        let narrowest =
            holding.reduce(|old, new| if is_narrower(new.1, old.1) { new } else { old });
        let meeting = || alike().find(|(_, mode)| types.meets(side, mode));
        narrowest.or_else(meeting).or_else(|| alike().next()).map(|(at, _)| at)
    }

    /// The position of the last component of a configuration whose non-terminal has this letter.
    pub fn component(&self, configuration: &Pattern, letter: Name) -> Option<usize> {
        let is_it =
            |part: &Pattern| part.sort().is_some_and(|sort| self.grammar.name(sort) == letter);
        configuration.children().iter().rposition(is_it)
    }

    /// The transitions that end a run.
    fn halts(&self) -> Vec<&Rule> {
        let types = Types::new(&self.grammar);
        self.rules.iter().filter(|rule| self.mode(&rule.right[0], &types).is_none()).collect()
    }

    /// What a run can end with.
    pub fn results(&self) -> Vec<Pattern> {
        match self.kind {
            FileKind::Machine => self.halts().iter().map(|halt| halt.right[0].clone()).collect(),
            _ => self.values.iter().map(|values| self.grammar.variable(*values)).collect(),
        }
    }

    /// What follows the value at the end of a run. In a machine, that is the declared state and
    /// each map that every last configuration has.
    pub fn final_state(&self) -> Vec<Sort> {
        if self.kind != FileKind::Machine {
            return self.state.iter().map(|(sort, _)| *sort).collect();
        }
        let halts = self.halts();
        let is_last = |kind: &&Pattern| halts.iter().any(|halt| halt.left[0].form() == kind.form());
        let is_state = |sort: &Sort| {
            (self.threaded.contains(sort) || matches!(self.grammar.kind(*sort), Kind::Map(..)))
                && (self.configurations.iter().filter(is_last))
                    .all(|kind| self.component(kind, self.grammar.name(*sort)).is_some())
        };
        self.grammar.sorts().filter(is_state).collect()
    }

    /// The programs that it runs or translates.
    pub fn language(&self) -> Result<Language> {
        let sort = self.program_sort()?;
        let notations = match &self.route {
            Some(route) => route.from.language()?.notations,
            None => {
                let parts = self.program_forms(sort).flat_map(Pattern::subpatterns);
                parts.filter_map(|part| self.notations.get(part.form()?)).cloned().collect()
            }
        };
        let mut computed = self.clauses().flat_map(Rule::patterns).flat_map(Pattern::subpatterns);
        let is_negative = |part: &Pattern| {
            matches!(part, Pattern::Call(Form::SUBTRACT, ..) | Pattern::Integer(..0))
        };
        Ok(Language {
            name: self.name.clone(),
            notations,
            grammar: self.grammar.clone(),
            sort,
            sugar: self.sugar.clone(),
            predefined: self.predefined.iter().map(|(name, _)| *name).collect(),
            is_open: self.is_open,
            reserved: self.reserved.clone(),
            labels: self.labels(sort),
            indices: self.indices,
            has_negatives: match &self.route {
                Some(route) => route.from.language()?.has_negatives,
                None => computed.any(is_negative),
            },
        })
    }

    /// The productions that programs of a sort are built from, and the short forms of sugar.
    pub fn program_forms(&self, sort: Sort) -> impl Iterator<Item = &Pattern> {
        let sorts = self.grammar.reachable(sort).into_iter();
        let productions = sorts.flat_map(|sort| self.grammar.productions(sort));
        productions.chain(self.sugar.iter().map(|sugar| &sugar.short))
    }

    /// The namespaces whose names are never bound, and never stand as terms of their own.
    fn labels(&self, programs: Sort) -> Vec<Namespace> {
        let variables = self
            .program_forms(programs)
            .flat_map(|form| self.notations.binders_in(form).chain([form]));
        let variables: Vec<Namespace> =
            variables.filter_map(|name| self.grammar.binder_space(name)).collect();
        let mut labels = Vec::new();
        for sort in self.grammar.reachable(programs) {
            if let Kind::Name(space) = self.grammar.kind(sort)
                && sort != programs
                && !variables.contains(space)
                && !labels.contains(space)
            {
                labels.push(*space);
            }
        }
        labels
    }
}
