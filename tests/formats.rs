//! HTML and LaTeX as text. `tests/browser` runs the page, and `.ci/latex` compiles the documents.

mod common;
use common::{rhoj, with_files};
use rhoj::engine::Catalog;
use rhoj::render::latex::{Extent, Wrapping, figure};
use rhoj::rules::FileKind;
use serde_json::Value;

const HOSTILE: [&str; 4] = ["trace", "tests/data/hostile.lam", "--with", "tests/data/hostile.calc"];
const DEEP: &str = "(λf. f f) (λf. succ (J succ (f f)))";

fn page(arguments: &[&str]) -> String {
    rhoj(&[arguments, &["--format", "html"]].concat()).stdout
}

fn data(page: &str) -> Value {
    let (_, rest) = page.split_once("type=\"application/json\">").expect(page);
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

/// A fragment without the macros that every one starts with.
fn rows(arguments: &[&str]) -> String {
    let text = rhoj(&[arguments, &["--format", "latex", "--fragment"]].concat()).stdout;
    text.strip_prefix(include_str!("../src/render/latex/macros.tex")).expect(&text).to_owned()
}

#[test]
fn a_page_has_the_same_markup_whatever_it_quotes() {
    let (plain, hostile) = (page(&["trace", "-e", "0"]), page(&HOSTILE));
    assert_eq!(hostile.matches('<').count(), plain.matches('<').count());
    let run = &data(&hostile)["run"];
    for quoted in ["engine", "description", "program"] {
        assert!(run[quoted].as_str().unwrap().contains("</script>"), "{quoted}");
    }
}

#[test]
fn a_page_has_the_elements_of_a_sequence() {
    let run = data(&page(&["trace", "--with", "lambda-n-ary", "-e", "(λ(x, y). x)(1, 2)"]));
    let forms = run["run"]["graph"]["forms"].as_array().unwrap();
    assert!(forms.iter().all(|form| form["items"][0] != "…"), "{forms:?}");
}

#[test]
fn a_page_grows_with_the_steps_and_not_with_the_depth() {
    let calls = "(λf. f f) (λf. succ (f f))";
    for (engine, program, steps) in [
        ("reduce", DEEP, 10_000),
        ("machine", DEEP, 10_000),
        ("secd", DEEP, 10_000),
        ("landin-by-need", calls, 10_000),
        ("control", "(λf. f f) (λf. succ (shift k in reset (k (f f))))", 1_000),
        ("control", "(λf. f f) (λf. succ (escape k in f f))", 1_000),
    ] {
        let page = page(&["trace", "-e", program, "--with", engine, "--fuel", &steps.to_string()]);
        let data = data(&page);
        let shown = data["steps"].as_array().unwrap().len();
        assert!(shown > steps, "{engine}: {shown} steps");
        assert!(data.to_string().len() < 120 * shown, "{engine}: {} bytes", page.len());
    }
}

#[test]
fn a_built_in_engine_has_the_page_of_its_rule_file() {
    for engines in [["reduce", "rhoj"], ["machine", "stackless"]] {
        let [built_in, file] = engines
            .map(|engine| data(&page(&["trace", "examples/09-re-entry.lam", "--with", engine])));
        for part in ["graph", "cells", "panels", "dump", "end"] {
            assert_eq!(built_in["run"][part], file["run"][part], "{engines:?}: {part}");
        }
    }
}

#[test]
fn stacks_captures_and_jumps_are_read_from_the_rules() {
    let engines = "reduce machine rhoj-callcc rhoj-pushy rhoj-shift control lambda-v \
                   secd burge-disentangled landin-by-need landin-compiled cek cek-stack";
    let summary = |engine| {
        let run = &data(&page(&["trace", "-e", "0", "--with", engine]))["run"];
        let mut text = format!("{engine}: {} of {}", run["dump"], run["panels"]);
        for rule in run["rules"].as_array().unwrap() {
            if rule["captures"] != serde_json::json!([]) {
                text += &format!("\n  {} captures {}", rule["name"], rule["captures"]);
            }
            if rule["jumps"] == true {
                text += &format!("\n  {} jumps", rule["name"]);
            }
        }
        text.replace('"', "") + "\n"
    };
    insta::assert_snapshot!("effects", engines.split(' ').map(summary).collect::<String>());
}

#[test]
fn figures_and_traces_are_typeset() {
    insta::assert_snapshot!("calculus", rows(&["show", "rhoj"]));
    insta::assert_snapshot!("translation", rows(&["show", "j-direct"]));
    insta::assert_snapshot!("trace", rows(&["trace", "-e", "succ (J succ 0)"]));
    let machine = ["trace", "-e", "0 J", "--with", "machine"];
    insta::assert_snapshot!("stuck_machine", rows(&machine));
}

#[test]
fn changes_leave_out_what_is_inherited() {
    let extension = "calculus more extends rhoj-arith\nsyntax\n  t ::= … | abort t\n\
                     contexts\n  C ::= □ | C[c □] | C[□ v]\nremove Add, Boolean\n\
                     functions\n  lookup(x, ∅) = 0\n\
                     rules\n  (Abort) (abort t)[s], C → t[s], □\n  (BetaSA) ⌜D⌝ v → ⌜D⌝ ∘ v\n";
    let show = |more: &[&str]| {
        let arguments = [&["show", "more.calc", "--format", "latex"], more].concat();
        with_files(&[("more.calc", extension)], &arguments).ok()
    };
    let whole = show(&[]);
    assert!(whole.contains("{BetaFC}") && whole.contains("{Abort}") && !whole.contains("{Add}"));
    insta::assert_snapshot!("changes", show(&["--changes"]).split_once("\\Large").unwrap().1);
}

#[test]
fn a_figure_of_the_catalog_has_every_rule_and_a_glyph_for_every_symbol() {
    for name in Catalog::names() {
        let definition = Catalog::definition(name).unwrap();
        let text = figure(&definition, Extent::Whole, &[], Wrapping::Document).unwrap();
        assert!(!text.contains("\\rhojchar{"), "{name}");
        let cases: usize = definition.functions.iter().map(|function| function.cases.len()).sum();
        assert!(text.matches("\n\\rhojrow{").count() >= cases + definition.rules.len(), "{name}");
        assert_eq!(text.contains("is translated as"), definition.kind == FileKind::Translation);
    }
}

#[test]
fn nothing_that_latex_quotes_becomes_a_command() {
    let latex = |arguments: &[&str]| rhoj(&[arguments, &["--format", "latex"]].concat()).ok();
    for text in [latex(&HOSTILE), latex(&["show", "tests/data/hostile.calc"])] {
        let (_, quoting) = text.split_once("\\Large").unwrap();
        assert_eq!(quoting.matches("\\end{document}").count(), 1);
        let bare = ["\\{", "\\}", "\\%", "\\&", "\\#", "%\n"]
            .iter()
            .fold(quoting.to_owned(), |text, escaped| text.replace(escaped, ""));
        for active in ["\\input", "^^", "%", "&", "#", "~", "$$"] {
            assert!(!bare.contains(active), "{active}");
        }
        assert_eq!(bare.matches('{').count() + 1, bare.matches('}').count());
        assert!(bare.chars().all(|character| character.is_ascii() || character == 'é'));
    }
}

#[test]
fn names_get_subscripts_and_primes() {
    for (name, typeset) in [
        ("x12", "x_{12}"),
        ("x₁′", "x_{1}'"),
        ("x''", "x^{\\prime\\prime}"),
        ("x₁′₂", "x_{1}'{}_{2}"),
        ("t_body", "t_{\\mathit{body}}"),
        ("my_name", "\\mathit{my\\_name}"),
        ("x_1", "\\mathit{x\\_1}"),
        ("ρ̂", "\\hat{\\rho}"),
        ("名", "\\rhojchar{540D}"),
    ] {
        let text = rows(&["trace", "-e", &format!("λ{name}. 0")]);
        let (_, bound) = text.split_once("\\lambda").unwrap();
        assert_eq!(bound.split_once('.').unwrap().0.trim(), typeset);
    }
}

#[test]
fn a_run_without_a_value_still_gives_a_whole_document() {
    for (format, end) in [("html", "</html>\n"), ("latex", "\\end{document}\n")] {
        for (program, code, words) in [("0 0", 3, "stuck after"), (DEEP, 4, "out of fuel after")] {
            let run = rhoj(&["trace", "-e", program, "--fuel", "5", "--format", format]);
            assert_eq!(run.code, code);
            assert!(run.stdout.ends_with(end) && run.stdout.contains(words), "{}", run.stdout);
        }
    }
}

#[test]
fn options_that_do_not_apply_are_errors() {
    let errors = [
        &["trace", "-e", "0", "--format", "html", "--fragment"][..],
        &["show", "rhoj-shift", "--changes"],
        &["show", "rhoj", "--format", "latex", "--changes"],
    ];
    insta::assert_snapshot!("errors", errors.map(|arguments| rhoj(arguments).all()).concat());
}

#[test]
fn a_file_that_is_named_like_a_built_in_engine_is_traced_itself() {
    for name in ["fast", "reduce"] {
        let file = format!("calculus {name} extends rhoj\nrules (J) J[s] → 42\n");
        let arguments = ["trace", "-e", "J", "--with", "own.calc", "--format", "html"];
        let run = &data(&with_files(&[("own.calc", &file)], &arguments).ok())["run"];
        let value = run["end"]["value"].as_u64().unwrap() as usize;
        assert_eq!(run["graph"]["nodes"][value], "42");
    }
}
