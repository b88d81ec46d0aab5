//! What shows a counterexample: its scenario, and its waveform.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::model::{ProbeKind, Radix, Trace};
use crate::base::source::Problem;
use crate::cli::console::{Failure, Outcome};
use crate::cli::files::failed;
use crate::cli::project::Project;
use crate::language::kernel::Probes;
use crate::pipeline::{Loaded, Refutation};
use crate::sim::views::{Dump, Patterns, Period, Vcd, Wave, scenario_text};
use crate::sim::{Channel, Engine, Frame, Interp, Straight};

/// A diagram in an error shows the last so many instants, of a run and a design that are no larger than this.
const DRAWN_INSTANTS: usize = 20;
const LONGEST_DRAWN_RUN: usize = 10_000;
const MOST_DRAWN_ROWS: usize = 32;
const DRAWN_COLUMNS: usize = 90;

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

/// Shows each instant to `view`, with the channels that stay ⊥ in it.
fn play(
    (mut engine, mut frame): (Box<dyn Engine>, Frame),
    trace: &Trace,
    mut view: impl FnMut(&Frame, &[Channel]) -> std::io::Result<()>,
) -> std::io::Result<()> {
    trace.iter().try_for_each(|instant| {
        frame.begin(instant, &mut *engine);
        let unknown = engine.run_block(&mut frame).err().map(|stop| stop.unknown).unwrap_or_default();
        view(&frame, &unknown)
    })
}

pub fn scenario(project: &Project, trace: &Trace) -> String {
    scenario_text(trace, project.interface(), &project.strings()).join("\n") + "\n"
}

/// Where to put what shows a refutation.
#[derive(Default)]
pub struct Evidence {
    pub scenario: Option<PathBuf>,
    pub vcd: Option<PathBuf>,
}

impl Evidence {
    /// For the `number`th failure. What is no ordinary file takes only the first.
    pub fn numbered(self, number: usize) -> Self {
        let rename = |path: &Path| {
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("-{number}"));
            path.extension()
                .into_iter()
                .for_each(|extension| [".".as_ref(), extension].iter().for_each(|it| name.push(it)));
            path.with_file_name(name)
        };
        let later = |path: Option<PathBuf>| path.filter(|it| !it.exists() || it.is_file()).map(|it| rename(&it));
        if number == 1 { self } else { Self { scenario: later(self.scenario), vcd: later(self.vcd) } }
    }

    /// Writes the files, and gives the failure that names them.
    pub fn present(&self, project: &Project, Refutation { mut problem, trace }: Refutation) -> Failure {
        match trace.map_or(Ok(()), |trace| self.attach(project, &trace, &mut problem)) {
            Ok(()) => project.fail(problem),
            Err(failure) => {
                project.warn(problem);
                failure
            }
        }
    }

    /// Writes the files, and names them in the notes of `problem`.
    pub fn attach(&self, project: &Project, trace: &Trace, problem: &mut Problem) -> Outcome {
        let mut files = Vec::new();
        files.extend(self.scenario.iter().map(|path| (path, scenario(project, trace).into_bytes())));
        if let Some(path) = &self.vcd {
            let run = observed(project);
            let begun = Dump::new(Vcd::new(Vec::new()), &run.1.layout, &Patterns::default(), Period::default(), 0);
            let dumped = begun.and_then(|mut dump| {
                play(run, trace, |frame, unknown| dump.block(frame, unknown))?;
                dump.finish()
            });
            files.push((path, dumped.map_err(|error| failed("write", path, &error))?.out));
        }
        project.outputs(None).write_all(files.iter().map(|(path, bytes)| (path.as_path(), &bytes[..])))?;
        problem.notes.extend(self.scenario.iter().map(|path| format!("the scenario is in `{}`", path.display())));
        problem.notes.extend(self.vcd.iter().map(|path| format!("its waveform is in `{}`", path.display())));
        Ok(())
    }

    /// If no file has the waveform, puts its end in the notes of `problem`.
    pub fn draw(&self, project: &Project, trace: &Trace, problem: &mut Problem) {
        if self.vcd.is_some() {
            return;
        }
        let run = observed(project);
        let skipped = trace.len().saturating_sub(DRAWN_INSTANTS);
        let diagram = |patterns| Wave::new(&run.1.layout, &Patterns(patterns), Radix::Dec, skipped as u64);
        let ports =
            || project.interface().ports.values().take(MOST_DRAWN_ROWS + 1).map(|it| it.name.to_string()).collect();
        let mut wave =
            Some(diagram(Vec::new())).filter(|it| it.rows() <= MOST_DRAWN_ROWS).unwrap_or_else(|| diagram(ports()));
        if trace.len() > LONGEST_DRAWN_RUN || wave.rows() > MOST_DRAWN_ROWS {
            return problem.help.push("`--vcd FILE` writes the waveform".into());
        }
        let mut instants = 0..;
        let drawn = play(run, trace, |frame, unknown| {
            if instants.next() >= Some(skipped) {
                wave.block(frame, unknown);
            }
            Ok(())
        });
        drawn.expect("a diagram is only in memory");
        problem.notes.push(format!("its waveform ends so:\n{}", wave.draw(DRAWN_COLUMNS).trim_end()));
    }
}
