//! Random calculi and their programs, as text. Nothing here uses the library.
//!
//! Another test includes it with `#[path = "generated/calculi/mod.rs"] mod calculi;`. A new feature
//! is a method of [`Builder`] that [`Calculus::new`] calls.

mod effects;
mod file;
mod form;
mod lambda;
mod names;
mod operators;
mod right_sides;
mod sorts;
mod terms;

use fastrand::Rng;
use file::File;
use form::Form;
pub use names::Text;

pub struct Calculus {
    /// The rule file. Its closures are the non-terminal `c`, and its programs are `t`.
    pub text: Text,
    /// Whether a run can depend on the names of bound variables. It can if a rule compares
    /// environments, or if an effect under λ carries a variable out of its scope.
    pub observes_names: bool,
    forms: Vec<Form>,
}

/// How a variable gets its meaning.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// By substitution, with one non-terminal for programs and closures.
    OneSort,
    /// By substitution, in closures that are more than programs.
    Substitution,
    /// From the `s` of a closure `t[s]`.
    Environment,
}

struct Builder {
    random: Rng,
    style: Style,
    is_by_name: bool,
    /// Whether reduction goes under λ.
    is_strong: bool,
    observes_names: bool,
    file: File,
    /// What programs can write so far, sugar included.
    forms: Vec<Form>,
    /// The forms that make a closure of closures.
    operators: Vec<Form>,
    /// The forms that make a value of values.
    constructors: Vec<Form>,
    /// The shapes of redex that a catch-all rule may cover.
    redexes: Vec<String>,
    keywords: Vec<&'static str>,
    symbols: Vec<&'static str>,
}

/// Something that a calculus may have.
type Feature = fn(&mut Builder);

impl Calculus {
    pub fn new(seed: u64) -> Self {
        let mut builder = Builder::new(seed);
        builder.lambda();
        // Each comes with its chance in percent.
        let mut features: Vec<(u8, Feature)> = vec![
            (100, Builder::operator),
            (60, Builder::operator),
            (40, Builder::operator),
            (50, Builder::constructor),
            (20, Builder::constructor),
            (50, Builder::sugar),
            (40, Builder::sugar),
            (40, Builder::abbreviation),
            (15, Builder::labels),
            (12, Builder::types),
            (15, Builder::blocks),
        ];
        if builder.style != Style::OneSort {
            features.push((35, Builder::store));
            features.push((15, Builder::tables));
            features.push((35, Builder::control));
        }
        builder.random.shuffle(&mut features);
        for (percent, feature) in features {
            if builder.chance(percent) {
                feature(&mut builder);
            }
        }
        builder.measure();
        if builder.chance(30) {
            builder.catch_all();
        }
        let text = Text::new(builder.file.write(seed, builder.style));
        Self { text, observes_names: builder.observes_names, forms: builder.forms }
    }

    /// A closed program that is nested at most about `depth` deep.
    pub fn program(&self, random: &mut Rng, depth: usize) -> Text {
        Text::new(terms::program(&self.forms, random, depth))
    }
}

impl Builder {
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let styles = [Style::OneSort, Style::Substitution, Style::Environment];
        let style = styles[pick(&mut random, &[0, 1, 1, 2, 2])];
        Self {
            style,
            is_by_name: random.u8(..3) == 0,
            is_strong: style != Style::Environment && random.u8(..4) == 0,
            observes_names: false,
            random,
            file: File::default(),
            forms: Vec::new(),
            operators: Vec::new(),
            constructors: Vec::new(),
            redexes: Vec::new(),
            keywords: "mix fold turn join scan swap bend knit".split(' ').collect(),
            symbols: vec!["+", "*", "&", "^", "@"],
        }
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        pick(&mut self.random, choices)
    }
}

fn pick<T: Clone>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())].clone()
}
