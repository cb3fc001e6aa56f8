//! The rule files in `calculus/`, which are embedded. A file's stem is its name.

use crate::rules::{Definition, Loader, read};
use crate::syntax::{Diagnostic, Result, Source};
use include_dir::{Dir, File, include_dir};

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/calculus");

/// A [`Loader`] that knows no other files.
pub struct Catalog;

impl Catalog {
    fn entries() -> impl Iterator<Item = (&'static str, &'static File<'static>)> {
        let files = FILES.dirs().flat_map(Dir::files);
        files.filter_map(|file| {
            Some((file.path().file_name()?.to_str()?.strip_suffix(".calc")?, file))
        })
    }

    /// Every name, in alphabetical order.
    pub fn names() -> Vec<&'static str> {
        let mut names: Vec<_> = Self::entries().map(|(name, _)| name).collect();
        names.sort_unstable();
        names
    }

    /// The text of an entry. Messages call it `<name>`.
    pub fn source(name: &str) -> Option<Source> {
        let (_, file) = Self::entries().find(|(known, _)| *known == name)?;
        Source::decode(&format!("<{name}>"), file.contents()).ok()
    }

    pub fn definition(name: &str) -> Result<Definition> {
        read(Self::source(name).ok_or_else(|| Self::lacks(name, []))?, &Self)
    }

    /// The error for a name that is neither in the catalog nor among `others`.
    pub fn lacks(name: &str, others: impl IntoIterator<Item = &'static str>) -> Diagnostic {
        Diagnostic::new(format!("`{name}` is neither a name in the catalog nor a file")).suggest(
            name,
            Self::names().into_iter().chain(others),
            "`rhoj list` shows the names",
        )
    }
}

impl Loader for Catalog {
    fn load(&self, name: &str, _: &Source) -> Result<Source> {
        Self::source(name).ok_or_else(|| Self::lacks(name, []))
    }
}
