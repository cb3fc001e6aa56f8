//! `rhoj list`

use super::output::{Exit, Failure, Format, Output};
use rhoj::engine::{Catalog, Method};
use rhoj::rules::Header;
use serde_json::json;

#[derive(clap::Args)]
pub struct Arguments {
    /// How to print the list
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

/// Each kind of entry, and its heading.
const KINDS: [(&str, &str); 4] = [
    ("built-in", "Built-in engines"),
    ("calculus", "Calculi"),
    ("machine", "Machines"),
    ("translation", "Translations"),
];

pub fn run(arguments: &Arguments, output: &mut Output) -> Result<Exit, Failure> {
    let built_in =
        |method: Method| ("built-in", method.name(), method.description().to_owned(), Vec::new());
    let mut entries = Method::ALL.map(built_in).to_vec();
    for name in Catalog::names() {
        if let Some(header) = Catalog::source(name).as_ref().map(Header::read).transpose()? {
            entries.push((header.kind.word(), name, header.about, header.cite));
        }
    }
    let width = entries.iter().map(|(_, name, ..)| name.len()).max().unwrap_or_default();
    for (index, (kind, heading)) in KINDS.into_iter().enumerate() {
        if arguments.format == Format::Text {
            output.line(format!("{}{heading}", if index == 0 { "" } else { "\n" }))?;
        }
        for (_, name, about, cite) in entries.iter().filter(|entry| entry.0 == kind) {
            output.line(match arguments.format {
                Format::Text => format!("  {name:width$}  {about}"),
                Format::Json => {
                    json!({"name": name, "kind": kind, "description": about, "cite": cite})
                        .to_string()
                }
            })?;
        }
    }
    Ok(Exit::Success)
}
