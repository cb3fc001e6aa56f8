//! Named terms. They are substituted, since J could observe a `let` that bound them.

use super::entry::lex;
use rhoj::limits::{self, thousands};
use rhoj::syntax::{Diagnostic, Language, Layout, Name, Result, Scope, Source, Token, Tree, print};

/// In order of definition. Each term is a program: the names in it were replaced when it was named.
#[derive(Default)]
pub struct Names(Vec<(Name, Tree)>);

impl Names {
    pub fn iter(&self) -> impl Iterator<Item = Name> {
        self.0.iter().map(|(name, _)| *name)
    }

    pub fn define(&mut self, name: &str, term: &Source, language: &Language) -> Result<()> {
        let refuse =
            |why: &str| Diagnostic::new(format!("`{name}` {why}")).hint("choose another name");
        let name = match lex(name)?.1.iter().map(Token::word).collect::<Vec<_>>()[..] {
            [Some(name)] if language.predefined.contains(&name) => Err(refuse("is predefined")),
            [Some(name)] if language.allows_name(name) => Ok(name),
            [Some(_)] => Err(refuse("is reserved")),
            _ => Err(Diagnostic::new(format!("`{name}` is not one name"))
                .hint("write `:define f = λx. …`")),
        }?;
        let term = self.read(term, language)?;
        self.0.retain(|(old, _)| *old != name);
        self.0.push((name, term));
        Ok(())
    }

    /// Reads a term, and puts the named terms in place of their names.
    pub fn read(&self, source: &Source, language: &Language) -> Result<Tree> {
        let names: Vec<Name> = self.iter().filter(|x| !language.predefined.contains(x)).collect();
        let mut term = language.read(source, Scope::Closed(&names))?;
        let free = language.notations.free_names(&term);
        for (name, named) in self.0.iter().filter(|(x, _)| free.contains(*x) && names.contains(x)) {
            term = language.binding().substitute(&term, [(*name, named.clone())]);
            if term.subtrees().nth(limits::NAMED_NODES).is_some() {
                let limit = thousands(limits::NAMED_NODES);
                let title =
                    format!("with `{name}` written out, this passes the limit of {limit} nodes");
                return Err(Diagnostic::new(title));
            }
            if !language.accepts(named) {
                let title = format!("`{name}` names a term that {} does not have", language.name);
                return Err(
                    Diagnostic::new(title).hint("switch back with `:with`, or define it again")
                );
            }
        }
        if free.iter().any(|name| names.contains(&name)) && !language.accepts(&term) {
            return Err(Diagnostic::new("a named term stands where only a variable can"));
        }
        Ok(term)
    }

    /// One definition after another.
    pub fn list(&self, language: &Language, layout: Layout) -> String {
        let definition = |(name, term): &(Name, Tree)| {
            let label = layout.spell(&format!("{name} = "));
            let body = if language.accepts(term) {
                print(term, &language.notations, layout.narrowed(label.len())).text
            } else {
                layout.spell(&format!("a term that {} does not have", language.name))
            };
            format!("{label}{}\n", body.replace('\n', "\n  "))
        };
        self.0.iter().map(definition).collect()
    }
}
