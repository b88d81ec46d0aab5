//! Shares one budget among many claims. Most claims are true, and are often easier to prove together, since each
//! strengthens the induction of the others. So they are tried together first, and then one by one.

use super::replay::Aim;
use super::{Claim, Standing, Subject};
use crate::base::model::CheckKind;
use crate::base::source::{Code, Problem};
use crate::hardware::causality::Reason;
use crate::hardware::logic::Precision;
use crate::hardware::netlist::{Meaning, Net, Netlist};
use crate::hardware::prove::{Budget, Counterexample, Prover, Question, Verdict, can_start, decide};
use crate::language::kernel::Program;
use crate::pipeline::Refutation;

pub struct Verifier<'a> {
    /// `None` for netlist text.
    pub program: Option<&'a Program>,
    /// Acyclic.
    pub netlist: &'a Netlist,
    pub prover: &'a mut dyn Prover,
}

/// Claims, each with its index among all.
type Chosen<'c> = [(usize, &'c Claim)];
/// Some of them, by those indices, with the runs that show them.
type Shown = Vec<(usize, Box<Refutation>)>;

enum Outcome {
    Impossible,
    /// Not empty.
    Shown(Shown),
    Open {
        clean: usize,
        reason: Reason,
    },
}

impl Verifier<'_> {
    fn broken_assumptions(&self) -> Vec<Net> {
        self.netlist.tapped(|meaning| meaning == Meaning::Broken(CheckKind::Assumption)).collect()
    }

    /// Refuses assumptions that rule out every run, under which anything could be proved.
    pub fn require_a_run(&self, budget: &mut Budget) -> Result<(), Problem> {
        let (netlist, broken) = (self.netlist, self.broken_assumptions());
        let precision = Precision::Exact.finer(netlist).unwrap_or(Precision::Exact);
        let question = Question { netlist, bad: &[], excused_by: &broken, precision, assume_relations: true };
        if broken.is_empty() || !matches!(can_start(&question, budget), Ok(false)) {
            return Ok(());
        }
        let assumptions = netlist.checks().into_iter().filter(|(check, _)| check.kind == CheckKind::Assumption);
        let problem = Problem::error(Code::Scenario, "no first instant can keep the assumptions");
        let problem =
            assumptions.take(8).fold(problem, |problem, (check, _)| problem.at(netlist.origins[check.origin].span));
        Err(problem.note("so there is no run, and a proof would mean nothing"))
    }

    /// Gives the standing of each claim.
    pub fn verify(&mut self, claims: &[Claim], budget: &mut Budget) -> Vec<Standing> {
        let unknown = || Standing::Undecided { clean: 0, reason: Reason::OutOfBudget };
        let mut standings: Vec<Standing> = claims.iter().map(|_| unknown()).collect();
        let has_assertions = claims.iter().any(|claim| claim.subject == Subject::Assertion);
        let for_arrivals = if has_assertions { budget.left() / 8 } else { 0 };
        budget.share(budget.left() - for_arrivals, |budget| {
            budget.share(budget.left() / 4, |budget| self.together(claims, &mut standings, budget));
            self.one_by_one(claims, &mut standings, budget);
        });
        budget.share(for_arrivals, |budget| self.find_unreached(claims, &mut standings, budget));
        standings
    }

    fn together(&mut self, claims: &[Claim], standings: &mut [Standing], budget: &mut Budget) {
        loop {
            let open = open_claims(claims, standings);
            if open.len() < 2 {
                return;
            }
            let outcome = self.search(&open, Aim::Failure, &[], budget);
            let goes_on = matches!(outcome, Outcome::Shown(_));
            record(outcome, &open, standings);
            if !goes_on {
                return;
            }
        }
    }

    /// A short turn for each, so that a hard one does not starve the easy ones; then the rest of the budget, with
    /// what has been proved taken as known.
    fn one_by_one(&mut self, claims: &[Claim], standings: &mut [Standing], budget: &mut Budget) {
        let open = open_claims(claims, standings);
        let short_turn = budget.left() / (4 * open.len().max(1) as u64);
        for chosen in open.chunks(1).filter(|_| open.len() > 1) {
            record(
                budget.share(short_turn, |budget| self.search(chosen, Aim::Failure, &[], budget)),
                chosen,
                standings,
            );
        }
        let open = open_claims(claims, standings);
        for (done, chosen) in open.chunks(1).enumerate() {
            let proved = claims.iter().zip(&*standings).filter(|(_, standing)| matches!(standing, Standing::Proved));
            let known: Vec<Net> = proved.flat_map(|(claim, _)| claim.bad.iter().copied()).collect();
            let steps = budget.left() / (open.len() - done) as u64;
            record(budget.share(steps, |budget| self.search(chosen, Aim::Failure, &known, budget)), chosen, standings);
        }
    }

    /// An assertion for which this comes to no end stays proved, which it is.
    fn find_unreached(&mut self, claims: &[Claim], standings: &mut [Standing], budget: &mut Budget) {
        let is_in_doubt = |&(index, claim): &(usize, &Claim)| {
            !claim.reached.is_empty() && matches!(standings[index], Standing::Proved)
        };
        let mut in_doubt: Vec<(usize, &Claim)> = claims.iter().enumerate().filter(is_in_doubt).collect();
        while !in_doubt.is_empty() {
            match budget.share(budget.left() / 2, |budget| self.search(&in_doubt, Aim::Arrival, &[], budget)) {
                Outcome::Shown(shown) => in_doubt.retain(|(index, _)| shown.iter().all(|it| it.0 != *index)),
                Outcome::Impossible => {
                    in_doubt.drain(..).for_each(|(index, _)| standings[index] = Standing::NeverReached)
                }
                Outcome::Open { .. } => break,
            }
        }
        let steps = budget.left() / in_doubt.len().max(1) as u64;
        for chosen in in_doubt.chunks(1) {
            if let Outcome::Impossible = budget.share(steps, |budget| self.search(chosen, Aim::Arrival, &[], budget)) {
                standings[chosen[0].0] = Standing::NeverReached;
            }
        }
    }

    /// Looks for a run that shows any of `chosen`, with ever more of the data taken into account. None of the nets
    /// `known` is ever 1.
    fn search(&mut self, chosen: &Chosen, aim: Aim, known: &[Net], budget: &mut Budget) -> Outcome {
        let netlist = self.netlist;
        let nets =
            chosen.iter().flat_map(|&(index, claim)| claim.nets(aim).iter().map(move |&net| (net, (index, claim))));
        let (bad, owners): (Vec<Net>, Vec<_>) = nets.unzip();
        let excuses = [&self.broken_assumptions(), known].concat();
        let (mut deepest, mut reason) = (0, Reason::OutOfBudget);
        for precision in std::iter::successors(Some(Precision::Control), |it| it.finer(netlist)) {
            let question = Question { netlist, bad: &bad, excused_by: &excuses, precision, assume_relations: true };
            let steps = match precision {
                Precision::Control => budget.left() / 16,
                _ if precision.finer(netlist).is_some() => budget.left() / 2,
                _ => budget.left(),
            };
            // Posing a question is work too, and there may be thousands.
            let verdict = match budget.spend(netlist.nodes.len() as u64) {
                Ok(()) => budget.share(steps, |budget| decide(&question, self.prover, budget)),
                Err(_) => Verdict::Undecided { clean: 0 },
            };
            match verdict {
                Verdict::Proved => return Outcome::Impossible,
                Verdict::Undecided { clean } => (deepest, reason) = (deepest.max(clean), Reason::OutOfBudget),
                Verdict::Refuted(found) => {
                    let mut suspects: Vec<_> = found.on_trace.iter().map(|&index| owners[index]).collect();
                    suspects.dedup_by_key(|suspect| suspect.0);
                    let confirm = |(index, claim)| Some((index, self.replay(claim, aim, &found)?));
                    let shown: Shown = suspects.into_iter().filter_map(confirm).collect();
                    if !shown.is_empty() {
                        return Outcome::Shown(shown);
                    }
                    assert!(found.is_abstract, "the reference does not do what the circuit does");
                    reason = Reason::HostData;
                }
            }
        }
        Outcome::Open { clean: deepest, reason }
    }

    fn replay(&self, claim: &Claim, aim: Aim, found: &Counterexample) -> Option<Box<Refutation>> {
        match self.program {
            Some(program) => claim.replay(aim, found, program),
            None => claim.replay_on_netlist(aim, &found.trace, self.netlist),
        }
    }
}

fn open_claims<'c>(claims: &'c [Claim], standings: &[Standing]) -> Vec<(usize, &'c Claim)> {
    claims.iter().enumerate().filter(|&(index, _)| matches!(standings[index], Standing::Undecided { .. })).collect()
}

fn record(outcome: Outcome, chosen: &Chosen, standings: &mut [Standing]) {
    match outcome {
        Outcome::Impossible => chosen.iter().for_each(|&(index, _)| standings[index] = Standing::Proved),
        Outcome::Shown(shown) => shown.into_iter().for_each(|(index, run)| standings[index] = Standing::Fails(run)),
        Outcome::Open { clean, reason } => {
            for &(index, _) in chosen {
                let before = if let Standing::Undecided { clean, .. } = standings[index] { clean } else { 0 };
                standings[index] = Standing::Undecided { clean: clean.max(before), reason };
            }
        }
    }
}
