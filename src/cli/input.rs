//! Programs and other text, from files, standard input and arguments.

use super::output::Output;
use rhoj::engine::Catalog;
use rhoj::limits;
use rhoj::render::shell;
use rhoj::rules::Header;
use rhoj::syntax::{Diagnostic, Language, Result, Scope, Source, Tree};
use std::fs::File;
use std::io::{self, Read};
use std::marker::PhantomData;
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
            (None, term) => expression(term.as_deref().unwrap_or_default()),
        }
    }

    /// As a command line gives it.
    pub fn quoted(&self) -> String {
        match &self.file {
            Some(path) => shell::path(&path.to_string_lossy()),
            None => format!("-e {}", shell::quoted(self.term.as_deref().unwrap_or_default())),
        }
    }

    /// The engine that is given, or else the one in a line `# with: ENGINE`, or else the default.
    /// Such a line is a mere comment unless it names an engine or a `.calc` file.
    pub fn engine(&self, source: &Source, given: Option<&str>, default: &str) -> String {
        let folder = self.file.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        let named = |name: &str| match name {
            _ if super::load::is_listed(name) => Some(name.to_owned()),
            _ => name.ends_with(".calc").then(|| folder.join(name).to_string_lossy().into_owned()),
        };
        given
            .map(str::to_owned)
            .or_else(|| source.directives("with").find_map(named))
            .unwrap_or_else(|| default.to_owned())
    }
}

/// The engine of a command, if neither `--with` nor the program names one.
pub trait DefaultEngine {
    const NAME: &str;
}

// A program and `--with`, for the command `C`. clap would take a doc comment here for help.
#[derive(clap::Args)]
pub struct Subject<C: DefaultEngine> {
    #[command(flatten)]
    pub program: Program,
    #[arg(long, value_name = "ENGINE", help = with_help(C::NAME))]
    with: Option<String>,
    #[arg(skip)]
    command: PhantomData<C>,
}

fn with_help(default: &str) -> String {
    format!(
        "A name from `rhoj list`, or a rule file [default: the program's `# with:` line, or {default}]"
    )
}

impl<C: DefaultEngine> Subject<C> {
    /// The text of the program, and the name of the engine to run it on.
    pub fn open(&self) -> Result<(Source, String)> {
        let source = self.program.source()?;
        let engine = self.program.engine(&source, self.with.as_deref(), C::NAME);
        Ok((source, engine))
    }
}

/// Reads a program, and says what may surprise its author.
pub fn read(
    source: &Source,
    language: &Language,
    is_whole: bool,
    output: &mut Output,
) -> Result<Tree> {
    const OTHERS: [&str; 6] =
        ["rhoj", "rhoj-arith", "rhoj-callcc", "rhoj-shift", "control", "lazy"];
    let program = language.read(source, Scope::CLOSED).map_err(|error| {
        let reads = |name: &&str| {
            let other = Catalog::definition(name).and_then(|file| file.language());
            other.is_ok_and(|other| other.read(source, Scope::CLOSED).is_ok())
        };
        match OTHERS.into_iter().filter(|_| source.text().len() < 100_000).find(reads) {
            Some(name) => error.hint(format!(
                "this is a program of {name}: add `--with {name}`, or a line `# with: {name}`"
            )),
            None => error,
        }
    })?;
    language
        .warnings(source, is_whole)
        .iter()
        .for_each(|warning| output.aside(&format!("warning: {warning}")));
    Ok(program)
}

/// A program that was given as text.
pub fn expression(text: &str) -> Result<Source> {
    with_includes(Source::new("<expression>", text)?, Path::new(""), 0)
}

/// Puts the file of each line `# include: FILE` in front of a program that is at `path`.
pub fn with_includes(program: Source, path: &Path, depth: usize) -> Result<Source> {
    let names: Vec<String> = program.directives("include").map(str::to_owned).collect();
    let includer = program.name().to_owned();
    names.iter().rev().try_fold(program, |rest, name| {
        if depth == limits::EXTENDS {
            let title =
                format!("{includer} passes the limit of {} files in one chain", limits::EXTENDS);
            return Err(Diagnostic::new(title).hint("a file may be including itself"));
        }
        let path = path.parent().unwrap_or(path).join(name);
        let included =
            file(&path).map_err(|error| error.note(format!("{includer} includes it")))?;
        with_includes(included, &path, depth + 1)?.followed_by(rest)
    })
}

/// The program in a file, or on standard input for `-`.
pub fn program_file(path: &Path) -> Result<Source> {
    if path == Path::new("-") {
        return with_includes(decode("<stdin>", Ok(io::stdin()))?, path, 0);
    }
    let program = file(path).map_err(|error| {
        let name = path.to_string_lossy();
        let looks_like_term = !path.exists() && name.contains([' ', 'λ', '\\', '(']);
        if looks_like_term {
            error.hint(format!("to give the term itself, write -e {}", shell::quoted(&name)))
        } else {
            error
        }
    })?;
    if path.extension().is_some_and(|end| end == "calc") && Header::read(&program).is_ok() {
        let error = Diagnostic::new(format!("{} is a rule file, not a program", program.name()));
        return Err(error.hint("give it after --with, --against or --via"));
    }
    with_includes(program, path, 0)
}

/// The paths, with the `.lam` files under each folder in its place, in order of name.
pub fn program_paths(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for path in paths {
        let before = found.len();
        let walk = path
            .is_dir()
            .then(|| walkdir::WalkDir::new(path).follow_links(true).sort_by_file_name());
        for entry in walk.into_iter().flatten() {
            let entry =
                entry.map_err(|error| unreadable(&path.to_string_lossy(), &error.into()))?;
            let is_program =
                entry.path().extension().is_some_and(|end| end.eq_ignore_ascii_case("lam"));
            let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            found.extend(
                (is_program && !is_hidden && entry.file_type().is_file())
                    .then(|| entry.into_path()),
            );
        }
        if !path.is_dir() {
            found.push(path.clone());
        } else if found.len() == before {
            let error = Diagnostic::new(format!("{} holds no .lam file", path.display()));
            return Err(error.hint("give files with another extension by name"));
        }
    }
    Ok(found)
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
