//! Runs the commands that the docs show, and compares their output.
//!
//! In a `console` block, a line `$ rhoj …` is followed by its output, where a line `⋮` stands for
//! any lines. A block that opens with `calc FILE` or `lam FILE` is saved as that file. Each page
//! runs in a folder of its own, which holds a copy of `examples`. After `$ rhoj repl`, what follows
//! a prompt is the input.

mod common;
use std::path::Path;

fn matches(expected: &[&str], found: &[&str]) -> bool {
    match expected.split_first() {
        None => found.is_empty(),
        Some((line, rest)) if line.trim() == "⋮" => {
            (0..=found.len()).any(|skip| matches(rest, &found[skip..]))
        }
        Some((line, rest)) => {
            found.first().is_some_and(|first| first.trim_end() == line.trim_end())
                && matches(rest, &found[1..])
        }
    }
}

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for path in std::fs::read_dir(from).unwrap().map(|entry| entry.unwrap().path()) {
        let target = to.join(path.file_name().unwrap());
        if path.is_dir() {
            copy(&path, &target)
        } else {
            std::fs::copy(&path, target).unwrap();
        }
    }
}

/// Runs `rhoj … | rhoj … > FILE`, and gives what a terminal would show.
fn run(line: &str, input: String, folder: &Path) -> String {
    let line = line.replace("cargo run --release --", "rhoj");
    let words = shlex::split(&line).expect(&line);
    let (words, file) = match &words[..] {
        [words @ .., arrow, file] if arrow == ">" => (words, Some(file)),
        words => (words, None),
    };
    let (mut piped, mut errors) = (input, String::new());
    for stage in words.split(|word| word == "|") {
        assert_eq!(stage[0], "rhoj", "{line}");
        let run = common::finish(
            common::command().current_dir(folder).args(&stage[1..]),
            piped.as_bytes(),
        );
        piped = run.stdout;
        errors += &run.stderr;
    }
    if let Some(file) = file {
        std::fs::write(folder.join(file), std::mem::take(&mut piped)).unwrap();
    }
    piped + &errors
}

/// What a line of a session shows after its prompt, `name> ` or `    … `.
fn typed<'a>(line: &&'a str) -> Option<&'a str> {
    let (prompt, text) = line.trim_start().split_once(' ').unwrap_or((line.trim_start(), ""));
    (prompt == "…" || prompt.ends_with('>') && prompt.starts_with(char::is_alphabetic))
        .then_some(text)
}

#[test]
fn the_docs_show_what_the_commands_print() {
    let mut commands = 0;
    for page in [common::files(".", "md"), common::files("docs", "md")].concat() {
        let folder = tempfile::tempdir().unwrap();
        copy(
            &Path::new(env!("CARGO_MANIFEST_DIR")).join("examples"),
            &folder.path().join("examples"),
        );
        let text = std::fs::read_to_string(&page).unwrap();
        for block in text.split("\n```").skip(1).step_by(2) {
            let (info, body) = block.split_once('\n').unwrap();
            if let Some(("calc" | "lam", file)) = info.split_once(' ') {
                std::fs::write(folder.path().join(file), format!("{body}\n")).unwrap();
            }
            for entry in format!("\n{body}").split("\n$ ").skip(1).filter(|_| info == "console") {
                let mut lines: Vec<&str> = entry.trim_end().lines().collect();
                let mut input = String::new();
                if lines[0].starts_with("rhoj repl") {
                    input = lines.iter().filter_map(typed).flat_map(|text| [text, "\n"]).collect();
                    lines.retain(|line| typed(line).is_none());
                }
                let found = run(lines[0], input, folder.path());
                assert!(
                    matches(&lines[1..], &found.lines().collect::<Vec<_>>()),
                    "{page}: $ {}\n{found}",
                    lines[0]
                );
                commands += 1;
            }
        }
    }
    assert!(commands > 0);
}
