//! `tickwire sim`.

mod feed;
mod setup;
mod watchers;

use std::path::PathBuf;
use std::time::Instant;

use self::feed::{Fed, Feed};
pub use self::setup::{EngineName, Setup};
use self::watchers::Watchers;
use super::console::{Console, Failure, Outcome};
use super::interrupt;
use super::project::{Files, Level, Project};
use super::randomness::Randomness;
use super::waveforms::Waveforms;
use crate::base::model::Radix;
use crate::base::source::Code;
use crate::base::support::names::counted;
use crate::sim::views::{coverage, summary};
use crate::sim::{Batch, Channel, Engine, Finding, Frame, Vectors};

const NO_WAY_TO_KEEP: &str = "no random inputs were found that keep it there";

#[derive(clap::Args)]
pub struct Sim {
    #[command(flatten)]
    files: Files,
    /// Read the inputs from this file [default: standard input]
    #[arg(long, value_name = "FILE", conflicts_with = "random")]
    scenario: Option<PathBuf>,
    /// Run this many instants of random inputs that keep the relations and assumptions
    #[arg(long, value_name = "N")]
    random: Option<u64>,
    #[command(flatten)]
    randomness: Randomness,
    /// Do this many independent runs at once, and print a summary
    #[arg(long, value_name = "K", requires = "random", value_parser = clap::value_parser!(u64).range(1..1 << 48))]
    #[arg(conflicts_with_all = ["vcd", "fst", "signals", "from", "to", "wave", "record", "engine"])]
    runs: Option<u64>,
    /// Replay this run of a batch alone; they are numbered from 0
    #[arg(long, value_name = "R", default_value_t = 0, requires = "random", conflicts_with = "runs")]
    run: u64,
    /// Stop as soon as this output is emitted
    #[arg(long, value_name = "SIGNAL")]
    until: Option<String>,
    /// Write the run as a scenario that expects the outputs seen
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Draw a timing diagram instead of the transcript
    #[arg(long)]
    wave: bool,
    /// The base of the integers in transcripts and diagrams
    #[arg(long, value_enum, default_value_t)]
    radix: Radix,
    /// List the pauses, emissions and branches that no instant reached
    #[arg(long)]
    coverage: bool,
    /// Print a summary instead of the transcript
    #[arg(long)]
    quiet: bool,
    /// How to run the instants [default: whichever will finish first]
    #[arg(long, value_enum)]
    engine: Option<EngineName>,
    #[command(flatten)]
    level: Level,
    #[command(flatten)]
    waveforms: Waveforms,
}

impl Sim {
    pub fn run(self, console: Console) -> Outcome {
        let project = self.files.load(console)?;
        if self.coverage {
            project.program()?;
        }
        let is_drawn = self.wave || self.waveforms.has_file();
        let setup = Setup {
            engine: self.engine,
            level: self.level,
            probes: self.waveforms.probes(&project, is_drawn, |kind| self.coverage && kind.is_in_coverage())?,
            is_drawn,
            instants: self.random.unwrap_or_else(|| self.scenario.as_deref().map_or(0, Setup::instants_in)),
        };
        match self.runs.zip(self.random) {
            Some(size) => self.batch(&project, setup, size),
            None => {
                setup.build(&project).and_then(|(mut engine, mut frame)| self.single(&project, &mut engine, &mut frame))
            }
        }
    }

    fn awaited(&self, project: &Project, frame: &Frame) -> Outcome<Option<Channel>> {
        let port = self.until.as_deref().map(|name| project.port(name, false)).transpose()?;
        Ok(port.and_then(|port| frame.layout.outputs.ports[port].status))
    }

    fn single(&self, project: &Project, engine: &mut dyn Engine, frame: &mut Frame) -> Outcome {
        let dice = self.random.map(|_| self.randomness.dice(project, frame)).transpose()?;
        let until = self.awaited(project, frame)?;
        let mut feed = match self.random.zip(dice.as_ref()) {
            Some((instants, dice)) => Feed::random(dice, self.run, instants),
            None => Feed::scenario(project, self.scenario.as_deref())?,
        };
        let mut outputs = project.outputs(self.scenario.as_ref());
        let mut watchers = Watchers::new(self, &frame.layout, feed.is_interactive(), &mut outputs)?;
        let progress = project.console.progress("simulating", self.random.unwrap_or(0));
        let shows_progress = self.random.is_some() && !watchers.is_on_terminal();
        let (start, mut instants, mut has_come) = (Instant::now(), 0, false);
        let mut stop = loop {
            let mut fed = Ok(Fed::End);
            let stopped = engine.run(frame, &mut |frame| {
                if let Some(instant) = until.and_then(|channel| frame.first(channel)) {
                    frame.truncate(instant + 1);
                    has_come = true;
                }
                instants += frame.length as u64;
                progress.advance(if shows_progress { frame.length as u64 } else { 0 });
                fed = watchers.block(frame, None).and_then(|()| match has_come {
                    _ if watchers.is_pointless() => Err(Failure::ClosedPipe),
                    true => Ok(Fed::End),
                    false => feed.fill(frame),
                });
                matches!(fed, Ok(Fed::Instants))
            });
            match (stopped, fed?) {
                (Ok(()), Fed::Reset) => {
                    engine.reset();
                    watchers.reset(frame)?;
                }
                (stopped, _) => break stopped.err(),
            }
        };
        let seconds = start.elapsed().as_secs_f64();
        drop(progress);
        // An engine runs a block at a time, and may have stopped at an instant that is not to be run.
        let emission = until.and_then(|channel| frame.first(channel)).filter(|_| stop.is_some());
        if let Some(instant) = emission.filter(|instant| instant + 1 < frame.length) {
            frame.truncate(instant + 1);
            (stop, has_come, instants) = (None, true, instants + frame.length as u64);
            watchers.block(frame, None)?;
        }
        stop.iter().try_for_each(|stop| watchers.block(frame, Some(&stop.unknown)))?;
        watchers.finish()?;
        if let Some(mut stop) = stop {
            if self.random.is_some() && stop.problem.code == Code::Scenario {
                stop.problem.notes.push(NO_WAY_TO_KEEP.into());
            }
            return Err(project.fail(stop.problem));
        }
        if interrupt::has_come() {
            project.console.remark(&format!("interrupted: the files hold {}", counted(instants, "instant")));
            return Err(Failure::Interrupted);
        }
        match (&self.until, has_come) {
            (Some(name), true) => project.console.print(format!("`{name}` is emitted in instant {instants}\n"))?,
            (Some(name), false) => project.console.print(format!("`{name}` was not emitted\n"))?,
            (None, _) => {}
        }
        self.conclude(project.console, frame, instants.into(), seconds)
    }

    fn batch(&self, project: &Project, setup: Setup, (runs, instants): (u64, u64)) -> Outcome {
        let (netlist, mut frame) = setup.for_batch(project, runs)?;
        let (dice, until) = (self.randomness.dice(project, &frame)?, self.awaited(project, &frame)?);
        let (batch, start) = (Batch::new(&netlist, &dice, Vectors::widest()), Instant::now());
        let progress = project.console.progress("simulating", runs.saturating_mul(instants));
        let (size, advance) = ((runs, instants), |amount| progress.advance(amount));
        let finding = match batch {
            Some(mut batch) => {
                batch.prepare_for(runs.saturating_mul(instants));
                batch.run(size, until, &mut frame, &advance)
            }
            None => crate::sim::run_serially(&netlist, &dice, size, until, &mut frame, &advance),
        };
        let seconds = start.elapsed().as_secs_f64();
        drop(progress);
        if let Some(found) = finding {
            return self.announce(project, &frame, runs, found);
        }
        self.until.iter().try_for_each(|name| project.console.print(format!("`{name}` was not emitted\n")))?;
        self.conclude(project.console, &frame, u128::from(runs) * u128::from(instants), seconds)
    }

    /// Tells what ended a batch, and in which run.
    fn announce(
        &self,
        project: &Project,
        frame: &Frame,
        runs: u64,
        Finding { instant, run, cause }: Finding,
    ) -> Outcome {
        let replay =
            format!("to replay it, replace `--runs {runs}` by `--run {run}`, and add `--vcd FILE` or `--record FILE`");
        let Some((check, _)) = frame.layout.checks.get(cause) else {
            let name = self.until.as_ref().expect("what else ends a batch is the signal");
            return project
                .console
                .print(format!("`{name}` is emitted in instant {} of run {run}\n{replay}\n", instant + 1));
        };
        let mut problem = check.failure(instant + 1, &frame.layout.origins).help(replay);
        problem.message += &format!(" of run {run}");
        problem.notes.extend((problem.code == Code::Scenario).then(|| NO_WAY_TO_KEEP.into()));
        Err(project.fail(problem))
    }

    /// The rate goes to standard error, so that the same input gives the same output.
    fn conclude(&self, console: Console, frame: &Frame, instants: u128, seconds: f64) -> Outcome {
        if self.quiet || self.runs.is_some() {
            console.print(summary(frame, instants))?;
            console.remark(&format!("rate: {:.0} instants a second", instants as f64 / seconds.max(1e-9)));
        }
        if self.coverage { console.print(coverage(frame)) } else { Ok(()) }
    }
}
