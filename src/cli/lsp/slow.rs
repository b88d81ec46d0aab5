//! The checks that take longer than a keystroke: constructiveness, faults, and the size of the circuit.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Sender};

use super::Event;
use crate::base::source::{Problem, Problems};
use crate::editor::analysis::Analysis;
use crate::editor::answers::Costs;
use crate::hardware::memories;
use crate::hardware::optimize::Optimization;
use crate::hardware::prove::Budget;
use crate::inspect::report::Size;
use crate::language::kernel::{Needs, Probes, Program};
use crate::{lower, pipeline};

#[derive(Default)]
pub struct Findings {
    pub problems: Vec<Problem>,
    pub costs: Vec<Costs>,
}

pub struct Worker {
    jobs: Sender<(Arc<Analysis>, Arc<AtomicBool>)>,
    /// That of the jobs since the last edit.
    cancelled: Arc<AtomicBool>,
}

impl Worker {
    pub(super) fn new(events: Sender<Event>) -> Self {
        let (jobs, queue) = mpsc::channel::<(Arc<Analysis>, Arc<AtomicBool>)>();
        std::thread::spawn(move || {
            for (analysis, cancelled) in queue {
                // After a panic there is nothing to report, but requests may be waiting.
                let findings = catch_unwind(AssertUnwindSafe(|| check(&analysis, &cancelled))).unwrap_or_default();
                if !cancelled.load(Relaxed) {
                    _ = events.send(Event::Checked(analysis, findings));
                }
            }
        });
        Self { jobs, cancelled: Arc::default() }
    }

    pub fn check(&self, analysis: Arc<Analysis>) {
        self.jobs.send((analysis, self.cancelled.clone())).expect("the worker outlives its panics");
    }

    pub fn cancel(&mut self) {
        std::mem::take(&mut self.cancelled).store(true, Relaxed);
    }
}

fn check(analysis: &Analysis, cancelled: &AtomicBool) -> Findings {
    let (mut problems, mut costs) = (Problems::default(), Vec::new());
    for program in &analysis.programs {
        match check_program(program, cancelled, &mut problems) {
            Ok(own) => costs.extend(own),
            Err(problem) => problems.push(problem),
        }
    }
    Findings { problems: problems.into_vec(), costs }
}

/// What `check` does, and then what `build` does. `None` if there is no circuit, or nobody wants it any more.
fn check_program(program: &Program, cancelled: &AtomicBool, problems: &mut Problems) -> Result<Option<Costs>, Problem> {
    let close = |faults: bool| {
        let circuit =
            pipeline::lower(program, lower::Options { probes: &Probes::default(), faults, done: false })?.circuit;
        let mut budget = Budget::silent(pipeline::DEFAULT_PROOF_BUDGET * 1_000_000).until(cancelled);
        pipeline::close_cycles(program, circuit, &mut budget).map_err(|refutation| refutation.problem)
    };
    if cancelled.load(Relaxed) {
        return Ok(None);
    }
    pipeline::find_faults(
        program,
        &close(true)?,
        &mut Budget::silent(pipeline::SHORT_SEARCH_STEPS).until(cancelled),
        problems,
    );
    if cancelled.load(Relaxed) || pipeline::require_hardware(program, &Needs::of(program)).is_err() {
        return Ok(None);
    }
    let netlist = pipeline::finish(close(false)?, Optimization::Full).without_checks();
    memories::warnings(&netlist).into_iter().for_each(|warning| problems.push(warning));
    Ok(Some(Costs { origins: netlist.origins.clone(), by_origin: Size::by_origin(&netlist) }))
}
