//! The lemmas that functions have one result, and that those of the two sides agree.

use super::lemmas::each;
use super::{Side, Writer};
use crate::rules::Function;
use crate::syntax::{Kind, Pattern, Sort};

/// `a0 a1 …`
fn arguments(function: &Function) -> String {
    (0..function.parameters.len()).map(|at| format!("a{at}")).collect::<Vec<_>>().join(" ")
}

/// A `_` for each argument and for the result.
fn blanks(function: &Function) -> String {
    "_ ".repeat(function.parameters.len() + 1)
}

/// Mutually recursive lemmas with one proof.
fn together(statements: Vec<String>, proof: &str) -> String {
    if statements.is_empty() {
        String::new()
    } else {
        format!("Fixpoint {}.\nProof. all: {proof}. Qed.\n", statements.join("\nwith "))
    }
}

impl Writer<'_> {
    pub fn function_lemmas(&self) -> String {
        let calculus = &self.proof.joint.first;
        let paired: Vec<&Function> = self
            .own_functions()
            .filter(|function| calculus.function(function.form).is_some())
            .collect();
        [self.one_result(), self.calculus_calls(&paired), self.machine_calls(&paired)].concat()
    }

    /// What a function is called in the calculus, and in the machine.
    fn relations(&self, function: &Function) -> [String; 2] {
        [Side::Calculus, Side::Machine]
            .map(|side| self.function(function.form, side).unwrap_or_default())
    }

    fn lemma_names<'f>(
        &self,
        lemma: &str,
        functions: impl IntoIterator<Item = &'f Function>,
    ) -> String {
        let name = |function| format!("{}_{lemma}", self.relations(function)[0]);
        functions.into_iter().map(name).collect::<Vec<_>>().join(" ")
    }

    /// A look-up has one result, and so has each function of the calculus.
    fn one_result(&self) -> String {
        let calculus = &self.proof.joint.first;
        let one_result = |function: &Function| {
            let [name, _] = self.relations(function);
            let (all, blanks) = (arguments(function).replace('a', "?a"), blanks(function));
            format!(
                "H : {name} {all} ?r, G : {name} {all} ?r' |- _ => tryif constr_eq r r' then clear G else (apply ({name}_unique {blanks}H) in G; invert G)"
            )
        };
        let same = calculus.functions.iter().map(one_result);
        let same = each(same.chain(["H : finds ?m ?k ?r, G : finds ?m ?k ?r' |- _ => tryif constr_eq r r' then clear G else (apply (finds_unique _ _ _ H) in G; invert G)".to_owned()]));
        let mut text = "Lemma finds_unique m k v : finds m k v -> forall v', finds m k v' -> v = v'.\n\
                        Proof. induction 1; intros ? other; invert other; first [congruence | auto]. Qed.\n"
            .to_owned();
        let unique = calculus.functions.iter().map(|function| {
            let ([name, _], all) = (self.relations(function), arguments(function));
            format!("{name}_unique {all} r (H : {name} {all} r) {{struct H}} : forall r', {name} {all} r' -> r = r'")
        });
        let recursion = each(calculus.functions.iter().map(|function| {
            let [name, _] = self.relations(function);
            format!(
                "H : {name} {0}|- _ => pose proof (derived ({name}_unique {0}H)); clear H",
                blanks(function)
            )
        }));
        let own = self.lemma_names("unique", &calculus.functions);
        text += &together(
            unique.collect(),
            &format!("destruct H; {recursion}; clear {own}; same_result"),
        );
        text + &format!("Ltac same_calls := {same}.\n")
    }

    /// What the machine's own version of a function gives, that of the calculus gives too.
    fn calculus_calls(&self, paired: &[&Function]) -> String {
        let widened = paired.iter().map(|function| {
            let ([ours, theirs], all) = (self.relations(function), arguments(function));
            format!(
                "{ours}_of_machine {all} r (H : {theirs} {all} r) {{struct H}} : {ours} {all} r"
            )
        });
        let to_calculus = each(paired.iter().map(|function| {
            format!(
                "H : {} {}|- _ => apply {}_of_machine in H",
                self.relations(function)[1],
                blanks(function),
                self.relations(function)[0]
            )
        }));
        let own = self.lemma_names("of_machine", paired.iter().copied());
        let text = together(
            widened.collect(),
            &format!("destruct H; {to_calculus}; clear {own}; econstructor; premise"),
        );
        text + &format!("Ltac calculus_calls := {to_calculus}.\n")
    }

    /// The converse, on arguments of the machine's sorts. Results and images have their sorts.
    fn machine_calls(&self, paired: &[&Function]) -> String {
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
        let mut text = String::new();
        for (map, images) in &maps {
            let (map, images) = (self.names.sort(*map), self.names.sort(*images));
            text += &format!(
                "Lemma image_{map} m k v : finds m k v -> {map} m -> {images} v.\nProof. induction 1; intro; unpack; auto with sorts. Qed.\n"
            );
        }
        let narrowed = paired.iter().map(|function| {
            let ([ours, theirs], all) = (self.relations(function), arguments(function));
            let sorts = function.parameters.iter().filter_map(Pattern::sort).enumerate();
            let guards: String = sorts.map(|(at, sort)| format!("{} a{at} -> ", self.names.sort(sort))).collect();
            format!("{ours}_on_machine {all} r (H : {ours} {all} r) {{struct H}} :\n  {guards}{theirs} {all} r /\\ {} r", self.names.sort(function.result))
        });
        let recursion = each(paired.iter().map(|function| {
            format!(
                "H : {} {1}|- _ => pose proof (derived ({0}_on_machine {1}H)); clear H",
                self.relations(function)[0],
                blanks(function)
            )
        }));
        let own = self.lemma_names("on_machine", paired.iter().copied());
        text += &together(
            narrowed.collect(),
            &format!("destruct H; {recursion}; clear {own}; on_machine"),
        );
        let calls = paired.iter().map(|function| {
            format!(
                "H : {} {}|- _ => apply {0}_on_machine in H; [destruct H | sorted ..]",
                self.relations(function)[0],
                blanks(function)
            )
        });
        let images = maps.iter().map(|(map, images)| {
            let (map, images) = (self.names.sort(*map), self.names.sort(*images));
            format!("H : finds ?m _ ?v, G : {map} ?m |- _ => is_var v; lazymatch goal with _ : {images} v |- _ => fail | _ => pose proof (image_{map} _ _ _ H G) end")
        });
        text + &format!("Ltac machine_calls := {}; unpack.\n", each(calls.chain(images)))
    }
}
