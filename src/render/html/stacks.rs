//! Which parts of a state are stacks, and what each rule does to them. All of it is read from
//! the grammar and the rules, so a user's file needs no annotation.

use crate::rules::{Definition, FileKind, Rule};
use crate::syntax::{Form, Kind, Pattern, Sort, Tree, Variable};

pub struct Stacks {
    /// Each part that gets a panel, by its label: contexts, state, and components that are stacks
    /// or maps.
    pub panels: Vec<(String, Sort)>,
    /// The stack that the plot starts with: `D`, or else the outermost.
    pub dump: Option<Sort>,
    /// The stacks that say what happens next, unlike a stack of data or an environment.
    control: Vec<Sort>,
    /// The productions that add an entry to each stack, and in a context the frame that each is.
    pushes: Vec<(Sort, Pattern, Option<Pattern>)>,
    layers: Vec<Sort>,
    /// The forms that hold just an entry and a stack, such as `v · S` and `C[c □]`.
    bare: Vec<Form>,
}

/// The top of a stack.
pub struct Cell {
    pub entry: Tree,
    pub rest: Tree,
    /// In a context, what goes around the closure in its hole.
    pub frame: Option<Tree>,
    /// The inner contexts that the frame saves, innermost first.
    pub saved: Vec<(Sort, Tree)>,
}

#[derive(Default)]
pub struct Effect {
    /// The control stacks that a rule copies into a value.
    pub captures: Vec<Sort>,
    /// Whether it throws a control stack away, or takes one from a value.
    pub jumps: bool,
}

impl Stacks {
    pub fn new(definition: &Definition) -> Self {
        let Definition { grammar, layers, .. } = definition;
        let uses = |production: &Pattern, sort| {
            production.variables().filter(|it| it.sort == sort).count()
        };
        let mentions = |outer, inner| {
            outer != inner && grammar.alternatives(outer).iter().any(|it| uses(it, inner) > 0)
        };
        let is_stack = |sort: Sort| {
            let all = grammar.alternatives(sort);
            all.iter().all(|it| it.form().is_some() && uses(it, sort) <= 1)
                && all.iter().any(|it| uses(it, sort) == 1)
                && all.iter().any(|it| it.children().is_empty())
        };
        let mut panels: Vec<(String, Sort)> =
            definition.registers().map(|sort| (grammar.name(sort).to_string(), sort)).collect();
        for Variable { name, sort } in definition.configurations.iter().flat_map(Pattern::variables)
        {
            let panel = (name.to_string(), sort);
            if (is_stack(sort) || matches!(grammar.kind(sort), Kind::Map(..)))
                && !panels.contains(&panel)
            {
                panels.push(panel);
            }
        }
        let sorts = panels.iter().map(|(_, sort)| *sort);
        let stacks: Vec<Sort> =
            sorts.filter(|sort| layers.contains(sort) || is_stack(*sort)).collect();
        let candidates = if layers.is_empty() { &stacks } else { layers };
        let named = candidates.iter().find(|sort| grammar.name(**sort).is("D"));
        let holds =
            |outer: &&Sort| stacks.iter().filter(|inner| mentions(**outer, **inner)).count();
        let dump = named.or(candidates.iter().max_by_key(holds)).copied();
        let has_hole = |sort| grammar.productions(sort).contains(&Pattern::constant(Form::HOLE));
        let is_context =
            |sort: Sort| layers.contains(&sort) || Some(sort) == dump || has_hole(sort);
        let is_control = |sort: &Sort| {
            is_context(*sort)
                || stacks.iter().any(|inner| has_hole(*inner) && mentions(*sort, *inner))
        };
        let frames = definition
            .frames
            .iter()
            .map(|it| (it.layer, it.shape.clone(), Some(it.closure.clone())));
        let others = stacks.iter().filter(|sort| !layers.contains(sort)).flat_map(|sort| {
            let pushes = grammar.alternatives(*sort).iter().filter(|it| uses(it, *sort) == 1);
            pushes.map(|production| (*sort, production.clone(), None))
        });
        let bare = definition.notations.iter().filter(|notation| notation.starts_with_slot());
        Self {
            dump,
            control: candidates.iter().copied().filter(is_control).collect(),
            pushes: frames.chain(others).collect(),
            layers: layers.clone(),
            bare: bare.map(|notation| notation.form).collect(),
            panels,
        }
    }

    pub fn is_stack(&self, sort: Sort) -> bool {
        self.pushes.iter().any(|(own, ..)| *own == sort)
    }

    /// The top of `tree`, unless it is empty or `sort` is no stack.
    pub fn top(&self, tree: &Tree, sort: Sort) -> Option<Cell> {
        let matches = (self.pushes.iter().filter(|(own, ..)| *own == sort))
            .filter_map(|(_, shape, frame)| Some((shape, frame, bindings(shape, tree)?)));
        // The trees of the built-in engines carry no sorts, and their forms are enough.
        let (shape, frame, bound) = matches.min_by_key(|(shape, ..)| !shape.admits(tree))?;
        let find = |test: &dyn Fn(Variable) -> bool| {
            bound.iter().find(|(variable, _)| test(*variable)).map(|(_, tree)| tree.clone())
        };
        let entry = match shape.children().iter().position(|part| part.sort() == Some(sort)) {
            Some(at) if shape.children().len() == 2 && self.bare.contains(&tree.form()) => {
                tree.children()[1 - at].clone()
            }
            _ => {
                let mut parts =
                    bound.iter().map(|(it, part)| (it.sort != sort).then(|| part.clone()));
                shape.instantiate(&mut |_| parts.next().flatten().unwrap_or(Tree::HOLE), &|tree| {
                    tree
                })
            }
        };
        let inner = self.layers.iter().take_while(|layer| frame.is_some() && **layer != sort);
        let image = &mut |wanted| find(&|variable| variable == wanted).unwrap_or_default();
        Some(Cell {
            entry,
            rest: find(&|variable| variable.sort == sort)?,
            frame: frame.as_ref().map(|frame| frame.instantiate(image, &|tree| tree)),
            saved: inner
                .filter_map(|layer| Some((*layer, find(&|it| it.sort == *layer)?)))
                .collect(),
        })
    }

    pub fn effect(&self, definition: &Definition, rule: &Rule) -> Effect {
        let [held, given] = self.variables(definition, rule, &rule.left);
        let [kept, stored] = self.variables(definition, rule, &rule.right);
        let computed: Vec<Variable> =
            rule.conditions.iter().flat_map(|it| it.left.variables()).collect();
        let is_lost = |it| ![&kept, &stored, &computed].iter().any(|all| all.contains(it));
        let is_restored = |it| given.contains(it) && !held.contains(it);
        let is_captured =
            |sort: &Sort| held.iter().any(|it| it.sort == *sort && stored.contains(it));
        Effect {
            captures: self.control.iter().copied().filter(is_captured).collect(),
            jumps: held.iter().any(is_lost) || kept.iter().any(is_restored),
        }
    }

    /// The variables for control stacks on one side of a rule: those within such stacks, and the rest.
    fn variables(
        &self,
        definition: &Definition,
        rule: &Rule,
        side: &[Pattern],
    ) -> [Vec<Variable>; 2] {
        let parts: Vec<(&Pattern, Option<Sort>)> = match side {
            [whole] if definition.kind == FileKind::Machine => {
                let types = crate::rules::Types::new(&definition.grammar);
                match definition.mode(whole, &types).map(|mode| &definition.configurations[mode]) {
                    Some(mode) => whole
                        .children()
                        .iter()
                        .zip(mode.children().iter().map(Pattern::sort))
                        .collect(),
                    None => vec![(whole, None)],
                }
            }
            _ => side
                .iter()
                .zip([None].into_iter().chain(rule.contexts.iter().copied().map(Some)))
                .collect(),
        };
        [true, false].map(|wanted| {
            (parts.iter())
                .filter(|(_, sort)| sort.is_some_and(|sort| self.control.contains(&sort)) == wanted)
                .flat_map(|(part, _)| part.variables())
                .filter(|variable| self.control.contains(&variable.sort))
                .collect()
        })
    }
}

/// What each variable stands for, from left to right, if `tree` has the forms of `pattern`.
fn bindings(pattern: &Pattern, tree: &Tree) -> Option<Vec<(Variable, Tree)>> {
    if let Some(variable) = pattern.as_variable() {
        return Some(vec![(variable, tree.clone())]);
    }
    let parts = pattern.children().iter().zip(tree.children()).map(|(part, it)| bindings(part, it));
    (pattern.form() == Some(tree.form()))
        .then(|| Some(parts.collect::<Option<Vec<_>>>()?.concat()))?
}
