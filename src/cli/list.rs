//! `rhoj list`

use super::output::{Exit, Failure, Format, Output};
use rhoj::engine::Method;
use serde_json::json;

#[derive(clap::Args)]
pub struct Arguments {
    /// How to print the list
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

pub fn run(arguments: &Arguments, output: &mut Output) -> Result<Exit, Failure> {
    for method in Method::ALL {
        match arguments.format {
            Format::Text => output.line(format!("{:8} {}", method.name(), method.description()))?,
            Format::Json => {
                output.line(json!({"name": method.name(), "description": method.description()}))?
            }
        }
    }
    Ok(Exit::Success)
}
