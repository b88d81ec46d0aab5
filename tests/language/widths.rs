//! `warning[width]`.

use crate::common::assert_contains;
use crate::support::{module, warnings};

fn said_of(body: &str) -> String {
    warnings(&module(&format!(
        "type Byte = unsigned<[8]>; type Pointer = unsigned<[4]>;
         input A : Byte, B : Byte, Wp : Pointer, Rp : Pointer; output O, V : Byte;
         var n := 0 : Byte in {body} end"
    )))
}

#[test]
fn surprises_come_with_their_cast() {
    for (body, words) in [
        ("emit O if ?A = ~?B", ["never true", "`Byte(~?B)`"]),
        ("emit O if ?Wp + 1 = ?Rp", ["from 1 to 16", "`Pointer(?Wp + 1)`"]),
        ("emit O if n <> ?A - 1", ["from -1 to 254", "`Byte(?A - 1)`"]),
        ("emit O if ?A >= 0", ["always true", "from 0 to 255"]),
        ("emit O if 256 <= n", ["never true", "left side is 256"]),
        ("switch ?Wp case 16 do emit O end", ["never true", "right side 16"]),
        ("emit V(640)", ["this becomes 128", "`Byte(640)`"]),
        ("emit O if ?A > 100_000_000 * 50 / 25_000_000", ["this becomes 705032704", "`signed<[64]>(100_000_000)`"]),
        ("emit V(1 << 35)", ["34359738368 does not fit", "`signed<[64]>(1)`"]),
        ("n := -1", ["this becomes 255", "`Byte(-1)`"]),
    ] {
        let said = said_of(body);
        assert_eq!(said.matches("warning[width]").count(), 1, "{body}: {said}");
        words.into_iter().for_each(|words| assert_contains(&said, words));
    }
}

#[test]
fn ordinary_arithmetic_passes() {
    for body in [
        "n := n + 1; emit V(?A * ?B)",
        "emit O if ?A + ?B > 300",
        "emit O if ?A + ?B = 300",
        "emit O if Pointer(?Wp + 1) = ?Rp or ?A = ?B & 15 or ?A = ?Wp + ?Rp or n = ?A >> 1",
        "emit V(Byte(640))",
        "for i < 2 do emit O if n >= i end",
        "if false then emit V(640) end",
    ] {
        assert_eq!(said_of(body), "", "{body}");
    }
}

#[test]
fn a_constant_is_checked_wherever_it_gets_a_type() {
    assert_contains(&warnings(&module("constant N = 300 : unsigned<[8]>; nothing")), "300 does not fit");
    for generic in ["", "generic"] {
        let sub = format!("module Sub: {generic} constant C = 1 : unsigned<[8]>; await C tick end module\n");
        assert_contains(&warnings(&(sub + &module("run Sub [constant 300 / C]"))), "this becomes 44");
    }
}

#[test]
fn a_signal_of_another_width_is_pointed_out() {
    let program = |ty: &str| {
        "module Sub: output O : unsigned<[8]>; emit O(pre(?O) - 1) end module\n".to_owned()
            + &module(&format!("output O : {ty}; run Sub"))
    };
    assert_contains(&warnings(&program("unsigned<[9]>")), "warning[width]");
    assert_eq!(warnings(&program("unsigned<[8]>")), "");
}
