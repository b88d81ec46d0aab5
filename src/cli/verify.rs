//! `tickwire verify`, and the files that show a counterexample.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;

use super::console::{Console, Failure, Outcome};
use super::files::failed;
use super::project::{Files, Project};
use crate::base::model::{PortId, ProbeKind, Trace};
use crate::base::source::Problems;
use crate::language::kernel::{Probes, Program};
use crate::lower::Options;
use crate::pipeline::{self, Loaded, Refutation};
use crate::sim::views::{Vcd, scenario_text};
use crate::sim::{Engine, Frame, Interp, Straight};

#[derive(clap::Args)]
pub struct Verify {
    #[command(flatten)]
    files: Files,
    /// The output that must never be emitted
    #[arg(long, value_name = "SIGNAL")]
    never: String,
    /// Write the scenario that emits it here, instead of to standard output
    #[arg(long, value_name = "FILE")]
    counterexample: Option<PathBuf>,
    /// Write the waveform of that scenario here [default: beside the counterexample]
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
}

impl Verify {
    pub fn run(self, console: Console) -> Outcome {
        let project = self.files.load(console)?;
        let port = project.port(&self.never, false)?;
        let verdict = match &project.loaded {
            Loaded::Program(program) => verify_program(&project, program, port)?,
            Loaded::Netlist(netlist) => {
                netlist
                    .require_definitions("a proof on netlist text cannot leave host data open")
                    .map_err(|it| project.fail(it))?;
                project.with_budget(|budget| pipeline::verify_netlist(netlist, port, budget))
            }
        };
        let Err(refutation) = verdict else {
            return console.print(format!("proved: `{}` is never emitted\n", self.never));
        };
        if let (Some(trace), None) = (&refutation.trace, &self.counterexample)
            && !std::io::stdout().is_terminal()
        {
            // On a terminal the error shows it already. The verdict stands even if nobody reads it.
            let _ = console.print(scenario(&project, trace));
        }
        let beside = self
            .counterexample
            .as_ref()
            .filter(|path| !path.exists() || path.is_file())
            .map(|path| path.with_extension("vcd"));
        let vcd = self.vcd.or(beside.filter(|vcd| Some(vcd) != self.counterexample.as_ref()));
        Err(Evidence { scenario: self.counterexample, vcd }.present(&project, *refutation))
    }
}

/// Also warns of the faults that the program can reach, since a proof says nothing of them.
fn verify_program(project: &Project, program: &Program, port: PortId) -> Outcome<Result<(), Box<Refutation>>> {
    pipeline::refuse_tasks(program).map_err(|problem| project.fail(problem))?;
    let circuit = project.lower(Options { probes: &Probes::default(), faults: true, done: false })?.circuit;
    let mut warnings = Problems::default();
    let verdict = project.with_budget(|budget| {
        let netlist = pipeline::close_cycles(program, circuit, budget)?;
        pipeline::verify(program, &netlist, port, budget)?;
        let steps = budget.left() / 8;
        let is_decided = budget.share(steps, |budget| pipeline::find_faults(program, &netlist, budget, &mut warnings));
        if !is_decided && warnings.is_empty() {
            warnings.push(pipeline::faults_undecided(program));
        }
        Ok(())
    });
    project.warn(warnings);
    Ok(verdict)
}

/// The reference, with all that a waveform can show of it.
fn observed(project: &Project) -> (Box<dyn Engine>, Frame) {
    match &project.loaded {
        Loaded::Program(program) => {
            let probes = Arc::new(Probes::of(program, ProbeKind::is_in_waveforms));
            (Box::new(Interp::new(program.clone(), probes.clone())), Frame::of_program(program, &probes))
        }
        Loaded::Netlist(netlist) => {
            let (mut netlist, mut probes) = (netlist.clone(), Probes::default());
            probes.list = netlist.probe_itself();
            let frame = Frame::of_netlist(&netlist, &probes);
            (Box::new(Straight::new(netlist, &frame.layout)), frame)
        }
    }
}

fn scenario(project: &Project, trace: &Trace) -> String {
    scenario_text(trace, project.interface(), &project.strings()).join("\n") + "\n"
}

/// Where to put what shows a refutation.
pub struct Evidence {
    pub scenario: Option<PathBuf>,
    pub vcd: Option<PathBuf>,
}

impl Evidence {
    /// Writes the files, and gives the failure that names them.
    pub fn present(&self, project: &Project, Refutation { mut problem, trace }: Refutation) -> Failure {
        let Some(trace) = trace else { return project.fail(problem) };
        if let Err(failure) = self.write(project, &trace) {
            project.warn(problem);
            return failure;
        }
        problem.notes.extend(self.scenario.iter().map(|path| format!("the scenario is in `{}`", path.display())));
        problem.notes.extend(self.vcd.iter().map(|path| format!("its waveform is in `{}`", path.display())));
        project.fail(problem)
    }

    fn write(&self, project: &Project, trace: &Trace) -> Outcome {
        let mut files = Vec::new();
        files.extend(self.scenario.iter().map(|path| (path, scenario(project, trace).into_bytes())));
        if let Some(path) = &self.vcd {
            let ((mut engine, mut frame), mut bytes) = (observed(project), Vec::new());
            let dumped = Vcd::new(&mut bytes, &frame.layout.clone()).and_then(|mut vcd| {
                for instant in trace {
                    frame.begin(instant, &mut *engine);
                    let unknown = engine.run_block(&mut frame).err().map(|stop| stop.unknown).unwrap_or_default();
                    vcd.block(&frame, &unknown)?;
                }
                vcd.finish()
            });
            dumped.map_err(|error| failed("write", path, &error))?;
            files.push((path, bytes));
        }
        project.outputs(None).write_all(files.iter().map(|(path, bytes)| (path.as_path(), &bytes[..])))
    }
}
