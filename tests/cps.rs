//! What Danvy and Filinski claim of their CPS transformations, and where the print is wrong.

mod common;
mod pure;
use common::{answer, piped, rhoj, with_files};
use pure::{Nameless, for_all};
use rhoj::Name;
use rhoj::check::{Generator, Programs};
use rhoj::engine::{self, Catalog, Converter, Engine, Outcome, evaluate};
use rhoj::rules::{Translation, read};
use rhoj::syntax::{Form, Language, Scope, Source, Tree, View};
use std::sync::Arc;

const BY_VALUE: [&str; 3] = ["cps-plotkin", "cps-one-pass", "cps-tail"];
const BY_NAME: [&str; 4] = [
    "cps-by-name-plotkin",
    "cps-by-name-one-pass",
    "cps-by-name-tail",
    "cps-by-name-continuation-first",
];
const MENDED: &str = "cps-extended";
const PRINTED: &str = "cps-extended-as-printed";
const FIGURE_5: &str = include_str!("../examples/evaluators/cps-direct.control");

fn every_name() -> impl Iterator<Item = &'static str> {
    BY_VALUE.into_iter().chain(BY_NAME).chain([MENDED, PRINTED])
}

/// For the empty context, and for a dynamic one.
fn both_starts(name: &str) -> [Translation; 2] {
    let definition = Arc::new(Catalog::definition(name).unwrap());
    [false, true].map(|is_dynamic| Translation::new(&definition, is_dynamic).unwrap())
}

fn translation(name: &str) -> Translation {
    let [empty, _] = both_starts(name);
    empty
}

fn calculus(name: &str) -> Box<dyn Engine> {
    engine::open(&Arc::new(Catalog::definition(name).unwrap())).unwrap()
}

fn source(text: &str) -> Source {
    Source::new("test", text).unwrap()
}

fn output(via: &Translation, program: &Tree) -> Tree {
    via.apply(program).ok().unwrap_or_else(|| panic!("no output: {}", via.source.show(program)))
}

/// The value, or `None` if the program is stuck, and the steps. Nothing, if the fuel runs out.
fn run(engine: &dyn Engine, program: &Tree, fuel: u64) -> Option<(Option<Tree>, u64)> {
    let end = evaluate(engine, program, fuel);
    match end.outcome {
        Outcome::Value(value) => Some((Some(value.focus(&mut Converter::default())), end.steps)),
        Outcome::Stuck(_) => Some((None, end.steps)),
        Outcome::Fuel => None,
        other => panic!("{other:?}"),
    }
}

/// The term with `name(depth)` for each bound variable.
fn renamed(language: &Language, term: &Tree, scope: &[Name], name: fn(usize) -> Name) -> Tree {
    if let Some(x) = term.as_name() {
        return Tree::name(scope.iter().rposition(|bound| *bound == x).map_or(x, name));
    }
    let Some(notation) = language.notations.get(term.form()).filter(|_| !term.is_leaf()) else {
        return term.clone();
    };
    let children = term.children();
    let binders: Vec<usize> = (0..children.len()).filter(|at| notation.is_binder(*at)).collect();
    let child = |at: usize| {
        let is_seen = |binder| binder == at || notation.binds.contains(&(binder, at));
        let seen = |binder: &usize| children[*binder].as_name().filter(|_| is_seen(*binder));
        let own = binders.iter().map(|binder| seen(binder).unwrap_or(Name::new("unseen")));
        renamed(language, &children[at], &Vec::from_iter(scope.iter().copied().chain(own)), name)
    };
    Tree::node(term.form(), (0..children.len()).map(child))
}

/// A text that two terms share if they differ only in bound names.
fn canonical(language: &Language, term: &Tree) -> String {
    language.show(&renamed(language, term, &[], |depth| Name::new(&format!("v{depth}"))))
}

#[track_caller]
fn assert_gives(via: &Translation, program: &str, expected: &str) {
    let expected = via.target.read(&source(expected), Scope::Open).unwrap();
    let found = via.read(&source(program)).unwrap();
    assert_eq!(canonical(&via.target, &found), canonical(&via.target, &expected), "{}", via.name());
}

/// The answer and the steps of a translated program, through the command line.
fn translated(program: &str, via: &str, with: &str) -> (String, u64) {
    let text = rhoj(&["translate", "-e", program, "--via", via]).ok();
    let record = piped(&["eval", "-", "--with", with, "--format", "json"], text).json();
    (answer(&record), record["steps"].as_u64().unwrap())
}

fn direct(program: &str, with: &str) -> String {
    answer(&rhoj(&["eval", "-e", program, "--with", with, "--format", "json"]).json())
}

#[test]
fn the_examples_of_the_paper() {
    let example = "λf.λx.λy. f y x";
    let around = |body| format!("λf.λk. k (λx.λk. k (λy.λk. {body}))");
    assert_gives(&translation("cps-tail"), example, &around("f y (λm. m x k)"));
    for (name, body) in [
        ("cps-plotkin", "(λk. (λk. k f) λm. (λk. k y) λn. m n k) λm. (λk. k x) λn. m n k"),
        ("cps-tail", "f y (λm. m x k)"),
        ("cps-by-name-plotkin", "(λk. f λm. m y k) λm. m x k"),
        ("cps-by-name-tail", "f λm. m y λm. m x k"),
    ] {
        assert_gives(&both_starts(name)[1], example, &format!("λk. k {}", around(body)));
    }
    assert_gives(&translation("cps-one-pass"), "λf. f x", "λf.λk. f x (λa. k a)");
    let [empty, dynamic] = both_starts(PRINTED);
    assert_gives(&empty, "λx. x + (let x = 3 in x)", "λx.λk. let y = 3 in k (x + y)");
    let choice = |p| format!("(if {p} then f 4 (λv. k v) else f 5 (λv. k v))");
    let copies = format!("λk. if x then {} else {}", choice("y"), choice("z"));
    assert_gives(&dynamic, "f (if (if x then y else z) then 4 else 5)", &copies);

    let twice = "1 + reset (10 + (shift c in c (c 100)))";
    assert_eq!(direct(twice, "control-left-to-right"), "121");
    for via in [MENDED, PRINTED] {
        assert_eq!(translated(twice, via, "control-left-to-right").0, "121");
    }
}

#[test]
fn the_examples_of_sections_4_and_5() {
    let [tail, dynamic] = both_starts("cps-extended-tail");
    let shared = "λk. let j = λa. f a k in let i = λa. if a then j 4 else j 5 in \
                  if x then i y else i z";
    assert_gives(&dynamic, "f (if (if x then y else z) then 4 else 5)", shared);
    assert_gives(&tail, "let x = f y in (x, x)", "f y λx. (x, x)");
    assert_gives(&translation("cps-uncurried"), "λx. x", "λp. let (x, k) = p in k x");
    let n_ary = translation("cps-n-ary");
    let found = n_ary.target.show(&n_ary.read(&source("λ(f, k). f(k, f(1))")).unwrap());
    assert_eq!(found, "λ(f, k, k1). f(1, λ(a). f(k, a, λ(a). k1(a)))");
    let levels = "let f = λx. shift k in k (k x) in 1 + reset (10 + f 100)";
    assert_eq!(translated(levels, "cps-twice", "control").0, "121");
    let thrown = "λx. λc. let a = c x in let b = 1 + a in b";
    assert_gives(&translation("cps-throw-environment"), "λx. shift c in 1 + throw c x", thrown);
}

fn beta_redexes(term: &Tree) -> usize {
    let is_redex = |t: &&Tree| t.form() == Form::APPLY && t.children()[0].form() == Form::LAMBDA;
    term.subtrees().filter(is_redex).count()
}

#[test]
fn one_pass_keeps_the_redexes_of_the_source_and_adds_none() {
    let one_pass = BY_VALUE[1..].iter().chain(&BY_NAME[1..]).flat_map(|name| both_starts(name));
    let (one_pass, plotkin) = (Vec::from_iter(one_pass), translation("cps-plotkin"));
    for_all(&plotkin.source, |term| {
        for via in &one_pass {
            let found = beta_redexes(&output(via, term));
            assert_eq!(found, beta_redexes(term), "{}: {}", via.name(), via.source.show(term));
        }
        beta_redexes(&output(&plotkin, term)) > beta_redexes(term)
    });
}

#[test]
fn a_tail_call_does_not_wrap_its_continuation() {
    let is_wrapper = |term: &Tree| match term.view() {
        View::Node(Form::LAMBDA, [a, body]) => {
            matches!(body.view(), View::Node(Form::APPLY, [k, b]) if k.is_leaf() && k != a && b == a)
        }
        _ => false,
    };
    let tail = ["cps-tail", BY_NAME[2], BY_NAME[3]].map(both_starts);
    let plain = translation("cps-one-pass");
    for_all(&plain.source, |term| {
        for via in tail.iter().flatten() {
            let is_clean = !output(via, term).subtrees().any(is_wrapper);
            assert!(is_clean, "{}: {}", via.name(), via.source.show(term));
        }
        output(&plain, term).subtrees().any(is_wrapper)
    });
}

/// What lies under the outermost λs, down to one that binds `succ`.
fn open_body(term: &Tree) -> &Tree {
    match term.view() {
        View::Node(Form::LAMBDA, [x, body]) if x.as_name() != Some(Name::new("succ")) => {
            open_body(body)
        }
        _ => term,
    }
}

/// Figure 9 is left out, since its functions take their arguments in another order.
#[test]
fn theorem_1_one_pass_has_the_normal_form_of_plotkins() {
    for names in [BY_VALUE, [BY_NAME[0], BY_NAME[1], BY_NAME[2]]] {
        let [plotkin, one_pass, tail] = names.map(both_starts);
        let holds = |term: &Tree| {
            let normal = |via, mut fuel| Nameless::of(&output(via, term)).normal_form(&mut fuel);
            let agrees = |start: &usize| {
                let Some(expected) = normal(&plotkin[*start], 200) else { return false };
                for via in [&one_pass[*start], &tail[*start]] {
                    let (found, text) = (normal(via, 1_000), via.source.show(term));
                    assert_eq!(found.as_ref(), Some(&expected), "{}: {text}", via.name());
                }
                true
            };
            (0..2).filter(agrees).count() == 2
        };
        for_all(&plotkin[0].source, holds);
        for_all(&plotkin[0].source, |term| holds(open_body(term)));
    }
}

#[test]
fn theorem_2_any_order_gives_the_translated_value_in_three_times_the_steps() {
    const FUEL: u64 = 40;
    let (by_value, by_name) = (calculus("lambda-v"), calculus("lambda-n"));
    for (via, least) in [(translation("cps-one-pass"), 3), (translation("cps-tail"), 2)] {
        for_all(&via.source, |term| {
            let (cps, text) = (output(&via, term), via.source.show(term));
            let ends = |fuel| [&by_value, &by_name].map(|engine| run(&**engine, &cps, fuel));
            let Some((value, steps)) = run(&*by_value, term, FUEL) else {
                assert!(ends(2 * FUEL).iter().all(Option::is_none), "{text} goes on");
                return false;
            };
            let expected = value.map(|value| Nameless::of(&output(&via, &value)));
            for end in ends(3 * steps) {
                let (found, taken) = end.unwrap_or_else(|| panic!("{text} takes too many steps"));
                assert_eq!(found.as_ref().map(Nameless::of), expected, "{text}");
                assert!(found.is_none() || taken >= least * steps, "{text} takes {taken} steps");
            }
            true
        });
    }
}

#[test]
fn theorem_2_needs_one_pass_and_a_pure_term() {
    assert_eq!(translated("(λx. x) 0", "cps-one-pass", "lambda-v").1, 3);
    assert_eq!(translated("(λx. x) 0", "cps-plotkin", "lambda-v").1, 8);
    // The source takes one step.
    assert_eq!(translated("succ 0", "cps-one-pass", "lambda-v"), ("1".into(), 5));
    let stuck = "(λx. 0) (succ succ)";
    assert_eq!(translated(stuck, "cps-one-pass", "lambda-v").0, "stuck");
    assert_eq!(translated(stuck, "cps-one-pass", "lambda-n").0, "0");
}

/// Every program of up to `size` nodes, and random ones.
fn programs(language: &Language, size: usize, random: u64) -> Vec<Tree> {
    let (small, judge) = (Programs::new(language, size), calculus("control-left-to-right"));
    let generator = Generator::new(language, judge.definition().unwrap(), &[]).unwrap();
    let small = (0..small.total().unwrap()).map(|rank| small.get(rank));
    small.chain(generator.programs(0, random)).collect()
}

#[test]
fn the_names_in_a_program_do_not_matter() {
    let awkward = |depth: usize| {
        let stem = ["k", "a", "m", "f", "x"][depth % 5];
        Name::new(&if depth < 5 { stem.to_owned() } else { format!("{stem}{}", depth / 5) })
    };
    for name in every_name() {
        let starts = both_starts(name);
        let Translation { source: language, target, .. } = &starts[0];
        for program in programs(language, 3, 30) {
            let other = renamed(language, &program, &[], awkward);
            for via in &starts {
                let [one, other] = [&program, &other].map(|p| canonical(target, &output(via, p)));
                assert_eq!(one, other, "{name}: {}", language.show(&program));
            }
        }
        let shadowing = "(λk. λm. λa. (λsucc. succ (k m)) (λk. succ (succ k))) (λk. succ k) 4 0";
        assert_eq!(translated(shadowing, name, &target.name).0, "7", "{name}");
    }
    assert_gives(&translation("cps-tail"), "λx. k (a m)", "λx.λc. a m λv. k v c");
    let moved = "let succ = 1 in succ + (let succ = 10 in escape k in (λsucc. k succ) 100)";
    assert_eq!(translated(moved, MENDED, "control").0, "101");
}

#[test]
fn the_extended_output_has_no_control_operator() {
    let via = translation(MENDED);
    let has_one = |language: &Language, term: &Tree| {
        let text = language.show(term);
        ["escape", "shift", "reset", "callcc"].iter().any(|word| text.contains(word))
    };
    let mut programs = programs(&via.source, 4, 100);
    programs.retain(|program| has_one(&via.source, program));
    assert!(programs.len() > 1_000);
    assert!(!programs.iter().any(|program| has_one(&via.target, &output(&via, program))));
}

/// The nodes of the output for `0`, inside `depth` copies of a context.
fn output_size(via: &Translation, context: &str, depth: usize) -> usize {
    let (before, after) = context.split_once('□').unwrap();
    let program = format!("{}0{}", before.repeat(depth), after.repeat(depth));
    via.read(&source(&program)).unwrap().subtrees().count()
}

const COPIED: [&str; 3] =
    ["(if □ then 0 else 1)", "(if p then 0 else 1) (□)", "(escape k in 0) (□)"];

#[test]
fn the_output_is_linear() {
    let pure = ["λx. □", "succ (□)", "□ x", "let x = 0 in □", "let x = □ in x"];
    let more = ["letrec f = λx. □ in f", "(shift k in 0) + (□)", "reset (□)", "(callcc f, □)"];
    let extended = [&pure[..], &COPIED, &more].concat();
    for name in every_name().filter(|name| *name != PRINTED) {
        let via = translation(name);
        for context in if name == MENDED { &extended[..] } else { &pure } {
            let [a, b, c] = [10, 20, 1_010].map(|depth| output_size(&via, context, depth));
            assert_eq!(c - a, 100 * (b - a), "{name}: {context}");
        }
    }
}

#[test]
fn the_printed_figure_4_copies_contexts_until_it_is_refused() {
    let via = translation(PRINTED);
    for context in COPIED {
        assert!(output_size(&via, context, 10) > 1 << 10, "{context}");
    }
    let program = format!("{}0", "(escape k in 0) + ".repeat(100));
    let run = rhoj(&["translate", "-e", &program, "--via", PRINTED]);
    assert_eq!((run.code, &*run.stdout), (2, ""));
    assert!(run.stderr.contains("limit"), "{}", run.stderr);
}

#[test]
fn the_printed_figure_4_skips_what_it_postpones() {
    let engine = "control-left-to-right";
    for program in ["reset ((reset (0 0)) (shift c in 0))", "(0 + true) (shift c in 0)"] {
        assert_eq!(direct(program, engine), "stuck");
        assert_eq!(translated(program, PRINTED, engine).0, "0");
        assert_eq!(translated(program, MENDED, engine).0, "stuck");
    }
}

#[test]
fn a_construct_outside_the_figure_is_an_error_at_its_place() {
    for (via, program) in [(MENDED, "succ (reset2 0)"), (PRINTED, "succ (callcc succ)")] {
        let run = rhoj(&["translate", "-e", program, "--via", via]);
        assert_eq!((run.code, &*run.stdout), (2, ""));
        assert!(run.stderr.contains("<expression>:1:7"), "{}", run.stderr);
    }
}

#[test]
fn a_static_function_takes_only_what_its_parameter_ranges_over() {
    let translate = |start: &str| {
        let header = "translation mine from lambda-v to lambda-v";
        let file = format!("{header}\nsyntax\n  m : target\n  κ : static\nstart t ↦ {start}");
        with_files(&[("mine.calc", &file)], &["translate", "-e", "0 1", "--via", "mine.calc"])
    };
    assert_eq!(translate("(λ̄κ. κ @ t) @ λ̄m. m m").ok(), "0 1 (0 1)\n");
    for start in ["(λ̄x. λx. 0) @ t", "(λ̄m. m) @ λ̄m. m", "(λ̄κ. κ @ 0) @ t", "(λ̄succ. 0) @ t"]
    {
        let run = translate(start);
        assert_eq!((run.code, &*run.stdout), (2, ""), "{start}");
        assert!(run.stderr.contains("mine.calc:5"), "{}", run.stderr);
    }
}

/// The text of a term that Figure 5 built.
fn unquote(data: &Tree) -> String {
    let at =
        |path: &str| path.bytes().fold(data, |t, step| &t.children()[usize::from(step - b'0')]);
    let (number, term) = (|path| at(path).as_integer().unwrap(), |path| unquote(at(path)));
    let name = |path| if number(path) == 0 { "succ".into() } else { format!("x{}", number(path)) };
    let text = match number("0") {
        0 => at("1").as_integer().map_or(format!("{:?}", at("1").form()), |n| n.to_string()),
        1 => name("1"),
        2 => format!("λ{}. {}", name("10"), term("11")),
        3 => format!("{} {}", term("10"), term("11")),
        13 => {
            [&term("110"), ["+", "-", "*", "=", "<"][number("10") as usize], &term("111")].join(" ")
        }
        14 => format!("if {} then {} else {}", term("10"), term("110"), term("111")),
        15 => format!("let {} = {} in {}", name("110"), term("10"), term("111")),
        16 => format!(
            "letrec {} = λ{}. {} in {}",
            name("10"),
            name("1100"),
            term("1101"),
            term("111")
        ),
        tag => panic!("the output has the tag {tag}"),
    };
    format!("({text})")
}

/// The first program on which this transformer differs from the printed Figure 4.
fn difference_from_figure_4(transformer: &str) -> Option<String> {
    let quote = source(include_str!("../examples/evaluators/quote-extended.calc"));
    let quote = Translation::new(&Arc::new(read(quote, &Catalog).unwrap()), false).unwrap();
    let prelude = include_str!("../examples/evaluators/prelude.control");
    let figure_5 = quote.given_to(&source(&format!("{prelude}{transformer}"))).unwrap();
    let (figure_4, control) = (translation(PRINTED), calculus("control"));
    let language = &figure_4.source;
    let differs = |program: &Tree| {
        let mut expected = output(&figure_4, program);
        // Figure 5 does not define succ.
        if language.notations.is_free(Name::new("succ"), program) {
            expected = expected.children()[2].clone();
        }
        let (value, _) = run(&*control, &output(&figure_5, program), 10_000_000).unwrap();
        let found = language.read(&source(&unquote(&value.unwrap())), Scope::CLOSED).unwrap();
        canonical(language, &found) != canonical(language, &expected)
    };
    programs(language, 4, 100).into_iter().find(differs).map(|program| language.show(&program))
}

#[test]
fn figure_5_gives_the_terms_of_the_printed_figure_4() {
    assert_eq!(difference_from_figure_4(FIGURE_5), None);
}

#[test]
fn figure_5_as_printed_translates_the_body_of_a_letrec_twice() {
    let printed = FIGURE_5.replace("(function_body t0", "(function_body t1");
    assert_eq!(difference_from_figure_4(&printed).unwrap(), "letrec x = λy. 0 in true");
}
