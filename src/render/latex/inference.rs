//! Inference rules and derivations, with premises over a line.

use super::{Wrapping, math::formula, name};
use crate::rules::{Definition, Rule};

/// TeX nests only so many fractions, so a derivation is cut at this depth.
const DEPTH: usize = 12;

fn fraction(premises: &[String], conclusion: &str, rule: &str) -> String {
    format!(
        "\\displaystyle\\frac{{{}}}{{\\strut {conclusion}}}\\mbox{{\\scriptsize\\,({})}}",
        premises.join("\n\\qquad "),
        name(rule)
    )
}

/// An inference rule. Its premises stand over each other, so that it fits a narrow column.
pub fn rule(file: &Definition, rule: &Rule, conclusion: &str) -> String {
    let premises: Vec<String> = rule
        .conditions
        .iter()
        .map(|it| formula(&file.show_condition(it), &file.notations))
        .collect();
    let stacked =
        format!("\\begin{{array}}{{@{{}}c@{{}}}}{}\\end{{array}}", premises.join("\\\\{}\n"));
    format!(
        "\\mbox{{${}$}}\\hskip2em plus1fil\n",
        fraction(&[stacked], &formula(conclusion, &file.notations), &rule.name)
    )
}

/// `rows` have each conclusion before its premises, with its depth and its rule.
pub fn derivation(
    file: &Definition,
    rows: Vec<(usize, &str, String)>,
    wrapping: Wrapping,
) -> String {
    let mut done: Vec<(usize, String)> = Vec::new();
    for (depth, rule, text) in rows.into_iter().rev().filter(|(depth, ..)| *depth <= DEPTH) {
        let premises: Vec<String> = std::iter::from_fn(|| done.pop_if(|(own, _)| *own > depth))
            .map(|(_, tree)| tree)
            .collect();
        done.push((
            depth,
            if depth == DEPTH {
                "\\vdots".to_owned()
            } else {
                fraction(&premises, &formula(&text, &file.notations), rule)
            },
        ));
    }
    let tree = done.pop().map(|(_, tree)| tree).unwrap_or_default();
    format!(
        "{}\\noindent\\mbox{{${tree}$}}\\par\n{}",
        wrapping.opening(&format!("A derivation in {}", file.name), &[]),
        wrapping.closing()
    )
}
