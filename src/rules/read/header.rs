//! The first lines of a rule file, which are plain text.

use super::layout::{bar, lines};
use crate::rules::FileKind;
use crate::syntax::{Diagnostic, Result, Source, Span};

const SHAPE: &str = "start with `calculus NAME`, `machine NAME` or `translation NAME from A to B`, \
                     and add `extends OTHER` to build on another file";

#[derive(Clone, Debug)]
pub struct Header {
    pub kind: FileKind,
    pub name: String,
    pub about: String,
    pub cite: Vec<String>,
    pub(super) span: Span,
    pub(super) margin: usize,
    /// The names after `extends`, `from` and `to`.
    pub(super) links: [Option<Span>; 3],
    /// The further names after `extends`.
    pub(super) parents: Vec<Span>,
    /// Where it says `nondeterministic`.
    pub(super) choice: Option<Span>,
    /// The lines that are left for the sections.
    pub(super) body: Vec<(usize, Span)>,
}

impl Header {
    pub fn read(source: &Source) -> Result<Self> {
        let mut lines = lines(source);
        let empty = || Diagnostic::new(format!("{} holds no rule file", source.name())).hint(SHAPE);
        let (margin, span) =
            lines.find(|(_, span)| bar(source, *span).is_none()).ok_or_else(empty)?;
        let (words, parents) = without_further_parents(source, words(source, span));
        let text = |at: usize| words.get(at).map_or("", |word| source.slice(*word));
        let kind = FileKind::ALL
            .into_iter()
            .find(|kind| kind.word() == text(0))
            .filter(|_| words.len() > 1);
        let kind = kind.ok_or_else(|| {
            source.error(span, "this is not the first line of a rule file").hint(SHAPE)
        })?;
        let (name, about, cite, body) = (text(1).to_owned(), String::new(), Vec::new(), Vec::new());
        let mut header = Self {
            kind,
            name,
            about,
            cite,
            span,
            margin,
            links: [None; 3],
            parents,
            choice: None,
            body,
        };
        for at in (2..words.len()).step_by(2) {
            let known = if kind == FileKind::Translation {
                &["extends", "from", "to"][..]
            } else {
                &["extends"]
            };
            match (known.iter().position(|word| *word == text(at)), words.get(at + 1)) {
                (Some(link), Some(name)) if header.links[link].is_none() => {
                    header.links[link] = Some(*name)
                }
                (Some(_), None) => {
                    return Err(
                        source.error(words[at], format!("expected a name after `{}`", text(at)))
                    );
                }
                _ => {
                    return Err(source
                        .error(words[at], format!("unexpected `{}`", text(at)))
                        .suggest(text(at), known, SHAPE));
                }
            }
        }
        for (column, span) in lines {
            match source.slice(span).split_once(char::is_whitespace).filter(|_| column <= margin) {
                Some(("about", text)) => header.about = text.trim().to_owned(),
                Some(("cite", text)) => header.cite.push(text.trim().to_owned()),
                _ if column <= margin && is_only(source, span, "nondeterministic") => {
                    header.choice = Some(span)
                }
                _ => header.body.push((column, span)),
            }
        }
        Ok(header)
    }
}

fn is_only(source: &Source, line: Span, word: &str) -> bool {
    matches!(words(source, line)[..], [only] if source.slice(only) == word)
}

/// Takes `, b, c` out of `extends a, b, c`.
fn without_further_parents(source: &Source, mut words: Vec<Span>) -> (Vec<Span>, Vec<Span>) {
    let Some(first) = (3..words.len()).find(|at| source.slice(words[at - 1]) == "extends") else {
        return (words, Vec::new());
    };
    let goes_on = |at: &usize| {
        source.slice(words[at - 1]).ends_with(',') || source.slice(words[*at]).starts_with(',')
    };
    let end = (first + 1..words.len()).find(|at| !goes_on(at)).unwrap_or(words.len());
    let bare = |word: Span| {
        let text = source.slice(word);
        let start = word.end as usize - text.trim_start_matches(',').len();
        Span::new(start, start + text.trim_matches(',').len())
    };
    let mut parents: Vec<Span> =
        words.drain(first..end).map(bare).filter(|it| it.start < it.end).collect();
    words.splice(first..first, (!parents.is_empty()).then(|| parents.remove(0)));
    (words, parents)
}

/// The words of a line, up to a comment. Quotes let a path hold spaces.
fn words(source: &Source, line: Span) -> Vec<Span> {
    let (mut rest, mut words) = (source.slice(line), Vec::new());
    while !rest.is_empty() && !rest.starts_with('#') && !rest.starts_with("--") {
        let quoted = rest.strip_prefix('"').and_then(|inner| inner.split_once('"'));
        let (word, after) = quoted
            .unwrap_or_else(|| rest.split_at(rest.find(char::is_whitespace).unwrap_or(rest.len())));
        let start = line.end as usize - rest.len() + usize::from(quoted.is_some());
        words.push(Span::new(start, start + word.len()));
        rest = after.trim_start();
    }
    words
}
