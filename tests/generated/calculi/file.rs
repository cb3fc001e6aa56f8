//! The entries of a rule file, and its text.

use super::Style;

#[derive(Default)]
pub struct File {
    /// The entries of `syntax` other than `t`, `c` and `v`.
    pub declarations: Vec<String>,
    pub terms: Vec<String>,
    pub closures: Vec<String>,
    pub values: Vec<String>,
    /// The frames of the innermost layer, such as `c □`.
    pub frames: Vec<String>,
    pub outer_layers: Vec<String>,
    pub state: Vec<String>,
    pub sugar: Vec<String>,
    pub functions: Vec<String>,
    pub equations: Vec<String>,
    /// Without their names.
    pub rules: Vec<String>,
    /// Whether programs may use names that they do not bind.
    pub is_open: bool,
}

impl File {
    pub fn write(&self, seed: u64, style: Style) -> String {
        let mut syntax = vec!["n : integer".to_owned(), "x, y, z : name".to_owned()];
        if style == Style::OneSort {
            syntax.push(format!("c, t ::= {}", self.terms.join(" | ")));
        } else {
            syntax.push(format!("t ::= {}", self.terms.join(" | ")));
            syntax.push(format!("c ::= {}", self.closures.join(" | ")));
        }
        syntax.push(format!("v ::= {}", self.values.join(" | ")));
        syntax.extend_from_slice(&self.declarations);
        let frames: String = self.frames.iter().map(|frame| format!(" | C[{frame}]")).collect();
        let contexts = [&[format!("C ::= □{frames}")], &self.outer_layers[..]].concat();
        let start = if style == Style::Environment { "t ↦ t[•]" } else { "t ↦ t" };
        let rules = self.rules.iter().enumerate().map(|(at, rule)| format!("(Rule{at}) {rule}"));
        let sections: [(&str, &[String]); 9] = [
            ("syntax", &syntax),
            ("contexts", &contexts),
            ("state", &self.state),
            ("sugar", &self.sugar),
            ("predefined", &Vec::from_iter(self.is_open.then(|| "p, q, …".to_owned()))),
            ("start", &[start.to_owned()]),
            ("functions", &self.functions),
            ("equations", &self.equations),
            ("rules", &rules.collect::<Vec<_>>()),
        ];
        let mut text = format!("calculus generated-{seed}\n");
        for (heading, entries) in sections.iter().filter(|(_, entries)| !entries.is_empty()) {
            text += &format!("{heading}\n  {}\n", entries.join("\n  "));
        }
        text
    }
}
