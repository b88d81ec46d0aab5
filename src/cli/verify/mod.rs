//! `tickwire verify`.

mod abc;
mod evidence;
mod listing;

use std::io::IsTerminal;
use std::path::PathBuf;

#[cfg(test)]
pub use self::abc::Abc;
pub use self::evidence::Evidence;
use self::listing::Entry;
use super::console::{Console, Failure, Outcome};
use super::project::{Files, Project};
use super::tools::Patience;
use crate::base::model::Trace;
use crate::base::source::Problems;
use crate::hardware::netlist::Netlist;
use crate::hardware::prove::{Budget, Portfolio, Prover};
use crate::language::kernel::Probes;
use crate::lower::Options;
use crate::pipeline::claims::{Claim, Standing, Verifier};
use crate::pipeline::{self, Loaded};

#[derive(Clone, Copy, clap::ValueEnum)]
enum OtherProver {
    /// Berkeley's ABC, as Yosys installs it
    Abc,
}

#[derive(clap::Args)]
pub struct Verify {
    #[command(flatten)]
    files: Files,
    /// Prove that this output is never emitted [default: prove every assertion, and that no fault can happen]
    #[arg(long, value_name = "SIGNAL")]
    never: Option<String>,
    /// Write the scenario of a failure here; that of a second gets `-2` before the extension
    #[arg(long, value_name = "FILE")]
    counterexample: Option<PathBuf>,
    /// Write the waveform of that scenario here [default: beside the counterexample]
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Print JSON instead of lines
    #[arg(long)]
    json: bool,
    /// Hand the questions to this prover instead of the built-in one
    #[arg(long, value_enum, value_name = "PROVER")]
    with: Option<OtherProver>,
    #[command(flatten)]
    patience: Patience,
}

/// The claims about a netlist, and how each stands.
struct Decided {
    netlist: Netlist,
    claims: Vec<Claim>,
    standings: Vec<Standing>,
}

impl Verify {
    pub fn run(self, console: Console) -> Outcome {
        let project = self.files.load(console)?;
        let mut abc = self.with.map(|OtherProver::Abc| abc::Abc::new(self.patience)).transpose()?;
        let mut own = Portfolio::default();
        let prover = abc.as_mut().map_or(&mut own as &mut dyn Prover, |abc| abc);
        let mut warnings = Problems::default();
        let decided = project.with_budget(|budget| self.decide(&project, prover, budget, &mut warnings));
        abc.map_or(Ok(()), abc::Abc::finish)?;
        project.warn(warnings);
        self.present(&project, decided?)
    }

    fn evidence(&self) -> Evidence {
        let is_ordinary = |path: &&PathBuf| !path.exists() || path.is_file();
        let beside = self.counterexample.as_ref().filter(is_ordinary).map(|path| path.with_extension("vcd"));
        let vcd = self.vcd.clone().or(beside.filter(|vcd| Some(vcd) != self.counterexample.as_ref()));
        Evidence { scenario: self.counterexample.clone(), vcd }
    }

    fn decide(
        &self,
        project: &Project,
        prover: &mut dyn Prover,
        budget: &mut Budget,
        warnings: &mut Problems,
    ) -> Outcome<Decided> {
        let port = self.never.as_deref().map(|name| project.port(name, false)).transpose()?;
        let (netlist, program) = (self.netlist(project, budget)?, project.program().ok());
        let claims = port.map_or_else(|| Claim::all(&netlist), |port| vec![Claim::never_emitted(&netlist, port)]);
        let mut verifier = Verifier { program, netlist: &netlist, prover };
        verifier.require_a_run(budget).map_err(|problem| project.fail(problem))?;
        let standings = verifier.verify(&claims, budget);
        // The proof of one output says nothing of the faults that the program can reach.
        if let (Some(program), Some(_), [Standing::Proved]) = (program, port, &standings[..]) {
            let search = |budget: &mut Budget| pipeline::find_faults(program, &netlist, budget, warnings);
            if !budget.share(budget.left() / 8, search) && warnings.is_empty() {
                warnings.push(pipeline::faults_undecided(program));
            }
        }
        Ok(Decided { netlist, claims, standings })
    }

    /// Acyclic, and with the taps of its faults if there is a program to tell them.
    fn netlist(&self, project: &Project, budget: &mut Budget) -> Outcome<Netlist> {
        match &project.loaded {
            Loaded::Program(program) => {
                pipeline::refuse_tasks(program).map_err(|problem| project.fail(problem))?;
                let circuit = project.lower(Options { probes: &Probes::default(), faults: true, done: false })?.circuit;
                pipeline::close_cycles(program, circuit, budget).map_err(|refutation| {
                    self.print_scenario(project, refutation.trace.as_ref());
                    self.evidence().present(project, *refutation)
                })
            }
            Loaded::Netlist(netlist) => {
                let defined = netlist.require_definitions("a proof on netlist text cannot leave host data open");
                defined.map(|()| netlist.clone()).map_err(|problem| project.fail(problem))
            }
        }
    }

    /// With `--never` there is one at most, which may go down a pipe. On a terminal the error shows it already.
    fn print_scenario(&self, project: &Project, trace: Option<&Trace>) {
        let is_wanted = self.never.is_some() && self.counterexample.is_none() && !self.json;
        if let Some(trace) = trace.filter(|_| is_wanted && !std::io::stdout().is_terminal()) {
            // The verdict stands even if nobody reads it.
            let _ = project.console.print(evidence::scenario(project, trace));
        }
    }

    fn present(&self, project: &Project, Decided { netlist, claims, standings }: Decided) -> Outcome {
        let (mut entries, mut problems, mut failures) = (Vec::new(), Problems::default(), 0);
        let mut written = Ok(());
        for (claim, standing) in claims.iter().zip(&standings) {
            let mut evidence = Evidence::default();
            match standing {
                Standing::Proved => {}
                Standing::NeverReached => problems.push(claim.never_reached(&netlist)),
                &Standing::Undecided { clean, reason } => problems.push(claim.undecided(&netlist, clean, reason)),
                Standing::Fails(refutation) => {
                    failures += 1;
                    evidence = self.evidence().numbered(failures);
                    self.print_scenario(project, refutation.trace.as_ref());
                    let mut problem = refutation.problem.clone();
                    let trace = refutation.trace.as_ref().expect("a failure has a trace");
                    written = written.and_then(|()| evidence.attach(project, trace, &mut problem));
                    evidence.draw(project, trace, &mut problem);
                    problems.push(problem);
                }
            }
            entries.push(Entry { claim, standing, evidence });
        }
        let text = match (&self.never, &standings[..]) {
            _ if self.json => listing::json(project, &netlist, &entries),
            (Some(name), [Standing::Proved]) => format!("proved: `{name}` is never emitted\n"),
            (Some(_), _) => String::new(),
            (None, _) => listing::lines(&netlist, &entries),
        };
        match written.and(project.console.print(text)) {
            Ok(()) | Err(Failure::ClosedPipe) if problems.has_errors() => Err(project.fail(problems)),
            outcome => {
                project.warn(problems);
                outcome
            }
        }
    }
}
