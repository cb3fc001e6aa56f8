//! The text of a rule file to a [`Definition`].

mod ambiguity;
mod call;
mod clause;
mod condition;
mod frame;
mod function;
mod grammar;
mod header;
mod hygiene;
mod inference;
mod judgment;
mod keyword;
mod kinds;
mod layout;
mod notation;
mod parents;
mod pattern;
mod rule;
mod sequence;
mod settings;
mod state;

pub use call::set_notation;
pub use header::Header;
pub use keyword::{is_role, looks_like_metavariable};

use super::{Definition, FileKind, elaborate::elaborate};
use crate::limits;
use crate::syntax::{Diagnostic, Grammar, Kind, Name, Place, Result, Source, Span, Token};
use layout::{Section, Words};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::sync::Arc;

/// Finds the file that a name in another file refers to.
pub trait Loader {
    fn load(&self, name: &str, from: &Source) -> Result<Source>;
}

/// Each section, and whether a calculus, a machine and a translation may have it.
const SECTIONS: [(&str, [bool; 3]); 19] = [
    ("syntax", [true, true, true]),
    ("sugar", [true, true, false]),
    ("contexts", [true, false, false]),
    ("state", [true, true, false]),
    ("values", [true, false, false]),
    ("closures", [true, false, false]),
    ("configurations", [false, true, false]),
    ("shared", [true, true, false]),
    ("predefined", [true, true, true]),
    ("reserved", [true, true, false]),
    ("start", [true, true, true]),
    ("unload", [true, true, false]),
    ("functions", [true, true, true]),
    ("equations", [true, false, true]),
    ("rules", [true, false, false]),
    ("transitions", [false, true, false]),
    ("judgments", [true, true, false]),
    ("properties", [true, true, false]),
    ("remove", [true, true, true]),
];

/// Reads and validates a rule file.
pub fn read(source: Source, loader: &dyn Loader) -> Result<Definition> {
    source.read_tidily(
        |_| false,
        |source| elaborate(&Chain { loader, open: Vec::new() }.read(source.clone(), [None, None])?),
    )
}

/// The files that are being read, each because of the one before it.
struct Chain<'a> {
    loader: &'a dyn Loader,
    open: Vec<String>,
}

type Languages = [Option<Arc<Definition>>; 2];

impl Chain<'_> {
    /// `languages` are the `from` and `to` of a translation that extends this file.
    fn read(&mut self, source: Source, mut languages: Languages) -> Result<Definition> {
        let (header, source) = (Header::read(&source)?, Arc::new(source));
        self.open.push(source.name().to_owned());
        let [extends, route @ ..] = header.links;
        let is_given = languages[0].is_some();
        for (side, link) in route.into_iter().enumerate() {
            let Some(link) = link.filter(|_| languages[side].is_none()) else { continue };
            let is_source = route[0]
                .is_some_and(|from| from != link && source.slice(from) == source.slice(link));
            languages[side] = if is_source && !is_given {
                languages[0].clone()
            } else {
                let other =
                    self.follow(&source, link, [None, None], |kind| kind != FileKind::Translation)?;
                Some(Arc::new(elaborate(&other)?))
            };
        }
        let place = Place { source: source.clone(), span: header.span };
        let inherited = match (extends, languages) {
            (Some(link), languages) => {
                let mut parent = |link| {
                    self.follow(&source, link, languages.clone(), |kind| kind == header.kind)
                };
                let mut base = parent(link)?;
                for span in header.parents.iter().copied() {
                    base =
                        parents::combine(&base, &parent(span)?, &Place { span, ..place.clone() })?;
                }
                base.extended()
            }
            (None, [Some(from), Some(to)]) => settings::between(from, to, &place)?,
            (None, _) if header.kind == FileKind::Translation => {
                return Err(place
                    .error("this translation names no languages")
                    .hint("add `from rhoj to control`, or the like"));
            }
            (None, _) => settings::blank(header.kind, &place),
        };
        self.open.pop();
        add_file(&source, header, inherited)
    }

    fn follow(
        &mut self,
        from: &Source,
        link: Span,
        languages: Languages,
        suits: impl Fn(FileKind) -> bool,
    ) -> Result<Definition> {
        let name = from.slice(link);
        let source = self.loader.load(name, from).map_err(|error| error.or_at(from, link))?;
        if let Some(start) = self.open.iter().position(|open| open == source.name()) {
            let cycle = [&self.open[start..], &self.open[start..=start]].concat().join(" → ");
            return Err(from
                .error(link, "these files form a cycle")
                .note(cycle)
                .hint("one of them must stand on its own"));
        }
        if self.open.len() >= limits::EXTENDS {
            return Err(from.error(
                link,
                format!("this passes the limit of {} files in one chain", limits::EXTENDS),
            ));
        }
        let kind = Header::read(&source)?.kind;
        if !suits(kind) {
            let error = from.error(link, format!("`{name}` is a {}", kind.word()));
            return Err(error.hint(
                "a file extends one of its own kind, and a translation links calculi or machines",
            ));
        }
        let depth = self.open.len();
        source.read_tidily(
            |_| false,
            |source| {
                self.open.truncate(depth);
                self.read(source.clone(), languages.clone())
            },
        )
    }
}

fn add_file(source: &Arc<Source>, header: Header, inherited: Definition) -> Result<Definition> {
    if let (Some(line), FileKind::Translation) = (header.choice, header.kind) {
        return Err(source.error(line, "a translation cannot be nondeterministic"));
    }
    let sigils = inherited.notations.sigils();
    let sections = layout::sections(source, header.body.into_iter(), header.margin, sigils)?;
    let definition = Definition {
        name: header.name,
        about: header.about,
        cite: header.cite,
        place: Place { source: source.clone(), span: header.span },
        is_nondeterministic: inherited.is_nondeterministic || header.choice.is_some(),
        ..inherited
    };
    Reader::new(source, &sections, definition)?.read()
}

/// Adds what one file says to what it inherits.
struct Reader<'a> {
    source: &'a Arc<Source>,
    sections: &'a [Section],
    definition: Definition,
    /// The grammar, while it is being built.
    sorts: Vec<(Name, Kind)>,
    /// How many entries of the file use each word.
    uses: FxHashMap<Name, usize>,
    widenings: Vec<state::Widening>,
    /// How many names of its own sugar has been given.
    own_names: Cell<u32>,
}

impl<'a> Reader<'a> {
    fn new(
        source: &'a Arc<Source>,
        sections: &'a [Section],
        definition: Definition,
    ) -> Result<Self> {
        let kind = definition.kind;
        let allowed =
            || SECTIONS.iter().filter(|(_, kinds)| kinds[kind as usize]).map(|(title, _)| *title);
        if let Some(Section { title, .. }) =
            sections.iter().find(|section| !allowed().any(|title| section.title.is(title)))
        {
            let word = source.slice(title.span);
            let error =
                source.error(title.span, format!("a {} has no section `{word}`", kind.word()));
            let all = allowed().collect::<Vec<_>>().join(", ");
            return Err(error.suggest(
                word,
                allowed(),
                &format!("indent the lines of a section; the sections are {all}"),
            ));
        }
        let mut uses = FxHashMap::default();
        for (count, entry) in sections.iter().flat_map(|section| &section.entries).enumerate() {
            if count == limits::ENTRIES {
                let limit = limits::thousands(limits::ENTRIES);
                return Err(source.error(
                    entry[0].span,
                    format!("this passes the limit of {limit} entries in one file"),
                ));
            }
            let words: rustc_hash::FxHashSet<Name> = entry.iter().filter_map(Token::word).collect();
            words.into_iter().for_each(|word| *uses.entry(word).or_default() += 1);
        }
        Ok(Self {
            source,
            sections,
            sorts: definition.grammar.declarations().to_vec(),
            definition,
            uses,
            widenings: Vec::new(),
            own_names: Cell::new(0),
        })
    }

    fn entries(&self, title: &str) -> Vec<Words<'a>> {
        let (source, sections) =
            (self.source, self.sections.iter().filter(|section| section.title.is(title)));
        sections
            .flat_map(|section| &section.entries)
            .map(|tokens| Words { source, tokens, end: 0 })
            .collect()
    }

    fn each(
        &mut self,
        title: &str,
        read: impl Fn(&mut Self, Words<'a>) -> Result<()>,
    ) -> Result<()> {
        Diagnostic::gather(self.entries(title).into_iter().map(|entry| read(self, entry)))
    }

    /// Declarations come first, wherever they stand in the file.
    fn read(mut self) -> Result<Definition> {
        self.each("predefined", Self::predefined)?;
        self.each("reserved", Self::reserved)?;
        self.grammar()?;
        self.each("predefined", Self::apart_from_letters)?;
        self.each("remove", Self::remove)?;
        self.stack_contexts()?;
        self.definition.grammar = Grammar::new(self.sorts.clone());
        self.declare_substitutions();
        self.each("sugar", Self::sugar)?;
        self.declare_judgments()?;
        self.functions()?;
        self.each("predefined", Self::prelude)?;
        self.each("values", Self::values)?;
        self.each("closures", Self::closures)?;
        self.each("state", Self::state)?;
        self.each("shared", Self::shared)?;
        self.rules()?;
        self.thread_state();
        self.definition.values = self.definition.values.or(self.sort_of(Name::new("v")));
        self.inferences()?;
        self.properties()?;
        Ok(self.definition)
    }
}
