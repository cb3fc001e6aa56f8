//! Pure λ-terms: a supply of them, and their βη-normal forms. An integer is a constant.

use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use rhoj::Name;
use rhoj::check::Programs;
use rhoj::syntax::{Form, Language, Tree, View};
use std::cell::Cell;

/// The names that the transformations use themselves.
const NAMES: [&str; 8] = ["k", "m", "a", "f", "x", "k1", "a1", "succ"];

/// A term with indices for variables.
#[derive(Clone, Debug, PartialEq)]
pub enum Nameless {
    Constant(i64),
    Free(Name),
    Index(usize),
    Lambda(Box<Nameless>),
    Apply(Box<Nameless>, Box<Nameless>),
}
use Nameless::*;

impl Nameless {
    pub fn of(term: &Tree) -> Self {
        Self::under(term, &[])
    }

    fn under(term: &Tree, scope: &[&Tree]) -> Self {
        match term.view() {
            View::Integer(n) => Constant(n),
            View::Node(Form::LAMBDA, [x, body]) => {
                Lambda(Self::under(body, &[&[x], scope].concat()).into())
            }
            View::Node(Form::APPLY, [t0, t1]) => {
                Apply(Self::under(t0, scope).into(), Self::under(t1, scope).into())
            }
            _ => match scope.iter().position(|x| *x == term) {
                Some(index) => Index(index),
                None => Free(term.as_name().expect("a pure term")),
            },
        }
    }

    /// Replaces each free variable, given the number of λs around it and its index outside them.
    fn map_free(&self, depth: usize, change: &impl Fn(usize, usize) -> Self) -> Self {
        match self {
            Index(index) if *index >= depth => change(depth, index - depth),
            Lambda(body) => Lambda(body.map_free(depth + 1, change).into()),
            Apply(t0, t1) => {
                Apply(t0.map_free(depth, change).into(), t1.map_free(depth, change).into())
            }
            _ => self.clone(),
        }
    }

    fn raised(&self, by: usize) -> Self {
        self.map_free(0, &|depth, index| Index(depth + index + by))
    }

    /// The body of a λ, with `value` for its variable.
    fn given(&self, value: &Self) -> Self {
        self.map_free(0, &|depth, index| match index {
            0 => value.raised(depth),
            _ => Index(depth + index - 1),
        })
    }

    /// The βη-normal form, if normal order reaches it within `fuel` β-steps.
    pub fn normal_form(self, fuel: &mut usize) -> Option<Self> {
        let (mut head, mut arguments) = (self, Vec::new());
        let head = loop {
            head = match head {
                Apply(t0, t1) => {
                    arguments.push(t1);
                    *t0
                }
                Lambda(body) => match arguments.pop() {
                    Some(argument) => {
                        *fuel = fuel.checked_sub(1)?;
                        body.given(&argument)
                    }
                    None => break Self::eta(body.normal_form(fuel)?),
                },
                atom => break atom,
            }
        };
        let apply = |t0: Self, t1: Box<Self>| Some(Apply(t0.into(), t1.normal_form(fuel)?.into()));
        arguments.into_iter().rev().try_fold(head, apply)
    }

    /// The λ with this body, or its η-reduct.
    fn eta(body: Self) -> Self {
        if let Apply(function, argument) = &body {
            let lowered = function.given(&Constant(0));
            if **argument == Index(0) && lowered.raised(1) == **function {
                return lowered;
            }
        }
        Lambda(body.into())
    }
}

/// A term whose leaves do not yet say which variable they are.
#[derive(Clone, Debug)]
enum Sketch {
    Leaf(usize),
    Lambda(&'static str, Box<Sketch>),
    Apply(Box<Sketch>, Box<Sketch>),
}

impl Sketch {
    fn any() -> impl Strategy<Value = Self> {
        let term = (0..60usize).prop_map(Self::Leaf).prop_recursive(6, 40, 2, |term| {
            let name = proptest::sample::select(&NAMES[..]);
            prop_oneof![
                (name, term.clone()).prop_map(|(x, t)| Self::Lambda(x, t.into())),
                (term.clone(), term).prop_map(|(t0, t1)| Self::Apply(t0.into(), t1.into())),
            ]
        });
        (term.clone(), term).prop_map(|(t0, t1)| Self::Apply(t0.into(), t1.into()))
    }

    fn closed(&self, scope: &[&str]) -> Tree {
        let name = |x| Tree::name(Name::new(x));
        match self {
            Self::Leaf(n @ 0..4) => Tree::integer(*n as i64),
            Self::Leaf(_) if scope.is_empty() => Tree::node(Form::LAMBDA, [name("k"), name("k")]),
            Self::Leaf(n) => name(scope[n % scope.len()]),
            Self::Lambda(x, t) => {
                Tree::node(Form::LAMBDA, [name(x), t.closed(&[scope, &[x]].concat())])
            }
            Self::Apply(t0, t1) => Tree::node(Form::APPLY, [t0.closed(scope), t1.closed(scope)]),
        }
    }
}

/// Tries every closed term of up to 9 nodes, and random ones. `property` returns whether its
/// premise holds, and most terms must meet it.
pub fn for_all(language: &Language, property: impl Fn(&Tree) -> bool) {
    let (tried, met) = (Cell::new(0), Cell::new(0));
    let attempt = |term: &Tree| {
        tried.set(tried.get() + 1);
        met.set(met.get() + usize::from(property(term)));
    };
    let small = Programs::new(&Language { predefined: Vec::new(), ..language.clone() }, 9);
    (0..small.total().unwrap()).for_each(|rank| attempt(&small.get(rank)));
    let random = TestRunner::new(crate::common::seeded(500)).run(&Sketch::any(), |sketch| {
        attempt(&sketch.closed(&[]));
        Ok(())
    });
    random.unwrap();
    assert!(2 * met.get() > tried.get(), "the premise held for {met:?} of {tried:?}");
}
