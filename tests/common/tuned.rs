//! Compares runs with and without bytecode.

use rhoj::check::{Generator, Programs};
use rhoj::rules::{Calculus, Definition, End, FileKind, Machine, Running, Stage, derive};
use rhoj::syntax::Tree;
use std::sync::Arc;

/// The machine that a file is, or those that it gives.
pub fn machines(definition: &Arc<Definition>) -> Vec<Machine> {
    let derived = |stage| {
        let derivation = derive(definition, stage).ok()?;
        let calculus = Arc::new(Calculus::new(definition).unwrap());
        Some(Machine::derived(&derivation.machine, &derivation, calculus).unwrap())
    };
    match definition.kind {
        FileKind::Machine => vec![Machine::new(definition).unwrap()],
        FileKind::Calculus => {
            [Stage::Refocused, Stage::Pruned].into_iter().filter_map(derived).collect()
        }
        FileKind::Translation => Vec::new(),
    }
}

#[derive(PartialEq)]
pub struct Seen {
    /// The value and the final state, or else how the run ended.
    pub end: Result<Vec<Tree>, String>,
    stuck: Vec<Tree>,
    pub steps: u64,
    fired: Vec<u64>,
}

/// Runs in slices of `slice` steps, and calls `between` after each.
pub fn run(
    running: &mut Running,
    (fuel, slice): (u64, u64),
    between: impl Fn(&mut Running),
) -> Seen {
    let (mut fired, mut stuck, mut end) = (Vec::new(), Vec::new(), None);
    while end.is_none() && running.steps() <= fuel {
        let count = |transition: usize, times| {
            fired.resize(fired.len().max(transition + 1), 0);
            fired[transition] += times;
        };
        end = running.advance((running.steps() + slice).min(fuel), count).err();
        between(running);
    }
    while fired.pop_if(|times| *times == 0).is_some() {}
    let end = match end.map(|end| *end) {
        Some(End::Value(value)) => Ok(value),
        Some(End::Stuck(state)) => {
            stuck = state;
            Err("stuck".to_owned())
        }
        Some(End::Limit(error)) => Err(error.title().to_owned()),
        Some(End::Fault(fault)) => Err(fault.error().title().to_owned()),
        None | Some(End::Needs(_)) => Err("no end".to_owned()),
    };
    Seen { end, stuck, steps: running.steps(), fired }
}

/// Runs a program on trees, as bytecode, and changing between the two while cells are dropped. It
/// gives the first run, and the steps of the second that the bytecode took.
pub fn compare(machine: &Machine, program: &Tree, fuel: u64) -> (Seen, u64) {
    let start = |warm_up, is_forgetful| {
        let mut running = machine.start(program);
        (running.warm_up, running.is_forgetful) = (running.warm_up.and(warm_up), is_forgetful);
        running
    };
    let blame = || format!("{}: {}", machine.definition().name, machine.language.show(program));
    let expected = run(&mut start(None, false), (fuel, fuel), |_| {});
    let mut tuned = start(Some(0), false);
    assert!(run(&mut tuned, (fuel, fuel / 3), |_| {}) == expected, "{}", blame());
    let changing = run(&mut start(Some(0), true), (fuel, 2 + fuel / 200), |it| it.leave_bytecode());
    let value = |seen: &Seen| (seen.end.clone().map(|all| all[0].clone()), seen.fired.clone());
    assert!(value(&changing) == value(&expected), "{}", blame());
    (expected, tuned.tuned_steps)
}

/// Compares small and random programs, and gives the part of their steps that the bytecode took. The
/// last step of a run is left out.
pub fn agrees(definition: &Arc<Definition>, count: usize) -> f64 {
    let (mut steps, mut tuned) = (0, 0);
    for machine in machines(definition) {
        let small = Programs::new(&machine.language, 4);
        let random = Generator::new(&machine.language, definition, &[]).unwrap();
        let programs = (0..small.up_to(4)).step_by(5).take(count).map(|rank| small.get(rank));
        for program in programs.chain(random.programs(0, count as _)) {
            let (seen, own) = compare(&machine, &program, 200);
            (steps, tuned) = (steps + seen.steps.saturating_sub(1), tuned + own);
        }
    }
    if steps == 0 { 1.0 } else { tuned as f64 / steps as f64 }
}
