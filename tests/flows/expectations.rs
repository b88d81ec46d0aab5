//! Which instant an expected output belongs to, and when a value is the one expected.

use crate::common::{Outcome, Scratch, assert_contains};

fn test(program: &str, scenario: &str) -> Outcome {
    let scratch = Scratch::with("m.strl", program);
    scratch.write("m.eso", scenario);
    scratch.tickwire("test m.strl --scenario m.eso")
}

#[test]
fn a_real_that_is_not_finite_agrees_only_with_its_like() {
    for ty in ["float", "double"] {
        let ratio = format!("module M: sensor A : {ty}, B : {ty}; output R : {ty}; sustain R(?A / ?B) end module");
        let expecting = |inputs: &str, value: &str| test(&ratio, &format!("{inputs}; % Output: R({value})"));
        for (inputs, value) in [("A(1) B(0)", "inf"), ("A(0) B(0)", "NaN"), ("A(1) B(3)", "0.333333")] {
            expecting(inputs, value).succeeds();
        }
        for (inputs, value) in
            [("A(1)", "42.0"), ("A(1)", "-inf"), ("A(0)", "1"), ("A(1) B(1)", "inf"), ("A(1) B(3)", "0.3333")]
        {
            expecting(inputs, value).fails_with("mismatch");
        }
    }
}
