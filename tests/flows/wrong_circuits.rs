//! Programs whose circuit is easy to get wrong, each with the values that the manual promises.

use crate::common::Scratch;

/// Requires that `program` passes `scenario` when `test` is given each of `ways`.
#[track_caller]
pub fn passes(program: &str, scenario: &str, ways: &[&str]) {
    let scratch = Scratch::with("m.strl", program);
    scratch.write("m.eso", scenario);
    for way in ways {
        scratch.tickwire(&format!("test m.strl --scenario m.eso {way}")).succeeds();
    }
}

const CIRCUITS: [&str; 4] = ["--engine ternary", "--engine netlist -O0", "--engine netlist", "--engine jit"];

#[test]
fn of_two_emissions_the_last_in_the_text_wins() {
    let module = |body: &str| format!("module M: input A; output S : integer; {body} end module");
    let scenario = "; % Output: S(1)\nA; % Output: S(2)\n";
    passes(&module("loop abort emit S(1); halt when A do emit S(2) end end"), scenario, &CIRCUITS);
    passes(&module("loop emit S(1); await A; emit S(2) end"), scenario, &CIRCUITS);
    let scenario = "; % Output: S(2)\nA; % Output: S(1)\n";
    passes(&module("loop abort emit S(2); halt when A do emit S(1) end end"), scenario, &CIRCUITS);
}
