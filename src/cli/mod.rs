//! The command line: one file for each command, and all terminal and file handling.

mod check;
mod derive;
mod distinguish;
mod eval;
mod graph;
mod input;
mod judge;
mod list;
mod load;
mod memory;
mod output;
mod progress;
mod prove;
mod repl;
mod show;
mod trace;
mod translate;
mod typesetting;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use output::{Exit, Failure, Output};
use std::process::ExitCode;

const AFTER_HELP: &str = "\
Start with:
  rhoj trace -e 'succ ((λx. succ (J succ x)) 5)'

Exit codes: 0 a value or a passed check; 1 a failed check or a distinguishing context; \
2 bad usage, bad input or a limit; 3 stuck; 4 out of fuel.";

/// A workbench for reduction semantics: trace, check and extend the λρ̂J-calculus
#[derive(Parser)]
#[command(name = "rhoj", version, after_help = AFTER_HELP, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Print every step of a program
    Trace(trace::Arguments),
    /// Print the value of a program
    Eval(eval::Arguments),
    /// Explore every reduction of a program
    Graph(graph::Arguments),
    /// Apply a judgment, such as typing, to a program, and print its derivation
    Judge(judge::Arguments),
    /// Run many programs on two engines, and compare them
    Check(check::Arguments),
    /// Prove that a calculus and a machine agree on every program
    Prove(prove::Arguments),
    /// Print the abstract machine of a calculus
    Derive(derive::Arguments),
    /// Print the translation of a program
    Translate(translate::Arguments),
    /// Look for a context in which two terms give different results
    Distinguish(distinguish::Arguments),
    /// Print a rule file
    Show(show::Arguments),
    /// List the engines and translations
    List(list::Arguments),
    /// Evaluate, trace and step through terms at a prompt
    Repl(repl::Arguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

pub fn main() -> ExitCode {
    let output = &mut Output::new();
    let matches = Arguments::command().get_matches();
    let command =
        Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).command;
    let has = |option, value| {
        let given =
            matches.subcommand().and_then(|(_, own)| own.try_get_raw(option).ok().flatten());
        given.is_some_and(|mut given| given.any(|it| it == value))
    };
    (output.ascii, output.is_json) = (has("ascii", "true"), has("format", "json"));
    let result = memory::within_limit(|| run(command, output));
    output.finish(result).into()
}

fn run(command: Command, output: &mut Output) -> Result<Exit, Failure> {
    match command {
        Command::Trace(arguments) => trace::run(&arguments, output),
        Command::Eval(arguments) => eval::run(&arguments, output),
        Command::Graph(arguments) => graph::run(&arguments, output),
        Command::Judge(arguments) => judge::run(&arguments, output),
        Command::Check(arguments) => check::run(&arguments, output),
        Command::Prove(arguments) => prove::run(&arguments, output),
        Command::Derive(arguments) => derive::run(&arguments, output),
        Command::Translate(arguments) => translate::run(&arguments, output),
        Command::Distinguish(arguments) => distinguish::run(&arguments, output),
        Command::Show(arguments) => show::run(&arguments, output),
        Command::List(arguments) => list::run(&arguments, output),
        Command::Repl(arguments) => repl::run(&arguments, output),
        Command::Completions { shell } => completions(shell, output),
    }
}

fn completions(shell: clap_complete::Shell, output: &mut Output) -> Result<Exit, Failure> {
    let mut script = Vec::new();
    let names = || {
        rhoj::engine::Method::ALL
            .map(rhoj::engine::Method::name)
            .into_iter()
            .chain(rhoj::engine::Catalog::names())
    };
    let offer = |argument: clap::Arg| match argument.get_id().as_str() {
        "with" | "against" | "via" | "name" | "calculus" => {
            argument.value_parser(names().collect::<Vec<_>>())
        }
        _ => argument,
    };
    clap_complete::generate(
        shell,
        &mut Arguments::command().mut_subcommands(|own| own.mut_args(offer)),
        "rhoj",
        &mut script,
    );
    output.write(&String::from_utf8_lossy(&script))?;
    Ok(Exit::Success)
}
