//! A trace as text.

use super::{Definition, Names, Step, TraceFormat, TraceOptions};
use crate::engine::{About, Converter, Evaluation, Outcome};
use crate::syntax::{Printed, Tree, pad, print};
use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

const RULE: Style = AnsiColor::Cyan.on_default();
const REDEX: Style = AnsiColor::Yellow.on_default().bold().underline();
const ASIDE: Style = Style::new().dimmed();

pub struct Text<'a> {
    about: &'a About,
    options: TraceOptions,
    names: Names,
    /// The widths of the first two columns.
    number_width: usize,
    rule_width: usize,
}

impl<'a> Text<'a> {
    pub fn new(about: &'a About, options: TraceOptions) -> Self {
        let widths = about.rules.iter().map(|rule| options.layout.spell(&rule.name).width());
        let rule_width = widths.max().unwrap_or_default().max("value".len());
        Self { about, options, names: options.names(about), number_width: 2, rule_width }
    }

    fn paint(&self, style: Style, text: &str) -> String {
        if self.options.colour && !text.is_empty() {
            format!("{style}{text}{style:#}")
        } else {
            text.to_owned()
        }
    }

    /// One entry: the two columns, then trees under their labels, then the new definitions.
    pub fn entry(
        &mut self,
        number: &str,
        rule: &str,
        heading: Option<&str>,
        mut rows: Vec<(String, Tree)>,
    ) -> String {
        let definitions = self.names.abbreviate(rows.iter_mut().map(|(_, tree)| tree));
        self.number_width = self.number_width.max(number.len());
        let margin = self.number_width + self.rule_width + 4;
        let spell = |text: &str| self.options.layout.spell(text);
        let label_width =
            rows.iter().map(|(label, _)| spell(label).width()).max().unwrap_or_default();
        let mut lines: Vec<String> = heading.map(spell).into_iter().collect();
        if self.options.compact && rows.iter().all(|(label, _)| !label.is_empty()) {
            let flat = self.options.layout.flat();
            let parts: Vec<String> = rows
                .drain(..)
                .map(|(_, tree)| print(&tree, &self.about.notations, flat).text)
                .collect();
            lines =
                vec![format!("{}{}{}{}", lines.concat(), spell("⟨"), parts.join(", "), spell("⟩"))];
        }
        for (label, tree) in &rows {
            let label = if label.is_empty() {
                String::new()
            } else {
                format!("{} = ", pad(&spell(label), label_width))
            };
            lines.extend(self.lines(margin, &label, tree));
        }
        for (index, Definition { name, body }) in definitions.iter().enumerate() {
            let label =
                spell(&format!("  {} {name} = ", if index == 0 { "where" } else { "     " }));
            lines.extend(
                self.lines(margin, &label, body).iter().map(|line| self.paint(ASIDE, line)),
            );
        }
        let rule = self.paint(RULE, &pad(&spell(rule), self.rule_width));
        let body = lines.join(&format!("\n{:margin$}", ""));
        format!("{number:>0$}  {rule}  {body}\n", self.number_width)
    }

    /// A tree after its label. Without colour, a line of its own marks the redex.
    fn lines(&self, margin: usize, label: &str, tree: &Tree) -> Vec<String> {
        let layout = self.options.layout;
        let Printed { text, redex } =
            print(tree, &self.about.notations, layout.narrowed(margin + label.width()));
        let (mut lines, mut start, indentation) = (Vec::new(), 0, " ".repeat(label.width()));
        for line in text.split('\n') {
            let lead = if start == 0 { label } else { &indentation };
            let first = line.len() - line.trim_start().len();
            let [from, to] = [redex.start, redex.end]
                .map(|at| at.saturating_sub(start).clamp(first, line.len()));
            let (before, marked, after) = (&line[..from], &line[from..to], &line[to..]);
            lines.push(format!("{lead}{before}{}{after}", self.paint(REDEX, marked)));
            if !self.options.colour && !marked.is_empty() {
                let underline = if layout.ascii { "^" } else { "‾" }.repeat(marked.width());
                lines.push(format!("{indentation}{}{underline}", " ".repeat(before.width())));
            }
            start += line.len() + 1;
        }
        lines
    }
}

impl TraceFormat for Text<'_> {
    fn step(&mut self, step: Step) -> String {
        let number = if step.number == 0 { String::new() } else { step.number.to_string() };
        let rule = step.rule.map_or("", |rule| &self.about.rules[rule].name);
        let choice = (step.choices > 1)
            .then(|| self.paint(ASIDE, &format!("one of {} possible steps", step.choices)));
        let heading =
            choice.into_iter().chain(step.state.heading.clone()).reduce(|a, b| format!("{b}, {a}"));
        self.entry(&number, rule, heading.as_deref(), step.rows(self.about, self.options))
    }

    fn gap(&mut self) -> String {
        format!("{:>1$}\n", if self.options.layout.ascii { ":" } else { "⋮" }, self.number_width)
    }

    fn end(&mut self, evaluation: Option<&Evaluation>) -> String {
        let Some(Evaluation { outcome: Outcome::Value(value), .. }) = evaluation else {
            return String::new();
        };
        self.entry("", "value", None, vec![(String::new(), value.focus(&mut Converter::default()))])
    }
}
