//! Source text: decoding it, and naming places in it.

use super::{Diagnostic, Result, spelling};
use crate::limits;
use std::sync::Arc;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end.max(self.start), ..self }
    }
}

/// A text with `\n` for every line end, and the names of the files that it came from.
#[derive(Clone, Debug)]
pub struct Source {
    text: String,
    /// Where each file starts. There are several when a program includes others.
    files: Vec<(usize, String)>,
}

/// A span together with its source.
#[derive(Clone, Debug)]
pub struct Place {
    pub source: Arc<Source>,
    pub span: Span,
}

impl Place {
    /// Whether the two are in one file.
    pub fn is_beside(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source)
    }

    pub fn error(&self, title: impl Into<String>) -> Diagnostic {
        self.source.error(self.span, title)
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (file, line, _) = self.source.position(self.span);
        write!(formatter, "{file}:{line}")
    }
}

impl Source {
    pub fn new(name: &str, text: &str) -> Result<Self> {
        Self::check_size(name, text.len())?;
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        let text = text.replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n");
        Ok(Self {
            text: super::tidy::without_latex(spelling::unescape(&text)),
            files: vec![(0, name.to_owned())],
        })
    }

    /// Reads UTF-8 or UTF-16, with or without a byte-order mark.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Self> {
        Self::check_size(name, bytes.len())?;
        let (text, is_whole) = match utf16_order(bytes) {
            Some(order) => {
                let (units, odd) = bytes.as_chunks::<2>();
                let mut characters = char::decode_utf16(units.iter().map(|unit| order(*unit)));
                let mut is_whole = odd.is_empty();
                let valid =
                    characters.by_ref().map_while(|c| c.inspect_err(|_| is_whole = false).ok());
                (valid.collect(), is_whole)
            }
            None => {
                // A comment may be in any code page.
                let mut text = String::new();
                let is_whole = bytes.utf8_chunks().all(|chunk| {
                    text += chunk.valid();
                    let line = text.rsplit(['\n', '\r']).next().unwrap_or_default();
                    let is_comment =
                        !chunk.invalid().is_empty() && (line.contains('#') || line.contains("--"));
                    text.extend(is_comment.then_some(char::REPLACEMENT_CHARACTER));
                    is_comment || chunk.invalid().is_empty()
                });
                (text, is_whole)
            }
        };
        let source = Self::new(name, &text)?;
        let fault = source.text.find('\0').or((!is_whole).then_some(source.text.len()));
        match fault {
            None => Ok(source),
            Some(at) => Err(source
                .error(Span::new(at, at), "this is not UTF-8 or UTF-16 text")
                .label("the first byte that cannot be read")
                .hint("save the file as UTF-8")),
        }
    }

    /// This source followed by `next`, each keeping its own name and line numbers.
    pub fn followed_by(mut self, next: Self) -> Result<Self> {
        self.text.push('\n');
        let offset = self.text.len();
        Self::check_size(next.name(), offset + next.text.len())?;
        self.files.extend(next.files.into_iter().map(|(start, name)| (offset + start, name)));
        self.text.push_str(&next.text);
        Ok(self)
    }

    /// The same files, each with another text.
    pub(super) fn changed(&self, change: &dyn Fn(&str) -> String) -> Self {
        let ends = self.files.iter().skip(1).map(|(start, _)| *start).chain([self.text.len()]);
        let mut new = Self { text: String::new(), files: Vec::new() };
        for ((start, name), end) in self.files.iter().zip(ends) {
            new.files.push((new.text.len(), name.clone()));
            new.text += &change(&self.text[*start..end]);
        }
        new
    }

    /// The same text with spaces for all that lies outside some spans, which are in order.
    pub(super) fn only(&self, spans: &[Span]) -> Self {
        let mut text = String::new();
        for span in spans {
            let gap = self.text[text.len()..span.start as usize].bytes();
            text.extend(gap.map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect::<Vec<_>>());
            text += self.slice(*span);
        }
        let files = self.files.iter().filter(|(start, _)| *start <= text.len()).cloned().collect();
        Self { text, files }
    }

    fn check_size(name: &str, bytes: usize) -> Result<()> {
        if bytes <= limits::SOURCE_BYTES {
            return Ok(());
        }
        let limit = limits::SOURCE_BYTES >> 20;
        Err(Diagnostic::new(format!("{name} is larger than the source size limit of {limit} MiB")))
    }

    pub fn name(&self) -> &str {
        self.files.last().map_or("", |(_, name)| name)
    }

    pub(super) fn has_file(&self, name: &str) -> bool {
        self.files.iter().any(|(_, own)| own == name)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// What follows `# key:` on each comment line of that kind in the last file.
    pub fn directives<'a>(&'a self, key: &'a str) -> impl Iterator<Item = &'a str> {
        let start = self.files.last().map_or(0, |(start, _)| *start);
        self.text[start..].lines().filter_map(move |line| {
            let line = line.trim_start();
            let comment = line.strip_prefix('#').or_else(|| line.strip_prefix("--"))?;
            Some(comment.trim_start().strip_prefix(key)?.strip_prefix(':')?.trim())
        })
    }

    /// The file, line and column where a span starts, counting from one.
    pub fn position(&self, span: Span) -> (&str, usize, usize) {
        let at = self.text.floor_char_boundary(span.start as usize);
        let file = self.files.iter().rfind(|(start, _)| *start <= at);
        let (start, name) = file.map_or((0, ""), |(start, name)| (*start, name));
        let before = &self.text[start..at];
        let column = before.rsplit('\n').next().map_or(0, |line| line.chars().count());
        (name, before.matches('\n').count() + 1, column + 1)
    }

    pub fn error(&self, span: Span, title: impl Into<String>) -> Diagnostic {
        Diagnostic::new(title).at(self, span)
    }
}

/// The byte order of UTF-16 text. Without a mark, the zero halves of ASCII characters show it.
fn utf16_order(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    let zeros = |half| bytes.iter().skip(half).step_by(2).filter(|byte| **byte == 0).count();
    // Every line end has a zero half, however few other characters are ASCII.
    let ends_line = |end: [u8; 2]| bytes.as_chunks().0.contains(&end);
    let is_wide = |half: usize| {
        zeros(half) > zeros(1 - half)
            && (zeros(half) * 8 > bytes.len() || ends_line([[0, b'\n'], [b'\n', 0]][half]))
    };
    match bytes {
        [0xff, 0xfe, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] => Some(u16::from_be_bytes),
        _ if !bytes.len().is_multiple_of(2) || !bytes.contains(&0) => None,
        _ if is_wide(1) => Some(u16::from_le_bytes),
        _ if is_wide(0) => Some(u16::from_be_bytes),
        _ => None,
    }
}
