//! Which declarations of names are different sorts. Two are one sort unless the file uses them apart.

use crate::rules::{Definition, Relation, Rule};
use crate::syntax::{Form, Kind, Namespace, Pattern, Sort};

/// For each sort, the first sort of names that it is one with.
pub struct Names(Vec<Sort>);

impl Names {
    /// The names kept apart as far as their uses allow, and then all as one sort.
    pub fn readings(definition: &Definition) -> Vec<Self> {
        let grammar = &definition.grammar;
        let sorts: Vec<Sort> = name_sorts(definition).collect();
        let mut apart = Self(grammar.sorts().collect());
        let mut together = Self(apart.0.clone());
        together.merge(sorts.iter().copied());
        if sorts.len() > 1 && definition.route.is_none() {
            apart.merge_alike(definition);
            apart.merge_unfinished(definition);
        }
        let count = sorts.iter().filter(|sort| apart.0[sort.index()] == **sort).count();
        let is_another = definition.route.is_none() && (2..Namespace::LIMIT).contains(&count);
        if is_another { vec![apart, together] } else { vec![together] }
    }

    fn merge(&mut self, sorts: impl Iterator<Item = Sort>) {
        let classes: Vec<Sort> = sorts.map(|sort| self.0[sort.index()]).collect();
        let Some(first) = classes.iter().copied().min_by_key(|sort| sort.0) else { return };
        self.0.iter_mut().filter(|class| classes.contains(class)).for_each(|class| *class = first);
    }

    /// Merges the sorts that can stand at one place, or that a condition compares.
    fn merge_alike(&mut self, definition: &Definition) {
        let Definition { grammar, notations, .. } = definition;
        let name = |pattern: &Pattern| {
            pattern.element().sort().filter(|_| grammar.is_name(pattern.element()))
        };
        // A production has a variable for a whole sequence of binders.
        let bound_name = |binder: &Pattern| {
            name(binder.sort().and_then(|sort| grammar.element(sort)).unwrap_or(binder))
        };
        for sort in grammar.sorts() {
            self.merge(grammar.alternatives(sort).iter().filter_map(name));
        }
        let productions = || grammar.sorts().flat_map(|sort| grammar.productions(sort));
        let sugar = definition.sugar.iter().map(|sugar| &sugar.long);
        let all = productions().chain(sugar).chain(definition.clauses().flat_map(Rule::patterns));
        let mut places: Vec<(Form, usize, Sort)> = Vec::new();
        for (node, is_production) in productions()
            .map(|p| (p, true))
            .chain(all.flat_map(Pattern::subpatterns).map(|p| (p, false)))
        {
            let Pattern::Node(form, children) = node else { continue };
            if form.is_sequence() {
                continue;
            }
            let mut own = Vec::new();
            for (at, child) in children.iter().enumerate() {
                if notations.is_binder(*form, at) {
                    let sorts = child.listed().into_iter().filter_map(bound_name);
                    own.extend(sorts.map(|sort| (at, sort)));
                } else if is_production {
                    own.extend(name(child).map(|sort| (at, sort)));
                }
            }
            for (at, sort) in own {
                match places.iter().find(|(other, position, _)| (other, position) == (form, &at)) {
                    Some((.., other)) => self.merge([sort, *other].into_iter()),
                    None => places.push((*form, at, sort)),
                }
            }
        }
        for condition in definition.clauses().flat_map(|rule| &rule.conditions) {
            if matches!(condition.relation, Relation::Equal | Relation::Unequal) {
                self.merge([&condition.left, &condition.right].into_iter().filter_map(name));
            }
        }
    }

    /// A sort that programs bind and cannot use is that of variables. So is one that a rule
    /// substitutes for, though programs cannot use it.
    fn merge_unfinished(&mut self, definition: &Definition) {
        let (Ok(programs), Some(variables)) =
            (definition.program_sort(), variable_sort(definition))
        else {
            return;
        };
        let Definition { notations, .. } = definition;
        let forms = || definition.program_forms(programs);
        let is_bound = |cell: &Pattern| {
            forms()
                .flat_map(|form| notations.binders_in(form))
                .any(|binder| binder.sort() == cell.children()[1].sort())
        };
        let used: Vec<Sort> = forms()
            .filter(|form| form.form() != Some(Form::SEQUENCE) || !is_bound(form))
            .flat_map(|form| notations.occurrences(form))
            .map(|(used, _)| self.0[used.sort.index()])
            .collect();
        let replaced = definition
            .subpatterns()
            .filter(|call| matches!(call, Pattern::Call(Form::SUBSTITUTION, ..)));
        let replaced = replaced.flat_map(|call| call.children().iter().skip(1).step_by(2));
        let sorts = forms()
            .flat_map(|form| notations.binders_in(form))
            .chain(replaced.map(Pattern::element))
            .filter_map(Pattern::sort)
            .map(|sort| definition.grammar.element(sort).and_then(Pattern::sort).unwrap_or(sort));
        let unused: Vec<Sort> =
            sorts.filter(|sort| !used.contains(&self.0[sort.index()])).collect();
        self.merge(unused.into_iter().chain([variables]));
    }

    /// The definition with a namespace for each sort of names, and for each name that it mentions.
    /// They are numbered as the grammar of programs meets them, so files for one language agree.
    pub fn apply(&self, written: &Definition) -> Definition {
        let mut classes: Vec<Sort> = Vec::new();
        let met = written
            .program_sort()
            .map(|sort| written.grammar.reachable(sort))
            .into_iter()
            .flatten();
        for sort in met
            .chain(written.grammar.sorts())
            .filter(|sort| matches!(written.grammar.kind(*sort), Kind::Name(_)))
        {
            if !classes.contains(&self.0[sort.index()]) {
                classes.push(self.0[sort.index()]);
            }
        }
        let mut definition = written.clone();
        let (true, Some(variables)) = (classes.len() > 1, variable_sort(written)) else {
            return definition;
        };
        let space = |sort: Sort| {
            Namespace(
                1 + classes.iter().take_while(|class| **class != self.0[sort.index()]).count()
                    as u8,
            )
        };
        let tagger = Tagger { written, space: &space, default: space(variables) };
        definition.grammar = written.grammar.changed(|sort, kind| match kind {
            Kind::Name(_) => Kind::Name(space(sort)),
            Kind::Productions(all) => {
                Kind::Productions(all.iter().map(|p| tagger.tag(p)).collect())
            }
            other => other.clone(),
        });
        definition.clauses_mut().for_each(|rule| *rule = rule.map(|pattern| tagger.tag(pattern)));
        for function in &mut definition.functions {
            for (case, old) in function
                .cases
                .iter_mut()
                .zip(written.function(function.form).into_iter().flat_map(|f| &f.cases))
            {
                case.left = tagger
                    .tag(&Pattern::Call(function.form, function.result, old.left.clone()))
                    .children()
                    .to_vec();
            }
        }
        let state = definition.state.iter_mut().map(|(_, initial)| initial);
        state
            .chain(definition.sugar.iter_mut().map(|sugar| &mut sugar.long))
            .for_each(|p| *p = tagger.tag(p));
        definition
    }
}

fn name_sorts(definition: &Definition) -> impl Iterator<Item = Sort> {
    definition
        .grammar
        .sorts()
        .filter(|sort| matches!(definition.grammar.kind(*sort), Kind::Name(_)))
}

/// The names that are programs by themselves, or else the first that were declared.
fn variable_sort(definition: &Definition) -> Option<Sort> {
    let grammar = &definition.grammar;
    let programs = definition.program_sort().map_or(&[][..], |sort| grammar.alternatives(sort));
    programs
        .iter()
        .filter(|p| grammar.is_name(p))
        .filter_map(Pattern::sort)
        .chain(name_sorts(definition))
        .next()
}

/// Puts each name that a pattern mentions in the namespace of its place.
struct Tagger<'a> {
    written: &'a Definition,
    space: &'a dyn Fn(Sort) -> Namespace,
    /// That of a place which takes several, or of which nothing is known.
    default: Namespace,
}

impl Tagger<'_> {
    fn tag(&self, pattern: &Pattern) -> Pattern {
        let child = |(at, child): (usize, &Pattern)| match child {
            Pattern::Name(name) => Pattern::Name(name.within(self.space_at(pattern, at))),
            _ => self.tag(child),
        };
        let children = pattern.children().iter().enumerate().map(child).collect();
        match pattern {
            Pattern::Name(name) => Pattern::Name(name.within(self.default)),
            Pattern::Node(form, _) => Pattern::Node(*form, children),
            Pattern::Call(form, sort, _) => Pattern::Call(*form, *sort, children),
            leaf => leaf.clone(),
        }
    }

    fn space_at(&self, parent: &Pattern, at: usize) -> Namespace {
        let Definition { grammar, configurations, .. } = self.written;
        let map = parent.children()[0].sort().map(|sort| grammar.kind(sort));
        let slots: Vec<Pattern> = match (parent, map) {
            (Pattern::Node(form, _), _) => {
                let modes = configurations
                    .iter()
                    .filter(|mode| mode.form() == Some(*form))
                    .map(|mode| &mode.children()[at]);
                grammar
                    .slots(&grammar.sorts().collect::<Vec<_>>(), *form, at)
                    .into_iter()
                    .chain(modes)
                    .cloned()
                    .collect()
            }
            (Pattern::Call(form, ..), _) if let Some(function) = self.written.function(*form) => {
                vec![function.parameters[at].clone()]
            }
            (_, Some(Kind::Map(key, image))) => {
                vec![grammar.variable(if at == 1 { *key } else { *image })]
            }
            _ => Vec::new(),
        };
        let names = slots
            .iter()
            .flat_map(|slot| grammar.unfold(slot))
            .filter(|option| grammar.is_name(option));
        let spaces: Vec<Namespace> = names.filter_map(Pattern::sort).map(self.space).collect();
        spaces.first().copied().filter(|_| !spaces.contains(&self.default)).unwrap_or(self.default)
    }
}
