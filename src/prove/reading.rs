//! How a configuration is read as a closure in its contexts. The sorts of its components say.

use super::symbolic::Symbolic;
use super::{Met, Obligation};
use crate::syntax::{Bindings, Pattern};

/// How many ways to read a whole machine are tried.
const WAYS: usize = 64;

/// The focus, the contexts and the state that some components stand for.
#[derive(Clone)]
pub struct Reading {
    pub components: Vec<Pattern>,
    pub closure: Vec<Pattern>,
}

impl Reading {
    pub fn of(&self, components: &[Pattern]) -> Vec<Pattern> {
        let variables = self.components.iter().filter_map(Pattern::as_variable);
        let bindings: Bindings = variables.zip(components.iter().cloned()).collect();
        Pattern::substitute_all(&self.closure, &bindings)
    }
}

impl Symbolic<'_> {
    /// Each way to give every kind of configuration a reading.
    pub fn readings(&self) -> Met<Vec<Vec<Reading>>> {
        let machine = &self.joint.second;
        let mut ways = vec![Vec::new()];
        for kind in &machine.configurations {
            let options = self.readings_of(kind);
            if options.is_empty() {
                let (kind, calculus) = (machine.show(kind), &self.joint.first.name);
                return Err(Obligation::at(
                    &machine.place,
                    format!("`{kind}` cannot be read as a closure of {calculus} in its contexts"),
                ));
            }
            let longer =
                |way: &Vec<Reading>, option: &Reading| [way, std::slice::from_ref(option)].concat();
            ways = options
                .iter()
                .flat_map(|option| ways.iter().map(|way| longer(way, option)))
                .take(WAYS)
                .collect();
        }
        Ok(ways)
    }

    /// A layer without a component is empty. What is left over is the focus, or its parts.
    fn readings_of(&self, kind: &Pattern) -> Vec<Reading> {
        let (calculus, types) = (&self.joint.first, &self.types);
        let components: Vec<Pattern> =
            kind.children().iter().map(|part| types.instance(part)).collect();
        let (mut rest, mut registers) = (components.clone(), Vec::new());
        for sort in calculus.registers() {
            let fitting = || (0..rest.len()).filter(|at| types.fits_sort(&rest[*at], sort));
            let is_named = |at: &usize| {
                rest[*at]
                    .sort()
                    .is_some_and(|own| types.grammar.name(own) == types.grammar.name(sort))
            };
            match fitting().rfind(is_named).or_else(|| fitting().next_back()) {
                Some(at) => registers.push(rest.remove(at)),
                None if calculus.layers.contains(&sort) => registers.push(calculus.initial(sort)),
                None => return Vec::new(),
            }
        }
        let Some(closures) = calculus.closures else { return Vec::new() };
        let orders = [rest.clone(), rest.iter().rev().cloned().collect()];
        let productions = types
            .grammar
            .alternatives(closures)
            .iter()
            .filter(|one| one.children().len() == rest.len());
        let forms: Vec<_> = productions.filter_map(Pattern::form).collect();
        let nodes = orders
            .iter()
            .flat_map(|parts| forms.iter().map(|form| Pattern::Node(*form, parts.clone())));
        let mut foci: Vec<Pattern> = Vec::new();
        for focus in rest.iter().filter(|_| rest.len() == 1).cloned().chain(nodes) {
            foci.extend(
                (types.fits_sort(&focus, closures) && !foci.contains(&focus)).then_some(focus),
            );
        }
        let reading = |focus| Reading {
            components: components.clone(),
            closure: [vec![focus], registers.clone()].concat(),
        };
        foci.into_iter().map(reading).collect()
    }
}
