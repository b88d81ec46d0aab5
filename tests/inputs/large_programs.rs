//! Programs that are deep or long, but within the limits, compile and do what they say.

use std::thread;

use tickwire::Compiler;

use crate::common::Scratch;
use crate::programs::{function_chain, list, module, module_chain, nest, procedure_chain};

const DEPTH: usize = 2_000;
/// More than the limit on nesting, so that a list which is treated as a nest is refused.
const LENGTH: usize = 20_500;

/// Requires the interpreter, the printer, `explain` and the library to take `program`, which must emit `output` at once when `A` is present
/// and `N`, if there is one, is 1.
fn works(program: String, output: &'static str) {
    let has_number = program.contains("N : integer");
    let scratch = Scratch::with("m.strl", &program);
    scratch.write("m.eso", format!("% Output: {output}\nA{};\n", if has_number { " N(1)" } else { "" }));
    for command in ["rewrite", "explain --scenario m.eso", "test --scenario m.eso --engine interp"] {
        scratch.tickwire(&format!("{command} m.strl")).succeeds();
    }
    // The size that Rust gives to a thread, whatever the environment asks for.
    let ordinary = thread::Builder::new().stack_size(2 << 20);
    let compile_and_drop = move || {
        let design = Compiler::new().source("m.strl", program).compile().unwrap();
        assert!(design.verilog().contains("endmodule"));
        let mut simulator = design.simulator().unwrap();
        if has_number {
            simulator.set_value("N", 1).unwrap();
        }
        simulator.set("A").unwrap().step().unwrap();
        let said = match has_number.then(|| simulator.value("V").unwrap()).flatten() {
            Some(value) => format!("V({value})"),
            None => if simulator.is_present("O").unwrap() { "O" } else { "" }.to_owned(),
        };
        assert_eq!(said, output);
    };
    ordinary.spawn(compile_and_drop).unwrap().join().unwrap();
}

fn nested(open: &str, inside: &str, close: &str) -> String {
    module(&nest(open, inside, close, DEPTH))
}

fn emitting(value: String) -> String {
    module(&format!("emit V({value})"))
}

fn testing(test: String) -> String {
    module(&format!("present {test} then emit O end"))
}

fn names(stem: &str, separator: &str) -> String {
    list(LENGTH, separator, |index| format!("{stem}{index}"))
}

macro_rules! programs {
    ($($name:ident: $output:literal, $program:expr;)*) => {$(
        #[test]
        fn $name() {
            works($program, $output);
        }
    )*};
}

programs! {
    deep_brackets: "O", nested("[nothing; ", "emit O", "]");
    deep_tests: "O", nested("present A then ", "emit O", " end");
    deep_loops: "O", nested("loop ", "emit O; pause", " end");
    deep_aborts: "O", nested("abort ", "sustain O", " when B");
    deep_weak_aborts: "O", nested("weak abort ", "sustain O", " when B");
    deep_suspensions: "O", nested("suspend ", "sustain O", " when B");
    deep_every: "O", nested("every immediate A do ", "emit O", " end");
    deep_traps: "O", nested("trap T in ", "emit O; pause; exit T", " end");
    deep_parallels: "O", nested("[await B || ", "emit O", "]");
    deep_signals: "O", nested("signal S in emit S; ", "present S then emit O end", " end");
    deep_variables: "V(7)", nested("var x := 7 : integer in ", "emit V(x)", " end");
    deep_parentheses: "V(2001)", emitting(nest("(1 + ", "?N", ")", DEPTH));
    deep_negations: "V(1)", emitting("- ".repeat(DEPTH) + "?N");
    deep_conditional_expressions: "V(1)", emitting("if ?N = 0 then 2 else ".repeat(DEPTH) + "?N");
    deep_signal_tests: "O", testing(nest("[A and not ", "A", "]", DEPTH));
    deep_modules: "O", module_chain(DEPTH, "emit O", "@");
    deep_functions: "V(2002)", function_chain(DEPTH, "@(x) + 1") + &emitting(format!("F{DEPTH}(?N)"));
    deep_procedures: "V(2)",
        procedure_chain(DEPTH, "@") + &module(&format!("var x := ?N : integer in call P{DEPTH}(x)(); emit V(x) end"));

    nesting_just_within_the_limit: "O", module(&nest("present A then ", "emit O", " end", 19_990));

    long_chain_of_modules: "O", module_chain(LENGTH, "emit O", "@");
    long_chain_of_functions: "V(2)", function_chain(LENGTH, "@(x)") + &emitting(format!("F{LENGTH}(?N)"));
    long_chain_of_procedures: "V(2)",
        procedure_chain(LENGTH, "@") + &module(&format!("var x := ?N : integer in call P{LENGTH}(x)(); emit V(x) end"));
    long_sequence: "O", module(&"emit O; pause; ".repeat(LENGTH));
    long_parallel: "O", module(&["emit O; await B"; LENGTH].join(" || "));
    many_declarations: "O", module(&format!("input {}; emit O", names("I", "; input ")));
    many_local_signals: "O", module(&format!("signal {} in emit O end", names("S", ", ")));
    many_variables: "O", module(&format!("var {} : integer in emit O end", names("x", ", ")));
    many_traps: "O", module(&format!("trap {} in exit T1 end; emit O", names("T", ", ")));
    long_relation: "O", module(&format!("input {}; relation {}; emit O", names("I", ", "), names("I", " # ")));
    many_present_cases: "O", module(&format!("present {} case A do emit O end", "case B do halt ".repeat(LENGTH)));
    many_await_cases: "O",
        module(&format!("await {} case immediate A do emit O end", "case B do nothing ".repeat(LENGTH)));
    long_sum: "V(20500)", emitting(["?N"; LENGTH].join(" + "));
    long_disjunction: "O", testing("B or ".repeat(LENGTH) + "A");
    long_elsif_chain: "V(1)",
        module(&format!("if {} end", list(LENGTH, " elsif ", |index| format!("?N = {0} then emit V({0})", LENGTH + 1 - index))));
    long_chain_of_constants: "V(20500)", module(&format!(
        "constant C0 = 0 : integer; {} emit V(C{LENGTH})",
        list(LENGTH, "", |index| format!("constant C{index} = C{} + 1 : integer;", index - 1))
    ));
}

#[test]
#[ignore = "slow: run `make test`"]
fn two_million_statements_after_expansion() {
    // 2²⁰ copies of two statements.
    Scratch::with("m.strl", module_chain(20, "emit O; pause", "@; @")).tickwire("check m.strl").succeeds();
}
