//! Draws the depth of the dump at each step, using the library.
//!
//! Run it with `cargo run --example dump_depth -- 'TERM'`.

use rhoj::Term;
use rhoj::reduction::{Closure, Decomposition, Dump, contract, decompose, refocus};

fn depth(mut dump: &Dump) -> usize {
    let mut calls = 0;
    while let Dump::Call(call) = dump {
        (calls, dump) = (calls + 1, &call.1);
    }
    calls
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = std::env::args().nth(1);
    let program: Term = text.as_deref().unwrap_or("(λk. k (λu. 7)) ((λu. J (λf. f)) 0)").parse()?;
    let mut next = decompose(Closure::from(program));
    loop {
        match next {
            Decomposition::Value(value) => break println!("{value}"),
            Decomposition::Redex(redex, context, dump) => {
                let step = contract(redex, context, dump)?;
                println!("{:8} │{}", step.rule, "█".repeat(depth(&step.dump)));
                next = refocus(step.contractum, step.context, step.dump);
            }
        }
    }
    Ok(())
}
