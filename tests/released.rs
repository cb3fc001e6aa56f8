//! What worked in release 0.1.0 still works. `tests/released` holds its rule files and programs,
//! which never change, and in `results.tsv` what it made of some of them.

use rhoj::engine::{Builtin, Converter, Engine, Method, Outcome, evaluate, open};
use rhoj::rules::{Definition, FileKind, Loader, Translation, read};
use rhoj::syntax::{Diagnostic, Form, Layout, Result, Scope, Source, Tree, print};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

const FUEL: u64 = 20_000;

/// The frozen files, by their names, of which no two are the same.
static FILES: LazyLock<BTreeMap<String, PathBuf>> = LazyLock::new(|| {
    let mut pending = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")];
    let mut files = BTreeMap::new();
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else {
            files.insert(path.file_name().unwrap().to_str().unwrap().to_owned(), path);
        }
    }
    files
});

/// A frozen file, after those that it includes.
fn source(name: &str) -> Result<Source> {
    let path = FILES.get(name).ok_or_else(|| Diagnostic::new(format!("{name} is not frozen")))?;
    let file = Source::decode(name, &std::fs::read(path).unwrap())?;
    let included: Vec<_> = file.directives("include").map(source).collect::<Result<_>>()?;
    included.into_iter().try_rfold(file, |rest, first| first.followed_by(rest))
}

/// Resolves names among the frozen files, and never in the catalog.
struct Released;

impl Loader for Released {
    fn load(&self, name: &str, _: &Source) -> Result<Source> {
        source(&format!("{name}.calc"))
    }
}

fn or_fail<T>(result: Result<T>) -> T {
    result.unwrap_or_else(|error| panic!("{}", error.render(false)))
}

fn definition(name: &str) -> Arc<Definition> {
    Arc::new(or_fail(source(&format!("{name}.calc")).and_then(|file| read(file, &Released))))
}

/// Gives a program's result: its outcome and steps, or its translation.
type Subject = Box<dyn Fn(&Source) -> String>;

fn subject(name: &str) -> Subject {
    let running =
        |engine: Box<dyn Engine>| Box::new(move |program: &Source| run(&*engine, program));
    if let Some(method) = Method::ALL.into_iter().find(|method| method.name() == name) {
        return running(Box::new(Builtin::new(method)));
    }
    let definition = definition(name);
    if definition.kind != FileKind::Translation {
        return running(or_fail(open(&definition)));
    }
    let translation = or_fail(Translation::new(&definition, false));
    Box::new(move |program| {
        print(&or_fail(translation.read(program)), &translation.target.notations, Layout::FLAT).text
    })
}

fn run(engine: &dyn Engine, program: &Source) -> String {
    let about = engine.about();
    let evaluation = evaluate(engine, &or_fail(about.language.read(program, Scope::CLOSED)), FUEL);
    let is_written = |value: &Tree| {
        let notation =
            about.language.notations.get(value.form()).filter(|_| value.form() != Form::APPLY);
        value.as_integer().is_some() || notation.is_some_and(|notation| notation.binds.is_empty())
    };
    let outcome = match evaluation.outcome {
        Outcome::Value(value) => match value.focus(&mut Converter::default()) {
            data if is_written(&data) => about.language.show(&data),
            _ => "function".to_owned(),
        },
        Outcome::Stuck(_) => "stuck".to_owned(),
        Outcome::Fuel | Outcome::Needs(_) => "fuel".to_owned(),
        Outcome::Limit(error) => error.title().to_owned(),
        Outcome::Fault(fault) => fault.error().title().to_owned(),
    };
    format!("{outcome} in {} steps", evaluation.steps)
}

#[test]
fn each_rule_file_loads_and_gives_its_results() {
    let mut table: BTreeMap<&str, Vec<[&str; 2]>> = BTreeMap::new();
    for line in include_str!("released/results.tsv").lines().skip(1) {
        let [name, program, result] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        table.entry(name).or_default().push([program, result]);
    }
    for name in FILES.keys().filter_map(|file| file.strip_suffix(".calc")) {
        assert!(table.contains_key(name), "{name} has no results");
    }
    for (name, rows) in table {
        let result = subject(name);
        for [program, expected] in rows {
            let is_file = FILES.contains_key(program);
            let text = if is_file { source(program) } else { Source::new("program", program) };
            assert_eq!(result(&or_fail(text)), expected, "{name}: {program}");
        }
    }
}

#[test]
fn each_program_reads() {
    // The prelude is no program, and is read with each program that includes it.
    let programs = FILES.keys().filter(|name| *name != "prelude.control");
    let mut count = 0;
    for (extension, calculus) in [(".lam", "rhoj"), (".lazy", "lazy"), (".control", "control")] {
        for name in programs.clone().filter(|name| name.ends_with(extension)) {
            let program = or_fail(source(name));
            let with = program.directives("with").next().unwrap_or(calculus);
            or_fail(or_fail(definition(with).language()).read(&program, Scope::CLOSED));
            count += 1;
        }
    }
    assert_eq!(count, 33);
}
