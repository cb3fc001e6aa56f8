//! Standard output, standard error and the exit code.

use anstream::{AutoStream, ColorChoice};
use rhoj::Diagnostic;
use rhoj::engine::{Engine, Evaluation, Outcome};
use rhoj::render;
use rhoj::syntax::Layout;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::process::ExitCode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    Failed = 1,
    BadInput = 2,
    Stuck = 3,
    Fuel = 4,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

/// What ends a command early.
pub enum Failure {
    Error(Diagnostic),
    /// Nobody reads the output any more.
    ClosedPipe,
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self::Error(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Error(Diagnostic::new(format!("cannot write the output: {error}"))),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Layout")]
pub struct LayoutArguments {
    /// Break lines at this column [default: the terminal's width, or 100]
    #[arg(long, value_name = "COLUMNS", value_parser = clap::value_parser!(u32).range(1..))]
    width: Option<u32>,
    /// Write every symbol in ASCII
    #[arg(long)]
    ascii: bool,
}

impl LayoutArguments {
    pub fn layout(&self) -> Layout {
        let terminal =
            || terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0.into());
        Layout { width: self.width.or_else(terminal).unwrap_or(100) as usize, ascii: self.ascii }
    }
}

pub struct Output {
    stream: BufWriter<Stdout>,
    pub is_terminal: bool,
    pub colour: bool,
    pub ascii: bool,
    /// Whether each line is a record.
    pub is_json: bool,
}

impl Output {
    pub fn new() -> Self {
        let stdout = io::stdout();
        // Wrapping the stream also turns on escape codes in a Windows console.
        let colour = AutoStream::auto(io::stdout()).current_choice() != ColorChoice::Never;
        Self {
            is_terminal: stdout.is_terminal(),
            colour,
            ascii: false,
            is_json: false,
            stream: BufWriter::new(stdout),
        }
    }

    pub fn write(&mut self, text: &str) -> Result<(), Failure> {
        let record = self.is_json.then(|| render::json::portable(text, self.ascii)).flatten();
        self.stream
            .write_all(record.map(|record| record + "\n").as_deref().unwrap_or(text).as_bytes())?;
        if self.is_terminal { self.flush() } else { Ok(()) }
    }

    /// Writes a report whose exit code holds even if nobody reads it.
    pub fn verdict(&mut self, text: &str, exit: Exit) -> Result<Exit, Failure> {
        match self.write(text) {
            Ok(()) | Err(Failure::ClosedPipe) => Ok(exit),
            Err(failure) => Err(failure),
        }
    }

    pub fn line(&mut self, text: impl Display) -> Result<(), Failure> {
        if self.is_json {
            return self.write(&format!("{text}\n"));
        }
        writeln!(self.stream, "{text}")?;
        if self.is_terminal { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<(), Failure> {
        Ok(self.stream.flush()?)
    }

    /// Writes a line to standard error, after the results so far.
    pub fn aside(&mut self, text: &str) {
        // A fault of standard output shows again at the last flush, and one of standard error
        // has nowhere to go.
        let _ = self.stream.flush();
        let _ = writeln!(anstream::stderr(), "{text}");
    }

    pub fn error(&mut self, error: &Diagnostic) {
        self.aside(&if self.ascii { error.in_ascii() } else { error.clone() }.render(true));
    }

    /// Explains a run that gave no value.
    pub fn conclude(
        &mut self,
        engine: &dyn Engine,
        evaluation: &Evaluation,
        layout: Layout,
    ) -> Exit {
        if let Some(error) = render::failure(engine, evaluation, layout) {
            self.error(&error);
        }
        match evaluation.outcome {
            Outcome::Value(_) => Exit::Success,
            Outcome::Stuck(_) => Exit::Stuck,
            Outcome::Fuel => Exit::Fuel,
            Outcome::Limit(_) | Outcome::Fault(_) | Outcome::Needs(_) => Exit::BadInput,
        }
    }

    pub fn finish(&mut self, result: Result<Exit, Failure>) -> Exit {
        match (result, self.flush()) {
            (Err(Failure::Error(error)), _) | (_, Err(Failure::Error(error))) => {
                self.error(&error);
                Exit::BadInput
            }
            (Ok(exit), _) => exit,
            (Err(Failure::ClosedPipe), _) => Exit::Success,
        }
    }
}
