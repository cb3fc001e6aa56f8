//! The grammar of a derived machine, written so that the reader finds the same notations in it.

use super::list;
use crate::rules::read::{is_role, looks_like_metavariable};
use crate::rules::{Definition, Rule};
use crate::syntax::{
    Associativity, Form, Grammar, Item, Kind, Layout, Name, Notation, Notations, Part, Pattern,
    Sort, print, spelling::BRACKETS,
};

pub struct Syntax<'a> {
    machine: &'a Definition,
    /// The notations as productions have them.
    quoted: Notations,
    /// The forms whose attributes are written.
    declared: Vec<Form>,
}

impl<'a> Syntax<'a> {
    pub fn new(machine: &'a Definition) -> Self {
        Self { machine, quoted: quoted(machine), declared: Vec::new() }
    }

    fn letters(&self, sort: Sort) -> String {
        let own = self.machine.metavariables.iter().filter(|(_, other)| *other == sort);
        let first = self.machine.grammar.name(sort);
        let others = own.map(|(letter, _)| *letter).filter(|letter| *letter != first);
        list([first].into_iter().chain(others))
    }

    /// A row for each sort that the file needs: its letters, and then its kind or its productions.
    pub fn declarations(&mut self, narrow: &Grammar) -> Vec<Vec<String>> {
        let grammar = &self.machine.grammar;
        let kept: Vec<_> = grammar.sorts().map(|sort| self.kept(narrow, sort)).collect();
        let mut sorts: Vec<Sort> =
            grammar.sorts().filter(|sort| self.mentions(narrow, &kept, *sort)).collect();
        sorts.retain(|sort| grammar.element(*sort).is_none() && !grammar.name(*sort).is("#member"));
        let data = grammar.sorts().filter(|sort| grammar.family(*sort).is_none());
        let used =
            uses(self.machine).flat_map(Pattern::variables).map(|used| used.sort).chain(data);
        let used: Vec<Sort> = used.flat_map(|sort| grammar.reachable(sort)).collect();
        sorts.retain(|sort| used.contains(sort));
        sorts.sort_by_key(|sort| !grammar.productions(*sort).is_empty());
        let mut rows = Vec::new();
        for sort in sorts {
            let body = match grammar.kind(sort) {
                Kind::Productions(_) => {
                    let leads = ["::="].into_iter().chain(std::iter::repeat("|"));
                    let productions = self.productions(&kept[sort.index()]);
                    leads.zip(productions).map(|(lead, text)| format!("{lead} {text}")).collect()
                }
                _ if let Some(members) = grammar.members(sort) => {
                    vec![format!(": {{{}}}", grammar.name(members))]
                }
                _ if self.machine.indices == Some(sort) => vec![": index".to_owned()],
                Kind::Map(key, image) => {
                    vec![format!(": {} ↦ {}", grammar.name(*key), grammar.name(*image))]
                }
                Kind::Name(_) => vec![": name".to_owned()],
                plain => vec![format!(": {plain:?}").to_lowercase()],
            };
            rows.push([vec![self.letters(sort)], body].concat());
        }
        rows
    }

    /// The productions that the machine builds, and those that state how a form is written.
    fn kept(&self, narrow: &Grammar, sort: Sort) -> Vec<Pattern> {
        let is_stated = |form| {
            narrow
                .sorts()
                .flat_map(|sort| narrow.productions(sort))
                .any(|other| other.form() == form)
        };
        let is_needed = |production: &&Pattern| {
            narrow.productions(sort).contains(production)
                || (!is_stated(production.form()) && !self.attributes(production).is_empty())
        };
        self.machine.grammar.productions(sort).iter().filter(is_needed).cloned().collect()
    }

    /// Whether the file needs a sort. The closures of a calculus may have gone altogether.
    fn mentions(&self, narrow: &Grammar, kept: &[Vec<Pattern>], sort: Sort) -> bool {
        let machine = self.machine;
        let others = || narrow.sorts().filter(|other| *other != sort);
        let is_mapped = others().any(|other| match narrow.kind(other) {
            Kind::Map(key, image) => [*key, *image].contains(&sort),
            _ => false,
        });
        let productions = others().flat_map(|other| &kept[other.index()]);
        let mut patterns = productions.chain(uses(machine)).flat_map(Pattern::subpatterns);
        is_mapped
            || machine.indices == Some(sort)
            || machine.functions.iter().any(|function| function.result == sort)
            || machine.shared.iter().any(|(shared, _)| *shared == sort)
            || patterns.any(|part| part.sort() == Some(sort))
            || kept[sort.index()].iter().any(|production| !self.attributes(production).is_empty())
    }

    /// Each with the attributes of its form, if that is new.
    pub fn productions(&mut self, productions: &[Pattern]) -> Vec<String> {
        let write = |production: &Pattern| {
            let tree = self.machine.tree_of(&self.grouped(production));
            let text = print(&tree, &self.quoted, Layout::FLAT).text;
            let is_new = production.form().is_some_and(|form| !self.declared.contains(&form));
            let attributes = if is_new { self.attributes(production) } else { String::new() };
            self.declared.extend(production.form().filter(|_| !attributes.is_empty()));
            text + &attributes
        };
        productions.iter().map(write).collect()
    }

    /// A production with parentheses around each compound part that no bracket sets off. Without
    /// them, its tokens would be taken for those of the production.
    fn grouped(&self, production: &Pattern) -> Pattern {
        let notations = &self.machine.notations;
        let Some(notation) = production.form().and_then(|form| notations.get(form)) else {
            return production.clone();
        };
        let opens = |item: &Item| {
            let openers = BRACKETS.iter().map(|(opener, _)| *opener).chain([","]);
            item.token().is_some_and(|token| openers.into_iter().any(|opener| token.is(opener)))
        };
        let slots = (0..notation.items.len()).filter(|at| notation.items[*at].is_slot());
        let child = |(at, child): (usize, &Pattern)| {
            let own = child.form().and_then(|form| notations.get(form));
            let is_set_off = child.children().is_empty()
                || child.form().is_some_and(Form::is_sequence)
                || notation.items[..at].last().is_some_and(opens)
                || own.is_some_and(|own| opens(&own.items[0]) && !own.ends_with_slot());
            let child = self.grouped(child);
            if is_set_off { child } else { Pattern::Node(Form::GROUP, vec![child]) }
        };
        Pattern::Node(notation.form, slots.zip(production.children()).map(child).collect())
    }

    /// What the shape of a production does not say: its precedence and its binders.
    fn attributes(&self, production: &Pattern) -> String {
        let Some(notation) = production.form().and_then(|form| self.machine.notations.get(form))
        else {
            return String::new();
        };
        let mut text = precedence(notation);
        let grammar = &self.machine.grammar;
        let part =
            |at: usize| self.machine.show(grammar.spelt_out(&production.children()[at]).element());
        if let Some(index) = self.machine.indices.filter(|_| !notation.shifts.is_empty()) {
            text += &format!(
                " {{binds {} in {}}}",
                grammar.name(index),
                list(notation.shifts.iter().map(|at| part(*at)))
            );
        }
        for group in notation.binds.chunk_by(|left, right| left.0 == right.0) {
            let bodies = list(group.iter().map(|(_, body)| part(*body)));
            text += &format!(" {{binds {} in {bodies}}}", part(group[0].0));
        }
        text
    }
}

/// The patterns outside the grammar.
fn uses(machine: &Definition) -> impl Iterator<Item = &Pattern> {
    let Definition { functions, starts, rules, configurations, sugar, .. } = machine;
    let all = machine.cases().chain(starts).chain(rules);
    let judgments = machine.judgments.iter().filter(|judgment| judgment.about_runs.is_none());
    all.chain(machine.inferences().map(|(_, rule)| rule))
        .flat_map(Rule::patterns)
        .chain(judgments.flat_map(|judgment| &judgment.slots).map(|(slot, _)| slot))
        .chain(functions.iter().flat_map(|function| &function.parameters))
        .chain(configurations)
        .chain(sugar.iter().map(|sugar| &sugar.long))
}

/// The notations, with quotes around each token that the reader would take for a mistake.
fn quoted(machine: &Definition) -> Notations {
    let notations = &machine.notations;
    let forms = uses(machine).flat_map(Pattern::subpatterns).filter_map(Pattern::form);
    let items = forms.filter_map(|form| notations.get(form)).flat_map(|notation| &notation.items);
    let used: Vec<Name> = items.filter_map(|item| item.token()).collect();
    let quote = |notation: &Notation| {
        let (grammar, items) = (&machine.grammar, &notation.items);
        let is_constant = items.len() == 1
            && grammar
                .sorts()
                .any(|sort| grammar.productions(sort).contains(&Pattern::constant(notation.form)));
        let is_anchored = |at: usize| {
            let leads =
                |next: &Item| next.token().is_none_or(|token| token.is("(") || token.is("λ"));
            is_constant
                || items.get(at + 1).is_some_and(leads)
                || items[..at].last().is_some_and(Item::is_slot)
        };
        let (first, mut notation) = (usize::from(notation.sigil().is_some()), notation.clone());
        for (at, item) in notation.items.iter_mut().enumerate().skip(first) {
            let Part::Token(name, text) = &mut item.part else { continue };
            let is_word = text.starts_with(|c: char| c.is_alphabetic() || c == '_') && text != "λ";
            let is_suspect = !used.contains(name)
                || !is_anchored(at)
                || is_role(text)
                || looks_like_metavariable(text, &machine.metavariables);
            if (is_word && is_suspect) || text == "|" {
                *text = format!("\"{text}\"");
            }
        }
        notation
    };
    notations.iter().map(quote).collect()
}

/// An attribute such as ` {left 6}`, unless the shape of the notation implies it.
pub fn precedence(notation: &Notation) -> String {
    let Notation { level, associativity, .. } = *notation;
    let plain = Notation::new(notation.items.clone());
    if plain.is_none_or(|plain| (plain.level, plain.associativity) == (level, associativity)) {
        return String::new();
    }
    let side = match associativity {
        Associativity::Left => "left",
        Associativity::Right => "right",
        Associativity::None => "none",
    };
    format!(" {{{side} {level}}}")
}
