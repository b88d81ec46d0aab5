//! Stops any engine where an assertion or an assumption fails. The engines themselves only mark that in the frame.

use super::{Engine, Stop};
use crate::base::model::CheckKind;
use crate::base::source::Code;
use crate::sim::Frame;

pub struct Checked {
    engine: Box<dyn Engine>,
    /// Those of the blocks before the last.
    instants: u64,
}

impl Checked {
    pub fn new(engine: Box<dyn Engine>) -> Self {
        Self { engine, instants: 0 }
    }

    /// What comes first in the frame's block: a failed check, or what the engine stopped for.
    fn conclude(&mut self, frame: &mut Frame, stopped: Result<(), Box<Stop>>) -> Result<(), Box<Stop>> {
        // In the engine's last instant a fault comes before an assertion, and nothing is sure if that is stuck.
        let goes_first = |instant: usize, kind: CheckKind| match &stopped {
            Err(stop) if instant + 1 == frame.length => {
                kind == CheckKind::Assumption && stop.problem.code != Code::NotConstructive
            }
            _ => true,
        };
        let Some((instant, check)) = frame.first_failure().filter(|&(instant, check)| goes_first(instant, check.kind))
        else {
            self.instants += frame.length as u64;
            return stopped;
        };
        frame.truncate(instant + 1);
        self.instants += frame.length as u64;
        Err(Box::new(Stop { problem: check.failure(self.instants, &frame.layout.origins), unknown: Vec::new() }))
    }
}

impl Engine for Checked {
    fn reset(&mut self) {
        self.engine.reset();
    }

    fn power_up(&mut self) {
        self.engine.power_up();
    }

    fn run_block(&mut self, frame: &mut Frame) -> Result<(), Box<Stop>> {
        let stopped = self.engine.run_block(frame);
        self.conclude(frame, stopped)
    }
}
