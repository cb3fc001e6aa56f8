//! A rule file as the figure of a paper.

mod grammar;

use super::{Wrapping, math, name, row, words};
use crate::rules::{Condition, Definition, FileKind, Relation, Rule};
use crate::syntax::{Diagnostic, Form, Name, Part, Pattern, Place, Result, Variable};

/// How much of an extension is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Whole,
    Changes,
}

/// The parts of a figure, as `only` names them.
const SECTIONS: [&str; 8] =
    ["syntax", "sugar", "functions", "equations", "rules", "transitions", "judgments", "start"];

/// The file with the notations of mathematics for what it computes: `⌈n + 1⌉` and `σ(l)`.
fn typeset(definition: &Definition) -> Definition {
    let mut definition = definition.clone();
    for (form, brackets) in [(Form::ARITHMETIC, ["⌈", "⌉"]), (Form::LOOK_UP, ["(", ")"])] {
        let Some(mut notation) = definition.notations.get(form).cloned() else { continue };
        let texts = notation.items.iter_mut().filter_map(|item| {
            if let Part::Token(_, text) = &mut item.part { Some(text) } else { None }
        });
        texts.zip(brackets).for_each(|(text, bracket)| *text = bracket.to_owned());
        definition.notations.insert(notation);
    }
    definition
}

/// If `only` names any sections or rules, the figure has just those.
pub fn figure(
    definition: &Definition,
    extent: Extent,
    only: &[String],
    wrapping: Wrapping,
) -> Result<String> {
    let definition = &typeset(definition);
    let names = || {
        SECTIONS.into_iter().chain(
            definition.clauses().map(|rule| rule.name.as_str()).filter(|name| !name.is_empty()),
        )
    };
    if let Some(name) = only.iter().find(|name| names().all(|known| known != *name)) {
        let error = Diagnostic::new(format!("{} has no section or rule `{name}`", definition.name));
        return Err(error.suggest(
            name,
            names(),
            &format!("name a rule, or any of {}", SECTIONS.join(", ")),
        ));
    }
    let base = definition.base.as_deref().filter(|_| extent == Extent::Changes);
    if extent == Extent::Changes && base.is_none() {
        let error = format!("{} extends no other file, so it has no changes", definition.name);
        return Err(Diagnostic::new(error).hint("leave out --changes"));
    }
    let figure = Figure { definition, base, only };
    let kind = definition.kind;
    let mut notes = [std::slice::from_ref(&definition.about), &definition.cite].concat();
    notes.extend(
        definition.route.iter().map(|it| format!("From {} to {}", it.from.name, it.to.name)),
    );
    notes.extend(base.map(|base| format!("What it changes in {}", base.name)));
    let sections = [
        ("Syntax", figure.section("syntax", Figure::syntax)),
        ("Abbreviations", figure.section("sugar", Figure::sugar)),
        (
            if kind == FileKind::Translation { "" } else { "Functions" },
            figure.section("functions", Figure::functions),
        ),
        ("Equations", figure.rules(&definition.equations, &["equations"], "=")),
        (
            if kind == FileKind::Machine { "Transitions" } else { "Contraction rules" },
            figure.rules(&definition.rules, &["rules", "transitions"], kind.arrow()),
        ),
    ];
    let mut text = wrapping.opening(&definition.name, &notes);
    for (title, rows) in sections.iter().filter(|(_, rows)| !rows.is_empty()) {
        let rows = rows.trim_start_matches(GAP);
        text += &match *title {
            "" => "\n\\addvspace\\bigskipamount\n".to_owned(),
            title => format!("\n\\rhojtitle{{{title}}}\n"),
        };
        text += &format!("\\rhojtable{{\n{rows}}}\n");
    }
    let inferences = definition
        .inferences()
        .filter(|(_, rule)| figure.is_shown(&rule.place) && figure.has(&["judgments", &rule.name]));
    let inferences: String = inferences
        .map(|(own, rule)| {
            super::inference::rule(
                definition,
                rule,
                &definition.show_judgment(own, &rule.left, &rule.right),
            )
        })
        .collect();
    if !inferences.is_empty() {
        text += &format!(
            "\n\\rhojtitle{{Inference rules}}\n{{\\lineskip=2ex \\lineskiplimit=2ex \\noindent\n{inferences}\\par}}\n"
        );
    }
    let legend = text
        .contains("\\lceil")
        .then(|| "$\\lceil e\\rceil$ is the integer that $e$ computes".to_owned());
    for sentence in
        figure.starts().chain(figure.removed()).filter(|_| figure.has(&["start"])).chain(legend)
    {
        text += &format!("\n\\medskip\\noindent {sentence}.\\par\n");
    }
    Ok(text + wrapping.closing())
}

const GAP: &str = "\\rhojgap\n";

/// A remark at the end of a row, which is where a line breaks first.
fn aside(text: &str) -> String {
    format!("\n\\allowbreak\\quad{text}")
}

struct Figure<'a> {
    definition: &'a Definition,
    /// What this has already is left out.
    base: Option<&'a Definition>,
    only: &'a [String],
}

impl Figure<'_> {
    /// Whether it shows what has one of these names.
    fn has(&self, names: &[&str]) -> bool {
        self.only.is_empty() || self.only.iter().any(|name| names.contains(&name.as_str()))
    }

    fn section(&self, name: &str, rows: fn(&Self) -> String) -> String {
        if self.has(&[name]) { rows(self) } else { String::new() }
    }

    fn formula(&self, text: &str) -> String {
        math::formula(text, &self.definition.notations)
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        self.formula(&self.definition.show(pattern))
    }

    /// One pattern, or a tuple of them.
    fn side(&self, patterns: &[Pattern]) -> String {
        let text = self.definition.show_all(patterns);
        self.formula(&if patterns.len() > 1 { format!("⟨{text}⟩") } else { text })
    }

    fn is_shown(&self, place: &Place) -> bool {
        self.base.is_none() || place.is_beside(&self.definition.place)
    }

    fn sugar(&self) -> String {
        let Definition { sugar, route, .. } = self.definition;
        let inherited = self.base.map_or(&[][..], |base| &base.sugar);
        (sugar.iter().filter(|_| route.is_none()))
            .filter(|new| {
                !inherited.iter().any(|old| old.short == new.short && old.long == new.long)
            })
            .map(|new| {
                row("", &self.pattern(&new.short), &format!("\\equiv {}", self.pattern(&new.long)))
            })
            .collect()
    }

    fn functions(&self) -> String {
        let mut rows = String::new();
        for function in &self.definition.functions {
            let call = |arguments: &[Pattern]| Pattern::Node(function.form, arguments.to_vec());
            let cases: Vec<&Rule> =
                function.cases.iter().filter(|it| self.is_shown(&it.place)).collect();
            if cases.is_empty() {
                continue;
            }
            rows += GAP;
            let types = crate::rules::Types::new(&self.definition.grammar);
            for (at, case) in cases.iter().enumerate() {
                let is_fallback =
                    cases[..at].iter().any(|earlier| !types.are_exclusive(earlier, case));
                rows += &self.rule(
                    &Rule { left: vec![call(&case.left)], is_fallback, ..(*case).clone() },
                    "=",
                );
            }
            if cases.len() < function.cases.len() {
                let rest = format!("= {}", words("as before, in all other cases"));
                rows += &row("", &self.pattern(&call(&function.parameters)), &rest);
            }
        }
        rows
    }

    /// A blank line in the file is a gap in the figure.
    fn rules(&self, rules: &[Rule], section: &[&str], arrow: &str) -> String {
        let write = |rule: &Rule| {
            let before = rule.place.source.text().get(..rule.place.span.start as usize);
            let is_apart = before.is_some_and(|text| text.trim_end_matches(' ').ends_with("\n\n"));
            let is_contraction = arrow == FileKind::Calculus.arrow();
            let rule = if is_contraction { &self.in_full(rule) } else { rule };
            format!("{}{}", if is_apart { GAP } else { "" }, self.rule(rule, arrow))
        };
        rules
            .iter()
            .filter(|rule| {
                self.is_shown(&rule.place) && (self.has(section) || self.has(&[&rule.name]))
            })
            .map(write)
            .collect()
    }

    /// A rule with every context. Those that it does not mention get letters that it does not use.
    fn in_full(&self, rule: &Rule) -> Rule {
        let is_used = |name| rule.patterns().flat_map(Pattern::variables).any(|it| it.name == name);
        self.definition.in_full(rule).map(|pattern| match pattern.as_variable() {
            Some(Variable { sort, .. }) if *pattern == self.definition.unmentioned(sort) => {
                let mut name = self.definition.grammar.name(sort);
                while is_used(name) {
                    name = Name::new(&format!("{name}′"));
                }
                Pattern::Variable(Variable { name, sort })
            }
            _ => pattern.clone(),
        })
    }

    fn rule(&self, rule: &Rule, arrow: &str) -> String {
        let label =
            if rule.name.is_empty() { String::new() } else { format!("({})", name(&rule.name)) };
        let arrow = super::characters::operator(arrow.chars().next().unwrap_or_default());
        let rest = format!("{} {}", arrow.unwrap_or_default(), self.side(&rule.right));
        row(&label, &self.side(&rule.left), &(rest + &self.conditions(rule)))
    }

    fn conditions(&self, rule: &Rule) -> String {
        let condition = |condition: &Condition| match condition.relation {
            Relation::Fresh => self.pattern(&condition.left) + &words(" is fresh"),
            _ => self.formula(&self.definition.show_condition(condition)),
        };
        let all: Vec<String> = rule.conditions.iter().map(condition).collect();
        let mut text = String::new();
        if !all.is_empty() {
            text += &aside(&(words("if ") + &all.join(",\n\\ ")));
        }
        if rule.is_fallback {
            text += &aside(&words("(otherwise)"));
        }
        text
    }

    /// Sentences about how a program starts.
    fn starts(&self) -> impl Iterator<Item = String> {
        let Definition { kind, starts, predefined, state, .. } = self.definition;
        let has_new_registers = self.base.is_some_and(|base| {
            base.state != *state || !base.registers().eq(self.definition.registers())
        });
        let starts = starts.iter().filter(move |it| has_new_registers || self.is_shown(&it.place));
        let starts = starts.map(move |start| {
            let (verb, right) = match kind {
                FileKind::Calculus => {
                    let in_full = self.definition.start_in_full();
                    ("starts as", in_full.map_or_else(|_| start.right.clone(), |rule| rule.right))
                }
                FileKind::Machine => ("starts in the configuration", start.right.clone()),
                FileKind::Translation => ("is translated as", start.right.clone()),
            };
            let lead =
                if start.name.is_empty() { "A program" } else { "In a dynamic context, a term" };
            let (program, right) = (self.side(&start.left), self.side(&right));
            format!("{lead} ${program}$ {verb} ${right}{}$", self.conditions(start))
        });
        let defined = predefined.iter().filter_map(|(name, rule)| {
            let body = &rule.as_ref().filter(|rule| self.is_shown(&rule.place))?.right;
            Some(format!(
                "In the result, ${}$ is ${}$",
                self.formula(&name.to_string()),
                self.side(body)
            ))
        });
        starts.chain(defined)
    }

    /// A sentence about the rules that an extension drops.
    fn removed(&self) -> Option<String> {
        let names = |file: &Definition| -> Vec<String> {
            file.equations.iter().chain(&file.rules).map(|rule| rule.name.clone()).collect()
        };
        let kept = names(self.definition);
        let gone =
            names(self.base?).into_iter().filter(|old| !old.is_empty() && !kept.contains(old));
        let gone: Vec<String> = gone.map(|old| format!("({})", name(&old))).collect();
        (!gone.is_empty()).then(|| format!("Removed: {}", gone.join(",\n")))
    }
}
