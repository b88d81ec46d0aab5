//! What synthesis makes of memories.

use serde_json::json;

use crate::common::{Scratch, assert_contains, project};
use crate::support::with_programs;

#[test]
#[ignore = "needs Yosys and nextpnr: run `make test`"]
fn every_family_makes_block_ram_of_the_examples() {
    for name in ["fifo", "cpu"] {
        for family in ["ice40", "ecp5", "xilinx", "gowin"] {
            let report = Scratch::with_example(name).report(&format!("{name}.strl --target {family}"));
            let count = |key: &str| report[family][key].as_u64().unwrap();
            assert!(count("rams") > 0 && count("lut_rams") == 0, "{name}: {}", report[family]);
            assert!((1..100).contains(&count("flip_flops")) && count("luts") > 0, "{name}: {}", report[family]);
        }
    }
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog: run `make test`"]
fn the_ice40_netlist_gives_the_traces() {
    for (name, top) in [("fifo", "Fifo"), ("cpu", "Cpu")] {
        let scratch = Scratch::with_example(name);
        scratch.tickwire(&format!("build {name}.strl -o .")).succeeds();
        let script = format!("synth_ice40 -top {top}; write_verilog -noattr cells.v");
        let log = scratch.tool("yosys", &["-p", &script, &format!("{top}.v")]).succeeds();
        let models = log.split(['`', '\'']).find(|part| part.ends_with("ice40/cells_sim.v")).unwrap();
        let models = std::fs::read_to_string(models).unwrap();
        scratch.write("cells.v", format!("`define NO_ICE40_DEFAULT_ASSIGNMENTS\n{}{models}", scratch.read("cells.v")));
        for inputs in [format!("--scenario {name}.eso"), "--random 1500".into()] {
            scratch.tickwire(&format!("test {name}.strl --with icarus --verilog cells.v {inputs}")).succeeds();
        }
    }
}

#[test]
fn accesses_that_exclude_each_other_share_a_port() {
    let wanted = json!([{
        "name": "Store", "words": 1024, "width": 16, "read_ports": 1, "write_ports": 1,
        "block_ram": true, "blocked_by": null,
    }]);
    for level in ["-O0", "-O1"] {
        assert_eq!(Scratch::with_example("cpu").report(&format!("cpu.strl {level}"))["memories"], wanted);
    }
}

#[test]
fn the_report_names_the_read_that_prevents_block_ram() {
    let scratch = Scratch::with_example("fifo");
    scratch.edit("fifo.strl", "emit next Data", "emit Data");
    let line = 1 + scratch.read("fifo.strl").lines().position(|line| line.contains("emit Data")).unwrap();
    let memory = &scratch.report("fifo.strl")["memories"][0];
    assert_eq!((&memory["block_ram"], &memory["blocked_by"]["line"]), (&json!(false), &json!(line)));
    assert_contains(&scratch.tickwire("report fifo.strl").succeeds(), &format!("the read at fifo.strl:{line}"));
}

#[test]
fn the_bypass_goes_only_where_no_read_can_meet_a_write() {
    let scratch = Scratch::with_example("fifo");
    let has_no_bypass = || {
        scratch.tickwire("build fifo.strl -o .").succeeds();
        scratch.read("Fifo.v").contains("no_rw_check")
    };
    assert!(has_no_bypass());
    scratch.edit("fifo.strl", "[Pop and not Empty]", "Pop");
    assert!(!has_no_bypass());
}

#[test]
#[ignore = "needs Yosys: run `make test`"]
fn a_large_table_whose_read_is_clocked_is_a_block_rom() {
    let entries: Vec<String> = (0..512).map(|index| (index * index % 251).to_string()).collect();
    let program = format!(
        "module M: constant T = {{{}}} : unsigned<[8]>[512]; sensor At : unsigned<[9]>; output V : unsigned<[8]>;
         sustain next V(T[?At]) end module",
        entries.join(", ")
    );
    assert_eq!(Scratch::with("m.strl", program).report("m.strl --target ice40")["ice40"]["rams"], 1);
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn a_cycle_of_reset_or_with_no_clock_enable_writes_nothing() {
    for (reset, port) in [("sync", ".rst(reset)"), ("async-low", ".rst_n(!reset)")] {
        let scratch = with_programs(&["notebook.strl"]);
        scratch.tickwire(&format!("build notebook.strl -o . --clock-enable --reset {reset}")).succeeds();
        let bench = format!(
            "module bench;
               reg clk = 0, reset = 0, ce = 1, put = 1; reg [3:0] word = 5; wire [3:0] now;
               Notebook dut (.clk(clk), {port}, .ce(ce), .Put(put), .Put_value(word), .Get(1'b0), .At_value(2'd1), .Now(now));
               task tick; begin #1 clk = 1; #1 clk = 0; end endtask
               initial begin
                 tick; word = 6; reset = 1; tick; reset = 0; ce = 0; tick; ce = 1; #1 $write(\"%0d\", now);
               end
             endmodule"
        );
        scratch.write("bench.v", bench);
        assert_eq!(scratch.icarus("bench.v Notebook.v").succeeds(), "5", "{reset}");
    }
}

#[test]
fn formats_with_no_memories_expand_them_up_to_a_limit() {
    let scratch = Scratch::empty();
    scratch.copy(&project("examples/fifo.strl"));
    for format in ["blif", "aiger", "rust-hdl"] {
        scratch.tickwire(&format!("build fifo.strl --emit {format} -D Log=3")).succeeds();
        assert_contains(
            &scratch.tickwire(&format!("build fifo.strl --emit {format} -D Log=14")).fails_with("limit"),
            "65536",
        );
    }
}
