//! The one shape of every error: a title, a place and hints.

use super::{Source, Span};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use std::fmt;
use std::ops::Range;

pub type Result<T> = std::result::Result<T, Diagnostic>;

/// What is wrong with a program or a rule file, where, and what to do about it.
///
/// It displays as the command line prints it, with the source line and a mark under the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Content>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Content {
    title: String,
    excerpt: Option<Excerpt>,
    notes: Vec<String>,
    hints: Vec<String>,
    /// Further mistakes of the same file.
    others: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    file: String,
    line: usize,
    column: usize,
    text: String,
    is_cut: bool,
    marked: Range<usize>,
    label: String,
}

/// Bytes of a long line that are kept on each side of the mark.
const MARGIN: usize = 120;
/// How many mistakes of one kind are reported at once.
const REPORTED: usize = 5;

impl Diagnostic {
    #[doc(hidden)]
    pub fn new(title: impl Into<String>) -> Self {
        let title = title.into();
        let (notes, hints, others) = Default::default();
        Self(Box::new(Content { title, excerpt: None, notes, hints, others }))
    }

    /// The cause, in one line.
    pub fn title(&self) -> &str {
        &self.0.title
    }

    /// The line and column of the mistake, counting from one, if it has a place.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.excerpt.as_ref().map(|excerpt| (excerpt.line, excerpt.column))
    }

    pub(crate) fn at(mut self, source: &Source, span: Span) -> Self {
        let (file, line, column) = source.position(span);
        let text = source.text();
        let at = text.floor_char_boundary(span.start as usize);
        let line_start = text[..at].rfind('\n').map_or(0, |end| end + 1);
        let line_end = text[at..].find('\n').map_or(text.len(), |end| at + end);
        let is_cut = at - line_start > MARGIN;
        let start = if is_cut { text.floor_char_boundary(at - MARGIN / 3) } else { line_start };
        let end = text.floor_char_boundary(line_end.min(at + MARGIN));
        let lead = if is_cut { "… " } else { "" };
        let shift =
            |offset: usize| text.floor_char_boundary(offset.clamp(at, end)) - start + lead.len();
        self.0.excerpt = Some(Excerpt {
            file: file.to_owned(),
            line,
            column,
            text: format!("{lead}{}{}", &text[start..end], if end < line_end { " …" } else { "" }),
            is_cut,
            marked: shift(at)..shift(span.end as usize),
            label: String::new(),
        });
        self
    }

    /// Fails with the first few mistakes of some independent results, as one error.
    pub(crate) fn gather(results: impl IntoIterator<Item = Result<()>>) -> Result<()> {
        let mut errors = results.into_iter().filter_map(Result::err).take(REPORTED);
        let Some(mut first) = errors.next() else { return Ok(()) };
        for error in errors {
            if error != first && !first.0.others.contains(&error) {
                first.0.others.push(error);
            }
        }
        Err(first)
    }

    /// Whether it has no place, or one in this source.
    pub(crate) fn is_in(&self, source: &Source) -> bool {
        self.0.excerpt.as_ref().is_none_or(|excerpt| source.has_file(&excerpt.file))
    }

    /// Gives it this place, unless it has one.
    pub(crate) fn or_at(self, source: &Source, span: Span) -> Self {
        if self.0.excerpt.is_some() { self } else { self.at(source, span) }
    }

    /// Words beside the mark.
    pub(crate) fn label(mut self, label: impl Into<String>) -> Self {
        if let Some(excerpt) = &mut self.0.excerpt {
            excerpt.label = label.into();
        }
        self
    }

    /// A further fact.
    #[doc(hidden)]
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// What to do.
    #[doc(hidden)]
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hints.push(hint.into());
        self
    }

    /// Suggests the known word nearest to `word`, or else gives the `fallback` hint.
    #[doc(hidden)]
    pub fn suggest<S: ToString>(
        self,
        word: &str,
        known: impl IntoIterator<Item = S>,
        fallback: &str,
    ) -> Self {
        match nearest(word, known) {
            Some(near) => self.hint(format!("did you mean `{near}`?")),
            None => self.hint(fallback),
        }
    }

    /// The same with every symbol in ASCII, and the mark still under its place.
    #[doc(hidden)]
    pub fn in_ascii(&self) -> Self {
        use super::spelling::ascii;
        let Content { title, excerpt, notes, hints, others } = &*self.0;
        let excerpt = excerpt.as_ref().map(|old| {
            let [start, end] =
                [old.marked.start, old.marked.end].map(|at| ascii(&old.text[..at]).len());
            Excerpt {
                file: ascii(&old.file),
                text: ascii(&old.text),
                marked: start..end,
                label: ascii(&old.label),
                ..*old
            }
        });
        let [notes, hints] = [notes, hints].map(|all| all.iter().map(|text| ascii(text)).collect());
        Self(Box::new(Content {
            title: ascii(title),
            excerpt,
            notes,
            hints,
            others: others.iter().map(Self::in_ascii).collect(),
        }))
    }

    /// The text for a terminal, with ANSI colours if `colour` is set.
    #[doc(hidden)]
    pub fn render(&self, colour: bool) -> String {
        let mut group = Group::with_title(Level::ERROR.primary_title(&self.0.title));
        if let Some(excerpt) = &self.0.excerpt {
            let label = (!excerpt.label.is_empty()).then_some(&excerpt.label);
            let mark = AnnotationKind::Primary.span(excerpt.marked.clone()).label(label);
            let snippet = Snippet::source(&excerpt.text).line_start(excerpt.line).annotation(mark);
            group = if excerpt.is_cut {
                let origin = Origin::path(&excerpt.file).line(excerpt.line);
                group.element(origin.char_column(excerpt.column)).element(snippet)
            } else {
                group.element(snippet.path(&excerpt.file))
            };
        }
        let group = group
            .elements(self.0.notes.iter().map(|note| Level::NOTE.message(note)))
            .elements(self.0.hints.iter().map(|hint| Level::HELP.message(hint)));
        let first = if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group]);
        self.0.others.iter().fold(first, |all, other| format!("{all}\n\n{}", other.render(colour)))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}

/// The known word that `word` is most likely a slip for.
pub fn nearest<S: ToString>(word: &str, known: impl IntoIterator<Item = S>) -> Option<String> {
    let length = word.chars().count();
    if length > 100 {
        return None;
    }
    let lower = word.to_lowercase();
    let near = known.into_iter().map(|other| other.to_string()).filter(|other| {
        other != word && other.chars().count().abs_diff(length) <= length.div_ceil(3)
    });
    near.map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .filter(|(distance, other)| {
            *distance <= length.div_ceil(3) && *distance < length.max(other.chars().count())
        })
        .min()
        .map(|(_, other)| other)
}
