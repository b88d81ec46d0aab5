//! `verify`, and the counterexamples of `check`.

use crate::common::{Scratch, assert_contains};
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
    let replay = scratch.tickwire("sim arbiter.strl --engine interp --scenario bug.esi").succeeds();
    assert!(replay.ends_with(" Collision\n"), "{replay}");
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
