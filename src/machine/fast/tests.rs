use super::Evaluator;
use crate::Term;
use crate::reduction::{
    Closure, ControlContext, Decomposition, Dump, Redex, Rule, Stuck, Value, contract, refocus,
};
use crate::syntax::Name;

type End = (Result<Value, (Redex, Stuck)>, u64);

const TEN: &str = "let ten = λf x. f (f (f (f (f (f (f (f (f (f x))))))))) in";

fn parse(text: &str) -> Term {
    text.parse().unwrap()
}

fn apply(operator: Term, operand: Term) -> Term {
    Term::Application(operator.into(), operand.into())
}

/// How the calculus ends within `fuel` steps, if it does, and how many of them were jumps.
fn by_calculus(program: &Term, fuel: u64) -> Option<(End, u64)> {
    let mut next = refocus(Closure::from(program.clone()), ControlContext::Hole, Dump::Empty);
    let mut jumps = 0;
    for steps in 0..=fuel {
        let (redex, context, dump) = match next {
            Decomposition::Value(value) => return Some(((Ok(value), steps), jumps)),
            Decomposition::Redex(redex, context, dump) => (redex, context, dump),
        };
        match contract(redex.clone(), context, dump) {
            Ok(step) => {
                jumps += u64::from(step.rule == Rule::BetaPC);
                next = refocus(step.contractum, step.context, step.dump);
            }
            Err(why) => return Some(((Err((redex, why)), steps), jumps)),
        }
    }
    None
}

fn at_once(program: &Term) -> End {
    let mut evaluator = Evaluator::new(program);
    let result = evaluator.run(u64::MAX).unwrap();
    (result, evaluator.contractions())
}

/// Pauses and collects after every application, then runs once more past the end.
fn under_pressure(program: &Term) -> End {
    let mut evaluator = Evaluator::new(program);
    while evaluator.run(evaluator.contractions()).is_none() {
        evaluator.focus = evaluator.collect(evaluator.focus);
    }
    evaluator.focus = evaluator.collect(evaluator.focus);
    (evaluator.run(u64::MAX).unwrap(), evaluator.contractions())
}

/// Uses `==`, because a failed `assert_eq!` would print a huge value.
fn assert_agrees(program: &Term, run: fn(&Term) -> End) {
    assert!(run(program) == by_calculus(program, 20_000_000).unwrap().0);
}

/// A term over three names, so that some are shadowed and a few are unbound.
fn random_term(random: &mut fastrand::Rng, depth: u32) -> Term {
    let x = Name::new(["x", "y", "z"][random.usize(..3)]);
    let choice = if depth == 0 { random.u32(..6) } else { random.u32(4..14) };
    let mut part = || random_term(random, depth - 1);
    match choice {
        0 => Term::Literal(1 << 40),
        1 => Term::Variable(Name::SUCC),
        2..=4 => Term::Variable(x),
        5 => Term::J,
        6 | 7 => Term::Lambda(x, part().into()),
        8 | 9 => apply(Term::Lambda(x, part().into()), part()),
        10 => apply(Term::J, part()),
        _ => apply(part(), part()),
    }
}

#[test]
fn random_programs_end_as_in_the_calculus() {
    let mut random = fastrand::Rng::with_seed(1965);
    let (mut jumping, mut unbound) = (0, 0);
    for _ in 0..10_000 {
        let bind = |body: Term, x| apply(Term::Lambda(Name::new(x), body.into()), Term::J);
        let program = bind(bind(random_term(&mut random, 5), "x"), "y");
        let Some((end, jumps)) = by_calculus(&program, 300) else {
            let mut evaluator = Evaluator::new(&program);
            evaluator.run(300);
            assert!(evaluator.contractions() > 300, "{program}");
            continue;
        };
        assert!(at_once(&program) == end && under_pressure(&program) == end, "{program}");
        jumping += u32::from(jumps > 0);
        unbound += u32::from(matches!(end.0, Err((_, Stuck::Unbound(_)))));
    }
    assert!(jumping > 500 && unbound > 500, "{jumping} jump, {unbound} meet an unbound variable");
}

#[test]
fn integers_cross_each_boundary_of_their_representation() {
    let twice = parse("λn. succ (J succ (succ n))");
    for edge in [i64::MIN + 2, -(1 << 29), 0, 1 << 29, 1 << 58, i64::MAX] {
        for n in (-2..=0).map(|offset| Term::Literal(edge + offset)) {
            assert_agrees(&apply(twice.clone(), n.clone()), under_pressure);
            assert_agrees(&apply(n.clone(), n), under_pressure);
        }
    }
    let (overflow, _) = at_once(&parse("succ 9223372036854775807"));
    assert!(matches!(overflow, Err((_, Stuck::Overflow))));
}

#[test]
fn garbage_does_not_pile_up() {
    let program = parse(&format!("{TEN} ten (ten (ten (ten (ten (λn. succ (J succ n)))))) 0"));
    let mut evaluator = Evaluator::new(&program);
    assert_eq!(evaluator.run(u64::MAX), Some(Ok(Value::Integer(100_000))));
    assert!(evaluator.heap.size() < 20_000);
}

#[test]
fn values_a_million_deep_are_read_back() {
    let program = format!("{TEN} ten (ten (ten (ten (ten (ten (λg n. g n)))))) (λn. J) 0");
    assert_agrees(&parse(&program), at_once);
}

#[test]
fn a_value_that_is_exponential_as_a_tree_stays_shared() {
    assert_agrees(&parse(&format!("{TEN} ten (ten (λv. (λa b. J (λc. c)) v v)) 0")), at_once);
}

#[test]
fn a_wide_application_captures_in_linear_time() {
    let program = (0..200_000).fold(Term::Literal(0), |operator, _| apply(operator, Term::J));
    assert_agrees(&program, at_once);
}
