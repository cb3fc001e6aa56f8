//! A derived machine as a rule file that stands on its own.

mod syntax;

use crate::rules::{Definition, Rule};
use crate::syntax::{Grammar, Layout, Notation, Notations, Part, Pattern, pad, symbols};
use syntax::{Syntax, precedence};
use unicode_width::UnicodeWidthStr;

/// `grammar` is the part of the machine's grammar to print.
pub(super) fn write(machine: &Definition, grammar: &Grammar, layout: Layout) -> String {
    let machine = &Definition { notations: with_quotes(&machine.notations), ..machine.clone() };
    let mut writer = Writer { machine, layout, text: String::new() };
    let name = &machine.name;
    let name =
        if name.contains(char::is_whitespace) { format!("\"{name}\"") } else { name.clone() };
    writer.text = layout.spell(&format!("machine {name}\nabout {}\n", machine.about));
    writer.text += if machine.is_nondeterministic { "nondeterministic\n" } else { "" };
    let mut syntax = Syntax::new(machine);
    writer.paragraphs("syntax", &[writer.table(syntax.declarations(grammar), 1)]);
    let configurations = syntax.productions(&machine.configurations);
    writer.paragraphs("configurations", &[writer.lines(configurations)]);
    writer.settings();
    writer.functions();
    writer.judgments();
    writer.transitions();
    writer.text
}

/// The notations, with the tokens that a rule file always quotes.
fn with_quotes(notations: &Notations) -> Notations {
    let quote = |notation: &Notation| {
        let mut notation = notation.clone();
        for item in &mut notation.items {
            if let Part::Token(name, text) = &mut item.part
                && symbols::QUOTED.iter().any(|(_, own)| name.is(own))
            {
                *text = format!("\"{text}\"");
            }
        }
        notation
    };
    notations.iter().map(quote).collect()
}

struct Writer<'a> {
    machine: &'a Definition,
    layout: Layout,
    text: String,
}

impl Writer<'_> {
    /// Rows whose first cells are in `columns`. A row that is too wide goes on below, indented.
    fn table(&self, rows: impl IntoIterator<Item = Vec<String>>, columns: usize) -> String {
        let spell = |row: Vec<String>| row.iter().map(|cell| self.layout.spell(cell)).collect();
        let rows: Vec<Vec<String>> = rows.into_iter().map(spell).collect();
        let width = |column: usize| {
            let cells =
                rows.iter().filter(|row| column + 1 < row.len()).map(|row| row[column].width());
            cells
                .filter(|width| column < columns && *width < self.layout.width / 2)
                .max()
                .unwrap_or_default()
        };
        let mut text = String::new();
        for row in &rows {
            let mut line = " ".to_owned();
            for (column, cell) in row.iter().enumerate() {
                if column >= columns && line.width() + 1 + cell.width() > self.layout.width {
                    text += &format!("{}\n", line.trim_end());
                    line = " ".repeat(width(0) + 2);
                }
                line += &format!(" {}", pad(cell, width(column)));
            }
            text += &format!("{}\n", line.trim_end());
        }
        text
    }

    fn lines(&self, lines: impl IntoIterator<Item = String>) -> String {
        self.table(lines.into_iter().map(|line| vec![line]), 1)
    }

    fn settings(&mut self) {
        let machine = self.machine;
        let sugar = machine.sugar.iter().map(|sugar| {
            // The long form says what is bound.
            let notation = sugar.short.form().and_then(|form| machine.notations.get(form));
            let precedence = notation.map(precedence).unwrap_or_default();
            let (short, long) = (machine.show(&sugar.short), machine.show(&sugar.long));
            ("sugar", format!("{short} ≡ {long}{precedence}"))
        });
        let start = machine.starts.iter().map(|start| {
            let (left, right) = (machine.show_all(&start.left), machine.show_all(&start.right));
            ("start", format!("{left} ↦ {right}{}", machine.show_ending(start)))
        });
        let names = [
            ("shared", list(machine.shared.iter().map(|(_, first)| first))),
            (
                "predefined",
                list(
                    machine
                        .predefined
                        .iter()
                        .map(|(name, _)| name.to_string())
                        .chain(machine.is_open.then(|| "…".to_owned())),
                ),
            ),
            ("reserved", list(&machine.reserved)),
        ];
        let lines = sugar.chain(names).chain(start).filter(|(_, text)| !text.is_empty());
        let lines: String = lines.map(|(title, text)| format!("{title:10}  {text}\n")).collect();
        self.text += &self.layout.spell(&format!("\n{lines}"));
    }

    fn functions(&mut self) {
        let machine = self.machine;
        let tables = machine.functions.iter().map(|function| {
            let result = machine.grammar.name(function.result);
            let signature = vec![format!("{} : {result}", machine.show(&function.signature()))];
            let cases = function.cases.iter().map(|case| {
                let call = machine.show(&Pattern::Node(function.form, case.left.clone()));
                let cells = [call, format!("= {}", machine.show_all(&case.right))];
                cells
                    .into_iter()
                    .chain(machine.show_conditions(case).map(|text| format!(" {text}")))
                    .collect()
            });
            self.table([signature].into_iter().chain(cases), 1)
        });
        self.paragraphs("functions", &tables.collect::<Vec<_>>());
    }

    fn judgments(&mut self) {
        let machine = self.machine;
        let tables = machine.judgments.iter().filter(|judgment| judgment.about_runs.is_none()).map(
            |judgment| {
                let form = judgment
                    .write(judgment.slots.iter().map(|(slot, _)| machine.show(slot)).collect());
                let outputs = list(judgment.side(true).map(|slot| machine.show(slot)));
                let rules = judgment.rules.iter().flat_map(|rule| {
                    let premises =
                        rule.conditions.iter().map(|premise| machine.show_condition(premise));
                    premises.chain([
                        format!("--- ({})", rule.name),
                        machine.show_judgment(judgment, &rule.left, &rule.right),
                    ])
                });
                self.lines([format!("{form} {{out {outputs}}}")].into_iter().chain(rules))
            },
        );
        self.paragraphs("judgments", &tables.collect::<Vec<_>>());
    }

    fn transitions(&mut self) {
        let machine = self.machine;
        let names = machine.rules.iter().map(|rule| self.layout.spell(&rule.name).width());
        let width = names.max().unwrap_or_default() + 3;
        let row = |rule: &Rule| {
            let cells = [
                pad(&self.layout.spell(&format!("({})", rule.name)), width),
                machine.show_all(&rule.left),
                format!(" ⇒  {}", machine.show_all(&rule.right)),
            ];
            cells
                .into_iter()
                .chain(machine.show_conditions(rule).map(|text| format!(" {text}")))
                .collect()
        };
        let modes = machine.rules.chunk_by(|one, next| one.left[0].form() == next.left[0].form());
        let tables: Vec<String> = modes.map(|rules| self.table(rules.iter().map(row), 2)).collect();
        self.paragraphs("transitions", &tables);
    }

    fn paragraphs(&mut self, title: &str, tables: &[String]) {
        if !tables.is_empty() {
            self.text += &format!("\n{title}\n{}", tables.join("\n"));
        }
    }
}

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}
