//! Corners of the grammar and of binding. Every engine shares these stages, so comparing engines cannot check them.

use crate::common::Scratch;
use crate::programs::{module, refusal};

#[test]
fn a_bracket_after_a_name_in_a_count_is_a_test_or_a_call() {
    let twice = "data D: function Twice(x : integer) : integer = 2 * x; end data\n";
    for delay in [
        "Two (A)",
        "Two (A) or B",
        "1 * Two (A or B)",
        "Two ([A or B] and A)",
        "Two (pre(B) or A)",
        "Twice(1) A",
        "Twice(1) (A)",
        "Twice(2) - Two (A)",
        "if Twice(1) = 2 and true then 2 else Two (A)",
    ] {
        let program = module(&format!("constant Two = 2 : integer;\nawait {delay}; emit O")) + twice;
        let scratch = Scratch::with("m.strl", program);
        scratch.write("m.eso", "A;\nA;\n% Output: O\nA;\n");
        assert_eq!(scratch.tickwire("test m.strl --scenario m.eso").succeeds(), "ok: 3 instants\n", "{delay}");
    }
}

#[test]
fn a_pure_trap_hides_a_valued_one() {
    let body = "trap T : integer in exit T(1) handle T do trap T in exit T handle T do emit V(??T) end end";
    assert!(refusal("type", module(body)).contains("`T` is pure"));
}

#[track_caller]
fn warnings(program: String) -> String {
    let outcome = Scratch::with("m.strl", program).tickwire("check m.strl");
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    outcome.stderr
}

#[test]
fn a_combine_that_binding_drops_is_warned_of() {
    let inner = "module Inner: output V : combine integer with +; emit V(1) end module";
    assert!(warnings(module("run Inner") + inner).contains("the `combine` of `V` has no effect"));
    assert_eq!(warnings(module("signal V : combine integer with + in run Inner end") + inner), "");
}

#[test]
fn a_variable_passed_twice_is_warned_of() {
    let data = "data D: procedure P(a : integer, b : integer)() do a := a + 1; b := b + 1 end procedure; end data";
    let calling = |list: &str| module(&format!("var x := 0, y := 0 : integer in call P({list})(); emit V(x + y) end"));
    assert!(warnings(calling("x, x") + data).contains("the same variable twice"));
    assert_eq!(warnings(calling("x, y") + data), "");
}

#[test]
fn a_redundant_end_may_stand_inside_a_statement_of_its_kind() {
    for body in [
        "await A do await B end await end await; emit O",
        "await A do await B end await; emit O end",
        "await A do await B end await; emit O",
        "await case N do await B end await case A do await B end await; emit O end await",
        "abort halt when A do abort halt when B end abort; emit O end abort",
        "abort halt when A do weak abort halt when B end weak abort end abort; emit O",
        "await A do await immediate A end await; await immediate A do await B end await end await; emit O",
    ] {
        let scratch = Scratch::with("m.strl", module(body));
        scratch.write("m.eso", ";\nA;\nB; % Output: O\n");
        assert_eq!(scratch.tickwire("test m.strl --scenario m.eso").succeeds(), "ok: 3 instants\n", "{body}");
    }
}
