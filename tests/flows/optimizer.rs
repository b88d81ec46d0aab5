//! What the optimiser makes of words and counts, and what it promises of the outputs.

use serde_json::json;

use crate::common::{Scratch, assert_contains};

fn with_module(text: &str) -> Scratch {
    Scratch::with("m.strl", format!("module M: type Word = unsigned<[16]>;\n{text}\nend module"))
}

fn verilog(text: &str) -> String {
    let scratch = with_module(text);
    scratch.tickwire("build m.strl -o .").succeeds();
    scratch.read("M.v")
}

fn code(verilog: &str) -> String {
    verilog.lines().map(|line| line.split("//").next().unwrap()).collect()
}

#[test]
fn a_choice_between_sums_is_one_adder() {
    let text = "input Up, Down; output P : Word;
                var p := 0 : Word in loop emit P(p); present case Up do p := p + 1 case Down do p := p - 1 end; pause end end";
    assert_eq!(code(&verilog(text)).matches(['+', '-']).count(), 1);
}

#[test]
fn computed_counts_in_turn_share_a_counter_and_need_no_adder_for_a_constant() {
    let text = "sensor D : Word; output O; loop await ?D + 2 tick; emit O; await ?D + 5 tick end";
    assert_eq!(code(&verilog(text)).matches(['+', '-']).count(), 1);
    assert_eq!(with_module(text).report("m.strl")["register_kinds"]["counters"], 17);
    assert_contains(&verilog(text), "- count_D_2, at m.strl:2: ");
}

#[test]
fn a_value_that_is_read_only_while_it_is_present_is_not_kept() {
    let text = "input Req : Word, Due; output Ready, Out : Word;
                loop abort weak abort sustain Ready when immediate Req; emit Ready when immediate Due;
                  present Ready then emit next Out(?Req) end; pause end";
    assert_eq!(with_module(text).report("m.strl")["register_kinds"]["data"], 16);
}

const LATCH: &str = "input Put : Word, Get; output Out : Word;
                     var kept := 7 : Word in loop await Put; kept := ?Put; await Get; emit Out(kept) end end";

#[test]
fn data_that_is_written_before_it_is_read_has_no_reset() {
    assert!(!verilog(LATCH).contains("kept <= 16'd"));
    assert_contains(
        &verilog(&LATCH.replace("loop", "loop emit Out(kept);").replace("Out : Word", "Out : combine Word with +")),
        "kept <= 16'd7",
    );
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn with_no_initial_values_no_x_reaches_a_port_after_a_reset() {
    let scratch = with_module(LATCH);
    scratch.tickwire("build m.strl -o . --no-initial-values").succeeds();
    let bench = "module bench; reg clk = 0, rst = 1; wire [15:0] out;
                   M dut (.clk(clk), .rst(rst), .Put(1'b0), .Put_value(16'd0), .Get(1'b0), .Out_value(out));
                   initial begin #1 clk = 1; #1 rst = 0; #1 $write(\"%b\", ^out === 1'bx); end
                 endmodule";
    scratch.write("bench.v", bench);
    assert_eq!(scratch.icarus("bench.v M.v").succeeds(), "0");
}

#[test]
fn an_output_that_the_source_takes_from_a_register_stays_on_it() {
    let text = "input Go; output Line;
                signal Space in loop await Go; abort sustain Space when 20 tick end || loop present pre(Space) else emit Line end each tick end";
    assert_contains(&verilog(text), "assign Line = ~pre_Space;");
}

#[test]
fn the_report_lists_the_inputs_that_reach_each_output() {
    let scratch = with_module("input A, B, C; output O, P; sustain O if C and A and pre(B), next P if B");
    let ports = &scratch.report("m.strl")["ports"];
    assert_eq!((&ports[5]["combinational_inputs"], &ports[5]["registered"]), (&json!(["A", "C"]), &json!(false)));
    assert_eq!((&ports[6]["combinational_inputs"], &ports[6]["registered"]), (&json!([]), &json!(true)));
    assert_contains(&scratch.tickwire("report m.strl").succeeds(), "at once from A, C");
}

#[test]
fn the_verilog_opens_with_the_ports_and_their_comments() {
    let verilog = verilog("input A;  % synthesis translate_off \\\noutput O;\nawait A; emit O");
    assert_contains(&verilog, "//   in   1  A  synthesis translate_off\n//   out  1  O  at once from A\n");
    assert_contains(&verilog, "reg await_A;  // at m.strl:4: await A; emit O");
    assert_contains(&verilog, "// emitted at m.strl:4");
}
