//! `rhoj repl`

mod choose;
mod command;
mod editor;
mod entry;
mod lines;
mod names;
mod received;
mod session;
mod walk;

use super::output::{Exit, Failure, LayoutArguments, Output};
use lines::Lines;
use session::{Loaded, Memory, Session};

#[derive(clap::Args)]
pub struct Arguments {
    /// A name from `rhoj list`, or a rule file
    #[arg(long, value_name = "ENGINE", default_value = "refocus")]
    with: String,
    /// Give up after this many steps [default: as for `eval` and `trace`]
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    #[command(flatten)]
    layout: LayoutArguments,
}

pub fn run(arguments: &Arguments, output: &mut Output) -> Result<Exit, Failure> {
    let mut loaded = Loaded::new(&arguments.with)?;
    let mut memory = Memory::new(&arguments.with, arguments.fuel, arguments.layout.clone());
    let mut lines = Lines::new(arguments.layout.layout())?;
    if lines.is_terminal() {
        let version = env!("CARGO_PKG_VERSION");
        output.aside(&format!("rhoj {version}. Type a term, or :help. Ctrl-D leaves."));
    }
    while let Some(next) = Session::new(&loaded, &mut memory, &mut lines, output).run()? {
        loaded = next;
    }
    Ok(Exit::Success)
}
