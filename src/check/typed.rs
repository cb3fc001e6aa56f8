//! Random λ-terms that run long, capture dumps, jump and re-enter.
//!
//! Uniform random terms mostly get stuck at once, so these are built to a simple type. Under a λ
//! whose body has type R, J has the type (A → R) → A → B for any A and B.

use crate::syntax::{Form, Language, Name, Tree};
use fastrand::Rng;
use std::rc::Rc;

/// Among these are the names that translations like to use.
const BINDERS: [&str; 10] = ["x", "y", "f", "g", "c", "d", "k", "x′", "v", "succ"];

#[derive(Clone, PartialEq)]
enum Type {
    Integer,
    Function(Rc<(Type, Type)>),
}

fn arrow(from: &Type, to: &Type) -> Type {
    Type::Function(Rc::new((from.clone(), to.clone())))
}

fn apply(operator: Tree, operand: Tree) -> Tree {
    Tree::node(Form::APPLY, [operator, operand])
}

fn lambda(x: Name, body: Tree) -> Tree {
    Tree::node(Form::LAMBDA, [Tree::name(x), body])
}

pub struct TypedPrograms {
    binders: Vec<Name>,
    has_succ: bool,
    has_j: bool,
}

impl TypedPrograms {
    /// There are none unless the language has literals, λ and application.
    pub fn new(language: &Language) -> Option<Self> {
        let is_free = |name: &Name| language.allows_name(*name);
        let binders: Vec<Name> = BINDERS.into_iter().map(Name::new).filter(is_free).collect();
        let x = *binders.first()?;
        language.accepts(&apply(lambda(x, Tree::name(x)), Tree::integer(0))).then(|| Self {
            binders,
            has_succ: language.predefined.contains(&Name::SUCC),
            has_j: language.accepts(&Tree::constant(Form::J)),
        })
    }

    /// A closed program of roughly `size` nodes.
    pub fn generate(&self, random: &mut Rng, size: usize) -> Tree {
        let successor = (Name::SUCC, arrow(&Type::Integer, &Type::Integer));
        let scope = self.has_succ.then_some(successor).into_iter().collect();
        let is_careless = random.u8(..8) == 0;
        let mut builder = Builder { programs: self, random, scope, is_careless };
        let goal = if builder.random.u8(..8) == 0 { builder.any_type(2) } else { Type::Integer };
        builder.term(&goal, &goal, size)
    }
}

struct Builder<'a> {
    programs: &'a TypedPrograms,
    random: &'a mut Rng,
    scope: Vec<(Name, Type)>,
    /// Whether a leaf sometimes has the wrong type, so that stuck programs are tested too.
    is_careless: bool,
}

impl Builder<'_> {
    fn any_type(&mut self, depth: u8) -> Type {
        if depth == 0 || self.random.bool() {
            return Type::Integer;
        }
        arrow(&self.any_type(depth - 1), &self.any_type(depth - 1))
    }

    /// A variable that is not shadowed, and whose type passes `fits`.
    fn variable(&mut self, fits: impl Fn(&Type) -> bool) -> Option<(Tree, Type)> {
        let visible = self.scope.iter().enumerate().filter(|(at, (name, of))| {
            fits(of) && self.scope[at + 1..].iter().all(|(later, _)| later != name)
        });
        let (_, (name, of)) = self.random.choice(visible.collect::<Vec<_>>())?;
        Some((Tree::name(*name), of.clone()))
    }

    fn function(&mut self, from: &Type, to: &Type, size: usize) -> Tree {
        let x = self.programs.binders[self.random.usize(..self.programs.binders.len())];
        self.scope.push((x, from.clone()));
        let body = self.term(to, to, size.saturating_sub(1));
        self.scope.pop();
        lambda(x, body)
    }

    /// A term of type `goal`, in a call that returns a `result`.
    fn term(&mut self, goal: &Type, result: &Type, size: usize) -> Tree {
        if size <= 2 {
            return self.leaf(goal, result);
        }
        let left = self.random.usize(1..size - 1);
        let (right, middle) = (size - 1 - left, self.any_type(2));
        match (self.random.u8(..12), goal) {
            // A program closure, which may outlive its call.
            (0..=2, Type::Function(parts)) if self.programs.has_j => apply(
                Tree::constant(Form::J),
                self.term(&arrow(&parts.0, result), result, size - 2),
            ),
            (3..=7, Type::Function(parts)) => self.function(&parts.0, &parts.1, size),
            // A call of a variable.
            (0..=4, _) => {
                match self.variable(|of| matches!(of, Type::Function(parts) if parts.1 == *goal)) {
                    Some((f, Type::Function(parts))) => {
                        apply(f, self.term(&parts.0, result, size - 2))
                    }
                    _ => self.term(goal, result, size - 1),
                }
            }
            // A `let`.
            (5..=8, _) => {
                apply(self.function(&middle, goal, left), self.term(&middle, result, right))
            }
            // A call that returns a program closure, and so returns again.
            (10, _) if self.programs.has_j => {
                let returned = arrow(&middle, goal);
                let closure = apply(
                    Tree::constant(Form::J),
                    self.term(&arrow(&middle, &returned), &returned, left),
                );
                let call = apply(lambda(Name::new("u"), closure), Tree::integer(0));
                apply(call, self.term(&middle, result, right))
            }
            // A function, twice.
            (9, _) => {
                let (f, x) = (self.programs.binders[0], Name::new("n"));
                let twice =
                    lambda(f, lambda(x, apply(Tree::name(f), apply(Tree::name(f), Tree::name(x)))));
                apply(
                    apply(twice, self.term(&arrow(goal, goal), result, left)),
                    self.term(goal, result, right),
                )
            }
            _ => apply(
                self.term(&arrow(&middle, goal), result, left),
                self.term(&middle, result, right),
            ),
        }
    }

    fn leaf(&mut self, goal: &Type, result: &Type) -> Tree {
        let is_wrong = self.is_careless && self.random.u8(..8) == 0;
        let variable =
            self.variable(|of| is_wrong || of == goal).filter(|_| self.random.u8(..5) > 0);
        let Type::Function(parts) = goal else {
            return variable.map_or_else(|| Tree::integer(self.random.i64(0..10)), |(x, _)| x);
        };
        match (variable, &**parts) {
            (Some((x, _)), _) => x,
            (None, (Type::Function(given), Type::Function(made)))
                if self.programs.has_j && given.1 == *result && given.0 == made.0 =>
            {
                Tree::constant(Form::J)
            }
            (None, (from, to)) => {
                let function = self.function(from, to, 1);
                let jumps = self.programs.has_j && to == result && self.random.bool();
                if jumps { apply(Tree::constant(Form::J), function) } else { function }
            }
        }
    }
}
