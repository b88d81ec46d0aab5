//! Assertions and assumptions, and data that is small enough for an exhaustive search.

pub const DECLARATIONS: &str =
    "type Pair = unsigned<[2]>; memory Tiny := {1, 2} : Pair[2]; output Small : Pair; sensor Given : Pair;\n";

/// Follows each check, so that one replacement can make a comment of it.
const END: &str = "%{}%";

pub fn check(kind: u8, test: &str, has_data: bool) -> String {
    let word = "Tiny[unsigned<[1]>(I1)]";
    match if has_data { kind % 8 } else { kind % 20 } {
        0..4 => format!("assert {test} {END}"),
        4 => format!("assert {test} or not pre(I0) or not pre(I2) {END}"),
        5 => format!("present {test} then assert {test} {END} end"),
        6 => format!("assume {test} or I1 {END}"),
        7 => format!("assume {test} {END}"),
        8 => format!("assert {test} or {word} <> 0 {END}"),
        9 => format!("assume {test} or {word} <> 3 {END}"),
        10 | 11 => format!("present {test} then next {word} := Pair(Tiny[0] + 1) end"),
        12 => format!("present {test} then emit Small(Pair(2 / {word})) end"),
        13 => format!("present {test} then emit Small(Tiny[Tiny[0]]) end"),
        14 => format!("present {test} then next {word} := ?Given end"),
        15 => format!("assert {test} or Tiny[0] = pre(?Given) {END}"),
        16 | 17 => format!("[next Tiny[0] := ?Given; pause; assert Tiny[0] = pre(?Given) {END}]"),
        _ => format!("assert {word} <> 3 {END}"),
    }
}

pub fn without_checks(text: &str) -> String {
    text.replace("assert ", "nothing %{").replace("assume ", "nothing %{")
}
