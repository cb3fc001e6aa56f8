//! The line editor: history, completion, and `\` for λ.

use super::command::{self, Command};
use super::received::Input;
use rhoj::engine::{Catalog, Method};
use rhoj::rules::{FileKind, Header};
use rhoj::syntax::{Diagnostic, Layout, Name, Result};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{
    Behavior, Cmd, CompletionType, ConditionalEventHandler, Config, Context, Event, EventContext,
    EventHandler, KeyEvent, RepeatCount,
};
use std::io::ErrorKind;
use std::path::PathBuf;

/// How many entries the history keeps.
const HISTORY: usize = 1_000;

pub struct Editor {
    editor: rustyline::Editor<Completion, FileHistory>,
    history: Option<PathBuf>,
}

impl Editor {
    pub fn new(layout: Layout) -> Result<Self> {
        let config =
            Config::builder().behavior(Behavior::PreferTerm).completion_type(CompletionType::List);
        let config = config.max_history_size(HISTORY).map_err(unusable)?.build();
        let mut editor = rustyline::Editor::with_config(config).map_err(unusable)?;
        editor.set_helper(Some(Completion { words: Vec::new() }));
        if !layout.ascii {
            editor.bind_sequence(KeyEvent::from('\\'), EventHandler::Conditional(Box::new(Lambda)));
        }
        let history = history_file();
        if let Some(path) = &history {
            // There is none the first time.
            let _ = editor.load_history(path);
        }
        Ok(Self { editor, history })
    }

    pub fn offer(&mut self, words: impl Iterator<Item = Name>) {
        let words = words.map(|word| word.to_string());
        let words = words.filter(|word| word.starts_with(is_word_part)).collect();
        self.editor.set_helper(Some(Completion { words }));
    }

    pub fn read(&mut self, prompt: &str) -> Result<Input> {
        match self.editor.readline(prompt) {
            Ok(text) => Ok(Input::Text(text)),
            Err(ReadlineError::Interrupted) => Ok(Input::Interrupted),
            Err(ReadlineError::Eof) => Ok(Input::End),
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                Ok(Input::Unreadable(Diagnostic::new("the terminal sent text that is not UTF-8")))
            }
            Err(error) => Err(unusable(error)),
        }
    }

    /// Saves each entry at once, so that a closed window loses none.
    pub fn remember(&mut self, entry: &str) {
        if let (Ok(true), Some(path)) = (self.editor.add_history_entry(entry), &self.history) {
            // If the folder cannot be written, the history lasts as long as the prompt.
            let _ = path.parent().map(create_private_folder);
            let _ = self.editor.append_history(path);
        }
    }
}

fn unusable(error: ReadlineError) -> Diagnostic {
    Diagnostic::new(format!("cannot use the terminal: {error}"))
}

/// Only its user can read it.
fn create_private_folder(path: &std::path::Path) -> std::io::Result<()> {
    std::fs::create_dir_all(path)?;
    #[cfg(unix)]
    std::fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
    Ok(())
}

fn history_file() -> Option<PathBuf> {
    let variable = if cfg!(windows) { "LOCALAPPDATA" } else { "XDG_STATE_HOME" };
    let given = std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = given.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?;
    Some(folder.join("rhoj").join("history"))
}

/// Shows `\` as λ, except in a path.
struct Lambda;

impl ConditionalEventHandler for Lambda {
    fn handle(&self, _: &Event, count: RepeatCount, _: bool, at: &EventContext) -> Option<Cmd> {
        let is_path = matches!(Command::split(at.line()), Ok((Command::With | Command::Load, _)));
        // A bound `SelfInsert` would repeat the last text that was typed.
        (!is_path).then(|| Cmd::Insert(count, "λ".to_owned()))
    }
}

struct Completion {
    /// Named terms, predefined variables and keywords.
    words: Vec<String>,
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        let paths = || FilenameCompleter::new().complete_path(line, cursor);
        let typed = before.trim_start();
        if command::is_command(typed) && typed[1..].chars().all(|c| c.is_ascii_alphabetic()) {
            return Ok((cursor - typed.len(), starting(typed, command::spellings())));
        }
        match Command::split(before) {
            Ok((Command::Load, _)) => paths(),
            Ok((Command::With, _)) => {
                let (start, mut found) = paths()?;
                let is_wanted =
                    |path: &str| path.ends_with(".calc") || path.ends_with(std::path::is_separator);
                found.retain(|path| is_wanted(&path.replacement));
                found.extend(starting(&before[start..], engines()));
                Ok((start, found))
            }
            _ => {
                let start = before.trim_end_matches(is_word_part).len();
                Ok((start, starting(&before[start..], self.words.iter().map(String::as_str))))
            }
        }
    }
}

impl rustyline::Helper for Completion {}
impl rustyline::highlight::Highlighter for Completion {}
impl rustyline::validate::Validator for Completion {}
impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}

fn is_word_part(c: char) -> bool {
    (c.is_alphanumeric() && c != 'λ') || "_'′’".contains(c)
}

/// The words that start with `prefix`, in order.
fn starting<'a>(prefix: &str, words: impl Iterator<Item = &'a str>) -> Vec<Pair> {
    let mut words: Vec<&str> = words.filter(|word| word.starts_with(prefix)).collect();
    words.sort_unstable();
    words.dedup();
    words
        .iter()
        .map(|word| Pair { display: word.to_string(), replacement: word.to_string() })
        .collect()
}

fn engines() -> impl Iterator<Item = &'static str> {
    let runs = |name: &&str| {
        let header = Catalog::source(name).and_then(|source| Header::read(&source).ok());
        header.is_some_and(|header| header.kind != FileKind::Translation)
    };
    Catalog::names().into_iter().filter(runs).chain(Method::ALL.map(Method::name))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What Tab can turn a line into.
    fn completed(line: &str) -> Vec<String> {
        let completion = Completion { words: ["twice", "two", "succ"].map(String::from).into() };
        let (start, found) =
            completion.complete(line, line.len(), &Context::new(&FileHistory::new())).unwrap();
        found.iter().map(|pair| format!("{}{}", &line[..start], pair.replacement)).collect()
    }

    #[test]
    fn tab_completes_what_the_place_calls_for() {
        assert_eq!(completed(":n"), [":names", ":next"]);
        assert_eq!(completed(":trace (λx.tw"), [":trace (λx.twice", ":trace (λx.two"]);
        assert_eq!(completed(":with ref"), [":with refocus"]);
        assert_eq!(completed(":w lambda-"), [":w lambda-n", ":w lambda-n-ary", ":w lambda-v"]);
        assert_eq!(completed(":with j-cps"), [""; 0], "a translation is no engine");
        assert_eq!(completed(":with Cargo"), [""; 0]);
        assert_eq!(completed(":load Cargo.t"), [":load Cargo.toml"]);
    }
}
