//! `tickwire test`.

use std::path::{Path, PathBuf};

use super::cases::read_cases;
use super::console::{Console, Failure, Outcome};
use super::cosim::{self, Cosimulation, Ending, Simulator};
use super::files;
use super::project::{Files, Level, Project};
use super::sim::{EngineName, Setup};
use super::tools::Patience;
use crate::base::source::{Code, Diagnostic, Lines, Problem, Sources, Span};
use crate::base::support::names::counted;
use crate::hardware::emit::{self, Format, Row, VerilogOptions};
use crate::hardware::netlist::Netlist;
use crate::language::kernel::Probes;
use crate::pipeline;
use crate::sim::{BLOCK, Dice, Engine, Frame, Run};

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
    /// The seed of the random inputs
    #[arg(long, value_name = "S", default_value_t = 0, conflicts_with = "scenario")]
    seed: u64,
    /// Run the emitted Verilog in this simulator
    #[arg(long, value_enum, value_name = "SIMULATOR")]
    with: Option<Simulator>,
    /// With `--with`: run these Verilog files, such as a design and its filled-in host modules, instead of new ones
    #[arg(long, value_name = "FILE", requires = "with")]
    verilog: Vec<PathBuf>,
    /// The engine to use, without `--with`
    #[arg(long, value_enum, conflicts_with = "with")]
    engine: Option<EngineName>,
    #[command(flatten)]
    level: Level,
    #[command(flatten)]
    patience: Patience,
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
        let instants = match (self.with, &self.scenario) {
            (None, Some(scenario)) => self.in_engine(&project, scenario)?,
            (simulator, _) => self.in_verilog(&project, simulator.unwrap_or(Simulator::Icarus))?,
        };
        console.print(format!("ok: {}\n", counted(instants, "instant")))
    }

    fn in_engine(&self, project: &Project, scenario: &Path) -> Outcome<u64> {
        let (mut engine, mut frame) =
            Setup { engine: self.engine, level: self.level, probes: |_| false, instants: 0 }.build(project)?;
        let (mut instants, mut first_failure) = (0, None);
        let expects_anything = read_cases(project, scenario, &mut frame, |case, frame| {
            // The scenario is read to its end even after a difference, since it may turn out to expect nothing.
            if first_failure.is_none() {
                if case.follows_reset {
                    engine.reset();
                    frame.reset_sensors();
                }
                frame.clear();
                frame.push(&case.inputs);
                instants += 1;
                engine.run_block(frame).map_err(|stop| project.fail(stop.problem))?;
                first_failure = case.check(frame, 0, instants).err();
            }
            Ok(())
        })?;
        match first_failure {
            _ if !expects_anything || instants == 0 => Err(expects_nothing(scenario)),
            Some(failure) => Err(failure.into()),
            None => Ok(instants),
        }
    }

    fn in_verilog(&self, project: &Project, simulator: Simulator) -> Outcome<u64> {
        project.require_hardware()?;
        let netlist = project.netlist(&Probes::default(), self.options.done_port, self.level.optimization(project))?;
        emit::check_options(&netlist, &self.options)?;
        let mut sources = self.verilog.iter().map(|path| files::read(path)).collect::<Outcome<Vec<_>>>()?;
        if sources.is_empty() {
            project.require_runnable()?;
            sources.push(emit::emit(&netlist, Format::Verilog, &self.options)?);
        }
        let (mut frame, mut cases) = (Frame::of_netlist(&netlist, &Probes::default()), Vec::new());
        let rows = match &self.scenario {
            None => self.random_rows(project, &netlist)?,
            Some(scenario) => {
                let keep = |case, _: &mut Frame| {
                    cases.push(case);
                    Ok(())
                };
                if !read_cases(project, scenario, &mut frame, keep)? || cases.is_empty() {
                    return Err(expects_nothing(scenario));
                }
                cosim::rows(project, &cases, &mut frame, None)?
            }
        };
        let cosimulation =
            Cosimulation { simulator, netlist: &netlist, options: &self.options, patience: self.patience };
        let difference = match cosimulation.run(&sources, &rows)? {
            Ending::Passed => return Ok(rows.iter().filter(|row| !matches!(row, Row::Reset)).count() as u64),
            Ending::Stopped(problem) => return Err(project.fail(problem)),
            Ending::Differs(difference) => difference,
        };
        let message = format!("instant {} differs in the Verilog: {}", difference.instant, difference.description);
        Err(match cases.get(difference.instant.wrapping_sub(1)) {
            Some(case) => case.mismatch(message, "the scenario's comments say what is expected".into()).into(),
            None => {
                let replay = format!(
                    "`sim --engine interp --random {} --seed {}` shows what is expected",
                    difference.instant, self.seed
                );
                Problem::error(Code::Mismatch, message).note(replay).into()
            }
        })
    }

    fn random_rows(&self, project: &Project, netlist: &Netlist) -> Outcome<Vec<Row>> {
        let mut frame = Frame::of_netlist(netlist, &Probes::default());
        let (mut engine, mut dice) =
            (cosim::reference(project, &frame)?, Dice::new(frame.layout.clone(), self.seed, &[]));
        dice.assumptions = pipeline::assumptions(&project.loaded);
        let (mut run, mut rows, wanted) = (Run::new(&dice, 0), Vec::new(), self.random.unwrap_or(0) as usize);
        while rows.len() < wanted {
            run.draw(&mut frame);
            frame.length = BLOCK.min(wanted - rows.len());
            engine.run_block(&mut frame).map_err(|stop| project.fail(stop.problem))?;
            rows.extend(
                (0..frame.length)
                    .map(|instant| cosim::row(&frame, instant, |port| frame.output(port, instant).map(Some))),
            );
        }
        Ok(rows)
    }
}
