//! A self-checking bench for a scenario, in plain Verilog-2005.
//!
//! Verilator builds long tasks slowly, so the bench is a loop over a table. A row of the table holds, highest first: a
//! bit that asks for a reset, each input, and for each output a bit that says to check it and the value to expect.

use std::fmt::Write;

use super::expressions::dimension;
use super::{VerilogOptions, banner, port_dimension, timescale};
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

/// With a clock enable, a cycle that is no instant comes after each one that is.
const IDLE_CYCLE: &str = "      enable = 1'b0;
      #5 clk = 1'b1;
      #5 clk = 1'b0;
      enable = 1'b1;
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

    let (top, banner, timescale) = (&bench.ports.module, banner(netlist), timescale(options));
    let (declarations, instance, cycle) = (bench.declarations(table.len()), bench.instance(), bench.cycle());
    let loading = match vector_file {
        Some(file) => format!("    $readmemh(\"{file}\", rows);\n"),
        None => bench.inline_table(&table),
    };
    let (words, words_in_a_row) = (table.len(), bench.words_in_a_row());
    let text = format!(
        r#"// {banner} Do not edit.

{timescale}module {top}_tb;
{declarations}
{instance}
{FAIL}
  initial begin
{loading}    clk = 1'b0;
    enable = 1'b1;
    instant = 0;
    for (row = 0; row < {words}; row = row + {words_in_a_row}) begin
{cycle}    end
    $display("PASS: %0d instants", instant);
    $finish;
  end
endmodule
"#
    );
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
        let mut bits = vec![matches!(row, Row::Reset)];
        let bits_of = |value: u64, width: u32| (0..width).rev().map(move |place| value >> place & 1 == 1);
        if let Row::Instant { inputs, expected } = row {
            for (&value, input) in inputs.iter().zip(&self.inputs) {
                bits.extend(bits_of(value, input.width));
            }
            for (value, output) in expected.iter().zip(&self.outputs) {
                bits.push(value.is_some());
                bits.extend(bits_of(value.unwrap_or(0), output.width));
            }
        }
        bits.resize(self.row_width(), false);
        bits.rchunks(WIDEST_WORD).map(hexadecimal).collect()
    }

    /// A bench that holds its own table is one for a person to run, so it also writes a waveform.
    fn inline_table(&self, table: &[String]) -> String {
        let (top, width) = (&self.ports.module, self.word_width());
        let mut text = format!("    $dumpfile(\"{top}_tb.vcd\");\n    $dumpvars(0, {top}_tb);\n");
        text.extend(table.iter().enumerate().map(|(index, word)| format!("    rows[{index}] = {width}'h{word};\n")));
        text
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

    /// The assignment that takes a row apart.
    fn unpacking(&self) -> String {
        let mut fields = vec!["reset".to_owned()];
        fields.extend(self.inputs.iter().map(|input| format!("in_{input}")));
        fields.extend(self.outputs.iter().map(|output| format!("check_{0}, want_{0}", tag(output))));
        let word = |index: usize| if index == 0 { "rows[row]".to_owned() } else { format!("rows[row + {index}]") };
        let words: Vec<String> = (0..self.words_in_a_row()).rev().map(word).collect();
        let list =
            |items: &[String]| items.chunks(6).map(|line| line.join(", ")).collect::<Vec<_>>().join(",\n       ");

        format!("{{{}}} = {{{}}};", list(&fields), list(&words))
    }

    /// The statements that play one row.
    fn cycle(&self) -> String {
        let (unpacking, checks) = (self.unpacking(), self.outputs.iter().map(check).collect::<String>());
        let (before_edge, after_edge) = if self.options.registered_outputs { ("", &*checks) } else { (&*checks, "") };
        let idle_cycle = if self.options.clock_enable { IDLE_CYCLE } else { "" };
        format!(
            "      {unpacking}
      if (!reset) instant = instant + 1;
      #5;
{before_edge}      clk = 1'b1;
      #5;
{after_edge}      clk = 1'b0;
{idle_cycle}"
        )
    }
}

/// The highest bit comes first.
fn hexadecimal(bits: &[bool]) -> String {
    let value = |nibble: &[bool]| nibble.iter().fold(0, |sum, &bit| 2 * sum + u32::from(bit));
    bits.rchunks(4).rev().map(|nibble| char::from_digit(value(nibble), 16).expect("four bits are a digit")).collect()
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
