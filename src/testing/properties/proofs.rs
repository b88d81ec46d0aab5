//! The verdicts of `verify`: those of an exhaustive search on small programs, and of ABC on larger ones.

use proptest::{prop_assert, prop_assert_eq};

use super::exhaustive::reaches;
use super::{Flavor, Sample, close, for_programs};
use crate::base::model::PortId;
use crate::base::source::Code;
use crate::base::support::HashSet;
use crate::hardware::netlist::Netlist;
use crate::hardware::prove::{Budget, Method, Portfolio, Prover};
use crate::language::kernel::{Probes, Program};
use crate::language::semantics::Event;
use crate::lower::Options;
use crate::pipeline;
use crate::pipeline::claims::{Claim, Standing, Subject, Verifier};

const STEPS: u64 = 4_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verdict {
    Proved,
    NeverReached,
    Fails,
    Undecided,
}

/// `None` if the program is not constructive.
fn with_fault_taps(program: &Program) -> Option<Netlist> {
    let options = Options { probes: &Probes::default(), faults: true, done: false };
    close(program, pipeline::lower(program, options).expect("a small program is within the limits").circuit).ok()
}

fn verdicts(program: &Program, netlist: &Netlist, claims: &[Claim], prover: &mut dyn Prover) -> Vec<Verdict> {
    let verdict = |standing| match standing {
        Standing::Proved => Verdict::Proved,
        Standing::NeverReached => Verdict::NeverReached,
        Standing::Fails(_) => Verdict::Fails,
        Standing::Undecided { .. } => Verdict::Undecided,
    };
    let mut verifier = Verifier { program: Some(program), netlist, prover };
    verifier.verify(claims, &mut Budget::silent(STEPS)).into_iter().map(verdict).collect()
}

#[test]
fn an_output_is_proved_silent_exactly_when_no_reachable_instant_emits_it() {
    let (output, mut proved) = (PortId(3), 0);
    let tried = for_programs(Flavor::CONTROL, 1000, |Sample { program, .. }| {
        let Some(netlist) = with_fault_taps(program) else { return Ok(()) };
        let got = verdicts(program, &netlist, &[Claim::never_emitted(&netlist, output)], &mut Portfolio::default());
        let is_emitted = reaches(program, |reaction| reaction.port(output).is_some());
        prop_assert_eq!(got, [if is_emitted { Verdict::Fails } else { Verdict::Proved }]);
        proved += u64::from(!is_emitted);
        Ok(())
    });
    assert!((tried / 10..tried * 9 / 10).contains(&proved), "{proved} of {tried} were proved");
}

/// The verdict on each claim that is an assertion, and the kinds of fault that can be reached.
fn by_exhaustion(program: &Program, claims: &[Claim]) -> (Vec<Verdict>, HashSet<Code>) {
    let (mut passed, mut broken, mut faults) = (HashSet::default(), HashSet::default(), HashSet::default());
    reaches(program, |reaction| {
        let origin = |event: &Event| if let Event::Runs(id) = *event { Some(program.tree[id].origin) } else { None };
        passed.extend(reaction.record.events.iter().filter_map(origin));
        broken.extend(reaction.broken().map(|check| check.origin));
        faults.extend(reaction.fault.as_ref().map(|fault| fault.code));
        false
    });
    let verdict = |claim: &Claim| match claim.origin() {
        origin if broken.contains(&origin) => Verdict::Fails,
        origin if passed.contains(&origin) => Verdict::Proved,
        _ => Verdict::NeverReached,
    };
    (claims.iter().map(verdict).collect(), faults)
}

#[test]
fn each_method_alone_agrees_with_an_exhaustive_search() {
    let portfolios: Vec<Vec<Method>> = Method::ALL.iter().map(|&it| vec![it]).chain([Method::ALL.into()]).collect();
    // For each portfolio, how often it gave each verdict.
    let mut counts = vec![[0; 4]; portfolios.len()];
    for_programs(Flavor::CHECKS, 200, |Sample { program, .. }| {
        let Some(netlist) = with_fault_taps(program) else { return Ok(()) };
        let claims = Claim::all(&netlist);
        let (expected, faults) = by_exhaustion(program, &claims);
        for (methods, counts) in portfolios.iter().zip(&mut counts) {
            let got = verdicts(program, &netlist, &claims, &mut Portfolio(methods.clone()));
            got.iter().for_each(|&verdict| counts[verdict as usize] += 1);
            prop_assert!(methods.len() == 1 || !got.contains(&Verdict::Undecided));
            let of_faults = || claims.iter().zip(&got).filter(|(claim, _)| claim.subject != Subject::Assertion);
            if of_faults().all(|(_, &verdict)| verdict != Verdict::Undecided) {
                let fails = of_faults().any(|(_, &verdict)| verdict == Verdict::Fails);
                prop_assert_eq!(fails, !faults.is_empty(), "{:?}", methods);
            }
            // After that fault the circuit may keep the other word.
            let is_comparable =
                |claim: &Claim| claim.subject == Subject::Assertion && !faults.contains(&Code::WriteCollision);
            for ((_, &got), &expected) in claims.iter().zip(&got).zip(&expected).filter(|it| is_comparable(it.0.0)) {
                let is_weaker =
                    got == Verdict::Undecided || (got, expected) == (Verdict::Proved, Verdict::NeverReached);
                prop_assert!(
                    got == expected || is_weaker && methods.len() == 1,
                    "{methods:?}: {got:?}, not {expected:?}"
                );
            }
        }
        Ok(())
    });
    for (methods, &[proved, never_reached, fails, undecided]) in portfolios.iter().zip(&counts) {
        println!("{methods:?}: {proved} proved, {never_reached} never reached, {fails} fail, {undecided} undecided");
        let can_prove = !matches!(methods[..], [Method::Simulation | Method::Bounded]);
        let can_refute = !matches!(methods[..], [Method::Equivalences | Method::Symbols]);
        assert!((never_reached > 0 || !can_prove) && (fails > 0 || !can_refute), "{methods:?}");
    }
}

#[test]
#[cfg(feature = "cli")]
#[ignore = "needs the ABC of Yosys: run `make test`"]
fn abc_is_never_contradicted() {
    let mut abc = crate::cli::Abc::new(crate::cli::Patience::BRIEF).ok().expect("ABC is installed");
    let mut agreed = [0; 4];
    for_programs(Flavor::CHECKED_DATA, 30, |Sample { program, .. }| {
        let Some(netlist) = with_fault_taps(program) else { return Ok(()) };
        let claims = Claim::all(&netlist);
        let ours = verdicts(program, &netlist, &claims, &mut Portfolio::default());
        for (ours, theirs) in ours.into_iter().zip(verdicts(program, &netlist, &claims, &mut abc)) {
            let is_open = ours == Verdict::Undecided || theirs == Verdict::Undecided;
            prop_assert!(
                is_open || (ours == Verdict::Fails) == (theirs == Verdict::Fails),
                "{ours:?} against {theirs:?}"
            );
            agreed[ours as usize] += u32::from(ours == theirs);
        }
        Ok(())
    });
    assert!(abc.finish().is_ok(), "ABC could not be run, or gave a witness that is none");
    assert!(agreed[..3].iter().all(|&count| count > 0), "proved, never reached, fails: {agreed:?}");
}
