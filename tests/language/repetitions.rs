//! `for`, and `repeat` with an index.

use crate::common::Scratch;
use crate::support::{behaves, module, refused};

#[test]
fn copies_run_in_turn_or_together() {
    let program = module(
        "output O[3], Sum : combine integer with +;
         for i < 3 do emit O[i]; pause end for; for i < 4 dopar for j < i dopar emit Sum(10 * i + j) end end; for i < 0 do halt end;
         pause; emit O[0]",
    );
    behaves(&program, &["-> O[0]", "-> O[1]", "-> O[2]", "-> Sum(144)", "-> O[0]"]);
}

#[test]
fn each_copy_has_its_labels() {
    let program = module(
        "input Again; output O : integer;
         for i < 2 do L: pause; emit O(i); present Again then gotopause L end end; for i < 1 do L: pause end; emit O(9)",
    );
    behaves(&program, &["->", "Again -> O(0)", "-> O(0)", "Again -> O(1)", "-> O(1)", "-> O(9)"]);
    refused("ill-formed-jump", "enters or leaves", &module("gotopause L; for i < 1 do L: pause end"));
    refused("ill-formed-jump", "enters or leaves", &module("for i < 1 do gotopause L end; L: pause"));
}

#[test]
fn an_index_is_a_constant_for_a_run() {
    let program = "module Delay: generic constant N : integer; output O; await N tick; emit O end module
        module M: output O[2]; for i < 2 dopar run Delay [constant (2 - i) / N; signal O[i] / O] end end module";
    let scratch = behaves(program, &["->", "-> O[1]", "-> O[0]"]);
    assert!(scratch.read("M.netlist").contains("Delay_1"));
}

#[test]
fn misuse_of_an_index_is_refused() {
    refused("type", "is an index", &module("for i < 2 do i := 1 end"));
    refused("type", "is an index", &module("procedure P(integer)(); repeat i < 2 do call P(i)(); pause end"));
    refused("type", "number of copies", &module("for i < -1 do nothing end"));
    refused("type", "expected `boolean`", &module("for i < 0 do if i then nothing end end"));
    refused("limit", "at most", &module("for i < 100000 do for j < 100000 do nothing end end"));
    refused("instantaneous-loop", "restart", &module("output O : integer; repeat i < 3 do emit O(i) end"));
}

#[test]
fn a_repeat_counts_from_zero_as_often_as_it_was_told_on_entry() {
    let program = |word: &str| {
        module(&format!(
            "sensor N : signed<[3]>; output O : integer, Done;
             loop {word} i < ?N do [emit O(i - 1) || pause] end; emit Done; pause end"
        ))
    };
    let counted = ["N(3) -> O(-1)", "N(1) -> O(0)", "-> O(1)", "-> Done"];
    behaves(
        &program("repeat"),
        &[&counted[..], &["N(0) -> Done", "N(-4) -> Done", "N(1) -> O(-1)", "-> Done"]].concat(),
    );
    behaves(
        &program("positive repeat"),
        &[&counted[..], &["N(0) -> O(-1)", "-> Done", "N(-4) -> O(-1)", "-> Done"]].concat(),
    );
}

#[test]
fn the_index_of_a_repeat_is_its_only_counter() {
    let scratch =
        Scratch::with("m.strl", module("output O : unsigned<[3]>; loop repeat i < 8 do emit O(i); pause end end"));
    scratch.tickwire("build m.strl -O0 -o .").succeeds();
    let verilog = scratch.read("M.v");
    assert_eq!(
        Vec::from_iter(verilog.lines().filter_map(|line| line.trim().strip_prefix("reg [")).map(|it| &it[..7])),
        ["2:0] i;"]
    );
}
