//! The commands of the prompt, and how they are written.

use rhoj::syntax::{Diagnostic, Result};
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Eval,
    Trace,
    Step,
    Next,
    Back,
    Pick,
    Define,
    Names,
    With,
    Load,
    Reload,
    Fuel,
    Show,
    Check,
    Judge,
    Help,
    Quit,
}

/// Each command with its usage and its help. An abbreviation means the first that it fits.
const COMMANDS: [(Command, &str, &str); 17] = [
    (Command::Eval, ":eval [TERM]", "Print the value, as a term alone does"),
    (Command::Trace, ":trace [TERM]", "Print every step"),
    (Command::Step, ":step [TERM]", "Start to step through a term"),
    (Command::Next, ":next [N]", "Go forward one step, or N"),
    (Command::Back, ":back [N]", "Go back one step, or N"),
    (Command::Pick, ":pick N", "Take one of the choices, as its number alone does"),
    (Command::Define, ":define NAME = TERM", "Name a term, to be substituted into later ones"),
    (Command::Names, ":names", "List the named terms"),
    (Command::With, ":with [ENGINE]", "Switch to an engine or a rule file, or show which runs"),
    (Command::Load, ":load [FILE]", "Run a program or a file of entries, or use a rule file"),
    (Command::Reload, ":reload", "Read the rule file again"),
    (Command::Fuel, ":fuel [N|default]", "Set or show the number of steps allowed"),
    (Command::Show, ":show", "Print the rule file"),
    (Command::Check, ":check [ENGINE]", "Check the engine against another, or its derived machine"),
    (Command::Judge, ":judge [TERM]", "Apply the main judgment, and print the derivation"),
    (Command::Help, ":help", "Print this"),
    (Command::Quit, ":quit", "Leave"),
];

/// The options of the command line that may slip into an entry.
const OPTIONS: [&str; 9] =
    ["fuel", "with", "format", "rules", "steps", "contexts", "inline", "ascii", "width"];

impl Command {
    /// The command of an entry, and its argument. A term alone is evaluated.
    pub fn split(entry: &str) -> Result<(Self, &str)> {
        if !is_command(entry) {
            return Ok((Self::Eval, entry));
        }
        let entry = entry.trim();
        let end = entry[1..].find(|c: char| !c.is_ascii_alphabetic() && c != '?');
        let (word, argument) = entry.split_at(end.map_or(entry.len(), |end| end + 1));
        let word = if matches!(word, ":" | ":?") { ":help" } else { word };
        let known = spellings().zip(COMMANDS).find(|(spelling, _)| spelling.starts_with(word));
        let (_, (command, ..)) = known.ok_or_else(|| {
            let error = Diagnostic::new(format!("there is no command `{word}`"));
            error.suggest(word, spellings(), "`:help` lists the commands")
        })?;
        let option = argument.split_whitespace().find(|word| {
            word.strip_prefix("--")
                .is_some_and(|name| OPTIONS.contains(&name.split('=').next().unwrap_or(name)))
        });
        if let Some(option) = option.or(argument
            .split_whitespace()
            .next()
            .filter(|word| word.len() > 2 && word.starts_with("--")))
        {
            let error = Diagnostic::new(format!("the prompt takes no options, such as `{option}`"));
            return Err(
                error.hint("`:with` and `:fuel` set those; a comment starts with `#` or `-- `")
            );
        }
        let has_term =
            matches!(command, Self::Eval | Self::Trace | Self::Step | Self::Define | Self::Judge);
        let comment = argument.find(" #").filter(|_| !has_term);
        Ok((command, argument[..comment.unwrap_or(argument.len())].trim()))
    }

    /// The error for an argument that it does not take.
    pub fn misused(self, argument: &str) -> Diagnostic {
        let (_, usage, _) = COMMANDS[self as usize];
        let word = usage.split(' ').next().unwrap_or_default();
        let title = match argument {
            "" => format!("`{word}` needs an argument"),
            _ => format!("`{word}` does not take `{argument}`"),
        };
        Diagnostic::new(title).hint(format!("write `{usage}`"))
    }

    /// Its argument as a number, which may have `,` or `_` between digits.
    pub fn number(self, argument: &str) -> Result<u64> {
        argument.replace([',', '_'], "").parse().map_err(|_| self.misused(argument))
    }
}

pub fn is_command(line: &str) -> bool {
    let rest = line.trim_start().strip_prefix(':');
    rest.is_some_and(|rest| !rest.starts_with([':', '=']))
}

/// `:eval`, `:trace` and so on.
pub fn spellings() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().filter_map(|(_, usage, _)| usage.split(' ').next())
}

/// The path that an argument spells. Completion may have quoted or escaped it as a shell would.
pub fn path(argument: &str) -> PathBuf {
    let quoted =
        ['"', '\''].into_iter().find_map(|quote| argument.strip_prefix(quote)?.strip_suffix(quote));
    let escape = (cfg!(unix) && quoted.is_none()).then_some('\\');
    let path = rustyline::completion::unescape(quoted.unwrap_or(argument), escape);
    match path.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => PathBuf::from(&*path),
    }
}

/// Adds a hint to the error of a term that was probably meant as a command.
pub fn mistaken(entry: &str, error: Diagnostic) -> Diagnostic {
    let words: Vec<&str> = entry.split_whitespace().collect();
    match words[..] {
        ["exit"] => error.hint("to leave, write `:quit`"),
        [name, "=", ..] | ["let", name, "=", ..] if !words.contains(&"in") => {
            error.hint(format!("to name a term, write `:define {name} = …`"))
        }
        [word, ..] if spellings().any(|spelling| spelling[1..] == *word) => {
            error.hint(format!("for the command, write `:{word}`"))
        }
        _ => error,
    }
}

pub fn help() -> String {
    let rows = COMMANDS.map(|(_, usage, help)| format!("  {usage:21}{help}\n"));
    format!(
        "Type a term to evaluate it, with \\ for lambda. An unfinished term goes on in the\n\
         next line, and a blank line ends it. Tab completes, and Ctrl-C ends a run.\n\n{}\n\
         Commands may be shortened, as in :t. Without its TERM or FILE, one takes the last.\n\
         After a step, Enter alone takes another the same way.\n",
        rows.concat()
    )
}
