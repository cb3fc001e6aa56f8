//! The first lines of a rule file, which are plain text.

use super::layout::lines;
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
    /// The lines that are left for the sections.
    pub(super) body: Vec<(usize, Span)>,
}

impl Header {
    pub fn read(source: &Source) -> Result<Self> {
        let mut lines = lines(source);
        let empty = || Diagnostic::new(format!("{} holds no rule file", source.name())).hint(SHAPE);
        let (margin, span) = lines.next().ok_or_else(empty)?;
        let words = words(source, span);
        let text = |at: usize| words.get(at).map_or("", |word| source.slice(*word));
        let kind = FileKind::ALL
            .into_iter()
            .find(|kind| kind.word() == text(0))
            .filter(|_| words.len() > 1);
        let kind = kind.ok_or_else(|| {
            source.error(span, "this is not the first line of a rule file").hint(SHAPE)
        })?;
        let (name, about, cite, body) = (text(1).to_owned(), String::new(), Vec::new(), Vec::new());
        let mut header = Self { kind, name, about, cite, span, margin, links: [None; 3], body };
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
                _ if text(at - 1).ends_with(',') || text(at) == "," => {
                    let error = source.error(words[at], "a file extends only one other");
                    return Err(error.hint("to combine two extensions, make one extend the other"));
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
                _ => header.body.push((column, span)),
            }
        }
        Ok(header)
    }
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
