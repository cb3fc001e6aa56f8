//! A calculus that is loaded, and the ways to run it.

use crate::ending::{Ending, Kind};
use crate::membership::Membership;
use rhoj::check::Programs;
use rhoj::engine::{Catalog, Converter, Engine, Outcome, open};
use rhoj::rules::{Calculus, Definition, Machine, Stage, derive, print_machine, read};
use rhoj::syntax::{Diagnostic, Layout, Legible, Scope, Source, Tree};
use std::sync::Arc;

/// A literal run stops after this many steps, or at a state of more than this many nodes.
const STEPS: u64 = 60;
const NODES: usize = 600;

/// A printed machine that takes this many transitions within those steps is in a loop.
const TRANSITIONS: usize = 200_000;

pub struct Subject {
    definition: Arc<Definition>,
    engine: Box<dyn Engine>,
    machines: Vec<Derived>,
}

/// The machine of one stage of `derive`.
struct Derived {
    stage: &'static str,
    machine: Machine,
    /// The same machine, printed and loaded again.
    printed: Box<dyn Engine>,
}

impl Subject {
    /// A calculus that will only run literally.
    pub fn without_machines(text: &str) -> Result<Self, String> {
        let definition = load(text).map_err(|error| format!("it does not load: {error}"))?;
        Ok(Self { machines: Vec::new(), engine: open(&definition).map_err(render)?, definition })
    }

    pub fn load(text: &str) -> Result<Self, String> {
        let mut subject = Self::without_machines(text)?;
        let calculus = Arc::new(Calculus::new(&subject.definition).map_err(render)?);
        for (name, stage) in [("uncompressed", Stage::Refocused), ("compressed", Stage::Pruned)] {
            let Ok(derivation) = derive(&subject.definition, stage) else { continue };
            let printed = print_machine(&subject.definition, stage, Layout::width(100))
                .map_err(|error| format!("the printed {name} machine does not load: {error}"))?;
            let printed = load(&printed.text)?;
            subject.machines.push(Derived {
                stage: name,
                machine: Machine::derived(&derivation.machine, &derivation, calculus.clone())
                    .map_err(render)?,
                printed: open(&printed).map_err(render)?,
            });
        }
        Ok(subject)
    }

    /// Whether `prove` settles it against its printed machine.
    pub fn is_proved(&self) -> bool {
        let printed = self.machines.last().and_then(|machine| machine.printed.definition());
        printed.is_some_and(|machine| rhoj::prove::prove(&self.definition, machine).is_ok())
    }

    pub fn has_machine(&self) -> bool {
        !self.machines.is_empty()
    }

    /// About `count` of the programs up to this size, evenly spread.
    pub fn small_programs(&self, size: usize, count: usize) -> Vec<String> {
        let language = &self.engine.about().language;
        let programs = Programs::new(language, size);
        let total = programs.up_to(size);
        let ranks = (0..total).step_by(total as usize / count + 1);
        ranks.map(|rank| language.show(&programs.get(rank))).collect()
    }

    /// The literal run, or else what is wrong with the program or with one of its states.
    pub fn literal(&self, program: &str) -> Result<Ending, String> {
        let mut stepper = self.engine.stepper(&parse(&*self.engine, program)?).unwrap();
        let mut membership = Membership::new(&self.definition.grammar);
        let mut steps = 0;
        let outcome = loop {
            let state = stepper.state(&mut Converter::default()).parts;
            let is_large = state.iter().any(|(_, tree)| exceeds(tree, &mut { NODES }));
            if steps == STEPS || (steps > 0 && is_large) {
                break Outcome::Fuel;
            }
            for (sort, tree) in &state {
                membership.check(sort, tree).map_err(|(fault, tree)| {
                    format!("{fault}\n`{}`, after {steps} steps", self.definition.brief(&tree))
                })?;
            }
            match stepper.step() {
                Ok(_) => steps += 1,
                Err(outcome) => break outcome,
            }
        };
        Ok(Ending::new(&self.definition, outcome, steps, STEPS))
    }

    /// Every other way to run a program, by name, each as far as the literal run went.
    pub fn others(&self, text: &str, literal: &Ending) -> Result<Vec<(String, Ending)>, String> {
        // With two steps to spare, a run that goes on too long shows it.
        let fuel = literal.steps + if literal.kind == Kind::Unfinished { 0 } else { 2 };
        let ending = |outcome, steps| Ending::new(&self.definition, outcome, steps, fuel);
        let program = parse(&*self.engine, text)?;
        let mut run = self.engine.run(&program);
        let outcome = run.advance(fuel - 1, &mut vec![0; self.engine.about().rules.len()]);
        let mut endings = vec![("eval".to_owned(), ending(outcome, run.steps()))];
        for Derived { stage, machine, printed } in &self.machines {
            let mut running = machine.start(&program);
            running.warm_up = Some(0);
            let end = running.advance(fuel - 1, |_, _| {}).err();
            let outcome = end.map_or(Outcome::Fuel, |end| (*end).into());
            endings.push((format!("the {stage} bytecode"), ending(outcome, running.steps())));
            let mut running = machine.start(&program);
            (running.warm_up, running.is_forgetful) = (Some(0), true);
            let end = (0..fuel).find_map(|until| {
                running.leave_bytecode();
                running.advance(until, |_, _| {}).err()
            });
            let outcome = end.map_or(Outcome::Fuel, |end| (*end).into());
            let way = format!("the {stage} bytecode, left and swept after each step");
            endings.push((way, ending(outcome, running.steps())));
            let way = format!("the printed {stage} machine");
            let ending = self.run_printed(&**printed, text, fuel);
            endings.push((way.clone(), ending.map_err(|error| format!("{way} fails: {error}"))?));
        }
        Ok(endings)
    }

    /// Its steps are the transitions that are named after a rule.
    fn run_printed(&self, machine: &dyn Engine, text: &str, fuel: u64) -> Result<Ending, String> {
        let mut stepper = machine.stepper(&parse(machine, text)?).unwrap();
        let ending =
            |outcome, steps| Ending::new(machine.definition().unwrap(), outcome, steps, fuel);
        let mut steps = 0;
        for _ in 0..TRANSITIONS {
            let name = match stepper.step() {
                Ok(transition) => machine.about().rules[transition].name.trim_end_matches('′'),
                Err(outcome) => return Ok(ending(outcome, steps)),
            };
            steps += u64::from(self.definition.rules.iter().any(|rule| rule.name == name));
            if steps == fuel {
                return Ok(ending(Outcome::Fuel, steps));
            }
        }
        Err("it contracts nothing more, and does not end".to_owned())
    }

    /// If a value is a program, checks that it is printed as one.
    pub fn read_back(&self, value: &Tree) -> Result<(), String> {
        let language = &self.engine.about().language;
        if !language.accepts(value) {
            return Ok(());
        }
        let mut legible = value.clone();
        Legible::default().apply(&mut [&mut legible], &self.definition.notations);
        let text = language.show(&legible);
        let again = parse(&*self.engine, &text)
            .map_err(|error| format!("a printed value does not read: {error}"))?;
        let is_same = language.binding().equal(&language.import(&again), &legible);
        if is_same { Ok(()) } else { Err(format!("a printed value reads as another: `{text}`")) }
    }
}

fn render(error: Diagnostic) -> String {
    error.render(false)
}

fn load(text: &str) -> Result<Arc<Definition>, String> {
    let definition = Source::new("generated", text).and_then(|source| read(source, &Catalog));
    definition.map(Arc::new).map_err(render)
}

fn parse(engine: &dyn Engine, program: &str) -> Result<Tree, String> {
    let source = Source::new("program", program).map_err(render)?;
    engine.about().language.read(&source, Scope::CLOSED).map_err(render)
}

/// Whether a tree has more nodes than `budget`, which it uses up.
fn exceeds(tree: &Tree, budget: &mut usize) -> bool {
    *budget = budget.saturating_sub(1);
    *budget == 0 || tree.parts().any(|part| exceeds(part, budget))
}
