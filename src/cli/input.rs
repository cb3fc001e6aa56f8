//! Programs and other text, from files, standard input and arguments.

use rhoj::limits;
use rhoj::syntax::{Diagnostic, Language, Result, Scope, Source, Tree};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub struct Program {
    /// A file, or `-` for standard input
    #[arg(value_name = "PROGRAM", value_hint = clap::ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// The program itself
    #[arg(short = 'e', long = "expression", value_name = "TERM", allow_hyphen_values = true)]
    term: Option<String>,
}

impl Program {
    pub fn source(&self) -> Result<Source> {
        match (&self.file, &self.term) {
            (Some(path), _) => program_file(path),
            (None, term) => Source::new("<expression>", term.as_deref().unwrap_or_default()),
        }
    }

    pub fn read(&self, language: &Language) -> Result<Tree> {
        language.read(&self.source()?, Scope::CLOSED)
    }
}

/// The program in a file, or on standard input for `-`.
pub fn program_file(path: &Path) -> Result<Source> {
    if path == Path::new("-") {
        return decode("<stdin>", Ok(io::stdin()));
    }
    file(path).map_err(|error| {
        let name = path.to_string_lossy();
        let looks_like_term = !path.exists() && name.contains([' ', 'λ', '\\', '(']);
        if looks_like_term {
            error.hint(format!("to give the term itself, write -e '{name}'"))
        } else {
            error
        }
    })
}

pub fn file(path: &Path) -> Result<Source> {
    decode(&path.to_string_lossy(), File::open(path))
}

fn decode(name: &str, reader: io::Result<impl Read>) -> Result<Source> {
    let mut bytes = Vec::new();
    let limit = limits::SOURCE_BYTES as u64 + 1;
    match reader.and_then(|reader| reader.take(limit).read_to_end(&mut bytes)) {
        Ok(_) => Source::decode(name, &bytes),
        Err(error) => Err(unreadable(name, &error)),
    }
}

pub fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    let cause = error.to_string();
    Diagnostic::new(format!(
        "cannot read {name}: {}",
        cause.split(" (os error").next().unwrap_or_default()
    ))
}
