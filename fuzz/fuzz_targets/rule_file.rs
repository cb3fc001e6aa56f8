//! Any bytes are a rule file or get a diagnostic. A machine that is derived from one loads.
#![no_main]

use libfuzzer_sys::fuzz_target;
use rhoj::engine::Catalog;
use rhoj::rules::{Definition, FileKind, Stage, derive, print_machine, read};
use rhoj::syntax::{Layout, Result, Source};
use std::sync::Arc;

fn load(bytes: &[u8]) -> Result<Arc<Definition>> {
    read(Source::decode("input", bytes)?, &Catalog).map(Arc::new)
}

fn derive_and_load(calculus: &Arc<Definition>, stage: Stage) {
    if derive(calculus, stage).is_ok()
        && let Err(error) = print_machine(calculus, stage, Layout::width(100))
    {
        panic!("the derived machine does not load:\n{}", error.render(false));
    }
}

fuzz_target!(|bytes: &[u8]| match load(bytes) {
    Ok(calculus) if calculus.kind == FileKind::Calculus => {
        derive_and_load(&calculus, Stage::Refocused);
        derive_and_load(&calculus, Stage::Pruned);
    }
    Ok(_) => {}
    Err(error) => drop(error.render(false)),
});
