//! The terms of λρ̂J, and the language that they are written in.

use crate::shared::{Shared, deep};
use crate::syntax::{
    Diagnostic, Form, Grammar, Kind, Language, Layout, Name, Notation, Pattern, Scope, Sort,
    Source, Sugar, Tree, Variable, View, print,
};
use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

/// `t ::= n | x | λx. t | t t | J`
///
/// Parse one with [`str::parse`]. It displays with the fewest parentheses, on one line, or within
/// a width if the format gives one, as in `{:80}`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Term {
    /// `n`
    Literal(i64),
    /// `x`
    Variable(Name),
    /// `λx. t`
    Lambda(Name, Shared<Term>),
    /// `t t`
    Application(Shared<Term>, Shared<Term>),
    /// `J`
    #[default]
    J,
}

impl Term {
    /// The term for a program of [`Language::rhoj`].
    #[doc(hidden)]
    pub fn from_tree(tree: &Tree) -> Self {
        let term = |tree| Shared::new(deep(|| Self::from_tree(tree)));
        let lambda = |x: &Tree, body| Self::Lambda(x.as_name().unwrap_or(Name::SUCC), term(body));
        match tree.view() {
            View::Integer(n) => Self::Literal(n),
            View::Name(x) => Self::Variable(x),
            View::Node(Form::LAMBDA, [x, body]) => lambda(x, body),
            View::Node(Form::APPLY, [t0, t1]) => Self::Application(term(t0), term(t1)),
            View::Node(Form::LET, [x, bound, body]) => {
                Self::Application(lambda(x, body).into(), term(bound))
            }
            _ => Self::J,
        }
    }

    /// The tree of this term, with `part` giving those of its subterms.
    pub(crate) fn to_tree_with(&self, mut part: impl FnMut(&Shared<Self>) -> Tree) -> Tree {
        match self {
            Self::Literal(n) => Tree::integer(*n),
            Self::Variable(x) => Tree::name(*x),
            Self::Lambda(x, body) => Tree::node(Form::LAMBDA, [Tree::name(*x), part(body)]),
            Self::Application(t0, t1) => Tree::node(Form::APPLY, [part(t0), part(t1)]),
            Self::J => Tree::constant(Form::J),
        }
    }

    pub(crate) fn to_tree(&self) -> Tree {
        self.to_tree_with(|part| deep(|| part.to_tree()))
    }
}

impl FromStr for Term {
    type Err = Diagnostic;

    /// Reads a program: a term whose only free variable is `succ`.
    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let tree = Language::rhoj().read(&Source::new("<program>", text)?, Scope::CLOSED)?;
        Ok(Self::from_tree(&tree))
    }
}

impl fmt::Display for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let layout = formatter.width().map_or(Layout::FLAT, Layout::width);
        formatter.write_str(&print(&self.to_tree(), &Language::rhoj().notations, layout).text)
    }
}

impl Language {
    /// The programs of λρ̂J.
    pub fn rhoj() -> &'static Self {
        static LANGUAGE: LazyLock<Language> = LazyLock::new(|| {
            let variable = |name, sort| {
                Pattern::Variable(Variable { name: Name::new(name), sort: Sort(sort) })
            };
            let (n, x) = (variable("n", 0), variable("x", 1));
            let [t, t0, t1] = ["t", "t0", "t1"].map(|name| variable(name, 2));
            let lambda =
                |body: &Pattern| Pattern::Node(Form::LAMBDA, vec![x.clone(), body.clone()]);
            let apply =
                |t0: Pattern, t1: &Pattern| Pattern::Node(Form::APPLY, vec![t0, t1.clone()]);
            let terms =
                vec![n, x.clone(), lambda(&t), apply(t.clone(), &t), Pattern::constant(Form::J)];
            let long = apply(lambda(&t1), &t0);
            Language {
                name: "λρ̂J".to_owned(),
                notations: [
                    Notation::sketch("λ<x>. <t>").binding(&[(0, 1)]),
                    Notation::sketch("<t> <t>"),
                    Notation::sketch("J"),
                    Notation::sketch("let <x> = <t> in <t>").binding(&[(0, 2)]),
                ]
                .into_iter()
                .collect(),
                grammar: Grammar::new(vec![
                    (Name::new("n"), Kind::Integer),
                    (Name::new("x"), Kind::Name(crate::syntax::Namespace::COMMON)),
                    (Name::new("t"), Kind::Productions(terms)),
                ]),
                sort: Sort(2),
                sugar: vec![Sugar {
                    short: Pattern::Node(Form::LET, vec![x.clone(), t0, t1]),
                    long,
                }],
                predefined: vec![Name::SUCC],
                is_open: false,
                reserved: Vec::new(),
                labels: Vec::new(),
                indices: None,
                has_negatives: false,
            }
        });
        &LANGUAGE
    }
}
