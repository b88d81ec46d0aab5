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

const BOTH: &str = "module M: input A, B; output O; every immediate [A and B] do emit O end end module";

#[test]
fn a_trailing_comment_belongs_to_the_instant_before_it() {
    for scenario in ["A B; % Output: O % at last!\n;", "!reset; A B; % Output: O\n;", ";\n!reset; % Output: O\nA B;"] {
        assert_eq!(test(BOTH, scenario).succeeds(), "ok: 2 instants\n", "{scenario}");
    }
}

#[test]
fn the_semicolon_may_stand_in_the_comment() {
    let scenario = "A B % Output: O ;\n\n% a remark\n% Output: ;\n! reset;\nA % Output:; % none\nB A % Output: O;";
    assert_eq!(test(BOTH, scenario).succeeds(), "ok: 4 instants\n");
    assert_contains(&test(BOTH, "A B % Output: O ;\nA % Output: O ;\n").fails_with("mismatch"), "instant 2");
    let scratch = Scratch::with("m.strl", BOTH);
    scratch.write("m.eso", scenario);
    assert_eq!(scratch.tickwire("sim m.strl --scenario m.eso").succeeds().matches("--- Output").count(), 4);
}

#[test]
fn a_semicolon_in_the_comment_is_idle_if_the_instant_has_its_own() {
    for scenario in ["A B % Output: O;\n;\n", "% Output: O;\nA B;\n", "% Output: O;\nA\nB;\n"] {
        let outcome = test(BOTH, scenario);
        assert_contains(&outcome.stderr, "does not end the instant");
        assert_eq!(outcome.succeeds(), "ok: 1 instant\n", "{scenario}");
    }
}
