//! A program does what its expansion does, in which each module and each form for hardware is written out.

use proptest::prop_assert_eq;

use super::{Flavor, INSTANTS, Sample, for_shapes, random_frame, reference};
use crate::language::kernel::Probes;

#[test]
fn linking_keeps_what_the_text_means() {
    let mut compared = 0;
    let tried = for_shapes(Flavor::HARDWARE, 600, |design| {
        let [sample, expansion] = Sample::with_expansion(design);
        for seed in 0..3 {
            let frame = random_frame(&sample.program, &Probes::default(), seed);
            let [(got, _), (expected, _)] = [&sample, &expansion].map(|it| reference(&it.program, &frame));
            // An expansion waits for fewer signals or for more, so one of the two may stick where the other goes on.
            let length = got.len().min(expected.len());
            prop_assert_eq!(&got[..length], &expected[..length], "seed {}, against\n{}", seed, expansion.text);
            compared += length as u64;
        }
        Ok(())
    });
    assert!(2 * compared > 3 * tried * INSTANTS as u64, "only {compared} instants of {tried} programs were compared");
}
