//! Bits, slices, casts and `concat`.

use crate::support::{behaves, module, refused};

/// Requires that after `statements` the expression is `expected`. `w` starts as 0xA5, and the sensor `N` is 2.
#[track_caller]
fn gives(statements: &str, expr: &str, expected: i64) {
    let head = "type Nibble = unsigned<[4]>; sensor N : signed<[8]>; output V : signed<[64]>;";
    let program = module(&format!("{head} var w := 0xA3 + ?N : unsigned<[8]> in {statements}; emit V({expr}) end"));
    behaves(&program, &[&format!("N(2) -> V({expected})")]);
}

#[test]
fn bits_are_read() {
    gives("nothing", "w[7:4]", 0xA);
    gives("nothing", "w[7:2][3:1]", 0b100);
    gives("nothing", "integer(w[?N]) + 2 * integer(w[?N + 1])", 1);
    gives("nothing", "1_000 + 0xF_F + 0b1_0", 1257);
}

#[test]
fn bits_are_written_but_not_outside_the_variable() {
    gives("w[3:0] := ?N + 16", "w", 0xA2);
    gives("w[?N] := false; w[6] := true", "w", 0xE1);
    gives("w[7:4][?N] := true", "w", 0xE5);
    gives("w[7:4][?N + 2] := true; w[3:0][?N + 2] := true", "w", 0xA5);
    gives("w[9:6] := 0b1101", "w", 0x65);
    gives("w[8] := true; w[-?N] := true; w[?N * 40] := true", "w", 0xA5);
}

#[test]
fn a_cast_wraps_and_concat_joins() {
    gives("nothing", "Nibble(w + 11)", 0);
    gives("nothing", "signed<[4]>(w >> 4)", -6);
    gives("nothing", "concat(w[0], 0b00, Nibble(w), signed<[2]>(-1), 0x0F)", 0b1_0001_0111_0000_1111);
    let with = |expr: &str| module(&format!("sensor N : integer; output V : integer; emit V({expr})"));
    refused("type", "not evident", &with("concat(?N + 1)"));
    refused("type", "not evident", &with("concat(12)"));
    refused("type", "65 bits", &with("concat(?N, ?N, true)"));
    refused("type", "no cast from `double`", &with("integer(1.5)"));
    refused("syntax", "not a number", &with("1__0"));
}

#[test]
fn a_function_of_the_user_wins() {
    let program =
        module("type T = unsigned<[1]>; function T(x : integer) : integer = x + 1; output V : integer; emit V(T(6))");
    behaves(&program, &["-> V(7)"]);
}
