//! Berkeley's ABC as the prover. It gets the very graph that our own methods do.

use crate::cli::console::{Failure, Outcome};
use crate::cli::tools::{Patience, Tool, Workshop};
use crate::hardware::emit::aiger_of_graph;
use crate::hardware::prove::{Budget, Prover, Safety, Verdict, Witness};

pub struct Abc {
    workshop: Workshop,
    seconds: u32,
    /// Once it has one, it tries nothing more.
    failure: Option<Failure>,
}

impl Abc {
    pub fn new(patience: Patience) -> Outcome<Self> {
        let workshop = Workshop::new(patience)?;
        workshop.run(Tool::ABC, &["-c", "quit"])?.require_success()?;
        // It should give up by itself, and say how far it got, before it is stopped.
        Ok(Self {
            workshop,
            seconds: (patience.seconds() - patience.seconds() / 4).saturating_sub(1).max(1),
            failure: None,
        })
    }

    pub fn finish(self) -> Outcome {
        self.failure.map_or(Ok(()), Err)
    }

    fn ask(&self, safety: &Safety) -> Outcome<Verdict<Witness>> {
        let (aig, bad) = safety.folded();
        self.workshop.write("question.aig", aiger_of_graph(&aig, bad))?;
        // `scorr` may leave no latch, and `pdr` wants one; `dprove` does not.
        let run = |engine: &str| {
            let script = format!("read question.aig; {engine}; write_cex -n witness.txt");
            self.workshop.run(Tool::ABC, &["-c", &script])
        };
        let mut finished = run(&format!("scorr; pdr -T {}", self.seconds))?;
        if !["proved", "asserted", "UNDECIDED"].iter().any(|word| finished.said.contains(word)) {
            finished = run(&format!("pdr -T {}", self.seconds))?;
        }
        let number_after = |words: &str| {
            let rest = finished.said.split_once(words)?.1.trim_start();
            rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
        };
        if let Some(last) = number_after("was asserted in frame") {
            let witness = witness(&self.workshop.read("witness.txt")?, last + 1, safety.aig.inputs.len());
            return if safety.hits(&witness).is_empty() {
                Err(finished.failure())
            } else {
                Ok(Verdict::Refuted(witness))
            };
        }
        match &finished.said {
            said if said.contains("Property proved") => Ok(Verdict::Proved),
            // It was working on the frame that it names.
            said if said.contains("UNDECIDED") => {
                Ok(Verdict::Undecided { clean: number_after(" in frame").map_or(0, |frame| frame.saturating_sub(1)) })
            }
            _ => Err(finished.failure()),
        }
    }
}

/// Reads lines such as `i3@7=1`: input 3 is true in instant 7.
fn witness(text: &str, instants: usize, inputs: usize) -> Witness {
    let true_input = |line: &str| {
        let (input, instant) = line.trim().strip_prefix('i')?.strip_suffix("=1")?.split_once('@')?;
        Some((instant.parse::<usize>().ok()?, input.parse::<usize>().ok()?))
    };
    let mut witness = vec![vec![false; inputs]; instants];
    for (instant, input) in text.lines().filter_map(true_input).filter(|it| it.0 < instants && it.1 < inputs) {
        witness[instant][input] = true;
    }
    witness
}

impl Prover for Abc {
    fn solve(&mut self, safety: &Safety, _: &mut [bool], _: &mut Budget) -> Verdict<Witness> {
        if self.failure.is_none() {
            match self.ask(safety) {
                Ok(verdict) => return verdict,
                Err(failure) => self.failure = Some(failure),
            }
        }
        Verdict::Undecided { clean: 0 }
    }
}
