//! `switch`, constant conditions, static assertions and named statements.

use crate::common::{Scratch, assert_contains};
use crate::support::{behaves, module, refused, warnings};

#[test]
fn a_switch_takes_the_case_that_has_its_value() {
    let program = module(
        "constant Three = 3 : integer; sensor X : signed<[4]>; output O : integer;
         loop switch ?X case -1, Three do emit O(1) case 0 case 1 + 1 do pause; emit O(2) else emit O(3) end switch; pause end",
    );
    behaves(&program, &["X(-1) -> O(1)", "X(3) -> O(1)", "X(0) ->", "X(2) ->", "X(0) -> O(2)", "X(7) -> O(3)"]);
    refused("redeclared", "same case twice", &module("sensor X : integer; switch ?X case 2 case 0, 1 + 1 end"));
    refused("type", "is a constant", &module("sensor X : integer; switch 1 case ?X end"));
}

#[test]
fn a_constant_condition_hides_what_its_other_arm_would_break() {
    let program = module(
        "constant N = 0 : integer; input A[2]; output O[2], V : integer;
         loop
           for i < 2 dopar emit O[i - 1] if i > 0 || if i = 0 then emit V(if N > 0 then 8 / N else 5) end end;
           if N > 0 then static assert N > 0; present A[N - 1] else emit O[N - 1] end elsif N = 0 then pause end;
           switch N case 1 do present O[1] else emit O[1] end end
         end",
    );
    behaves(&program, &["-> O[0] V(5)", "-> O[0] V(5)"]);
}

#[test]
fn an_arm_that_is_ruled_out_is_still_typed() {
    refused("type", "expected `integer`", &module("output V : integer; if false then emit V(true) end"));
    // The `if` is a 64-bit number because of its dead arm, and so the sum does not wrap at 32 bits.
    let program =
        module("sensor X : unsigned<[8]>; output V : signed<[64]>; emit V((if true then 2147483647 else ?X) + 1)");
    behaves(&program, &["-> V(2147483648)"]);
}

#[test]
fn an_arm_with_a_label_stays() {
    behaves(&module("output O; gotopause L; if false then L: pause; emit O end"), &["->", "-> O"]);
    behaves(&module("output O; gotopause L; if true then halt else L: pause; emit O end"), &["->", "-> O"]);
}

#[test]
fn an_undefined_constant_decides_nothing_and_stays_a_parameter() {
    refused("instantaneous-loop", "restart", &module("constant K : integer; loop if K > 0 then pause end end"));
    let scratch =
        Scratch::with("m.strl", module("constant K : integer; output V : integer; if false then emit V(K) end"));
    scratch.tickwire("build m.strl -o .").succeeds();
    assert_contains(&scratch.read("M.v"), "parameter signed [31:0] K");
}

#[test]
fn a_condition_that_divides_by_zero_is_left_for_the_run() {
    let program =
        module("constant N = 0 : integer; input A; output O; present A then if 8 / N > 1 then emit O end end");
    assert_contains(&warnings(&program), "warning[division-by-zero]");
}

#[test]
fn a_run_that_is_ruled_out_makes_no_instance() {
    let program = "module Sub: output O; pause; emit O end module
        module M: output O; if false then run Sub else run Sub end end module";
    let scratch = behaves(program, &["->", "-> O"]);
    assert_eq!(scratch.read("M.netlist").lines().filter(|line| line.starts_with("instance")).count(), 1);
}

#[test]
fn a_static_assertion_names_its_copy() {
    refused("assertion", "where `i` is 2", &module("for i < 4 do static assert i < 2 end"));
    refused("type", "takes a constant", &module("sensor X : integer; static assert ?X > 0"));
}

#[test]
fn a_name_goes_to_the_registers_of_its_statement() {
    let program = module(
        "input Go; output O : integer;
         Idle: await Go; Settle: await 5 tick; Send: repeat i < 4 do emit O(i); pause end; Rest: halt",
    );
    let scratch = Scratch::with("m.strl", program);
    scratch.tickwire("build m.strl -O0 -o .").succeeds();
    for register in ["reg Idle;", "reg Settle;", "reg [2:0] Settle_count;", "reg [1:0] Send_count;"] {
        assert_contains(&scratch.read("M.v"), register);
    }
    refused("ill-formed-jump", "only on a `pause`", &module("gotopause Rest; Rest: halt"));
    refused("redeclared", "label", &module("L: pause; L: halt"));
}

#[test]
fn the_new_words_are_still_names() {
    let program = module(
        "type value = integer; constant generic = 1 : value; input S : value; output next, dopar : value;
         var for := 0, static := 0 : value, switch := 0, assume := 0 : value[2] in
           for := generic; static := for; switch[1] := 4; assume[0][2] := true; emit next; assert: pause;
           for dopar < 2 do emit dopar(switch[1] + assume[0] + static) if dopar = 1 end for
         end",
    );
    behaves(&program, &["-> next", "-> dopar(9)"]);
}
