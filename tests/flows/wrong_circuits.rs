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

const VERILOG: [&str; 2] = ["--with icarus -O0", "--with icarus"];

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn unsigned_operators_stay_unsigned_on_signed_ports() {
    let program = "module M:
        sensor A : signed<[8]>, B : signed<[8]>;
        output Less, InverseLess, Rest : unsigned<[8]>, Ratio : unsigned<[8]>;
        if (?A & 255) < (?B & 255) then emit Less end;
        if (~?B & 255) < (~?A & 255) then emit InverseLess end;
        emit Rest((?B & 255) mod (?A & 255));
        emit Ratio((?B & 255) / (?A & 255))
        end module";
    passes(program, "A(7) B(-1); % Output: Less InverseLess Rest(3) Ratio(36)", &VERILOG);
}
