//! The options that shape the Verilog, and `build --check`.
//!
//! The emitted bench adapts to the options, so it could share a mistake with the design. Each option therefore also
//! meets a few lines of Verilog that say what it promises.

use crate::common::{Outcome, Scratch, assert_contains};
use crate::support::with_programs;

const ALL_BUT_RESET: &str = "--no-initial-values --clock-enable --done-port --registered-outputs --assert-relations";

fn option_sets() -> impl Iterator<Item = String> {
    let resets = ["sync", "sync-low", "async", "async-low"].into_iter();
    let with_resets = resets.flat_map(|kind| [format!("--reset {kind}"), format!("--reset {kind} {ALL_BUT_RESET}")]);
    with_resets.chain(ALL_BUT_RESET.split(' ').chain(["--module-name other"]).map(str::to_owned))
}

/// Runs `steps` on Blinker as built with `options`. `ports` connects its reset, and what the options add.
#[track_caller]
fn run_steps(options: &str, ports: &str, steps: &str) -> Outcome {
    let scratch = with_programs(&["blinker.strl"]);
    scratch.tickwire(&format!("build blinker.strl -o . {options}")).succeeds();
    let bench = format!(
        "module bench;
           reg clk = 0, reset = 0, ce = 1, Step = 0, Stop = 0, Loud = 0;
           wire Even, done;
           Blinker dut (.clk(clk), .Step(Step), .Step_value(4'd1), .Stop(Stop), .Loud(Loud), .Even(Even), {ports});
           task tick; begin #1 clk = 1; #1 clk = 0; end endtask
           task show; #1 $write(\"%b\", Even); endtask
           task show_done; #1 $write(\"%b\", done); endtask
           initial begin {steps} end
         endmodule"
    );
    scratch.write("bench.v", bench);
    scratch.icarus("bench.v Blinker.v")
}

#[test]
#[ignore = "needs Icarus Verilog and Verilator: run `make test`"]
fn every_option_lints_and_passes_a_scenario_with_resets() {
    for options in option_sets() {
        for name in ["blinker", "notebook"] {
            let scratch = with_programs(&[&format!("{name}.strl"), &format!("{name}.eso")]);
            scratch.tickwire(&format!("test {name}.strl --scenario {name}.eso --with icarus {options}")).succeeds();
            scratch.tickwire(&format!("build {name}.strl {options}")).succeeds();
            scratch.assert_lint_clean(&scratch.files_in("hdl_out").join(" "));
        }
    }
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn only_an_asynchronous_reset_acts_before_the_clock() {
    let steps = "tick; show; reset = 1; show; tick; reset = 0; show;";
    for (kind, port, even) in [
        ("sync", ".rst(reset)", "001"),
        ("sync-low", ".rst_n(!reset)", "001"),
        ("async", ".rst(reset)", "011"),
        ("async-low", ".rst_n(!reset)", "011"),
    ] {
        assert_eq!(run_steps(&format!("--reset {kind}"), port, steps).succeeds(), even, "{kind}");
    }
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn without_initial_values_the_state_is_unknown_until_a_reset() {
    let steps = "show; reset = 1; tick; reset = 0; show;";
    assert_eq!(run_steps("--no-initial-values", ".rst(reset)", steps).succeeds(), "x1");
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn a_cycle_without_the_clock_enable_is_no_instant_but_can_reset() {
    let steps = "ce = 0; show; tick; ce = 1; show; tick; show; ce = 0; reset = 1; tick; ce = 1; reset = 0; show;";
    assert_eq!(run_steps("--clock-enable", ".rst(reset), .ce(ce)", steps).succeeds(), "0101");
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn done_holds_from_the_last_instant_until_a_reset() {
    let steps = "show_done; tick; show_done; Stop = 1; show_done; tick; Stop = 0; show_done; tick; show_done;
                 reset = 1; tick; reset = 0; show_done;";
    let ports = ".rst(reset), .done(done)";
    assert_eq!(run_steps("--done-port", ports, steps).succeeds(), "001110");
    assert_eq!(run_steps("--done-port --registered-outputs", ports, steps).succeeds(), "000110");
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn done_changes_only_in_an_instant() {
    let steps = "tick; ce = 0; Stop = 1; show_done; tick; show_done; ce = 1; show_done; tick;
                 ce = 0; Stop = 0; show_done; tick; show_done; reset = 1; tick; reset = 0; show_done;";
    let ports = ".rst(reset), .ce(ce), .done(done)";
    assert_eq!(run_steps("--done-port --clock-enable", ports, steps).succeeds(), "001110");
    assert_eq!(run_steps("--done-port --clock-enable --registered-outputs", ports, steps).succeeds(), "000110");
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn registered_outputs_come_one_cycle_late() {
    let steps = "repeat (4) begin show; tick; end";
    assert_eq!(run_steps("", ".rst(reset)", steps).succeeds(), "1010");
    assert_eq!(run_steps("--registered-outputs", ".rst(reset)", steps).succeeds(), "0101");
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn a_broken_relation_stops_the_simulation_except_in_reset() {
    for (inputs, relation) in [("Step = 1; Stop = 1;", "Step # Stop"), ("Loud = 1;", "Loud => Step")] {
        let broken = run_steps("--assert-relations", ".rst(reset)", &format!("{inputs} tick;"));
        assert_eq!(broken.status, Some(1));
        assert_contains(&broken.stdout, &format!("break the relation {relation}"));
        run_steps("--assert-relations", ".rst(reset)", &format!("reset = 1; {inputs} tick;")).succeeds();
    }
}

#[test]
fn the_module_name_names_the_module_and_its_file() {
    let scratch = Scratch::with_example("abro");
    scratch.tickwire("build abro.strl --module-name both_seen").succeeds();
    assert_contains(&scratch.read("hdl_out/both_seen.v"), "module both_seen (");
    scratch.tickwire("build abro.strl --module-name 2fast").fails_with("usage");
}

#[test]
fn check_fails_on_missing_and_stale_files_and_writes_nothing() {
    let scratch = Scratch::with_example("abro");
    scratch.tickwire("build abro.strl --check").fails_with("stale");
    assert!(!scratch.path("hdl_out").exists());

    scratch.tickwire("build abro.strl").succeeds();
    let built = scratch.read("hdl_out/ABRO.v");
    scratch.tickwire("build abro.strl --check").succeeds();
    scratch.tickwire("build abro.strl --check --reset async").fails_with("stale");
    scratch.edit("abro.strl", "await A", "await immediate A");
    assert_contains(&scratch.tickwire("build abro.strl --check").fails_with("stale"), "ABRO.v");
    assert_eq!(scratch.read("hdl_out/ABRO.v"), built);
}

#[test]
#[ignore = "needs Verilator: run `make test`"]
fn the_verilog_goes_beside_a_file_with_a_timescale() {
    let scratch = Scratch::with_example("abro");
    let instance = "ABRO it (.clk(c), .rst(r), .A(a), .B(a), .R(r), .O(o));";
    scratch.write(
        "board.v",
        format!("`timescale 1ns/1ps\nmodule board (input wire c, r, a, output wire o); {instance} endmodule\n"),
    );
    for options in ["", "--timescale 1ns/1ps"] {
        scratch.tickwire(&format!("build abro.strl -o . {options}")).succeeds();
        scratch.assert_lint_clean("ABRO.v board.v");
    }
    assert_contains(&scratch.read("ABRO.v"), "`timescale 1ns/1ps\nmodule");
    for wrong in ["1ns", "1ps/1ns", "2ns/1ps", "1ns/1ps;"] {
        scratch.tickwire(&format!("build abro.strl --timescale {wrong}")).fails_with("usage");
    }
}

#[test]
#[ignore = "needs Yosys: run `make test`"]
fn a_formal_tool_reads_the_relations_as_assumptions() {
    let scratch = with_programs(&["blinker.strl"]);
    scratch.tickwire("build blinker.strl -o . --assert-relations").succeeds();
    let counts_two = "read_verilog -formal Blinker.v; proc; select -assert-count 2 t:$assume t:$check";
    scratch.tool("yosys", &["-q", "-p", counts_two]).succeeds();
}
