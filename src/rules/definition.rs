//! What a rule file says, with everything that it inherits.

use super::Types;
use crate::syntax::{
    Form, Grammar, Language, Name, Notations, Pattern, Place, Sort, Sugar, Variable,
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
    /// What a calculus keeps beside its contexts, such as a store, and how that starts.
    pub state: Vec<(Sort, Pattern)>,
    pub values: Option<Sort>,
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
    pub functions: Vec<Function>,
    pub equations: Vec<Rule>,
    /// The rules of a calculus, or the transitions of a machine.
    pub rules: Vec<Rule>,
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

/// A production of a context, other than the empty one.
#[derive(Clone, Debug)]
pub struct Frame {
    pub layer: Sort,
    /// The production, such as `C[c □]` or `C · D`, with no variable twice.
    pub shape: Pattern,
    /// What it puts around the closure in its hole, such as `c □` or `⟨□⟩`.
    pub closure: Pattern,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// A call with a variable for each argument.
    pub signature: Pattern,
    /// The first case that matches is used. Its left side holds the arguments.
    pub cases: Vec<Rule>,
    pub place: Place,
}

/// A rule, a transition, an equation or a case of a function.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Empty if it has none.
    pub name: String,
    pub left: Vec<Pattern>,
    pub right: Vec<Pattern>,
    /// In a calculus, the sort of each context or piece of state that follows the focus.
    pub contexts: Vec<Sort>,
    pub conditions: Vec<Condition>,
    /// Whether it gives way to the other rules that match.
    pub is_fallback: bool,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    pub left: Pattern,
    pub relation: Relation,
    /// For `=` and `≠`, a pattern that may have new variables.
    pub right: Pattern,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    /// Both sides are the variable that gets a new name or location.
    Fresh,
}

impl Relation {
    /// Whether it holds between two integers in this order.
    #[inline]
    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Unequal => order.is_ne(),
            Self::Equal | Self::Fresh => order.is_eq(),
        }
    }

    pub fn symbol(self) -> &'static str {
        ["=", "≠", "<", "≤", "fresh"][self as usize]
    }
}

impl Rule {
    pub fn new(name: &str, left: Vec<Pattern>, right: Vec<Pattern>, place: &Place) -> Self {
        let (contexts, conditions) = (Vec::new(), Vec::new());
        Self {
            name: name.to_owned(),
            left,
            right,
            contexts,
            conditions,
            is_fallback: false,
            place: place.clone(),
        }
    }

    /// Every pattern: the left side, the conditions and the right side.
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        let conditions =
            self.conditions.iter().flat_map(|condition| [&condition.left, &condition.right]);
        self.left.iter().chain(conditions).chain(&self.right)
    }

    pub fn map(&self, mut change: impl FnMut(&Pattern) -> Pattern) -> Self {
        let mut rule = self.clone();
        let conditions = rule
            .conditions
            .iter_mut()
            .flat_map(|condition| [&mut condition.left, &mut condition.right]);
        for pattern in rule.left.iter_mut().chain(conditions).chain(&mut rule.right) {
            *pattern = change(pattern);
        }
        rule
    }

    /// Whether it applies to everything that its left side matches.
    pub fn is_total(&self) -> bool {
        self.conditions.is_empty() && !self.right.iter().any(Pattern::has_call)
    }

    /// Its name, or else its place.
    pub fn title(&self) -> String {
        if self.name.is_empty() { format!("the one at {}", self.place) } else { self.name.clone() }
    }
}

impl Frame {
    /// The position of the hole in [`Self::closure`].
    pub fn hole(&self) -> usize {
        self.closure
            .children()
            .iter()
            .position(|child| child.form() == Some(Form::HOLE))
            .unwrap_or_default()
    }

    pub fn fill(&self, inner: Pattern) -> Pattern {
        self.closure.with_child(self.hole(), inner)
    }
}

impl Function {
    pub fn form(&self) -> Form {
        if let Pattern::Call(form, ..) = self.signature { form } else { Form::HOLE }
    }
}

impl Definition {
    /// The ordinary way to start.
    pub fn start(&self) -> Option<&Rule> {
        self.starts.iter().find(|start| start.name.is_empty())
    }

    /// The start, with the first contexts and state of a calculus.
    pub fn start_in_full(&self) -> Rule {
        let mut start = self
            .start()
            .cloned()
            .unwrap_or_else(|| Rule::new("", Vec::new(), Vec::new(), &self.place));
        start.right.extend(self.registers().map(|sort| self.initial(sort)));
        start
    }

    /// The sort of programs.
    pub fn program_sort(&self) -> Sort {
        self.start().and_then(|start| start.left.first()?.sort()).unwrap_or(Sort(0))
    }

    /// The smallest sort that holds a calculus's values and the start of each program.
    pub fn focus_sort(&self, types: &Types) -> Option<Sort> {
        types.smallest_around(&[self.start()?.right.first()?, &self.grammar.variable(self.values?)])
    }

    /// The sorts of a calculus's contexts and state.
    pub fn registers(&self) -> impl Iterator<Item = Sort> {
        self.layers.iter().copied().chain(self.state.iter().map(|(sort, _)| *sort))
    }

    /// The empty context of a layer, or the first value of a piece of state.
    pub fn initial(&self, register: Sort) -> Pattern {
        let given =
            self.state.iter().find(|(sort, _)| *sort == register).map(|(_, initial)| initial);
        let empty = || self.grammar.productions(register).iter().find(|p| p.children().is_empty());
        given.or_else(empty).cloned().unwrap_or(Pattern::constant(Form::HOLE))
    }

    /// The variable for a context that a rule does not mention.
    pub fn unmentioned(&self, sort: Sort) -> Pattern {
        Pattern::Variable(Variable { name: self.grammar.name(sort).hidden(0), sort })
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

    /// The contexts and state around a closure that is in `frame`, and around the frame itself.
    pub fn around(&self, frame: &Frame) -> [Vec<Pattern>; 2] {
        let saved =
            |sort| frame.shape.subpatterns().find(|part| part.sort() == Some(sort)).cloned();
        let depth = self.layers.iter().position(|layer| *layer == frame.layer).unwrap_or_default();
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
    pub fn mode(&self, side: &Pattern, types: &Types) -> Option<usize> {
        let find = |test: &dyn Fn(&Pattern) -> bool| self.configurations.iter().position(test);
        find(&|mode| mode.form() == side.form() && types.fits(side, mode))
            .or_else(|| find(&|mode| mode.form() == side.form() && types.meets(side, mode)))
            .or_else(|| find(&|mode| mode.form() == side.form()))
    }

    /// The programs that it runs or translates.
    pub fn language(&self) -> Language {
        let sort = self.program_sort();
        let sorts = self.grammar.reachable(sort);
        let productions = sorts.iter().flat_map(|sort| self.grammar.productions(*sort));
        let parts = productions
            .chain(self.sugar.iter().map(|sugar| &sugar.short))
            .flat_map(Pattern::subpatterns);
        let notations = match &self.route {
            Some(route) => route.from.language().notations,
            None => parts.filter_map(|part| self.notations.get(part.form()?)).cloned().collect(),
        };
        Language {
            name: self.name.clone(),
            notations,
            grammar: self.grammar.clone(),
            sort,
            sugar: self.sugar.clone(),
            predefined: self.predefined.iter().map(|(name, _)| *name).collect(),
            is_open: self.is_open,
            reserved: self.reserved.clone(),
        }
    }
}
