//! Reading a program: its grammar and its variables are checked.

use super::{
    Diagnostic, Form, Key, Language, Name, Pattern, Phrase, Result, Shape, Source, Span, Tree,
    parse,
};
use crate::shared::deep;
use rustc_hash::FxHashMap;

/// Which variables a program may use without binding them.
#[derive(Clone, Copy)]
pub enum Scope<'a> {
    /// The predefined ones, and these.
    Closed(&'a [Name]),
    Open,
}

impl Scope<'_> {
    pub const CLOSED: Self = Self::Closed(&[]);
}

impl Language {
    /// Reads a program. Sugar stays as it was written.
    pub fn read(&self, source: &Source, scope: Scope) -> Result<Tree> {
        let is_own = |symbol: &str| self.notations.has_token(Name::new(symbol));
        source.read_tidily(is_own, |source| self.read_visiting(source, scope, &mut |_, _| {}))
    }

    /// Reads a program, and shows `visit` each subterm without sugar, children first.
    fn read_visiting(
        &self,
        source: &Source,
        scope: Scope,
        visit: &mut dyn FnMut(&Tree, Span),
    ) -> Result<Tree> {
        let tokens = self.notations.tokens_of(source)?;
        if tokens.is_empty() {
            let error = Diagnostic::new(format!("{} holds no program", source.name()));
            return Err(error.hint("write a term, such as `succ 0`"));
        }
        let phrase = parse(source, &tokens, 0, &self.notations).or_else(|error| {
            let completed = self.with_definitions(source, &tokens).ok_or(error);
            let phrase = completed.and_then(|tokens| parse(source, &tokens, 0, &self.notations));
            phrase.map_err(|error| self.foreign_lambda(source, &tokens).unwrap_or(error))
        })?;
        drop(tokens);
        let given = if let Scope::Closed(names) = scope { names } else { &[] };
        let bound = self.predefined.iter().chain(given).map(|name| (*name, 1)).collect();
        let is_open = self.is_open || matches!(scope, Scope::Open);
        let sorts = self.grammar.reachable(self.sort).into_iter().collect();
        let mut reader = Reader { language: self, sorts, source, bound, is_open, visit };
        let (tree, plain) = reader.term(&phrase, Role::Use)?;
        // Until their places are known, names count as members of every namespace.
        let plain =
            if self.grammar.namespaces().next().is_some() { self.import(&tree) } else { plain };
        if let Some(index) = self.loose_index(&plain).filter(|_| !is_open) {
            let error = source.error(phrase.span, format!("the index {index} has no binder"));
            return Err(error.hint("an index counts the binders around it from 0, innermost first"));
        }
        if plain.sorts().contains(self.sort) { Ok(tree) } else { Err(reader.foreign(phrase.span)) }
    }

    /// Where a program has the last that it has of some subterms, each inside the one before it.
    pub fn locate_last<'t>(
        &self,
        source: &Source,
        subterms: impl Iterator<Item = &'t Tree>,
    ) -> Option<Span> {
        let mut all = Vec::new();
        self.read_visiting(source, Scope::Open, &mut |tree, span| all.push((tree.clone(), span)))
            .ok()?;
        let inner = |outer: Option<Span>, subterm: &Tree| {
            let spelt = subterm.map_leaves(&mut FxHashMap::default(), &mut |leaf| {
                Some(Tree::name(leaf.as_name()?.spelling()))
            });
            let is_inside = |span: &Span| {
                outer.is_none_or(|outer| outer.start <= span.start && span.end <= outer.end)
            };
            all.iter()
                .rev()
                .find(|(tree, span)| is_inside(span) && *tree == spelt)
                .map(|(_, span)| *span)
                .or(outer)
        };
        subterms.fold(None, inner)
    }

    /// Where a program first has `subterm`, which is without sugar.
    pub fn locate(&self, source: &Source, subterm: &Tree) -> Option<Span> {
        // Sizes keep the comparisons linear in all.
        let (size, mut sizes, mut found) = (subterm.subtrees().count(), FxHashMap::default(), None);
        fn measure(tree: &Tree, sizes: &mut FxHashMap<Key, usize>) -> usize {
            sizes.get(&tree.key()).copied().unwrap_or_else(|| {
                let size =
                    1 + tree.children().iter().map(|child| measure(child, sizes)).sum::<usize>();
                sizes.insert(tree.key(), size);
                size
            })
        }
        let mut visit = |tree: &Tree, span| {
            if found.is_none() && measure(tree, &mut sizes) == size && tree == subterm {
                found = Some(span);
            }
        };
        self.read_visiting(source, Scope::Open, &mut visit).ok().and(found)
    }
}

/// What a name does at its place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Use,
    Binder,
    Label,
}

/// Turns a phrase into a tree, checking its variables and its grammar.
struct Reader<'a> {
    language: &'a Language,
    /// The sorts that programs are built from.
    sorts: super::Sorts,
    source: &'a Source,
    /// How many binders of each name are in scope.
    bound: FxHashMap<Name, usize>,
    is_open: bool,
    visit: &'a mut dyn FnMut(&Tree, Span),
}

impl Reader<'_> {
    /// The tree as written, and the tree without sugar.
    fn term(&mut self, phrase: &Phrase, role: Role) -> Result<(Tree, Tree)> {
        let (tree, plain) = match &phrase.shape {
            Shape::Number(n) if *n < 0 && !self.language.has_negatives => {
                let title = format!("{} has no negative integers", self.language.name);
                return Err(self.source.error(phrase.span, title));
            }
            Shape::Number(n) => (Tree::integer(*n), Tree::integer(*n)),
            Shape::Word(name) => {
                self.check_name(*name, phrase.span, role)?;
                (Tree::name(*name), Tree::name(*name))
            }
            Shape::Node(form, children) => {
                let (written, plain) = deep(|| self.children(*form, children, role))?;
                (Tree::node(*form, written), Tree::node(*form, plain))
            }
        };
        let plain = self.language.expand(plain, &mut |name| name);
        let grammar = &self.language.grammar;
        // A form that only occurs inside a larger production has no sort of its own.
        let is_inner = || {
            let sorts = grammar.sorts().filter(|sort| self.sorts.contains(*sort));
            let productions = sorts.flat_map(|sort| grammar.productions(sort));
            productions.flat_map(|p| p.subpatterns().skip(1)).any(|part| part.admits(&plain))
        };
        if !plain.sorts().meets(self.sorts) && role != Role::Binder && !is_inner() {
            return Err(self.foreign(phrase.span));
        }
        (self.visit)(&plain, phrase.span);
        Ok((tree, plain))
    }

    fn children(
        &mut self,
        form: Form,
        children: &[Phrase],
        own: Role,
    ) -> Result<(Vec<Tree>, Vec<Tree>)> {
        let notations = &self.language.notations;
        let mut parts = notations.scoped(form, children).peekable();
        let mut read = |(at, child): (usize, &Phrase)| {
            let Some(scoped) = parts.next_if(|scoped| scoped.position == at) else {
                return self.term(child, Role::Binder);
            };
            let names = || {
                scoped.binders().flat_map(Phrase::elements).filter_map(|binder| {
                    if let Shape::Word(name) = binder.shape { Some(name) } else { None }
                })
            };
            names().for_each(|name| *self.bound.entry(name).or_default() += 1);
            let role = match form {
                Form::SEQUENCE => own,
                _ if self.takes_labels(form, at) => Role::Label,
                _ => Role::Use,
            };
            let read = self
                .term(child, role)
                .map_err(|error| self.blame_production(error, form, at, child));
            names().for_each(|name| *self.bound.entry(name).or_default() -= 1);
            read
        };
        children.iter().enumerate().map(&mut read).collect()
    }

    fn takes_labels(&self, form: Form, at: usize) -> bool {
        let Language { grammar, labels, sort, .. } = self.language;
        let is_label = |slot: &Pattern| {
            grammar.binder_space(slot).is_some_and(|space| labels.contains(&space))
        };
        let short = self.language.sugar_for(form).map(|sugar| &sugar.short.children()[at]);
        !labels.is_empty()
            && grammar
                .slots(&grammar.reachable(*sort), form, at)
                .into_iter()
                .chain(short)
                .any(is_label)
    }

    /// An unbound name in a place that holds only names may be a binder that the rule file forgot.
    fn blame_production(
        &self,
        error: Diagnostic,
        form: Form,
        at: usize,
        child: &Phrase,
    ) -> Diagnostic {
        let Language { grammar, notations, .. } = self.language;
        let slots = grammar.slots(&grammar.sorts().collect::<Vec<_>>(), form, at);
        let holds_names = slots.iter().any(|slot| slot.sort().is_some() && grammar.is_name(slot));
        match (notations.get(form), &child.shape) {
            (Some(notation), Shape::Word(_)) if holds_names => error.hint(format!(
                "if `{notation}` binds it, its production needs an attribute like `{{binds x in t}}`"
            )),
            _ => error,
        }
    }

    fn check_name(&self, name: Name, span: Span, role: Role) -> Result<()> {
        let language = self.language;
        if language.reserved.contains(&name) {
            let error = self.source.error(span, format!("{} has no `{name}`", language.name));
            return Err(error
                .label("not part of this language")
                .hint("`rhoj list` shows the other engines"));
        }
        if role != Role::Use
            || self.is_open
            || self.bound.get(&name).is_some_and(|count| *count > 0)
        {
            return Ok(());
        }
        let word = name.to_string();
        let word = &word[..word.floor_char_boundary(200)];
        let in_scope = self.bound.iter().filter(|(_, count)| **count > 0).map(|(name, _)| *name);
        let keywords = language
            .notations
            .tokens()
            .filter(|token| token.stem().starts_with(|c: char| c.is_ascii_alphabetic()));
        let error =
            self.source.error(span, format!("unbound variable `{word}`")).label("not bound here");
        let hint =
            match language.notations.get(Form::LET).filter(|notation| notation.is_binder(0)) {
                Some(_) => format!("bind it with `λ{word}. …` or `let {word} = … in …`"),
                None => "bind it; or allow free variables, with `predefined …` in the rule file"
                    .to_owned(),
            };
        let joined = in_scope.clone().map(|bound| bound.to_string()).filter(|bound| {
            (2..=4).contains(&bound.len())
                && word.len() == 1
                && bound.contains(word)
                && bound.bytes().all(|it| it.is_ascii_lowercase())
        });
        if let Some(joined) =
            joined.min().filter(|joined| self.source.text().contains(&format!("{joined}.")))
        {
            let apart: Vec<String> = joined.chars().map(String::from).collect();
            return Err(error.hint(format!(
                "`λ{joined}.` binds one name; for several, write `λ{}.`",
                apart.join(" ")
            )));
        }
        Err(error.suggest(word, in_scope.chain(keywords), &hint))
    }

    fn foreign(&self, span: Span) -> Diagnostic {
        let Language { name, grammar, sort, .. } = self.language;
        let forms: Vec<_> =
            grammar.alternatives(*sort).iter().map(|p| self.language.show_production(p)).collect();
        self.source.error(span, format!("{name} does not cover this construct")).note(format!(
            "its programs are {} ::= {}",
            grammar.name(*sort),
            forms.join(" | ")
        ))
    }
}
