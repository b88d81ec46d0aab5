//! `test --with` and `--emit testbench` pass on good Verilog, and say where damaged Verilog goes wrong.

use crate::common::{Scratch, assert_contains};
use crate::support::with_programs;

/// Blinker and its scenario, with Verilog in which `Total` starts from 4 and not from 5.
fn with_damaged_verilog() -> Scratch {
    let scratch = with_programs(&["blinker.strl", "blinker.eso"]);
    scratch.tickwire("build blinker.strl -o .").succeeds();
    scratch.edit("Blinker.v", "6'd5", "6'd4");
    scratch
}

fn passes_good_and_fails_damaged(simulator: &str) {
    let scratch = with_damaged_verilog();
    let test = format!("test blinker.strl --scenario blinker.eso --with {simulator}");
    assert_eq!(scratch.tickwire(&test).succeeds(), "ok: 8 instants\n");
    let error = scratch.tickwire(&format!("{test} --verilog Blinker.v")).fails_with("mismatch");
    assert_contains(&error, "instant 1 differs in the Verilog: `Total_value` is 5, not 6");
    assert_contains(&error, "blinker.eso:");
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn icarus_tells_good_verilog_from_damaged() {
    passes_good_and_fails_damaged("icarus");
}

#[test]
#[ignore = "needs Verilator: run `make test`"]
fn verilator_tells_good_verilog_from_damaged() {
    passes_good_and_fails_damaged("verilator");
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn random_inputs_find_damage() {
    let scratch = Scratch::with_example("abro");
    scratch.tickwire("build abro.strl -o .").succeeds();
    scratch.edit("ABRO.v", "if (rst)", "if (rst || A && B && !R)");
    let error = scratch.tickwire("test abro.strl --random 500 --with icarus --verilog ABRO.v").fails_with("mismatch");
    assert_contains(&error, "differs in the Verilog: `O` is");
    assert_contains(&error, "sim --engine interp --random");
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn the_emitted_bench_dumps_a_waveform_and_fails_on_a_mismatch() {
    let scratch = with_damaged_verilog();
    scratch.tickwire("build blinker.strl --emit verilog,testbench --scenario blinker.eso -o good").succeeds();
    assert_contains(&scratch.icarus("good/Blinker_tb.v good/Blinker.v").succeeds(), "PASS: 8 instants");
    let waveform = wellen::simple::read(scratch.path("Blinker_tb.vcd")).unwrap();
    assert!(waveform.hierarchy().lookup_var(&["Blinker_tb", "dut"], "Total_value").is_some());

    let damaged = scratch.icarus("good/Blinker_tb.v Blinker.v");
    assert_eq!(damaged.status, Some(1));
    assert_contains(&damaged.stdout, "MISMATCH instant 1 Total_value expected 6 got 5");
}

#[test]
fn a_missing_simulator_is_named_with_how_to_install_it() {
    let scratch = Scratch::with_example("abro");
    for (simulator, package) in [("icarus", "iverilog"), ("verilator", "verilator")] {
        let outcome = scratch.tickwire_without_tools(&format!("test abro.strl --random 5 --with {simulator}"));
        assert_contains(&outcome.fails_with("tool"), &format!("apt-get install {package}"));
    }
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn a_bench_with_very_wide_rows_runs() {
    let each = |form: &str| (0..1100).map(|index| form.replace('#', &index.to_string())).collect::<String>();
    let (inputs, outputs) = (each("sensor I# : unsigned<[64]>; "), each("output O# : unsigned<[64]>; "));
    let scratch =
        Scratch::with("m.strl", format!("module M: {inputs} {outputs} {} end module", each("emit O#(?I#); ")));
    scratch.tickwire("sim m.strl --random 2 --record m.eso").succeeds();
    scratch.tickwire("test m.strl --scenario m.eso --with icarus").succeeds();
    scratch.tickwire("build m.strl --emit verilog,testbench --scenario m.eso -o .").succeeds();
    assert!(!scratch.read("M_tb.v").contains("$fatal"), "that is not Verilog-2005");
    assert_contains(&scratch.icarus("M_tb.v M.v").succeeds(), "PASS: 2 instants");
}
