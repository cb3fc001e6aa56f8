//! The obligations of `theory.v`, met for one pair of files.

use super::terms::{Clause, applied, distinct};
use super::{Side, Writer, names};
use crate::prove::measure::{FRAME, NODE};
use crate::prove::symbolic::fresh_names;
use crate::prove::{Joint, Move};
use crate::rules::Function;
use crate::syntax::{Kind, Pattern, Sort};

/// `try (repeat match goal with … end)`, for any number of branches.
fn each(branches: impl Iterator<Item = String>) -> String {
    let branches: String = branches.map(|branch| format!("\n  | {branch}")).collect();
    if branches.is_empty() {
        "idtac".to_owned()
    } else {
        format!("repeat match goal with{branches}\n  end")
    }
}

impl Writer<'_> {
    /// What the tactics of `theory.v` need to know of the grammar.
    pub fn sort_tactics(&self) -> String {
        let sorts = &self.names.sorts;
        let grammar = self.symbolic.types.grammar;
        let single = grammar
            .sorts()
            .filter(|sort| grammar.productions(*sort).len() == 1 || self.wrapper(*sort).is_some());
        let cases: Vec<String> = sorts.iter().map(|sort| format!("{sort} => idtac")).collect();
        format!(
            "Create HintDb sorts.\n#[local] Hint Constructors {} : sorts.\nLtac is_sort P := lazymatch P with {} end.\nLtac has_one_production P := lazymatch P with {}_ => fail end.\n",
            sorts.join(" "),
            cases.join(" | "),
            single.map(|sort| format!("{} => idtac | ", self.names.sort(sort))).collect::<String>()
        )
    }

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

    fn supersorts(&self, small: Sort) -> impl Iterator<Item = Sort> {
        let types = &self.symbolic.types;
        types.grammar.sorts().filter(move |large| {
            *large != small && types.includes(*large, small) && self.wrapper(small).is_none()
        })
    }

    fn inclusion(&self, small: Sort, large: Sort) -> String {
        format!("{}_so_{}", self.names.sort(small), self.names.sort(large))
    }

    /// That one non-terminal lies in another, for all such pairs at once.
    fn inclusions(&self, is_chosen: impl Fn(&Sort) -> bool) -> String {
        let small = self.symbolic.types.grammar.sorts().filter(is_chosen);
        let pairs: Vec<(Sort, Sort)> = small
            .flat_map(|small| self.supersorts(small).map(move |large| (small, large)))
            .collect();
        if pairs.is_empty() {
            return String::new();
        }
        let lemmas = pairs.iter().map(|(small, large)| {
            (self.inclusion(*small, *large), self.names.sort(*small), self.names.sort(*large))
        });
        let statements: Vec<String> = lemmas
            .clone()
            .map(|(name, small, large)| {
                format!("{name} t (H : {small} t) {{struct H}} : {large} t")
            })
            .collect();
        let widen = each(lemmas.clone().map(|(name, small, large)| {
            format!("H : {small} ?t |- _ => lazymatch goal with _ : Derived ({large} t) |- _ => fail | _ => pose proof (derived ({name} t H)) end")
        }));
        let names: Vec<String> = lemmas.clone().map(|(name, ..)| name).collect();
        let hints = lemmas.map(|(name, small, large)| {
            format!("#[local] Hint Extern 1 ({large} ?t) => match goal with H : {small} t |- _ => exact ({name} t H) end : sorts.\n")
        });
        format!(
            "Fixpoint {}.\nProof.\n  all: destruct H; {widen};\n  clear {}; repeat match goal with H : Derived _ |- _ => destruct H end; sorted.\nQed.\n{}",
            statements.join("\nwith "),
            names.join(" "),
            hints.collect::<String>()
        )
    }

    fn substitution_lemmas(&self) -> String {
        let facts = self.substitutions().into_iter().zip(1..).map(|((fact, sort), number)| {
            let ways = self.supersorts(sort).map(|large| (large, format!("apply {}; ", self.inclusion(sort, large))));
            let hints = ways.chain([(sort, String::new())]).map(|(large, widen)| {
                format!("#[local] Hint Extern 1 ({} (substitute _ _)) => {widen}apply keeps_sort_{number} : sorts.\n", self.names.sort(large))
            });
            format!("Hypothesis keeps_sort_{number} : {fact}.\n{}", hints.collect::<String>())
        });
        format!("Section Obligations.\n{}", facts.collect::<String>())
    }

    /// Functions have one result, and those of the two sides agree.
    fn function_lemmas(&self) -> String {
        let calculus = &self.proof.joint.first;
        let arguments = |function: &Function| {
            (0..function.parameters.len()).map(|at| format!("a{at}")).collect::<Vec<_>>().join(" ")
        };
        let names = |function: &Function| {
            [Side::Calculus, Side::Machine]
                .map(|side| self.function(function.form, side).unwrap_or_default())
        };
        let blanks = |function: &Function| "_ ".repeat(function.parameters.len() + 1);
        let unknowns = |function: &Function| arguments(function).replace('a', "?a");
        let together = |statements: Vec<String>, proof: &str| {
            if statements.is_empty() {
                String::new()
            } else {
                format!("Fixpoint {}.\nProof. all: {proof}. Qed.\n", statements.join("\nwith "))
            }
        };
        let one_result = |function: &Function, lemma: &str| {
            let [name, _] = names(function);
            let (all, blanks) = (unknowns(function), blanks(function));
            format!(
                "H : {name} {all} ?r, G : {name} {all} ?r' |- _ => tryif constr_eq r r' then clear G else (apply ({name}_{lemma} {blanks}H) in G; invert G)"
            )
        };
        let same = calculus.functions.iter().map(|function| one_result(function, "unique"));
        let same = each(same.chain(["H : finds ?m ?k ?r, G : finds ?m ?k ?r' |- _ => tryif constr_eq r r' then clear G else (apply (finds_unique _ _ _ H) in G; invert G)".to_owned()]));
        let mut text = "Lemma finds_unique m k v : finds m k v -> forall v', finds m k v' -> v = v'.\n\
                        Proof. induction 1; intros ? other; invert other; first [congruence | auto]. Qed.\n"
            .to_owned();
        let unique = calculus.functions.iter().map(|function| {
            let ([name, _], all) = (names(function), arguments(function));
            format!("{name}_unique {all} r (H : {name} {all} r) {{struct H}} : forall r', {name} {all} r' -> r = r'")
        });
        let lemmas = |lemma: &str, functions: &mut dyn Iterator<Item = &Function>| {
            functions
                .map(|function| format!("{}_{lemma}", names(function)[0]))
                .collect::<Vec<_>>()
                .join(" ")
        };
        let recursion = each(calculus.functions.iter().map(|function| {
            let [name, _] = names(function);
            format!(
                "H : {name} {0}|- _ => pose proof (derived ({name}_unique {0}H)); clear H",
                blanks(function)
            )
        }));
        let own = lemmas("unique", &mut calculus.functions.iter());
        text += &together(
            unique.collect(),
            &format!("destruct H; {recursion}; clear {own}; same_result"),
        );
        text += &format!("Ltac same_calls := {same}.\n");

        let paired: Vec<&Function> = self
            .own_functions()
            .filter(|function| calculus.function(function.form).is_some())
            .collect();
        let widened = paired.iter().map(|function| {
            let ([ours, theirs], all) = (names(function), arguments(function));
            format!(
                "{ours}_of_machine {all} r (H : {theirs} {all} r) {{struct H}} : {ours} {all} r"
            )
        });
        let to_calculus = each(paired.iter().map(|function| {
            format!(
                "H : {} {}|- _ => apply {}_of_machine in H",
                names(function)[1],
                blanks(function),
                names(function)[0]
            )
        }));
        let own = lemmas("of_machine", &mut paired.iter().copied());
        text += &together(
            widened.collect(),
            &format!("destruct H; {to_calculus}; clear {own}; econstructor; premise"),
        );
        text += &format!("Ltac calculus_calls := {to_calculus}.\n");

        let grammar = self.symbolic.types.grammar;
        let maps: Vec<(Sort, Sort)> = grammar
            .sorts()
            .filter_map(|sort| {
                if let Kind::Map(_, images) = self.kind(sort) {
                    Some((sort, *images))
                } else {
                    None
                }
            })
            .collect();
        for (map, images) in &maps {
            let (map, images) = (self.names.sort(*map), self.names.sort(*images));
            text += &format!(
                "Lemma image_{map} m k v : finds m k v -> {map} m -> {images} v.\nProof. induction 1; intro; unpack; auto with sorts. Qed.\n"
            );
        }
        let narrowed = paired.iter().map(|function| {
            let ([ours, theirs], all) = (names(function), arguments(function));
            let sorts = function.parameters.iter().filter_map(Pattern::sort).enumerate();
            let guards: String = sorts.map(|(at, sort)| format!("{} a{at} -> ", self.names.sort(sort))).collect();
            format!("{ours}_on_machine {all} r (H : {ours} {all} r) {{struct H}} :\n  {guards}{theirs} {all} r /\\ {} r", self.names.sort(function.result))
        });
        let recursion = each(paired.iter().map(|function| {
            format!(
                "H : {} {1}|- _ => pose proof (derived ({0}_on_machine {1}H)); clear H",
                names(function)[0],
                blanks(function)
            )
        }));
        let own = lemmas("on_machine", &mut paired.iter().copied());
        text += &together(
            narrowed.collect(),
            &format!("destruct H; {recursion}; clear {own}; on_machine"),
        );
        let calls = paired.iter().map(|function| {
            format!(
                "H : {} {}|- _ => apply {0}_on_machine in H; [destruct H | sorted ..]",
                names(function)[0],
                blanks(function)
            )
        });
        let images = maps.iter().map(|(map, images)| {
            let (map, images) = (self.names.sort(*map), self.names.sort(*images));
            format!("H : finds ?m _ ?v, G : {map} ?m |- _ => is_var v; lazymatch goal with _ : {images} v |- _ => fail | _ => pose proof (image_{map} _ _ _ H G) end")
        });
        text + &format!("Ltac machine_calls := {}; unpack.\n", each(calls.chain(images)))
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
