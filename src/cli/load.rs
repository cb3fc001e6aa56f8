//! Names on the command line, to engines.

use rhoj::engine::{Builtin, Engine, Method};
use rhoj::syntax::{Diagnostic, Result};

pub fn engine(name: &str) -> Result<Box<dyn Engine>> {
    match Method::ALL.into_iter().find(|method| method.name() == name) {
        Some(method) => Ok(Box::new(Builtin::new(method))),
        None => Err(Diagnostic::new(format!("there is no engine `{name}`")).suggest(
            name,
            Method::ALL.map(Method::name),
            "`rhoj list` shows the engines",
        )),
    }
}
