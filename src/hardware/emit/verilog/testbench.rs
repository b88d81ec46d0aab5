//! A self-checking bench for a scenario, in plain Verilog that Icarus and Verilator both run.

use std::fmt::Write;

use super::expressions::{dimension, literal};
use super::{VerilogOptions, banner};
use crate::base::support::{Name, mask};
use crate::hardware::emit::keywords::spelled;
use crate::hardware::emit::names::Ports;
use crate::hardware::netlist::{Netlist, Pin};

/// One clock cycle of the bench.
pub enum Row {
    Reset,
    /// A value for each input pin, and one for each output pin unless it is not to be checked.
    Instant {
        inputs: Vec<u64>,
        expected: Vec<Option<u64>>,
    },
}

/// Verilator builds long tasks slowly, so the vectors go into a table of hexadecimal rows.
fn hex(fields: impl Iterator<Item = (u64, u32)>) -> String {
    let mut bits: Vec<bool> =
        fields.flat_map(|(value, width)| (0..width).rev().map(move |place| value >> place & 1 == 1)).collect();
    bits.reverse();
    let digit =
        |nibble: &[bool]| char::from_digit(nibble.iter().rev().fold(0, |sum, &bit| 2 * sum + u32::from(bit)), 16);
    bits.chunks(4).rev().filter_map(digit).collect()
}

/// The bench, and its vectors apart if `vector_file` names a file for them. It prints `PASS`, or else a line
/// `MISMATCH instant N PORT expected E got G` and stops with a failure.
pub fn testbench(
    netlist: &Netlist,
    options: &VerilogOptions,
    rows: &[Row],
    vector_file: Option<&str>,
) -> (String, String) {
    let (ports, interface) = (Ports::new(&netlist.interface, options), &netlist.interface);
    let widths = |pins: &[(Pin, Name)]| pins.iter().map(|(pin, _)| pin.width(interface)).collect::<Vec<u32>>();
    let (in_widths, out_widths) = (widths(&ports.inputs), widths(&ports.outputs));
    let row_width = 1 + in_widths.iter().sum::<u32>() + out_widths.iter().map(|width| width + 1).sum::<u32>();
    let encode = |row: &Row| match row {
        Row::Reset => hex([(1, 1)].into_iter().chain((1..row_width).map(|_| (0, 1)))),
        Row::Instant { inputs, expected } => {
            let checks = expected
                .iter()
                .zip(&out_widths)
                .flat_map(|(value, &width)| [(value.is_some().into(), 1), (value.unwrap_or(0) & mask(width), width)]);
            hex([(0, 1)].into_iter().chain(inputs.iter().copied().zip(in_widths.iter().copied())).chain(checks))
        }
    };
    let first = options.no_initial_values.then_some(&Row::Reset);
    let vectors: Vec<String> = first.into_iter().chain(rows).map(encode).collect();

    let top = &ports.module;
    let mut text = format!(
        "// {} Do not edit.\n\nmodule {top}_tb;\n  reg clk = 1'b0, reset = 1'b0, enable = 1'b1;\n",
        banner(netlist)
    );
    let (mut fields, mut checks) = (vec!["resets".to_owned()], String::new());
    let mut connections = vec![
        ".clk(clk)".to_owned(),
        format!(".{}({}reset)", ports.reset, if options.reset.is_active_low() { "!" } else { "" }),
    ];
    connections.extend(
        ports
            .clock_enable
            .iter()
            .map(|name| format!(".{name}(enable)"))
            .chain(ports.done.iter().map(|name| format!(".{name}()"))),
    );
    for ((_, name), &width) in ports.inputs.iter().zip(&in_widths) {
        let _ = writeln!(text, "  reg {}in_{name} = {};", dimension(width), literal(0, width));
        connections.push(format!(".{}(in_{name})", spelled(name)));
        fields.push(format!("in_{name}"));
    }
    for ((_, name), &width) in ports.outputs.iter().zip(&out_widths) {
        let _ = writeln!(text, "  wire {0}out_{name};\n  reg {0}want_{name};\n  reg check_{name};", dimension(width));
        connections.push(format!(".{}(out_{name})", spelled(name)));
        fields.extend([format!("check_{name}"), format!("want_{name}")]);
        let _ = writeln!(
            checks,
            "      if (check_{name} && out_{name} !== want_{name}) begin\n        \
             $display(\"MISMATCH instant %0d {name} expected %0d got %0d\", instant, want_{name}, out_{name});\n        \
             $fatal(1);\n      end"
        );
    }
    let mut table = String::new();
    match vector_file {
        Some(file) => table = format!("    $readmemh(\"{file}\", rows);\n"),
        None => {
            table += &format!("    $dumpfile(\"{top}_tb.vcd\");\n    $dumpvars(0, {top}_tb);\n");
            table.extend(
                vectors.iter().enumerate().map(|(index, row)| format!("    rows[{index}] = {row_width}'h{row};\n")),
            );
        }
    }
    let (early, late) = if options.registered_outputs { ("", checks.as_str()) } else { (checks.as_str(), "") };
    // With a clock enable, a cycle that is no instant comes after each one that is.
    let idle = if options.clock_enable {
        "      enable = 1'b0;\n      #5 clk = 1'b1;\n      #5 clk = 1'b0;\n      enable = 1'b1;\n"
    } else {
        ""
    };
    let _ = write!(
        text,
        "  reg resets;\n  reg [{}:0] rows [0:{}];\n  integer row, instant;\n\n  {} dut (\n    {}\n  );\n\n  initial begin\n{table}    \
         instant = 0;\n    for (row = 0; row < {}; row = row + 1) begin\n      {{{}}} = rows[row];\n      reset = resets;\n      \
         if (!resets) instant = instant + 1;\n      #5;\n{early}      clk = 1'b1;\n      #5;\n{late}      clk = 1'b0;\n{idle}    end\n    \
         $display(\"PASS: %0d instants\", instant);\n    $finish;\n  end\nendmodule\n",
        row_width - 1,
        vectors.len().max(1) - 1,
        spelled(top),
        connections.join(",\n    "),
        vectors.len(),
        fields.join(", "),
    );
    (text, vectors.join("\n") + "\n")
}
