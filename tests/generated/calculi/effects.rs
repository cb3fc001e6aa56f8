//! Stores, maps as values, and control over layers of context.

use super::Builder;
use super::form::Form;
use super::form::Part::{Lazy, Strict};
use super::right_sides::Stock;

impl Builder {
    /// A closure over the variables of `left`.
    fn closure_over(&mut self, left: &str) -> String {
        self.closure(&Stock::of(left), 2)
    }

    /// Cells that hold values, or else closures, which reading may black-hole and update.
    pub(super) fn store(&mut self) {
        self.observes_names |= self.is_strong;
        let holds_closures = self.chance(60);
        let (part, letter) = if holds_closures { (Lazy, "c") } else { (Strict, "v") };
        self.file.declarations.extend([
            "l : location".to_owned(),
            format!(r#"h ::= {letter} | "busy""#),
            "σ : l ↦ h".to_owned(),
        ]);
        self.file.values.push("l".into());
        self.file.state.push("σ = ∅".into());
        self.declare(&Form::call("new", &[part, part]));
        self.declare(&Form::call("read", &[Strict]).taking("new"));
        self.declare(&Form::call("write", &[Strict, Strict]).taking("new"));
        self.redexes.extend(["read(v)".to_owned(), "write(v, v)".to_owned()]);
        let new = format!("new({letter}0, {letter}1)");
        let content = match (holds_closures, self.random.bool()) {
            (true, true) => "c0 c1".to_owned(),
            (true, false) => self.closure_over(&new),
            (false, _) => self.value(&Stock::of(&new), 1),
        };
        let read = match self.random.u8(..3) {
            0 => format!("{letter}, σ"),
            1 => format!("{letter}, σ{{l ↦ busy}}"),
            _ => format!("write(l, {letter}), σ{{l ↦ busy}}"),
        };
        let written = self.closure_over("v");
        self.file.rules.extend([
            format!("{new}, σ → l, σ{{l ↦ {content}}} where l fresh"),
            format!("read(l), σ → {read} where σ{{l}} = {letter}"),
            format!("write(l, v), σ → {written}, σ{{l ↦ v}}"),
        ]);
    }

    /// Two sorts of map inside closures, of which one makes a value.
    pub(super) fn tables(&mut self) {
        self.file.declarations.extend(["ρ : n ↦ v".to_owned(), "θ : n ↦ c".to_owned()]);
        self.file.values.push("table(ρ)".into());
        self.file.closures.push("table(θ)".into());
        let part = self.pick(&[Strict, Lazy]);
        let (form, children) = self.declare(&Form::call("tabulate", &[part]));
        self.declare(&Form::call("entry", &[Strict]).taking("tabulate"));
        self.redexes.push("entry(v)".into());
        let left = form.write(&children);
        let (image, key) = (self.closure_over(&left), self.pick(&[0, 0, 1, 2]));
        self.file.rules.extend([
            format!("{left} → table(∅{{0 ↦ {}}}{{1 ↦ {image}}})", children[0]),
            format!("entry(table(ρ)) → ρ{{{key}}}"),
        ]);
    }

    /// Continuations, in one to three layers.
    pub(super) fn control(&mut self) {
        self.observes_names |= self.is_strong;
        let layers = self.random.u8(1..=3);
        self.declare(&Form::call("capture", &[Strict]).taking("λ"));
        self.declare(&Form::call("abort", &[Strict]));
        self.file.values.push("cont(C)".into());
        let (kept, aborted) = (self.pick(&["C", "□"]), self.closure_over("v"));
        let argument = self.argument_letter();
        let resume = if layers > 1 && self.random.bool() {
            format!("C, D → {argument}, C′, C · D")
        } else {
            format!("C → {argument}, C′")
        };
        self.file.rules.extend([
            format!("capture(v), C → v (cont(C)), {kept}"),
            format!("abort(v), C → {aborted}, □"),
            format!("(cont(C′)) {argument}, {resume}"),
        ]);
        if layers > 1 {
            self.delimiter(&Form::call("reset", &[Lazy]).taking("capture"));
            self.file.outer_layers.push("D ::= • | C · D {delimiter reset(□)}".into());
        }
        if layers > 2 {
            self.declare(&Form::call("raise", &[Strict]));
            self.delimiter(&Form::call("handle", &[Lazy, Lazy]).taking("raise"));
            self.file.outer_layers.push("M ::= • | (C, D, c) · M {delimiter handle(□, c)}".into());
            let handled = self.closure_over("v c");
            self.file.rules.push(format!("raise(v), C, D, (C′, D′, c) · M → {handled}, C′, D′, M"));
        }
    }

    /// A form that delimits its first part, and goes when that is a value.
    fn delimiter(&mut self, form: &Form) {
        let (form, mut children) = self.declare(form);
        children[0] = "v".to_owned();
        self.rule_or_equation(&form.write(&children), "v");
    }
}
