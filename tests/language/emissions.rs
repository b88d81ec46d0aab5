//! Lists and guards, `emit next`, and `value` signals.

use crate::common::{Scratch, assert_contains};
use crate::support::{behaves, module, refused, scenario, warnings};

#[test]
fn the_items_of_a_list_run_in_parallel() {
    let program = module("input A; output X, Y : integer, Z : integer; sustain X if Y and ?Z > 1, Y(?Z) if A, Z(2)");
    behaves(&program, &["-> Z(2)", "A -> X Y(2) Z(2)"]);
}

#[test]
fn what_is_emitted_next_outlives_its_thread_and_the_program() {
    let program =
        module("input A; output O : combine integer with +; abort sustain next O(1) when A; emit O(10), next O(5)");
    behaves(&program, &["->", "-> O(1)", "A -> O(11)", "-> O(5)", "->"]);
}

#[test]
fn it_waits_while_its_scope_is_suspended() {
    let program = module(
        "input Hold; output O : integer, Was;
         suspend signal S : integer in emit next S(7); pause; sustain O(?S) if S, Was if pre(S) end when Hold",
    );
    behaves(&program, &["->", "Hold ->", "Hold ->", "-> O(7)", "Hold ->", "-> Was", "->"]);
}

#[test]
fn it_is_lost_with_its_scope() {
    let program =
        module("input R; output O : integer; loop signal S := 1 : integer in sustain O(?S), next S(?S + 1) end each R");
    behaves(&program, &["-> O(1)", "-> O(2)", "R -> O(1)", "-> O(2)"]);
    refused("ill-formed-jump", "`emit next`", &module("gotopause L; signal S in emit next S; L: pause end"));
}

#[test]
fn it_collides_as_any_emission_does() {
    for (body, instant) in [("emit next O(1), next O(2)", 1), ("emit next O(1); pause; emit O(2)", 2)] {
        let program = module(&format!("output O : integer; {body}"));
        assert_contains(&warnings(&program), "warning[multiple-emission]");
        let stopped = Scratch::with("m.strl", program).tickwire("sim m.strl --random 3 --engine interp");
        assert_contains(&stopped.fails_with("multiple-emission"), &format!("instant {instant}"));
    }
}

#[test]
fn an_output_that_is_only_emitted_next_is_a_flip_flop() {
    // Each of these equals some logic of the pause registers, which would be smaller.
    let program = module(
        "output P, Q : boolean, R := true : value boolean;
         loop emit next P, next Q(true), next R(false); pause; emit next P, next Q(false), next R(true); pause; pause end",
    );
    let scratch = Scratch::with("m.strl", program);
    for level in ["-O0", "-O1", "-O2"] {
        scratch.tickwire(&format!("build m.strl {level} -o .")).succeeds();
        let verilog = scratch.read("M.v");
        for port in ["P", "Q", "Q_value", "R"] {
            let (_, rest) = verilog.split_once(&format!("assign {port} = ")).expect("the port is driven");
            assert_contains(&verilog, &format!("reg {};", &rest[..rest.find(';').unwrap()]));
        }
    }
}

const LEVELS: &str =
    "input Set, Step : value signed<[4]>; output Level := -2 : value signed<[8]>, Pair[2] : value boolean;
    abort every Set do emit Level(pre(?Level) + ?Step), next Pair[1](true) end when 4 tick";
const SHOWN: [&str; 6] = [
    "-> Level(-2) Pair[0](false) Pair[1](false)",
    "Set Step(3) -> Level(1) Pair[0](false) Pair[1](false)",
    "-> Level(1) Pair[0](false) Pair[1](true)",
    "Set -> Level(4) Pair[0](false) Pair[1](true)",
    "Set -> Level(4) Pair[0](false) Pair[1](true)",
    "-> Level(4) Pair[0](false) Pair[1](true)",
];

#[test]
fn a_value_is_shown_in_every_instant_on_one_port() {
    let scratch = behaves(&module(LEVELS), &SHOWN);
    scratch.tickwire("build m.strl -o .").succeeds();
    let verilog = scratch.read("M.v");
    let (header, _) = verilog.split_once(");").unwrap();
    assert_contains(header, "signed [3:0] Step,");
    assert!(!header.contains("_value"), "{header}");
    scratch.tickwire("verify m.strl --never Level").fails_with("usage");
    scratch.tickwire("sim m.strl --random 1 --until Level").fails_with("usage");
}

#[test]
#[ignore = "needs Icarus"]
fn a_value_holds_while_the_clock_is_not_enabled() {
    let scratch = Scratch::with("m.strl", module(LEVELS));
    scratch.write("m.eso", scenario(&SHOWN));
    scratch.write(
        "bench.v",
        r#"module bench; reg clk = 0, ce = 0; wire signed [7:0] level;
           M m(.clk(clk), .rst(1'b0), .ce(ce), .Set(1'b1), .Step(4'd3), .Level(level), .Pair());
           task cycle(input enabled); begin ce = enabled; #1 $write("%0d ", level); clk = 1; #1 clk = 0; end endtask
           initial begin cycle(0); cycle(1); cycle(0); cycle(1); cycle(0); cycle(0); cycle(1); end endmodule"#,
    );
    for (flags, shown) in [("", "-2 -2 -2 1 1 1 4 "), (" --registered-outputs", "-2 -2 -2 -2 1 1 1 ")] {
        scratch.tickwire(&format!("test m.strl --scenario m.eso --with icarus --clock-enable{flags}")).succeeds();
        scratch.tickwire(&format!("build m.strl -o . --clock-enable{flags}")).succeeds();
        scratch.tool("iverilog", &["-o", "bench", "bench.v", "M.v"]).succeeds();
        assert_eq!(scratch.tool("vvp", &["bench"]).succeeds(), shown);
    }
}

#[test]
fn a_value_has_no_status() {
    refused("type", "never present", &module("signal S : value integer in await pre(S) end"));
    refused("type", "only the outside", &module("input S : value integer; emit S(1)"));
    refused("type", "cannot be `value`", &module("inputoutput S : value integer; halt"));
    refused("type", "cannot be `value`", &module("trap T : value integer in halt end"));
    let tested = |actual: &str, formal: &str| {
        format!("module Sub: input S : {formal}; await S end module module M: input S : {actual}; run Sub end module")
    };
    refused("type", "never present", &tested("value integer", "integer"));
    assert_eq!(warnings(&tested("integer", "value integer")), "");
}
