//! How a production declares its notation.
//!
//! A production that the known notations can read declares nothing. Otherwise its non-terminals
//! and bracketed parts are the children of a new form, and its other tokens are that form's own.

use super::{Reader, ambiguity::ambiguity, layout::Words};
use crate::syntax::{
    Associativity, Form, Item, Kind, Name, Notation, Part, Pattern, Result, Sugar, Token,
    TokenKind, Variable, level, spelling, symbols,
};

#[derive(Default)]
struct Draft {
    items: Vec<Item>,
    children: Vec<Pattern>,
}

impl<'a> Reader<'a> {
    /// A production with its attributes.
    pub(super) fn production(&mut self, words: Words<'a>) -> Result<Pattern> {
        let (body, attributes) = words.attributes();
        for (at, word) in
            body.tokens.iter().enumerate().filter_map(|(at, token)| Some((at, token.word()?)))
        {
            self.check_keyword(body, at, word)?;
        }
        let binders = attributes.iter().filter(|attribute| attribute.has(0, "binds"));
        let binders = binders
            .flat_map(|attribute| attribute.tokens[1..].iter().take_while(|token| !token.is("in")));
        let pattern =
            self.declare_binding(body, &binders.filter_map(Token::word).collect::<Vec<_>>())?;
        attributes
            .into_iter()
            .try_for_each(|attribute| self.attribute(&pattern, attribute))
            .map(|()| pattern)
    }

    /// The pattern of `words`, with a new notation if it needs one.
    pub(super) fn declare(&mut self, words: Words<'a>) -> Result<Pattern> {
        self.declare_binding(words, &[])
    }

    /// Brackets around one of the `binders` belong to the notation, as in `let (x0, x1) = t0 in t1`.
    fn declare_binding(&mut self, words: Words<'a>, binders: &[Name]) -> Result<Pattern> {
        let known = self.phrase(words);
        if (known.is_ok() && !self.quotes_a_new_keyword(words)) || words.tokens.is_empty() {
            return known;
        }
        let is_environment = words.has(1, ",") && words.has(3, ":");
        if let Some(at) = words.find(",").next().filter(|_| !is_environment) {
            let error = words.part(at..=at).error("a comma needs brackets around it");
            return Err(
                error.hint("put `|` between productions, or write it like `(t, t)` or `(t, …)`")
            );
        }
        let mut draft = Draft::default();
        let groups: Vec<_> = words.groups().collect();
        let is_naming = self.is_naming(words);
        for group in &groups {
            let part = words.part(group.clone());
            let spaced = group.start > 0
                && !words.tokens[group.start].touches(&words.tokens[group.start - 1]);
            let has_binder =
                part.tokens.iter().filter_map(Token::word).any(|word| binders.contains(&word));
            let inside = part.part(1..group.len().saturating_sub(1));
            let is_sequence = inside.items().iter().any(|(_, is_repeated)| *is_repeated);
            match group.len() {
                1 => self.add_token(&mut draft, part, spaced)?,
                _ if groups.len() > 1
                    && !has_binder
                    && !is_sequence
                    && !is_naming
                    && !part.tokens[0].is("❴")
                    && (spaced || group.start == 0)
                    && !self.is_open_bracket(words, group.end) =>
                {
                    self.add_child(&mut draft, part, spaced)?;
                }
                _ => self.add_brackets(&mut draft, part, spaced)?,
            }
        }
        let notation = Notation::new(draft.items)
            .ok_or_else(|| words.error("this passes the limit of 65,536 notations"))?;
        let notation =
            if is_naming { notation.at(level::OPEN, Associativity::Right) } else { notation };
        let notation = if is_environment { notation.at(1, Associativity::Left) } else { notation };
        match (notation.form, &draft.children[..]) {
            (Form::GROUP, [inner]) => Ok(inner.clone()),
            (form, _) => {
                self.add_notation(notation, words).map(|()| Pattern::Node(form, draft.children))
            }
        }
    }

    /// Whether a word such as `"x86"` would be a metavariable, but for its quotes.
    fn quotes_a_new_keyword(&self, words: Words) -> bool {
        let is_letter = |word| self.definition.metavariables.iter().any(|(it, _)| *it == word);
        words.tokens.iter().enumerate().any(|(at, token)| {
            let is_new = |word| self.word(word).is_some_and(|it| it.as_variable().is_some());
            words.is_quoted(at) && token.word().is_some_and(|word| is_new(word) && !is_letter(word))
        })
    }

    /// Whether `words` are like `[α] t`, which reaches as far right as a λ does.
    fn is_naming(&self, words: Words) -> bool {
        let sort = words.tokens.get(1).and_then(|name| self.sort_of(name.word()?));
        words.tokens.len() == 4
            && words.has(0, "[")
            && words.has(2, "]")
            && sort.is_some_and(|sort| matches!(self.sorts[sort.index()].1, Kind::Name(_)))
    }

    /// Whether `words` start with `⟦ ⟧`, which always belongs to the notation that it starts.
    fn is_open_bracket(&self, words: Words, end: usize) -> bool {
        words.has(0, "⟦") && words.groups().next() == Some(0..end)
    }

    fn add_token(&mut self, draft: &mut Draft, token: Words<'a>, spaced: bool) -> Result<()> {
        let is_quoted = token.is_quoted(0);
        let is_child = |name: &Name| !is_quoted && (name.is("□") || self.word(*name).is_some());
        let Some(name) = token.tokens[0].name().filter(|name| !is_child(name)) else {
            return self.add_child(draft, token, spaced);
        };
        if self.definition.metavariables.iter().any(|(letter, _)| *letter == name) {
            return Err(token
                .error(format!("`{name}` is a non-terminal already"))
                .hint("choose another keyword"));
        }
        if name.is("where") || name.is("…") {
            return Err(token.error(format!("`{name}` belongs to the notation of rule files")));
        }
        let plain = symbols::QUOTED.iter().find(|(_, own)| name.is(own)).map(|(plain, _)| *plain);
        let text = plain.map_or(name.to_string(), str::to_owned);
        draft.items.push(Item { part: Part::Token(name, text), spaced });
        Ok(())
    }

    fn add_child(&mut self, draft: &mut Draft, words: Words<'a>, spaced: bool) -> Result<()> {
        let child = if words.tokens.len() == 1 {
            self.phrase(words).or_else(|_| self.declare(words))?
        } else {
            self.declare(words)?
        };
        let letter = child
            .as_variable()
            .map_or_else(|| "…".to_owned(), |variable| variable.name.to_string());
        draft.items.push(Item { part: Part::Slot(letter), spaced });
        draft.children.push(child);
        Ok(())
    }

    /// Brackets that belong to the notation, with children between commas.
    fn add_brackets(&mut self, draft: &mut Draft, group: Words<'a>, spaced: bool) -> Result<()> {
        let last = group.tokens.len() - 1;
        self.add_token(draft, group.part(..1), spaced)?;
        let items = group.part(1..last).items();
        if let Some((first, _)) = items.iter().find(|(_, is_repeated)| *is_repeated) {
            draft
                .items
                .push(Item { part: Part::Slot(format!("{}, …", first.text())), spaced: false });
            let element = |(words, is_repeated)| {
                let element = self.declare(words)?;
                Ok(if is_repeated { Pattern::Node(Form::EACH, vec![element]) } else { element })
            };
            let elements = items.into_iter().map(element).collect::<Result<_>>()?;
            draft.children.push(Pattern::sequence(elements));
            return self.add_token(draft, group.part(last..), false);
        }
        for (index, part) in
            group.part(1..last).split(",").into_iter().enumerate().filter(|_| last > 1)
        {
            if index > 0 {
                draft.items.push(Item {
                    part: Part::Token(Name::new(","), ",".to_owned()),
                    spaced: false,
                });
            }
            self.add_child(draft, part, index > 0)?;
        }
        self.add_token(draft, group.part(last..), false)
    }

    pub(super) fn add_notation(&mut self, notation: Notation, words: Words) -> Result<()> {
        if self.definition.notations.get(notation.form).is_some() {
            Ok(())
        } else {
            self.replace_notation(notation, words)
        }
    }

    fn replace_notation(&mut self, notation: Notation, words: Words) -> Result<()> {
        let form = notation.form;
        self.definition.notations.insert(notation);
        match ambiguity(form, &self.definition.notations) {
            None => Ok(()),
            Some((why, hint)) => {
                Err(words.error("this notation is ambiguous").note(why).hint(hint))
            }
        }
    }

    /// `{left 6}`, `{right}`, `{none 4}` or `{binds x in t}`.
    fn attribute(&mut self, pattern: &Pattern, attribute: Words<'a>) -> Result<()> {
        let notation = pattern.form().and_then(|form| self.definition.notations.get(form));
        let Some(mut notation) = notation.cloned() else {
            return Err(attribute.error("this production has no notation of its own"));
        };
        let sides = [
            ("left", Associativity::Left),
            ("right", Associativity::Right),
            ("none", Associativity::None),
        ];
        if let Some((_, side)) = sides.into_iter().find(|(word, _)| attribute.has(0, word)) {
            notation.associativity = side;
            notation.level = match attribute.tokens[1..]
                .iter()
                .map(|token| token.kind)
                .collect::<Vec<_>>()[..]
            {
                [] => notation.level,
                [TokenKind::Number(n)]
                    if n < level::POSTFIX.into() && (n > 0 || !notation.starts_with_slot()) =>
                {
                    n as u8
                }
                _ => {
                    return Err(attribute
                        .error("expected a level from 1 to 19")
                        .hint("application has level 10, and higher binds tighter"));
                }
            };
        } else if attribute.has(0, "binds")
            && attribute.has(2, "in")
            && self.is_index(attribute.part(1..2))
        {
            notation.shifts = self.positions(pattern, attribute.part(3..))?;
        } else if attribute.has(0, "binds") {
            let missing =
                || attribute.error("expected `in`").hint("write it like `{binds x in t}`");
            let (binders, bodies) =
                attribute.around(attribute.find("in").next().ok_or_else(missing)?);
            let (binders, bodies) =
                (self.positions(pattern, binders.part(1..))?, self.positions(pattern, bodies)?);
            let is_name = |at: &usize| {
                pattern.children()[*at]
                    .element()
                    .sort()
                    .is_some_and(|sort| matches!(self.sorts[sort.index()].1, Kind::Name(_)))
            };
            if !binders.iter().all(is_name) || binders.iter().any(|binder| bodies.contains(binder))
            {
                return Err(attribute
                    .error("only a name can be bound, and only in another part")
                    .hint("write it like `{binds x in t}`"));
            }
            notation.binds.extend(
                binders.iter().flat_map(|binder| bodies.iter().map(|body| (*binder, *body))),
            );
            notation.binds.sort_unstable();
            notation.binds.dedup();
        } else if attribute.has(0, "otherwise") {
            return Err(attribute.error("only a rule can be marked `{otherwise}`"));
        }
        self.replace_notation(notation, attribute)
    }

    fn is_index(&self, letter: Words) -> bool {
        self.one_sort(letter).is_ok_and(|sort| Some(sort) == self.definition.indices)
    }

    /// The positions of the children that `names` name.
    fn positions(&self, pattern: &Pattern, names: Words<'a>) -> Result<Vec<usize>> {
        let position = |at: usize| {
            let is_named = |child: &usize| {
                pattern.children()[*child].element().as_variable().map(|variable| variable.name)
                    == names.tokens[at].name()
            };
            let here = names.part(at..=at);
            match (0..pattern.children().len()).filter(is_named).collect::<Vec<_>>()[..] {
                [only] => Ok(only),
                [] if pattern.variables().any(|part| Some(part.name) == names.tokens[at].name()) => Err(here
                    .error(format!("`{}` lies inside a part of this production", here.text()))
                    .note("a binder is a name or a sequence of names, and binds in the parts beside it")
                    .hint("keep the names in a sequence of their own, as in `let (x, …) = (t0, …) in t1`")),
                [] => Err(here.error(format!("this production has no part `{}`", here.text()))),
                _ => Err(here
                    .error(format!("this production has `{}` twice", here.text()))
                    .hint("number the parts, as in `t0` and `t1`")),
            }
        };
        (0..names.tokens.len()).filter(|at| !names.has(*at, ",")).map(position).collect()
    }

    /// `let x = t0 in t1 ≡ (λx. t1) t0`. The short form binds what the long one binds, and a name
    /// that only the long form has is new.
    pub(super) fn sugar(&mut self, entry: Words<'a>) -> Result<()> {
        let (body, attributes) = entry.attributes();
        let missing = || {
            entry
                .error(format!("expected `≡`, or `{}`", spelling::ascii("≡")))
                .hint("write it like `let x = t0 in t1 ≡ (λx. t1) t0`")
        };
        let (left, right) = body.around(body.find("≡").next().ok_or_else(missing)?);
        let (short, long) = (self.declare(left)?, self.pattern(right)?);
        if long.subpatterns().any(|part| part.form() == short.form()) && short.form().is_some() {
            return Err(right
                .error("sugar cannot stand for itself")
                .hint("make it a production, with an equation or a rule"));
        }
        let position = |part: &Pattern| short.children().iter().position(|child| child == part);
        let is_plain = short
            .children()
            .iter()
            .enumerate()
            .all(|(at, child)| child.sort().is_some() && position(child) == Some(at));
        let grammar = &self.definition.grammar;
        let is_taken = grammar
            .sorts()
            .flat_map(|sort| grammar.productions(sort))
            .any(|production| production.form() == short.form());
        let notation = short
            .form()
            .and_then(|form| self.definition.notations.get(form))
            .filter(|_| is_plain && !is_taken);
        let error =
            || left.error("sugar must be a new form, with a different non-terminal for each part");
        let mut notation = Notation { binds: Vec::new(), ..notation.ok_or_else(error)?.clone() };
        for (variable, binders) in self.definition.notations.occurrences(&long) {
            let body = position(&Pattern::Variable(variable));
            notation
                .binds
                .extend(binders.into_iter().filter_map(|binder| position(binder).zip(body)));
        }
        // A name that is bound at one place and used at another is a binder, and nothing binds it.
        let binders: Vec<usize> = notation.binds.iter().map(|(binder, _)| *binder).collect();
        notation.binds.retain(|(_, body)| !binders.contains(body));
        notation.binds.sort_unstable();
        notation.binds.dedup();
        let is_given = |variable: &Variable| {
            let part = Pattern::Variable(*variable);
            position(&part).is_some() || grammar.is_name(&part)
        };
        if let Some(unbound) = long.variables().find(|variable| !is_given(variable)) {
            return Err(self.unbound(unbound, right, short.variables()));
        }
        let long = long.substitute(&self.definition.readable([&short, &long].into_iter()));
        self.replace_notation(notation, left)?;
        attributes.into_iter().try_for_each(|attribute| self.attribute(&short, attribute))?;
        self.definition.sugar.retain(|old| old.short.form() != short.form());
        self.definition.sugar.push(Sugar { short, long });
        Ok(())
    }
}
