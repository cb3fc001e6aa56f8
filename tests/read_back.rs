//! What is printed parses back to the same tree, under any table of notations.

use fastrand::Rng;
use rhoj::syntax::*;

/// Signs that add up to longer ones, or to a comment or an ASCII spelling; and some words.
const TOKENS: &[&str] = &[
    "~", "?", "-", "<", ">", "|", "=", "!", ":", "/", "*", ".", "′", "≤", "→", "·", "∘", "•", "≡",
    "…", "λ̄", "neg", "u", "δ", "to′",
];
const BRACKETS: &[(&str, &str)] = &[("[", "]"), ("⌜", "⌝"), ("⟨", "⟩"), ("⟦", "⟧")];
/// `_` is a child, `a` and `b` are tokens, and `(` and `)` are brackets.
const OUTLINES: &[&str] =
    &["a", "a_", "a_", "_a", "_a", "_a_", "_a_", "a_b_", "_a_b_", "a__", "(_)", "_(_)", "a()"];
const NAMES: &[&str] = &["x", "y1", "x′", "x'", "α"];

fn pick<T: Copy>(random: &mut Rng, items: &[T]) -> T {
    items[random.usize(..items.len())]
}

fn read(text: &str, notations: &Notations) -> Result<Tree> {
    fn tree(phrase: &Phrase) -> Tree {
        match &phrase.shape {
            Shape::Number(n) => Tree::integer(*n),
            Shape::Word(name) => Tree::name(*name),
            Shape::Node(form, children) => Tree::node(*form, children.iter().map(tree)),
        }
    }
    let source = Source::new("<printed>", text)?;
    let tokens = tokens(&source, Span::new(0, source.text().len()))?;
    parse(&source, &tokens, 0, notations).map(|phrase| tree(&phrase))
}

/// No two notations share a token, so the table is not ambiguous.
fn random_notations(random: &mut Rng) -> Vec<Notation> {
    let (mut tokens, mut brackets) = (TOKENS.to_vec(), BRACKETS.to_vec());
    random.shuffle(&mut tokens);
    random.shuffle(&mut brackets);
    let mut notations = vec![Notation::sketch("λ<x>. <t>").binding(&[(0, 1)])];
    notations.extend(random.bool().then(|| Notation::sketch("<t> <t>")));
    for (opener, closer) in brackets {
        let outline = pick(random, OUTLINES);
        let mut items: Vec<Item> = Vec::new();
        for letter in outline.chars() {
            let token = |text: &str| Part::Token(Name::new(text), text.to_owned());
            let part = match letter {
                '_' => Part::Slot("t".to_owned()),
                '(' => token(opener),
                ')' => token(closer),
                _ => token(tokens.pop().unwrap()),
            };
            let is_juxtaposed = letter == '_' && items.last().is_some_and(Item::is_slot);
            let may_space = !items.is_empty() && !outline.contains('(');
            items.push(Item { part, spaced: is_juxtaposed || (may_space && random.bool()) });
        }
        let mut notation = Notation::new(items).unwrap();
        if (notation.starts_with_slot() || notation.ends_with_slot()) && random.u8(..4) > 0 {
            let level = pick(random, &[0, 5, 6, 10, 11]).max(notation.starts_with_slot().into());
            let sides = [Associativity::Left, Associativity::Right, Associativity::None];
            notation = notation.at(level, pick(random, &sides));
        }
        notations.push(notation);
    }
    notations
}

fn random_tree(random: &mut Rng, notations: &[Notation], depth: u32) -> Tree {
    let name = |random: &mut Rng| Tree::name(Name::new(pick(random, NAMES)));
    if depth == 0 || random.u8(..6) == 0 {
        let has_minus = notations.iter().any(|n| n.items[0].token() == Some(Name::new("-")));
        let integers = if has_minus { &[0, 7][..] } else { &[0, 7, -3, i64::MIN] };
        return if random.bool() { name(random) } else { Tree::integer(pick(random, integers)) };
    }
    let notation = &notations[random.usize(..notations.len())];
    let children = (0..notation.items.iter().filter(|item| item.is_slot()).count()).map(|at| {
        if notation.is_binder(at) {
            name(random)
        } else {
            random_tree(random, notations, depth - 1)
        }
    });
    Tree::node(notation.form, children)
}

/// The tree with a number for each different name, since ASCII may respell one.
fn numbered(tree: &Tree) -> Tree {
    let names: Vec<Name> = tree.subtrees().filter_map(Tree::as_name).collect();
    tree.map_leaves(&mut Default::default(), &mut |leaf| {
        let first = names.iter().position(|name| leaf.as_name() == Some(*name))?;
        Some(Tree::location(first as u64))
    })
}

#[test]
fn random_programs_under_random_notations() {
    let tables = std::env::var("RHOJ_TABLES").map_or(600, |count| count.parse().unwrap());
    for seed in 0..tables {
        let random = &mut Rng::with_seed(seed);
        let list = random_notations(random);
        let notations: Notations = list.iter().cloned().collect();
        for _ in 0..20 {
            let tree = random_tree(random, &list, 4);
            let layout = Layout { width: pick(random, &[1, 12, 40, 1000]), ascii: random.bool() };
            let text = print(&tree, &notations, layout).text;
            let back = read(&text, &notations).map_err(|error| error.render(false));
            let table = list.iter().map(|n| format!("{n} {{{:?} {}}}", n.associativity, n.level));
            assert!(
                back.as_ref().map(numbered) == Ok(numbered(&tree))
                    && (text.is_ascii() || !layout.ascii),
                "seed {seed}: {text}\n{:?}\n{tree:?}\n{back:?}",
                table.collect::<Vec<_>>()
            );
        }
    }
}

#[test]
fn spaces_and_parentheses_stand_only_where_they_must() {
    let notations = Notations::from_iter([
        Notation::sketch("~<t>").at(6, Associativity::Right),
        Notation::sketch("<t>?"),
        Notation::sketch("<t>!"),
        Notation::sketch("<t>-<t>").at(6, Associativity::Left),
        Notation::sketch("<t>^<t>").at(11, Associativity::Right),
        Notation::sketch("pair <t> <t>"),
        Notation::sketch("^<t>").at(12, Associativity::Right),
        Notation::sketch("nil"),
        Notation::sketch("nil !"),
    ]);
    for text in ["~ ~x? ?", "~x!!", "(~x)-y", "~x-y", "x-(-3)", "-3", "pair x (^y)", "(nil)!"] {
        let tree = read(text, &notations).unwrap();
        assert_eq!(print(&tree, &notations, Layout::FLAT).text, text);
    }
}

#[test]
fn a_minus_makes_a_literal_only_where_a_term_starts() {
    let read = |text| read(text, Notations::arithmetic()).ok();
    let difference = |left, right| Tree::node(Form::SUBTRACT, [left, right].map(Tree::integer));
    assert_eq!(read("1 -3"), Some(difference(1, 3)));
    assert_eq!(read("-1 - -3"), Some(difference(-1, -3)));
    assert_eq!(read("-9223372036854775808"), Some(Tree::integer(i64::MIN)));
    for text in ["- 3", "-x", "-9223372036854775809", "1 -9223372036854775808"] {
        assert_eq!(read(text), None, "{text}");
    }
}
