//! What `trace`, `eval` and `list` print.

mod common;
use common::{command, finish, piped, rhoj};
use insta::assert_snapshot;
use std::io::Read;
use std::process::Stdio;

const EARLY_RETURN: &str = "succ ((λx. succ (J succ x)) 5)";
const OMEGA: &str = "(λx. x x) (λx. x x)";

fn trace(options: &[&str]) -> String {
    rhoj(&[&["trace", "-e", EARLY_RETURN], options].concat()).all()
}

#[test]
fn traces() {
    assert_snapshot!("trace", trace(&[]));
    assert_snapshot!("trace_contexts", trace(&["--contexts", "--rules", "BetaFC,J,BetaPC"]));
    assert_snapshot!("trace_inline_ascii", trace(&["--inline", "--ascii", "--steps", "9..11"]));
    assert_snapshot!("trace_narrow", trace(&["--width", "40", "--steps", "..3"]));
    assert_snapshot!("trace_json", trace(&["--format", "json", "--steps", "8..11"]));
    assert_snapshot!(
        "trace_machine",
        rhoj(&["trace", "-e", "J succ 0", "--with", "machine"]).all()
    );
    assert_snapshot!("trace_stuck", rhoj(&["trace", "-e", "succ (1 2)"]).all());
    assert_snapshot!("trace_fuel", rhoj(&["trace", "-e", OMEGA, "--fuel", "2"]).all());
}

#[test]
fn errors() {
    let programs = [
        "",
        "(λx. x",
        "succ 0)",
        "λ. x",
        "λJ. J",
        "let x = 1",
        "let x 1 in x",
        "λcount. succ cuont",
        "y",
        "1 + 2",
        "2x",
        "9223372036854775808",
        "succ 9223372036854775807",
        "succ (λx. x)",
        "J 3 4",
        OMEGA,
    ];
    let mut all: Vec<_> =
        programs.iter().map(|text| vec!["eval", "--fuel", "100", "-e", text]).collect();
    all.extend([
        vec!["eval", "missing.lam"],
        vec!["eval", "succ 0"],
        vec!["eval", "-e", "0", "--with", "refocos"],
        vec!["trace", "-e", "0", "--rules", "BetaPc"],
        vec!["trace", "-e", "0", "--steps", "9..3"],
    ]);
    let shown = all
        .iter()
        .map(|arguments| format!("$ rhoj {}\n{}", arguments.join(" "), rhoj(arguments).all()));
    assert_snapshot!(shown.collect::<Vec<_>>().join("\n"));
    assert_snapshot!("not_text", piped(&["eval", "-"], b"succ\n(\xe9 0)").all());
}

#[test]
fn every_spelling_and_encoding_is_read() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<_>>()
    };
    let texts = [
        "(\\x -> succ x) 0",
        "(𝜆x → succ x) 0",
        "(λf x.f x)succ 0",
        "(λJump letter. Jump letter) succ 0",
        "(λx' x′ x’ x₁ имя 名. succ 名) 9 9 9 9 9 0",
        "let f = λg. g 0 in fλx. succ x",
        "\u{feff}# comment\r\nsucc\u{a0}-- comment\r0",
    ];

    let encodings = texts.iter().flat_map(|text| {
        let marked = format!("\u{feff}{}", text.trim_start_matches('\u{feff}'));
        [
            text.as_bytes().to_vec(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
        ]
    });
    for bytes in encodings {
        assert_eq!(
            piped(&["eval", "-"], &bytes).ok(),
            "1\n",
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn fuel_allows_exactly_that_many_steps() {
    for engine in common::ENGINES {
        for name in ["eval", "trace"] {
            let run = |fuel| {
                rhoj(&[
                    name,
                    "-e",
                    EARLY_RETURN,
                    "--with",
                    engine,
                    "--format",
                    "json",
                    "--fuel",
                    fuel,
                ])
            };
            assert_eq!(
                run("14").json().to_string(),
                r#"{"outcome":"value","value":"7","steps":14}"#
            );
            assert_eq!(
                run("13").json().to_string(),
                r#"{"outcome":"fuel","value":null,"steps":13}"#
            );
            assert_eq!(run("13").code, 4);
        }
    }
    assert_eq!(rhoj(&["trace", "-e", OMEGA, "--format", "json"]).json()["steps"], 1_000);
    assert_eq!(rhoj(&["eval", "-e", OMEGA, "--format", "json"]).json()["steps"], 20_000_000);
}

#[test]
fn colour_marks_the_redex_unless_it_is_declined() {
    let run = |variables: &[(&str, &str)]| {
        finish(command().args(["trace", "-e", "succ 0"]).envs(variables.iter().copied()), b"").ok()
    };
    let coloured = run(&[("CLICOLOR_FORCE", "1")]);
    assert!(coloured.contains("\u{1b}[4m") && !coloured.contains('‾'), "{coloured}");
    assert_eq!(run(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]), run(&[]));
}

#[test]
fn a_trace_streams_and_ends_quietly_when_its_pipe_closes() {
    let mut command = command();
    command.args(["trace", "-e", OMEGA, "--fuel", "1000000000000"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn list_and_completions_name_what_there_is() {
    let list = rhoj(&["list"]).ok();
    assert!(common::ENGINES.iter().all(|engine| list.contains(engine)), "{list}");
    assert!(rhoj(&["completions", "bash"]).ok().contains("--fuel"));
}
