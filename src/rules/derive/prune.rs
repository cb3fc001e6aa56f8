//! Dropping what a compressed machine never builds.
//!
//! Compression takes most closures apart as soon as a rule makes them. The transitions for the
//! productions that are then never built go. If one production is left, as `t[s]` is in λρ̂J, its
//! parts become components of their own: the substitution becomes an environment.

use super::{CONTRACT, Draft, EVAL, Transition};
use crate::rules::Types;
use crate::syntax::{Form, Grammar, Kind, Pattern};

impl Draft<'_> {
    pub(super) fn prune(&mut self) {
        if let [form] = self.contracted_forms()[..]
            && self.unfold(CONTRACT, Some(form))
            && form == Form::APPLY
        {
            self.modes[CONTRACT].name = "apply".to_owned();
        }
        while self.drop_unbuilt_closures() {}
        if let [only @ Pattern::Node(..)] = self.grammar.productions(self.focus)
            && self.grammar.productions(self.focus) != self.types.grammar.productions(self.focus)
        {
            let only = only.clone();
            self.transitions = self
                .transitions
                .iter()
                .flat_map(|transition| self.specialise(transition, &only))
                .collect();
            self.unfold(EVAL, only.form());
        }
    }

    /// Narrows the closures to those that are built, and says whether a transition went with the others.
    fn drop_unbuilt_closures(&mut self) -> bool {
        let whole = self.types.grammar;
        let is_stored = whole
            .sorts()
            .any(|sort| matches!(whole.kind(sort), Kind::Map(_, image) if *image == self.focus));
        let functions = self.calculus.functions.iter().flat_map(|function| {
            function.parameters.iter().filter_map(Pattern::sort).chain([function.result])
        });
        if is_stored
            || self
                .calculus
                .program_sort()
                .is_ok_and(|sort| whole.reachable(sort).contains(&self.focus))
            || functions.into_iter().any(|sort| sort == self.focus)
        {
            return false;
        }
        let all = whole.productions(self.focus);
        let mut is_built = vec![false; all.len()];
        for closure in self.built_closures().filter(|closure| {
            closure.as_variable().is_none_or(|variable| variable.sort != self.focus)
        }) {
            let fitting =
                (0..all.len()).filter(|at| self.types.fits(closure, &all[*at])).min_by_key(|at| {
                    // A value such as `(v, v)` is not built as the closure `(c, c)`.
                    let is_compound = all[*at].variables().any(|part| part.sort == self.focus);
                    (is_compound && self.is_value(closure), all[*at].sort().is_some())
                });
            (0..all.len())
                .filter(|at| fitting.is_none_or(|only| only == *at))
                .for_each(|at| is_built[at] = true);
        }
        let mut sorts = whole.declarations().to_vec();
        sorts[usize::from(self.focus.0)].1 = Kind::Productions(
            all.iter()
                .zip(is_built)
                .filter(|(_, is_built)| *is_built)
                .map(|(p, _)| p.clone())
                .collect(),
        );
        self.grammar = Grammar::new(sorts);
        let (narrow, modes, before) =
            (Types::new(&self.grammar), &self.modes, self.transitions.len());
        self.transitions.retain(|Transition { from, rule, .. }| {
            let slots = from.map_or(&[][..], |mode| &modes[mode].components);
            rule.left.iter().zip(slots).all(|(part, slot)| narrow.meets(part, slot))
        });
        self.transitions.len() < before
    }

    /// Everything that is put where the grammar or a configuration has room for any closure.
    fn built_closures(&self) -> impl Iterator<Item = &Pattern> {
        let grammar = self.types.grammar;
        let cases = self.calculus.functions.iter().flat_map(|function| &function.cases);
        let rules = self.transitions.iter().map(|transition| &transition.rule).chain(cases);
        let built = rules.flat_map(|rule| {
            rule.right.iter().chain(rule.conditions.iter().map(|condition| &condition.left))
        });
        let nodes = built
            .chain(self.calculus.state.iter().map(|(_, initial)| initial))
            .flat_map(Pattern::subpatterns);
        // Each part of a production that has room for a closure, and whether it is a closure itself.
        let productions = grammar
            .sorts()
            .flat_map(|sort| grammar.productions(sort).iter().map(move |shape| (sort, shape)));
        let shapes: Vec<(&Pattern, bool)> = productions
            .flat_map(|(sort, whole)| {
                whole
                    .subpatterns()
                    .enumerate()
                    .map(move |(at, shape)| (shape, at == 0 && sort == self.focus))
            })
            .filter(|(shape, _)| {
                shape.children().iter().any(|slot| slot.sort() == Some(self.focus))
            })
            .collect();
        let in_nodes = nodes.flat_map(move |node| {
            let fitting = shapes.iter().filter(|(shape, is_closure)| {
                shape.form() == node.form()
                    && self.types.fits(node, shape)
                    && !(*is_closure && self.is_value(node))
            });
            fitting
                .flat_map(|(shape, _)| node.children().iter().zip(shape.children()))
                .collect::<Vec<_>>()
        });
        let in_modes = self.transitions.iter().flat_map(|Transition { to, rule, .. }| {
            rule.right.iter().zip(to.map_or(&[][..], |mode| &self.modes[mode].components))
        });
        in_nodes
            .chain(in_modes)
            .filter(|(_, slot)| slot.sort() == Some(self.focus))
            .map(|(part, _)| part)
    }

    /// A transition for a machine whose closures all have one production.
    fn specialise(&self, transition: &Transition, only: &Pattern) -> Vec<Transition> {
        let closures = transition
            .rule
            .patterns()
            .flat_map(Pattern::variables)
            .filter(|variable| variable.sort == self.focus);
        let transition = transition
            .substitute(&closures.map(|variable| (variable, self.types.instance(only))).collect());
        if transition.from != Some(EVAL) {
            return vec![transition];
        }
        let solutions = self.types.unify(&transition.rule.left[..1], &[self.types.instance(only)]);
        solutions.iter().map(|solution| transition.substitute(solution)).collect()
    }

    /// Puts the children of a mode's first component in its place, if that always has this form.
    fn unfold(&mut self, mode: usize, form: Option<Form>) -> bool {
        let arriving: Vec<&Pattern> = self
            .transitions
            .iter()
            .filter(|t| t.to == Some(mode))
            .map(|t| &t.rule.right[0])
            .collect();
        let is_uniform = arriving
            .iter()
            .copied()
            .chain(self.leaving(mode).map(|t| &t.rule.left[0]))
            .all(|node| node.form() == form);
        let (Some(form), Some(first), true) = (form, arriving.first(), is_uniform) else {
            return false;
        };
        let component = |at: usize| {
            let parts: Vec<&Pattern> = arriving.iter().map(|node| &node.children()[at]).collect();
            Some(self.types.fresh(self.types.smallest_around(&parts)?))
        };
        let Some(components) =
            (0..first.children().len()).map(component).collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        self.modes[mode].reading[0] = Pattern::Node(form, components.clone());
        self.modes[mode].components.splice(..1, components);
        for Transition { from, to, rule, .. } in &mut self.transitions {
            for (_, side) in [(*from, &mut rule.left), (*to, &mut rule.right)]
                .into_iter()
                .filter(|(end, _)| *end == Some(mode))
            {
                side.splice(..1, side[0].children().to_vec());
            }
        }
        true
    }
}
