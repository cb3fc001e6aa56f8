//! The obligations of `theory.v`, met for one pair of files.

use super::terms::{Clause, applied, distinct};
use super::{Writer, names};
use crate::prove::measure::{FRAME, NODE};
use crate::prove::symbolic::fresh_names;
use crate::prove::{Joint, Move};
use crate::syntax::{Pattern, Sort};

/// `try (repeat match goal with … end)`, for any number of branches.
pub fn each(branches: impl Iterator<Item = String>) -> String {
    let branches: String = branches.map(|branch| format!("\n  | {branch}")).collect();
    if branches.is_empty() {
        "idtac".to_owned()
    } else {
        format!("repeat match goal with{branches}\n  end")
    }
}

impl Writer<'_> {
    pub fn lemmas(&self) -> String {
        let own = self.proof.joint.own;
        [
            "(** * The obligations *)\n".to_owned(),
            self.inclusions(|sort| sort.index() < own),
            self.inclusions(|sort| sort.index() >= own),
            self.substitution_lemmas(),
            self.function_lemmas(),
            self.decomposition(),
            self.reading(),
            self.simulation(),
            include_str!("conclusion.v").to_owned(),
        ]
        .join("\n")
    }

    fn work(&self, layer: Sort) -> String {
        self.plugger(layer).replacen("plug", "work", 1)
    }

    /// The work that waits in some contexts.
    fn works(&self, contexts: &[Pattern]) -> String {
        let layers = self.proof.joint.first.layers.iter().zip(contexts);
        layers
            .map(|(layer, context)| format!(" + {} {}", self.work(*layer), self.term(context)))
            .collect()
    }

    fn decomposition(&self) -> String {
        let calculus = &self.proof.joint.first;
        let mut text = "(** The innermost frame of the contexts, moved around the focus. *)\nInductive out : position -> position -> Prop :=\n".to_owned();
        for (number, (frame, entry)) in (1..).zip(self.symbolic.entries()) {
            let sides = [entry.right, entry.left];
            let names = calculus.readable(sides.iter().flatten());
            let [inside, outside] = sides.map(|side| Pattern::substitute_all(&side, &names));
            let parts: Vec<_> = distinct([&frame.closure.substitute(&names)]);
            let variables = distinct(&inside).into_iter().map(names::variable).collect();
            let clause =
                self.with_counter(Clause { variables, premises: self.guards(&parts), made: 0 });
            text += &clause.line(
                &format!("out_{number}"),
                &format!("out {} {}", self.state("At", &inside, 0), self.state("At", &outside, 0)),
            );
        }
        text += ".\n\nFixpoint size (t : term) : nat :=\n  match t with\n";
        for one in self.names.constructors.iter().filter(|one| one.arity > 0) {
            let parts = || (0..one.arity).map(|at| format!("a{at}"));
            let own = if one.key.1.is_some() { 3 } else { 1 };
            text += &format!(
                "  | {} => {own}{}\n",
                applied(&one.name, parts()),
                parts().map(|part| format!(" + size {part}")).collect::<String>()
            );
        }
        text += "  | _ => 1\n  end.\n\n";
        for layer in &calculus.layers {
            text += &format!(
                "Fixpoint {} (context : term) : nat :=\n  match context with\n",
                self.work(*layer)
            );
            for shape in self.shapes.iter().filter(|shape| shape.layer == *layer) {
                let names = self.names_in(&shape.pattern);
                let waiting = shape.waiting.iter().map(|part| {
                    format!(" + {FRAME} + {NODE} * size {}", self.term(&part.substitute(&names)))
                });
                let contexts = self.works(&Pattern::substitute_all(&shape.contexts, &names));
                text += &format!(
                    "  | {} => {FRAME}{}{contexts}\n",
                    self.term(&shape.pattern.substitute(&names)),
                    waiting.collect::<String>()
                );
            }
            text += "  | _ => 0\n  end.\n\n";
        }
        let registers = self.registers();
        let works: Vec<String> = calculus.layers.iter().map(|layer| self.work(*layer)).collect();
        let types = &self.symbolic.types;
        let pop = calculus.layers.iter().rev().fold("fail".to_owned(), |later, layer| {
            let sorts = types.grammar.sorts().filter(|sort| {
                types.includes(*layer, *sort)
                    && types.grammar.name(*sort) == types.grammar.name(*layer)
            });
            let splits: Vec<String> = sorts
                .map(|sort| {
                    format!(
                        "H : {} ?k |- context [?k] => is_var k; invert H",
                        self.names.sort(sort)
                    )
                })
                .collect();
            format!(
                "\n  try match goal with {} end; unpack;\n  once first [solve [finish] | {later}]",
                splits.join(" | ")
            )
        });
        text + &format!(
            "Definition depth (here : position) := let '({}) := here in 0{}.\n\
             Ltac arithmetic := cbn [depth size {}]; lia.\n\
             (** Splits the contexts, from the innermost layer on, until [finish] applies. *)\n\
             Ltac by_layers finish := {pop}.\n\n{}",
            applied("At _", self.arguments(&registers)),
            self.works(&registers),
            works.join(" "),
            include_str!("unique.v"),
        )
    }

    fn reading(&self) -> String {
        let (proof, machine) = (self.proof, &self.proof.joint.second);
        let (mut formed, mut read, mut measure) = (String::new(), String::new(), String::new());
        for (at, (reading, kind)) in
            proof.readings.iter().zip(&self.names.configurations).enumerate()
        {
            let names = proof.joint.first.readable(reading.components.iter());
            let [components, closure] = [&reading.components, &reading.closure]
                .map(|all| Pattern::substitute_all(all, &names));
            let head = self.state(kind, &components, 0);
            let clause = self.with_counter(self.sorted_clause(&components));
            formed += &clause.line(&format!("formed_{kind}"), &format!("formed {head}"));
            read += &format!("  | {head} => plug {}\n", self.state("At", &closure, 0));
            let size = if proof.measure.is_sized[at] {
                format!(" + {NODE} * size {}", self.term(&closure[0]))
            } else {
                String::new()
            };
            measure += &format!(
                "  | {head} => {}{size}{}\n",
                proof.measure.ranks[at],
                self.works(&closure[1..])
            );
        }
        let has_leaves = machine
            .configurations
            .iter()
            .flat_map(Pattern::variables)
            .any(|part| self.wrapper(part.sort).is_some());
        let [other_read, other_measure] =
            ["  | _ => plug (root (calculus_start (Int 0)))\n", "  | _ => 0\n"]
                .map(|line| if has_leaves { line } else { "" });
        format!(
            "Inductive formed : configuration -> Prop :=\n| formed_result w : value w -> formed (Result w)\n{formed}.\n\n\
             (** The closure that a configuration stands for. *)\n\
             Definition read (m : configuration) : whole :=\n  match m with\n  | Result w => w\n{read}{other_read}  end.\n\n\
             (** What a silent transition lowers. *)\n\
             Definition measure (m : configuration) : nat :=\n  match m with\n  | Result _ => 0\n{measure}{other_measure}  end.\n{}",
            self.values_of_the_machine()
        )
    }

    /// Where the machine tells values from other closures, its values are those of the calculus.
    fn values_of_the_machine(&self) -> String {
        let (Joint { first, second, own }, types) = (&self.proof.joint, &self.symbolic.types);
        let sorts = first.values.zip(second.values).filter(|(_, theirs)| theirs.index() >= *own);
        let components =
            second.configurations.iter().flat_map(Pattern::variables).map(|part| part.sort);
        let found = sorts.and_then(|(ours, theirs)| {
            let closures = components
                .into_iter()
                .find(|sort| *sort != theirs && types.includes(*sort, theirs))?;
            Some([closures, ours, theirs].map(|sort| self.names.sort(sort)))
        });
        let Some([closures, ours, theirs]) = found else {
            return "Ltac machine_values := idtac.\n".to_owned();
        };
        format!(
            "\nLemma same_values c : {closures} c -> {ours} c -> {theirs} c.\n\
             Proof. induction 1; intro; unpack; repeat match goal with IH : ?A -> _, H : ?A |- _ => specialize (IH H) end; sorted. Qed.\n\
             Ltac machine_values := repeat match goal with H : {closures} ?c, G : {ours} ?c |- _ => apply (same_values c H) in G end.\n"
        )
    }

    /// What the calculus does for one transition.
    fn script(&self, one: &Move) -> String {
        let names = self.names_in_rule(&one.transition.written);
        let (mut script, mut made) = ("apply run_nil".to_owned(), Vec::new());
        let mut count = 0;
        for (clause, _) in &one.steps {
            made.push(count);
            count += fresh_names(&self.proof.clauses[*clause].rule);
        }
        for ((clause, at), made) in one.steps.iter().zip(made).rev() {
            let at = self.state("At", &Pattern::substitute_all(at, &names), made);
            script = format!("contracts {at} {} ltac:({script})", self.names.clauses[*clause]);
        }
        if one.steps.is_empty() { "silent".to_owned() } else { format!("right; eexists; {script}") }
    }

    fn simulation(&self) -> String {
        let rules = self.proof.moves.iter().map(|one| self.legible(&one.transition.written));
        let rules = rules.map(|rule| self.arguments(rule.patterns()).join(" "));
        let scripts = self.proof.moves.iter().map(|one| {
            format!(
                "  - (* {} *) split; [well_formed|]. {}.\n",
                names::comment(&one.transition.written.name),
                self.script(one)
            )
        });
        format!(
            "Ltac well_formed := once (constructor; unfold value; cbn [root]; sorted).\n\
             Ltac silent := left; split; [reflexivity | split; [reflexivity | cbn [measure]; arithmetic]].\n\
             Ltac contracts here rule rest := eapply (contract_at here);\n  \
             [sorted | reflexivity | eexists; split; [calculus_calls; eapply rule; premise | ranks_first machine_calls] | rest | reflexivity].\n\n\
             Lemma simulation from label to : move from label to -> formed from -> simulated formed read measure from label to.\n\
             Proof.\n  intros (rank & step & least) _. revert least.\n  destruct step as [{}]; intro least.\n{}Qed.\n",
            rules.collect::<Vec<_>>().join(" | "),
            scripts.collect::<String>()
        )
    }
}
