//! The bytecode of a long run does exactly what the executor does.

mod common;
use common::tuned::{self, compare, machines};
use rayon::prelude::*;
use rhoj::engine::Catalog;
use rhoj::rules::{Machine, read};
use rhoj::syntax::{Scope, Source, Tree};
use std::sync::Arc;

/// The last machine of a file.
fn machine(file: &str) -> Machine {
    machines(&Arc::new(read(Source::new("test", file).unwrap(), &Catalog).unwrap())).pop().unwrap()
}

fn parse(machine: &Machine, text: &str) -> Tree {
    machine.language.read(&Source::new("test", text).unwrap(), Scope::CLOSED).unwrap()
}

/// The value, or how the run ended, and the part of the steps that the bytecode took.
fn result(machine: &Machine, text: &str) -> (String, f64) {
    let (seen, tuned) = compare(machine, &parse(machine, text), 10_000_000);
    let end = seen.end.map_or_else(|why| why, |value| machine.language.show(&value[0]));
    (end, tuned as f64 / seen.steps as f64)
}

/// The value, and how many cells are left if the unreachable ones may be dropped.
fn forgetfully(machine: &Machine, text: &str) -> (String, usize) {
    let mut running = machine.start(&parse(machine, text));
    running.is_forgetful = true;
    let end = tuned::run(&mut running, (u64::MAX / 2, 100_000), |_| {}).end.unwrap();
    (machine.language.show(&end[0]), end[1].parts().count() / 2)
}

#[test]
fn on_the_catalog_and_the_gallery_and_for_nearly_every_step() {
    let names = Catalog::names().into_iter().map(str::to_owned);
    let names: Vec<_> = names.chain(common::files("examples/calculi", "calc")).collect();
    names.par_iter().for_each(|name| {
        let definition = Arc::new(common::definition(name).unwrap());
        let share = tuned::agrees(&definition, 60);
        // These choose, or ask a judgment for each step.
        let is_literal = definition.is_nondeterministic || name == "lazy-big-step";
        assert!(is_literal || share > 0.9, "{name}: {share}");
    });
}

const CELLS: &str = include_str!("../examples/calculi/cells.calc");
const GARBAGE: &str = "letrec f = λn. if n = 0 then 0 else (ref (ref n); f (n - 1)) in f 30000";

#[test]
fn unreachable_cells_go_and_reachable_ones_stay() {
    let cells = machine(CELLS);
    assert_eq!(forgetfully(&cells, GARBAGE), ("0".to_owned(), 1));
    // Each cell of the chain is reached through a closure in the one before it.
    let chain =
        "letrec make = λn. λr. if n = 0 then r else (ref 0; make (n - 1) (ref (λk. k n r))) in
        letrec sum = λr. !r (λn. λs. if n = 0 then 0 else n + sum s) in
        sum (make 30000 (ref (λk. k 0 0)))";
    assert_eq!(forgetfully(&cells, &chain.replace("!r", "(!r)")).0, "450015000");

    let eval = |more: &[&str]| {
        let arguments = ["eval", "--with", "examples/calculi/cells.calc", "-e", GARBAGE];
        common::rhoj(&[&arguments, more].concat()).ok()
    };
    assert_eq!(eval(&["--state"]).matches('↦').count(), 60_000);
}

#[test]
fn a_store_that_a_rule_can_see_whole_keeps_every_cell() {
    let seers = [
        "syntax  v ::= … | saved(σ)\nrules  (See) see[s], σ → saved(σ), σ",
        "syntax  L : {l}\nrules  (See) see[s], σ → 0, σ  where dom(σ) = L",
        "functions\n  same(σ, σ) : n\n  same(σ, σ) = 1\nrules  (See) see[s], σ → same(σ, σ), σ",
        "rules  (See) see[s], σ → 0, σ  where l fresh, σ ≠ σ{l ↦ 0}",
    ];
    for seer in seers {
        let (declared, rest) =
            seer.strip_prefix("syntax").and_then(|it| it.split_once('\n')).unwrap_or(("", seer));
        let syntax = format!("syntax\n{declared}\n  t ::= … | see\n");
        let file = format!("calculus seer extends base\n{syntax}{rest}");
        let definition = read(Source::new("test", &file).unwrap(), &common::Parent(CELLS)).unwrap();
        let seer = machines(&Arc::new(definition)).pop().unwrap();
        assert_eq!(forgetfully(&seer, GARBAGE).1, 60_000, "{rest}");
    }
}

#[test]
fn maps_take_any_integer_as_a_key() {
    let table = machine(
        "calculus table extends rhoj-arith
syntax  σ : n ↦ v
        t ::= … | put t t | get t
        c ::= … | put c c | get c
contexts  C ::= … | C[put c □] | C[put □ v] | C[get □]
state  σ = ∅
equations
  (put t0 t1)[s] = put t0[s] t1[s]
  (get t)[s]     = get t[s]
rules
  (Put)  put n v, σ  →  0, σ{n ↦ v}
  (Get)  get n, σ    →  σ{n}, σ",
    );
    let each = |body: &str| {
        format!("(letrec f = λn. if n < 0 - 3000 then 0 else {body} + f (n - 1) in f 3000)")
    };
    let key = "(n * n * n * n * n)";
    let text = format!(
        "(λu. {}) {}",
        each(&format!("(get {key})")),
        each(&format!("(put {key} (n + 1))"))
    );
    assert_eq!(result(&table, &text).0, "6001");
    assert_eq!(result(&table, "(λu. get 4294967296) (put 0 1)").0, "stuck");
}

#[test]
fn environments_that_are_maps_stay_shared_both_ways() {
    let cek = machine(
        "machine cek
syntax
  n : integer
  x : name
  ρ : x ↦ v
  t ::= n | x | λx. t {binds x in t} | t t | t / t {left 7}
  v ::= n | clo(x, t, ρ)
  K ::= halt | arg(t, ρ, K) | fun(v, K) | over(t, ρ, K) | under(v, K)
sugar  let x = t0 in t1 ≡ (λx. t1) t0
configurations  ⟨t, ρ, K⟩ | ⟨K, v⟩
start  t ↦ ⟨t, ∅, halt⟩
transitions
  (Int)    ⟨n, ρ, K⟩                  ⇒  ⟨K, n⟩
  (Var)    ⟨x, ρ, K⟩                  ⇒  ⟨K, ρ{x}⟩
  (Lam)    ⟨λx. t, ρ, K⟩              ⇒  ⟨K, clo(x, t, ρ)⟩
  (App)    ⟨t0 t1, ρ, K⟩              ⇒  ⟨t0, ρ, arg(t1, ρ, K)⟩
  (Arg)    ⟨arg(t, ρ, K), v⟩          ⇒  ⟨t, ρ, fun(v, K)⟩
  (Beta)   ⟨fun(clo(x, t, ρ), K), v⟩  ⇒  ⟨t, ρ{x ↦ v}, K⟩
  (Div)    ⟨t0 / t1, ρ, K⟩            ⇒  ⟨t0, ρ, over(t1, ρ, K)⟩
  (Over)   ⟨over(t, ρ, K), v⟩         ⇒  ⟨t, ρ, under(v, K)⟩
  (Under)  ⟨under(n0, K), n1⟩         ⇒  ⟨K, {n0 / n1}⟩
  (Zero)   ⟨under(n0, K), n1⟩         ⇒  ⟨K, 7⟩  {otherwise}
  (Halt)   ⟨halt, v⟩                  ⇒  v",
    );
    // As a tree, the last environment has 2⁸⁰ entries.
    let definitions: String = (0..80).map(|at| format!("let g{at} = λy. y in ")).collect();
    let (value, share) = result(&cek, &format!("{definitions} g3 (g70 8 / 0) / g0 2"));
    assert!(value == "3" && share > 0.99, "{value}, {share}");
    let (seen, _) = compare(&cek, &parse(&cek, &format!("{definitions} (λg5. λz. z) 1")), 1_000);
    assert!(seen.end.is_ok());
}

#[test]
fn a_run_comes_back_after_what_it_leaves_to_the_executor() {
    let file = "calculus asking extends rhoj-arith
syntax  t ::= … | ask
judgments
  n0 above n1 {out n1}
  (Above)  1 above 0
rules  (Ask)  ask[s] → n  where 1 above n";
    let asking = machine(file);
    let text =
        "letrec f = λn. if n = 0 then 0 else f (n - 1) in f 5000 + ask + f 5000 + ask + f 500";
    let mut running = asking.start(&parse(&asking, text));
    let seen = tuned::run(&mut running, (u64::MAX / 2, 1_000), |_| {});
    assert_eq!(asking.language.show(&seen.end.unwrap()[0]), "0");
    assert!(running.tuned_steps > seen.steps / 4 * 3, "{} of {}", running.tuned_steps, seen.steps);
}

#[test]
fn a_function_finds_a_context_inside_a_term() {
    let inside = machine(
        "calculus inside
syntax
  n : integer
  t ::= n | t + t {left 6} | ⟨t, …⟩ | sum t | slowly t
  v ::= n | ⟨v, …⟩
contexts
  E ::= □ | E + t | v + E | ⟨v, …, E, t, …⟩ | sum E
  F ::= □ | F + t | v + F | ⟨v, …, F, t, …⟩
start  t ↦ t
rules
  (Add)     n0 + n1           →  {n0 + n1}
  (Sum)     sum ⟨n0, n, …⟩    →  n0 + sum ⟨n, …⟩
  (None)    sum ⟨⟩            →  0
  (Inner)   slowly F[n0 + n1] →  slowly F[{n0 + n1}]
  (Done)    slowly t          →  t  {otherwise}",
    );
    let text = "sum (slowly ⟨1 + 2 + 3, 4, 5 + (6 + 7), sum ⟨8 + 9⟩⟩)";
    assert_eq!(result(&inside, text), ("45".to_owned(), 1.0));
}

#[test]
fn normal_order_renames_as_the_executor_does() {
    let normal = machine(include_str!("../examples/calculi/normal-order.calc"));
    let four = "(λf. λx. f (f (f (f x))))";
    let (value, share) = result(&normal, &format!("(λf. λx. f (f (f (f (f x))))) {four}"));
    assert_eq!((value.matches('(').count() + 1, share), (1024, 1.0), "{value}");
}

#[test]
fn through_collections_wide_integers_and_what_it_leaves_to_the_executor() {
    let file = "calculus odd extends rhoj-arith
syntax  t ::= … | same t t | depth | half t
        c ::= … | same c c | half c
contexts  C ::= … | C[same c □] | C[same □ v] | C[half □]
functions
  size(D) : n
  size(•)     = 0
  size(C · D) = {n + 1}  where size(D) = n
  even(n) : n
  even(n) = {n / 2}  where {n % 2} = 0
equations
  (same t0 t1)[s] = same t0[s] t1[s]
  (half t)[s]     = half t[s]
rules
  (Same)    same v v      →  true
  (Differ)  same v0 v1    →  false  where v0 ≠ ⌜D⌝ {otherwise}
  (Depth)   depth[s], D   →  size(D), D
  (Even)    half n        →  even(n)
  (Odd)     half n        →  {n / 0}  where n > 100 {otherwise}
  (Small)   half n        →  0  {otherwise}
";
    let definition = Arc::new(read(Source::new("odd", file).unwrap(), &Catalog).unwrap());
    let cases = [
        (
            "letrec f = λn. if n = 0 then 0 else n * n * n + f (n - 1) in f 20000",
            "40004000100000000",
        ),
        ("letrec f = λn. if n = 0 then depth else f (n - 1) in f 20000", "20001"),
        ("letrec f = λn. if n < 0 - 5000000000 then n else f (n * 2) in f (0 - 1)", "-8589934592"),
        ("if 4294967296 * 2 = 8589934592 then half 8 + half 7 else 0", "4"),
        ("if same (λx. x) (λx. x) then if same 1 succ then 0 else 1 else 2", "1"),
        ("same J 1", "stuck"),
        ("half 101", "0"),
        ("letrec f = λn. f (n * 3) in f 1", "integer overflow"),
    ];
    for machine in machines(&definition) {
        for (text, expected) in cases {
            assert_eq!(result(&machine, text).0, expected, "{text}");
        }
    }
}
