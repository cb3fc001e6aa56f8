//! The sorts of sequences, and the variables that stand for one.

use super::{Reader, layout::Words};
use crate::rules::{Relation, Rule};
use crate::syntax::{Form, Kind, Name, Pattern, Result, Sort, Variable};

impl Reader<'_> {
    /// A production with a variable in place of each `p, …`, whose sort is the sequences of `p`.
    pub(super) fn with_list_sorts(&mut self, pattern: &Pattern, words: Words) -> Result<Pattern> {
        let Pattern::Node(form, children) = pattern else { return Ok(pattern.clone()) };
        let children = children.iter().map(|child| self.with_list_sorts(child, words));
        match (*form, children.collect::<Result<Vec<_>>>()?) {
            (Form::EACH, element) => {
                let sort = self.list_sort(&element[0], words)?;
                let name =
                    element[0].as_variable().map_or(self.sorts[sort.index()].0, |it| it.name);
                Ok(Pattern::Variable(Variable { name, sort }))
            }
            (Form::CONCAT | Form::ELISION, _) => Err(words
                .error("in a production, a sequence ends with its `…`")
                .hint("write it like `(t, …)`; only a frame goes on, as in `(v, …, E, t, …)`")),
            (form, children) => Ok(Pattern::Node(form, children)),
        }
    }

    fn list_sort(&mut self, element: &Pattern, words: Words) -> Result<Sort> {
        let is_it = |(_, kind): &(Name, Kind)| {
            matches!(kind, Kind::Productions(all) if matches!(&all[..],
                [Pattern::Node(Form::NIL, _), Pattern::Node(Form::SEQUENCE, cell)] if cell[0].is_like(element)))
        };
        if let Some(at) = self.sorts.iter().position(is_it) {
            return Ok(Sort(at as u8));
        }
        let name = Name::new(&format!("{}*", self.sorts.len()));
        let sort = self.hidden_sort(name, &words.place())?;
        let cell = vec![element.clone(), Pattern::Variable(Variable { name, sort })];
        let productions = vec![Pattern::constant(Form::NIL), Pattern::Node(Form::SEQUENCE, cell)];
        self.sorts[sort.index()].1 = Kind::Productions(productions);
        Ok(sort)
    }

    /// `p, …` in a substitution or a condition, where it needs no sort of its own.
    pub(super) fn each_of(&self, element: Pattern, words: Words) -> Result<Pattern> {
        let grammar = &self.definition.grammar;
        let any = grammar.sorts().find(|sort| grammar.element(*sort).is_some());
        let sort = any.ok_or_else(|| words.error("no production of this file has a sequence"))?;
        Ok(Pattern::Call(Form::EACH, sort, vec![element]))
    }

    /// A variable that was matched in a sequence is used in one, and each new sequence has one.
    pub(super) fn check_repetitions(&self, rule: &Rule) -> Result<()> {
        let matched = rule
            .conditions
            .iter()
            .filter(|condition| matches!(condition.relation, Relation::Equal | Relation::Holds(_)));
        let bound: Vec<_> =
            rule.left.iter().chain(matched.map(|it| &it.right)).flat_map(Pattern::depths).collect();
        let depth =
            |used: Variable| bound.iter().find(|(own, _)| *own == used).map_or(0, |it| it.1);
        let mut uses = rule.patterns().flat_map(Pattern::depths);
        if let Some((used, _)) = uses.find(|(used, around)| *around < depth(*used)) {
            let title = format!("`{0}` stands for a sequence, and is used as one `{0}`", used.name);
            return Err(rule.place.error(title).hint(format!("write `{}, …`", used.name)));
        }
        let has_length = |part: &Pattern| {
            part.element().depths().into_iter().any(|(used, around)| depth(used) > around)
        };
        let built =
            rule.right.iter().flat_map(Pattern::subpatterns).filter(|part| part.is_repetition());
        let conditions =
            rule.conditions.iter().filter(|it| it.left.is_repetition() && !has_length(&it.right));
        match built.chain(conditions.map(|it| &it.left)).find(|part| !has_length(part)) {
            Some(part) => Err(rule
                .place
                .error(format!("nothing says how long `{}` is", self.definition.show(part)))
                .hint("repeat a variable that the left side matches in a sequence")),
            None => Ok(()),
        }
    }
}
