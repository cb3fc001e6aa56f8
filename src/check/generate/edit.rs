//! Random edits of a program, by its grammar alone.

use crate::check::Programs;
use crate::check::shrink::replace;
use crate::syntax::{Form, Frozen, Kind, Language, Name, Namespace, Pattern, Sort, Tree};
use fastrand::Rng;

/// Among these are the names that translations like to use.
const BINDERS: [&str; 8] = ["x", "y", "f", "k", "c", "d", "v", "x′"];

pub struct Editor {
    /// With its sugar as productions.
    language: Language,
    smallest: Frozen,
    literals: Vec<i64>,
    binders: Vec<Name>,
}

/// A subterm, the way to it, its sort and the names that are bound around it.
#[derive(Clone)]
struct Site {
    path: Vec<usize>,
    sort: Sort,
    scope: Vec<Name>,
    tree: Tree,
}

/// One edit in progress.
struct Edit<'a> {
    editor: &'a Editor,
    language: &'a Language,
    random: &'a mut Rng,
    /// Subterms of the program and of another one, to be copied.
    spares: Vec<Tree>,
    /// Trees that the next production must hold, each with the position of its part.
    planted: Vec<(usize, Tree)>,
}

impl Editor {
    /// There is none for a language without programs.
    pub fn new(language: &Language, mentioned: &[i64]) -> Option<Self> {
        let near =
            mentioned.iter().flat_map(|n| [n.saturating_sub(1), *n, *n, n.saturating_add(1)]);
        let literals =
            near.chain([0, 0, 1, 1, 2, 2, 3, 5, 7]).filter(|n| *n >= 0 || language.has_negatives);
        let binders = BINDERS.into_iter().map(Name::new).filter(|name| language.allows_name(*name));
        let programs = Programs::new(language, 10);
        let (literals, binders) = (literals.collect(), binders.collect());
        let smallest = (programs.up_to(10) > 0).then(|| Frozen::new(&programs.get(0)))?;
        Some(Self { language: language.with_sugar(), smallest, literals, binders })
    }

    pub fn smallest(&self) -> Tree {
        self.smallest.thaw()
    }

    /// A closed program that is one to three edits from `parent`, and may have parts of `donor`.
    pub fn edit(
        &self,
        parent: Option<&Frozen>,
        donor: Option<&Frozen>,
        random: &mut Rng,
    ) -> Option<Tree> {
        let language = &self.language;
        let [mut program, donor] =
            [parent, donor].map(|tree| language.import(&tree.unwrap_or(&self.smallest).thaw()));
        let spares = [&donor, &donor].into_iter().chain(donor.subtrees()).chain(program.subtrees());
        let spares = spares.filter(|tree| !tree.is_leaf()).cloned().collect();
        let mut edit = Edit { editor: self, language, random, spares, planted: Vec::new() };
        for _ in 0..[1, 1, 1, 2, 2, 3][edit.random.usize(..6)] {
            let mut sites = Vec::new();
            self.sites(
                Site {
                    path: Vec::new(),
                    sort: language.sort,
                    scope: Vec::new(),
                    tree: program.clone(),
                },
                &mut sites,
            );
            let site = &sites[edit.random.usize(..sites.len() + 1).saturating_sub(1)];
            let new = (0..4).find_map(|_| edit.change(site))?;
            program = language.import(&replace(&program, &site.path, new));
        }
        language.is_closed(&program).then_some(program)
    }

    /// Adds a site and those inside it.
    fn sites(&self, site: Site, all: &mut Vec<Site>) {
        let mut productions = self.language.grammar.alternatives(site.sort).iter();
        let production = productions.find(|p| p.form().is_some() && p.admits(&site.tree));
        all.push(site.clone());
        production.into_iter().for_each(|production| self.sites_of_parts(&site, production, all));
    }

    fn sites_of_parts(&self, site: &Site, production: &Pattern, all: &mut Vec<Site>) {
        for scoped in self.language.notations.scoped(site.tree.form(), site.tree.children()) {
            let slot = &production.children()[scoped.position];
            let inner = Site {
                path: [&site.path[..], &[scoped.position]].concat(),
                sort: slot.sort().unwrap_or(site.sort),
                scope: site.scope.iter().copied().chain(scoped.names()).collect(),
                tree: scoped.part.clone(),
            };
            if slot.sort().is_some() {
                self.sites(inner, all)
            } else {
                self.sites_of_parts(&inner, slot, all)
            }
        }
    }
}

impl<'a> Edit<'a> {
    /// What takes the place of a subterm.
    fn change(&mut self, site: &Site) -> Option<Tree> {
        let Site { sort, scope, tree, .. } = site;
        match self.random.u8(..20) {
            0..=7 => self.wrap(site, tree.clone(), None),
            8..=11 => self.bind(site),
            12..=14 => self.filler(*sort, &mut scope.clone(), 2),
            15 => self.grow(*sort, &mut scope.clone(), 0),
            16 => self
                .random
                .choice(tree.children())
                .filter(|part| part.sorts().contains(*sort))
                .cloned(),
            17 => {
                let parts: Vec<_> =
                    self.language.notations.scoped(tree.form(), tree.children()).collect();
                let [one, other] = [self.random.choice(&parts)?, self.random.choice(&parts)?];
                let swapped = tree.with_child(one.position, other.part.clone());
                (one.position != other.position)
                    .then(|| swapped.with_child(other.position, one.part.clone()))
            }
            _ => self.shadow(site),
        }
    }

    /// Puts a term in a production, and perhaps a second one beside it.
    fn wrap(&mut self, site: &Site, inner: Tree, beside: Option<Tree>) -> Option<Tree> {
        let language = self.language;
        let mut options = self.holders(site.sort, &inner);
        // Application is how most languages use a variable, a continuation or a function.
        if self.random.u8(..10) < if beside.is_some() { 8 } else { 2 } {
            let is_call =
                |(production, _): &(&Pattern, usize)| production.form() == Some(Form::APPLY);
            let has_call = options.iter().any(is_call);
            options.retain(|option| {
                !has_call || (is_call(option) && (beside.is_none() || option.1 == 0))
            });
        }
        let (production, at) = *self.random.choice(&options)?;
        let others = language.notations.occurrences(production).len();
        self.planted =
            [(at, inner)].into_iter().chain(beside.map(|tree| ((at + 1) % others, tree))).collect();
        self.instance(production, &mut site.scope.clone(), 1, &mut Some(0))
    }

    /// Each production of a sort, with each position of a part that can be this tree.
    fn holders(&self, sort: Sort, tree: &Tree) -> Vec<(&'a Pattern, usize)> {
        let Language { grammar, notations, .. } = self.language;
        let productions = grammar.alternatives(sort).iter().filter(|p| p.form().is_some());
        let parts = productions.flat_map(|production| {
            let parts = notations.occurrences(production).into_iter().enumerate();
            parts
                .filter(|(_, (part, _))| tree.sorts().contains(part.sort))
                .map(move |(at, _)| (production, at))
        });
        parts.collect()
    }

    /// Puts a subterm under a binder, and uses the bound name in it: in place of a part, which the
    /// name then stands for, or beside one.
    fn bind(&mut self, site: &Site) -> Option<Tree> {
        let Language { notations, .. } = self.language;
        let mut options = self.holders(site.sort, &site.tree);
        options.retain(|(production, at)| !notations.occurrences(production)[*at].1.is_empty());
        let (production, at) = *self.random.choice(&options)?;
        self.planted = vec![(at, site.tree.clone())];
        let outer = self.instance(production, &mut site.scope.clone(), 1, &mut Some(0))?;
        let mut sites = Vec::new();
        let outer = self.classified(&outer);
        self.editor
            .sites(Site { path: Vec::new(), tree: outer.clone(), ..site.clone() }, &mut sites);
        let (bound, free): (Vec<_>, Vec<_>) =
            sites[1..].iter().partition(|inner| inner.scope.len() > site.scope.len());
        let inner = self.random.choice(bound)?;
        let name = self.classified(&Tree::name(inner.scope[site.scope.len()]));
        if self.random.bool() {
            return Some(replace(
                &outer,
                &inner.path,
                self.wrap(inner, name, Some(inner.tree.clone()))?,
            ));
        }
        let abstracted = replace(&outer, &inner.path, name);
        match free.first() {
            Some(given) => Some(replace(&abstracted, &given.path, inner.tree.clone())),
            None => self.wrap(site, self.classified(&abstracted), Some(inner.tree.clone())),
        }
    }

    /// Gives a binder and its uses the name of another one.
    fn shadow(&mut self, site: &Site) -> Option<Tree> {
        let Site { tree, scope, .. } = site;
        let own = self.language.notations.binders(tree.form(), tree.children().len());
        let own: Vec<Name> = own.flat_map(|at| tree.children()[at].names()).collect();
        let others: Vec<Name> =
            own.iter().chain(scope).chain(&self.language.predefined).copied().collect();
        let (old, new) = (*self.random.choice(&own)?, *self.random.choice(&others)?);
        let mut rename = |leaf: &Tree| {
            (leaf.as_name() == Some(old)).then(|| Tree::name(new.within(old.namespace())))
        };
        (old != new).then(|| tree.map_leaves(&mut Default::default(), &mut rename))
    }

    fn classified(&self, tree: &Tree) -> Tree {
        self.language.grammar.classify(tree.map_parts(|part| self.classified(part)))
    }

    /// A leaf, a small new term or a copy.
    fn filler(&mut self, sort: Sort, scope: &mut Vec<Name>, depth: u8) -> Option<Tree> {
        let language = self.language;
        let is_known = |name: Name| scope.contains(&name) || language.is_given(name);
        let fits = |tree: &&Tree| {
            tree.sorts().contains(sort) && language.notations.free_names(tree).iter().all(is_known)
        };
        let copy = self.random.choice(&self.spares).filter(fits).cloned();
        match self.random.u8(..10) {
            0..=2 if copy.is_some() => copy,
            0..=5 => self.grow(sort, scope, depth),
            _ => self.grow(sort, scope, 0),
        }
    }

    /// A new term of at most `depth` levels of productions, or as few more as the grammar needs.
    fn grow(&mut self, sort: Sort, scope: &mut Vec<Name>, depth: u8) -> Option<Tree> {
        let Language { grammar, notations, .. } = self.language;
        let all = grammar.alternatives(sort);
        let is_simple = |option: &&Pattern| {
            option.children().iter().flat_map(Pattern::variables).all(|part| part.sort != sort)
        };
        let has_binder = |option: &&Pattern| notations.binders_in(option).next().is_some();
        let leaves: Vec<&Pattern> =
            all.iter().filter(|option| option.children().is_empty()).collect();
        let variable = leaves
            .iter()
            .find(|leaf| grammar.is_name(leaf))
            .filter(|_| !scope.is_empty() && self.random.bool());
        (0..4).find_map(|attempt| {
            let option = match (depth, variable) {
                (0, Some(variable)) if attempt == 0 => *variable,
                (0, _)
                    if attempt > 1
                        && let Some(binder) = all.iter().find(has_binder) =>
                {
                    binder
                }
                (0, _) if !leaves.is_empty() && self.random.u8(..8) > 0 => {
                    *self.random.choice(&leaves)?
                }
                (0, _) => self
                    .random
                    .choice(all)
                    .filter(|option| is_simple(option) || self.random.u8(..4) == 0)?,
                _ => self.random.choice(all)?,
            };
            match option.sort().map(|sort| grammar.kind(sort)) {
                Some(Kind::Integer) => {
                    Some(Tree::integer(*self.random.choice(&self.editor.literals)?))
                }
                Some(Kind::Name(space)) => self.variable(*space, scope),
                Some(_) => None,
                None if scope.len() > 40 => None,
                None => self.instance(option, scope, depth.saturating_sub(1), &mut None),
            }
        })
    }

    fn variable(&mut self, space: Namespace, scope: &[Name]) -> Option<Tree> {
        let mut names = self.language.given_names(space);
        names.extend(scope.iter().filter(|name| name.namespace() == space));
        let recent = if self.random.bool() { names.len().saturating_sub(2) } else { 0 };
        self.random.choice(&names[recent..]).map(|name| Tree::name(name.within(space)))
    }

    /// A member of a production. If `next` counts its parts, it takes the planted trees.
    fn instance(
        &mut self,
        pattern: &Pattern,
        scope: &mut Vec<Name>,
        depth: u8,
        next: &mut Option<usize>,
    ) -> Option<Tree> {
        let Language { grammar, notations, .. } = self.language;
        if let Some(sort) = pattern.sort() {
            let planted = self
                .planted
                .iter()
                .find(|(at, _)| Some(*at) == *next)
                .map(|(_, tree)| tree.clone());
            let is_top = next.as_mut().map(|at| *at += 1).is_some();
            return planted.or_else(|| {
                if is_top { self.filler(sort, scope, depth) } else { self.grow(sort, scope, depth) }
            });
        }
        let Pattern::Node(form, slots) = pattern else { return Some(pattern.to_tree()) };
        let mut children = vec![Tree::HOLE; slots.len()];
        for at in notations.binders(*form, slots.len()) {
            let (space, is_one) = (grammar.binder_space(&slots[at])?, grammar.is_name(&slots[at]));
            let count = if is_one { 1 } else { self.random.usize(..4) };
            let name =
                |_| Some(Tree::name(self.random.choice(&self.editor.binders)?.within(space)));
            let mut names: Vec<Tree> = (0..count).map(name).collect::<Option<_>>()?;
            children[at] = if is_one { names.pop()? } else { grammar.sequence(&names) };
        }
        for scoped in notations.scoped(*form, slots) {
            let outer = scope.len();
            scope.extend(scoped.over.iter().flat_map(|at| children[*at].names()));
            let part = crate::shared::deep(|| self.instance(scoped.part, scope, depth, next));
            scope.truncate(outer);
            children[scoped.position] = part?;
        }
        Some(Tree::node(*form, children))
    }
}
