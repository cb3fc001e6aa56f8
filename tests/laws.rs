//! The laws of the calculus, on seeded random terms.

mod common;
use proptest::prelude::*;
use rhoj::check::Generator;
use rhoj::engine::{Builtin, Catalog, Converter, Method, Outcome, evaluate};
use rhoj::reduction::*;
use rhoj::syntax::{Frozen, Language, Tree};
use rhoj::{Name, Term};
use std::sync::{Arc, LazyLock};

fn generated(seed: u64) -> Tree {
    static PROGRAMS: LazyLock<Vec<Frozen>> = LazyLock::new(|| {
        let guide = Arc::new(Catalog::definition("rhoj").unwrap());
        let generator = Generator::new(Language::rhoj(), &guide, &[]).unwrap();
        generator.programs(0, 1500).skip(500).map(|program| Frozen::new(&program)).collect()
    });
    PROGRAMS[seed as usize % PROGRAMS.len()].thaw()
}

fn term_of(program: &Tree) -> Term {
    Language::rhoj().show(program).parse().unwrap()
}

/// Any closed term, with awkward names.
fn any_term() -> impl Strategy<Value = Term> {
    const NAMES: [&str; 7] = ["x", "x′", "Jump", "letter", "α₁", "_", "x01"];
    let name = || proptest::sample::select(&NAMES[..]).prop_map(Name::new);
    let leaf = prop_oneof![
        (0..=i64::MAX).prop_map(Term::Literal),
        name().prop_map(Term::Variable),
        Just(Term::J)
    ];
    let open = leaf.prop_recursive(8, 60, 2, move |term| {
        prop_oneof![
            (name(), term.clone()).prop_map(|(x, t)| Term::Lambda(x, t.into())),
            (term.clone(), term).prop_map(|(t0, t1)| Term::Application(t0.into(), t1.into())),
        ]
    });
    open.prop_map(|body| NAMES.iter().fold(body, |t, x| Term::Lambda(Name::new(x), t.into())))
}

/// The first contractions of a program.
fn contractions(program: &Tree) -> Vec<Contraction> {
    let next = |closure| match decompose(closure) {
        Decomposition::Redex(redex, context, dump) => contract(redex, context, dump).ok(),
        Decomposition::Value(_) => None,
    };
    std::iter::successors(next(term_of(program).into()), |step| next(plugged(step)))
        .take(200)
        .collect()
}

fn plugged(step: &Contraction) -> Closure {
    plug(step.contractum.clone(), step.context.clone(), step.dump.clone())
}

/// A closure with `n[s] = n` and `⟨v⟩ = v` applied everywhere.
fn normal(closure: &Closure) -> Closure {
    match closure {
        Closure::Term(Term::Literal(n), _) => Closure::Integer(*n),
        Closure::Application(parts) => Closure::application(normal(&parts.0), normal(&parts.1)),
        Closure::Delimited(inner) if is_value(&normal(inner)) => normal(inner),
        Closure::Delimited(inner) => Closure::Delimited(normal(inner).into()),
        other => other.clone(),
    }
}

fn is_value(normal: &Closure) -> bool {
    match normal {
        Closure::Term(term, _) => matches!(term, Term::Lambda(..)),
        Closure::Application(_) | Closure::Delimited(_) => false,
        _ => true,
    }
}

/// Every redex in an evaluation position, straight from the grammars of `r` and `C`.
fn redexes(normal: &Closure) -> Vec<Closure> {
    match normal {
        Closure::Application(parts) => {
            let mut found = redexes(&parts.1);
            if is_value(&parts.1) {
                found.extend(redexes(&parts.0));
                found.extend(is_value(&parts.0).then(|| normal.clone()));
            }
            found
        }
        Closure::Delimited(inner) => redexes(inner),
        _ if is_value(normal) => Vec::new(),
        _ => vec![normal.clone()],
    }
}

proptest! {
    #![proptest_config(common::seeded(200))]

    #[test]
    fn parse_after_print_is_the_identity(term in any_term(), width in 1usize..100) {
        prop_assert_eq!(&format!("{term:width$}").parse::<Term>().unwrap(), &term);
        prop_assert_eq!(&term.to_string().parse::<Term>().unwrap(), &term);
    }

    #[test]
    fn no_pair_of_parentheses_can_go(term in any_term()) {
        let text = term.to_string();
        let mut open = Vec::new();
        for (at, character) in text.char_indices() {
            if character == '(' {
                open.push(at);
            } else if character == ')' {
                let start = open.pop().unwrap();
                let without = format!("{}{}{}", &text[..start], &text[start + 1..at], &text[at + 1..]);
                prop_assert_ne!(without.parse::<Term>().ok(), Some(term.clone()), "{}", text);
            }
        }
    }

    #[test]
    fn any_text_gives_a_term_or_a_diagnostic(text in "(\\PC|[λ\\\\.()Jx0 \n#-]|let |in |= ){0,30}") {
        match text.parse::<Term>() {
            Ok(term) => prop_assert_eq!(term.to_string().parse(), Ok(term)),
            Err(error) => prop_assert!(error.to_string().starts_with("error: ")),
        }
    }

    #[test]
    fn decomposition_is_unique_and_plug_undoes_it(seed: u64) {
        for closure in contractions(&generated(seed)).iter().map(plugged) {
            let (found, whole) = match decompose(closure.clone()) {
                Decomposition::Value(value) => (vec![], value.into()),
                Decomposition::Redex(redex, context, dump) => {
                    (vec![redex.clone().into()], plug(redex.into(), context, dump))
                }
            };
            prop_assert_eq!(redexes(&normal(&closure)), found);
            prop_assert_eq!(normal(&whole), normal(&closure));
        }
    }

    #[test]
    fn refocus_is_decompose_after_plug(seed: u64) {
        for step in contractions(&generated(seed)) {
            prop_assert_eq!(decompose(plugged(&step)), refocus(step.contractum, step.context, step.dump));
        }
    }

    #[test]
    fn the_four_engines_agree(seed: u64, fuel in prop_oneof![0u64..40, Just(1000)]) {
        let [reference, others @ ..] = Method::ALL.map(|method| {
            let end = evaluate(&Builtin::new(method), &generated(seed), fuel);
            let focus = match &end.outcome {
                Outcome::Value(at) | Outcome::Stuck(at) => Some(at.focus(&mut Converter::default())),
                _ => None,
            };
            (std::mem::discriminant(&end.outcome), focus, end.steps)
        });
        prop_assert!(others.iter().all(|other| *other == reference));
    }
}

#[test]
fn most_generated_programs_run_long_and_jump() {
    let runs: Vec<_> = (0..200).map(|seed| contractions(&generated(seed))).collect();
    let share =
        |test: &dyn Fn(&[Contraction]) -> bool| runs.iter().filter(|run| test(run)).count() / 2;
    let depth = |dump: &Dump| {
        std::iter::successors(Some(dump), |dump| {
            if let Dump::Call(call) = dump { Some(&call.1) } else { None }
        })
        .count()
    };
    let long = share(&|run| run.len() >= 20);
    let jump = share(&|run| run.iter().any(|step| step.rule == Rule::BetaPC));
    let re_enters = |step: &Contraction| match decompose(plugged(step)) {
        Decomposition::Redex(Redex::Application(Value::ProgramClosure(to, _), _), _, from) => {
            depth(&to) > depth(&from)
        }
        _ => false,
    };
    let re_enter = share(&|run| run.iter().any(re_enters));
    assert!(
        long > 50 && jump > 50 && re_enter > 3,
        "{long}% long, {jump}% jump, {re_enter}% re-enter"
    );
}
