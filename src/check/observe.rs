//! What can be seen of a run from outside its engine.
//!
//! Data is any result without a function or a context in it, however it was built. The grammar
//! says which productions hold code, and a probe says which constants can be applied.

use crate::engine::{About, Engine, Outcome, Snapshot, evaluate};
use crate::reduction::{Decomposition, Value};
use crate::rules::{Definition, Types, Unloader};
use crate::shared::deep;
use crate::syntax::{Form, Kind, Name, Pattern, Sort, Sorts, Tree, View};
use rustc_hash::FxHashMap;

/// The steps that a probe of a predefined name may take.
const PROBE: u64 = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Observation {
    /// An integer, or other data such as a pair, with the name `function` for each function in it.
    /// Locations are numbered as they are met.
    Data(Tree),
    Function,
    Stuck,
}

impl Observation {
    /// Whether `text`, which has no spaces, is how an `# expect:` line writes this.
    pub fn is_written(&self, text: &str, about: &About) -> bool {
        let tree = self.to_tree();
        let shown =
            || crate::syntax::print(&tree, &about.notations, crate::syntax::Layout::FLAT).text;
        // Shared data can be exponentially large, but each of its nodes takes a character.
        tree.subtrees().nth(2 * text.len()).is_none() && shown().replace(' ', "") == text
    }

    /// A tree that prints as an `# expect:` line writes it.
    pub fn to_tree(&self) -> Tree {
        match self {
            Self::Data(tree) => tree.clone(),
            Self::Function => Tree::name(Name::new("function")),
            Self::Stuck => Tree::name(Name::new("stuck")),
        }
    }
}

pub struct Observer<'a> {
    about: &'a About,
    /// The engine that it is compared with.
    other: Option<&'a About>,
    values: Option<Sort>,
    /// The sorts of terms that wait to be reduced, and those of environments, contexts and the like.
    terms: Sorts,
    machinery: Sorts,
    /// The leaves that can be applied, by their keys.
    functions: Vec<(Form, u64)>,
    word: Name,
    pub(super) unloader: Option<Unloader>,
}

/// One look at one result.
#[derive(Default)]
struct Look {
    done: FxHashMap<(Form, u64), Tree>,
    /// The locations and made-up names that were met, in that order.
    met: Vec<(Form, u64)>,
    numbers: FxHashMap<(Form, u64), usize>,
}

impl<'a> Observer<'a> {
    pub fn new(engine: &'a dyn Engine, other: Option<&'a About>) -> Self {
        let (terms, machinery) =
            engine.definition().map(|file| code_sorts(file)).unwrap_or_default();
        Self {
            about: engine.about(),
            other,
            values: engine.definition().and_then(|file| file.values),
            terms,
            machinery,
            functions: primitives(engine),
            word: Name::new("function"),
            unloader: engine
                .rule_file()
                .filter(|_| engine.about().is_interpreted)
                .as_ref()
                .and_then(Unloader::new),
        }
    }

    /// Nothing is observed of a run that did not finish.
    pub fn of(&self, outcome: &Outcome) -> Option<Observation> {
        self.with_state(outcome, &[]).map(|(observation, _)| observation)
    }

    /// Also the parts of the final state at these positions. Of a map from locations, only the
    /// cells that can be reached count.
    pub fn with_state(
        &self,
        outcome: &Outcome,
        state: &[usize],
    ) -> Option<(Observation, Vec<Tree>)> {
        let (value, rest) = match outcome {
            Outcome::Value(Snapshot::Trees(trees)) => trees.split_first()?,
            Outcome::Value(Snapshot::Typed(Decomposition::Value(Value::Integer(n)))) => {
                return Some((Observation::Data(Tree::integer(*n)), Vec::new()));
            }
            Outcome::Value(Snapshot::Typed(_)) => return Some((Observation::Function, Vec::new())),
            Outcome::Stuck(_) => return Some((Observation::Stuck, Vec::new())),
            _ => return None,
        };
        let (look, state) = (&mut Look::default(), state.iter().filter_map(|at| rest.get(*at)));
        let unloaded = self
            .unloader
            .as_ref()
            .and_then(|it| it.apply(&[std::slice::from_ref(value), rest].concat()));
        let value = self.see(unloaded.as_ref().unwrap_or(value), look);
        let mut seen: Vec<Tree> = state.clone().map(|part| self.see(part, look)).collect();
        let mut next = 0;
        while let Some(key) = look.met.get(next).copied() {
            let cells = state.clone().map(|part| match part.view() {
                View::Map(map) => {
                    map.get(&key).map_or(Tree::HOLE, |(_, image)| self.see(image, look))
                }
                _ => Tree::HOLE,
            });
            seen.extend(cells);
            next += 1;
        }
        let is_function = value.as_name() == Some(self.word);
        Some((if is_function { Observation::Function } else { Observation::Data(value) }, seen))
    }

    /// Whether a result of this shape can be anything but a function.
    pub(super) fn may_be_data(&self, result: &Pattern) -> bool {
        let grammar = &self.about.language.grammar;
        grammar.unfold(result).iter().any(|option| match option.sort() {
            Some(sort) => !matches!(grammar.kind(sort), Kind::Name(_)),
            None => {
                let is_constant =
                    |part: &Pattern| part.form().is_some() && part.children().is_empty();
                let is_neutral =
                    option.form() == Some(Form::APPLY) && !option.subpatterns().any(is_constant);
                !is_neutral && !self.holds_code(option)
            }
        })
    }

    fn see(&self, tree: &Tree, look: &mut Look) -> Tree {
        match tree.view() {
            View::Integer(_) => tree.clone(),
            _ if tree.is_made_up() => {
                let number = *look.numbers.entry(tree.key()).or_insert_with(|| {
                    look.met.push(tree.key());
                    look.met.len()
                });
                Tree::location(number as u64)
            }
            _ if tree.is_leaf() && self.is_opaque(tree) => Tree::name(self.word),
            View::Name(name) => Tree::name(name.spelling()),
            _ if tree.is_leaf() => tree.clone(),
            _ => look.done.get(&tree.key()).cloned().unwrap_or_else(|| {
                let seen = deep(|| self.see_inside(tree, look));
                look.done.insert(tree.key(), seen.clone());
                seen
            }),
        }
    }

    fn see_inside(&self, tree: &Tree, look: &mut Look) -> Tree {
        if let View::Map(map) = tree.view() {
            let written = map.values().filter(|(key, _)| !key.is_made_up());
            let entries = written.map(|(key, image)| (self.see(key, look), self.see(image, look)));
            let map: crate::syntax::Map = entries.map(|entry| (entry.0.key(), entry)).collect();
            return if map.is_empty() { Tree::constant(Form::EMPTY) } else { Tree::map(map) };
        }
        let productions = self.about.language.grammar.tests(tree.form()).1.iter();
        let mut productions = productions.map(|(production, _)| production);
        match productions.find(|production| production.admits(tree) && !self.holds_code(production))
        {
            Some(production) => self.see_as(tree, production, look),
            None => Tree::name(self.word),
        }
    }

    fn see_as(&self, tree: &Tree, production: &Pattern, look: &mut Look) -> Tree {
        let is_value = || self.values.is_none_or(|values| tree.sorts().contains(values));
        match production.sort() {
            Some(sort) if self.terms.contains(sort) && !is_value() => Tree::name(self.word),
            None if !tree.is_leaf() => {
                let parts = tree.children().iter().zip(production.children());
                Tree::node(tree.form(), parts.map(|(part, slot)| self.see_as(part, slot, look)))
            }
            _ => self.see(tree, look),
        }
    }

    fn is_writable(&self, form: Form) -> bool {
        self.about.language.notations.get(form).is_some()
    }

    /// A constructor that only runs make means nothing to an engine that lacks it.
    fn is_private(&self, form: Form) -> bool {
        self.about.notations.get(form).is_some()
            && !self.is_writable(form)
            && self.other.is_some_and(|other| other.notations.get(form).is_none())
    }

    fn is_opaque(&self, leaf: &Tree) -> bool {
        self.functions.contains(&leaf.key()) || self.is_private(leaf.form())
    }

    /// Whether the instances of a production are functions. A constructor that programs write may
    /// hold terms, as a lazy pair does.
    fn holds_code(&self, production: &Pattern) -> bool {
        let grammar = &self.about.language.grammar;
        let is_written = production.form().is_some_and(|form| self.is_writable(form));
        self.about.notations.binders_in(production).next().is_some()
            || production.subpatterns().any(|part| match (part.sort(), part.form()) {
                (Some(sort), _) if grammar.is_name(part) => {
                    !is_written && self.machinery.contains(sort)
                }
                (Some(sort), _) => {
                    self.machinery.contains(sort) || (!is_written && self.terms.contains(sort))
                }
                (_, Some(form)) if !part.children().is_empty() => self.is_private(form),
                _ => self.is_opaque(&part.to_tree()),
            })
    }
}

/// The sorts that hold code and are no sort of values: those that meet programs or closures, and
/// the others.
fn code_sorts(file: &Definition) -> (Sorts, Sorts) {
    let (grammar, types) = (&file.grammar, Types::new(&file.grammar));
    let productions = || grammar.sorts().flat_map(|sort| grammar.productions(sort));
    let binders = productions().flat_map(|production| file.notations.binders_in(production));
    let bound: Vec<_> = binders.filter_map(|binder| grammar.binder_space(binder)).collect();
    let programs: Sorts = file.program_sort().into_iter().chain(file.closures).collect();
    let mut code = Sorts::NONE;
    loop {
        let holds_code = |sort: &Sort| match grammar.kind(*sort) {
            Kind::Name(space) => bound.contains(space),
            _ if file.values.is_some_and(|values| types.includes(values, *sort)) => false,
            Kind::Map(keys, images) => code.contains(*keys) || code.contains(*images),
            _ => {
                let mut parts = grammar.productions(*sort).iter().flat_map(Pattern::subpatterns);
                programs.contains(*sort)
                    || parts.any(|part| {
                        part.form() == Some(Form::HOLE)
                            || part.sort().is_some_and(|sort| code.contains(sort))
                    })
            }
        };
        let more: Sorts = grammar.sorts().filter(holds_code).collect();
        if more == code {
            break;
        }
        code = more;
    }
    let is_term = |sort: &Sort| {
        let own = grammar.variable(*sort);
        let mut others = grammar.sorts().filter(|other| programs.contains(*other));
        !grammar.is_name(&own) && others.any(|other| types.meets(&own, &grammar.variable(other)))
    };
    let code = || grammar.sorts().filter(|sort| code.contains(*sort));
    (code().filter(is_term).collect(), code().filter(|sort| !is_term(sort)).collect())
}

/// The values of predefined names that can be applied, and the constants that only runs make and
/// that a rule applies.
fn primitives(engine: &dyn Engine) -> Vec<(Form, u64)> {
    let language = &engine.about().language;
    let value = |program: &Tree| match language
        .accepts(program)
        .then(|| evaluate(engine, program, PROBE).outcome)
    {
        Some(Outcome::Value(Snapshot::Trees(trees))) => trees.into_iter().next(),
        _ => None,
    };
    let lefts =
        engine.definition().into_iter().flat_map(|file| &file.rules).map(|rule| &rule.left[0]);
    // A language without `t t` has no call to probe with. With another form of call, such as
    // `t(t, …)`, a rule has the function first.
    let is_operator = |name: &Tree| {
        let form = value(name).map(|value| value.form());
        let form = form.filter(|form| ![Form::INTEGER, Form::NAME].contains(form));
        let starts =
            |left: &Pattern| matches!(left.children(), [head, _, ..] if head.form() == form);
        form.is_some()
            && language.notations.get(Form::APPLY).is_none()
            && lefts.clone().flat_map(Pattern::subpatterns).any(starts)
    };
    let predefined = language.predefined.iter().map(|name| Tree::name(*name)).filter(|name| {
        let arguments = [Tree::integer(0), name.clone()].into_iter();
        let mut calls = arguments.map(|argument| Tree::node(Form::APPLY, [name.clone(), argument]));
        calls.any(|call| value(&call).is_some()) || is_operator(name)
    });
    let calls = lefts
        .clone()
        .flat_map(Pattern::subpatterns)
        .filter(|part| part.form() == Some(Form::APPLY));
    let heads = calls.map(|call| &call.children()[0]).filter(|head| {
        matches!(head, Pattern::Node(form, none) if none.is_empty() && *form != Form::HOLE && language.notations.get(*form).is_none())
    });
    let leaves = predefined.filter_map(|name| value(&name)).chain(heads.map(Pattern::to_tree));
    leaves.filter(Tree::is_leaf).map(|leaf| leaf.key()).collect()
}
