//! Runs an engine for `test`, a block at a time, and writes its waveforms however that ends.

use std::path::Path;

use crate::cli::cases::read_cases;
use crate::cli::console::{Failure, Outcome};
use crate::cli::cosim;
use crate::cli::interrupt;
use crate::cli::project::Project;
use crate::cli::randomness::Randomness;
use crate::cli::waveforms::Dumps;
use crate::hardware::emit::Row;
use crate::sim::{BLOCK, Case, Checked, Engine, Frame, Run, check_block};

pub struct Replay<'a> {
    frame: Frame,
    runner: Runner<'a>,
}

struct Runner<'a> {
    project: &'a Project<'a>,
    engine: Checked,
    dumps: Dumps<'a>,
    /// Those of the frame's block, if they come from a scenario.
    cases: Vec<Case>,
    instants: u64,
    /// After it nothing more is run.
    failure: Option<Failure>,
}

impl Runner<'_> {
    /// Runs the frame's block, and compares it with the cases.
    fn run_block(&mut self, frame: &mut Frame) -> Outcome {
        if interrupt::has_come() {
            return Err(Failure::Interrupted);
        }
        let stop = self.engine.run_block(frame).err();
        self.dumps.block(frame, stop.as_ref().map(|stop| &stop.unknown[..]), |_, _| Ok(()))?;
        frame.length -= usize::from(stop.is_some());
        let difference =
            (!self.cases.is_empty()).then(|| check_block(&self.cases, frame, self.instants).err()).flatten();
        self.failure = difference.map(Failure::from).or(stop.map(|stop| self.project.fail(stop.problem)));
        self.instants += frame.length as u64;
        self.cases.clear();
        Ok(())
    }

    fn take(&mut self, case: Case, frame: &mut Frame) -> Outcome {
        if self.cases.len() == BLOCK || case.follows_reset && !self.cases.is_empty() {
            self.run_block(frame)?;
        }
        if self.failure.is_some() {
            return Ok(());
        }
        if case.follows_reset {
            self.engine.reset();
            frame.reset_sensors();
        }
        if self.cases.is_empty() {
            frame.clear();
        }
        frame.push(&case.inputs);
        self.cases.push(case);
        Ok(())
    }
}

impl<'a> Replay<'a> {
    pub fn new(project: &'a Project, engine: Checked, frame: Frame, dumps: Dumps<'a>) -> Self {
        Self { frame, runner: Runner { project, engine, dumps, cases: Vec::new(), instants: 0, failure: None } }
    }

    /// Gives the number of instants and the frame with its counts; `None` if the scenario expects nothing.
    pub fn compare_with(self, scenario: &Path) -> Outcome<Option<(u64, Frame)>> {
        let Self { mut frame, mut runner } = self;
        // The scenario is read to its end even after a difference, since it may turn out to expect nothing.
        let expects_anything =
            read_cases(runner.project, scenario, &mut frame, |case, frame| runner.take(case, frame))?;
        if !runner.cases.is_empty() {
            runner.run_block(&mut frame)?;
        }
        runner.dumps.finish()?;
        let is_difference = |it: &Failure| matches!(it, Failure::Diagnosed(errors) if errors[0].code == "mismatch");
        match runner.failure {
            Some(failure) if expects_anything || !is_difference(&failure) => Err(failure),
            _ => Ok((expects_anything && runner.instants > 0).then_some((runner.instants, frame))),
        }
    }

    /// Random inputs, with the engine's outputs as those expected.
    pub fn random_rows(self, randomness: &Randomness, instants: usize) -> Outcome<(Vec<Row>, Frame)> {
        let Self { mut frame, mut runner } = self;
        let dice = randomness.dice(runner.project, &frame)?;
        let (mut run, mut rows) = (Run::new(&dice, 0), Vec::new());
        while rows.len() < instants && runner.failure.is_none() {
            run.draw(&mut frame);
            frame.length = BLOCK.min(instants - rows.len());
            runner.run_block(&mut frame)?;
            let row = |instant| cosim::row(&frame, instant, |port| frame.output(port, instant).map(Some));
            rows.extend((0..frame.length).map(row));
        }
        runner.dumps.finish()?;
        runner.failure.map_or(Ok((rows, frame)), Err)
    }
}
