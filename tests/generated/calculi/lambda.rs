//! What every calculus has: integers, variables, λ and application.

use super::{Builder, Style};

fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|text| (*text).to_owned()).collect()
}

impl Builder {
    pub(super) fn lambda(&mut self) {
        let argument = self.argument_letter();
        self.file.terms = strings(&["n", "x", "λx. t {binds x in t}", "t t"]);
        self.file.frames = strings(match (self.is_by_name, self.random.bool()) {
            (true, _) => &["□ c"],
            (false, true) => &["□ c", "v □"],
            (false, false) => &["c □", "□ v"],
        });
        self.redexes.push(format!("v {argument}"));
        if self.style == Style::Environment {
            return self.environments();
        }
        self.file.closures = strings(&["v", "x", "λx. c", "c c"]);
        let body = if self.is_strong { "v" } else { "c" };
        self.file.values = strings(&["n", &format!("λx. {body}")]);
        self.file.rules.push(format!("(λx. {body}) {argument}1 → {body}{{x ↦ {argument}1}}"));
        if self.is_strong {
            self.file.declarations.push(format!("a ::= x | a {argument}"));
            self.file.values.push("a".into());
            self.file.frames.push("λx. □".into());
        }
    }

    fn environments(&mut self) {
        let argument = self.argument_letter();
        self.file.closures = strings(&["v", "t[s]", "c c"]);
        self.file.values = strings(&["n", "(λx. t)[s]"]);
        self.file.declarations.push(format!("s ::= • | (x, {argument}) · s {{right 11}}"));
        self.file.functions.extend([
            format!("lookup(x, s) : {argument}"),
            format!("lookup(x, (x, {argument}) · s) = {argument}"),
            format!("lookup(x, (y, {argument}) · s) = lookup(x, s)"),
        ]);
        let variable = self.pick(&[
            format!("x[s] → {argument} where lookup(x, s) = {argument}"),
            "x[s] → lookup(x, s)".to_owned(),
        ]);
        self.file.rules.push(variable);
        self.file.rules.push(format!("(λx. t)[s] {argument} → t[(x, {argument}) · s]"));
        self.rule_or_equation("n[s]", "n");
        self.rule_or_equation("(t0 t1)[s]", "t0[s] t1[s]");
    }

    /// The non-terminal of what a variable stands for.
    pub(super) fn argument_letter(&self) -> &'static str {
        if self.is_by_name { "c" } else { "v" }
    }

    pub(super) fn rule_or_equation(&mut self, left: &str, right: &str) {
        if self.chance(35) {
            self.file.equations.push(format!("{left} = {right}"));
        } else {
            self.file.rules.push(format!("{left} → {right}"));
        }
    }
}
