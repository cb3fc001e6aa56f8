//! Random operators and constructors, with their frames and rules.

use super::form::{Form, Part, Shape};
use super::right_sides::Stock;
use super::{Builder, Style};

/// Pairs of conditions on the integer `N`. The last pair overlaps, first at 47.
const SPLITS: [[&str; 2]; 5] = [
    ["N < 2", "N ≥ 2"],
    ["N > 1", "N = 0"],
    ["{N % 2} = 0", "{N % 2} ≠ 0"],
    ["{6 / N} > 2", "N > 2"],
    ["{N % 7} = 5, {N % 11} = 3", "{N % 13} = 8"],
];

impl Builder {
    /// A new form with one to three of these parts, and perhaps a binder and its body.
    pub(super) fn form(&mut self, choices: &[Part], binder_percent: u8) -> Form {
        let mut parts: Vec<_> =
            (0..self.pick(&[1, 1, 2, 2, 3])).map(|_| self.pick(choices)).collect();
        if self.chance(binder_percent) {
            let at = self.random.usize(..=parts.len());
            parts.splice(at..at, [Part::Binder, Part::Body]);
        }
        let is_infix = parts.len() == 2 && self.random.bool();
        let (shape, keyword) = match self.symbols.pop_if(|_| is_infix) {
            Some(symbol) => (Shape::Infix, symbol),
            None => (self.pick(&[Shape::Call, Shape::Prefix]), self.keywords.remove(0)),
        };
        Form { shape, ..Form::call(keyword, &parts) }
    }

    /// Adds a form to the terms and the closures, with a frame for each strict part. It gives the
    /// form that the closure has, and the children that it has as a redex.
    pub(super) fn declare(&mut self, form: &Form) -> (Form, Vec<String>) {
        self.file.terms.push(form.production());
        self.forms.push(form.clone());
        let (running, mut children) = match self.style {
            Style::Environment => self.propagate(form),
            _ => (form.clone(), form.variables("c")),
        };
        self.file.closures.push(running.write(&children));
        let mut strict = positions(&running, Part::Strict);
        self.random.shuffle(&mut strict);
        for at in strict {
            children[at] = "□".to_owned();
            self.file.frames.push(running.write(&children));
            children[at] = format!("v{at}");
        }
        if running.has_only(&[Part::Strict, Part::Lazy]) {
            self.operators.push(running.clone());
        }
        (running, children)
    }

    /// Pushes a substitution into the parts. A binder and its body become one part, a λ, so a form
    /// that has them becomes another form.
    fn propagate(&mut self, form: &Form) -> (Form, Vec<String>) {
        let mut running = form.clone();
        running.parts.retain(|part| *part != Part::Binder);
        if running.parts != form.parts {
            running.keyword += "ing";
        }
        let (mut closed, mut children) = (Vec::new(), running.variables("c"));
        for (at, (part, variable)) in form.parts.iter().zip(form.variables("t")).enumerate() {
            match part {
                Part::Binder => {}
                Part::Strict | Part::Lazy => closed.push(format!("{variable}[s]")),
                Part::Body => {
                    let binder = at - 1;
                    children[binder] = format!("(λx{binder}. t{binder})[s{binder}]");
                    closed.push(format!("(λx{binder}. {variable})[s]"));
                }
                _ => closed.push(variable),
            }
        }
        self.rule_or_equation(&format!("({})[s]", form.pattern("t")), &running.write(&closed));
        (running, children)
    }

    pub(super) fn constructor(&mut self) {
        let form = self.form(&[Part::Strict, Part::Strict, Part::Lazy], 0);
        let (form, children) = self.declare(&form);
        self.file.values.push(form.write(&children));
        self.constructors.push(form);
    }

    pub(super) fn operator(&mut self) {
        let mut form = self.form(&[Part::Strict, Part::Strict, Part::Lazy], 30);
        let constructor =
            self.random.choice(&self.constructors).cloned().filter(|_| self.chance(60));
        form.operand = constructor.as_ref().map(|constructor| constructor.keyword.clone());
        // Its own rules do not build it, so that its equation ends.
        let earlier = self.operators.len();
        let (form, children) = self.declare(&form);
        let itself = self.operators.split_off(earlier);
        let is_partial = self.special_cases(&form, &children, constructor);
        let (left, right) = (form.write(&children), self.right_side(&form, &children));
        if !is_partial {
            self.rule_or_equation(&left, &right);
        } else if self.chance(60) {
            self.file.rules.push(format!("{left} → {right} {{otherwise}}"));
        } else {
            self.redexes.push(left);
        }
        self.operators.extend(itself);
    }

    /// Perhaps adds rules for some values of the strict parts, and says whether it did.
    fn special_cases(&mut self, form: &Form, children: &[String], operand: Option<Form>) -> bool {
        let strict = positions(form, Part::Strict);
        let Some(&first) = strict.first() else { return false };
        let integer = format!("n{first}");
        let case = |builder: &mut Self, at: usize, child: String, condition: &str| {
            let mut children = children.to_vec();
            children[at] = child;
            let (left, right) = (form.write(&children), builder.right_side(form, &children));
            builder.file.rules.push(format!("{left} → {right}{condition}"));
        };
        match (operand, self.random.u8(..8), strict.get(1)) {
            (Some(operand), ..) => case(self, first, fields(&operand), ""),
            (_, 0..3, Some(&second)) => {
                self.observes_names |= self.style == Style::Environment;
                case(self, second, format!("v{first}"), "");
            }
            (_, 3, Some(second)) => {
                self.observes_names |= self.style == Style::Environment;
                case(self, first, format!("v{first}"), &format!(" where v{first} ≠ v{second}"));
            }
            (_, 0 | 4, _) => return false,
            (_, 1, _) => case(self, first, "0".to_owned(), ""),
            _ => {
                for condition in self.pick(&SPLITS) {
                    let condition = format!(" where {}", condition.replace('N', &integer));
                    case(self, first, integer.clone(), &condition);
                }
            }
        }
        true
    }

    fn right_side(&mut self, form: &Form, children: &[String]) -> String {
        let mut stock = Stock::of(&children.join(" "));
        for at in positions(form, Part::Body) {
            stock.add_body(self.style, at);
        }
        self.closure(&stock, 2)
    }

    /// The function `measure`, from values to integers, which may be partial.
    pub(super) fn measure(&mut self) {
        let mut entries = vec!["measure(v) : n".to_owned(), "measure(n) = n where n < 40".into()];
        for constructor in &self.constructors {
            let strict = positions(constructor, Part::Strict);
            let right = strict
                .first()
                .map_or("3".to_owned(), |at| format!("{{n + 1}} where measure(v1{at}) = n"));
            entries.push(format!("measure({}) = {right}", fields(constructor)));
        }
        if self.chance(70) {
            entries.push("measure(v) = 1".into());
        }
        self.file.functions.extend(entries);
    }

    /// One last rule for whatever else looks like a redex.
    pub(super) fn catch_all(&mut self) {
        self.file.declarations.push(format!("r ::= {}", self.redexes.join(" | ")));
        self.file.values.push(r#""wrong""#.into());
        if self.style == Style::OneSort {
            self.file.terms.push(r#""wrong""#.into());
        }
        let rule = self.pick(&["r → wrong", "r → 0", "r, C → wrong, □"]);
        self.file.rules.push(format!("{rule} {{otherwise}}"));
    }
}

fn positions(form: &Form, part: Part) -> Vec<usize> {
    (0..form.parts.len()).filter(|at| form.parts[*at] == part).collect()
}

/// The pattern for a constructor's values. Its variables are numbered from 10.
fn fields(constructor: &Form) -> String {
    let field = |(at, part): (usize, &Part)| match part {
        Part::Strict => format!("v1{at}"),
        _ => format!("c1{at}"),
    };
    constructor.write(&constructor.parts.iter().enumerate().map(field).collect::<Vec<_>>())
}
