//! Mistakes in rule files. Each file in `tests/mistakes` must fail: when it is loaded, or under the
//! command of its `# run:` line. Mutated catalog files must load or give a diagnostic.

mod common;
use proptest::{prelude::*, sample::Index};
use rhoj::check::Programs;
use rhoj::engine::{Catalog, evaluate, open};
use rhoj::rules::{FileKind, Stage, Translation, derive, print_machine, read};
use rhoj::syntax::{Layout, Source};
use std::path::Path;
use std::sync::Arc;

#[test]
fn each_mistake_is_explained() {
    let mut all = String::new();
    for path in common::files("tests/mistakes", "calc") {
        let (path, text) = (Path::new(&path), std::fs::read_to_string(&path).unwrap());
        let line = text.lines().find_map(|line| line.strip_prefix("# run: ")).unwrap_or("show {}");
        let line = line.replace("{}", path.file_name().unwrap().to_str().unwrap());
        let mut command = common::command();
        command.current_dir(path.parent().unwrap()).args(shlex::split(&line).unwrap());
        let run = common::finish(&mut command, b"");
        assert_ne!(run.code, 0, "{line}");
        all += &format!("$ rhoj {line}\n{}\n", run.all());
    }
    insta::assert_snapshot!(all);
}

/// Words, runs of spaces and single symbols.
fn pieces(text: &str) -> Vec<String> {
    let characters: Vec<char> = text.chars().collect();
    let joins = |a: &char, b: &char| {
        (a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric()) || (*a == ' ' && *b == ' ')
    };
    characters.chunk_by(joins).map(String::from_iter).collect()
}

fn mutate(name: &str, edits: Vec<(u8, Index, Index)>) -> String {
    let source = Catalog::source(name).unwrap();
    let is_prose = |line: &&str| ["about", "cite", "#"].iter().any(|word| line.starts_with(word));
    let mut pieces = pieces(
        &source.text().lines().filter(|line| !is_prose(line)).collect::<Vec<_>>().join("\n"),
    );
    let is_letter =
        |at: &usize| pieces[*at].len() < 3 && pieces[*at].starts_with(char::is_alphabetic);
    let letters: Vec<usize> = (0..pieces.len()).filter(is_letter).collect();
    for (kind, first, second) in edits {
        let (here, there) = (first.index(pieces.len()), second.index(pieces.len()));
        match kind % 6 {
            0 => pieces[here].clear(),
            1 => {
                let copy = pieces[there].clone();
                pieces[here] += &copy;
            }
            2 => pieces.swap(here, there),
            3 => {
                pieces[here..].iter_mut().take_while(|piece| *piece != "\n").for_each(String::clear)
            }
            // One variable for another, which often leaves the file readable.
            _ => pieces[*first.get(&letters)] = pieces[*second.get(&letters)].clone(),
        }
    }
    pieces.concat()
}

/// Uses a definition in every way that a command would.
fn exercise(definition: rhoj::rules::Definition) {
    let definition = Arc::new(definition);
    let programs = Programs::new(&definition.language().unwrap(), 5);
    let count = programs.up_to(5);
    let sample = (0..count).step_by(count as usize / 12 + 1).map(|rank| programs.get(rank));
    if definition.kind == FileKind::Translation {
        let translation = Translation::new(&definition, false).unwrap();
        return sample.for_each(|program| drop(translation.apply(&program)));
    }
    if definition.kind == FileKind::Calculus
        && derive(&definition, Stage::Refocused).is_ok()
        && let Err(error) = print_machine(&definition, Stage::Pruned, Layout::width(100))
    {
        panic!("the derived machine does not load: {error}\n{}", definition.place.source.text());
    }
    let engine = open(&definition).unwrap();
    for program in sample {
        let evaluation = evaluate(&*engine, &program, 30);
        rhoj::render::failure(&*engine, &evaluation, Layout::FLAT);
        if matches!(
            evaluation.outcome,
            rhoj::engine::Outcome::Limit(_) | rhoj::engine::Outcome::Fault(_)
        ) {
            break;
        }
        let mut stepper = engine.stepper(&program).unwrap();
        (0..30).take_while(|_| stepper.step().is_ok()).count();
    }
}

fn mutants() -> u32 {
    std::env::var("RHOJ_MUTANTS").map_or(600, |count| count.parse().unwrap())
}

proptest! {
    #![proptest_config(common::seeded(mutants()))]

    #[test]
    fn a_mutated_catalog_file_gives_a_definition_or_a_diagnostic(
        name in proptest::sample::select(Catalog::names()),
        edits in proptest::collection::vec(any::<(u8, Index, Index)>(), 1..3),
    ) {
        match read(Source::new("mutant", &mutate(name, edits)).unwrap(), &Catalog) {
            Ok(definition) => exercise(definition),
            Err(error) => prop_assert!(error.position().is_some(), "{error}"),
        }
    }
}
