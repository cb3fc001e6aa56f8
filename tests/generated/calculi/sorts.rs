//! Further sorts of names and of terms: labels, types and blocks.

use super::form::Form;
use super::form::Part::{Block, Body, Label, Strict, Type, TypeBinder};
use super::{Builder, Style};

impl Builder {
    /// Names that nothing binds, and that substitution must leave alone.
    pub(super) fn labels(&mut self) {
        self.file.is_open = true;
        self.file.declarations.push("f : name".into());
        self.declare(&Form::call("tag", &[Label, Strict]));
        self.declare(&Form::call("untag", &[Label, Strict]).taking("tag"));
        self.file.values.push("tag(f, v)".into());
        self.file.rules.push("untag(f, tag(f, v)) → v".into());
        if self.random.bool() {
            self.file.rules.push("untag(f, tag(f′, v)) → untag(f, v) where f ≠ f′".into());
        }
        self.redexes.push("untag(f, v)".into());
    }

    /// Type abstraction, which an instance either substitutes into or erases.
    pub(super) fn types(&mut self) {
        self.file.is_open = true;
        self.file.declarations.push("α : name".into());
        self.file
            .declarations
            .push(r#"τ ::= "Int" | α | "arrow"(τ, τ) | "all"(α, τ) {binds α in τ}"#.into());
        let generic = Form::call("generic", &[TypeBinder, Body]);
        self.file.terms.push(generic.production());
        self.forms.push(generic);
        self.declare(&Form::call("instance", &[Strict, Type]).taking("generic"));
        self.redexes.push("instance(v, τ)".into());
        let (value, body, substituted) = match self.style {
            Style::Environment => ("(generic(α, t))[s]", "t[s]", "(t{α ↦ τ})[s]"),
            _ => ("generic(α, c)", "c", "c{α ↦ τ}"),
        };
        let right = self.pick(&[body, substituted]);
        self.file.values.push(value.into());
        self.file.rules.push(format!("instance({value}, τ) → {right}"));
    }

    /// A second sort of terms, with a binder of its own.
    pub(super) fn blocks(&mut self) {
        let run = Form::call("run", &[Block]);
        self.file.terms.push(run.production());
        self.forms.push(run);
        let letters = if self.style == Style::OneSort { "b, d" } else { "b" };
        let blocks = format!("{letters} ::= give(t) | bind(t, x, b) {{binds x in b}}");
        self.file.declarations.push(blocks);
        if self.style == Style::Environment {
            self.rule_or_equation("(run(give(t)))[s]", "t[s]");
            return self.rule_or_equation("(run(bind(t, x, b)))[s]", "(λx. run(b))[s] t[s]");
        }
        if self.style == Style::Substitution {
            self.file.declarations.push("d ::= give(c) | bind(c, x, d)".into());
            self.file.closures.push("run(d)".into());
        }
        self.rule_or_equation("run(give(c))", "c");
        let right = self.pick(&["(λx. run(d)) c", "run(d{x ↦ c})"]);
        self.file.rules.push(format!("run(bind(c, x, d)) → {right}"));
    }
}
