//! Runs emitted Verilog under Icarus or Verilator, against a scenario or against the interpreter.

use std::path::Path;
use std::sync::Arc;

use super::cases::read_cases;
use super::console::Outcome;
use super::project::Project;
use super::tools::{Patience, Tool, Workshop};
use crate::base::model::{PortId, Word};
use crate::base::source::Problem;
use crate::base::support::mask;
use crate::hardware::emit::{self, Ports, Row, VerilogOptions};
use crate::hardware::netlist::{Netlist, Pin};
use crate::language::kernel::Probes;
use crate::pipeline::Loaded;
use crate::sim::{Case, Channel, Checked, Engine, Frame, Interp, Straight};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Simulator {
    /// Icarus Verilog
    Icarus,
    /// Verilator 5 or later
    Verilator,
}

/// The bench's row for an instant of `frame`. `expected` gives each output that is present, with its value if that
/// is to be checked.
pub fn row(frame: &Frame, instant: usize, expected: impl Fn(PortId) -> Option<Option<Word>>) -> Row {
    let check = |&(pin, channel): &(Pin, Channel)| match pin {
        Pin::Status(port) => Some(expected(port).is_some().into()),
        Pin::Value(port) => expected(port).flatten().map(|word| word & mask(channel.width)),
    };
    let inputs = frame.layout.inputs.pins.iter().map(|&(_, channel)| frame.inputs.get(channel, instant)).collect();
    Row::Instant { inputs, expected: frame.layout.outputs.pins.iter().map(check).collect() }
}

/// What the Verilog is compared with when no scenario says what to expect.
pub fn reference(project: &Project, frame: &Frame) -> Outcome<Checked> {
    project.require_runnable()?;
    Ok(Checked::new(match &project.loaded {
        Loaded::Program(program) => Box::new(Interp::new(program.clone(), Arc::new(Probes::default()))),
        Loaded::Netlist(netlist) => Box::new(Straight::new(netlist.clone(), &frame.layout)),
    }))
}

/// Rows that expect what the cases do, or what `engine` computes if there is one.
pub fn rows(project: &Project, cases: &[Case], frame: &mut Frame, mut engine: Option<Checked>) -> Outcome<Vec<Row>> {
    let mut rows = Vec::new();
    for case in cases {
        if case.follows_reset {
            rows.extend((!rows.is_empty()).then_some(Row::Reset));
            frame.reset_sensors();
            engine.iter_mut().for_each(|engine| engine.reset());
        }
        frame.clear();
        frame.push(&case.inputs);
        rows.push(match &mut engine {
            None => row(frame, 0, |port| case.expected(port)),
            Some(engine) => {
                engine.run_block(frame).map_err(|stop| project.fail(stop.problem))?;
                row(frame, 0, |port| frame.output(port, 0).map(Some))
            }
        });
    }
    Ok(rows)
}

pub fn rows_for_bench(project: &Project, netlist: &Netlist, scenario: &Path) -> Outcome<Vec<Row>> {
    let (mut frame, mut cases) = (Frame::of_netlist(netlist, &Probes::default()), Vec::new());
    let expects_anything = read_cases(project, scenario, &mut frame, |case, _| {
        cases.push(case);
        Ok(())
    })?;
    let engine = (!expects_anything).then(|| reference(project, &frame)).transpose()?;
    rows(project, &cases, &mut frame, engine)
}

/// The first difference that a bench reported.
pub struct Difference {
    /// Counted from 1.
    pub instant: usize,
    pub description: String,
}

pub enum Ending {
    Passed,
    Differs(Difference),
    /// By a check in the design.
    Stopped(Problem),
}

pub struct Cosimulation<'a> {
    pub simulator: Simulator,
    pub netlist: &'a Netlist,
    pub options: &'a VerilogOptions,
    pub patience: Patience,
}

impl Cosimulation<'_> {
    /// `sources` are the texts of the design, and of its host modules if it has any.
    pub fn run(&self, sources: &[Vec<u8>], rows: &[Row]) -> Outcome<Ending> {
        let workshop = Workshop::new(self.patience)?;
        let (bench, vectors) = emit::testbench(self.netlist, self.options, rows, Some("vectors.hex"));
        workshop.write("design.v", sources.join(&b'\n'))?;
        workshop.write("bench.v", bench)?;
        workshop.write("vectors.hex", vectors)?;
        let top = format!("{}_tb", Ports::module_name(&self.netlist.interface, self.options));
        let finished = match self.simulator {
            Simulator::Icarus => {
                workshop
                    .run(Tool::ICARUS, &["-g2005", "-s", &top, "-o", "bench.vvp", "bench.v", "design.v"])?
                    .require_success()?;
                workshop.run(Tool::VVP, &["-N", "bench.vvp"])?
            }
            Simulator::Verilator => {
                let building = [
                    "--binary",
                    "-j",
                    "0",
                    "-Wno-fatal",
                    "-MAKEFLAGS",
                    "OPT_FAST=-O0 OPT_GLOBAL=-O0",
                    "-Mdir",
                    "built",
                    "-o",
                    "bench",
                ];
                workshop
                    .run(Tool::VERILATOR, &[&building[..], &["--top-module", &top, "bench.v", "design.v"]].concat())?
                    .require_success()?;
                workshop.run(Tool::VERILATED, &[])?
            }
        };
        let stopped = |line: &str| {
            let (check, instant) = emit::failed_check(self.netlist, line)?;
            Some(Ending::Stopped(check.failure(instant, &self.netlist.origins)))
        };
        match finished
            .said
            .lines()
            .find_map(|line| self.difference(line).map(Ending::Differs).or_else(|| stopped(line)))
        {
            Some(ending) => Ok(ending),
            None if finished.succeeded && finished.said.contains("PASS") => Ok(Ending::Passed),
            None => Err(finished.failure()),
        }
    }

    fn difference(&self, line: &str) -> Option<Difference> {
        let words: Vec<&str> = line.strip_prefix("MISMATCH instant ")?.split_whitespace().collect();
        let [instant, name, "expected", expected, "got", got] = words[..] else { return None };
        let interface = &self.netlist.interface;
        let pin =
            Ports::new(interface, self.options).outputs.into_iter().find(|output| output.1.to_string() == name)?.0;
        let ty = pin.ty(interface);
        let show = |text: &str| {
            ty.zip(text.parse().ok()).map_or(text.to_owned(), |(ty, word)| ty.number(ty.wrap(word)).to_string())
        };
        Some(Difference {
            instant: instant.parse().ok()?,
            description: format!("`{name}` is {}, not {}", show(got), show(expected)),
        })
    }
}
