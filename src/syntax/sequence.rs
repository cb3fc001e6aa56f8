//! Sequences, which are lists of [`Form::SEQUENCE`] cells that end in [`Form::NIL`].

use super::{Builder, Form, Grammar, Name, Namespace, Pattern, Sort, Tree, Trees};

impl Tree {
    /// The elements of a sequence. Any other tree is its own one element.
    #[inline]
    pub fn elements(&self) -> impl Iterator<Item = &Self> {
        let mut rest = Some(self);
        std::iter::from_fn(move || {
            let list = rest.take()?;
            match (list.form(), list.children()) {
                (Form::SEQUENCE, [head, tail]) => {
                    rest = Some(tail);
                    Some(head)
                }
                (Form::NIL, _) => None,
                _ => Some(list),
            }
        })
    }

    /// The names that a binder binds: one, or a sequence.
    #[inline]
    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.elements().filter_map(Self::as_name)
    }

    /// The sequence of `front` and then all of `rest`. `finish` sees each new cell.
    pub fn prefixed(front: Vec<Self>, rest: Self, finish: impl Fn(Self) -> Self) -> Self {
        front.into_iter().rfold(rest, |tail, head| finish(Self::node(Form::SEQUENCE, [head, tail])))
    }

    /// The same binder with other names. It keeps its sorts.
    pub fn map_names(&self, change: &mut impl FnMut(Name) -> Name) -> Self {
        let new = match self.as_name() {
            Some(name) => Self::name(change(name)),
            None => self.map_parts(|part| part.map_names(change)),
        };
        new.sorted(self.sorts())
    }
}

impl Pattern {
    /// The `p` of `p, …`. Any other pattern is itself.
    pub fn element(&self) -> &Self {
        match self {
            Self::Node(Form::EACH, parts) | Self::Call(Form::EACH, _, parts) => &parts[0],
            _ => self,
        }
    }

    /// Each `p` that a sequence such as `p0, p1, …, p2` lists. Any other pattern lists itself.
    pub fn listed(&self) -> Vec<&Self> {
        match self {
            Self::Node(form, parts) | Self::Call(form, _, parts) if form.is_sequence() => {
                parts.iter().flat_map(Self::listed).collect()
            }
            _ => vec![self],
        }
    }

    pub fn is_repetition(&self) -> bool {
        !std::ptr::eq(self, self.element())
    }

    /// The sequence of some elements, of which those that are repetitions stand for any number.
    pub fn sequence(elements: Vec<Self>) -> Self {
        let nil = Self::constant(Form::NIL);
        let join = |rest: Self, first: Self| match (first.is_repetition(), rest.form()) {
            (true, Some(Form::NIL)) => first,
            (true, _) => Self::Node(Form::CONCAT, vec![first, rest]),
            (false, _) => Self::Node(Form::SEQUENCE, vec![first, rest]),
        };
        elements.into_iter().rfold(nil, join).segmented()
    }

    pub fn has_hole(&self) -> bool {
        self.form() == Some(Form::HOLE) || self.children().iter().any(Self::has_hole)
    }

    /// The pattern as a frame keeps it: split at an element with a hole that follows a repetition.
    pub fn segmented(&self) -> Self {
        self.rewrite(&mut |part| match part {
            Self::Node(Form::CONCAT, parts)
                if let [front, Self::Node(Form::SEQUENCE, rest)] = &parts[..]
                    && rest[0].has_hole() =>
            {
                let parts = [front, &rest[0], &rest[1]].map(Self::segmented);
                Some(Self::Node(Form::SEGMENTS, parts.to_vec()))
            }
            _ => None,
        })
    }

    /// Each use of a variable, with the number of repetitions that it lies in.
    pub fn depths(&self) -> Vec<(super::Variable, usize)> {
        let inner = self.children().iter().flat_map(Self::depths);
        let inner = inner.map(|(used, depth)| (used, depth + usize::from(self.is_repetition())));
        self.as_variable().map(|variable| (variable, 0)).into_iter().chain(inner).collect()
    }
}

impl Grammar {
    /// What each element is, if this is a sort of sequences.
    pub fn element(&self, sort: Sort) -> Option<&Pattern> {
        match self.productions(sort) {
            [Pattern::Node(Form::NIL, _), Pattern::Node(Form::SEQUENCE, cell)] => cell.first(),
            _ => None,
        }
    }

    /// A pattern with `p, …` in place of each variable for a sequence.
    pub fn spelt_out(&self, pattern: &Pattern) -> Pattern {
        pattern.rewrite(&mut |part| {
            let super::Variable { name, sort } = part.as_variable()?;
            let element = self.spelt_out(self.element(sort)?);
            let is_named = name.is_written() && name != self.name(sort);
            let named = element
                .sort()
                .filter(|_| is_named)
                .map(|sort| Pattern::Variable(super::Variable { name, sort }));
            Some(Pattern::Call(Form::EACH, sort, vec![named.unwrap_or(element)]))
        })
    }

    /// The namespace of a name, or of a sequence of names.
    pub fn binder_space(&self, binder: &Pattern) -> Option<Namespace> {
        self.namespace_of(binder.sort().and_then(|sort| self.element(sort)).unwrap_or(binder))
    }

    /// The sequence of some trees, with its sorts.
    pub fn sequence(&self, elements: &[Tree]) -> Tree {
        Trees(self).sequence(elements)
    }
}
