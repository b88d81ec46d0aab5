//! The verdicts on constructiveness are those of an exhaustive search with the interpreter.

use proptest::{prop_assert, prop_assert_eq};

use super::exhaustive::reaches;
use super::{Flavor, Sample, close, for_programs, lower};
use crate::base::source::Code;
use crate::language::kernel::Probes;
use crate::language::semantics::Interpreter;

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
