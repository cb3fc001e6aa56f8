//! One run of a machine: on trees while it is short, and as bytecode after that.

use super::bytecode::{Interpreter, assemble};
use super::{Chooser, End, Executor, Machine, Spender, Stop};
use crate::syntax::Tree;

/// A run changes to bytecode after this many transitions. For a shorter one that would not pay.
const WARM_UP: u64 = 4_000;
/// A run that has left the bytecode warms up once more for each so many nodes that it took along.
/// So all its changes together cost a fraction of its transitions.
const NODES_PER_WARM_UP: u64 = 400;

/// A transition that can be taken, what it gives, and the next fresh number after it.
type Way = (usize, Vec<Tree>, u32);

pub struct Running<'a> {
    machine: &'a Machine,
    pub(super) executor: Executor<'a>,
    /// The kind of configuration. Without one, the registers hold the result and the final state.
    pub(super) mode: Option<usize>,
    /// The end of a program that could not start.
    pub(super) end: Option<End>,
    steps: u64,
    /// How many transitions it takes on trees before it changes to bytecode, if it ever does.
    pub warm_up: Option<u64>,
    /// The transitions since it started or left the bytecode, and the warm-ups that those must fill.
    on_trees: u64,
    warm_ups: u64,
    /// The step at which it last left. It takes one on trees, or a search without end would go unseen.
    left_at: Option<u64>,
    /// What holds the configuration while it runs as bytecode.
    interpreter: Option<Interpreter<'a>>,
    /// How many of its steps were taken so.
    pub tuned_steps: u64,
    /// Whether the unreachable cells of a store may be dropped.
    pub is_forgetful: bool,
    pub chooser: Chooser,
    /// How many transitions the last one was picked from.
    pub choices: usize,
}

impl<'a> Running<'a> {
    pub(super) fn new(
        machine: &'a Machine,
        executor: Executor<'a>,
        mode: Option<usize>,
        end: Option<End>,
    ) -> Self {
        let warm_up =
            (!executor.is_partial && !machine.definition().is_nondeterministic).then_some(WARM_UP);
        Self {
            machine,
            executor,
            mode,
            end,
            steps: 0,
            warm_up,
            on_trees: 0,
            warm_ups: 1,
            left_at: None,
            tuned_steps: 0,
            interpreter: None,
            is_forgetful: false,
            chooser: Chooser::First,
            choices: 1,
        }
    }

    pub fn mode(&self) -> Option<usize> {
        self.mode
    }

    pub fn components(&self) -> &[Tree] {
        &self.executor.stack
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Goes on to the end, or until more than `until` steps are taken. `fire` is told how often a
    /// transition was taken. A run uses either this or [`Self::step`].
    pub fn advance(
        &mut self,
        until: u64,
        mut fire: impl FnMut(usize, u64),
    ) -> Result<(), Box<End>> {
        while self.steps <= until {
            if self.interpreter.is_none()
                && self.warm_up.is_some_and(|length| self.on_trees >= length * self.warm_ups)
                && self.left_at != Some(self.steps)
            {
                self.enter_bytecode();
            }
            let Some(interpreter) = &mut self.interpreter else {
                fire(self.step()?, 1);
                self.on_trees += 1;
                continue;
            };
            let has_left = interpreter.run((until - self.steps).saturating_add(1)).is_none();
            let steps = interpreter.steps();
            for (transition, count) in interpreter.fired.iter_mut().enumerate() {
                fire(transition, std::mem::take(count));
            }
            (self.steps, self.tuned_steps) = (self.steps + steps, self.tuned_steps + steps);
            self.executor.skip_steps(steps);
            if has_left {
                self.leave_bytecode();
            }
        }
        Ok(())
    }

    fn enter_bytecode(&mut self) {
        let Machine { code, modes, targets, bytecode, .. } = self.machine;
        let bytecode = bytecode.get_or_init(|| assemble(code, modes, targets));
        self.interpreter = bytecode.as_ref().zip(self.mode).and_then(|(bytecode, mode)| {
            let configuration = (mode, &self.executor.stack[..], self.executor.fresh);
            Interpreter::new((bytecode, code), configuration, self.is_forgetful)
        });
        match self.interpreter {
            Some(_) => self.executor.stack.clear(),
            None => self.warm_up = None,
        }
    }

    /// Goes on with trees, for a while.
    pub fn leave_bytecode(&mut self) {
        let Some(interpreter) = self.interpreter.take() else { return };
        (self.mode, self.executor.fresh) = (Some(interpreter.mode), interpreter.fresh);
        let nodes;
        (self.executor.stack, nodes) = interpreter.into_components();
        (self.on_trees, self.left_at) = (0, Some(self.steps));
        self.warm_ups = 1 + nodes as u64 / NODES_PER_WARM_UP;
    }

    /// Takes one transition, and gives its position.
    #[inline]
    pub fn step(&mut self) -> Result<usize, Box<End>> {
        let Some(mode) = self.mode else { return Err(self.finish(None)) };
        let fired = match self.machine.definition().is_nondeterministic {
            true => Ok(Some(self.pick()?)),
            false => self.executor.fire(&self.machine.modes[mode]),
        };
        match fired {
            Ok(Some(transition)) => {
                let is_step;
                (self.mode, is_step) = self.machine.targets[transition];
                if is_step {
                    self.steps += 1;
                    self.executor.next_step();
                } else if let Err(stop) = self.executor.spend(Spender::Transition(transition)) {
                    return Err(self.finish(Some(stop)));
                }
                Ok(transition)
            }
            result => Err(self.finish(result.err())),
        }
    }

    /// Each transition that applies, with its components and the count of fresh names after it.
    pub(super) fn ways(&mut self) -> Result<Vec<Way>, Box<End>> {
        let Some(mode) = self.mode else { return Err(self.finish(None)) };
        match self.executor.applicable(&self.machine.modes[mode]) {
            Ok(all) if !all.is_empty() => Ok(all),
            result => Err(self.finish(result.err())),
        }
    }

    #[cold]
    fn pick(&mut self) -> Result<usize, Box<End>> {
        let mut all = self.ways()?;
        self.choices = all.len();
        let (transition, components, fresh) = all.swap_remove(self.chooser.pick(all.len())?);
        (self.executor.stack, self.executor.fresh) = (components, fresh);
        Ok(transition)
    }

    #[cold]
    fn finish(&mut self, stop: Option<Stop>) -> Box<End> {
        let (executor, machine) = (&mut self.executor, self.machine);
        let definition = machine.definition();
        let Some(mode) = self.mode else {
            return Box::new(self.end.clone().unwrap_or_else(|| {
                End::Value(executor.stack.iter().map(|tree| machine.present(tree)).collect())
            }));
        };
        let form = definition.configurations[mode].form();
        let configuration: Vec<Tree> =
            form.map(|form| Tree::node(form, executor.stack.iter().cloned())).into_iter().collect();
        Box::new(match (stop, &machine.source) {
            (None | Some(Stop::Overlap(_) | Stop::LeavesGrammar(_)), Some(source)) => {
                source.end(mode, executor)
            }
            (Some(stop), _) => executor.end(stop, &definition.rules, &configuration),
            (None, None) => End::Stuck(configuration),
        })
    }
}
