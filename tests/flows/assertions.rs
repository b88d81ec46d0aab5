//! Assertions: proved by `verify`, and checked in the Verilog.

use serde_json::Value;

use crate::common::{Scratch, assert_contains, project};
use crate::waveforms::history;

const MIXED: &str = "module M:
input A, N : unsigned<[4]>; output O : unsigned<[4]>;
loop
  assume not N or ?N <> 0;
  assert not (A and pre(A));
  assert not O or N;
  present [A and not A] then assert false end;
  present N then emit O(unsigned<[4]>(12 / ?N)) end;
  present A then emit O(1) end;
  pause
end loop
end module";

#[test]
fn each_claim_gets_a_line_and_each_failure_its_files() {
    let scratch = Scratch::with("m.strl", MIXED);
    let verdict = scratch.tickwire("verify m.strl --counterexample bug.esi");
    let expected = "m.strl:2:36: no double emission of `O`: fails at instant 1
m.strl:5:3: assert not (A and pre(A)): fails at instant 2
m.strl:6:3: assert not O or N: fails at instant 1
m.strl:7:30: assert false: never reached
m.strl:8:18: no division by zero: proved\n";
    assert_eq!(verdict.stdout, expected);
    assert_contains(&verdict.stderr, "warning[assertion]: no run reaches");
    assert_contains(&verdict.fails_with("multiple-emission"), "its waveform is in `bug-3.vcd`");
    let replay = scratch.tickwire("sim m.strl --scenario bug-3.esi").fails_with("assertion");
    assert_contains(&replay, "m.strl:6:3");
    assert_eq!(history(&scratch, "bug-2.vcd", "M.A"), "1 1");
}

#[test]
fn json_has_the_same_verdicts() {
    let scratch = Scratch::with("m.strl", MIXED);
    let json: Value = serde_json::from_str(&scratch.tickwire("verify m.strl --json").stdout).unwrap();
    let column =
        |key: &str| json["properties"].as_array().unwrap().iter().map(|it| it[key].clone()).collect::<Vec<_>>();
    assert_eq!(column("verdict"), ["fails", "fails", "fails", "never-reached", "proved"]);
    assert_eq!(column("kind"), ["multiple-emission", "assertion", "assertion", "assertion", "division-by-zero"]);
    assert_eq!((&column("instant")[1], &column("scenario")[1]), (&2.into(), &["A;", "A;"].into()));
}

#[test]
#[ignore = "needs the ABC of Yosys: run `make test`"]
fn abc_gives_the_same_verdicts() {
    let scratch = Scratch::with("m.strl", MIXED);
    assert_eq!(scratch.tickwire("verify m.strl --with abc").stdout, scratch.tickwire("verify m.strl").stdout);
    assert_contains(&scratch.tickwire_without_tools("verify m.strl --with abc").stderr, "`yosys-abc` is not installed");
}

#[test]
fn netlist_text_keeps_its_assertions() {
    let scratch = Scratch::with("m.strl", MIXED);
    scratch.tickwire("build m.strl --emit netlist -o .").succeeds();
    let of_program = scratch.tickwire("verify m.strl").stdout;
    let assertions: Vec<&str> = of_program.lines().filter(|line| line.contains(": assert ")).collect();
    assert_eq!(scratch.tickwire("verify M.netlist").stdout.lines().collect::<Vec<_>>(), assertions);
}

#[test]
fn an_undecided_claim_says_how_far_it_is_clean() {
    let program =
        "module M: input A; var n := 0 : integer in every A do n := n + 1; assert n <> 2000000000 end end end module";
    let verdict = Scratch::with("m.strl", program).tickwire("verify m.strl --proof-budget 3");
    let clean = verdict.stdout.split_once("undecided, clean for ").unwrap().1.split(' ').next().unwrap();
    assert!(clean.parse::<u32>().unwrap() > 10, "{clean}");
    verdict.fails_with("undecided");
}

#[test]
fn never_uses_the_assumptions_and_refuses_those_that_leave_no_run() {
    let scratch =
        Scratch::with("m.strl", "module M: input A; output O; loop assume not A; emit O if A; pause end end module");
    scratch.tickwire("verify m.strl --never O").succeeds();
    scratch.edit("m.strl", "not A", "A and not O");
    for flags in ["", "--never O"] {
        assert_contains(
            &scratch.tickwire(&format!("verify m.strl {flags}")).fails_with("scenario"),
            "no first instant",
        );
    }
}

/// An example, something in it, and a mistake to put there.
const SEEDED_BUGS: [(&str, &str, &str); 4] = [
    ("fifo", "present [Pop and not Empty]", "present Pop"),
    ("arbiter", "do abort sustain Grant2", "do weak abort sustain Grant2"),
    ("uart_tx", "repeat 10 times", "repeat 9 times"),
    ("i2c_master", "emit SetScl(false);\nawait Quarter tick", "emit SetScl(false)"),
];

#[test]
fn the_assertions_of_the_examples_are_proved_and_catch_a_seeded_bug() {
    for (name, right, wrong) in SEEDED_BUGS {
        let (scratch, file) = (Scratch::with_example(name), format!("{name}.strl"));
        let verdicts = scratch.tickwire(&format!("verify {file}")).succeeds();
        assert!(
            verdicts.contains(": assert ") && verdicts.lines().all(|line| line.ends_with(": proved")),
            "{verdicts}"
        );
        scratch.edit(&file, right, wrong);
        scratch.tickwire(&format!("verify {file} --counterexample bug.esi")).fails_with("assertion");
        scratch.tickwire(&format!("sim {file} --scenario bug.esi")).fails_with("assertion");
    }
}

#[test]
fn what_goes_into_the_fifo_and_the_uart_comes_out() {
    let fifo = ("fifo_order", "fifo.strl", "Data(Words[Address(first)])", "Data(Words[Address(first) & 7])");
    let uart = ("uart_loopback", "uart_rx.strl uart_tx.strl", "concat(Rx, byte[7:1])", "concat(byte[6:0], Rx)");
    for (proof, designs, right, wrong) in [fifo, uart] {
        let scratch = Scratch::empty();
        scratch.copy(&project(&format!("examples/proofs/{proof}.strl")));
        designs.split(' ').for_each(|design| scratch.copy(&project(&format!("examples/{design}"))));
        let verify = format!("verify {proof}.strl {designs}");
        assert!(scratch.tickwire(&verify).succeeds().lines().all(|line| line.ends_with(": proved")));
        scratch.edit(designs.split(' ').next().unwrap(), right, wrong);
        scratch.tickwire(&verify).fails_with("assertion");
    }
}

const COUNTER: &str = "module M: input A; output O;
var n := 0 : unsigned<[3]> in
  loop assume not (A and pre(A)); present A then n := unsigned<[3]>(n + 1) end; emit O if n = 2; assert n < 3 or O; pause end
end end module";

#[test]
#[ignore = "needs Icarus Verilog and Verilator: run `make test`"]
fn simulators_stop_at_a_failed_check() {
    let scratch = Scratch::with("m.strl", COUNTER);
    scratch.write("fails.eso", "A; ; A; % Output: O\n ; % Output: O\n A; ;");
    scratch.write("breaks.eso", "A; A; % Output: O\n ; % Output: O\n");
    for simulator in ["icarus", "verilator"] {
        let test = |scenario| scratch.tickwire(&format!("test m.strl --with {simulator} --scenario {scenario}"));
        assert_contains(&test("fails.eso").fails_with("assertion"), "in instant 5\n");
        assert_contains(&test("breaks.eso").fails_with("scenario"), "in instant 2\n");
    }
}

#[test]
#[ignore = "needs Yosys: run `make test`"]
fn yosys_proves_with_them_and_synthesises_without_them() {
    let scratch = Scratch::with("m.strl", COUNTER);
    scratch.tickwire("build m.strl -o .").succeeds();
    let holds_for = |cycles: u32| {
        let script = format!("read_verilog -formal M.v; prep; sat -seq {cycles} -prove-asserts -set-assumes -verify");
        scratch.tool("yosys", &["-q", "-p", &script]).status == Some(0)
    };
    // Without the assumption it would fail in the third instant. Yosys sees a clocked check a cycle late.
    assert_eq!([holds_for(5), holds_for(6)], [true, false]);

    let synthesis = |scratch: &Scratch| scratch.report("m.strl --target ice40");
    let plain = COUNTER.replace("assume not (A and pre(A));", "").replace("assert n < 3 or O;", "");
    let [with, without] = [synthesis(&scratch), synthesis(&Scratch::with("m.strl", plain))];
    ["registers", "gates", "ice40"]
        .into_iter()
        .for_each(|key| assert!(with[key] == without[key] && !with[key].is_null()));
    scratch.tool("yosys", &["-q", "-p", "read_verilog M.v; select -assert-none w:check_*"]).succeeds();
}
