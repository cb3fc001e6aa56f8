//! The typed data of λρ̂J as trees, in the shapes that the rule file `rhoj` gives them.

use crate::Term;
use crate::machine::Configuration;
use crate::reduction::{Closure, ControlContext, Decomposition, Dump, Substitution, Value};
use crate::shared::{Shared, deep};
use crate::syntax::{Associativity, Form, Language, Name, Notation, Notations, Sort, Tree};
use rustc_hash::FxHashMap;

const SUBSTITUTION: Sort = Sort(3);
const DUMP: Sort = Sort(4);

/// The sorts that get names in a trace, each with its first name.
pub fn shared() -> Vec<(Sort, Name)> {
    vec![(SUBSTITUTION, Name::new("s0")), (DUMP, Name::new("D1"))]
}

/// The notations of §6.3.
pub fn notations() -> Notations {
    let plain = ["SUCC", "<t>[<s>]", "⟨<c>⟩", "⌜<D>⌝", "(<x>, <v>)", "∅", "□", "•"];
    let mut notations = Language::rhoj().notations.clone();
    plain.into_iter().for_each(|sketch| notations.insert(Notation::sketch(sketch)));
    notations.insert(Notation::sketch("<v> ∘ <v>").at(5, Associativity::None));
    notations.insert(Notation::sketch("<C> · <D>").at(11, Associativity::Right));
    notations
}

/// Converts each shared node once, so that the trees share what the typed data shares.
#[derive(Default)]
pub struct Converter {
    done: FxHashMap<u64, Tree>,
}

impl Converter {
    /// Lets go of what was converted, if that is much. A long trace calls this between steps.
    pub fn trim(&mut self) {
        if self.done.len() > 1 << 18 {
            self.done.clear();
        }
    }

    fn once<T: Default>(&mut self, node: &Shared<T>, convert: fn(&mut Self, &T) -> Tree) -> Tree {
        if let Some(tree) = self.done.get(&node.identity()) {
            return tree.clone();
        }
        let tree = deep(|| convert(self, node));
        self.done.insert(node.identity(), tree.clone());
        tree
    }

    pub fn decomposition(&mut self, decomposition: &Decomposition) -> Vec<Tree> {
        match decomposition {
            Decomposition::Value(v) => vec![self.value(v)],
            Decomposition::Redex(redex, context, dump) => {
                vec![self.closure(&redex.clone().into()), self.context(context), self.dump(dump)]
            }
        }
    }

    /// The components of a configuration, and their names.
    pub fn configuration(&mut self, of: &Configuration) -> (&'static [&'static str], Vec<Tree>) {
        match of {
            Configuration::Eval(t, s, c, d) => (
                &["t", "s", "C", "D"],
                vec![self.term(t), self.substitution(s), self.context(c), self.dump(d)],
            ),
            Configuration::Continue(c, v, d) => {
                (&["C", "v", "D"], vec![self.context(c), self.value(v), self.dump(d)])
            }
            Configuration::Return(d, v) => (&["D", "v"], vec![self.dump(d), self.value(v)]),
            Configuration::Apply(v0, v1, c, d) => (
                &["v0", "v1", "C", "D"],
                vec![self.value(v0), self.value(v1), self.context(c), self.dump(d)],
            ),
            Configuration::Final(v) => (&["v"], vec![self.value(v)]),
        }
    }

    fn term(&mut self, term: &Term) -> Tree {
        term.to_tree_with(|part| self.once(part, Self::term))
    }

    pub fn closure(&mut self, closure: &Closure) -> Tree {
        match closure {
            Closure::Integer(n) => Tree::integer(*n),
            Closure::Succ => Tree::constant(Form::SUCC),
            Closure::Term(t, s) => Tree::node(Form::INDEX, [self.term(t), self.substitution(s)]),
            Closure::Application(parts) => self.once(parts, |this, (c0, c1)| {
                Tree::node(Form::APPLY, [this.closure(c0), this.closure(c1)])
            }),
            Closure::StateAppender(dump) => Tree::node(Form::CORNERS, [self.dump(dump)]),
            Closure::ProgramClosure(dump, v) => {
                let appender = Tree::node(Form::CORNERS, [self.dump(dump)]);
                Tree::node(Form::COMPOSE, [appender, self.once(v, Self::value)])
            }
            Closure::Delimited(c) => Tree::node(Form::ANGLES, [self.once(c, Self::closure)]),
        }
    }

    pub fn value(&mut self, value: &Value) -> Tree {
        self.closure(&value.clone().into())
    }

    /// Converts the substitutions inside this one first, so that a long chain needs no stack.
    pub fn substitution(&mut self, substitution: &Substitution) -> Tree {
        let (mut current, mut waiting) = (substitution, Vec::new());
        loop {
            if let Some(inner) = self.unconverted_part(current) {
                waiting.push(std::mem::replace(&mut current, inner));
                continue;
            }
            let tree = self.binding(current);
            let Some(outer) = waiting.pop() else { return tree };
            current = outer;
        }
    }

    /// The substitution of the first value, or the rest, if it has no tree yet.
    fn unconverted_part<'a>(&self, of: &'a Substitution) -> Option<&'a Substitution> {
        let is_new = |part: &&Substitution| match part {
            Substitution::Binding(binding) => !self.done.contains_key(&binding.identity()),
            Substitution::Empty => false,
        };
        let Substitution::Binding(binding) = Some(of).filter(is_new)? else { return None };
        let (_, value, rest) = &**binding;
        let captured = if let Value::Function(_, _, s) = value { Some(s) } else { None };
        captured.into_iter().chain([rest]).find(is_new)
    }

    fn binding(&mut self, substitution: &Substitution) -> Tree {
        let Substitution::Binding(binding) = substitution else {
            return Tree::constant(Form::EMPTY);
        };
        self.once(binding, |this, (x, v, rest)| {
            let pair = Tree::node(Form::PAIR, [Tree::name(*x), this.value(v)]);
            Tree::node(Form::CONS, [pair, this.substitution(rest)]).sorted(SUBSTITUTION.into())
        })
    }

    pub fn context(&mut self, context: &ControlContext) -> Tree {
        fn extend(outer: Tree, frame: [Tree; 2]) -> Tree {
            Tree::node(Form::INDEX, [outer, Tree::node(Form::APPLY, frame)])
        }
        match context {
            ControlContext::Hole => Tree::HOLE,
            ControlContext::Operand(frame) => self.once(frame, |this, (outer, c)| {
                extend(this.context(outer), [this.closure(c), Tree::HOLE])
            }),
            ControlContext::Operator(frame) => self.once(frame, |this, (outer, v)| {
                extend(this.context(outer), [Tree::HOLE, this.value(v)])
            }),
        }
    }

    pub fn dump(&mut self, dump: &Dump) -> Tree {
        let Dump::Call(call) = dump else { return Tree::constant(Form::BULLET) };
        self.once(call, |this, (context, rest)| {
            Tree::node(Form::CONS, [this.context(context), this.dump(rest)]).sorted(DUMP.into())
        })
    }
}
