//! The options of the commands that can print LaTeX.

use rhoj::render::latex::Wrapping;
use rhoj::syntax::{Diagnostic, Result};

#[derive(clap::Args)]
pub struct Fragment {
    /// With --format latex, print a piece to \input in place of a whole document
    #[arg(long)]
    fragment: bool,
}

impl Fragment {
    pub fn wrapping(&self, is_latex: bool) -> Result<Wrapping> {
        needs_latex("--fragment", self.fragment, is_latex)?;
        Ok(if self.fragment { Wrapping::Fragment } else { Wrapping::Document })
    }
}

/// The choice between text and LaTeX.
#[derive(clap::Args)]
pub struct Typesetting {
    /// How to print it
    #[arg(long, value_parser = ["text", "latex"], default_value = "text")]
    format: String,
    #[command(flatten)]
    fragment: Fragment,
}

impl Typesetting {
    /// There is none for text.
    pub fn wrapping(&self) -> Result<Option<Wrapping>> {
        let is_latex = self.format == "latex";
        Ok(Some(self.fragment.wrapping(is_latex)?).filter(|_| is_latex))
    }
}

pub fn needs_latex(option: &str, is_given: bool, is_latex: bool) -> Result<()> {
    if is_given && !is_latex {
        return Err(
            Diagnostic::new(format!("{option} is only for LaTeX")).hint("add --format latex")
        );
    }
    Ok(())
}
