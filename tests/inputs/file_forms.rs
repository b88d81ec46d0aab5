//! However a program or a scenario was saved, it gives the same result, and errors are at the same place.

use std::fs::File;

use crate::common::{Outcome, Scratch};

const PROGRAM: &str = "% Grüße\nmodule M:\n input A, N : integer;\n output O : integer, S : string;\n \
                       %{ é }% every immediate A do emit O(?N); emit S(\"café\") end\nend module\n";
const SCENARIO: &str =
    "% Grüße\n% Output: O(3) S(\"café\")\n A N(3);\n;\n% Output: O(4) S(\"café\")\n%{ é }% N(4) A;\n";
const TRANSCRIPT: &str = "M> A N(3);\n--- Output: O(3) S(\"café\")\nM> ;\n--- Output:\n\
                          M> A N(4);\n--- Output: O(4) S(\"café\")\n";

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

/// The file, line and column of the first error.
fn place(outcome: Outcome, code: &str) -> String {
    outcome.fails_with(code).lines().find_map(|line| line.split_once("--> ")).unwrap().1.to_owned()
}

fn reads_alike(save: fn(&str) -> Vec<u8>) {
    let scratch = Scratch::with("m.strl", save(PROGRAM));
    scratch.write("m.eso", save(SCENARIO));
    assert_eq!(scratch.tickwire("sim m.strl --scenario m.eso").succeeds(), TRANSCRIPT);
    assert_eq!(scratch.tickwire("test m.strl --scenario m.eso").succeeds(), "ok: 3 instants\n");
    let scenario = File::open(scratch.path("m.eso")).unwrap();
    assert_eq!(Outcome::of(scratch.tickwire_command().args(["sim", "m.strl"]).stdin(scenario)).succeeds(), TRANSCRIPT);

    scratch.write("bad.strl", save(&PROGRAM.replace("immediate A", "immediate Z")));
    assert_eq!(place(scratch.tickwire("check bad.strl"), "undeclared"), "bad.strl:5:26");
    scratch.write("first.strl", save("modul M:\n"));
    assert_eq!(place(scratch.tickwire("check first.strl"), "syntax"), "first.strl:1:1");
    scratch.write("bad.eso", save(&SCENARIO.replace("N(4) A", "N(4) Z")));
    assert_eq!(place(scratch.tickwire("sim m.strl --scenario bad.eso"), "scenario"), "bad.eso:6:14");
}

macro_rules! forms {
    ($($name:ident: $save:expr,)*) => {$(
        #[test]
        fn $name() {
            reads_alike($save);
        }
    )*};
}

forms! {
    plain: |text| text.into(),
    byte_order_mark: |text| format!("\u{FEFF}{text}").into(),
    utf16_little_endian: |text| utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
    utf16_big_endian: |text| utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes),
    utf16_little_endian_without_a_mark: |text| utf16(text, u16::to_le_bytes),
    utf16_big_endian_without_a_mark: |text| utf16(text, u16::to_be_bytes),
    utf16_with_crlf: |text| utf16(&format!("\u{FEFF}{}", text.replace('\n', "\r\n")), u16::to_le_bytes),
    utf16_with_a_character_that_holds_the_byte_of_a_line_end: |text| utf16(&text.replace('ü', "上"), u16::to_le_bytes),
    latin_1: latin1,
    latin_1_with_no_break_spaces: |text| latin1(&text.replace(' ', "\u{A0}")),
    crlf: |text| text.replace('\n', "\r\n").into(),
    cr: |text| text.replace('\n', "\r").into(),
    mixed_line_ends: |text| text.replacen('\n', "\r\n", 2).into(),
    tabs: |text| text.replace(' ', "\t").into(),
    no_break_spaces: |text| text.replace(' ', "\u{A0}").into(),
    no_last_newline: |text| text.trim_end().into(),
    ctrl_z_on_a_line_of_its_own: |text| format!("{text}\x1A").into(),
    ctrl_z_after_the_last_word: |text| format!("{}\x1A", text.trim_end()).into(),
}

#[test]
fn windows_1252_has_its_own_characters() {
    let scratch = Scratch::with(
        "m.strl",
        b"module M: input I : string; output S : string, T : string; emit S(\"\x80\"); emit T(?I) end module",
    );
    scratch.write("m.esi", b"I(\"\x9Cuf\");");
    assert_eq!(
        scratch.tickwire("sim m.strl --scenario m.esi").succeeds(),
        "M> I(\"œuf\");\n--- Output: S(\"€\") T(\"œuf\")\n"
    );
}

#[test]
fn paths_with_spaces_and_accents() {
    let (program, scenario) = ("Mes données (2)/à moi.strl", "試験 1/scénario.ESO");
    let scratch = Scratch::with(program, PROGRAM);
    scratch.write(scenario, SCENARIO);
    let outcome = Outcome::of(scratch.tickwire_command().args(["sim", program, "--scenario", scenario]));
    assert_eq!(outcome.succeeds(), TRANSCRIPT);
}

#[test]
fn the_library_decodes_bytes_too() {
    let verilog = |bytes: Vec<u8>| tickwire::Compiler::new().source("m.strl", bytes).compile().unwrap().verilog();
    let text = crate::programs::ECHO;
    assert_eq!(verilog(utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes)), verilog(text.into()));
}
