//! What the printer writes, as a formula that TeX can break over lines.

use super::characters::{SOURCE_WIDTH, UNBROKEN, clusters, operator, symbol, width};
use crate::syntax::{Layout, Name, Notations, Printed, Tree, print};
use std::ops::Range;

/// A tree, with its redex underlined if it has one.
pub fn tree(tree: &Tree, notations: &Notations) -> String {
    let Printed { text, redex } = print(tree, notations, Layout::FLAT);
    join(&atoms(&text, notations), redex)
}

/// Printed text. Its words are keywords if a notation has them, and otherwise variables.
pub fn formula(text: &str, notations: &Notations) -> String {
    join(&atoms(text, notations), 0..0)
}

/// A piece that is never broken.
struct Atom {
    source: Range<usize>,
    /// About how many letters wide it is.
    width: usize,
    latex: String,
    after: Break,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Break {
    /// After a space or an operator, TeX breaks by itself.
    Natural,
    /// After a comma.
    Fair,
    Poor,
}

const PRIMES: &str = "'′’″";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
/// The characters that the reader joins into one operator.
const SIGNS: &str = "$%&*+-/:<=>?@^|~!";

fn atoms(text: &str, notations: &Notations) -> Vec<Atom> {
    let is_word = |c: char| c != 'λ' && (c.is_alphanumeric() || c == '_' || PRIMES.contains(c));
    let is_sign = |c: char| SIGNS.contains(c);
    let all: Vec<(usize, &str)> = clusters(text).collect();
    let runs = all.chunk_by(|(_, left), (_, right)| {
        (left.starts_with(is_word) && right.starts_with(is_word))
            || (left.starts_with(is_sign) && right.starts_with(is_sign))
    });
    let mut atoms: Vec<Atom> = Vec::new();
    let pieces = runs.flat_map(|run| {
        let widest = run.iter().map(|(_, cluster)| width(cluster)).max().unwrap_or(1);
        run.chunks((UNBROKEN / widest).max(1))
    });
    for run in pieces {
        let start = run[0].0;
        let end = start + run.iter().map(|(_, cluster)| cluster.len()).sum::<usize>();
        let (before, own, following) = (&text[..start], &text[start..end], &text[end..]);
        let is_operator = own.starts_with(|c| is_sign(c) || operator(c).is_some());
        let symbols = || concatenate(run.iter().map(|(_, cluster)| symbol(cluster)));
        let (latex, after) = match atoms.last_mut() {
            Some(last) if own == " " && last.after == Break::Natural => {
                (" ".into(), Break::Natural)
            }
            _ if own == " " && before.ends_with(',') => (" ".into(), Break::Fair),
            _ if own == " " && before.ends_with('.') => ("\\,".into(), Break::Fair),
            _ if own == " " => ("\\ ".into(), Break::Natural),
            Some(space) if is_operator && before.ends_with(' ') && following.starts_with(' ') => {
                (space.latex, space.after) = (" ".into(), Break::Poor);
                let known = own.parse().ok().and_then(operator).map(str::to_owned);
                (known.unwrap_or_else(|| format!("\\mathbin{{{}}}", symbols())), Break::Natural)
            }
            _ if own.starts_with(is_word) => {
                (word(own, notations.has_token(Name::new(own))), Break::Poor)
            }
            _ => (symbols(), Break::Poor),
        };
        let width = run.iter().map(|(_, cluster)| width(cluster)).sum();
        atoms.push(Atom { source: start..end, width, latex, after });
    }
    atoms
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Letter,
    Symbol,
    Subscript,
    Superscript,
}

/// A name, a keyword or a number. Its last digits are a subscript, and so is the `body` of `t_body`.
fn word(text: &str, is_keyword: bool) -> String {
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return text.to_owned();
    }
    let bare = text.trim_end_matches(|c| PRIMES.contains(c));
    if let Some((letter, suffix)) = bare.split_once('_')
        && letter.chars().count() == 1
        && !suffix.is_empty()
        && suffix.bytes().all(|byte| byte.is_ascii_alphabetic())
    {
        let primes = word(&text[bare.len()..], false);
        return format!("{}_{{{}}}{primes}", word(letter, is_keyword), word(suffix, is_keyword));
    }
    let stem = bare.trim_end_matches(|c: char| c.is_ascii_digit());
    let role = |(at, cluster): (usize, &str)| match cluster.parse::<char>() {
        Ok('0'..='9') if at >= stem.len() && !stem.ends_with('_') => Role::Subscript,
        Ok(c) if c.is_ascii_alphanumeric() || c == '_' => Role::Letter,
        Ok(c) if SUBSCRIPTS.contains(c) => Role::Subscript,
        Ok(c) if SUPERSCRIPTS.contains(c) || PRIMES.contains(c) => Role::Superscript,
        _ => Role::Symbol,
    };
    let all: Vec<(Role, &str)> = clusters(text).map(|found| (role(found), found.1)).collect();
    // A base takes one script of each kind. At the start there is no base.
    let mut taken = vec![Role::Subscript, Role::Superscript];
    concatenate(all.chunk_by(|left, right| left.0 == right.0).map(|run| {
        let (role, own) = (run[0].0, run.iter().map(|(_, cluster)| *cluster).collect::<String>());
        let base = if taken.contains(&role) { "{}" } else { "" };
        if !base.is_empty() || matches!(role, Role::Letter | Role::Symbol) {
            taken.clear();
        }
        taken.push(role);
        match role {
            Role::Letter if is_keyword => format!("\\rhojkeyword{{{}}}", own.replace('_', "\\_")),
            Role::Letter if own.len() == 1 => symbol(&own),
            Role::Letter => format!("\\mathit{{{}}}", own.replace('_', "\\_")),
            Role::Symbol => concatenate(run.iter().map(|(_, cluster)| symbol(cluster))),
            Role::Subscript => format!("{base}_{{{}}}", script(&own)),
            Role::Superscript if own == "′" || own == "'" => format!("{base}'"),
            Role::Superscript => format!("{base}^{{{}}}", script(&own)),
        }
    }))
}

fn script(text: &str) -> String {
    let digit =
        |c| [SUBSCRIPTS, SUPERSCRIPTS].iter().find_map(|all| all.chars().position(|d| d == c));
    concatenate(text.chars().map(|c| match digit(c) {
        Some(digit) => digit.to_string(),
        None if c == '″' => "\\prime\\prime".to_owned(),
        None if PRIMES.contains(c) => "\\prime".to_owned(),
        None => c.to_string(),
    }))
}

/// Adds `piece`, after a space if it would run into the name of a command.
fn append(latex: &mut String, piece: &str) {
    let is_letter = |c: char| c.is_ascii_alphabetic();
    if latex.ends_with(is_letter) && piece.starts_with(is_letter) {
        latex.push(' ');
    }
    latex.push_str(piece);
}

fn concatenate(pieces: impl Iterator<Item = String>) -> String {
    let mut latex = String::new();
    pieces.for_each(|piece| append(&mut latex, &piece));
    latex
}

/// Adds places to break where TeX has none. An underline cannot break, so a long redex is
/// underlined in stretches.
fn join(atoms: &[Atom], redex: Range<usize>) -> String {
    let (mut latex, mut line_start, mut unbroken) = (String::new(), 0, 0);
    let mut is_underlining = false;
    for (index, Atom { source, width, latex: piece, after }) in atoms.iter().enumerate() {
        let is_space = piece.ends_with(' ') || piece == "\\,";
        if !is_underlining && is_space && latex.len() - line_start > SOURCE_WIDTH {
            latex.push('\n');
            line_start = latex.len();
        }
        if !is_underlining && redex.contains(&source.start) {
            latex += "\\rhojredex{";
            is_underlining = true;
        }
        append(&mut latex, piece);
        let breaks_anyway = *after == Break::Natural && !is_underlining;
        unbroken = if breaks_anyway { 0 } else { unbroken + width };
        let penalty = atoms.get(index + 1).and_then(|next| match after {
            Break::Natural | Break::Fair if is_space && unbroken > UNBROKEN * 2 / 3 => Some(300),
            _ => (unbroken + next.width > UNBROKEN * 4 / 3).then_some(2000),
        });
        if is_underlining && (penalty.is_some() || source.end >= redex.end) {
            // The braces keep the spacing of an operator before them.
            latex += if source.end < redex.end { "{}}" } else { "}" };
            is_underlining = false;
        }
        if let Some(penalty) = penalty {
            latex += &format!("\\penalty{penalty}\n");
            (line_start, unbroken) = (latex.len(), 0);
        }
    }
    latex
}
