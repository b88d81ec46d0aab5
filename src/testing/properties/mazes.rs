//! In the maze of any instant, winning is Must and losing is Cannot.

use proptest::{prop_assert, prop_assert_eq};

use super::{Flavor, Sample, for_programs, random_frame};
use crate::base::source::Sources;
use crate::inspect::explain::{Explanation, Outcome};
use crate::language::kernel::Probes;
use crate::language::semantics::Interpreter;

#[test]
fn winning_is_must_and_losing_is_cannot() {
    let mut seen = [0; 3];
    for flavor in [Flavor::CYCLIC, Flavor::CYCLIC_DATA, Flavor::CYCLIC_HARDWARE] {
        for_programs(flavor, 500, |Sample { program, text }| {
            let (frame, sources) =
                (random_frame(program, &Probes::default(), 1), Sources::excerpt("random.strl", text, 1));
            let mut interpreter = Interpreter::new(program.clone());
            for instant in 0..10 {
                let given = |port| frame.input(port, instant);
                let explanation =
                    Explanation::new(&mut interpreter, &sources, &frame.strings, &given).expect("a small maze");
                for (name, status, outcome) in explanation.verdicts() {
                    let expected =
                        status.map_or(
                            Outcome::Drawn,
                            |is_present| if is_present { Outcome::Winning } else { Outcome::Losing },
                        );
                    prop_assert_eq!(outcome, expected, "{} in instant {}", name, instant + 1);
                    seen[outcome as usize] += 1;
                }
                let said = explanation.reasons(&explanation.rooms_named("O0").unwrap_or_default());
                prop_assert_eq!(said.split(" is ").next(), Some("O0"));
                if explanation.reaction.is_stuck {
                    prop_assert!(explanation.terms().contains("(drawn)"));
                    break;
                }
            }
            Ok(())
        });
    }
    assert!(seen.iter().all(|&count| count > 100), "{seen:?}");
}
