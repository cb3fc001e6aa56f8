//! Coq identifiers for what a rule file names. Each kind has a prefix, so none meets a word of Coq.

use crate::prove::Simulation;
use crate::prove::measure::Shape;
use crate::rules::{Definition, Rule};
use crate::syntax::{Form, Pattern, Sort, Variable};

/// What some common forms are called.
const FORMS: [(Form, &str); 15] = [
    (Form::APPLY, "app"),
    (Form::LAMBDA, "lam"),
    (Form::INDEX, "closure"),
    (Form::ANGLES, "angles"),
    (Form::CORNERS, "corners"),
    (Form::COMPOSE, "compose"),
    (Form::PAIR, "pair"),
    (Form::CONS, "cons"),
    (Form::EMPTY, "empty"),
    (Form::HOLE, "hole"),
    (Form::BULLET, "bullet"),
    (Form::ADD, "plus"),
    (Form::SUBTRACT, "minus"),
    (Form::MULTIPLY, "times"),
    (Form::DIVIDE, "over"),
];

/// A constructor of terms. A frame has its own, with the position of its hole.
pub struct Constructor {
    pub key: (Form, Option<usize>),
    pub name: String,
    pub arity: usize,
    pub written: String,
}

#[derive(Default)]
pub struct Names {
    taken: Vec<String>,
    pub constructors: Vec<Constructor>,
    pub sorts: Vec<String>,
    pub configurations: Vec<String>,
    pub clauses: Vec<String>,
    pub moves: Vec<String>,
    /// Without the prefix of a side.
    functions: Vec<(Form, String)>,
    frames: Vec<(Form, Option<usize>)>,
}

fn is_plain(character: char) -> bool {
    character.is_ascii_alphanumeric() || (('α'..='ω').contains(&character) && character != 'λ')
}

fn plain(text: &str) -> String {
    text.replace('′', "'")
        .chars()
        .filter(|one| is_plain(*one) || *one == '\'' || *one == '_')
        .collect()
}

/// Text that cannot end a comment, or open a string in one.
pub fn comment(text: &str) -> String {
    text.replace("(*", "( *").replace("*)", "* )").replace('"', "'")
}

pub fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// A letter with digits and primes stays as it is. Any other name is spelt out.
pub fn variable(Variable { name, sort }: Variable) -> String {
    let text = name.to_string().replace('′', "'");
    let mut characters = text.chars();
    let is_letter =
        characters.next().is_some_and(|first| is_plain(first) && !first.is_ascii_digit())
            && characters.all(|next| next.is_ascii_digit() || next == '\'');
    match text.as_str() {
        "S" | "O" | "I" | "Z" | "Z0" | "N0" => format!("{text}_"),
        _ if is_letter => text,
        _ => {
            let spelt = text.chars().map(|one| {
                if is_plain(one) { one.to_string() } else { format!("_{:x}", u32::from(one)) }
            });
            format!("x{}_{}", sort.0, spelt.collect::<String>())
        }
    }
}

impl Names {
    pub fn new(proof: &Simulation, shapes: &[Shape]) -> Self {
        let (calculus, machine) = (&proof.joint.first, &proof.joint.second);
        let frames = shapes
            .iter()
            .filter(|shape| shape.pattern.children().get(1) == Some(&shape.frame.closure));
        let frames =
            frames.filter_map(|shape| Some((shape.frame.closure.form()?, Some(shape.frame.hole))));
        let mut names = Self { frames: frames.collect(), ..Self::default() };
        let grammar = &calculus.grammar;
        for sort in grammar.sorts() {
            let prefix = if sort.index() < proof.joint.own { "is_" } else { "is_machine_" };
            let name = names.unique(prefix, &grammar.name(sort).to_string());
            names.sorts.push(name);
        }
        let empty = Pattern::constant(Form::EMPTY);
        let productions =
            grammar.sorts().flat_map(|sort| grammar.productions(sort)).chain([&empty]);
        let written = proof
            .clauses
            .iter()
            .map(|clause| &clause.written)
            .chain(proof.moves.iter().map(|one| &one.transition.written));
        let functions = || calculus.functions.iter().chain(&machine.functions);
        let rules =
            written.chain(functions().flat_map(|function| &function.cases)).chain(&calculus.starts);
        productions
            .chain(rules.flat_map(Rule::patterns))
            .for_each(|pattern| names.declare(pattern, [calculus, machine]));
        for function in functions() {
            let name = names.unique("", &word(function.form, [calculus, machine]));
            names.functions.push((function.form, name));
        }
        for (number, kind) in (1..).zip(&machine.configurations) {
            let own =
                kind.form().map(|form| word(form, [machine, machine])).filter(|word| word != "op");
            let name = names.unique("at_", &own.unwrap_or_else(|| number.to_string()));
            names.configurations.push(name);
        }
        names.clauses = proof
            .clauses
            .iter()
            .map(|clause| names.unique("rule_", &clause.written.name))
            .collect();
        names.moves = proof
            .moves
            .iter()
            .map(|one| names.unique("by_", &one.transition.written.name))
            .collect();
        names
    }

    fn unique(&mut self, prefix: &str, text: &str) -> String {
        let mut name = format!("{prefix}{}", plain(text));
        while self.taken.contains(&name)
            || ["at_value", "by_cases", "is_sort", "is_var"].contains(&&*name)
        {
            name.push('\'');
        }
        self.taken.push(name.clone());
        name
    }

    /// The key of a node's constructor, and its arguments.
    pub fn split<'p>(
        &self,
        form: Form,
        children: &'p [Pattern],
    ) -> ((Form, Option<usize>), Vec<&'p Pattern>) {
        if let (Form::INDEX, [outer, Pattern::Node(inner, parts)]) = (form, children)
            && let Some(hole) = (0..parts.len()).find(|at| {
                parts[*at].form() == Some(Form::HOLE) && self.frames.contains(&(*inner, Some(*at)))
            })
        {
            let others =
                parts.iter().enumerate().filter(|(at, _)| *at != hole).map(|(_, part)| part);
            return ((*inner, Some(hole)), [outer].into_iter().chain(others).collect());
        }
        ((form, None), children.iter().collect())
    }

    fn declare(&mut self, pattern: &Pattern, files: [&Definition; 2]) {
        let Pattern::Node(form, children) = pattern else {
            return pattern.children().iter().for_each(|part| self.declare(part, files));
        };
        let (key, parts) = self.split(*form, children);
        if self.constructor(key).is_none() {
            let name = match key.1 {
                Some(hole) => self.unique("in_", &format!("{}{}", word(key.0, files), hole + 1)),
                None => self.unique("t_", &word(key.0, files)),
            };
            let file = files[usize::from(files[0].notations.get(key.0).is_none())];
            let written =
                file.notations.get(key.0).filter(|_| key.1.is_none()).map(ToString::to_string);
            let written = comment(&written.unwrap_or_else(|| file.show(pattern)));
            self.constructors.push(Constructor { key, name, arity: parts.len(), written });
        }
        parts.into_iter().for_each(|part| self.declare(part, files));
    }

    pub fn constructor(&self, key: (Form, Option<usize>)) -> Option<&str> {
        self.constructors.iter().find(|one| one.key == key).map(|one| &*one.name)
    }

    pub fn sort(&self, sort: Sort) -> &str {
        &self.sorts[sort.index()]
    }

    pub fn function(&self, form: Form) -> Option<&str> {
        self.functions.iter().find(|(known, _)| *known == form).map(|(_, name)| &**name)
    }
}

/// A word for a form: its first keyword, if it has one.
fn word(form: Form, files: [&Definition; 2]) -> String {
    let known = FORMS.iter().find(|(known, _)| *known == form).map(|(_, word)| (*word).to_owned());
    let items = files
        .iter()
        .filter_map(|file| file.notations.get(form))
        .flat_map(|notation| &notation.items);
    let mut words = items.filter_map(|item| Some(plain(&item.token()?.to_string())));
    known
        .or_else(|| words.find(|word| word.starts_with(is_plain)))
        .unwrap_or_else(|| "op".to_owned())
}
