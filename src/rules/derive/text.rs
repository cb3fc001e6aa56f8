//! A derived machine as a rule file that stands on its own.

use crate::rules::read::{is_role, looks_like_metavariable};
use crate::rules::{Definition, Rule};
use crate::syntax::{
    Associativity, Form, Grammar, Item, Kind, Layout, Name, Notation, Notations, Part, Pattern,
    Sort, pad, print, spelling::BRACKETS, symbols,
};
use unicode_width::UnicodeWidthStr;

/// `grammar` is the part of the machine's grammar to print.
pub(super) fn write(machine: &Definition, grammar: &Grammar, layout: Layout) -> String {
    let machine = &Definition { notations: with_quotes(&machine.notations), ..machine.clone() };
    let mut writer = Writer { machine, layout, text: String::new(), declared: Vec::new() };
    let name = &machine.name;
    let name =
        if name.contains(char::is_whitespace) { format!("\"{name}\"") } else { name.clone() };
    writer.text = layout.spell(&format!("machine {name}\nabout {}\n", machine.about));
    writer.text += if machine.is_nondeterministic { "nondeterministic\n" } else { "" };
    writer.syntax(grammar);
    let configurations = writer.productions(&machine.configurations);
    writer.paragraphs(
        "configurations",
        &[writer.table(configurations.into_iter().map(|line| vec![line]), 1)],
    );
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
    /// The forms whose attributes are written.
    declared: Vec<Form>,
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

    fn letters(&self, sort: Sort) -> String {
        let own = self.machine.metavariables.iter().filter(|(_, other)| *other == sort);
        let first = self.machine.grammar.name(sort);
        let others = own.map(|(letter, _)| *letter).filter(|letter| *letter != first);
        list([first].into_iter().chain(others))
    }

    fn syntax(&mut self, narrow: &Grammar) {
        let grammar = &self.machine.grammar;
        let mut sorts: Vec<Sort> =
            grammar.sorts().filter(|sort| self.mentions(narrow, *sort)).collect();
        sorts.retain(|sort| grammar.element(*sort).is_none() && !grammar.name(*sort).is("#member"));
        let data = grammar.sorts().filter(|sort| grammar.family(*sort).is_none());
        let used = self.uses().flat_map(Pattern::variables).map(|used| used.sort).chain(data);
        let used: Vec<Sort> = used.flat_map(|sort| grammar.reachable(sort)).collect();
        sorts.retain(|sort| used.contains(sort));
        sorts.sort_by_key(|sort| !grammar.productions(*sort).is_empty());
        let mut rows = Vec::new();
        for sort in sorts {
            let body = match grammar.kind(sort) {
                Kind::Productions(_) => {
                    let leads = ["::="].into_iter().chain(std::iter::repeat("|"));
                    let productions = self.productions(&self.kept(narrow, sort));
                    leads.zip(productions).map(|(lead, text)| format!("{lead} {text}")).collect()
                }
                _ if let Some(members) = grammar.members(sort) => {
                    vec![format!(": {{{}}}", grammar.name(members))]
                }
                _ if self.machine.indices == Some(sort) => vec![": index".to_owned()],
                Kind::Map(key, image) => {
                    vec![format!(": {} ↦ {}", grammar.name(*key), grammar.name(*image))]
                }
                Kind::Name(_) => vec![": name".to_owned()],
                plain => vec![format!(": {plain:?}").to_lowercase()],
            };
            rows.push([vec![self.letters(sort)], body].concat());
        }
        self.text += &format!("\nsyntax\n{}", self.table(rows, 1));
    }

    /// The productions that the machine builds, and those that state how a form is written.
    fn kept(&self, narrow: &Grammar, sort: Sort) -> Vec<Pattern> {
        let is_stated = |form| {
            narrow
                .sorts()
                .flat_map(|sort| narrow.productions(sort))
                .any(|other| other.form() == form)
        };
        let is_needed = |production: &&Pattern| {
            narrow.productions(sort).contains(production)
                || (!is_stated(production.form()) && !self.attributes(production).is_empty())
        };
        self.machine.grammar.productions(sort).iter().filter(is_needed).cloned().collect()
    }

    /// Whether the file needs a sort. The closures of a calculus may have gone altogether.
    fn mentions(&self, narrow: &Grammar, sort: Sort) -> bool {
        let machine = self.machine;
        let others = || narrow.sorts().filter(|other| *other != sort);
        let is_mapped = others().any(|other| matches!(narrow.kind(other), Kind::Map(key, image) if [*key, *image].contains(&sort)));
        let productions: Vec<Pattern> =
            others().flat_map(|other| self.kept(narrow, other)).collect();
        let mut patterns = productions.iter().chain(self.uses()).flat_map(Pattern::subpatterns);
        is_mapped
            || machine.indices == Some(sort)
            || machine.functions.iter().any(|function| function.result == sort)
            || machine.shared.iter().any(|(shared, _)| *shared == sort)
            || patterns.any(|part| part.sort() == Some(sort))
            || self
                .kept(narrow, sort)
                .iter()
                .any(|production| !self.attributes(production).is_empty())
    }

    /// The patterns outside the grammar.
    fn uses(&self) -> impl Iterator<Item = &Pattern> {
        let Definition { functions, starts, rules, configurations, sugar, .. } = self.machine;
        let all = self.machine.cases().chain(starts).chain(rules);
        let judgments =
            self.machine.judgments.iter().filter(|judgment| judgment.about_runs.is_none());
        all.chain(self.machine.inferences().map(|(_, rule)| rule))
            .flat_map(Rule::patterns)
            .chain(judgments.flat_map(|judgment| &judgment.slots).map(|(slot, _)| slot))
            .chain(functions.iter().flat_map(|function| &function.parameters))
            .chain(configurations)
            .chain(sugar.iter().map(|sugar| &sugar.long))
    }

    /// Each with the attributes of its form, if that is new.
    fn productions(&mut self, productions: &[Pattern]) -> Vec<String> {
        let quoted = self.quoted();
        let write = |production: &Pattern| {
            let text =
                print(&self.machine.tree_of(&self.grouped(production)), &quoted, Layout::FLAT).text;
            let is_new = production.form().is_some_and(|form| !self.declared.contains(&form));
            let attributes = if is_new { self.attributes(production) } else { String::new() };
            self.declared.extend(production.form().filter(|_| !attributes.is_empty()));
            text + &attributes
        };
        productions.iter().map(write).collect()
    }

    /// A production with parentheses around each compound part that no bracket sets off. Without
    /// them, its tokens would be taken for those of the production.
    fn grouped(&self, production: &Pattern) -> Pattern {
        let notations = &self.machine.notations;
        let Some(notation) = production.form().and_then(|form| notations.get(form)) else {
            return production.clone();
        };
        let opens = |item: &Item| {
            let openers = BRACKETS.iter().map(|(opener, _)| *opener).chain([","]);
            item.token().is_some_and(|token| openers.into_iter().any(|opener| token.is(opener)))
        };
        let slots = (0..notation.items.len()).filter(|at| notation.items[*at].is_slot());
        let child = |(at, child): (usize, &Pattern)| {
            let own = child.form().and_then(|form| notations.get(form));
            let is_set_off = child.children().is_empty()
                || child.form().is_some_and(Form::is_sequence)
                || notation.items[..at].last().is_some_and(opens)
                || own.is_some_and(|own| opens(&own.items[0]) && !own.ends_with_slot());
            let child = self.grouped(child);
            if is_set_off { child } else { Pattern::Node(Form::GROUP, vec![child]) }
        };
        Pattern::Node(notation.form, slots.zip(production.children()).map(child).collect())
    }

    /// The notations, with quotes around each token that the reader would take for a mistake.
    fn quoted(&self) -> Notations {
        let notations = &self.machine.notations;
        let forms = self.uses().flat_map(Pattern::subpatterns).filter_map(Pattern::form);
        let items =
            forms.filter_map(|form| notations.get(form)).flat_map(|notation| &notation.items);
        let used: Vec<Name> = items.filter_map(|item| item.token()).collect();
        let quote = |notation: &Notation| {
            let (grammar, items) = (&self.machine.grammar, &notation.items);
            let is_constant = items.len() == 1
                && grammar.sorts().any(|sort| {
                    grammar.productions(sort).contains(&Pattern::constant(notation.form))
                });
            let is_anchored = |at: usize| {
                let leads =
                    |next: &Item| next.token().is_none_or(|token| token.is("(") || token.is("λ"));
                is_constant
                    || items.get(at + 1).is_some_and(leads)
                    || items[..at].last().is_some_and(Item::is_slot)
            };
            let (first, mut notation) = (usize::from(notation.sigil().is_some()), notation.clone());
            for (at, item) in notation.items.iter_mut().enumerate().skip(first) {
                let Part::Token(name, text) = &mut item.part else { continue };
                let is_word =
                    text.starts_with(|c: char| c.is_alphabetic() || c == '_') && text != "λ";
                let is_suspect = !used.contains(name)
                    || !is_anchored(at)
                    || is_role(text)
                    || looks_like_metavariable(text, &self.machine.metavariables);
                if (is_word && is_suspect) || text == "|" {
                    *text = format!("\"{text}\"");
                }
            }
            notation
        };
        notations.iter().map(quote).collect()
    }

    /// What the shape of a production does not say: its precedence and its binders.
    fn attributes(&self, production: &Pattern) -> String {
        let Some(notation) = production.form().and_then(|form| self.machine.notations.get(form))
        else {
            return String::new();
        };
        let mut text = String::new();
        let Notation { level, associativity, .. } = *notation;
        if Notation::new(notation.items.clone())
            .is_some_and(|plain| (plain.level, plain.associativity) != (level, associativity))
        {
            let side = match associativity {
                Associativity::Left => "left",
                Associativity::Right => "right",
                Associativity::None => "none",
            };
            text += &format!(" {{{side} {level}}}");
        }
        let grammar = &self.machine.grammar;
        let part =
            |at: usize| self.machine.show(grammar.spelt_out(&production.children()[at]).element());
        if let Some(index) = self.machine.indices.filter(|_| !notation.shifts.is_empty()) {
            text += &format!(
                " {{binds {} in {}}}",
                grammar.name(index),
                list(notation.shifts.iter().map(|at| part(*at)))
            );
        }
        for group in notation.binds.chunk_by(|left, right| left.0 == right.0) {
            let bodies = list(group.iter().map(|(_, body)| part(*body)));
            text += &format!(" {{binds {} in {bodies}}}", part(group[0].0));
        }
        text
    }

    fn settings(&mut self) {
        let machine = self.machine;
        let sugar = machine.sugar.iter().map(|sugar| {
            let attributes = self.attributes(&sugar.short);
            // The long form says what is bound.
            let precedence = attributes.split(" {binds").next().unwrap_or_default();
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
            let result = [machine.grammar.name(function.result)];
            let signature =
                vec![format!("{} : {}", machine.show(&function.signature()), list(result))];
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
                self.table(
                    [format!("{form} {{out {outputs}}}")]
                        .into_iter()
                        .chain(rules)
                        .map(|line| vec![line]),
                    1,
                )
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
