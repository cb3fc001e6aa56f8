//! Text as people type and paste it, and commands that rhoj prints for pasting.

mod common;
use common::{piped, rhoj, with_files};

#[test]
fn a_program_reads_as_the_clean_text_does() {
    for program in [
        "(\\lambda x. \\lambda y. x) 1 2",
        "(λx′. x') 1",
        "(λe\u{301}. é) 1",
        "𝐽 𝑠𝑢𝑐𝑐 ０",
        "（λx ⟶ x） 1",
        "let id = λx. x\nconst = λx y.\n  x\nconst (id 1) 2",
        "(\\lambda. lambda) 1",
        "(λx′. λx'. x′) 1 2",
        "# with: control\n3 - 2",
        "# with: some care\n1",
    ] {
        assert_eq!(rhoj(&["eval", "-e", program]).ok(), "1\n", "{program}");
    }
    assert_eq!(piped(&["eval", "-"], b"# d\xe9j\xe0\n1").ok(), "1\n");
    let wide: Vec<u8> =
        format!("# {}\n1\n", "名".repeat(500)).encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(piped(&["eval", "-"], wide).ok(), "1\n");
}

#[test]
fn a_rule_file_does_too_and_keeps_its_own_symbols() {
    for rules in [
        "rules (BetaSucc) SUCC 𝑛 −→ {𝑛 – 1}",
        "rules\n  (BetaSucc) SUCC n ⟶ {n - 1}\n\t(Other) n v → v",
        "contexts C ::= [·] ∣ C c ∣ v C\nrules (BetaSucc) SUCC n → {n - 1}",
        "syntax c ::= … | c ⟶ c\nrules\n  (BetaSucc) SUCC n → n ⟶ 𝑛\n  (Arrow) n ⟶ v → {n - 1}",
    ] {
        let file = format!("calculus own extends lambda-v\n{rules}");
        assert_eq!(
            with_files(&[("a.calc", &file)], &["eval", "--with", "a.calc", "-e", "succ 2"]).ok(),
            "1\n",
            "{rules}"
        );
    }
}

#[test]
fn habits_from_other_languages_get_a_word() {
    for (program, word) in [
        ("(fun x -> x) 1", "λx."),
        ("lambda x y. x", "λx y."),
        ("λxy. x", "λx y."),
        ("1 + 1", "--with rhoj-arith"),
        ("5--3", "comment"),
        ("λx. x\nλy. y", "--each-line"),
        ("1 ⊗ 2", "U+2297"),
    ] {
        let run = rhoj(&["eval", "-e", program]);
        assert!(run.stderr.contains(word), "{program}\n{}", run.all());
    }
}

#[test]
fn each_line_has_the_definitions_before_it() {
    let run = piped(&["eval", "-", "--each-line"], "two = succ 1\ntwo\n0 0\nsucc\n  two\n");
    assert_eq!((run.code, &*run.stdout), (3, "2\n3\n"));
}

#[test]
fn json_is_safe_for_any_reader() {
    let report = rhoj(&[
        "check",
        "--against",
        "lambda-n",
        "--seed",
        "18446744073709551615",
        "--size",
        "6",
        "--format",
        "json",
        "--ascii",
    ]);
    assert!(
        report.stdout.is_ascii() && report.json()["seed"] == "18446744073709551615",
        "{}",
        report.all()
    );
    assert!(rhoj(&["eval", "-e", "λx. y", "--ascii"]).stderr.is_ascii());
    let state = rhoj(&[
        "eval",
        "--with",
        "examples/calculi/cells.calc",
        "-e",
        "ref 7",
        "--state",
        "--format",
        "json",
    ]);
    assert_eq!(state.json()["state"]["σ"], "{ℓ1 ↦ 7}");
}

#[cfg(unix)]
#[test]
fn a_printed_command_runs_in_a_shell_whatever_its_file_is_called() {
    for name in ["a′$(touch ran)′.lam", "-a.lam", "it's `touch ran` \"x\"; !.lam"] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(name), "# expect: 9\n0").unwrap();
        let first = common::finish(
            common::command().current_dir(&folder).args(["check", "--ascii", "--", name]),
            b"",
        );
        let line = first.stdout.lines().last().unwrap().replacen("rhoj", "\"$0\"", 1);
        let mut shell = std::process::Command::new("sh");
        let again = common::finish(
            shell.current_dir(&folder).args(["-c", &line, env!("CARGO_BIN_EXE_rhoj")]),
            b"",
        );
        assert!(
            again.code == 1 && again.stdout.contains("should give 9"),
            "{line}\n{}",
            again.all()
        );
        assert!(!folder.path().join("ran").exists());
    }
}

#[test]
fn the_prompt_refuses_options_and_has_the_other_commands() {
    let run = piped(
        &["repl", "--with", "rhoj-typed"],
        "succ 41\n:eval --fuel 5 succ 0\n:judge succ\n:show\n",
    );
    assert!(
        run.stdout.starts_with("42\nint → int\n") && run.stdout.contains("calculus rhoj-typed"),
        "{}",
        run.all()
    );
    assert!(run.stderr.contains("no options"));
    assert!(piped(&["repl"], ":check stackless-as-printed\n").stdout.contains("J 0 succ"));
}
