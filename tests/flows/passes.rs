//! The optimiser and the prover, each on a few lines of netlist text.

use crate::common::{Scratch, assert_contains};

fn with_cells(cells: &str) -> Scratch {
    let head = "tickwire-netlist 1\nmodule M\nport input A\nport input N unsigned<[8]>\nport output O\nfile m.strl\nplace 0 1 1 0 m\n";
    let lines: String =
        cells.split("; ").map(|line| format!("{line}{}\n", if line.contains('=') { " @0" } else { "" })).collect();
    Scratch::with("m.netlist", format!("{head}{lines}end\n"))
}

/// The kind and width of each cell that is left, but for inputs and constants, sorted.
fn optimised(cells: &str) -> Vec<String> {
    let scratch = with_cells(cells);
    scratch.tickwire("build m.netlist -O1 --emit netlist -o out").succeeds();
    let cell = |line: &str| Some(line.split_once(" = ")?.1.split(' ').take(2).collect::<Vec<_>>().join(" "));
    let mut kinds: Vec<String> = scratch.read("out/M.netlist").lines().filter_map(cell).collect();
    kinds.retain(|kind| !kind.ends_with("input") && !kind.ends_with("const"));
    kinds.sort();
    kinds
}

const TWINS: &str = "n2 = 1 input A; n3 = 1 register pause 0 n2; n4 = 1 register pause 0 n2";

#[test]
fn registers_that_always_agree_become_one() {
    assert_eq!(optimised(&format!("{TWINS}; n5 = 1 and n3 n4; output O n5")), ["1 register"]);
}

#[test]
fn a_register_that_never_leaves_its_initial_value_goes() {
    let stuck = "n2 = 1 input A; n3 = 1 register pause 0 n4; n4 = 1 and n2 n3; n5 = 1 or n2 n3; output O n5";
    assert_eq!(optimised(stuck), [""; 0]);
}

#[test]
fn bits_that_nothing_reads_go() {
    let sum = "n2 = 8 input N.value; n3 = 8 register data 0 n4; n4 = 8 add n2 n3; n5 = 1 slice n3 2; output O n5";
    assert!(optimised(sum).contains(&"3 register".to_owned()), "{:?}", optimised(sum));
}

#[test]
fn an_output_is_proved_silent_or_shown_to_come() {
    let agree = with_cells(&format!("{TWINS}; n5 = 1 xor n3 n4; output O n5"));
    assert_eq!(agree.tickwire("verify m.netlist --never O").succeeds(), "proved: `O` is never emitted\n");

    let both = with_cells(&format!("{TWINS}; n5 = 1 and n3 n4; output O n5"));
    assert_contains(
        &both.tickwire("verify m.netlist --never O --counterexample c.esi").fails_with("property"),
        "instant 2",
    );
    assert_eq!(both.read("c.esi"), "A;\n;\n");
    assert_contains(&both.read("c.vcd"), "$enddefinitions");
}
