//! Memories: what they do, their faults, and what proofs may assume of them.

use crate::common::{Scratch, assert_contains};
use crate::support::{behaves, module, refused, scenario, warnings};

const HEAD: &str = "type Byte = unsigned<[8]>; input Put : Byte, Get; sensor At : unsigned<[2]>; output Word : Byte;";

fn with(rest: &str) -> String {
    module(&format!("{HEAD} {rest}"))
}

#[test]
fn a_read_gives_what_was_there_at_the_start_of_the_instant() {
    let program = with(
        "memory Ram := {1, 2, 3, 4} : Byte[4];
         loop present Put then next Ram[?At] := ?Put end; emit Word(Ram[?At]); pause end",
    );
    behaves(&program, &["At(1) Put(9) -> Word(2)", "-> Word(9)", "At(3) -> Word(4)"]);
}

#[test]
fn a_clocked_read_gives_the_old_word_and_a_variable_keeps_it() {
    let program = with(
        "memory Ram := 7 : Byte[4];
         every immediate Put do next Ram[?At] := ?Put end
         || var word := 1 : Byte in loop emit Word(word); present Get then word := Ram[?At] end; pause end end",
    );
    behaves(
        &program,
        &["At(0) -> Word(1)", "Get Put(5) -> Word(1)", "Put(6) -> Word(7)", "Get -> Word(7)", "-> Word(6)"],
    );
}

#[test]
fn a_reset_keeps_the_contents() {
    let program = with("memory Ram : Byte[2]; loop emit Word(Ram[0]); next Ram[0] := Ram[0] + 1; pause end");
    let scratch = Scratch::with("m.strl", program);
    scratch.write("m.eso", [scenario(&["-> Word(0)", "-> Word(1)"]), scenario(&["-> Word(2)"])].join("!reset;\n"));
    for engine in ["interp", "ternary", "netlist", "jit"] {
        scratch.tickwire(&format!("test m.strl --scenario m.eso --engine {engine}")).succeeds();
    }
}

#[test]
fn each_instance_has_its_own() {
    let sub = "module Sub: input Put : integer; output Old : integer; memory Cell : integer[1];
               every immediate Put do emit Old(Cell[0]); next Cell[0] := ?Put end end module";
    let top =
        "input P[2] : integer; output O[2] : integer; for i < 2 dopar run Sub [signal P[i] / Put, O[i] / Old] end";
    behaves(&(module(top) + sub), &["P[0](4) -> O[0](0)", "P[0](5) P[1](6) -> O[0](4) O[1](0)", "P[1](0) -> O[1](6)"]);
}

#[test]
fn the_interpreter_stops_at_a_fault_and_check_warns_of_it() {
    for (body, code, outputs) in [
        ("next Ram[?At] := 1 || next Ram[2] := 1", "write-collision", "At(2) ->"),
        ("next Ram[?At] := 1", "index-out-of-range", "At(3) ->"),
        ("emit Word(Ram[?At])", "index-out-of-range", "At(3) -> Word(0)"),
    ] {
        let program = with(&format!("memory Ram := 5 : Byte[3]; {body}"));
        assert_contains(&warnings(&program), &format!("warning[{code}]"));
        let scratch = Scratch::with("m.strl", program);
        scratch.write("m.eso", scenario(&[outputs]));
        scratch.tickwire("test m.strl --scenario m.eso --engine interp").fails_with(code);
        scratch.tickwire("test m.strl --scenario m.eso --engine netlist").succeeds();
    }
}

#[test]
fn misuse_is_refused() {
    let body = |body: &str| with(&format!("memory Ram : Byte[4]; {body}"));
    refused("type", "next", &body("Ram[0] := 1"));
    refused("type", "from 0 to 3", &body("emit Word(Ram[4])"));
    refused("type", "Ram", &body("emit Word(Ram)"));
    refused("type", "memory", &body("var a : Byte[2] in next a[0] := 1 end"));
    refused("type", "has 1 values", &with("memory Ram := {1} : Byte[2]; halt"));
    refused("limit", "words", &with("memory Ram : Byte[1 << 30]; halt"));
}

/// The word is 1 in the first instant only if an earlier run has written it.
#[test]
fn a_counterexample_may_need_a_reset() {
    let program = module("output Bad; memory Ram : boolean[2]; emit Bad if Ram[0]; next Ram[0] := true; halt");
    let scratch = Scratch::with("m.strl", program);
    assert_contains(&scratch.tickwire("verify m.strl --never Bad").fails_with("property"), "!reset");
    scratch
        .write("m.strl", module("output Bad; memory Ram : boolean[2]; emit Bad if Ram[0]; next Ram[1] := true; halt"));
    scratch.tickwire("verify m.strl --never Bad").succeeds();
}

#[test]
fn only_a_large_memory_with_a_read_that_is_not_clocked_is_warned_of() {
    let reader = |size: u32, emit: &str| {
        with(&format!("memory Ram : Byte[{size}]; loop next Ram[?At] := ?Put; {emit} Word(Ram[?At]); pause end"))
    };
    for (size, emit, is_warned) in [(33, "emit", true), (32, "emit", false), (33, "emit next", false)] {
        let outcome = Scratch::with("m.strl", reader(size, emit)).tickwire("build m.strl");
        assert_eq!(outcome.stderr.contains("warning[block-ram]"), is_warned, "{size} {emit}: {}", outcome.stderr);
    }
}

const READER: &str = "memory Ram := 7 : Byte[4]; sustain Word(Ram[?At])";

#[test]
fn a_file_gives_the_contents_however_it_was_saved() {
    let scratch = Scratch::with("m.strl", with(READER));
    scratch
        .write("m.eso", scenario(&["At(0) -> Word(10)", "At(1) -> Word(7)", "At(2) -> Word(255)", "At(3) -> Word(1)"]));
    let text = "// caf\u{e9}\na /* 1\n2 */ @2\nF_f 01";
    let wide: Vec<u8> = [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = text.chars().map(|it| it as u8).collect();
    for bytes in [text.into(), format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(), wide, latin] {
        scratch.write("ram.hex", bytes);
        for engine in ["interp", "jit"] {
            scratch
                .tickwire(&format!("test m.strl --scenario m.eso --memory Ram=ram.hex --engine {engine}"))
                .succeeds();
        }
    }
}

#[test]
fn what_a_failed_export_leaves_is_named() {
    let scratch = Scratch::with("m.strl", with(READER));
    for (text, cause) in
        [("\n", "warning[uninitialized]: `ram.hex` is empty"), ("\x1B[32m0a\x1B[0m", "without colours")]
    {
        scratch.write("ram.hex", text);
        assert_contains(&scratch.tickwire("check m.strl --memory Ram=ram.hex").stderr, cause);
    }
}

#[test]
fn a_bad_file_is_refused_at_its_line() {
    let scratch = Scratch::with("m.strl", with(READER));
    for (text, code) in [
        ("1 2 3 4\n5", "type"),
        ("1\n100", "type"),
        ("1\n@4 1", "type"),
        ("1\n0x", "syntax"),
        ("1\n/* 2", "syntax"),
        ("1\n@", "syntax"),
    ] {
        scratch.write("ram.hex", text);
        assert_contains(&scratch.tickwire("build m.strl --memory Ram=ram.hex").fails_with(code), "ram.hex:2:");
    }
    assert_contains(&scratch.tickwire("build m.strl --memory Rom=ram.hex").fails_with("usage"), "`Ram`");
    scratch.tickwire("build m.strl --memory Ram=missing.hex").fails_with("io");
    assert!(!scratch.path("hdl_out").exists());
}
