//! Where entries come from: a terminal or a pipe, and the files that `:load` puts before them.

use super::command::is_command;
use super::editor::Editor;
use super::entry::{self, Entry};
use super::received::Input;
use crate::cli::input;
use rhoj::limits;
use rhoj::syntax::{Diagnostic, Layout, Name, Notations, Result, Source};
use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use unicode_width::UnicodeWidthStr;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Whether Ctrl-C was pressed since the last line came in.
pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Relaxed)
}

/// A file of entries.
struct Script {
    path: PathBuf,
    /// Its lines, and a blank one to end an unfinished entry.
    lines: Vec<String>,
    read: usize,
}

pub struct Lines {
    /// There is none if the input is piped.
    editor: Option<Editor>,
    /// Lines that came in and were not used yet.
    pending: VecDeque<String>,
    /// Whether nothing has come in yet.
    is_first: bool,
    /// The files that are being loaded, innermost last.
    scripts: Vec<Script>,
    layout: Layout,
}

impl Lines {
    pub fn new(layout: Layout) -> Result<Self> {
        // Where the entries are piped, Ctrl-C ends the command, with the code that a shell would give.
        let is_typed = io::stdin().is_terminal();
        ctrlc::set_handler(move || match is_typed {
            true => INTERRUPTED.store(true, Relaxed),
            false => std::process::exit(130),
        })
        .map_err(|error| Diagnostic::new(format!("cannot catch Ctrl-C: {error}")))?;
        let editor = is_typed.then(|| Editor::new(layout)).transpose()?;
        Ok(Self { editor, pending: VecDeque::new(), is_first: true, scripts: Vec::new(), layout })
    }

    /// Whether the last entry was typed at a terminal.
    pub fn is_terminal(&self) -> bool {
        self.editor.is_some() && self.scripts.is_empty()
    }

    /// Gives completion the words that a term may use.
    pub fn offer(&mut self, words: impl Iterator<Item = Name>) {
        if let Some(editor) = &mut self.editor {
            editor.offer(words);
        }
    }

    /// The next entry. It is empty only for Enter alone at a terminal.
    pub fn entry(&mut self, engine: &str, notations: &Notations) -> Result<Input> {
        let [first, further] = [&format!("{engine}> "), "… "].map(|text| self.layout.spell(text));
        let further = format!("{further:>0$}", first.width());
        let mut entry = Entry::default();
        loop {
            let is_begun = !entry.text.is_empty();
            let line = match self.line(if is_begun { &further } else { &first })? {
                Input::Text(line) => line,
                Input::End if is_begun => break,
                other => return Ok(other),
            };
            if line.trim().is_empty() && (is_begun || self.is_terminal()) {
                break;
            } else if is_begun && is_command(&line) {
                self.unread(line);
                break;
            } else if (is_begun || !entry::is_empty(&line))
                && !entry.goes_on_after(&line, notations)
            {
                break;
            }
        }
        if let Some(editor) = self.editor.as_mut().filter(|_| self.scripts.is_empty()) {
            editor.remember(&entry.text);
        }
        Ok(Input::Text(entry.text))
    }

    fn line(&mut self, prompt: &str) -> Result<Input> {
        if is_interrupted() && self.editor.is_some() {
            self.pending.clear();
        }
        while let Some(script) = self.scripts.last_mut() {
            if let Some(line) = script.lines.get(script.read).filter(|_| !is_interrupted()) {
                script.read += 1;
                return Ok(Input::Text(line.clone()));
            }
            self.scripts.pop();
        }
        if self.pending.is_empty() {
            let is_first = std::mem::take(&mut self.is_first);
            match self
                .editor
                .as_mut()
                .map_or_else(|| piped(is_first), |editor| editor.read(prompt))?
            {
                Input::Text(text) => self.pending = split(&text),
                other => return Ok(other),
            }
        }
        INTERRUPTED.store(false, Relaxed);
        Ok(Input::Text(self.pending.pop_front().unwrap_or_default()))
    }

    fn unread(&mut self, line: String) {
        match self.scripts.last_mut() {
            Some(script) => script.read -= 1,
            None => self.pending.push_front(line),
        }
    }

    /// Takes the next entries from this file.
    pub fn load(&mut self, path: &Path, text: &str) -> Result<()> {
        let is_same = |script: &Script| script.path.canonicalize().ok() == path.canonicalize().ok();
        if self.scripts.iter().any(is_same) {
            return Err(Diagnostic::new(format!("{} loads itself", path.display())));
        }
        let lines = text.lines().chain([""]).map(str::to_owned).collect();
        self.scripts.push(Script { path: path.to_owned(), lines, read: 0 });
        Ok(())
    }

    /// What a path in the last entry is relative to.
    pub fn folder(&self) -> &Path {
        self.scripts.last().and_then(|script| script.path.parent()).unwrap_or(Path::new(""))
    }

    /// Says where the last entry ended, if it was in a file.
    pub fn locate(&self, error: Diagnostic) -> Diagnostic {
        let Some(Script { path, read, lines }) = self.scripts.last() else { return error };
        let line = (*read).min(lines.len() - 1);
        error.note(format!("in the entry that ends at {}:{line}", path.display()))
    }
}

/// The lines of what came in at once, as in a paste. An indented one stays with the one before it.
fn split(text: &str) -> VecDeque<String> {
    let mut lines = VecDeque::<String>::new();
    for line in text.lines() {
        let is_indented =
            line.starts_with([' ', '\t']) && !line.trim().is_empty() && !is_command(line);
        match lines.back_mut().filter(|last| is_indented && !entry::is_empty(last)) {
            Some(last) => last.extend(["\n", line]),
            None => lines.push_back(line.to_owned()),
        }
    }
    lines
}

/// The next line of standard input. UTF-16 comes all at once, since its lines end in two bytes.
fn piped(is_first: bool) -> Result<Input> {
    let (mut stdin, mut bytes) = (io::stdin().lock(), Vec::new());
    let mut read = || {
        let mut limited = stdin.by_ref().take(limits::SOURCE_BYTES as u64 + 1);
        limited.read_until(b'\n', &mut bytes)?;
        if is_first && matches!(bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
            limited.read_to_end(&mut bytes)?;
        }
        if bytes.len() > limits::SOURCE_BYTES && !bytes.ends_with(b"\n") {
            stdin.skip_until(b'\n')?;
        }
        Ok(())
    };
    read().map_err(|error| input::unreadable("<stdin>", &error))?;
    Ok(match Source::decode("<input>", &bytes) {
        _ if bytes.is_empty() => Input::End,
        Ok(source) => Input::Text(source.text().to_owned()),
        Err(error) => Input::Unreadable(error),
    })
}
