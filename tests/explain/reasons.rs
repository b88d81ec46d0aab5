//! Which instant is explained, and the chain of reasons in it.

use crate::assert_lines;
use crate::common::{Scratch, assert_contains};

const ABRO: &str = "module ABRO: input A, B, R; output O;
loop
  [ await A || await B ];
  emit O
each R
end module";

fn abro() -> Scratch {
    let scratch = Scratch::with("p.strl", ABRO);
    scratch.write("p.esi", "; A; B; R;\n");
    scratch
}

#[test]
fn reasons_tell_the_incarnations_of_a_signal_apart() {
    let program = "module M: output O;
loop
  signal S in
    present S then emit O end;
    pause;
    emit S
  end
end
end module";
    let text = Scratch::with("p.strl", program).tickwire("explain p.strl --instant 2 --signal O").succeeds();
    assert_lines(&text, &["M, instant 2", "round 1: must emit S; cannot emit S@2"]);
    assert_contains(&text, "O is absent");
    assert_contains(&text, "`emit O` (line 4) is behind a test: `present S` (line 4) finds S@2 absent");
    assert_contains(&text, "S@2, a new incarnation made by the loop at line 2, is absent: nothing can emit it");
}

#[test]
fn any_instant_of_a_scenario_can_be_explained() {
    let second = abro().tickwire("explain p.strl --scenario p.esi --instant 2 --signal O").succeeds();
    assert_lines(&second, &["ABRO, instant 2", "inputs: A"]);
    assert_contains(&second, "O is absent");
    assert_contains(&second, "the delay `B` (line 3) finds B absent");

    let third = abro().tickwire("explain p.strl --scenario p.esi --instant 3 --signal O").succeeds();
    assert_lines(&third, &["ABRO, instant 3", "inputs: B"]);
    assert_contains(&third, "O is present");
    assert_contains(&third, "the delay `B` (line 3) finds B present");
}

#[test]
fn the_default_is_the_last_instant_of_the_scenario_or_else_the_first() {
    assert_lines(&abro().tickwire("explain p.strl --scenario p.esi").succeeds(), &["ABRO, instant 4", "inputs: R"]);
    assert_lines(&abro().tickwire("explain p.strl").succeeds(), &["ABRO, instant 1", "inputs: none"]);
}

#[test]
fn a_program_that_sticks_is_explained_where_it_does() {
    let program = "module M: input I; output O; pause; await I; present O else emit O end end module";
    let text = Scratch::with("p.strl", program).tickwire("explain p.strl").succeeds();
    assert_lines(&text, &["M, instant 3", "inputs: I", "undecided: O"]);
}

#[test]
fn an_instant_or_signal_that_does_not_exist_is_refused() {
    let late = abro().tickwire("explain p.strl --scenario p.esi --instant 9").fails_with("usage");
    assert_contains(&late, "the scenario has 4 instants");
    assert_contains(&abro().tickwire("explain p.strl --signal Nope").fails_with("usage"), "`Nope`");
}
