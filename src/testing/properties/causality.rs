//! The prover's verdicts are those of an exhaustive search with the interpreter.

use std::collections::VecDeque;

use proptest::{prop_assert, prop_assert_eq};

use super::{Flavor, Sample, close, for_programs, lower};
use crate::base::model::PortId;
use crate::base::source::Code;
use crate::base::support::HashSet;
use crate::hardware::prove::Budget;
use crate::language::kernel::{Probes, Program};
use crate::language::semantics::{Interpreter, Reaction, State};
use crate::pipeline;

/// Whether any reachable instant of a pure program with three inputs `is_wanted`.
fn reaches(program: &Program, is_wanted: impl Fn(&Reaction) -> bool) -> bool {
    let mut interpreter = Interpreter::new(program.clone());
    let (mut pending, mut seen) = (VecDeque::from([State::default()]), HashSet::default());
    while let Some(state) = pending.pop_front() {
        for inputs in
            (0..8).filter(|inputs| program.interface.broken_relation(|port| inputs >> port.0 & 1 == 1).is_none())
        {
            interpreter.state = state.clone();
            if is_wanted(&interpreter.react(&|port| (inputs >> port.0 & 1 == 1).then_some(0))) {
                return true;
            }
            pending.extend(seen.insert(interpreter.state.fingerprint(program)).then(|| interpreter.state.clone()));
        }
    }
    false
}

#[test]
fn a_program_is_accepted_exactly_when_no_reachable_instant_sticks() {
    let (mut accepted, mut refused) = (0, 0);
    let tried = for_programs(Flavor::CYCLIC, 2000, |Sample { program, .. }| {
        let circuit = lower(program, &Probes::default()).circuit;
        let (is_cyclic, verdict) = (circuit.is_cyclic(), close(program, circuit).err());
        let expected = reaches(program, |reaction| reaction.is_stuck).then_some(Code::NotConstructive);
        prop_assert_eq!(verdict.as_ref().map(|refutation| refutation.problem.code), expected);
        if let Some(refutation) = verdict {
            let trace = refutation.trace.unwrap_or_default();
            let stuck_at = Interpreter::new(program.clone())
                .replay(&trace, |reaction| reaction.is_stuck)
                .map(|(length, _)| length);
            prop_assert_eq!(stuck_at, Some(trace.len()));
            prop_assert!(refutation.problem.labels.len() >= 2, "the refusal shows no cycle");
        }
        *(if expected.is_some() { &mut refused } else { &mut accepted }) += u64::from(is_cyclic);
        Ok(())
    });
    println!("cyclic: {accepted} accepted and {refused} refused, of {tried}");
    assert!(
        accepted * 12 >= tried && refused * 12 >= tried,
        "too few cyclic programs: {accepted} and {refused} of {tried}"
    );
}

#[test]
fn an_output_is_proved_silent_exactly_when_no_reachable_instant_emits_it() {
    let (output, mut proved) = (PortId(3), 0);
    let tried = for_programs(Flavor::CONTROL, 1000, |Sample { program, .. }| {
        let Ok(netlist) = close(program, lower(program, &Probes::default()).circuit) else { return Ok(()) };
        let verdict = pipeline::verify(program, &netlist, output, &mut Budget::silent(20_000_000)).err();
        let expected = reaches(program, |reaction| reaction.port(output).is_some()).then_some(Code::Property);
        prop_assert_eq!(verdict.map(|refutation| refutation.problem.code), expected);
        proved += u64::from(expected.is_none());
        Ok(())
    });
    assert!((tried / 10..tried * 9 / 10).contains(&proved), "{proved} of {tried} were proved");
}
