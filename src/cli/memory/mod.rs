//! Ends a command that runs out of memory, with a message and exit code 2.
//!
//! The system either refuses memory, which the allocator and `stacker` notice, or grants it and
//! later kills the process. A thread that watches the resident size forestalls that, and costs the
//! evaluators nothing.

mod allocator;
mod system;

use super::output::{Exit, Failure};
use rhoj::Diagnostic;
use rhoj::limits::{MEMORY_PERCENT, MEMORY_VARIABLE, reservation, thousands};
use std::io::{self, Write};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;
use std::{panic, process, thread};

const MEBIBYTE: u64 = 1 << 20;
/// The time between two looks at the resident size. A shorter command pays for none.
const INTERVAL: Duration = Duration::from_millis(10);
const WATCHER_STACK: usize = 256 << 10;
const COMMAND_STACK: usize = 8 << 20;

/// What to say if `ulimit` is why memory is refused. It is written while there is memory to do so.
static REFUSAL: OnceLock<String> = OnceLock::new();

/// Runs a command, and ends the process if memory runs out.
pub fn within_limit(command: impl FnOnce() -> Result<Exit, Failure>) -> Result<Exit, Failure> {
    let chosen = chosen_limit()?;
    if let Some((bytes, option)) = system::process_limit() {
        reservation::forbid();
        let size = thousands(bytes / MEBIBYTE);
        let title =
            format!("out of memory: this passes the {size} MiB that `ulimit {option}` allows");
        REFUSAL.get_or_init(|| Diagnostic::new(title).render(false));
    }
    // `stacker` panics if it gets no new segment.
    let report_panic = panic::take_hook();
    panic::set_hook(Box::new(move |panic| match panic.location() {
        Some(location) if location.file().contains("stacker-") => refused(),
        _ => report_panic(panic),
    }));
    // Where no thread can be had, a command still runs.
    let _ = thread::Builder::new().stack_size(WATCHER_STACK).spawn(move || watch(chosen));
    // The main stack grows on demand, and a refusal of that is a signal. This one is mapped at once.
    stacker::grow(COMMAND_STACK, command)
}

/// The limit that the user set, in bytes.
fn chosen_limit() -> Result<Option<u64>, Diagnostic> {
    let Some(text) = std::env::var_os(MEMORY_VARIABLE).filter(|text| !text.is_empty()) else {
        return Ok(None);
    };
    match text.to_string_lossy().parse::<u64>() {
        _ if system::resident().is_none() => Err(Diagnostic::new(format!(
            "{MEMORY_VARIABLE} is set, but this system does not tell how much memory is in use"
        ))),
        Ok(mebibytes @ 1..) => Ok(Some(mebibytes.saturating_mul(MEBIBYTE))),
        _ => Err(Diagnostic::new(format!("{MEMORY_VARIABLE} is not a positive number"))
            .hint(format!("give the limit in MiB, as in `{MEMORY_VARIABLE}=2000`"))),
    }
}

/// Returns only if the system does not tell what it needs to know.
fn watch(chosen: Option<u64>) -> Option<()> {
    thread::sleep(INTERVAL);
    let limit = chosen.or_else(|| Some(system::total()? / 100 * MEMORY_PERCENT))?;
    while system::resident()? <= limit {
        thread::sleep(INTERVAL);
    }
    let size = thousands(limit / MEBIBYTE);
    let error = Diagnostic::new(format!("this passes the memory limit of {size} MiB"))
        .hint(format!("the environment variable {MEMORY_VARIABLE} sets another, in MiB"));
    stop(&error.render(false))
}

#[cold]
fn refused() -> ! {
    stop(REFUSAL.get().map_or("error: out of memory: the system gives no more", String::as_str))
}

/// This must not allocate. Of several threads, only the first speaks.
fn stop(message: &str) -> ! {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock();
    let _ = writeln!(io::stderr(), "{message}");
    process::exit(Exit::BadInput as i32)
}
