//! The bytecode of a long run does exactly what the executor does.

mod common;
use rhoj::check::{Generator, Programs};
use rhoj::engine::Catalog;
use rhoj::rules::{Calculus, Definition, End, FileKind, Machine, Stage, derive, read};
use rhoj::syntax::{Scope, Source, Tree};
use std::sync::Arc;

fn machines(definition: &Arc<Definition>) -> Vec<Machine> {
    let derived = |stage| {
        let derivation = derive(definition, stage).unwrap();
        let calculus = Arc::new(Calculus::new(definition).unwrap());
        Machine::derived(&derivation.machine, &derivation, calculus).unwrap()
    };
    match definition.kind {
        FileKind::Machine => vec![Machine::new(definition).unwrap()],
        FileKind::Calculus => [Stage::Refocused, Stage::Pruned].map(derived).into(),
        FileKind::Translation => Vec::new(),
    }
}

/// Runs a program without bytecode, and with it from the start and from later on.
fn compare(machine: &Machine, program: &Tree, fuel: u64) -> Option<End> {
    let run = |warm_up| {
        let (mut running, mut fired) =
            (machine.start(program), vec![0; machine.definition().rules.len()]);
        running.warm_up = warm_up;
        let mut advance =
            |until| running.advance(until, |transition, count| fired[transition] += count);
        let end = advance(fuel / 20).and_then(|()| advance(fuel)).err().map(|end| *end);
        let seen = match end.clone() {
            Some(End::Value(value)) => Ok(value),
            Some(End::Stuck(state)) => Ok(state),
            Some(End::Limit(error)) => Err(error.title().to_owned()),
            Some(End::Fault(fault)) => Err(fault.error().title().to_owned()),
            None | Some(End::Needs(_)) => Ok(Vec::new()),
        };
        (end, (seen, running.steps(), fired))
    };
    let (end, expected) = run(None);
    for warm_up in [0, 7] {
        assert!(
            run(Some(warm_up)).1 == expected,
            "{}: {}",
            machine.definition().name,
            machine.language.show(program)
        );
    }
    end
}

#[test]
fn on_every_machine_of_the_catalog() {
    for name in Catalog::names() {
        let definition = Arc::new(Catalog::definition(name).unwrap());
        for machine in machines(&definition) {
            let small = Programs::new(&machine.language, 4);
            let random = Generator::new(&machine.language, &definition, &[]).unwrap();
            let programs = (0..small.up_to(4)).step_by(5).map(|rank| small.get(rank));
            for program in programs.chain(random.programs(0, 100)) {
                compare(&machine, &program, 400);
            }
        }
    }
}

#[test]
fn through_collections_wide_integers_and_what_it_leaves_to_the_executor() {
    let file = "calculus odd extends rhoj-arith
syntax  t ::= … | same t t | depth | half t
        c ::= … | same c c | half c
contexts  C ::= … | C[same c □] | C[same □ v] | C[half □]
functions
  size(D) : n
  size(•)     = 0
  size(C · D) = {n + 1}  where size(D) = n
  even(n) : n
  even(n) = {n / 2}  where {n % 2} = 0
equations
  (same t0 t1)[s] = same t0[s] t1[s]
  (half t)[s]     = half t[s]
rules
  (Same)    same v v      →  true
  (Differ)  same v0 v1    →  false  where v0 ≠ ⌜D⌝ {otherwise}
  (Depth)   depth[s], D   →  size(D), D
  (Even)    half n        →  even(n)
  (Odd)     half n        →  {n / 0}  where n > 100 {otherwise}
  (Small)   half n        →  0  {otherwise}
";
    let definition = Arc::new(read(Source::new("odd", file).unwrap(), &Catalog).unwrap());
    let cases = [
        (
            "letrec f = λn. if n = 0 then 0 else n * n * n + f (n - 1) in f 20000",
            "40004000100000000",
        ),
        ("letrec f = λn. if n = 0 then depth else f (n - 1) in f 20000", "20001"),
        ("letrec f = λn. if n < 0 - 5000000000 then n else f (n * 2) in f (0 - 1)", "-8589934592"),
        ("if 4294967296 * 2 = 8589934592 then half 8 + half 7 else 0", "4"),
        ("if same (λx. x) (λx. x) then if same 1 succ then 0 else 1 else 2", "1"),
        ("same J 1", "stuck"),
        ("half 101", "0"),
        ("letrec f = λn. f (n * 3) in f 1", "integer overflow"),
    ];
    for machine in machines(&definition) {
        for (text, expected) in cases {
            let program = machine.language.read(&Source::new("test", text).unwrap(), Scope::CLOSED);
            let found = match compare(&machine, &program.unwrap(), 10_000_000).unwrap() {
                End::Value(value) => machine.language.show(&value[0]),
                End::Stuck(_) | End::Needs(_) => "stuck".to_owned(),
                End::Limit(error) => error.title().to_owned(),
                End::Fault(fault) => fault.error().title().to_owned(),
            };
            assert_eq!(found, expected, "{text}");
        }
    }
}
