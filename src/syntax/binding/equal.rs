//! Equality up to the names of binders.

use super::Binding;
use crate::shared::deep;
use crate::syntax::{Form, Origin, Tree, View};
use rustc_hash::FxHashSet;

impl Binding<'_> {
    /// Whether two trees differ at most in the names of their binders. Shared parts are compared once.
    #[inline]
    pub fn equal(self, left: &Tree, right: &Tree) -> bool {
        left == right
            || (!left.is_leaf()
                && Comparison { binding: self, equal: FxHashSet::default() }.trees(left, right, 0))
    }
}

struct Comparison<'a> {
    binding: Binding<'a>,
    equal: FxHashSet<[(Form, u64); 2]>,
}

impl Comparison<'_> {
    /// `renamed` counts the binders around the trees that were given a common name.
    fn trees(&mut self, left: &Tree, right: &Tree, renamed: u32) -> bool {
        if left.is_leaf() || right.is_leaf() || left.form() != right.form() {
            return left == right;
        }
        let keys = [left.key(), right.key()];
        if keys[0] == keys[1] || self.equal.contains(&keys) {
            return true;
        }
        let are_equal = deep(|| match (left.view(), right.view()) {
            (View::Map(one), View::Map(other)) => {
                one.size() == other.size()
                    && left.parts().zip(right.parts()).all(|(a, b)| self.trees(a, b, renamed))
            }
            _ => self.nodes(left, right, renamed),
        });
        self.equal.extend(are_equal.then_some(keys));
        are_equal
    }

    fn nodes(&mut self, left: &Tree, right: &Tree, renamed: u32) -> bool {
        let binding = self.binding;
        let parts = |node| binding.notations.scoped(left.form(), Tree::children(node));
        parts(left).zip(parts(right)).all(|(one, other)| {
            if one.binders().eq(other.binders()) {
                return self.trees(one.part, other.part, renamed);
            }
            if one
                .binders()
                .zip(other.binders())
                .any(|(a, b)| a.names().count() != b.names().count())
            {
                return false;
            }
            let common = || {
                let names = (renamed..).zip(one.names());
                names.map(|(index, name)| {
                    Tree::name(name.made(Origin::Apart, crate::Name::INDICES - 1 - index))
                })
            };
            let [a, b] = [&one, &other]
                .map(|side| binding.substitute(side.part, side.names().zip(common())));
            self.trees(&a, &b, renamed + one.names().count() as u32)
        })
    }
}
