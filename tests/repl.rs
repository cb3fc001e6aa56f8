//! `rhoj repl`, through pipes.

mod common;
use common::{Run, piped, rhoj};
use std::io::{BufRead, BufReader, PipeReader, Write};
use std::path::Path;
use std::process::{Child, Stdio};

const LOOP: &str = "(λx. x x) (λx. x x)";

/// No entry ends the prompt or changes its exit code.
fn repl(input: impl AsRef<[u8]>) -> Run {
    let run = piped(&["repl"], input);
    assert_eq!(run.code, 0, "{}", run.all());
    run
}

/// The output of entries that are all right.
fn quiet(input: impl AsRef<[u8]>) -> String {
    let run = repl(input);
    assert_eq!(run.stderr, "");
    run.stdout
}

/// A prompt that answers each entry before it gets the next.
struct Dialogue {
    child: Child,
    answers: BufReader<PipeReader>,
}

impl Dialogue {
    fn new(folder: &Path, arguments: &[&str]) -> Self {
        let (reader, writer) = std::io::pipe().unwrap();
        let mut command = common::command();
        command.current_dir(folder).arg("repl").args(arguments).stdin(Stdio::piped());
        command.env("HOME", folder).env("XDG_STATE_HOME", folder);
        let child = command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
        Self { child, answers: BufReader::new(reader) }
    }

    fn send(&mut self, entries: &str) {
        writeln!(self.child.stdin.as_mut().unwrap(), "{entries}").unwrap();
    }

    /// What it prints before a line that holds `mark`.
    fn until(&mut self, mark: &str) -> String {
        let mut text = String::new();
        for line in (&mut self.answers).lines().map(Result::unwrap) {
            if line.contains(mark) {
                return text;
            }
            text += &(line + "\n");
        }
        panic!("the prompt ended after {text}")
    }

    fn ask(&mut self, entries: &str) -> String {
        self.send(&format!("{entries}\n987654321"));
        self.until("987654321")
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn piped_input_gives_only_results() {
    assert_eq!(quiet("# a comment\nsucc 0\n\n\n(\\x. x) 2 -- another\n:quit\n3"), "1\n2\n");
    assert_eq!(quiet("\u{feff}succ 0\r\n:fuel 9 # steps\r\n:fuel\r\n2"), "1\n9 steps\n2\n");
    let wide = "\u{feff}succ 0\r\n(λx. x) 2\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    assert_eq!(quiet(wide.collect::<Vec<u8>>()), "1\n2\n");
    assert_eq!(quiet(""), "");
}

#[test]
fn a_line_that_is_no_text_loses_no_other() {
    for bytes in [&b"\xff\xfe"[..], b"\xfe\xff", b"\xff\xfe0", b"\xc3"] {
        let run = repl([b"1\n", bytes, b"\n2\n"].concat());
        assert!(run.stdout == "1\n2\n" && run.stderr.contains("error"), "{}", run.all());
    }
}

#[test]
fn an_entry_goes_on_until_it_is_whole_or_a_line_is_blank() {
    assert_eq!(quiet("let x = 1\nin\n# why\nsucc (\nsucc\nx)\n:define y =\n4\ny"), "3\n4\n");
    assert_eq!(quiet(":with control\n1 +\n2\nif true\nthen 4\nelse 5"), "3\n4\n");
    assert_eq!(quiet("let x = 1 in\n".repeat(10_000) + "x"), "1\n");
    for (input, output) in [("succ (0\n\n7", "7\n"), ("succ (0\n:eval 7", "7\n"), ("succ (0", "")] {
        let run = repl(input);
        assert!(run.stdout == output && run.stderr.contains("is not closed"), "{}", run.all());
    }
}

#[test]
fn an_error_ends_only_its_entry() {
    let entries = [
        ":trace",
        ":next",
        ":back",
        ":load",
        ":reload",
        "0 0",
        "succ )",
        "y",
        "id = λx. x",
        "quit",
        ":trcae 0",
        ":fuel lots",
        ":names x",
        ":with secdd",
        ":with j-cps1",
        ":load missing.lam",
        ":define x",
        ":define f x = x",
        ":define J = 0",
        ":define succ = 0",
        ":define f = f",
        "succ 9223372036854775807",
        ":fuel 5",
        LOOP,
    ];
    let folder = tempfile::tempdir().unwrap();
    let mut prompt = Dialogue::new(folder.path(), &[]);
    insta::assert_snapshot!(
        entries.map(|entry| format!("> {entry}\n{}", prompt.ask(entry))).concat()
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 0, "piped input leaves no history");

    let run = repl(b"succ \xff\n7");
    assert!(run.stdout == "7\n" && run.stderr.contains("not UTF-8"), "{}", run.all());
}

#[test]
fn a_name_is_substituted_and_not_bound() {
    assert_eq!(quiet(":define x = 100\nsucc (J (λk. k) 0 x)"), "0\n");
    // The term runs where it is used: this J jumps out of the λ.
    assert_eq!(quiet(":define leave = J (λk. k)\nsucc ((λx. succ (leave x)) 5)"), "6\n");
    assert_eq!(quiet(":define x = 1\n(λx. x) 2\n:define y = succ x\n:define x = 7\ny"), "2\n2\n");
    assert_eq!(quiet(":define x = 1\n:define x = succ x\n:names"), "x = succ 1\n");
}

#[test]
fn no_binder_captures_the_succ_of_a_named_term() {
    let names = ":define one = succ 0\n:define succ1 = 5\n";
    assert_eq!(
        quiet(format!("{names}(λsucc. one) 9\nlet succ = λx y. y in succ one succ1")),
        "1\n5\n"
    );
    assert_eq!(quiet(format!("{names}:with control\nletrec succ = λx. one + x in succ 2")), "3\n");
}

#[test]
fn names_and_the_last_term_outlast_the_engine() {
    let input =
        ":define two = succ 1\nsucc two\n:with secd\n:eval\n:with control\ntwo * two\n:with";
    assert_eq!(quiet(input), "3\n3\n4\ncontrol\n");
    let run = repl(":define j = J\n:with lambda-v\nj\n:with fast\nj succ 0");
    assert!(
        run.stdout == "1\n" && run.stderr.contains("`j` names a term that lambda-v"),
        "{}",
        run.all()
    );
}

#[test]
fn names_that_double_reach_a_limit() {
    let run = repl(format!(":define a = J\n{}7", ":define a = a a\n".repeat(21)));
    assert!(
        run.stdout == "7\n" && run.stderr.contains("limit of 1,000,000 nodes"),
        "{}",
        run.all()
    );
}

#[test]
fn tracing_and_stepping_print_what_trace_does() {
    let term = "succ ((λx. succ x) 5)";
    for engine in ["reduce", "machine", "fast", "control", "secd", "lambda-v"] {
        let trace = rhoj(&["trace", "-e", term, "--with", engine]).ok();
        let run = repl(format!(":with {engine}\n:trace {term}\n:step\n:step\n:next 2\n:next 999"));
        assert_eq!(run.stdout, trace.repeat(2), "{engine}");
    }
}

#[test]
fn a_walk_goes_both_ways_and_stops_at_its_ends() {
    let mut prompt = Dialogue::new(Path::new("."), &[]);
    let [start, one, two] = [":step succ 0", ":next", ":n"].map(|entry| prompt.ask(entry));
    assert!(one.starts_with(" 1  Prop") && two.starts_with(" 2  Var"), "{one}{two}");
    assert_eq!([":back", ":next", ":back 99"].map(|entry| prompt.ask(entry)), [one, two, start]);
    assert!(prompt.ask(":next 99").ends_with("value     1\n"));
    assert!(prompt.ask(":next").contains("the run is over"));
    assert!(prompt.ask(":back").starts_with(" 3  BetaSucc"));
    assert!(prompt.ask(":step 0 0\n:next 2").contains("stuck after 1 step"));
    assert!(prompt.ask(&format!(":step {LOOP}\n:next 1500")).contains("\n1500  "));
}

#[test]
fn reload_follows_edits_and_survives_a_broken_one() {
    let folder = tempfile::tempdir().unwrap();
    let edit = |name: &str, base: &str, result: &str| {
        let rules =
            format!("calculus mine extends {base}\nrules\n  (BetaSucc) SUCC n → {result}\n");
        std::fs::write(folder.path().join(name), rules).unwrap();
    };
    edit("mine.calc", "rhoj", "{n + 2}");
    let mut prompt = Dialogue::new(folder.path(), &["--with", "mine.calc"]);
    assert_eq!(prompt.ask(":define x = succ 0\nx"), "2\n");
    edit("mine.calc", "rhoj", "{n + 3}");
    assert_eq!(prompt.ask("x\n:reload\nx"), "2\n3\n");
    edit("mine.calc", "rhoj", "oops");
    let answer = prompt.ask(":reload\nx");
    assert!(answer.contains("mine.calc:3") && answer.ends_with("\n3\n"), "{answer}");

    // A file that has never loaded is still the one to read again.
    edit("my other.calc", "rhoj", "oops");
    assert!(prompt.ask(":load my other.calc").starts_with("error"));
    edit("my other.calc", "lambda-v", "{n + 4}");
    assert_eq!(prompt.ask(":reload\nx"), "4\n");
}

#[test]
fn load_takes_programs_and_files_of_entries() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    std::fs::create_dir(folder.path().join("work")).unwrap();
    write("work/main.lam", "twice\n  succ\n  0");
    write("work/start", ":define twice =\n  λf x. f (f x)\n:load main.lam\n:load start\n(");
    let mut prompt = Dialogue::new(folder.path(), &[]);
    let answer = prompt.ask(":load work/start");
    assert!(answer.starts_with("2\nerror: work/start loads itself"), "{answer}");
    assert!(answer.contains("work/start:4") && answer.contains("work/start:5"), "{answer}");
    assert_eq!(prompt.ask(":load work/main.lam"), "2\n");
    write("work/main.lam", "twice twice succ 0");
    assert_eq!(prompt.ask(":load"), "4\n");
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_prompt_that_is_piped() {
    for command in [":eval", ":trace"] {
        let mut prompt = Dialogue::new(Path::new("."), &["--fuel", "100000000000"]);
        assert_eq!(prompt.ask(":define x = 7"), "");
        prompt.send(&format!("{command} (λx. x x) (λx. x x)"));
        let kill = format!("kill -INT {}", prompt.child.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert_eq!(prompt.child.wait().unwrap().code(), Some(130));
    }
}

#[test]
fn judging_the_last_term_quotes_it() {
    let run = piped(&["repl", "--with", "rhoj-typed"], ":judge succ succ\n:judge\n");
    let all = run.all();
    assert_eq!(all.matches("1 | succ succ").count(), 2, "{all}");
}
