//! Names on the command line and in rule files: built-in engines, catalog entries and paths.

use super::input;
use rhoj::engine::{self, Builtin, Catalog, Engine, Method};
use rhoj::rules::{Definition, Loader, Translation, read};
use rhoj::syntax::{Diagnostic, Result, Source};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

pub fn engine(name: &str) -> Result<Box<dyn Engine>> {
    match built_in(name) {
        Some(method) => Ok(Box::new(Builtin::new(method))),
        None => engine::open(&definition(name)?),
    }
}

pub fn definition(name: &str) -> Result<Arc<Definition>> {
    read(source(name, Path::new(""))?, &Files).map(Arc::new)
}

pub fn rule_file(engine: &dyn Engine) -> Result<Arc<Definition>> {
    engine.rule_file().ok_or_else(|| Diagnostic::new("this engine has no rule file"))
}

/// `function` is a program to apply to each output.
pub fn translation(name: &str, is_dynamic: bool, function: Option<&Path>) -> Result<Translation> {
    let translation = Translation::new(&definition(name)?, is_dynamic)?;
    match function {
        Some(path) => translation.given_to(&input::program_file(path)?),
        None => Ok(translation),
    }
}

pub fn is_listed(name: &str) -> bool {
    built_in(name).is_some() || Catalog::names().contains(&name)
}

fn built_in(name: &str) -> Option<Method> {
    Method::ALL.into_iter().find(|method| method.name() == name)
}

/// A catalog entry, or else the file at this path from `folder`.
fn source(name: &str, folder: &Path) -> Result<Source> {
    let path = tidy(&folder.join(name));
    match (Catalog::source(name), built_in(name)) {
        (Some(source), _) => Ok(source),
        (None, Some(method)) => {
            let twin = method.twin();
            let error = Diagnostic::new(format!("`{name}` is built in, and has no rule file"));
            Err(error.hint(format!("`{twin}` is the same as a rule file")))
        }
        _ if path.exists() || name.contains(['/', '\\', '.']) => input::file(&path),
        _ if folder.join(format!("{name}.calc")).is_file() => {
            let error = Diagnostic::new(format!("`{name}` is not a name in the catalog"));
            Err(error.hint(format!("for the file, write `{name}.calc`")))
        }
        _ => Err(Catalog::lacks(name, Method::ALL.map(Method::name))),
    }
}

/// One name for each file, so that a cycle shows: a path without `.` and `a/..`, if that is the
/// same file.
fn tidy(path: &Path) -> PathBuf {
    let mut short = PathBuf::new();
    for component in path.components().filter(|component| *component != Component::CurDir) {
        if component == Component::ParentDir && short.file_name().is_some() {
            short.pop();
        } else {
            short.push(component);
        }
    }
    if short.canonicalize().ok() == path.canonicalize().ok() { short } else { path.to_owned() }
}

/// A path in a rule file is relative to that file.
struct Files;

impl Loader for Files {
    fn load(&self, name: &str, from: &Source) -> Result<Source> {
        let folder = Path::new(from.name()).parent().unwrap_or(Path::new(""));
        source(name, folder).map_err(|error| {
            if name.contains('.') && !folder.join(name).exists() {
                error.hint("a path here starts from the folder of this file")
            } else {
                error
            }
        })
    }
}
