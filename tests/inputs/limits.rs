//! Absurd input is refused with one short error, and no error report is long.

use std::thread;

use crate::common::Scratch;
use crate::programs::{ECHO, function_chain, list, module, module_chain, nest, procedure_chain, refusal};

const MILLION: usize = 1_000_000;
const LONGEST_LINE: usize = 400;

#[track_caller]
fn assert_is_one_short_error(message: &str) {
    assert_eq!(message.matches("error[").count(), 1, "{message}");
    assert!(message.len() < 1_000, "{message}");
}

/// Requires every command, and the library on an ordinary thread, to refuse `program`. Gives the first line said.
fn limit_reached(program: String) -> String {
    let scratch = Scratch::with("m.strl", &program);
    let message = scratch.tickwire("check m.strl").fails_with("limit");
    assert_is_one_short_error(&message);
    for command in ["build", "sim --random 1", "rewrite", "report", "explain"] {
        assert_eq!(scratch.tickwire(&format!("{command} m.strl")).fails_with("limit"), message);
    }
    let compile = move || tickwire::Compiler::new().source("m.strl", program).compile().unwrap_err()[0].code;
    assert_eq!(thread::spawn(compile).join().unwrap(), "limit");
    message.lines().next().unwrap().to_owned()
}

macro_rules! absurd {
    ($($name:ident: $cause:literal, $program:expr;)*) => {$(
        #[test]
        fn $name() {
            let message = limit_reached($program);
            assert!(message.contains($cause), "{message}");
        }
    )*};
}

absurd! {
    a_million_brackets: "nested", module(&nest("[", "emit O", "]", MILLION));
    a_million_brackets_never_closed: "nested", module(&"[".repeat(MILLION));
    a_million_parentheses: "nested", module(&format!("emit V{}", nest("(", "1", ")", MILLION)));
    a_million_brackets_in_a_test: "nested", module(&format!("await {}", nest("[", "A", "]", MILLION)));
    a_million_negations: "nested", module(&format!("await {}A", "not ".repeat(MILLION)));
    a_million_loops: "nested", module(&nest("loop ", "pause", " end", MILLION));
    modules_that_each_run_the_last_twice: "expands", module_chain(44, "emit O", "@; @");
    functions_that_each_call_the_last_twice: "expands", function_chain(44, "@(x) + @(x + 1)") + &module("emit V(F44(?N))");
    a_constant_from_such_functions: "expands",
        function_chain(44, "@(@(x))") + &module("constant C = F44(1) : integer; emit V(C)");
    procedures_that_each_call_the_last_twice: "expands",
        procedure_chain(44, "@; @") + &module("var x := 0 : integer in call P44(x)() end");
    many_instances_with_many_signals: "instances",
        module_chain(20, "emit O", "@; @").replace("input A", &format!("input {}", list(100, ", ", |it| format!("I{it}"))));
    a_literal_of_a_million_digits: "longer than", module(&format!("emit V({})", "9".repeat(MILLION)));
    a_literal_of_thirty_digits: "64 bits", module(&format!("emit V({})", "9".repeat(30)));
    a_name_of_a_million_letters: "longer than", module(&format!("emit {}", "a".repeat(MILLION)));
}

#[test]
#[ignore = "slow: run `make test`"]
fn more_statements_than_the_limit_in_one_module() {
    assert_is_one_short_error(&refusal("limit", module(&"nothing;".repeat(7 * MILLION))));
}

#[test]
#[ignore = "slow: run `make test`"]
fn loops_whose_copies_grow_with_the_square_of_their_depth() {
    let level = "loop signal S in trap T in [pause; emit S; exit T || present S then emit O end; ";
    assert_is_one_short_error(&refusal("limit", module(&nest(level, "pause", "] end end end", 2_000))));
}

#[test]
fn files_that_never_end() {
    let scratch = Scratch::with("m.strl", ECHO);
    assert_is_one_short_error(&scratch.tickwire("check /dev/zero").fails_with("limit"));
    assert_is_one_short_error(&scratch.tickwire("sim m.strl --scenario /dev/zero").fails_with("limit"));
}

#[test]
fn a_scenario_with_a_million_digits_or_letters() {
    let scratch = Scratch::with("m.strl", module("emit O"));
    for scenario in [format!("N({});", "9".repeat(MILLION)), "x".repeat(MILLION) + ";"] {
        scratch.write("s.esi", scenario);
        assert_is_one_short_error(&scratch.tickwire("sim m.strl --scenario s.esi").fails_with("scenario"));
    }
}

#[test]
fn errors_are_capped_in_number_and_in_line_length() {
    let undeclared = module(&list(50_000, ";", |index| format!("emit Unknown{index}")));
    for (code, program) in [("undeclared", undeclared), ("syntax", module(&"$ ".repeat(50_000)))] {
        let message = refusal(code, program);
        assert_eq!(message.matches("error[").count(), 20);
        assert!(message.contains("stopped after 20 errors"));
        assert!(message.lines().all(|line| line.len() < LONGEST_LINE), "{message}");
    }
}

#[test]
fn an_error_with_places_far_apart_on_one_line_stays_short() {
    let filler = "nothing; ".repeat(50_000);
    let message =
        refusal("shared-variable", module(&format!("var x := 0 : integer in x := 1; {filler} || x := 2 end")));
    insta::assert_snapshot!(message);
}

#[test]
fn warnings_are_capped_too() {
    let scratch = Scratch::with("m.strl", ECHO);
    scratch.write("s.esi", "!trace;\n".repeat(1_000));
    let outcome = scratch.tickwire("sim m.strl --scenario s.esi");
    assert_eq!((outcome.status, outcome.stderr.matches("warning[").count()), (Some(0), 20));
}

#[test]
fn a_count_of_two_billion_costs_its_bits_and_a_marker() {
    let registers = |body: &str| {
        let report = Scratch::with("m.strl", module(body)).tickwire("report m.strl --json").succeeds();
        serde_json::from_str::<serde_json::Value>(&report).unwrap()["registers"].as_u64().unwrap()
    };
    let without_count = registers("await A; emit O");
    let (bits, marker_of_last_step) = (31, 1);
    let with_count = without_count + bits + marker_of_last_step;
    assert_eq!(registers("await 2000000000 A; emit O"), with_count);
    assert_eq!(registers("repeat 2000000000 times await A end; emit O"), with_count);
}
