//! What is kept beside the contexts of a calculus, or at the end of each configuration.

use super::{Reader, layout::Words};
use crate::rules::{FileKind, Rule, Types};
use crate::syntax::{Form, Item, Name, Notation, Part, Pattern, Result, Sort};

/// A machine's configurations before and after they got one more component.
pub struct Widening {
    sort: Sort,
    initial: Pattern,
    forms: Vec<(Form, Form)>,
}

impl<'a> Reader<'a> {
    /// `σ = ∅`
    pub(super) fn state(&mut self, entry: Words<'a>) -> Result<()> {
        let missing = || entry.error("this state has no first value").hint("write it like `σ = ∅`");
        let (name, value) = entry.around(entry.find("=").next().ok_or_else(missing)?);
        let (sort, initial) = (self.one_sort(name)?, self.pattern(value)?);
        if self.definition.layers.contains(&sort) {
            return Err(name.error(format!("`{}` is a context already", name.text())));
        }
        if initial.variables().next().is_some()
            || !Types::new(&self.definition.grammar).fits_sort(&initial, sort)
        {
            return Err(value.error(format!("this is not a constant `{}`", name.text())));
        }
        if self.definition.kind == FileKind::Machine {
            return self.widen(sort, initial, entry);
        }
        self.definition.state.retain(|(old, _)| *old != sort);
        self.definition.state.push((sort, initial));
        Ok(())
    }

    fn widen(&mut self, sort: Sort, initial: Pattern, entry: Words<'a>) -> Result<()> {
        let (component, mut forms) = (self.definition.grammar.variable(sort), Vec::new());
        let unfit =
            || entry.error("state needs configurations that end in a bracket, like `⟨t, s⟩`");
        for at in 0..self.definition.configurations.len() {
            let configuration = &self.definition.configurations[at];
            let old = configuration.form().and_then(|form| self.definition.notations.get(form));
            let old =
                old.filter(|old| !old.ends_with_slot() && old.items.len() > 2).ok_or_else(unfit)?;
            let more = [
                Item { part: Part::Token(Name::new(","), ",".to_owned()), spaced: false },
                Item { part: Part::Slot(self.definition.show(&component)), spaced: true },
            ];
            let (front, closer) = old.items.split_at(old.items.len() - 1);
            let new = Notation::new([front, &more, closer].concat()).ok_or_else(unfit)?;
            forms.push((old.form, new.form));
            let components = [configuration.children(), std::slice::from_ref(&component)].concat();
            self.definition.configurations[at] = Pattern::Node(new.form, components);
            self.add_notation(new, entry)?;
        }
        if forms.iter().any(|(old, _)| forms.iter().any(|(_, new)| old == new)) {
            let error =
                entry.error("with this state, one configuration looks like another without it");
            return Err(error.hint("give the configurations names, like `eval(t, s)`"));
        }
        self.definition.threaded.push(sort);
        self.widenings.push(Widening { sort, initial, forms });
        Ok(())
    }

    /// Gives the state to each side that leaves it out. Such a transition passes it on.
    pub(super) fn thread_state(&mut self) {
        for Widening { sort, initial, forms } in &self.widenings {
            let with = |side: &mut [Pattern], state: &Pattern| {
                if let [Pattern::Node(form, components)] = side
                    && let Some((_, new)) = forms.iter().find(|(old, _)| old == form)
                {
                    *form = *new;
                    components.push(state.clone());
                }
            };
            let unmentioned = self.definition.unmentioned(*sort);
            self.definition.starts.iter_mut().for_each(|start| with(&mut start.right, initial));
            for Rule { left, right, .. } in &mut self.definition.rules {
                with(left, &unmentioned);
                with(right, left[0].children().last().unwrap_or(&unmentioned));
            }
        }
    }
}
