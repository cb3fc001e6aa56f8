//! Patterns, conditions and clauses in Coq.

use super::{Side, Writer, names, uncertified};
use crate::rules::{Condition, Relation, Rule};
use crate::syntax::{Bindings, Form, Kind, Pattern, Result, Sort, Variable};

/// A constructor of an inductive relation, before its conclusion.
pub struct Clause {
    pub variables: Vec<String>,
    pub premises: Vec<String>,
    /// How many names and locations it makes.
    pub made: usize,
}

pub fn applied(head: &str, arguments: impl IntoIterator<Item = String>) -> String {
    let arguments: String = arguments.into_iter().map(|argument| format!(" {argument}")).collect();
    if arguments.is_empty() { head.to_owned() } else { format!("({head}{arguments})") }
}

pub fn distinct<'p>(patterns: impl IntoIterator<Item = &'p Pattern>) -> Vec<Variable> {
    let mut all = Vec::new();
    for variable in patterns.into_iter().flat_map(Pattern::variables) {
        all.extend((!all.contains(&variable)).then_some(variable));
    }
    all
}

/// The count of fresh names after `made` more.
fn count_after(made: usize) -> String {
    if made == 0 { "next".to_owned() } else { format!("(next + {made})%Z") }
}

impl Clause {
    pub fn line(&self, name: &str, conclusion: &str) -> String {
        let head = [name.to_owned()]
            .into_iter()
            .chain(self.variables.clone())
            .collect::<Vec<_>>()
            .join(" ");
        let premises: String =
            self.premises.iter().map(|premise| format!("{premise} -> ")).collect();
        match head.len() + premises.len() + conclusion.len() {
            ..95 => format!("| {head} : {premises}{conclusion}\n"),
            _ if premises.is_empty() => format!("| {head} :\n    {conclusion}\n"),
            _ => format!("| {head} :\n    {}\n    {conclusion}\n", premises.trim_end()),
        }
    }
}

impl Writer<'_> {
    pub fn kind(&self, sort: Sort) -> &Kind {
        self.symbolic.types.grammar.kind(sort)
    }

    /// The constructor around a variable for an integer, a name or a location.
    pub fn wrapper(&self, sort: Sort) -> Option<&'static str> {
        match self.kind(sort) {
            Kind::Integer => Some("Int"),
            Kind::Name(_) => Some("Name"),
            Kind::Location => Some("Location"),
            _ => None,
        }
    }

    /// A leaf without its constructor.
    fn bare(&self, pattern: &Pattern) -> Option<String> {
        Some(match pattern {
            Pattern::Variable(variable) => {
                self.wrapper(variable.sort).map(|_| names::variable(*variable))?
            }
            Pattern::Integer(n) => format!("({n})%Z"),
            Pattern::Name(name) => {
                let space = if name.namespace().0 > 1 {
                    format!("{}.", name.namespace().0)
                } else {
                    String::new()
                };
                format!("(Written {})", names::string(&format!("{space}{name}")))
            }
            Pattern::Call(Form::ARITHMETIC, _, inner) => self.bare(inner.first()?)?,
            Pattern::Call(form, _, operands) if form.is_arithmetic() => {
                let [left, right] =
                    [0, 1].map(|at| self.bare(&operands[at]).map(|text| text.replace("%Z", "")));
                match *form {
                    Form::DIVIDE => format!("(Z.quot {} {})%Z", left?, right?),
                    Form::REMAINDER => format!("(Z.rem {} {})%Z", left?, right?),
                    _ => format!(
                        "({} {} {})%Z",
                        left?,
                        format!("{form:?}").trim_matches(['_', ' ']),
                        right?
                    ),
                }
            }
            _ => return None,
        })
    }

    /// A term whose calls are all total.
    pub fn term(&self, pattern: &Pattern) -> String {
        let all = |parts: &[Pattern]| parts.iter().map(|part| self.term(part)).collect::<Vec<_>>();
        match (pattern, self.bare(pattern)) {
            (Pattern::Integer(_), Some(bare)) => format!("(Int {})", bare.trim_end_matches("%Z")),
            (_, Some(bare)) => format!(
                "({} {bare})",
                pattern.sort().and_then(|sort| self.wrapper(sort)).unwrap_or("Name")
            ),
            (Pattern::Variable(variable), _) => names::variable(*variable),
            (Pattern::Node(form, children), _) => {
                let (key, parts) = self.names.split(*form, children);
                applied(
                    self.names.constructor(key).unwrap_or("undeclared"),
                    parts.into_iter().map(|part| self.term(part)),
                )
            }
            (Pattern::Call(Form::UPDATE, _, operands), _) => applied("Update", all(operands)),
            _ => {
                let operands = all(pattern.children());
                let pairs: Vec<String> =
                    operands[1..].chunks(2).map(|pair| format!("({})", pair.join(", "))).collect();
                format!("(substitute {} [{}])", operands[0], pairs.join("; "))
            }
        }
    }

    pub fn function(&self, form: Form, side: Side) -> Option<String> {
        let is_own =
            side == Side::Machine && self.own_functions().any(|function| function.form == form);
        Some(format!("{}_{}", if is_own { "machine" } else { "fn" }, self.names.function(form)?))
    }

    /// That each variable has its sort.
    pub fn guards(&self, variables: &[Variable]) -> Vec<String> {
        let trees = variables.iter().filter(|variable| self.wrapper(variable.sort).is_none());
        trees
            .map(|variable| {
                format!("{} {}", self.names.sort(variable.sort), names::variable(*variable))
            })
            .collect()
    }

    /// Names for the variables of a pattern that rhoj made up.
    pub fn names_in(&self, pattern: &Pattern) -> Bindings {
        self.proof.joint.first.readable([pattern].into_iter())
    }

    /// The same for a rule.
    pub fn names_in_rule(&self, rule: &Rule) -> Bindings {
        self.proof.joint.first.readable(rule.patterns())
    }

    /// A rule with those names.
    pub fn legible(&self, rule: &Rule) -> Rule {
        let names = self.names_in_rule(rule);
        rule.map(|part| part.substitute(&names))
    }

    /// A variable for each context and piece of state.
    pub fn registers(&self) -> Vec<Pattern> {
        let calculus = &self.proof.joint.first;
        calculus.registers().map(|sort| calculus.grammar.variable(sort)).collect()
    }

    pub fn plugger(&self, layer: Sort) -> String {
        format!("plug_{}", self.names.sort(layer).trim_start_matches("is_"))
    }

    /// The variable that counts fresh names, if they are counted.
    fn counter(&self) -> Option<String> {
        self.has_counter.then(|| count_after(0))
    }

    pub fn with_counter(&self, mut clause: Clause) -> Clause {
        clause.variables.extend(self.counter());
        clause
    }

    /// The variables of some patterns, and then the counter.
    pub fn arguments<'p>(&self, patterns: impl IntoIterator<Item = &'p Pattern>) -> Vec<String> {
        distinct(patterns).into_iter().map(names::variable).chain(self.counter()).collect()
    }

    /// A clause that asks only that each variable of some patterns has its sort.
    pub fn sorted_clause(&self, patterns: &[Pattern]) -> Clause {
        let variables = distinct(patterns);
        Clause {
            premises: self.guards(&variables),
            variables: variables.into_iter().map(names::variable).collect(),
            made: 0,
        }
    }

    /// The variables and premises of a hoisted rule.
    pub fn clause(&self, rule: &Rule, side: Side) -> Result<Clause> {
        let uses = || rule.left.iter().flat_map(Pattern::variables);
        if uses().any(|variable| {
            self.wrapper(variable.sort).is_none()
                && uses().filter(|other| *other == variable).count() > 1
        }) {
            return Err(uncertified(&rule.place, "equality up to α"));
        }
        let (mut premises, mut made, mut known) = (Vec::new(), 0, distinct(&rule.left));
        for condition in &rule.conditions {
            let premise = self.premise(condition, side, &known, &mut made);
            premises
                .push(premise.ok_or_else(|| uncertified(&rule.place, "a condition of this kind"))?);
            known.extend(condition.right.variables());
        }
        let variables = distinct(rule.patterns());
        premises.extend(self.guards(&variables));
        Ok(Clause {
            variables: variables.into_iter().map(names::variable).collect(),
            premises,
            made,
        })
    }

    /// There is none for a condition that needs binders, or that negates a pattern.
    fn premise(
        &self,
        Condition { left, relation, right }: &Condition,
        side: Side,
        known: &[Variable],
        made: &mut usize,
    ) -> Option<String> {
        let is_plain = |part: Variable| !known.contains(&part) || self.wrapper(part.sort).is_some();
        let is_constant = |side: &Pattern| side.form().is_some() && side.children().is_empty();
        let call = |name: &str| {
            format!(
                "{name} {} {}",
                left.children().iter().map(|part| self.term(part)).collect::<Vec<_>>().join(" "),
                self.term(right)
            )
        };
        let is_match =
            *relation == Relation::Equal && right.variables().all(is_plain) && !right.has_call();
        match (left, relation, self.bare(left).zip(self.bare(right))) {
            (_, Relation::Fresh, Some((own, _))) => {
                let number = count_after(*made);
                *made += 1;
                Some(if self.symbolic.types.grammar.is_name(left) {
                    format!("{own} = Made {number}")
                } else {
                    format!("{own} = {number}")
                })
            }
            (Pattern::Call(Form::LOOK_UP, ..), ..) => is_match.then(|| call("finds")),
            (Pattern::Call(form, ..), ..) if let Some(name) = self.function(*form, side) => {
                is_match.then(|| call(&name))
            }
            (
                Pattern::Call(Form::DIVIDE | Form::REMAINDER, _, operands),
                _,
                Some((left, right)),
            ) => Some(format!("{} <> 0%Z -> {left} = {right}", self.bare(&operands[1])?)),
            (_, Relation::Less, Some((left, right))) => Some(format!("({left} < {right})%Z")),
            (_, Relation::AtMost, Some((left, right))) => Some(format!("({left} <= {right})%Z")),
            (_, Relation::Equal, Some((left, right))) => Some(format!("{left} = {right}")),
            (_, Relation::Unequal, Some((left, right))) => Some(format!("{left} <> {right}")),
            (_, Relation::Unequal, _) if is_constant(right) => {
                Some(format!("{} <> {}", self.term(left), self.term(right)))
            }
            _ => (is_match && !left.has_call())
                .then(|| format!("{} = {}", self.term(left), self.term(right))),
        }
    }

    /// Some terms and, if names are counted, the count after `made` more.
    pub fn state(&self, head: &str, terms: &[Pattern], made: usize) -> String {
        let next = count_after(made);
        applied(
            head,
            terms.iter().map(|term| self.term(term)).chain(self.has_counter.then_some(next)),
        )
    }
}
