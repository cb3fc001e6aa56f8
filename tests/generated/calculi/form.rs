//! A form of term: its parts, and how it is written.

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    /// A term that is reduced to a value first.
    Strict,
    Lazy,
    /// A variable, which is in scope in the [`Part::Body`] after it.
    Binder,
    Body,
    Label,
    TypeBinder,
    Type,
    /// A member of the second sort of terms.
    Block,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// `mix(a, b)`
    Call,
    /// `mix a b`
    Prefix,
    /// `a + b`
    Infix,
}

#[derive(Clone)]
pub struct Form {
    pub keyword: String,
    pub shape: Shape,
    pub parts: Vec<Part>,
    /// The keyword of the form whose values it takes apart.
    pub operand: Option<String>,
}

impl Part {
    /// Its non-terminal, where `term` is that of terms.
    fn letter(self, term: &str) -> &str {
        match self {
            Self::Strict | Self::Lazy | Self::Body => term,
            Self::Binder => "x",
            Self::Label => "f",
            Self::TypeBinder => "α",
            Self::Type => "τ",
            Self::Block if term == "t" => "b",
            Self::Block => "d",
        }
    }
}

impl Form {
    pub fn call(keyword: &str, parts: &[Part]) -> Self {
        Self { keyword: keyword.into(), shape: Shape::Call, parts: parts.into(), operand: None }
    }

    pub fn taking(self, operand: &str) -> Self {
        Self { operand: Some(operand.into()), ..self }
    }

    pub fn has_only(&self, allowed: &[Part]) -> bool {
        self.parts.iter().all(|part| allowed.contains(part))
    }

    pub fn write(&self, children: &[String]) -> String {
        let grouped = || children.iter().map(|child| group(child)).collect::<Vec<_>>();
        match self.shape {
            Shape::Call => format!("{}({})", self.keyword, children.join(", ")),
            Shape::Prefix => format!("{} {}", self.keyword, grouped().join(" ")),
            Shape::Infix => grouped().join(&format!(" {} ", self.keyword)),
        }
    }

    /// A variable for each part, numbered by its position.
    pub fn variables(&self, term: &str) -> Vec<String> {
        let parts = self.parts.iter().enumerate();
        parts.map(|(at, part)| format!("{}{at}", part.letter(term))).collect()
    }

    pub fn pattern(&self, term: &str) -> String {
        self.write(&self.variables(term))
    }

    /// Its production among the terms, with its attributes.
    pub fn production(&self) -> String {
        let variables = self.variables("t");
        let binder = self.parts.iter().position(|part| *part == Part::Body).map(|at| at - 1);
        let attribute = match binder {
            Some(at) => format!(" {{binds {} in {}}}", variables[at], variables[at + 1]),
            None if self.shape == Shape::Infix => " {left 6}".to_owned(),
            None => String::new(),
        };
        self.write(&variables) + &attribute
    }
}

/// The text in parentheses, unless it is one word.
pub fn group(text: &str) -> String {
    let is_word = text.chars().all(|letter| letter.is_alphanumeric() || "_□".contains(letter));
    if is_word { text.to_owned() } else { format!("({text})") }
}
