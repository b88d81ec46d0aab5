//! Chooses an engine, and builds what it runs.

use crate::cli::console::Outcome;
use crate::cli::project::{Level, Project};
use crate::hardware::netlist::Netlist;
use crate::hardware::optimize::Optimization;
use crate::language::kernel::Probes;
use crate::lower::Options;
use crate::pipeline::Loaded;
use crate::sim::{self, Checked, Engine, Frame, Interp, Straight, Ternary};
use std::path::Path;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum EngineName {
    /// Must and Can on the program before rewriting
    Interp,
    /// 0, 1 and ⊥ on the unoptimised circuit, which may be cyclic
    Ternary,
    /// The final netlist, cell by cell
    Netlist,
    /// The final netlist as native code
    Jit,
}

/// Compiling a cell to native code, or optimising it, costs as much as running it for about this many instants.
const INSTANTS_THAT_PAY_FOR_JIT: u64 = 3_000;
const INSTANTS_THAT_PAY_FOR_OPTIMIZING: u64 = 1_000_000;

pub struct Setup {
    pub engine: Option<EngineName>,
    pub level: Level,
    pub probes: Probes,
    /// Whether there is a waveform, for which netlist text shows what it can.
    pub is_drawn: bool,
    /// About how many there will be.
    pub instants: u64,
}

impl Setup {
    /// A guess: an instant of a scenario takes a few bytes.
    pub fn instants_in(scenario: &Path) -> u64 {
        scenario.metadata().map_or(0, |metadata| metadata.len() / 32)
    }

    pub fn build(self, project: &Project) -> Outcome<(Checked, Frame)> {
        self.unchecked(project).map(|(engine, frame)| (Checked::new(engine), frame))
    }

    fn unchecked(mut self, project: &Project) -> Outcome<(Box<dyn Engine>, Frame)> {
        project.require_runnable()?;
        let name = self.engine.unwrap_or_else(|| match project.require_hardware() {
            Err(_) => EngineName::Interp,
            Ok(_) if self.instants < INSTANTS_THAT_PAY_FOR_JIT => EngineName::Netlist,
            Ok(_) => EngineName::Jit,
        });
        if let EngineName::Netlist | EngineName::Jit = name {
            let (netlist, frame) = self.netlist(project, self.instants >= INSTANTS_THAT_PAY_FOR_OPTIMIZING)?;
            let native = (name == EngineName::Jit).then(|| sim::jit(&netlist, &frame.layout, self.instants)).flatten();
            if native.is_none() && self.engine == Some(EngineName::Jit) {
                project.console.remark("there is no native back end here, so the `netlist` engine serves");
            }
            return Ok((native.unwrap_or_else(|| Box::new(Straight::new(netlist, &frame.layout))), frame));
        }
        if let (EngineName::Ternary, Loaded::Netlist(_)) = (name, &project.loaded) {
            let (netlist, frame) = self.netlist(project, false)?;
            return Ok((Box::new(Ternary::new(netlist, &frame.layout)), frame));
        }
        let (program, probes) = (project.program()?, self.probes);
        let frame = Frame::of_program(program, &probes);
        if name == EngineName::Interp {
            return Ok((Box::new(Interp::new(program.clone(), Arc::new(probes))), frame));
        }
        project.require_hardware()?;
        let circuit = project.lower(Options { probes: &probes, faults: false, done: false })?.circuit;
        Ok((Box::new(Ternary::new(circuit, &frame.layout)), frame))
    }

    pub fn for_batch(mut self, project: &Project, runs: u64) -> Outcome<(Netlist, Frame)> {
        project.require_runnable()?;
        self.netlist(project, self.instants.saturating_mul(runs.div_ceil(256)) >= INSTANTS_THAT_PAY_FOR_OPTIMIZING / 8)
    }

    fn netlist(&mut self, project: &Project, is_worth_optimizing: bool) -> Outcome<(Netlist, Frame)> {
        project.require_hardware()?;
        let mut probes = std::mem::take(&mut self.probes);
        let optimization = match self.level.optimization(project) {
            // An engine that is asked for by name runs the very netlist that `build` writes.
            level if self.engine.is_some() => level,
            _ if !is_worth_optimizing => Optimization::None,
            Optimization::Full => Optimization::Quick,
            level => level,
        };
        let mut netlist = project.netlist(&probes, false, optimization)?;
        if matches!(project.loaded, Loaded::Netlist(_)) && self.is_drawn {
            probes.list = netlist.probe_itself();
        }
        let frame = Frame::of_netlist(&netlist, &probes);
        Ok((netlist, frame))
    }
}
