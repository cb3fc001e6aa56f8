//! Random terms: programs, the long forms of sugar, and the rules that abbreviate.

use super::form::{Form, Part, Shape, group};
use super::names::{self, NAMES};
use super::{Builder, Style, pick};
use fastrand::Rng;

/// Among them is 47, on which some rules overlap.
const INTEGERS: [&str; 8] = ["0", "0", "1", "1", "2", "3", "5", "47"];

struct Writer<'a> {
    forms: &'a [Form],
    random: &'a mut Rng,
    /// The variables in scope, and any other terms that may stand at a leaf.
    leaves: Vec<String>,
}

pub fn program(forms: &[Form], random: &mut Rng, depth: usize) -> String {
    Writer { forms, random, leaves: Vec::new() }.term(depth)
}

impl Writer<'_> {
    fn term(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        match self.random.u8(..12) {
            0 => self.leaf(),
            1 => self.abstraction(depth),
            2 => format!("{} {}", group(&self.leaf()), group(&self.term(depth))),
            3..6 => format!("({}) {}", self.abstraction(depth), group(&self.term(depth))),
            _ => match self.random.choice(self.forms) {
                Some(form) => self.instance(form, depth),
                None => self.abstraction(depth),
            },
        }
    }

    fn leaf(&mut self) -> String {
        match self.random.u8(..8) {
            0..5 if !self.leaves.is_empty() => pick(self.random, &self.leaves),
            5 => format!("λ{0}. {0}", names::variable(self.random)),
            _ => pick(self.random, &INTEGERS).to_owned(),
        }
    }

    fn abstraction(&mut self, depth: usize) -> String {
        let name = names::variable(self.random);
        format!("λ{name}. {}", self.under(&name, |writer| writer.term(depth)))
    }

    /// Writes in the scope of a variable, without those that it would shadow if they clashed.
    fn under(&mut self, name: &str, write: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.leaves.clone();
        self.leaves.retain(|leaf| names::clashing(leaf) != names::clashing(name));
        self.leaves.push(name.to_owned());
        let body = write(self);
        self.leaves = outer;
        body
    }

    fn instance(&mut self, form: &Form, depth: usize) -> String {
        let name = names::variable(self.random);
        let mut operand = form.operand.as_deref().filter(|_| self.random.u8(..4) > 0);
        let children = form.parts.iter().map(|part| match part {
            Part::Strict | Part::Lazy => match operand.take() {
                Some(keyword) => self.operand(keyword, depth),
                None => self.term(depth),
            },
            Part::Binder => name.clone(),
            Part::TypeBinder | Part::Label => names::clashing(&name),
            Part::Body if form.parts.contains(&Part::TypeBinder) => self.term(depth),
            Part::Body => self.under(&name, |writer| writer.term(depth)),
            Part::Type => self.type_expression(depth),
            Part::Block => self.block(depth),
        });
        form.write(&children.collect::<Vec<_>>())
    }

    /// A term of the form with this keyword, or else a λ.
    fn operand(&mut self, keyword: &str, depth: usize) -> String {
        match self.forms.iter().find(|form| form.keyword == keyword) {
            Some(form) => self.instance(form, depth.saturating_sub(1)),
            None => self.abstraction(depth),
        }
    }

    fn type_expression(&mut self, depth: usize) -> String {
        let name = pick(self.random, &NAMES);
        match self.random.u8(..4) {
            0 if depth > 0 => format!("arrow({name}, {})", self.type_expression(depth - 1)),
            1 if depth > 0 => format!("all({name}, {})", self.type_expression(depth - 1)),
            2 => name.to_owned(),
            _ => "Int".to_owned(),
        }
    }

    fn block(&mut self, depth: usize) -> String {
        let (term, name) = (self.term(depth), names::variable(self.random));
        if depth == 0 || self.random.u8(..3) == 0 {
            return format!("give({term})");
        }
        format!("bind({term}, {name}, {})", self.under(&name, |writer| writer.block(depth - 1)))
    }

    /// A term in which each of `holes` occurs.
    fn around(&mut self, holes: Vec<String>, depth: usize) -> String {
        self.leaves.clone_from(&holes);
        let name = names::variable(self.random);
        let term = self.under(&name, |writer| writer.term(depth));
        let unused = holes.iter().filter(|hole| !term.contains(*hole));
        let argument = self.random.u8(..4);
        unused.fold(format!("(λ{name}. {term}) {argument}"), |term, hole| {
            format!("(λ{}. {term}) {}", names::variable(self.random), group(hole))
        })
    }
}

impl Builder {
    /// What a new form stands for, in the forms before it. Its parts are variables `term`.
    fn expansion(&mut self, form: &Form, term: &str) -> String {
        let plain = [Part::Strict, Part::Lazy, Part::Binder, Part::Body];
        let forms: Vec<_> = self.forms.iter().filter(|old| old.has_only(&plain)).cloned().collect();
        let depth = self.random.usize(1..3);
        let mut writer = Writer { forms: &forms, random: &mut self.random, leaves: Vec::new() };
        let variables = form.variables(term);
        let holes = form.parts.iter().enumerate().filter_map(|(at, part)| match part {
            Part::Binder => None,
            Part::Body => Some(format!("λ{}. {}", variables[at - 1], variables[at])),
            _ => Some(variables[at].clone()),
        });
        writer.around(holes.collect(), depth)
    }

    pub(super) fn sugar(&mut self) {
        let form = self.form(&[Part::Lazy], 30);
        let (short, long) = (form.pattern("t"), self.expansion(&form, "t"));
        let attribute = if form.shape == Shape::Infix { " {right 4}" } else { "" };
        self.file.sugar.push(format!("{short} ≡ {long}{attribute}"));
        self.forms.push(form);
    }

    /// A form that a rule rewrites to a term, which may use sugar and bind fresh names.
    pub(super) fn abbreviation(&mut self) {
        let form = self.form(&[Part::Lazy], 40);
        let term = if self.style == Style::Environment { "t" } else { "c" };
        let (left, right) = (form.pattern(term), names::clashing(&self.expansion(&form, term)));
        let words: Vec<_> = right.split(|letter: char| !letter.is_ascii_alphanumeric()).collect();
        let bound = NAMES.iter().filter(|name| words.contains(name));
        let fresh = bound.map(|name| format!("{name} fresh")).collect::<Vec<_>>().join(", ");
        if self.style == Style::Environment {
            self.file.rules.push(format!("({left})[s] → ({right})[s] where {fresh}"));
        } else {
            self.file.rules.push(format!("{left} → {right} where {fresh}"));
            self.file.closures.push(left);
        }
        self.file.terms.push(form.production());
        self.forms.push(form);
    }
}
