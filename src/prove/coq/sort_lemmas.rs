//! What the proof needs to know of the non-terminals.

use super::Writer;
use super::lemmas::each;
use crate::syntax::Sort;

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
    pub fn inclusions(&self, is_chosen: impl Fn(&Sort) -> bool) -> String {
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

    pub fn substitution_lemmas(&self) -> String {
        let facts = self.substitutions().into_iter().zip(1..).map(|((fact, sort), number)| {
            let ways = self.supersorts(sort).map(|large| (large, format!("apply {}; ", self.inclusion(sort, large))));
            let hints = ways.chain([(sort, String::new())]).map(|(large, widen)| {
                format!("#[local] Hint Extern 1 ({} (substitute _ _)) => {widen}apply keeps_sort_{number} : sorts.\n", self.names.sort(large))
            });
            format!("Hypothesis keeps_sort_{number} : {fact}.\n{}", hints.collect::<String>())
        });
        format!("Section Obligations.\n{}", facts.collect::<String>())
    }
}
