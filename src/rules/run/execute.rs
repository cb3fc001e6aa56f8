//! Running compiled cases.

use super::case::{Case, Expression, Membership};
use super::{Code, End, Spender, Stop, decide::Group};
use crate::limits;
use crate::shared::deep;
use crate::syntax::{Form, Pattern, Sort, Tree};
use rustc_hash::FxHashMap;

/// A run shares its frames after about this many steps, and remembers this many.
const LONG_RUN: u64 = 10_000;
const RECENT_FRAMES: usize = 251;

pub struct Executor<'a> {
    pub code: &'a Code,
    /// The registers of the state, and above them those of each call in progress.
    pub stack: Vec<Tree>,
    /// How many names and locations were made.
    pub fresh: u32,
    /// The last call, look-up or division that had no value.
    pub undefined: Tree,
    /// The limit or the mistake that a judgment in a condition last met.
    pub ended: Option<Box<End>>,
    /// The calls that each step may make, and those that this step has left.
    pub(super) allowance: u64,
    calls: u64,
    pub spender: Spender,
    /// The position of the rule that was last tried.
    pub rule: usize,
    /// Whether the program has unknown parts.
    pub is_partial: bool,
    /// Some frames that were built of late, by a hash of their parts.
    recent_frames: Vec<Tree>,
    pub(super) known_frames: KnownFrames,
    /// How many searches for a derivation it runs inside.
    pub(super) nesting: u32,
}

/// For a sort of contexts and the key of a node: that node, and its frames with what they hold.
type KnownFrames = FxHashMap<(Sort, (Form, u64)), (Tree, Vec<[Tree; 2]>)>;

impl<'a> Executor<'a> {
    pub fn new(code: &'a Code, stack: Vec<Tree>) -> Self {
        let (allowance, calls) = (limits::CALLS, limits::CALLS);
        Self {
            code,
            stack,
            fresh: 0,
            undefined: Tree::HOLE,
            ended: None,
            allowance,
            calls,
            spender: Spender::Start,
            rule: 0,
            is_partial: false,
            recent_frames: Default::default(),
            known_frames: Default::default(),
            nesting: 0,
        }
    }

    /// An executor whose one register holds a program. A larger program may make more calls.
    pub fn for_program(code: &'a Code, program: Tree) -> Self {
        let (mut nodes, mut is_partial) = (0, false);
        for part in program.subtrees().take(limits::SOURCE_BYTES) {
            (nodes, is_partial) = (nodes + 1, is_partial || part.as_unknown().is_some());
        }
        let mut stack = Vec::with_capacity(16);
        stack.push(program);
        let mut executor = Self { is_partial, ..Self::new(code, stack) };
        executor.allowance += nodes * limits::CALLS_PER_NODE;
        executor.next_step();
        executor
    }

    #[inline]
    pub fn next_step(&mut self) {
        self.skip_steps(1);
    }

    #[inline]
    pub fn skip_steps(&mut self, steps: u64) {
        self.allowance += steps * limits::CALLS_PER_NODE;
        self.calls = self.allowance;
    }

    /// Counts a call, an equation or a transition that is not a step.
    #[inline]
    pub fn spend(&mut self, spender: Spender) -> Result<(), Stop> {
        self.spender = spender;
        self.calls = self.calls.checked_sub(1).ok_or(Stop::Calls)?;
        Ok(())
    }

    /// Puts the outputs of the case that applies in place of all registers.
    #[inline]
    pub fn fire(&mut self, group: &Group) -> Result<Option<usize>, Stop> {
        let Some((rule, top)) = self.choose(group)? else { return Ok(None) };
        self.stack.drain(..top);
        Ok(Some(rule))
    }

    /// The rule that applies, its outputs and the count of fresh names after it. Nothing changes.
    pub fn peek(&mut self, group: &Group) -> Result<Option<(usize, Vec<Tree>, u32)>, Stop> {
        let (registers, fresh) = (self.stack.len(), self.fresh);
        let Some((rule, top)) = self.choose(group)? else { return Ok(None) };
        let outputs = self.stack.split_off(top);
        self.stack.truncate(registers);
        Ok(Some((rule, outputs, std::mem::replace(&mut self.fresh, fresh))))
    }

    /// Pushes the outputs of the first case that applies, unless one of its rivals does too. It
    /// gives the rule, and where those outputs start.
    #[inline]
    fn choose(&mut self, group: &Group) -> Result<Option<(usize, usize)>, Stop> {
        let (cases, registers) = (group.candidates(&self.stack)?, self.stack.len());
        for case in cases {
            match self.attempt(case) {
                Ok(top) if case.rivals.is_empty() => return Ok(Some((case.rule, top))),
                Ok(top) => {
                    return self.contest(case, cases, registers).map(|()| Some((case.rule, top)));
                }
                Err(stop) if stop.is_failure() => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(None)
    }

    /// Fails if a rival of the case that applied to the first `registers` applies to them too.
    fn contest(&mut self, chosen: &Case, cases: &[Case], registers: usize) -> Result<(), Stop> {
        let (above, fresh) = (self.stack.split_off(registers), self.fresh);
        for rival in cases.iter().filter(|case| chosen.rivals.contains(&case.rule)) {
            match self.outputs(rival) {
                Ok(_) => {
                    self.rule = chosen.rule;
                    return Err(Stop::Overlap(rival.rule as u16));
                }
                Err(stop) if stop.is_failure() => {}
                Err(stop) => return Err(stop),
            }
        }
        self.stack.extend(above);
        self.fresh = fresh;
        Ok(())
    }

    /// Each way in which a case applies: its rule, its outputs and the count of fresh names after it.
    pub fn all(&mut self, group: &Group) -> Result<Vec<(usize, Vec<Tree>, u32)>, Stop> {
        let (fresh, mut all) = (self.fresh, Vec::new());
        for case in group.candidates(&self.stack)? {
            if case.searches {
                self.rule = case.rule;
                let ways =
                    if self.passes(&case.tests, 0)? { self.ways(case, 0)? } else { Vec::new() };
                for way in ways {
                    all.extend(
                        self.outputs_for(case, 0, way)?
                            .map(|(outputs, fresh)| (case.rule, outputs, fresh)),
                    );
                }
                continue;
            }
            match self.outputs(case) {
                Ok(outputs) => {
                    all.push((case.rule, outputs, std::mem::replace(&mut self.fresh, fresh)))
                }
                Err(stop) if stop.is_failure() => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(all)
    }

    /// The outputs of a case. The registers stay as they are.
    pub fn outputs(&mut self, case: &Case) -> Result<Vec<Tree>, Stop> {
        let registers = self.stack.len();
        let top = self.attempt(case)?;
        let outputs = self.stack.split_off(top);
        self.stack.truncate(registers);
        Ok(outputs)
    }

    /// Pushes the outputs of a case, and says where they start. If it fails, nothing changes.
    #[inline]
    fn attempt(&mut self, case: &Case) -> Result<usize, Stop> {
        let (registers, fresh) = (self.stack.len(), self.fresh);
        self.rule = case.rule;
        let mut run = || {
            self.admit(case, 0)?;
            let top = self.stack.len();
            self.push_all(&case.outputs, 0).map(|()| top)
        };
        run().inspect_err(|_| {
            self.stack.truncate(registers);
            self.fresh = fresh;
        })
    }

    pub(super) fn classify(&self, tree: Tree) -> Tree {
        self.code.definition.grammar.classify(tree)
    }

    #[inline]
    pub(super) fn push_all(&mut self, expressions: &[Expression], base: usize) -> Result<(), Stop> {
        for expression in expressions {
            let tree = self.value(expression, base)?;
            self.stack.push(tree);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn value(&mut self, expression: &Expression, base: usize) -> Result<Tree, Stop> {
        match expression {
            Expression::Get(path) => {
                path.follow(&self.stack[base..]).cloned().ok_or(Stop::Mismatch)
            }
            _ => self.compute(expression, base),
        }
    }

    fn compute(&mut self, expression: &Expression, base: usize) -> Result<Tree, Stop> {
        let top = self.stack.len();
        match expression {
            Expression::Get(_) => self.value(expression, base),
            Expression::Integer(n) => Ok(self.classify(Tree::integer(*n))),
            Expression::Name(name) => Ok(self.classify(Tree::name(*name))),
            Expression::Node(form, Membership(sure, tests), children) => {
                let node = match &children[..] {
                    [] => Tree::constant(*form),
                    [left, right] => {
                        Tree::node(*form, [self.value(left, base)?, self.value(right, base)?])
                    }
                    _ => {
                        self.push_all(children, base)?;
                        Tree::node(*form, self.stack.drain(top..))
                    }
                };
                let passed = tests
                    .iter()
                    .filter(|(test, _)| Pattern::admit_all(test.children(), node.children()));
                let sorts = passed.fold(*sure, |all, (_, sorts)| all | *sorts);
                Ok(self.share_frame(node.sorted(sorts)))
            }
            Expression::Builtin(form, operands) => {
                self.push_all(operands, base)?;
                let result = self.builtin(*form, top);
                self.stack.truncate(top);
                result
            }
            Expression::Structural(form, sort, operands) => {
                self.push_all(operands, base)?;
                let result = self.structural(*form, *sort, top);
                self.stack.truncate(top);
                result
            }
            Expression::Each(each) => self.each(each, base)?.pop().ok_or(Stop::Mismatch),
            Expression::Call(..) | Expression::Apply(_) => {
                let result = deep(|| self.call(expression, base));
                self.stack.truncate(top);
                result
            }
        }
    }

    /// A deep recursion pushes one frame again and again. Sharing it halves the size of the context.
    #[inline]
    fn share_frame(&mut self, node: Tree) -> Tree {
        if self.allowance < limits::CALLS + LONG_RUN * limits::CALLS_PER_NODE
            || node.hole().is_none()
        {
            return node;
        }
        let hash = node
            .children()
            .iter()
            .fold(0, |hash: u64, part| hash.wrapping_mul(3).wrapping_add(part.key().1));
        self.recent_frames.resize(RECENT_FRAMES, Tree::HOLE);
        let recent = &mut self.recent_frames[hash as usize % RECENT_FRAMES];
        if recent.form() != node.form()
            || !recent.children().iter().map(Tree::key).eq(node.children().iter().map(Tree::key))
        {
            *recent = node;
        }
        recent.clone()
    }

    /// Makes a call, and then each call in tail position in the same registers.
    fn call(&mut self, call: &Expression, mut base: usize) -> Result<Tree, Stop> {
        let (code, own) = (self.code, self.stack.len());
        let mut expression = call;
        loop {
            let top = self.stack.len();
            let case = match expression {
                Expression::Call(function, arguments) => {
                    self.push_all(arguments, base)?;
                    self.stack.drain(own..top);
                    // A condition may call the function again, so the call is counted first.
                    let last = if let Spender::Case(other, at) = self.spender
                        && other == *function
                    {
                        at
                    } else {
                        0
                    };
                    self.spend(Spender::Case(*function, last))?;
                    let case = self.select(*function, own)?;
                    self.spender = Spender::Case(*function, case.rule);
                    case
                }
                Expression::Apply(operands) => {
                    let (function, argument) =
                        (self.value(&operands[0], base)?, self.value(&operands[1], base)?);
                    let (number, captured) =
                        function.children().split_first().ok_or(Stop::Mismatch)?;
                    let case = number
                        .as_integer()
                        .and_then(|at| code.statics.get(at as usize))
                        .ok_or(Stop::Mismatch)?;
                    self.stack.truncate(own);
                    self.stack.extend(captured.iter().cloned().chain([argument]));
                    self.spend(self.spender)?;
                    match self.admit(case, own) {
                        Err(Stop::Mismatch) => {
                            self.stack.splice(own..own + captured.len(), [function.clone()]);
                            return Err(self.no_value(Form::STATIC_APPLY, own));
                        }
                        result => result.map(|()| case)?,
                    }
                }
                _ => return self.value(expression, base),
            };
            (expression, base) = (case.outputs.first().ok_or(Stop::Mismatch)?, own);
        }
    }

    /// The first case of a function that admits the arguments from `base` up.
    #[inline]
    fn select(&mut self, function: usize, base: usize) -> Result<&'a Case, Stop> {
        let (code, top) = (self.code, self.stack.len());
        for case in code.functions[function].candidates(&self.stack[base..])? {
            match self.admit(case, base) {
                Ok(()) => return Ok(case),
                Err(stop) if stop.is_failure() => self.stack.truncate(top),
                Err(Stop::Overlap(_)) => return Err(Stop::Answers(function as u16)),
                Err(stop) => return Err(stop),
            }
        }
        Err(self.no_value(code.definition.functions[function].form, base))
    }

    #[cold]
    pub(super) fn no_value(&mut self, form: Form, base: usize) -> Stop {
        self.undefined = Tree::node(form, self.stack[base..].iter().cloned());
        Stop::Undefined
    }
}
