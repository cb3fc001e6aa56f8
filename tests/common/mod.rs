//! Runs the `rhoj` binary as a user would.
#![allow(dead_code)]

pub mod tuned;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

pub const ENGINES: [&str; 4] = ["reduce", "refocus", "machine", "fast"];

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Standard output as JSON Lines.
    pub fn records(&self) -> Vec<serde_json::Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
    }

    /// The last record.
    pub fn json(&self) -> serde_json::Value {
        self.records().pop().unwrap_or_else(|| panic!("no output: {}", self.stderr))
    }

    /// Standard output, of a run that must have succeeded.
    pub fn ok(self) -> String {
        assert_eq!(self.code, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Everything, for a snapshot.
    pub fn all(&self) -> String {
        format!("{}{}[exit {}]\n", self.stdout, self.stderr, self.code)
    }
}

pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rhoj"));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR").env_remove("COLUMNS");
    command
}

pub fn finish(command: &mut Command, input: &[u8]) -> Run {
    let streams = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = streams.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let (stdout, stderr) = (text(output.stdout), text(output.stderr));
    assert!(!stderr.contains("panicked"), "{stderr}");
    Run { code: output.status.code().expect("ended by a signal"), stdout, stderr }
}

pub fn rhoj(arguments: &[&str]) -> Run {
    piped(arguments, "")
}

pub fn piped(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    finish(command().args(arguments), input.as_ref())
}

/// Runs in a new folder that holds these files.
pub fn with_files(files: &[(&str, &str)], arguments: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    finish(command().current_dir(folder.path()).args(arguments), b"")
}

/// The files of a folder of the project that have this extension, in order.
pub fn files(folder: &str, extension: &str) -> Vec<String> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let chosen = paths.filter(|path| path.extension().is_some_and(|found| found == extension));
    let mut files: Vec<_> = chosen.map(|path| path.to_str().unwrap().to_owned()).collect();
    files.sort();
    assert!(!files.is_empty(), "{folder} holds no .{extension} file");
    files
}

/// The integer, `function`, `stuck` or `fuel`.
pub fn answer(record: &serde_json::Value) -> String {
    match record["value"].as_str() {
        Some(value) if value.parse::<i64>().is_ok() => value,
        Some(_) => "function",
        None => record["outcome"].as_str().unwrap(),
    }
    .to_owned()
}

/// A seeded configuration for property tests.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(9);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

/// An entry of the catalog, or a rule file of the project.
pub fn definition(name: &str) -> Option<rhoj::rules::Definition> {
    let file = || {
        let text =
            std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).ok()?;
        rhoj::syntax::Source::new(name, &text).ok()
    };
    let source = rhoj::engine::Catalog::source(name).or_else(file)?;
    Some(rhoj::rules::read(source, &Project).unwrap())
}

/// The catalog, and the files beside one of the project.
struct Project;

impl rhoj::rules::Loader for Project {
    fn load(
        &self,
        name: &str,
        from: &rhoj::syntax::Source,
    ) -> rhoj::syntax::Result<rhoj::syntax::Source> {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(from.name()).with_file_name(name);
        let file = || {
            rhoj::syntax::Source::new(
                path.to_str().unwrap(),
                &std::fs::read_to_string(&path).unwrap(),
            )
        };
        rhoj::engine::Catalog::source(name).map_or_else(file, Ok)
    }
}

/// The catalog, and this text under any other name.
pub struct Parent(pub &'static str);

impl rhoj::rules::Loader for Parent {
    fn load(
        &self,
        name: &str,
        _: &rhoj::syntax::Source,
    ) -> rhoj::syntax::Result<rhoj::syntax::Source> {
        rhoj::engine::Catalog::source(name)
            .map_or_else(|| rhoj::syntax::Source::new(name, self.0), Ok)
    }
}
