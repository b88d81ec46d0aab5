//! A self-checking bench for a scenario, in plain Verilog-2005.
//!
//! Verilator builds long tasks slowly, so the bench is a loop over a table. A row of the table holds, highest first: a
//! bit that asks for a reset, each input, and for each output a bit that says to check it and the value to expect.

use std::fmt::Write;

use super::expressions::dimension;
use super::{VerilogOptions, banner, port_dimension, timescale};
use crate::base::support::mask;
use crate::hardware::emit::keywords::spelled;
use crate::hardware::emit::ports::{ModulePort, Ports, Selection};
use crate::hardware::netlist::{Netlist, Pin};

/// A wider row takes several words of the table, since simulators limit the length of a number.
const WIDEST_WORD: usize = 256;

/// Verilog-2005 has no way to set the exit status. Icarus has its own, and most others fail on `$stop`.
const FAIL: &str = "  task fail;
`ifdef __ICARUS__
    $finish_and_return(1);
`else
    $stop;
`endif
  endtask
";

/// One clock cycle of the bench.
pub enum Row {
    Reset,
    /// A value for each input pin, and one for each output pin unless it is not to be checked.
    Instant {
        inputs: Vec<u64>,
        expected: Vec<Option<u64>>,
    },
}

struct Bench<'a> {
    options: &'a VerilogOptions,
    ports: Ports,
    inputs: Vec<Selection>,
    outputs: Vec<Selection>,
}

/// The bench, and its table apart if `vector_file` names a file for that. It prints `PASS`, or else a line
/// `MISMATCH instant N PORT expected E got G` and stops with a failure.
pub fn testbench(
    netlist: &Netlist,
    options: &VerilogOptions,
    rows: &[Row],
    vector_file: Option<&str>,
) -> (String, String) {
    let ports = Ports::new(&netlist.interface, options);
    let selections = |pins: &[(Pin, Selection)]| pins.iter().map(|(_, selection)| selection.clone()).collect();
    let bench = Bench { options, inputs: selections(&ports.inputs), outputs: selections(&ports.outputs), ports };
    let rows: Vec<&Row> = options.no_initial_values.then_some(&Row::Reset).into_iter().chain(rows).collect();
    let table: Vec<String> = rows.iter().flat_map(|row| bench.encode(row)).collect();

    let (top, word_width) = (&bench.ports.module, bench.word_width());
    let mut text = format!("// {} Do not edit.\n\n{}module {top}_tb;\n", banner(netlist), timescale(options));
    text += &bench.declarations(table.len());
    let _ = write!(text, "\n{}\n{FAIL}\n  initial begin\n", bench.instance());
    if let Some(file) = vector_file {
        let _ = writeln!(text, "    $readmemh(\"{file}\", rows);");
    } else {
        let _ = writeln!(text, "    $dumpfile(\"{top}_tb.vcd\");\n    $dumpvars(0, {top}_tb);");
        text.extend(
            table.iter().enumerate().map(|(index, word)| format!("    rows[{index}] = {word_width}'h{word};\n")),
        );
    }
    text += "    clk = 1'b0;\n    enable = 1'b1;\n    instant = 0;\n";
    let _ = writeln!(text, "    for (row = 0; row < {}; row = row + {}) begin", table.len(), bench.words_in_a_row());
    text += &bench.cycle();
    text += "    end\n    $display(\"PASS: %0d instants\", instant);\n    $finish;\n  end\nendmodule\n";
    (text, table.join("\n") + "\n")
}

impl Bench<'_> {
    fn row_width(&self) -> usize {
        let inputs = self.inputs.iter().map(|input| input.width);
        let outputs = self.outputs.iter().map(|output| output.width + 1);
        1 + (inputs.sum::<u32>() + outputs.sum::<u32>()) as usize
    }

    fn word_width(&self) -> usize {
        self.row_width().min(WIDEST_WORD)
    }

    fn words_in_a_row(&self) -> usize {
        self.row_width().div_ceil(WIDEST_WORD)
    }

    /// The words of a row in hexadecimal, the lowest first.
    fn encode(&self, row: &Row) -> Vec<String> {
        let mut bits = Vec::with_capacity(self.row_width());
        let mut push = |value: u64, width: u32| bits.extend((0..width).rev().map(|place| (value >> place & 1) as u32));
        push(matches!(row, Row::Reset).into(), 1);
        if let Row::Instant { inputs, expected } = row {
            inputs.iter().zip(&self.inputs).for_each(|(&value, input)| push(value, input.width));
            for (value, &Selection { width, .. }) in expected.iter().zip(&self.outputs) {
                push(value.is_some().into(), 1);
                push(value.unwrap_or(0) & mask(width), width);
            }
        }
        bits.resize(self.row_width(), 0);
        let digit = |nibble: &[u32]| char::from_digit(nibble.iter().fold(0, |sum, bit| 2 * sum + bit), 16);
        bits.rchunks(WIDEST_WORD).map(|word| word.rchunks(4).rev().filter_map(digit).collect()).collect()
    }

    fn declarations(&self, words: usize) -> String {
        let mut text = String::from("  reg clk, reset, enable;\n");
        for port in &self.ports.declared {
            let (kind, side) = if port.is_input { ("reg", "in") } else { ("wire", "out") };
            let _ = writeln!(text, "  {kind} {}{side}_{};", port_dimension(port), port.name);
        }
        for output in &self.outputs {
            let _ = writeln!(text, "  reg {}want_{1};\n  reg check_{1};", dimension(output.width), tag(output));
        }
        let _ = writeln!(text, "  reg [{}:0] rows [0:{}];", self.word_width() - 1, words.max(1) - 1);
        text + "  integer row, instant;\n"
    }

    fn instance(&self) -> String {
        let polarity = if self.options.reset.is_active_low() { "!" } else { "" };
        let mut connections = vec![".clk(clk)".to_owned(), format!(".{}({polarity}reset)", self.ports.reset)];
        connections.extend(self.ports.clock_enable.iter().map(|name| format!(".{name}(enable)")));
        connections.extend(self.ports.done.iter().map(|name| format!(".{name}()")));
        let connect = |port: &ModulePort| {
            format!(".{}({}_{})", spelled(&port.name), if port.is_input { "in" } else { "out" }, port.name)
        };
        connections.extend(self.ports.declared.iter().map(connect));
        format!("  {} dut (\n    {}\n  );\n", spelled(&self.ports.module), connections.join(",\n    "))
    }

    /// The statements that play one row.
    fn cycle(&self) -> String {
        let mut fields = vec!["reset".to_owned()];
        fields.extend(self.inputs.iter().map(|input| format!("in_{input}")));
        fields.extend(self.outputs.iter().map(|output| format!("check_{0}, want_{0}", tag(output))));
        let word = |index: usize| if index == 0 { "rows[row]".to_owned() } else { format!("rows[row + {index}]") };
        let words: Vec<String> = (0..self.words_in_a_row()).rev().map(word).collect();
        let list =
            |items: &[String]| items.chunks(6).map(|line| line.join(", ")).collect::<Vec<_>>().join(",\n       ");

        let checks: String = self.outputs.iter().map(check).collect();
        let (before_edge, after_edge) = if self.options.registered_outputs { ("", &*checks) } else { (&*checks, "") };
        let mut text = format!("      {{{}}} = {{{}}};\n", list(&fields), list(&words));
        text += "      if (!reset) instant = instant + 1;\n";
        let _ = write!(text, "      #5;\n{before_edge}      clk = 1'b1;\n      #5;\n{after_edge}      clk = 1'b0;\n");
        if self.options.clock_enable {
            // A cycle that is no instant comes after each one that is.
            text += "      enable = 1'b0;\n      #5 clk = 1'b1;\n      #5 clk = 1'b0;\n      enable = 1'b1;\n";
        }
        text
    }
}

/// What the expectation of an output is named after. No name of the user's has a `$`.
fn tag(output: &Selection) -> String {
    output.low.map_or(output.port.to_string(), |low| format!("{}${}", output.port, low / output.width))
}

fn check(output: &Selection) -> String {
    let tag = tag(output);
    format!(
        "      if (check_{tag} && out_{output} !== want_{tag}) begin
        $display(\"MISMATCH instant %0d {output} expected %0d got %0d\", instant, want_{tag}, out_{output});
        fail;
      end
"
    )
}
