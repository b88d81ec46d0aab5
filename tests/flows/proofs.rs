//! `verify`, and the counterexamples of `check`.

use crate::common::{Outcome, Scratch, assert_contains};
use crate::support::with_programs;
use crate::waveforms::history;

#[test]
fn the_arbiter_never_grants_twice() {
    let verdict = Scratch::with_example("arbiter").tickwire("verify arbiter.strl --never Collision");
    assert_eq!(verdict.succeeds(), "proved: `Collision` is never emitted\n");
}

#[test]
fn a_seeded_bug_is_found_with_a_scenario_and_a_waveform() {
    let scratch = Scratch::with_example("arbiter");
    scratch.edit("arbiter.strl", "do abort sustain Grant2", "do weak abort sustain Grant2");
    let verdict = scratch.tickwire("verify arbiter.strl --never Collision --counterexample bug.esi");
    assert_eq!(verdict.status, Some(1), "{verdict:?}");
    let replay = scratch.tickwire("sim arbiter.strl --engine interp --scenario bug.esi");
    assert_contains(&replay.fails_with("assertion"), "assert not Collision");
    assert!(history(&scratch, "bug.vcd", "Arbiter.Collision").ends_with("0 1"));
    assert_eq!(scratch.tickwire("verify arbiter.strl --never Collision").stdout, scratch.read("bug.esi"));
}

/// Requires that `check` refuses `stuck.strl`, with a scenario that sticks in its last instant, which is this one.
#[track_caller]
fn assert_sticks_in(scratch: &Scratch, instant: usize) {
    let place = format!("in instant {instant}\n");
    assert_contains(
        &scratch.tickwire("check stuck.strl --counterexample stuck.esi").fails_with("not-constructive"),
        &place,
    );
    assert_eq!(scratch.read("stuck.esi").matches(';').count(), instant);
    let replay = scratch.tickwire("sim stuck.strl --engine interp --scenario stuck.esi");
    assert_contains(&replay.fails_with("not-constructive"), &place);
}

#[test]
fn a_counterexample_sticks_in_its_last_instant() {
    assert_sticks_in(&with_programs(&["stuck.strl"]), 3);
}

#[test]
fn a_fault_a_thousand_instants_deep_is_found() {
    let scratch = with_programs(&["stuck.strl"]);
    scratch.edit("stuck.strl", "await 2 Go", "await 1000 Go");
    assert_sticks_in(&scratch, 1001);
}

#[test]
fn out_of_budget_is_undecided_and_builds_nothing() {
    Scratch::with_example("arbiter")
        .tickwire("verify arbiter.strl --never Collision --proof-budget 0")
        .fails_with("undecided");
    let scratch = Scratch::with_example("token_ring");
    assert_contains(
        &scratch.tickwire("build token_ring.strl --proof-budget 0").fails_with("undecided"),
        "--proof-budget",
    );
    assert!(!scratch.path("hdl_out").exists());
}

fn verify(declarations: &str, body: &str) -> Outcome {
    let program = format!("module M: input A; output Bad, S : integer; {declarations} {body} end module");
    Scratch::with("m.strl", program).tickwire("verify m.strl --never Bad")
}

#[test]
fn nothing_is_proved_of_a_task() {
    let body = "var x := 0 : integer in exec T(x)() return R; if x = 1 then emit Bad end end";
    verify("task T(integer)(); return R;", body).fails_with("unsupported-in-hardware");
}

#[test]
fn a_proof_names_the_faults_that_can_be_reached() {
    let proved = verify("", "emit S(1); present A then emit S(2) end");
    assert_contains(&proved.stderr, "warning[multiple-emission]");
    assert_contains(&proved.succeeds(), "proved");
    assert_eq!(verify("", "present A then emit S(1) else emit S(2) end").stderr, "");
}

#[test]
fn a_fault_that_spoils_the_replay_takes_the_blame() {
    let body = "loop emit S(1); await A; emit S(2) end || loop if ?S = 2 then emit Bad end; pause end";
    let error = verify("", body).fails_with("multiple-emission");
    assert_contains(&error, "the circuit goes on, and emits `Bad` in instant 2");
}

#[test]
fn a_task_may_change_its_variables_when_constructiveness_is_proved() {
    let program = "module M: task T(integer)(); return R; output O;
                   var x := 0 : integer in exec T(x)() return R; if x = 1 then present O else emit O end end end end module";
    Scratch::with("m.strl", program).tickwire("check m.strl").fails_with("undecided");
}
