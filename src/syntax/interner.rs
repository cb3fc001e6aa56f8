//! Numbers for strings, the same in every thread.

use rustc_hash::FxHashMap;
use std::sync::{PoisonError, RwLock};

/// A table of strings that only grows.
pub struct Interner(RwLock<Table>);

struct Table {
    numbers: FxHashMap<&'static str, u32>,
    texts: Vec<&'static str>,
}

impl Interner {
    /// A table that gives `first` the numbers from zero, in order.
    pub fn new(first: &[&'static str]) -> Self {
        let numbers = first.iter().copied().zip(0..).collect();
        Self(RwLock::new(Table { numbers, texts: first.to_vec() }))
    }

    pub fn number(&self, text: &str) -> u32 {
        let known =
            self.0.read().unwrap_or_else(PoisonError::into_inner).numbers.get(text).copied();
        known.unwrap_or_else(|| {
            let table = &mut *self.0.write().unwrap_or_else(PoisonError::into_inner);
            let text: &'static str = Box::leak(text.into());
            *table.numbers.entry(text).or_insert_with(|| {
                table.texts.push(text);
                (table.texts.len() - 1) as u32
            })
        })
    }

    pub fn text(&self, number: u32) -> &'static str {
        let table = self.0.read().unwrap_or_else(PoisonError::into_inner);
        table.texts.get(number as usize).copied().unwrap_or_default()
    }
}
