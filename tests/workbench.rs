//! The library's face for rule files.

use rhoj::workbench::{Bounds, End, Program, Report, Semantics, Step};

#[test]
fn a_calculus_is_run_stepped_derived_proved_and_checked() {
    let text = "calculus twice extends rhoj\nrules (BetaSucc) SUCC n → {n + 2}";
    let twice = Semantics::from_text("twice.calc", text).unwrap();
    let program = twice.parse("succ 1").unwrap();
    assert_eq!(twice.run(&program, 10), Ok(End::Value("3".into())));
    assert_eq!(twice.run(&program, 1), Ok(End::OutOfFuel));
    let rules: Vec<String> =
        twice.steps(&program).unwrap().map(|step| step.unwrap().rule).collect();
    assert_eq!(rules, ["Prop", "Var", "BetaSucc"]);
    twice.prove(&twice.derive().unwrap()).unwrap();

    let machine = Semantics::from_catalog("stackless").unwrap();
    let report = twice.check(&machine, Bounds::default().size(4)).unwrap();
    assert_eq!((report.agrees(), report.counterexample()), (false, Some("succ 0")));
    assert!(report.to_string().contains("--with twice.calc") && twice.prove(&machine).is_err());
}

#[test]
fn a_program_of_another_language_is_refused() {
    let sum = Semantics::from_catalog("control").unwrap().parse("1 + 1").unwrap();
    assert!(Semantics::from_catalog("rhoj").unwrap().run(&sum, 10).is_err());
}

#[test]
fn its_types_cross_threads() {
    fn crosses<T: Send + Sync>() {}
    crosses::<(Semantics, Program, End, Step, Bounds, Report, rhoj::Diagnostic)>();
    let rhoj = Semantics::from_catalog("rhoj").unwrap();
    let program = rhoj.parse("0 0").unwrap();
    let end = std::thread::spawn(move || rhoj.run(&program, 10)).join().unwrap();
    assert!(matches!(end, Ok(End::Stuck(_))));
}
