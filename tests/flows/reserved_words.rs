//! Signals that are named after words which Verilog, SystemVerilog or a tool keeps for itself.

use crate::common::Scratch;

/// A folder with `words.strl`, in which each of the words is an input that counts.
fn with_awkward_inputs() -> Scratch {
    let list = include_str!("programs/awkward_words.txt").lines().filter(|line| !line.starts_with('#'));
    let words: Vec<&str> = list.flat_map(str::split_whitespace).collect();
    let threads: Vec<String> = words.iter().map(|word| format!("await {word}")).collect();
    let (inputs, threads) = (words.join(", "), threads.join(" || "));
    Scratch::with(
        "words.strl",
        format!("module table:\ninput {inputs};\noutput All;\nloop [{threads}]; emit All end\nend module\n"),
    )
}

#[test]
#[ignore = "needs Icarus Verilog, Verilator and Yosys: run `make test`"]
fn every_tool_takes_ports_named_after_reserved_words() {
    let scratch = with_awkward_inputs();
    scratch.tickwire("build words.strl -O0 -o .").succeeds();
    scratch.assert_lint_clean("table_.v");
    scratch.tool("iverilog", &["-g2012", "-tnull", "table_.v"]).succeeds();
    scratch.tool("yosys", &["-q", "-p", "read_verilog -sv table_.v"]).succeeds();
    scratch.tickwire("test words.strl -O0 --random 100 --with icarus").succeeds();
}

#[test]
fn a_reserved_or_taken_name_gets_a_trailing_underscore() {
    let program = "module Names:\ninput clk, Names, reg : boolean;\noutput wire;\nemit wire\nend module\n";
    let scratch = Scratch::with("names.strl", program);
    scratch.tickwire("build names.strl -o .").succeeds();
    let verilog = scratch.read("Names.v");
    let declarations = verilog.lines().filter(|line| line.contains("put "));
    let ports: Vec<&str> = declarations.filter_map(|line| line.trim_end_matches(',').rsplit(' ').next()).collect();
    assert_eq!(ports, ["clk", "rst", "clk_", "Names_", "reg_", "reg_value", "wire_"]);
}
