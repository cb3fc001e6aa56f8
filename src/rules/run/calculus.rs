//! A calculus, run literally: decompose the whole closure, contract, and plug.
//!
//! Decomposition looks at every rule and every frame of each node that it visits, so a run also
//! checks that each decomposition is unique.

use super::{
    Case, Choice, Chooser, Code, Compiler, End, Executor, Fault, Reduct, Spender, Stop,
    decide::Group,
};
use crate::rules::{Definition, Rule};
use crate::syntax::{Diagnostic, Language, Pattern, Place, Sort, Tree, Trees, fill, levels};
use std::sync::Arc;

pub struct Calculus {
    pub(super) code: Code,
    pub language: Language,
    pub(super) values: Sort,
    /// Whether the way to a redex may branch, so that decomposition looks everywhere.
    pub branches: bool,
    start: (Case, Rule),
    equations: Group,
    pub(super) rules: Group,
    /// From a node to the closure in the hole of one of its frames.
    pub(super) enter: Group,
    /// From the innermost frame of the contexts to that frame, with `□` for the focus.
    exit: Group,
}

impl Calculus {
    pub fn new(definition: &Arc<Definition>) -> Result<Self, Diagnostic> {
        let mut compiler = Compiler::new(definition);
        let focus = compiler.types.fresh(definition.closure_sort()?);
        let with = |focus: Pattern, contexts: &[Pattern]| [&[focus], contexts].concat();
        let declared = with(
            focus.clone(),
            &definition.registers().map(|sort| definition.unmentioned(sort)).collect::<Vec<_>>(),
        );
        let mut group = |rules, choice| {
            compiler.group(
                Definition::by_priority(rules).map(|(at, rule)| (at, definition.in_full(rule))),
                &declared,
                choice,
            )
        };
        let (equations, rules) =
            (group(&definition.equations, Choice::First), group(&definition.rules, Choice::Only));
        let (enter, exit): (Vec<_>, Vec<_>) = (definition.frames.iter())
            .map(|frame| {
                let [inner, outer] = definition.around(frame);
                let inside = with(focus.clone(), &inner);
                let enter = Rule::new(
                    "",
                    with(definition.filled(&frame.closure, &focus), &outer),
                    inside.clone(),
                    &frame.place,
                );
                let enter = Rule { conditions: definition.provisos_of(&frame.closure), ..enter };
                (enter, Rule::new("", inside, with(frame.closure.clone(), &outer), &frame.place))
            })
            .unzip();
        let [enter, exit] = [enter, exit]
            .map(|rules| compiler.group(rules.into_iter().enumerate(), &declared, Choice::First));
        let start = definition.start_in_full()?;
        Ok(Self {
            start: (compiler.case(0, &start, &[]), start),
            code: compiler.finish(),
            language: definition.language()?,
            values: definition.value_sort()?,
            branches: definition.is_general() || definition.is_nondeterministic,
            equations,
            rules,
            enter,
            exit,
        })
    }

    pub fn definition(&self) -> &Arc<Definition> {
        &self.code.definition
    }

    pub fn start(&self, program: &Tree) -> Reduction<'_> {
        let mut executor = Executor::for_program(&self.code, self.language.import(program));
        let end = executor.start(&self.start.0, &self.start.1).err();
        Reduction { executor, end, ..self.at(Vec::new(), 0) }
    }

    /// Decomposes from a focus in its contexts, and contracts once. It ends at once if that fails.
    pub fn resume(&self, state: Vec<Tree>, is_partial: bool) -> Result<usize, End> {
        let mut run = self.at(state, 0);
        run.executor.is_partial = is_partial;
        run.is_refocused = !self.branches;
        run.step()
    }

    /// A run from a focus in its contexts, which has made `fresh` names so far.
    pub(super) fn at(&self, state: Vec<Tree>, fresh: u32) -> Reduction<'_> {
        let mut executor = Executor::new(&self.code, state);
        executor.fresh = fresh;
        let (chooser, choices) = (Chooser::First, 1);
        Reduction {
            calculus: self,
            executor,
            contracted: None,
            is_refocused: false,
            end: None,
            chooser,
            choices,
        }
    }

    /// The nodes around the hole of some contexts, innermost first. Each has `□` as a child.
    pub fn frames(&self, contexts: &[Tree]) -> Vec<Tree> {
        let frames = &self.definition().frames;
        let (mut executor, mut all) =
            (Executor::new(&self.code, [&[Tree::HOLE], contexts].concat()), Vec::new());
        while let Ok(Some(frame)) = executor.fire(&self.exit) {
            let levels = levels(&Trees(()), &frames[frame].closure, &executor.stack[0]);
            all.extend(levels.into_iter().rev().map(|mut level| {
                level.children[level.hole] = Tree::HOLE;
                Tree::node(level.form, level.children)
            }));
        }
        all
    }
}

pub struct Reduction<'a> {
    pub(super) calculus: &'a Calculus,
    pub(super) executor: Executor<'a>,
    contracted: Option<Vec<Tree>>,
    /// The end of a program that could not start.
    end: Option<End>,
    /// Whether decomposition goes on from the contractum. That is sound if refocusing applies.
    pub is_refocused: bool,
    pub chooser: Chooser,
    /// How many steps the last one was picked from.
    pub choices: usize,
}

impl Reduction<'_> {
    /// The contractum and its contexts.
    pub fn state(&self) -> &[Tree] {
        &self.executor.stack
    }

    /// The redex and the contexts of the last step.
    pub fn contracted(&self) -> Option<&[Tree]> {
        self.contracted.as_deref()
    }

    /// Takes one step, and gives the position of its rule.
    pub fn step(&mut self) -> Result<usize, End> {
        let found = match self.calculus.branches {
            true => {
                let mut all = self.reducts()?;
                self.choices = all.len();
                all.swap_remove(self.chooser.pick(all.len())?)
            }
            false => self.plug().and_then(|()| self.decompose())?,
        };
        (self.contracted, self.executor.stack, self.executor.fresh) =
            (Some(found.state), found.result, found.fresh);
        self.executor.next_step();
        Ok(found.rule)
    }

    /// Plugs the focus into all its contexts, unless the run is refocused.
    pub(super) fn plug(&mut self) -> Result<(), End> {
        self.end.clone().map_or(Ok(()), Err)?;
        while !self.is_refocused && self.plug_one_frame() {}
        Ok(())
    }

    fn plug_one_frame(&mut self) -> bool {
        let (definition, focus) = (self.calculus.definition(), self.executor.stack[0].clone());
        let Ok(Some(frame)) = self.executor.fire(&self.calculus.exit) else { return false };
        let (frame, node) = (&definition.frames[frame], &self.executor.stack[0]);
        self.executor.stack[0] = match frame.is_direct() {
            true => definition.grammar.classify(node.with_child(frame.hole, focus)),
            false => fill(&mut Trees(&definition.grammar), &frame.closure, node, focus),
        };
        true
    }

    /// The end of a run whose focus is a value in empty contexts.
    pub(super) fn value(&self) -> End {
        let (value, registers) = self.executor.stack.split_at(1);
        End::Value([value, &registers[self.calculus.definition().layers.len()..]].concat())
    }

    /// Runs something that tries `rules`.
    pub(super) fn trying<T>(
        &mut self,
        rules: &[Rule],
        run: impl FnOnce(&mut Executor) -> Result<T, Stop>,
    ) -> Result<T, End> {
        run(&mut self.executor).map_err(|stop| self.executor.end(stop, rules, &self.executor.stack))
    }

    pub(super) fn is_at_value(&mut self) -> Result<bool, End> {
        let values = self.calculus.values;
        self.trying(&[], |executor| executor.has_sort(&executor.stack[0], values))
    }

    /// Rewrites the focus by the first equation that applies, and says whether one does.
    pub(super) fn apply_equation(&mut self) -> Result<bool, End> {
        let calculus = self.calculus;
        let (written, compiled) = (&calculus.definition().equations, &calculus.equations);
        let Some(equation) = self.trying(written, |executor| executor.fire(compiled))? else {
            return Ok(false);
        };
        self.trying(&[], |executor| executor.spend(Spender::Equation(equation)))?;
        Ok(true)
    }

    /// The one step from here, where the way to a redex does not branch.
    pub(super) fn decompose(&mut self) -> Result<Reduct, End> {
        let rules = &self.calculus.rules;
        let definition = &**self.calculus.definition();
        let (mut found, mut depth, mut is_rewritten) = (None::<(Reduct, isize)>, 0, false);
        loop {
            if self.is_at_value()? {
                if !self.plug_one_frame() {
                    return Err(self.value());
                }
                depth -= 1;
                found.take_if(|(_, own)| *own == depth);
                continue;
            }
            if self.apply_equation()? {
                is_rewritten = true;
                continue;
            }
            if let Some((rule, result, fresh)) =
                self.trying(&definition.rules, |executor| executor.peek(rules))?
            {
                let state = self.executor.stack.clone();
                if let Some((old, _)) =
                    found.replace((Reduct { rule, state, result, fresh }, depth))
                {
                    let (outer, inner) =
                        (&definition.rules[old.rule], definition.brief(&self.executor.stack[0]));
                    let ways = format!(
                        "it is a redex of {}, and `{inner}` inside it is one of {}",
                        outer.name, definition.rules[rule].name
                    );
                    return Err(two_decompositions(definition, &outer.place, &old.state[0], ways));
                }
            }
            match self.way_in()? {
                Some(inside) => (self.executor.stack, depth) = (inside, depth + 1),
                // An equation may have completed a redex further out, such as `try raise v`.
                None if found.is_none() && std::mem::take(&mut is_rewritten) => {
                    while self.plug_one_frame() {}
                }
                None => {
                    return found
                        .map(|(found, _)| found)
                        .ok_or_else(|| End::Stuck(self.executor.stack.clone()));
                }
            }
        }
    }

    /// What is in the hole of the focus's one frame that holds no value, and the contexts there.
    fn way_in(&mut self) -> Result<Option<Vec<Tree>>, End> {
        let Calculus { values, enter, .. } = self.calculus;
        let definition = &**self.calculus.definition();
        let mut ways = Vec::new();
        for way in self.trying(&[], |executor| executor.all(enter))? {
            if !self.trying(&[], |executor| executor.has_sort(&way.1[0], *values))? {
                ways.push(way);
            }
        }
        ways.dedup_by(|(_, left, _), (_, right, _)| left == right);
        if let [first, second, ..] = &ways[..] {
            let [first, second] = [first, second].map(|(frame, ..)| &definition.frames[*frame]);
            let [one, other] = [first, second].map(|frame| definition.show(&frame.closure));
            let ways = format!("both `{one}` and `{other}` can be its outermost frame");
            return Err(two_decompositions(
                definition,
                &second.place,
                &self.executor.stack[0],
                ways,
            ));
        }
        Ok(ways.pop().map(|(_, inside, _)| inside))
    }
}

pub(super) fn two_decompositions(
    definition: &Definition,
    place: &Place,
    closure: &Tree,
    ways: String,
) -> End {
    let error = place.error(format!("`{}` has two decompositions", definition.brief(closure)));
    End::Fault(Fault::Ambiguity(
        error
            .note(ways)
            .hint("ask for a value where the other part must be reduced first")
            .hint("if either may be taken, add a line `nondeterministic`"),
    ))
}
