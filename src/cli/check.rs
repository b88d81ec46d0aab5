//! `tickwire check`.

use std::path::PathBuf;

use super::console::{Console, Outcome};
use super::project::Files;
use super::verify::Evidence;
use crate::base::source::Problems;
use crate::hardware::prove::Budget;
use crate::language::kernel::Probes;
use crate::lower::Options;
use crate::pipeline::{self, Loaded};

#[derive(clap::Args)]
pub struct Check {
    #[command(flatten)]
    files: Files,
    /// If the program is not constructive, write the scenario that leads to the stuck instant
    #[arg(long, value_name = "FILE")]
    counterexample: Option<PathBuf>,
}

impl Check {
    pub fn run(self, console: Console) -> Outcome {
        let project = self.files.load(console)?;
        let Loaded::Program(program) = &project.loaded else { return Ok(()) };
        let circuit = project.lower(Options { probes: &Probes::default(), faults: true, done: false })?.circuit;
        let evidence = Evidence { scenario: self.counterexample, vcd: None };
        let netlist =
            project.close_cycles(program, circuit).map_err(|refutation| evidence.present(&project, *refutation))?;
        let mut warnings = Problems::default();
        pipeline::find_faults(program, &netlist, &mut Budget::silent(pipeline::SHORT_SEARCH_STEPS), &mut warnings);
        project.warn(warnings);
        Ok(())
    }
}
