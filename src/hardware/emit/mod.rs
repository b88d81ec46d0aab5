//! A file for each output format. They read a finished netlist, and never change it.

mod bit_level;
mod dot;
mod keywords;
mod names;
mod options;
mod ports;
mod rust_hdl;
mod timing;
mod verilog;

pub use bit_level::aiger_of_graph;
#[cfg(test)]
pub use names::Namer;
pub use options::{Reset, VerilogOptions};
pub use ports::{Ports, Selection, portability_warning};
pub use timing::timings;
pub use verilog::{Row, failed_check, host_shells, testbench, verilog};

use crate::base::model::OriginId;
use crate::base::source::{Code, Problem};
use crate::base::support::limits;
use crate::hardware::netlist::{Meaning, Netlist, text};

/// A form in which a design can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One Verilog-2005 module.
    Verilog,
    /// Single bits, as BLIF.
    Blif,
    /// Single bits, as binary AIGER.
    Aiger,
    /// The netlist as a Graphviz graph.
    Dot,
    /// tickwire's own netlist text, which it also reads.
    Netlist,
    /// A Rust module for rust-hdl 0.46.
    RustHdl,
}

impl Format {
    /// The usual ending of the file's name, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Verilog => "v",
            Self::Blif => "blif",
            Self::Aiger => "aig",
            Self::Dot => "dot",
            Self::Netlist => "netlist",
            Self::RustHdl => "rs",
        }
    }
}

/// Refuses options that do not suit the netlist.
pub fn check_options(netlist: &Netlist, options: &VerilogOptions) -> Result<(), Problem> {
    let is_name = |name: &str| {
        name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    if let Some(name) = options.module_name.as_deref().filter(|name| !is_name(name)) {
        let problem = Problem::error(Code::Usage, format!("`{name}` cannot name a module"));
        return Err(problem.help("use letters, digits and `_`, and no digit first"));
    }
    if let Some(text) = options.timescale.as_deref().filter(|text| !options::is_timescale(text)) {
        let problem = Problem::error(Code::Usage, format!("`{text}` is not a timescale"));
        return Err(problem.help("write a unit and a precision that is no coarser, as in `1ns/1ps`"));
    }
    if options.done_port && netlist.tapped(|meaning| meaning == Meaning::Done).next().is_none() {
        let problem = Problem::error(Code::Usage, "this netlist does not say when its program ends");
        return Err(problem.help("compile the program itself with the `done` port"));
    }
    let starts_unknown = netlist.interface.outputs().find(|(_, port)| port.is_value && port.initial.is_none());
    if let Some((_, port)) = starts_unknown.filter(|_| options.registered_outputs || options.clock_enable) {
        let message =
            format!("`{}` gets a register here, and its initial value depends on undefined host data", port.name);
        let problem = Problem::error(Code::HostData, message).at(netlist.origins[OriginId::default()].span);
        return Err(problem.help("define that data, in a data unit or with `-D`"));
    }
    Ok(())
}

pub fn emit(netlist: &Netlist, format: Format, options: &VerilogOptions) -> Result<Vec<u8>, Problem> {
    check_options(netlist, options)?;
    let keeps_checks = matches!(format, Format::Verilog | Format::Netlist);
    if netlist.has_checks() && !keeps_checks {
        return emit(&netlist.clone().without_checks(), format, options);
    }
    if matches!(format, Format::Blif | Format::Aiger | Format::RustHdl) {
        netlist.require_definitions("only Verilog, DOT and netlist text can leave host data open")?;
        if netlist.memory_bits() > limits::EXPANDED_MEMORY_BITS {
            let (_, largest) =
                netlist.used_memories().max_by_key(|(_, memory)| memory.bits()).expect("a memory has the bits");
            let message = format!(
                "this format takes memories down to single bits, and at most {} of them",
                limits::EXPANDED_MEMORY_BITS
            );
            let label = format!("this has {}, of {} in all", largest.bits(), netlist.memory_bits());
            return Err(Problem::error(Code::Limit, message).label(netlist.origins[largest.origin].span, label));
        }
    }
    Ok(match format {
        Format::Verilog => verilog(netlist, options).into_bytes(),
        Format::Blif => bit_level::blif(netlist, options).into_bytes(),
        Format::Aiger => bit_level::aiger(netlist, options),
        Format::Dot => dot::dot(netlist, options).into_bytes(),
        Format::Netlist => text::write(netlist).into_bytes(),
        Format::RustHdl => rust_hdl::rust_hdl(netlist, options).into_bytes(),
    })
}
