//! `tickwire report`.

use super::console::{Console, Outcome};
use super::project::{Files, Level};
use super::synthesis::synthesize;
use super::tools::Patience;
use crate::hardware::causality;
use crate::hardware::optimize::Optimization;
use crate::inspect::report::{self, Family, Size};
use crate::pipeline::{self, Loaded, Lowered};

#[derive(clap::Args)]
pub struct Report {
    #[command(flatten)]
    files: Files,
    /// Print JSON instead of tables
    #[arg(long)]
    json: bool,
    /// Add the LUTs, flip-flops, RAMs and multipliers that Yosys makes for this family of FPGAs
    #[arg(long, value_enum)]
    target: Option<Family>,
    #[command(flatten)]
    level: Level,
    #[command(flatten)]
    patience: Patience,
}

impl Report {
    pub fn run(self, console: Console) -> Outcome {
        let project = self.files.load(console)?;
        project.require_hardware()?;
        let finished;
        let (netlist, mut report) = match &project.loaded {
            Loaded::Netlist(netlist) => {
                finished = pipeline::refinish(netlist.clone(), self.level.optimization(&project)).without_checks();
                (&finished, report::Report::new(&finished))
            }
            Loaded::Program(program) => {
                let Lowered { rewritten, circuit } = project.lower_plainly()?;
                let cyclic = circuit.is_cyclic().then(|| {
                    pipeline::simplify(causality::relax(circuit.clone()).without_checks(), Optimization::None)
                });
                let closed =
                    project.close_cycles(program, circuit).map_err(|refutation| project.fail(refutation.problem))?;
                let optimization = self.level.optimization(&project);
                let plain = (optimization != Optimization::None)
                    .then(|| Size::of(&pipeline::finish(closed.clone(), Optimization::None).without_checks()));
                finished = pipeline::finish(closed, optimization).without_checks();
                let mut report = report::Report::new(&finished);
                report.count_statements(program, &rewritten.program);
                (report.unoptimized, report.cyclic_gates) =
                    (plain, cyclic.filter(|it| it.is_cyclic()).map(|it| Size::of(&it).gates));
                (&finished, report)
            }
        };
        report.synthesis = self.target.map(|family| synthesize(netlist, family, self.patience)).transpose()?;
        console.print(if self.json { report.json() } else { report.table() })
    }
}
