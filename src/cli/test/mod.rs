//! `tickwire test`.

mod replay;

use std::path::{Path, PathBuf};

use self::replay::Replay;
use super::cases::read_cases;
use super::console::{Console, Failure, Outcome};
use super::cosim::{self, Cosimulation, Difference, Ending, Simulator};
use super::files;
use super::project::{Files, Level, Project};
use super::randomness::Randomness;
use super::sim::{EngineName, Setup};
use super::tools::Patience;
use super::waveforms::Waveforms;
use crate::base::model::ProbeKind;
use crate::base::source::{Code, Diagnostic, Lines, Problem, Sources, Span};
use crate::base::support::names::counted;
use crate::hardware::emit::{self, Format, Row, VerilogOptions};
use crate::language::kernel::Probes;
use crate::pipeline::Loaded;
use crate::sim::views::{coverage, pauses_reached};
use crate::sim::{Case, Frame};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("source").required(true))]
pub struct Test {
    #[command(flatten)]
    files: Files,
    /// The scenario, with the expected outputs in its comments
    #[arg(long, value_name = "FILE", group = "source")]
    scenario: Option<PathBuf>,
    /// Compare the Verilog with the interpreter on this many random instants
    #[arg(long, value_name = "N", group = "source", requires = "with", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    random: Option<u32>,
    #[command(flatten)]
    randomness: Randomness,
    /// Run the emitted Verilog in this simulator
    #[arg(long, value_enum, value_name = "SIMULATOR")]
    with: Option<Simulator>,
    /// With `--with`: run these Verilog files, such as a design and its filled-in host modules, instead of new ones
    #[arg(long, value_name = "FILE", requires = "with")]
    verilog: Vec<PathBuf>,
    /// The engine to use, without `--with`
    #[arg(long, value_enum, conflicts_with = "with")]
    engine: Option<EngineName>,
    /// List the pauses, emissions and branches that no instant reached
    #[arg(long)]
    coverage: bool,
    #[command(flatten)]
    level: Level,
    #[command(flatten)]
    patience: Patience,
    #[command(flatten)]
    waveforms: Waveforms,
    #[command(flatten, next_help_heading = "Verilog options, for `--with`")]
    options: VerilogOptions,
}

fn expects_nothing(path: &Path) -> Failure {
    let problem = Problem::error(Code::Scenario, "this scenario expects nothing, so it cannot fail")
        .label(Span::default(), "no comment in this file lists outputs")
        .help("write `% Output: O N(3)` before an instant's `;`, or record a scenario with `sim --record`");
    let first_line = files::open(path).ok().map(Lines::new).map(|mut lines| {
        let mut line = String::new();
        lines.append_line(&mut line).map_or(String::new(), |_| line)
    });
    let sources = Sources::excerpt(&path.to_string_lossy(), &first_line.unwrap_or_default(), 1);
    Box::new(Diagnostic::new(problem, &sources)).into()
}

impl Test {
    pub fn run(self, console: Console) -> Outcome {
        let project = self.files.load(console)?;
        if self.coverage {
            project.program()?;
        }
        let (instants, seen) = match (self.with, &self.scenario) {
            (None, Some(scenario)) => {
                self.in_engine(&project, scenario).map(|(instants, frame)| (instants, Some(frame)))?
            }
            (simulator, _) => self.in_verilog(&project, simulator.unwrap_or(Simulator::Icarus))?,
        };
        console.print(format!("ok: {}\n", counted(instants, "instant")))?;
        match seen {
            Some(frame) if self.coverage => return console.print(coverage(&frame)),
            Some(frame) if self.random.is_some() && project.program().is_ok() => {
                let (reached, all) = pauses_reached(&frame);
                let advice =
                    if reached < all { "; `--coverage` lists the others, and `--rate` changes the inputs" } else { "" };
                console.remark(&format!("the run reached {reached} of {}{advice}", counted(all, "pause")));
            }
            _ => {}
        }
        Ok(())
    }

    /// With `--with`, the engine is the reference.
    fn replay<'a>(&'a self, project: &'a Project) -> Outcome<Replay<'a>> {
        let is_drawn = self.waveforms.has_file();
        let is_wanted = |kind: ProbeKind| {
            self.coverage && kind.is_in_coverage() || self.random.is_some() && kind == ProbeKind::Pause
        };
        let reference = if let Loaded::Program(_) = project.loaded { EngineName::Interp } else { EngineName::Netlist };
        let setup = Setup {
            engine: self.with.map(|_| reference).or(self.engine),
            level: if self.with.is_some() { Level::default() } else { self.level },
            probes: self.waveforms.probes(project, is_drawn, is_wanted)?,
            is_drawn,
            instants: self.scenario.as_deref().map_or(0, Setup::instants_in),
        };
        let (engine, frame) = setup.build(project)?;
        let dumps = self.waveforms.open(&frame.layout, &mut project.outputs(self.scenario.as_ref()))?;
        Ok(Replay::new(project, engine, frame, dumps))
    }

    fn in_engine(&self, project: &Project, scenario: &Path) -> Outcome<(u64, Frame)> {
        self.replay(project)?.compare_with(scenario)?.ok_or_else(|| expects_nothing(scenario))
    }

    /// Also gives the frame of the reference, if that had to run.
    fn in_verilog(&self, project: &Project, simulator: Simulator) -> Outcome<(u64, Option<Frame>)> {
        project.require_hardware()?;
        let netlist = project.netlist(&Probes::default(), self.options.done_port, self.level.optimization(project))?;
        emit::check_options(&netlist, &self.options)?;
        let mut sources = self.verilog.iter().map(|path| files::read(path)).collect::<Outcome<Vec<_>>>()?;
        if sources.is_empty() {
            project.require_runnable()?;
            sources.push(emit::emit(&netlist, Format::Verilog, &self.options)?);
        }
        let mut cases = Vec::new();
        let (rows, seen) = match (&self.scenario, self.random) {
            (Some(scenario), _) => {
                let mut frame = Frame::of_netlist(&netlist, &Probes::default());
                let keep = |case, _: &mut Frame| {
                    cases.push(case);
                    Ok(())
                };
                if !read_cases(project, scenario, &mut frame, keep)? || cases.is_empty() {
                    return Err(expects_nothing(scenario));
                }
                let is_watched = self.coverage || self.waveforms.has_file();
                let seen = is_watched.then(|| self.in_engine(project, scenario)).transpose()?;
                (cosim::rows(project, &cases, &mut frame, None)?, seen.map(|(_, frame)| frame))
            }
            (None, instants) => {
                let instants = instants.expect("there is a scenario or a number of instants") as usize;
                self.replay(project)?
                    .random_rows(&self.randomness, instants)
                    .map(|(rows, frame)| (rows, Some(frame)))?
            }
        };
        let cosimulation =
            Cosimulation { simulator, netlist: &netlist, options: &self.options, patience: self.patience };
        match cosimulation.run(&sources, &rows)? {
            Ending::Passed => Ok((rows.iter().filter(|row| !matches!(row, Row::Reset)).count() as u64, seen)),
            Ending::Stopped(problem) => Err(project.fail(problem)),
            Ending::Differs(difference) => Err(self.mismatch(difference, &cases)),
        }
    }

    fn mismatch(&self, Difference { instant, description }: Difference, cases: &[Case]) -> Failure {
        let message = format!("instant {instant} differs in the Verilog: {description}");
        if let Some(case) = cases.get(instant.wrapping_sub(1)) {
            return case.mismatch(message, "the scenario's comments say what is expected".into()).into();
        }
        let (seed, rates) =
            (self.randomness.seed, if self.randomness.has_rates() { ", with these rates," } else { "" });
        let replay = format!("`sim --engine interp --random {instant} --seed {seed}`{rates} shows what is expected");
        Problem::error(Code::Mismatch, message).note(replay).into()
    }
}
