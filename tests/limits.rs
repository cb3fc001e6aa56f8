//! Each limit, at its bound and past it, and data that is very deep or very large.

mod common;
use common::{Run, piped, rhoj};
use rhoj::limits::{ARGUMENTS, NESTING, SOURCE_BYTES};
use rhoj::reduction::*;
use rhoj::{Name, Term};

const MILLION: usize = 1_000_000;
/// The engines whose steps cost the same at any depth.
const REFOCUSED: [&str; 3] = ["refocus", "machine", "fast"];

fn eval(program: &str, engine: &str) -> Run {
    piped(&["eval", "-", "--with", engine], program)
}

fn assert_refused(program: &str, limit: &str) {
    let run = eval(program, "fast");
    assert!(
        run.code == 2 && run.stderr.contains(limit) && run.stderr.len() < 1000,
        "{}",
        run.stderr
    );
}

#[test]
fn source_size() {
    let padded = |bytes| format!("0 #{}", "x".repeat(bytes - 3));
    assert_eq!(eval(&padded(SOURCE_BYTES), "fast").ok(), "0\n");
    assert_refused(&padded(SOURCE_BYTES + 1), "source size limit of 32 MiB");
}

#[test]
fn nesting() {
    for (open, close) in [("(", ")"), ("λx. ", ""), ("let x = 0 in ", "")] {
        let nested = |depth| format!("{}0{}", open.repeat(depth), close.repeat(depth));
        for engine in REFOCUSED {
            assert!(eval(&nested(NESTING), engine).ok().contains('0'));
        }
        assert_refused(&nested(NESTING + 1), "nesting limit of 100,000");
    }
}

#[test]
fn arguments() {
    let applied = |count| format!("J succ{}", " 0".repeat(count - 1));
    assert_eq!(eval(&applied(ARGUMENTS), "fast").ok(), "1\n");
    assert_refused(&applied(ARGUMENTS + 1), "limit of 1,000,000 arguments");
    let trace = piped(&["trace", "-", "--fuel", "2"], applied(100_000));
    assert!(trace.code == 4 && trace.stdout.lines().all(|line| line.chars().count() <= 100));
}

#[test]
fn integers() {
    for engine in common::ENGINES {
        assert_eq!(eval("succ 9223372036854775806", engine).ok(), "9223372036854775807\n");
        let run = eval("succ 9223372036854775807", engine);
        assert!(run.code == 2 && run.stderr.contains("integer overflow"), "{run:?}");
    }
    assert_refused("9223372036854775808", "too large");
}

/// Builds, compares, prints and drops data a million deep.
fn a_million_deep<T: PartialEq + std::fmt::Display>(
    start: impl Fn() -> T,
    wrap: impl Fn(T) -> T,
    mark: char,
) {
    let build = |depth| (0..depth).fold(start(), |inner, _| wrap(inner));
    let deep = build(MILLION);
    assert!(deep == build(MILLION) && deep != build(MILLION - 1));
    assert!(deep.to_string().matches(mark).count() == MILLION);
}

#[test]
fn a_dump_a_million_deep() {
    a_million_deep(|| Dump::Empty, |dump| dump.push(ControlContext::Hole), '·');
}

#[test]
fn a_substitution_a_million_deep() {
    let x = Name::new("x");
    a_million_deep(|| Substitution::Empty, |s| s.bind(x, Value::Succ), '·');
}

#[test]
fn a_value_a_million_deep() {
    a_million_deep(|| Value::Succ, |v| Value::ProgramClosure(Dump::Empty, v.into()), '∘');
}

#[test]
fn a_closure_a_million_deep_is_plugged_and_decomposed() {
    let call = || ControlContext::Hole.operand_of(Closure::Succ);
    let dump = (0..MILLION).fold(Dump::Empty, |dump, _| dump.push(call()));
    let redex = Redex::J(Substitution::Empty);
    let closure = plug(Closure::Term(Term::J, Substitution::Empty), call(), dump.clone());
    assert!(decompose(closure) == Decomposition::Redex(redex, call(), dump));
}

#[test]
fn a_run_a_million_calls_deep_ends() {
    for engine in REFOCUSED {
        assert_eq!(
            rhoj(&["eval", "benches/workloads/deep-1m.lam", "--with", engine]).ok(),
            "1000000\n"
        );
    }
}

#[test]
fn a_value_that_is_exponential_as_a_tree_prints_in_linear_space() {
    let program = format!("let f = λx. x in {}f", "let f = λx. f in ".repeat(200));
    let printed = common::ENGINES.map(|engine| eval(&program, engine).ok());
    assert!(printed.iter().all(|text| *text == printed[0] && text.len() < 200 * 60));
    let inline = piped(&["trace", "-", "--inline", "--steps", "403.."], &program).ok();
    assert!(inline.len() < 200 * 600, "{} bytes", inline.len());
}

/// Runs that fill the heap: of the tuned evaluator, of the typed engines, of a rule file, on the
/// threads of a check, and at the prompt.
#[cfg(target_os = "linux")]
const GROWING: [&[&str]; 5] = [
    &["eval", "-"],
    &["eval", "-", "--with", "refocus"],
    &["eval", "-", "--with", "lambda-v"],
    &["distinguish", "-", "-e", "0", "--jobs", "2"],
    &["repl"],
];

#[cfg(target_os = "linux")]
fn grow(command: &mut std::process::Command, arguments: &[&str]) -> Run {
    let command = command.args(arguments).args(["--fuel", "100000000"]);
    common::finish(command, "(λx. succ (x x)) (λx. succ (x x))".as_bytes())
}

#[cfg(target_os = "linux")]
#[test]
fn memory() {
    for arguments in GROWING {
        let run = grow(common::command().env("RHOJ_MEMORY", "40"), arguments);
        assert!(run.code == 2 && run.stderr.contains("memory limit of 40 MiB"), "{run:?}");
    }
    let run = common::finish(common::command().env("RHOJ_MEMORY", "lots").arg("list"), b"");
    assert!(run.code == 2 && run.stderr.contains("RHOJ_MEMORY"), "{run:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn memory_that_the_system_refuses() {
    for (option, kibibytes) in [("-d", 150 << 10), ("-v", 400 << 10)] {
        let limited = || {
            let mut shell = std::process::Command::new("sh");
            let script = format!("ulimit {option} {kibibytes}; exec \"$@\"");
            shell.args(["-c", &script, "sh", env!("CARGO_BIN_EXE_rhoj")]);
            shell
        };
        let limit = format!("{} MiB that `ulimit {option}`", kibibytes >> 10);
        for arguments in GROWING {
            let run = grow(&mut limited(), arguments);
            assert!(run.code == 2 && run.stderr.contains(&limit), "{arguments:?}: {run:?}");
        }
        // This one runs out of stack segments, unless its frames are small enough to fit.
        let nested = format!("{}0{}", "(".repeat(NESTING), ")".repeat(NESTING));
        let run = common::finish(limited().args(["eval", "-"]), nested.as_bytes());
        assert!(run.stdout == "0\n" || (run.code == 2 && run.stderr.contains(&limit)), "{run:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_deep_value_prints_in_proportionate_memory() {
    let program = "let ten = λf x. f (f (f (f (f (f (f (f (f (f x))))))))) in
        (λf x. f (f (f (f (f x))))) ten (λg n. g n) succ";
    let mut command = common::command();
    let run =
        common::finish(command.env("RHOJ_MEMORY", "200").args(["eval", "-"]), program.as_bytes());
    assert!(run.ok().lines().count() > 100_000);
}
