//! Ways to state what a program does.

use crate::common::{Scratch, assert_contains};

/// A module `M` of these declarations and this body.
pub fn module(text: &str) -> String {
    format!("module M:\n{text}\nend module\n")
}

/// A scenario from instants such as `A B -> O N(3)`.
pub fn scenario(instants: &[&str]) -> String {
    let line = |instant: &&str| match instant.split_once("->") {
        Some((inputs, outputs)) => format!("{inputs}; % Output: {outputs}\n"),
        None => format!("{instant};\n"),
    };
    instants.iter().map(line).collect()
}

/// Requires these instants of every engine, of the program as `rewrite` prints it, and of its netlist text.
#[track_caller]
pub fn behaves(program: &str, instants: &[&str]) -> Scratch {
    let scratch = Scratch::with("m.strl", program);
    scratch.write("m.eso", scenario(instants));
    for engine in ["interp", "ternary", "netlist -O0", "netlist", "jit"] {
        scratch.tickwire(&format!("test m.strl --scenario m.eso --engine {engine}")).succeeds();
    }
    scratch.tickwire("build m.strl --emit netlist --module-name M -o .").succeeds();
    scratch.tickwire("test M.netlist --scenario m.eso").succeeds();
    let rewritten = scratch.tickwire("rewrite m.strl").succeeds();
    if !rewritten.starts_with('%') {
        scratch.write("rewritten.strl", rewritten);
        scratch.tickwire("test rewritten.strl --scenario m.eso --engine interp").succeeds();
    }
    scratch
}

/// Requires that `check` refuses the program with this code, and says `words`.
#[track_caller]
pub fn refused(code: &str, words: &str, program: &str) {
    assert_contains(&Scratch::with("m.strl", program).tickwire("check m.strl").fails_with(code), words);
}

/// What `check` says of a program that it accepts.
#[track_caller]
pub fn warnings(program: &str) -> String {
    let outcome = Scratch::with("m.strl", program).tickwire("check m.strl");
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    outcome.stderr
}
