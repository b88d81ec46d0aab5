//! `tickwire fmt`.

use std::fs::File;

use crate::common::{Outcome, Scratch, assert_contains};

const UNTIDY: &str = "module M : % caf\u{e9}\ninput A;output O;\nloop\n\t\tawait A ;emit O\n  end\nend module";
const TIDY: &str = "module M:  % caf\u{e9}\ninput A;\noutput O;\nloop\n  await A; emit O\nend\nend module\n";

fn formatted(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let scratch = Scratch::with("m.strl", bytes);
    scratch.tickwire("fmt m.strl").succeeds();
    scratch.tickwire("fmt --check m.strl").succeeds();
    std::fs::read(scratch.path("m.strl")).unwrap()
}

/// The body of a module, before and after.
#[track_caller]
fn assert_becomes(body: &str, expected: &str) {
    let module = |body: &str| format!("module M:\n{body}\nend module\n");
    assert_eq!(String::from_utf8(formatted(module(body))).unwrap(), module(expected));
}

#[test]
fn blanks_within_a_line() {
    assert_becomes("emit  O ( - ?A [ 7 : 0 ]+f ( 1,2 ) )", "emit O(-?A[7:0] + f(1, 2))");
    assert_becomes("var x:=0:unsigned < [ 8 ] >in x:=x<<1 end", "var x := 0 : unsigned<[8]> in x := x << 1 end");
    assert_becomes("[await A||await 2 [ B or pre ( C ) ]]", "[ await A || await 2 [B or pre(C)] ]");
    assert_becomes("run N[signal A/B;constant 1/K]", "run N [signal A / B; constant 1 / K]");
}

#[test]
fn a_statement_of_several_lines_gets_one_for_each_part() {
    assert_becomes("abort halt\nwhen A do emit O end", "abort\n  halt\nwhen A do emit O end");
    assert_becomes("abort halt when A do\nemit O end", "abort\n  halt\nwhen A do\n  emit O\nend");
    assert_becomes("[ await A\n|| await B ]", "[\n  await A\n||\n  await B\n]");
    assert_becomes("await case A do emit O\ncase B end", "await\n  case A do emit O\n  case B\nend");
    assert_becomes("present A else\nemit O end", "present A else\n  emit O\nend");
}

#[test]
fn the_rows_of_a_table_are_indented_alike() {
    assert_becomes(
        "constant K = {\n1, 2,\n     3, 4\n  } : integer[4];\nhalt",
        "constant K = {\n  1, 2,\n  3, 4\n} : integer[4];\nhalt",
    );
}

#[test]
fn a_ladder_of_tests_stays_flat() {
    let ladder = "present A then\n  halt\nelse present B then\n  pause\nelse\n  emit O\nend end";
    assert_becomes(&ladder.replace("  ", ""), ladder);
}

#[test]
fn a_line_that_is_too_long_is_broken() {
    let name = "N".repeat(44);
    assert_becomes(&format!("loop emit {name}; emit {name} end"), &format!("loop\n  emit {name};\n  emit {name}\nend"));
    assert_becomes(
        &format!("input {name}, {name}, {name};\nhalt"),
        &format!("input {name}, {name},\n      {name};\nhalt"),
    );
}

#[test]
fn comments_and_empty_lines_stay_and_trailing_comments_are_aligned() {
    assert_becomes(
        "input A, % one\n Long;% two\n      % goes on\n\n\n\n% alone\nloop\n pause\n    % inside\nend",
        "input A,     % one\n      Long;  % two\n             % goes on\n\n% alone\nloop\n  pause\n  % inside\nend",
    );
}

#[test]
fn old_spellings_stay() {
    let old = "module M:\ndo copymodule N watching A timeout halt end;\n.\n";
    assert_eq!(formatted(old), old.replace(";\n.", ";.").as_bytes());
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    let utf16 = |text: &str| format!("\u{FEFF}{text}").encode_utf16().collect::<Vec<_>>();
    type Saving<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let forms: [Saving; 8] = [
        &|text| text.into(),
        &|text| text.replace('\n', "\r\n").into(),
        &|text| text.replace('\n', "\r").into(),
        &|text| format!("\u{FEFF}{text}").into(),
        &|text| format!("{text}\u{1A}").into(),
        &|text| text.chars().map(|latin1| latin1 as u8).collect(),
        &|text| utf16(&text.replace('\n', "\r\n")).into_iter().flat_map(u16::to_le_bytes).collect(),
        &|text| utf16(text).into_iter().flat_map(u16::to_be_bytes).collect(),
    ];
    for saved in forms {
        assert_eq!(formatted(saved(UNTIDY)), saved(TIDY));
    }
}

#[test]
fn a_file_that_ends_in_half_a_character_is_left_alone() {
    // The second ends in what a line end would turn into half a surrogate pair.
    for bytes in [b"%\0 \0x", b"\0%\0 \xD9"] {
        let scratch = Scratch::with("m.strl", bytes);
        scratch.tickwire("fmt m.strl").fails_with("syntax");
        assert_eq!(std::fs::read(scratch.path("m.strl")).unwrap(), bytes);
    }
}

#[test]
fn check_names_the_first_change_and_writes_nothing() {
    let scratch = Scratch::with("m.strl", UNTIDY);
    assert_contains(&scratch.tickwire("fmt --check m.strl").fails_with("stale"), "m.strl:1:9");
    assert_eq!(scratch.read("m.strl"), UNTIDY);
}

#[test]
fn a_dash_is_standard_input() {
    let scratch = Scratch::with("m.strl", UNTIDY);
    let input = File::open(scratch.path("m.strl")).unwrap();
    assert_eq!(Outcome::of(scratch.tickwire_command().args(["fmt", "-"]).stdin(input)).succeeds(), TIDY);
}

#[test]
fn no_file_is_written_if_one_does_not_parse() {
    let scratch = Scratch::with("good.strl", UNTIDY);
    scratch.write("bad.strl", "module M: loop  pause end module");
    assert_contains(&scratch.tickwire("fmt good.strl bad.strl").fails_with("syntax"), "bad.strl:1:");
    assert_eq!(scratch.read("good.strl"), UNTIDY);
}

#[cfg(unix)]
#[test]
fn a_link_stays_a_link_and_the_file_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let scratch = Scratch::with("m.strl", UNTIDY);
    std::fs::set_permissions(scratch.path("m.strl"), PermissionsExt::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink("m.strl", scratch.path("link.strl")).unwrap();
    scratch.tickwire("fmt link.strl m.strl").succeeds();
    assert!(scratch.path("link.strl").is_symlink());
    assert_eq!(scratch.read("m.strl"), TIDY);
    assert_eq!(scratch.path("m.strl").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
