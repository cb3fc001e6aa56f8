//! Non-terminals, as predicates on untyped trees.

use super::{Form, Key, Name, Namespace, Origin, Pattern, Sort, Sorts, Tree, Variable, View};
use rustc_hash::FxHashMap;
use std::sync::{Arc, OnceLock};

/// What the members of a sort are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Integer,
    Name(Namespace),
    Location,
    /// Finite maps from one sort to another. The empty one is `∅`.
    Map(Sort, Sort),
    /// Functions that exist only while a translation runs.
    Static,
    Productions(Vec<Pattern>),
}

/// How the sorts of a grammar relate. Each list has an entry for each sort.
#[derive(Debug)]
pub struct Lattice {
    /// The sorts that include it, and those that share a member with it.
    pub supersorts: Vec<Sorts>,
    pub overlapping: Vec<Sorts>,
}

#[derive(Clone, Debug, Default)]
pub struct Grammar {
    sorts: Vec<(Name, Kind)>,
    alternatives: Arc<[Vec<Pattern>]>,
    /// For each form, the sorts that every tree of that form has, and those that depend on more.
    by_form: Vec<(Sorts, Vec<(Pattern, Sorts)>)>,
    /// Where there are several sorts of names: each namespace, and the sorts that hold its names.
    namespaces: Vec<(Namespace, Sorts)>,
    maps: Vec<(Sort, Sort, Sorts)>,
    /// Found when first needed, for all copies of the grammar.
    pub lattice: Arc<OnceLock<Lattice>>,
}

impl Grammar {
    pub fn new(sorts: Vec<(Name, Kind)>) -> Self {
        let mut grammar = Self { sorts, ..Self::default() };
        grammar.alternatives = grammar.sorts().map(|sort| grammar.flatten(sort)).collect();
        let mut by_form: Vec<(Sorts, Vec<(Pattern, Sorts)>)> = Vec::new();
        for sort in grammar.sorts() {
            let mut add = |form: Form, pattern: Option<&Pattern>| {
                by_form.resize(by_form.len().max(form.index() + 1), Default::default());
                let (always, tests) = &mut by_form[form.index()];
                let Some(pattern) = pattern else { return *always = *always | sort };
                match tests.iter_mut().find(|(old, _)| old == pattern) {
                    Some((_, sorts)) => *sorts = *sorts | sort,
                    None => tests.push((pattern.clone(), sort.into())),
                }
            };
            for alternative in grammar.alternatives(sort) {
                let pattern = Some(alternative).filter(|pattern| pattern.form().is_some());
                let is_by_form = |form: &Form| match *form {
                    Form::NAME => {
                        pattern.is_some()
                            || grammar.namespace_of(alternative) == Some(Namespace::COMMON)
                    }
                    form => form != Form::MAP,
                };
                grammar
                    .heads(alternative)
                    .into_iter()
                    .filter(is_by_form)
                    .for_each(|form| add(form, pattern));
            }
        }
        grammar.by_form = by_form;
        for (_, kind) in &grammar.sorts {
            let is_it = |part: &Pattern| part.sort().is_some_and(|sort| grammar.kind(sort) == kind);
            let holders = || {
                grammar
                    .sorts()
                    .filter(|sort| grammar.alternatives(*sort).iter().any(is_it))
                    .collect()
            };
            match *kind {
                Kind::Name(space)
                    if space != Namespace::COMMON
                        && grammar.namespaces.iter().all(|(known, _)| *known != space) =>
                {
                    grammar.namespaces.push((space, holders()))
                }
                Kind::Map(key, image) => grammar.maps.push((key, image, holders())),
                _ => {}
            }
        }
        grammar
    }

    /// The same grammar with other members for some sorts.
    pub fn changed(&self, mut change: impl FnMut(Sort, &Kind) -> Kind) -> Self {
        Self::new(
            self.sorts().map(|sort| (self.name(sort), change(sort, self.kind(sort)))).collect(),
        )
    }

    /// None, unless it has several sorts of names.
    pub fn namespaces(&self) -> impl Iterator<Item = Namespace> {
        self.namespaces.iter().map(|(space, _)| *space)
    }

    /// Each kind of map: the sorts of its keys and images, and the sorts that hold such maps.
    pub fn maps(&self) -> &[(Sort, Sort, Sorts)] {
        &self.maps
    }

    /// The namespace of a pattern that stands for names alone.
    pub fn namespace_of(&self, pattern: &Pattern) -> Option<Namespace> {
        match (pattern, pattern.sort().map(|sort| self.kind(sort))) {
            (Pattern::Name(name), _) => Some(name.namespace()),
            (_, Some(Kind::Name(space))) => Some(*space),
            _ => None,
        }
    }

    pub fn is_name(&self, pattern: &Pattern) -> bool {
        self.namespace_of(pattern).is_some()
    }

    /// The alternatives of a variable or a call. Any other pattern is its own.
    pub fn unfold<'p>(&'p self, pattern: &'p Pattern) -> &'p [Pattern] {
        pattern.sort().map_or(std::slice::from_ref(pattern), |sort| self.alternatives(sort))
    }

    /// What the productions of some sorts, and the nodes inside them, have at `position` of `form`.
    pub fn slots(&self, sorts: &[Sort], form: Form, position: usize) -> Vec<&Pattern> {
        let nodes =
            sorts.iter().flat_map(|sort| self.productions(*sort)).flat_map(Pattern::subpatterns);
        nodes
            .filter(|node| node.form() == Some(form))
            .filter_map(|node| node.children().get(position))
            .collect()
    }

    pub fn sorts(&self) -> impl Iterator<Item = Sort> + use<> {
        (0..self.sorts.len() as u8).map(Sort)
    }

    pub fn declarations(&self) -> &[(Name, Kind)] {
        &self.sorts
    }

    pub fn name(&self, sort: Sort) -> Name {
        self.sorts[sort.index()].0
    }

    pub fn kind(&self, sort: Sort) -> &Kind {
        &self.sorts[sort.index()].1
    }

    /// The sort of the members, if this is a sort of sets.
    pub fn members(&self, sort: Sort) -> Option<Sort> {
        let Kind::Map(keys, images) = self.kind(sort) else { return None };
        (self.productions(*images) == [Pattern::constant(Form::MEMBER)]).then_some(*keys)
    }

    pub fn first_of_kind(&self, kind: &Kind) -> Option<Sort> {
        self.sorts().find(|sort| self.kind(*sort) == kind)
    }

    /// The variable that is spelt like the sort.
    pub fn variable(&self, sort: Sort) -> Pattern {
        Pattern::Variable(Variable { name: self.name(sort), sort })
    }

    pub fn productions(&self, sort: Sort) -> &[Pattern] {
        if let Kind::Productions(productions) = self.kind(sort) { productions } else { &[] }
    }

    /// The productions of a sort, with those of `v` in place of a production `v`. A variable that
    /// remains has a sort without productions, such as the integers.
    pub fn alternatives(&self, sort: Sort) -> &[Pattern] {
        &self.alternatives[sort.index()]
    }

    fn flatten(&self, sort: Sort) -> Vec<Pattern> {
        let (mut found, mut seen) = (Vec::new(), Sorts::NONE);
        let start = self.variable(sort);
        let mut pending = vec![&start];
        while let Some(pattern) = pending.pop() {
            match pattern.as_variable().map(|variable| (variable.sort, self.kind(variable.sort))) {
                Some((sort, _)) if seen.contains(sort) => {}
                Some((sort, Kind::Productions(productions))) => {
                    seen = seen | sort;
                    pending.extend(productions.iter().rev());
                }
                _ => {
                    let plain =
                        pattern.rewrite(&mut |part| Some(self.variable(part.as_variable()?.sort)));
                    if !found.contains(&plain) {
                        found.push(plain);
                    }
                }
            }
        }
        found
    }

    /// The forms that an instance of `pattern` can have at its top.
    pub fn heads(&self, pattern: &Pattern) -> Vec<Form> {
        let (Pattern::Variable(Variable { sort, .. }) | Pattern::Call(_, sort, _)) = pattern else {
            return pattern.form().into_iter().collect();
        };
        match self.kind(*sort) {
            Kind::Integer => vec![Form::INTEGER],
            Kind::Name(_) => vec![Form::NAME],
            Kind::Location => vec![Form::LOCATION],
            Kind::Map(..) => vec![Form::MAP, Form::EMPTY],
            Kind::Static => vec![Form::STATIC_CLOSURE],
            Kind::Productions(_) => {
                self.alternatives(*sort).iter().flat_map(|p| self.heads(p)).collect()
            }
        }
    }

    /// The sorts that `sort` is built from, itself among them.
    pub fn reachable(&self, sort: Sort) -> Vec<Sort> {
        let mut found = vec![sort];
        let mut next = 0;
        while let Some(&sort) = found.get(next) {
            for variable in self.productions(sort).iter().flat_map(Pattern::variables) {
                if !found.contains(&variable.sort) {
                    found.push(variable.sort);
                }
            }
            next += 1;
        }
        found
    }

    /// The same, with what lies inside maps.
    pub fn contained(&self, sort: Sort) -> Sorts {
        let (mut found, mut pending) = (Sorts::NONE, vec![sort]);
        while let Some(next) = pending.pop() {
            for part in self.reachable(next) {
                if let (Kind::Map(keys, images), false) = (self.kind(part), found.contains(part)) {
                    pending.extend([*keys, *images]);
                }
                found = found | part;
            }
        }
        found
    }

    /// The sorts that every tree of `form` has, and the patterns that give it more.
    #[inline]
    pub fn tests(&self, form: Form) -> (Sorts, &[(Pattern, Sorts)]) {
        self.by_form
            .get(form.index())
            .map_or((Sorts::NONE, &[]), |(always, tests)| (*always, tests))
    }

    /// Gives a tree its sorts. Its children must have theirs.
    #[inline]
    pub fn classify(&self, tree: Tree) -> Tree {
        let (always, tests) = self.tests(tree.form());
        let passed = tests.iter().filter(|(pattern, _)| pattern.admits(&tree));
        let sorts = passed.fold(always, |all, (_, sorts)| all | *sorts);
        let more = match tree.view() {
            View::Name(name) if name.is_from(Origin::Unknown) => {
                return tree.sorted(self.sure_sorts(name));
            }
            View::Name(name) => self.sorts_of_names(name.namespace()),
            View::Map(_) => self.sorts_of_map(&tree),
            _ => Sorts::NONE,
        };
        tree.sorted(sorts | more)
    }

    /// A name whose namespace is not known yet may be in any.
    fn sorts_of_names(&self, own: Namespace) -> Sorts {
        let spaces =
            self.namespaces.iter().filter(|(space, _)| [*space, Namespace::COMMON].contains(&own));
        spaces.fold(Sorts::NONE, |all, (_, sorts)| all | *sorts)
    }

    fn sorts_of_map(&self, map: &Tree) -> Sorts {
        let holds = |(key, image, _): &&(Sort, Sort, Sorts)| {
            map.parts()
                .zip([*key, *image].into_iter().cycle())
                .all(|(part, sort)| part.sorts().contains(sort))
        };
        self.maps.iter().filter(holds).fold(Sorts::NONE, |all, (.., sorts)| all | *sorts)
    }

    /// `map{key ↦ image}`, with its sorts. Only a kind of map that the old one was not needs a look
    /// at the other entries, and only if the key had an image.
    pub fn update(&self, map: &Tree, key: &Tree, image: &Tree) -> Tree {
        let old = if let View::Map(old) = map.view() { old.clone() } else { super::Map::new() };
        let new = old.insert(key.key(), (key.clone(), image.clone()));
        let is_replaced = new.size() == old.size();
        let holds = |(keys, images, sorts): &&(Sort, Sort, Sorts)| {
            let fits = |key: &Tree, image: &Tree| {
                key.sorts().contains(*keys) && image.sorts().contains(*images)
            };
            let was_one = old.is_empty() || map.sorts().includes(*sorts);
            fits(key, image) && (was_one || (is_replaced && new.values().all(|(a, b)| fits(a, b))))
        };
        let sorts =
            self.maps.iter().filter(holds).fold(Sorts::NONE, |all, (.., sorts)| all | *sorts);
        Tree::map(new).sorted(sorts)
    }

    /// `map` without a key, with its sorts.
    pub fn remove(&self, map: &Tree, key: &Tree) -> Tree {
        let rest = if let View::Map(old) = map.view() {
            old.remove(&key.key())
        } else {
            super::Map::new()
        };
        if rest.is_empty() {
            return self.classify(Tree::constant(Form::EMPTY));
        }
        let holds = |(keys, images, sorts): &&(Sort, Sort, Sorts)| {
            let fits = |(key, image): &(Tree, Tree)| {
                key.sorts().contains(*keys) && image.sorts().contains(*images)
            };
            map.sorts().includes(*sorts) || rest.values().all(fits)
        };
        let sorts =
            self.maps.iter().filter(holds).fold(Sorts::NONE, |all, (.., sorts)| all | *sorts);
        Tree::map(rest).sorted(sorts)
    }

    /// A tree of another grammar, with the sorts of this one. `done` keeps what is shared.
    pub fn adopt(&self, tree: &Tree, done: &mut FxHashMap<Key, Tree>) -> Tree {
        let key = tree.is_shared().then(|| tree.key());
        if let Some(new) = key.and_then(|key| done.get(&key)) {
            return new.clone();
        }
        let new = self.classify(match tree.view() {
            View::Map(map) => {
                let mut entry = |(key, image): &(Tree, Tree)| {
                    (self.classify(key.clone()), self.adopt(image, done))
                };
                Tree::map(crate::shared::deep(|| {
                    map.iter().map(|(at, old)| (*at, entry(old))).collect()
                }))
            }
            _ => tree.map_parts(|part| self.adopt(part, done)),
        });
        done.extend(key.map(|key| (key, new.clone())));
        new
    }
}
