//! Host functions, procedures and constants that the user supplies in Verilog.

use crate::common::{Scratch, assert_contains};
use crate::support::with_programs;

fn with_shells() -> Scratch {
    let scratch = with_programs(&["scaler.strl"]);
    let built = scratch.tickwire("build scaler.strl -o .");
    assert_contains(&built.stderr, "warning[host-data]");
    built.succeeds();
    scratch
}

fn fill_in(scratch: &Scratch) {
    scratch.edit("Scaler_host.v", "result = 32'd0", "result = p0 + p0");
    scratch.edit("Scaler_host.v", "p0_out = 32'd0", "p0_out = p0_in + p1");
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn filled_in_shells_and_a_parameter_complete_the_design() {
    let scratch = with_shells();
    scratch.write(
        "scaler.eso",
        "% Output: Twice(106) Total(3)\nN(3);\n% Output:\n;\n% Output: Twice(90) Total(-2)\nN(-5);\n",
    );
    scratch.edit("Scaler.v", "Offset = 32'd0", "Offset = 32'd100");
    let test = "test scaler.strl --scenario scaler.eso --with icarus --verilog Scaler.v --verilog Scaler_host.v";
    scratch.tickwire(test).fails_with("mismatch");
    fill_in(&scratch);
    assert_eq!(scratch.tickwire(test).succeeds(), "ok: 3 instants\n");
}

#[test]
#[ignore = "needs Verilator: run `make test`"]
fn the_shells_are_lint_clean() {
    with_shells().assert_lint_clean("Scaler.v Scaler_host.v");
}

#[test]
fn a_function_and_a_procedure_of_one_name_are_two_modules() {
    let program =
        "module M: function F(integer) : integer; procedure F(integer)(); input N : integer; output O : integer;
                   var x := F(?N) : integer in call F(x)(); emit O(x) end end module";
    let scratch = Scratch::with("m.strl", program);
    scratch.tickwire("build m.strl -o .").succeeds();
    let shells = scratch.read("M_host.v");
    assert_eq!(
        shells.lines().filter(|line| line.starts_with("module")).collect::<Vec<_>>(),
        ["module F (", "module F_ ("]
    );
    assert_contains(&scratch.read("M.v"), "F_ F_call_2 (.p0_in(");
}

#[test]
fn filled_in_shells_are_neither_overwritten_nor_stale() {
    let scratch = with_shells();
    fill_in(&scratch);
    let filled = scratch.read("Scaler_host.v");
    scratch.tickwire("build scaler.strl -o .").succeeds();
    scratch.tickwire("build scaler.strl -o . --check").succeeds();
    assert_eq!(scratch.read("Scaler_host.v"), filled);
}

#[test]
fn formats_of_single_bits_refuse_undefined_host_data() {
    let scratch = with_programs(&["scaler.strl"]);
    for format in ["blif", "aiger", "rust-hdl"] {
        let outcome = scratch.tickwire(&format!("build scaler.strl --emit {format}"));
        assert_eq!(outcome.status, Some(1));
        assert_contains(&outcome.stderr, "can leave host data open");
    }
}
