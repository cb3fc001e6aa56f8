//! The part of a certificate that is for people: what the two files say, and the theorem.

use super::terms::{Clause, applied, distinct};
use super::{Side, Writer, names, uncertified};
use crate::prove::symbolic::Answer;
use crate::rules::{Condition, Function, Relation, Rule};
use crate::syntax::{Bindings, Form, Kind, Name, Pattern, Result, Sort, Variable};

impl Writer<'_> {
    pub fn definitions(&self) -> Result<String> {
        let calculus = &self.proof.joint.first;
        let (own, all) = (self.proof.joint.own, calculus.grammar.declarations().len());
        let functions = |functions: Vec<&Function>, side| {
            let all = functions.into_iter().map(|function| self.relation(function, side));
            all.collect::<Result<Vec<_>>>().map(|all| mutual(&all))
        };
        let live = crate::rules::without_hidden_cases(calculus);
        Ok([
            self.terms(),
            self.grammar(0..own),
            if crate::rules::has_substitution(calculus) {
                "(** Substitution is any function, and the theorem says what it needs of it. *)\n\
                 Section Files.\nVariable substitute : term -> list (term * term) -> term.\n"
            } else {
                "Section Files.\n"
            }
            .to_owned(),
            format!(
                "(** * The calculus *)\n\n{}",
                functions(live.iter().collect(), Side::Calculus)?
            ),
            self.contexts(),
            self.contractions()?,
            format!("(** * The machine *)\n\n{}", self.grammar(own..all)),
            functions(self.own_functions().collect(), Side::Machine)?,
            self.transitions()?,
            self.statement()?,
        ]
        .join("\n"))
    }

    fn terms(&self) -> String {
        let lines = self.names.constructors.iter().map(|one| {
            let parts = if one.arity == 0 {
                String::new()
            } else {
                format!(" ({}: term)", "_ ".repeat(one.arity))
            };
            format!("| {:38} (* {} *)\n", format!("{}{parts}", one.name), one.written)
        });
        format!(
            "(** * The grammar *)\n\n\
             Inductive term :=\n| Int (n : Z)\n| Name (x : name)\n| Location (l : Z)\n| Update (map key image : term)\n{}.\n\n\
             (** The image of a key in a map. *)\n\
             Inductive finds : term -> term -> term -> Prop :=\n\
             | finds_here m k v : finds (Update m k v) k v\n\
             | finds_there m k v k' v' : k <> k' -> finds m k v -> finds (Update m k' v') k v.\n",
            lines.collect::<String>()
        )
    }

    /// Each non-terminal is a predicate on terms.
    fn grammar(&self, sorts: std::ops::Range<usize>) -> String {
        let grammar = self.symbolic.types.grammar;
        let predicate = |sort: Sort| {
            let any = |sort: &Sort| grammar.variable(*sort);
            let productions = match grammar.kind(sort) {
                Kind::Productions(all) => all.clone(),
                Kind::Map(keys, images) => vec![
                    Pattern::constant(Form::EMPTY),
                    Pattern::Call(Form::UPDATE, sort, [&sort, keys, images].map(any).into()),
                ],
                _ => vec![any(&sort)],
            };
            let name = self.names.sort(sort);
            let lines = (1..).zip(&productions).map(|(number, production)| {
                let production = self.symbolic.types.instance(production);
                let production = production.substitute(&self.names_in(&production));
                let clause = self.sorted_clause(std::slice::from_ref(&production));
                clause.line(
                    &format!("{name}_{number}_"),
                    &format!("{name} {}", self.term(&production)),
                )
            });
            format!("{name} : term -> Prop :=\n{}", lines.collect::<String>())
        };
        mutual(&sorts.map(|sort| predicate(Sort(sort as u8))).collect::<Vec<_>>())
    }

    /// A function as a relation. A case says that the earlier ones do not apply.
    fn relation(&self, function: &Function, side: Side) -> Result<String> {
        let name = self.function(function.form, side).unwrap_or_default();
        let mut lines = String::new();
        for (at, written) in function.cases.iter().enumerate() {
            let mut case = self.symbolic.hoisted(written);
            let mut others = Vec::new();
            for earlier in function.cases[..at]
                .iter()
                .filter(|earlier| !self.symbolic.types.are_exclusive(earlier, written))
            {
                match self.difference(&self.symbolic.apart(earlier), &case.left) {
                    Some(condition) => case.conditions.insert(0, condition),
                    None => others.push(self.symbolic.apart(earlier)),
                }
            }
            let names = self
                .proof
                .joint
                .first
                .readable(case.patterns().chain(others.iter().flat_map(Rule::patterns)));
            let case = case.map(|part| part.substitute(&names));
            let mut clause = self.clause(&case, side)?;
            for other in others {
                if other
                    .conditions
                    .iter()
                    .any(|one| [&one.left, &one.right].iter().any(|side| side.has_call()))
                {
                    return Err(uncertified(
                        &written.place,
                        "a case after one whose conditions compute",
                    ));
                }
                let other = Rule { right: Vec::new(), ..other.map(|part| part.substitute(&names)) };
                let Clause { variables, premises, .. } = self.clause(&other, side)?;
                let equations = case
                    .left
                    .iter()
                    .zip(&other.left)
                    .map(|(own, other)| format!("{} = {}", self.term(own), self.term(other)));
                let premises: Vec<String> = equations.chain(premises).collect();
                clause.premises.push(format!(
                    "(forall (_ : unit) {}, {} -> False)",
                    variables.join(" "),
                    premises.join(" -> ")
                ));
            }
            let terms: Vec<String> =
                case.left.iter().chain(&case.right).map(|part| self.term(part)).collect();
            lines += &clause
                .line(&format!("{name}_{}_", at + 1), &format!("{name} {}", terms.join(" ")));
        }
        Ok(format!("{name} : {}Prop :=\n{lines}", "term -> ".repeat(function.parameters.len() + 1)))
    }

    /// The one inequality under which an earlier case does not take these arguments, if that is all.
    fn difference(&self, earlier: &Rule, arguments: &[Pattern]) -> Option<Condition> {
        let answer = |arguments: &[Pattern]| {
            self.symbolic.applies(earlier, arguments, &[], &mut Bindings::new())
        };
        let Answer::Only(unknown, image) = answer(arguments) else { return None };
        let is_all =
            answer(&Pattern::substitute_all(arguments, &[(unknown, image.clone())])) == Answer::Yes;
        is_all.then_some(Condition {
            left: Pattern::Variable(unknown),
            relation: Relation::Unequal,
            right: image,
        })
    }

    fn plugged(&self, contexts: &[Pattern], inner: String) -> String {
        let layers = self.proof.joint.first.layers.iter().zip(contexts);
        layers.fold(inner, |inner, (layer, context)| {
            format!("({} {} {inner})", self.plugger(*layer), self.term(context))
        })
    }

    fn contexts(&self) -> String {
        let calculus = &self.proof.joint.first;
        let mut text = String::new();
        for layer in &calculus.layers {
            text += &format!(
                "Fixpoint {} (context hole : term) : term :=\n  match context with\n",
                self.plugger(*layer)
            );
            for shape in self.shapes.iter().filter(|shape| shape.layer == *layer) {
                let hole = Pattern::Variable(Variable { name: Name::new("⊙"), sort: *layer });
                let names = self.names_in(&shape.pattern);
                let filled = self
                    .term(&shape.frame.fill(hole.clone()).substitute(&names))
                    .replace(&self.term(&hole), "hole");
                let contexts = Pattern::substitute_all(&shape.contexts, &names);
                text += &format!(
                    "  | {} => {}\n",
                    self.term(&shape.pattern.substitute(&names)),
                    self.plugged(&contexts, filled)
                );
            }
            text += "  | _ => hole\n  end.\n\n";
        }
        let registers = self.registers();
        let (contexts, state) = registers.split_at(calculus.layers.len());
        let fields = |all: &[Pattern]| {
            let names: String = distinct(all)
                .into_iter()
                .map(|one| format!(" ({} : term)", names::variable(one)))
                .collect();
            names + if self.has_counter { " (next : Z)" } else { "" }
        };
        let bare = |head: &str, all: &[Pattern]| applied(head, self.arguments(all));
        let empty: Vec<String> =
            self.symbolic.empty_contexts().iter().map(|context| self.term(context)).collect();
        let (at, values) = (
            bare("At focus", &registers),
            calculus.values.map_or("", |values| self.names.sort(values)),
        );
        text + &format!(
            "(** A closure with its state, and one that is decomposed into a focus and its contexts. *)\n\
             Inductive whole := Whole (closure : term){}.\n\
             Inductive position := At (focus : term){}.\n\n\
             Definition plug (here : position) := let '({at}) := here in {}.\n\
             Definition root (all : whole) := let '({}) := all in {}.\n\
             Definition decomposition (here : position) := let '({at}) := here in {}.\n\
             Definition at_value (here : position) := let '({at}) := here in {values} focus.\n\
             Definition value (all : whole) := at_value (root all).\n",
            fields(state),
            fields(&registers),
            bare(&format!("Whole {}", self.plugged(contexts, "focus".to_owned())), state),
            bare("Whole closure", state),
            bare(&format!("At closure {}", empty.join(" ")), state),
            self.guards(&distinct(contexts)).join(" /\\ "),
        )
    }

    /// For each of some rules in order of priority: 0, or else its position if an earlier one may apply too.
    fn ranks<'r>(
        &self,
        rules: impl Iterator<Item = (Option<usize>, &'r Rule)> + Clone,
    ) -> Vec<usize> {
        let rank = |(at, (kind, rule)): (usize, (Option<usize>, &Rule))| {
            let mut earlier = rules.clone().take(at).filter(|(other, _)| *other == kind);
            if earlier.all(|(_, other)| self.symbolic.types.are_exclusive(rule, other)) {
                0
            } else {
                at
            }
        };
        rules.clone().enumerate().map(rank).collect()
    }

    fn label(&self, clauses: impl Iterator<Item = usize>) -> String {
        let mut rules =
            clauses.map(|at| &self.proof.clauses[at]).filter(|clause| !clause.is_equation);
        format!(
            "[{}]",
            rules.next().map(|clause| names::string(&clause.written.name)).unwrap_or_default()
        )
    }

    fn contractions(&self) -> Result<String> {
        let clauses = &self.proof.clauses;
        let mut text =
            "Inductive contraction : nat -> position -> list string -> position -> Prop :=\n"
                .to_owned();
        for (at, rank) in
            self.ranks(clauses.iter().map(|clause| (None, &clause.rule))).into_iter().enumerate()
        {
            let rule = self.legible(&clauses[at].written);
            let clause = self.with_counter(self.clause(&rule, Side::Calculus)?);
            let calculus = &self.proof.joint.first;
            if calculus.values.is_some_and(|values| {
                self.symbolic.types.meets(&rule.left[0], &calculus.grammar.variable(values))
            }) {
                return Err(uncertified(&rule.place, "a left side that also matches values"));
            }
            if clauses[at].is_equation && clause.made > 0 {
                return Err(uncertified(&rule.place, "a fresh name in an equation"));
            }
            let (left, right) =
                (self.state("At", &rule.left, 0), self.state("At", &rule.right, clause.made));
            text += &clause.line(
                &self.names.clauses[at],
                &format!("contraction {rank} {left} {} {right}", self.label([at].into_iter())),
            );
        }
        Ok(text
            + ".\n\n(** One step: decompose in any way, contract, and plug. *)\n\
               Definition reduction w l w' :=\n  \
               exists p p', decomposition p /\\ plug p = w /\\ first_of contraction p l p' /\\ plug p' = w'.\n")
    }

    fn transitions(&self) -> Result<String> {
        let (machine, moves) = (&self.proof.joint.second, &self.proof.moves);
        let mut text = "Inductive configuration :=\n| Result (result : whole)\n".to_owned();
        for (kind, name) in machine.configurations.iter().zip(&self.names.configurations) {
            let parts = "_ ".repeat(kind.children().len());
            let counter = if self.has_counter { " (next : Z)" } else { "" };
            text += &format!(
                "| {:38} (* {} *)\n",
                format!("{name} ({parts}: term){counter}"),
                names::comment(&machine.show(kind))
            );
        }
        text += ".\n\n(** A transition carries the name of the rule that it stands for. *)\n\
                 Inductive transition : nat -> configuration -> list string -> configuration -> Prop :=\n";
        for (at, rank) in self
            .ranks(moves.iter().map(|one| (one.from, &one.transition.rule)))
            .into_iter()
            .enumerate()
        {
            let one = &moves[at];
            let (rule, from) =
                (self.legible(&one.transition.written), one.from.unwrap_or_default());
            let clause = self.with_counter(self.clause(&rule, Side::Machine)?);
            let right = match one.transition.to {
                Some(to) => self.state(&self.names.configurations[to], &rule.right, clause.made),
                None => {
                    let state = self.proof.readings[from]
                        .of(&rule.left)
                        .split_off(1 + self.proof.joint.first.layers.len());
                    format!(
                        "(Result {})",
                        self.state("Whole", &[rule.right.clone(), state].concat(), clause.made)
                    )
                }
            };
            let (left, label) = (
                self.state(&self.names.configurations[from], &rule.left, 0),
                self.label(one.steps.iter().map(|(clause, _)| *clause)),
            );
            text += &clause
                .line(&self.names.moves[at], &format!("transition {rank} {left} {label} {right}"));
        }
        Ok(text + ".\n\nDefinition move := first_of transition.\n")
    }

    /// For each substitution of the machine, that its result has its sort; and that sort.
    pub fn substitutions(&self) -> Vec<(String, Sort)> {
        let rules =
            self.proof.moves.iter().chain([&self.proof.start]).map(|one| &one.transition.written);
        let cases = self.proof.joint.second.functions.iter().flat_map(|function| &function.cases);
        let mut all = Vec::new();
        for call in rules.chain(cases).flat_map(Rule::patterns).flat_map(Pattern::subpatterns) {
            let Pattern::Call(Form::SUBSTITUTION, sort, _) = call else { continue };
            let call = call.substitute(&self.symbolic.types.apart([call]));
            let call = call.substitute(&self.names_in(&call));
            let variables = distinct([&call]);
            let premises: String =
                self.guards(&variables).iter().map(|guard| format!("{guard} -> ")).collect();
            let variables: Vec<String> = variables.into_iter().map(names::variable).collect();
            let fact = (
                format!(
                    "forall {}, {premises}{} {}",
                    variables.join(" "),
                    self.names.sort(*sort),
                    self.term(&call)
                ),
                *sort,
            );
            all.extend((!all.contains(&fact)).then_some(fact));
        }
        all
    }

    fn statement(&self) -> Result<String> {
        let (calculus, start) = (&self.proof.joint.first, &self.proof.start);
        let (ours, theirs) =
            (self.symbolic.hoisted(&calculus.start_in_full()?), &start.transition.written);
        if self.wrapper(calculus.program_sort()?).is_some()
            || !theirs.conditions.is_empty()
            || !start.steps.is_empty()
        {
            return Err(uncertified(&theirs.place, "a start that computes"));
        }
        let first =
            |text: String| if self.has_counter { text.replace(" next)", " 1%Z)") } else { text };
        let kind = &self.names.configurations[start.transition.to.unwrap_or_default()];
        let needs: String =
            self.substitutions().iter().map(|(fact, _)| format!("  ({fact}) ->\n")).collect();
        Ok(format!(
            "(** * The theorem *)\n\n\
             Definition is_program := {}.\n\
             Definition calculus_start {} := plug {}.\n\
             Definition machine_start {} := {}.\n\n\
             Definition correspond (w : whole) (m : configuration) :=\n  \
             (* The same rules lead to the same value. *)\n  \
             (forall rules v, reaches reduction w rules v /\\ value v <-> reaches move m rules (Result v)) /\\\n  \
             (* If the machine gets stuck, so does the calculus, after the same rules. *)\n  \
             (forall rules m', reaches move m rules m' -> (forall v, m' <> Result v) -> halted move m' ->\n     \
             exists w', reaches reduction w rules w' /\\ ~ value w' /\\ halted reduction w') /\\\n  \
             (* Otherwise both run for ever. *)\n  \
             (diverges reduction w <-> diverges move m).\n\n\
             Definition statement :=\n{needs}  \
             forall program, is_program program -> correspond (calculus_start program) (machine_start program).\n",
            self.names.sort(calculus.program_sort()?),
            self.term(&ours.left[0]),
            first(self.state("At", &ours.right, 0)),
            self.term(&theirs.left[0]),
            first(self.state(kind, &theirs.right, 0)),
        ))
    }
}

fn mutual(definitions: &[String]) -> String {
    if definitions.is_empty() {
        String::new()
    } else {
        format!("Inductive {}.\n", definitions.join("with "))
    }
}
