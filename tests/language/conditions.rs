//! Statuses in expressions, data in tests, and `pre` of a test.

use crate::common::{Scratch, assert_contains};
use crate::support::{behaves, module, refused, warnings};

#[test]
fn pre_moves_inward_and_is_false_in_the_first_instant() {
    let program = module(
        "input A, B; output Either, NotA, NotBoth;
         loop present pre(A or B) then emit Either end; present pre(not A) then emit NotA end;
              if pre(not (A and B)) then emit NotBoth end; pause end",
    );
    behaves(&program, &["B ->", "A B -> Either NotA NotBoth", "-> Either", "-> NotA NotBoth"]);
    let restarted = module("input R; output O; loop signal S in every immediate pre(not S) do emit O end end each R");
    behaves(&restarted, &["->", "-> O", "R ->", "-> O"]);
    refused("syntax", "inside another", &module("input A; await pre(A or pre(A))"));
    refused("type", "test of signals", &module("input A : integer; await pre([?A > 1])"));
}

#[test]
fn a_status_is_a_boolean_and_an_expression_waits_for_it() {
    let program = module(
        "input A; output Edge : boolean, Late : boolean, L; sustain Edge(A <> pre(A)) || emit Late(L) || emit L",
    );
    behaves(&program, &["A -> Edge(true) Late(true) L", "A -> Edge(false)", "-> Edge(true)"]);
    refused("not-constructive", "`O` depends on itself", &module("output O; if true or O then nothing end; emit O"));
}

#[test]
fn a_test_stays_three_valued_around_its_data() {
    let program =
        module("input N : integer; output O; loop present [?N > 3 or ([O] and ?N < 0)] then emit O end; pause end");
    let scratch = Scratch::with("m.strl", program);
    assert_contains(&scratch.tickwire("check m.strl").fails_with("not-constructive"), "N(-");
    scratch.write("m.eso", "N(4); % Output: O\nN(3);\n");
    for engine in ["interp", "ternary"] {
        scratch.tickwire(&format!("test m.strl --scenario m.eso --engine {engine}")).succeeds();
    }
}

#[test]
fn a_preemption_reads_variables_before_its_body_runs() {
    let counting = |preemption: &str| {
        let body = preemption.replace("BODY", "loop n := n + 1; emit N(n); pause end");
        module(&format!("output N : integer, Over; var n := 0 : integer in {body}; emit Over end"))
    };
    behaves(&counting("abort BODY when [n = 2]"), &["-> N(1)", "-> N(2)", "-> Over"]);
    behaves(&counting("weak abort BODY when [n = 2]"), &["-> N(1)", "-> N(2)", "-> N(3) Over"]);
    behaves(&counting("weak abort BODY when immediate [n = 0]"), &["-> N(1) Over"]);
    behaves(&counting("suspend BODY when [n = 2]"), &["-> N(1)", "-> N(2)", "->", "->"]);
}

#[test]
fn the_operand_to_the_left_guards_against_a_fault_however_late_it_is_known() {
    let guarded = |test: &str| {
        module(&format!(
            "sensor D : integer; output O, Safe; present [{test}] then emit O end || if ?D <> 0 then emit Safe end"
        ))
    };
    behaves(&guarded("Safe and 6 / ?D = 2"), &["D(0) ->", "!reset", "D(3) -> O Safe"]);
    assert_eq!(warnings(&guarded("Safe and 6 / ?D = 2")), "");
    assert_contains(&warnings(&guarded("6 / ?D = 2 and Safe")), "warning[division-by-zero]");
}

#[test]
fn a_name_with_two_meanings_is_warned_of_where_both_could_stand() {
    let with = |ty: &str, body: &str| module(&format!("input x; output O; var x := {ty} in {body} end"));
    assert_contains(&warnings(&with("true : boolean", "present [x] then emit O end")), "this is the signal");
    assert_contains(&warnings(&with("1 : integer", "present [x > 0] then emit O end")), "this is the variable");
    assert_eq!(warnings(&with("1 : integer", "present [x] then if x > 0 then emit O end end")), "");
}
