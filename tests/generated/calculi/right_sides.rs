//! Random right sides, which stay in the grammar.

use super::form::{Part, group};
use super::{Builder, Style};

/// What a right side can be built from.
#[derive(Default)]
pub struct Stock {
    integers: Vec<String>,
    values: Vec<String>,
    closures: Vec<String>,
    /// Each body under a binder, as a closure with `?` for what the variable stands for.
    bodies: Vec<String>,
}

impl Stock {
    /// The variables of a left side that are integers, values or closures.
    pub fn of(left: &str) -> Self {
        let variables = |letter: char| {
            let is_variable = |word: &&str| {
                let number = word.strip_prefix(letter);
                number.is_some_and(|number| number.chars().all(|digit| digit.is_ascii_digit()))
            };
            let words = left.split(|letter: char| !letter.is_alphanumeric());
            words.filter(is_variable).map(str::to_owned).collect()
        };
        let [integers, values, closures] = ['n', 'v', 'c'].map(variables);
        Self { integers, values, closures, bodies: Vec::new() }
    }

    /// Makes the part at this position usable only with something for its variable.
    pub fn add_body(&mut self, style: Style, at: usize) {
        self.closures.retain(|closure| *closure != format!("c{at}"));
        self.bodies.push(match style {
            Style::Environment => format!("t{at}[(x{at}, ?) · s{at}]"),
            _ => format!("c{at}{{x{} ↦ ?}}", at - 1),
        });
    }
}

impl Builder {
    pub(super) fn closure(&mut self, stock: &Stock, depth: usize) -> String {
        match self.random.u8(..10) {
            0..5 if depth > 0 && !stock.bodies.is_empty() => {
                let argument = if self.is_by_name {
                    self.closure(stock, depth - 1)
                } else {
                    self.value(stock, depth - 1)
                };
                self.pick(&stock.bodies).replace('?', &argument)
            }
            0..3 if depth > 0 && !self.operators.is_empty() => {
                let form = super::pick(&mut self.random, &self.operators);
                let children = form.parts.iter().map(|_| self.closure(stock, depth - 1));
                form.write(&children.collect::<Vec<_>>())
            }
            3 if depth > 0 => {
                let [function, argument] = [0, depth - 1].map(|depth| self.closure(stock, depth));
                format!("{} {}", group(&function), group(&argument))
            }
            0..8 if !stock.closures.is_empty() => self.pick(&stock.closures),
            _ => self.value(stock, depth),
        }
    }

    pub(super) fn value(&mut self, stock: &Stock, depth: usize) -> String {
        match self.random.u8(..10) {
            0..2 if depth > 0 && !self.constructors.is_empty() => {
                let form = super::pick(&mut self.random, &self.constructors);
                let children = form.parts.iter().map(|part| match part {
                    Part::Strict => self.value(stock, depth - 1),
                    _ => self.closure(stock, depth - 1),
                });
                form.write(&children.collect::<Vec<_>>())
            }
            0..6 if !stock.integers.is_empty() => {
                let (integer, operator) =
                    (self.pick(&stock.integers), self.pick(&['+', '-', '*', '/']));
                format!("{{{integer} {operator} {}}}", self.random.u8(1..4))
            }
            2 if !stock.values.is_empty() => format!("measure({})", self.pick(&stock.values)),
            0..9 if !stock.values.is_empty() => self.pick(&stock.values),
            _ => self.random.u8(..4).to_string(),
        }
    }
}
