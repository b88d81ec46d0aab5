//! Real sizes and speeds on iCE40, from Yosys and nextpnr.

use serde_json::Value;

use super::console::Outcome;
use super::tools::{Patience, Tool, Workshop};
use crate::base::source::{Code, Problem};
use crate::base::support::names::printable;
use crate::hardware::emit::{self, Format, VerilogOptions};
use crate::hardware::netlist::Netlist;
use crate::inspect::report::Ice40;

pub fn synthesize(netlist: &Netlist, patience: Patience) -> Outcome<Ice40> {
    let (workshop, options) = (Workshop::new(patience)?, VerilogOptions::default());
    let mut verilog = emit::emit(netlist, Format::Verilog, &options)?;
    verilog.extend(emit::host_shells(netlist, &options).unwrap_or_default().bytes());
    workshop.write("design.v", verilog)?;
    let top = emit::Ports::module_name(&netlist.interface, &options);
    workshop
        .run(Tool::YOSYS, &["-q", "-p", &format!("synth_ice40 -top {top} -json design.json"), "design.v"])?
        .require_success()?;
    let design: Value = serde_json::from_str(&workshop.read("design.json")?).unwrap_or_default();
    let unreadable = || Problem::error(Code::Tool, "`yosys` wrote no netlist that can be read");
    let cells = design["modules"][top.as_str()]["cells"].as_object().ok_or_else(unreadable)?;
    let count = |kind: &str| {
        cells.values().filter(|cell| cell["type"].as_str().is_some_and(|it| it.starts_with(kind))).count() as u64
    };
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
    Ok(Ice40 { luts: count("SB_LUT4"), flip_flops: count("SB_DFF"), carries: count("SB_CARRY"), fmax })
}

/// From the last line like `Max frequency for clock 'clk': 123.45 MHz`.
fn frequency(log: &str) -> Option<f64> {
    let line = log.lines().rfind(|line| line.contains("Max frequency for clock"))?;
    line.split_once(" MHz")?.0.rsplit(' ').next()?.parse().ok()
}
