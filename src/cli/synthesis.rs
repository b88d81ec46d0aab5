//! Real sizes from Yosys, and on iCE40 real speeds from nextpnr.

use serde_json::Value;

use super::console::Outcome;
use super::tools::{Patience, Tool, Workshop};
use crate::base::source::{Code, Problem};
use crate::base::support::names::printable;
use crate::hardware::emit::{self, Format, VerilogOptions};
use crate::hardware::netlist::Netlist;
use crate::inspect::report::{Family, Synthesis, Timing};

/// The command of Yosys for a family, and how the names of its cells begin.
struct Flow {
    command: &'static str,
    luts: &'static [&'static str],
    flip_flops: &'static [&'static str],
    carries: &'static [&'static str],
    rams: &'static [&'static str],
    lut_rams: &'static [&'static str],
    multipliers: &'static [&'static str],
}

fn flow(family: Family) -> Flow {
    match family {
        Family::Ice40 => Flow {
            command: "synth_ice40",
            luts: &["SB_LUT4"],
            flip_flops: &["SB_DFF"],
            carries: &["SB_CARRY"],
            rams: &["SB_RAM", "SB_SPRAM"],
            lut_rams: &[],
            multipliers: &["SB_MAC"],
        },
        Family::Ecp5 => Flow {
            command: "synth_ecp5",
            luts: &["LUT4"],
            flip_flops: &["TRELLIS_FF"],
            carries: &["CCU2"],
            rams: &["DP16KD", "PDPW16KD"],
            lut_rams: &["TRELLIS_DPR"],
            multipliers: &["MULT"],
        },
        Family::Xilinx => Flow {
            command: "synth_xilinx -flatten",
            luts: &["LUT", "INV"],
            flip_flops: &["FD"],
            carries: &["CARRY"],
            rams: &["RAMB"],
            lut_rams: &["RAM1", "RAM2", "RAM3", "RAM5", "RAM6", "SRL"],
            multipliers: &["DSP"],
        },
        Family::Gowin => Flow {
            command: "synth_gowin",
            luts: &["LUT"],
            flip_flops: &["DFF"],
            carries: &["ALU"],
            rams: &["SP", "SDP", "DP", "pROM"],
            lut_rams: &["RAM16"],
            multipliers: &["MULT"],
        },
    }
}

pub fn synthesize(netlist: &Netlist, family: Family, patience: Patience) -> Outcome<Synthesis> {
    let (workshop, options, flow) = (Workshop::new(patience)?, VerilogOptions::default(), flow(family));
    let mut verilog = emit::emit(netlist, Format::Verilog, &options)?;
    verilog.extend(emit::host_shells(netlist, &options).unwrap_or_default().bytes());
    workshop.write("design.v", verilog)?;
    let top = emit::Ports::module_name(&netlist.interface, &options);
    // The JSON of a netlist has kept its form from version to version, and the text of `stat` has not.
    let script = format!("{} -top {top}; write_json design.json", flow.command);
    workshop.run(Tool::YOSYS, &["-q", "-p", &script, "design.v"])?.require_success()?;
    let design: Value = serde_json::from_str(&workshop.read("design.json")?).unwrap_or_default();
    let unreadable = || Problem::error(Code::Tool, "`yosys` wrote no netlist that can be read");
    let cells = design["modules"][top.as_str()]["cells"].as_object().ok_or_else(unreadable)?;
    let count = |starts: &[&str]| {
        let kinds = cells.values().filter_map(|cell| cell["type"].as_str());
        kinds.filter(|kind| starts.iter().any(|start| kind.starts_with(start))).count() as u64
    };
    Ok(Synthesis {
        family,
        luts: count(flow.luts),
        flip_flops: count(flow.flip_flops),
        carries: count(flow.carries),
        rams: count(flow.rams),
        lut_rams: count(flow.lut_rams),
        multipliers: count(flow.multipliers),
        timing: (family == Family::Ice40).then(|| place_and_route(&workshop)).transpose()?,
    })
}

fn place_and_route(workshop: &Workshop) -> Outcome<Timing> {
    let placing = ["--hx8k", "--package", "ct256", "--json", "design.json", "--seed", "1", "--timing-allow-fail"];
    let fmax = match workshop.run_if_installed(Tool::NEXTPNR, &placing)? {
        None => Err(format!("`{}` is missing; {}", Tool::NEXTPNR.command, Tool::NEXTPNR.how_to_install())),
        Some(placed) if placed.succeeded => {
            frequency(&placed.said).ok_or_else(|| "no path runs from one register to another".into())
        }
        Some(placed) => {
            let error = placed.said.lines().find(|line| line.contains("ERROR")).unwrap_or("no reason given");
            Err(format!("nextpnr could not fit it on an HX8K ({})", printable(error)))
        }
    };
    Ok(Timing { device: "iCE40HX8K-CT256", fmax })
}

/// From the last line like `Max frequency for clock 'clk': 123.45 MHz`.
fn frequency(log: &str) -> Option<f64> {
    let line = log.lines().rfind(|line| line.contains("Max frequency for clock"))?;
    line.split_once(" MHz")?.0.rsplit(' ').next()?.parse().ok()
}
