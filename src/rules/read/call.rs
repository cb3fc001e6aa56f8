//! The parts of an expression that compute.

use super::{Reader, layout::Words, pattern::BRACES};
use crate::rules::Types;
use crate::rules::elaborate::{Estimate, call_sort};
use crate::syntax::{Associativity, Form, Item, Kind, Name, Notation, Pattern, Result, Sort};

/// The operations on sets, each after the word or symbol that a file must use to have it.
const SETS: [(&str, &str); 6] = [
    ("fv", "fv <>(<t>)"),
    ("bv", "bv <>(<E>)"),
    ("dom", "dom <>(<σ>)"),
    ("apart", "apart <>(<x>, <t>)"),
    ("∪", "<X> ∪ <X>"),
    ("∖", "<X> ∖ <X>"),
];

/// The notation of one of them.
pub fn set_notation(word: &str) -> Option<Notation> {
    let mut notation = Notation::sketch(SETS.iter().find(|(own, _)| *own == word)?.1);
    if notation.starts_with_slot() {
        return Some(notation.at(4, Associativity::Left));
    }
    notation.items[1].spaced = false;
    Some(notation)
}

impl Reader<'_> {
    /// Lets the file write `t{x ↦ v, y ↦ w, …}`, unless it has a form of its own that is written so.
    pub(super) fn declare_substitutions(&mut self) {
        for tokens in self.sections.iter().flat_map(|section| &section.entries) {
            let entry = Words { source: self.source, tokens, end: 0 };
            for rest in
                (0..tokens.len()).filter(|at| entry.has(*at, "{")).map(|at| entry.part(at..))
            {
                let pairs =
                    rest.part(1..rest.groups().next().map_or(1, |group| group.end - 1)).items();
                let notation =
                    Notation::replacing(pairs.iter().map(|(_, is_repeated)| *is_repeated));
                if pairs.iter().all(|(pair, _)| pair.find("↦").next().is_some())
                    && self.definition.notations.get(notation.form).is_none()
                {
                    self.definition.notations.insert(notation);
                }
            }
        }
    }

    /// Gives the file each operation on sets that it uses and has not declared as something else.
    pub(super) fn declare_set_operations(&mut self) {
        for (word, _) in SETS {
            let mut tokens = self.sections.iter().flat_map(|section| &section.entries).flatten();
            if tokens.any(|token| token.is(word))
                && !self.knows(Name::new(word))
                && let Some(notation) = set_notation(word)
            {
                self.definition.notations.insert(notation);
            }
        }
    }

    fn is_data(&self, form: Form) -> bool {
        let grammar = &self.definition.grammar;
        !grammar.slots(&grammar.sorts().collect::<Vec<_>>(), form, 0).is_empty()
    }

    /// For a substitution or an update, whether each of its pairs is repeated.
    fn replacement(&self, form: Form) -> Option<Vec<bool>> {
        let mut pairs = Vec::new();
        for token in self.definition.notations.get(form)?.items.iter().filter_map(Item::token) {
            pairs.pop_if(|_| token.is("…"));
            pairs.extend((token.is("↦") || token.is("…")).then_some(token.is("…")));
        }
        let is_one = form == Form::UPDATE
            || (!pairs.is_empty()
                && Notation::replacing(pairs.clone()).form == form
                && !self.is_data(form));
        is_one.then_some(pairs)
    }

    pub(super) fn computes(&self, form: Form) -> bool {
        let statics = [Form::STATIC_LAMBDA, Form::STATIC_APPLY];
        [Form::ARITHMETIC, Form::LOOK_UP].contains(&form)
            || (self.definition.route.is_some() && statics.contains(&form))
            || self.definition.function(form).is_some()
            || self.replacement(form).is_some()
            || (self.definition.is_structural(form) && !form.is_searched() && !self.is_data(form))
    }

    /// Turns the nodes that compute into calls, each with the sort of its result.
    pub(super) fn calls(&self, pattern: &Pattern, words: Words) -> Result<Pattern> {
        let Pattern::Node(form, children) = pattern else { return Ok(pattern.clone()) };
        if *form == Form::ARITHMETIC {
            return self.arithmetic(pattern, words);
        }
        let operands = children.iter().map(|child| self.calls(child, words));
        let operands = operands.collect::<Result<Vec<_>>>()?;
        let kind =
            operands.first().and_then(Pattern::sort).map(|sort| self.definition.grammar.kind(sort));
        let is_map = matches!(kind, Some(Kind::Map(..)));
        match &operands[..] {
            _ if *form == Form::APPLY && is_map => {
                Err(words.error("a map cannot be applied").hint(BRACES))
            }
            _ if *form == Form::ELISION => {
                Err(words.error("`…` must follow what it repeats").hint("write it like `(t, …)`"))
            }
            _ if form.is_searched() => self.call(*form, operands, words),
            [outer, inner] if *form == Form::INDEX && self.is_context(outer) => {
                self.in_context(outer, inner, words)
            }
            _ if !self.computes(*form) => Ok(Pattern::Node(*form, operands)),
            [first, pairs @ ..]
                if let Some(repeats) = self.replacement(*form)
                    && self.definition.function(*form).is_none() =>
            {
                let has_names =
                    pairs.iter().step_by(2).all(|key| self.definition.grammar.is_name(key));
                let part = |(at, part): (usize, &Pattern)| match repeats[at / 2] {
                    true => self.each_of(part.clone(), words),
                    false => Ok(part.clone()),
                };
                let pairs = pairs.iter().enumerate().map(part).collect::<Result<Vec<_>>>()?;
                let update =
                    |map, pair: &[Pattern]| self.call(Form::UPDATE, [&[map], pair].concat(), words);
                let updated = pairs.chunks(2).try_fold(first.clone(), update);
                if updated.is_err() && has_names {
                    self.call(
                        Form::SUBSTITUTION,
                        [std::slice::from_ref(first), &pairs].concat(),
                        words,
                    )
                } else {
                    updated
                }
            }
            _ if [Form::UNION, Form::DIFFERENCE].contains(form)
                && self.definition.is_structural(*form) =>
            {
                let set = |operand| match operand {
                    Pattern::Call(Form::ARITHMETIC, ..) => {
                        self.call(Form::SINGLETON, vec![operand], words)
                    }
                    _ => Ok(operand),
                };
                self.call(*form, operands.into_iter().map(set).collect::<Result<_>>()?, words)
            }
            _ => self.call(*form, operands, words),
        }
    }

    fn is_context(&self, pattern: &Pattern) -> bool {
        match (pattern.sort(), pattern.form()) {
            (Some(sort), _) => self.definition.grammar.family(sort).is_some(),
            (_, Some(Form::INDEX)) => {
                self.is_context(&pattern.children()[0]) || pattern.children()[0].has_hole()
            }
            _ => false,
        }
    }

    /// `E[…]`, around a frame, another context or a term.
    fn in_context(&self, outer: &Pattern, inner: &Pattern, words: Words) -> Result<Pattern> {
        let types = Types::new(&self.definition.grammar);
        let pushed =
            |frame: &Pattern| Pattern::Node(Form::INDEX, vec![outer.clone(), frame.clone()]);
        let is_data = |node: &Pattern| {
            types.grammar.sorts().any(|sort| types.meets(node, &types.grammar.variable(sort)))
        };
        // `E[reset F]` is `E[reset □][F]`.
        for hole in inner.subpatterns().filter(|part| self.is_context(part) && !inner.has_hole()) {
            let mut change =
                |part: &Pattern| std::ptr::eq(part, hole).then(|| Pattern::constant(Form::HOLE));
            let frame = pushed(&inner.rewrite(&mut change));
            if is_data(&frame) {
                return self.call(Form::NEST, vec![frame, hole.clone()], words);
            }
        }
        if is_data(&pushed(inner)) {
            return Ok(pushed(inner));
        }
        let operands = vec![outer.clone(), inner.clone()];
        if self.is_context(inner) {
            return self.call(Form::NEST, operands, words);
        }
        if inner.has_hole()
            && call_sort(&self.definition, Form::PLUG, &operands, Estimate::Loose).is_none()
        {
            return Ok(pushed(inner));
        }
        self.call(Form::PLUG, operands, words)
    }

    pub(super) fn call(&self, form: Form, operands: Vec<Pattern>, words: Words) -> Result<Pattern> {
        if let Some(sort) = call_sort(&self.definition, form, &operands, Estimate::Loose) {
            return Ok(Pattern::Call(form, sort, operands));
        }
        let hint = match form {
            Form::SUBSTITUTION => "a non-terminal must hold the term that is substituted in",
            Form::EACH | Form::CONCAT => "a production must have a sequence of such elements",
            Form::PLUG => "one non-terminal must hold this term, and every frame around it",
            Form::NEST => "one kind of context must hold the frames of both",
            _ if self.definition.is_structural(form) => {
                "declare a letter for such sets, as in `X : {x}`"
            }
            Form::STATIC_LAMBDA => "declare a letter for static functions, as in `κ : static`",
            _ => BRACES,
        };
        let call = self.definition.show(&Pattern::Node(form, operands));
        Err(words.error(format!("`{call}` has no sort")).hint(hint))
    }

    fn arithmetic(&self, braces: &Pattern, words: Words) -> Result<Pattern> {
        fn calls(pattern: &Pattern, sort: Sort) -> Pattern {
            let Pattern::Node(form, operands) = pattern else { return pattern.clone() };
            Pattern::Call(
                *form,
                sort,
                operands.iter().map(|operand| calls(operand, sort)).collect(),
            )
        }
        let grammar = &self.definition.grammar;
        let is_integer = |part: &Pattern| {
            part.sort().is_none_or(|sort| *grammar.kind(sort) == Kind::Integer)
                && !matches!(part, Pattern::Name(_))
        };
        match grammar.first_of_kind(&Kind::Integer) {
            Some(sort) if braces.subpatterns().all(is_integer) => Ok(calls(braces, sort)),
            _ if let [only] = braces.children()
                && let set @ Pattern::Call(..) =
                    self.definition.call(Form::SINGLETON, vec![only.clone()]) =>
            {
                Ok(set)
            }
            _ => Err(words
                .error("arithmetic in `{ }` needs integers")
                .hint("match the operands with a letter declared as `n : integer`")),
        }
    }
}
