//! Any bytes are a program or get a diagnostic. A program prints, and reads back as itself.
#![no_main]

use libfuzzer_sys::fuzz_target;
use rhoj::engine::Catalog;
use rhoj::syntax::{Language, Layout, Scope, Source, print};
use std::sync::LazyLock;

static LANGUAGES: LazyLock<Vec<Language>> = LazyLock::new(|| {
    let names = ["lazy", "control", "rhoj-shift"];
    let catalog = names.map(|name| Catalog::definition(name).unwrap().language().unwrap());
    std::iter::once(Language::rhoj().clone()).chain(catalog).collect()
});

fn read_and_print(language: &Language, source: &Source) {
    let program = match language.read(source, Scope::Open) {
        Ok(program) => program,
        Err(error) => return drop(error.render(false)),
    };
    for layout in [Layout::FLAT, Layout::width(30)] {
        let text = print(&program, &language.notations, layout).text;
        match Source::new("printed", &text).and_then(|text| language.read(&text, Scope::Open)) {
            Ok(again) => assert!(again == program, "{} reads another term:\n{text}", language.name),
            Err(error) => panic!("{} does not read:\n{}", language.name, error.render(false)),
        }
    }
}

fuzz_target!(|bytes: &[u8]| match Source::decode("input", bytes) {
    Ok(source) => LANGUAGES.iter().for_each(|language| read_and_print(language, &source)),
    Err(error) => drop(error.render(false)),
});
