//! Signals that are named after words which Verilog, SystemVerilog or a tool keeps for itself.

use crate::common::{Scratch, assert_contains};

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
    scratch.tickwire("build words.strl -O0 -o . --portable-names").succeeds();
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

#[test]
#[ignore = "needs Verilator: run `make test`"]
fn names_that_verilator_cannot_take_are_warned_of_and_changed_on_request() {
    let program = "module TOP: input std; output EOF, errno; await std; emit EOF; emit errno end module";
    let scratch = Scratch::with("m.strl", program);
    let warned = scratch.tickwire("build m.strl -o .").stderr;
    assert_contains(&warned, "warning[unportable-name]: Verilator may refuse `TOP`, `std`, `EOF` and `errno`");
    let board = "module board (input wire c, r, i, output wire o, e); Top it (.clk(c), .rst(r), .std(i), .EOF(o), .errno(e)); endmodule\n";
    scratch.write("board.v", board);
    scratch.tickwire("build m.strl -o . --module-name Top").succeeds();
    scratch.assert_lint_clean("board.v Top.v");

    assert_eq!(scratch.tickwire("build m.strl -o . --portable-names").stderr, "");
    scratch.assert_lint_clean("TOP_.v");
    scratch.tool("verilator", &["--cc", "--build", "-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0", "TOP_.v"]).succeeds();
}
