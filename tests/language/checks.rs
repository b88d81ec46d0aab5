//! `assert` and `assume` in a run.

use crate::common::{Scratch, assert_contains};
use crate::support::{behaves, module, refused, warnings};

const ENGINES: [&str; 4] = ["interp", "ternary", "netlist", "jit"];

/// Requires that each engine, and the netlist text, stops on `inputs` with this code and these words.
#[track_caller]
fn stops(program: &str, inputs: &str, code: &str, words: &str) {
    let scratch = Scratch::with("m.strl", module(program));
    scratch.write("m.esi", inputs);
    for engine in ENGINES {
        assert_contains(
            &scratch.tickwire(&format!("sim m.strl --scenario m.esi --engine {engine}")).fails_with(code),
            words,
        );
    }
    scratch.tickwire("build m.strl --emit netlist -o .").succeeds();
    assert_contains(&scratch.tickwire("sim M.netlist --scenario m.esi").fails_with(code), words);
}

#[test]
fn a_check_makes_no_thread_wait() {
    let program =
        module("input A; output O, V : integer; assert O or A; assert ?V = 3; present A else emit O end; emit V(3)");
    assert_eq!(warnings(&program), "");
    behaves(&program, &["-> O V(3)"]);
}

#[test]
fn it_reads_variables_where_it_stands() {
    behaves(&module("output O; var x := 1 : integer in assert x = 1; x := 2; assert x = 2; emit O end"), &["-> O"]);
}

#[test]
fn it_is_a_condition() {
    refused("type", "expected `boolean`", &module("sensor X : integer; assert ?X"));
}

#[test]
fn a_failed_assertion_stops_every_engine() {
    let inputs = format!("{}!reset; A; A B; A;", "A;".repeat(70));
    stops("input A, B; loop assert not (A and B); pause end", &inputs, "assertion", "fails in instant 72\n");
}

#[test]
fn a_broken_assumption_is_the_fault_of_the_scenario() {
    stops("input A; loop assert not A; assume not A; pause end", "; A;", "scenario", "assumption in instant 2\n");
}

#[test]
fn a_run_ends_at_its_signal_though_a_check_would_fail_later() {
    let scratch = Scratch::with("m.strl", module("output O; await 3 tick; emit O; pause; assert false"));
    for engine in ENGINES {
        let said = scratch.tickwire(&format!("sim m.strl --random 50 --until O --quiet --engine {engine}")).succeeds();
        assert_eq!(said, "`O` is emitted in instant 4\ninstants: 4\nO: 1\n");
    }
}

#[test]
fn a_batch_names_the_run_that_replays_its_failure() {
    for assumption in ["", "assume ?N <> 0;"] {
        let program = format!("sensor N : unsigned<[12]>; loop {assumption} assert ?N <> 77; pause end");
        let scratch = Scratch::with("m.strl", module(&program));
        let error = scratch.tickwire("sim m.strl --random 100 --runs 300").fails_with("assertion");
        let (instant, rest) = error.split_once("fails in instant ").unwrap().1.split_once(" of run ").unwrap();
        let replay = scratch.tickwire(&format!("sim m.strl --random 100 --run {}", rest.lines().next().unwrap()));
        assert_contains(&replay.fails_with("assertion"), &format!("fails in instant {instant}\n"));
    }
}

#[test]
fn random_inputs_keep_assumptions_that_chance_would_not() {
    let program = "input A, B, N : integer; output Small, Large; relation A # B;
        loop assume N and ?N >= 1000 and ?N < 1004 and (A or B) and not (pre(A) and pre(N) and pre(?N) = 1003);
             emit Small if ?N = 1000, Large if ?N = 1003; pause end";
    let scratch = Scratch::with("m.strl", module(program));
    let runs = ENGINES.map(|engine| scratch.tickwire(&format!("sim m.strl --random 300 --engine {engine}")).succeeds());
    assert!(runs.iter().all(|run| *run == runs[0]));
    ["Small", "Large", "A N", "B N"].into_iter().for_each(|part| assert_contains(&runs[0], part));
    assert_contains(&scratch.tickwire("sim m.strl --random 100 --runs 5").succeeds(), "instants: 500\n");
}

#[test]
fn they_keep_those_about_floats_too() {
    let scratch = Scratch::with("m.strl", module("sensor X : float; loop assume ?X > 100.0f; pause end"));
    assert_contains(&scratch.tickwire("sim m.strl --random 200 --quiet").succeeds(), "instants: 200\n");
}

#[test]
fn an_assumption_that_nothing_keeps_ends_a_random_run() {
    let scratch = Scratch::with("m.strl", module("input A; await 200 tick; assume A and not A"));
    assert_contains(&scratch.tickwire("sim m.strl --random 200 --quiet").succeeds(), "instants: 200\n");
    assert_contains(&scratch.tickwire("sim m.strl --random 999 --quiet").fails_with("scenario"), "in instant 201\n");
}
