//! The worked examples of Aguado, Mendler and Lüttgen's *A-maze-ing Esterel* and of its extended version.
//!
//! Terms are compared in the form of the extended version, which gives all the tests around an emission one room.
//! They equal those printed in the papers up to the order of a sum, `ι.ι.m = m` and `m + 0 = m`.

use crate::assert_lines;
use crate::common::{Scratch, assert_contains};

const NONE_COHERENT: &str = "there is no coherent reaction";
const SEVERAL_COHERENT: &str = "there are several coherent reactions";
const ONE_COHERENT: &str = "there is exactly one coherent reaction";

fn explain(outputs: &str, body: &str) -> String {
    let program = format!("module P: output {outputs};\n{body}\nend module\n");
    Scratch::with("p.strl", program).tickwire("explain p.strl --terms").succeeds()
}

/// Examples 2.1 and 2.3.
#[test]
fn p_ex_of_the_short_paper() {
    let text = explain(
        "a, b, c, d, e, f, g",
        "emit a
         || present e then emit d end
         || present a else emit d || emit f end
         || present a then present b else emit c end end
         || present g then present e then present g else emit e end || present e else emit g end end end",
    );
    let rounds = ["round 1: must emit a; cannot emit b", "round 2: must emit c; cannot emit f", "undecided: d, e, g"];
    assert_lines(&text, &rounds);
    let rules = [
        "a ⇐ ι.0  (winning)",
        "b ⇐ 0  (losing)",
        "c ⇐ ι.(ι.a + τ.b)  (winning)",
        "d ⇐ ι.ι.e + ι.τ.a  (drawn)",
        "e ⇐ ι.(ι.g + ι.e + τ.g)  (drawn)",
        "f ⇐ ι.τ.a  (losing)",
        "g ⇐ ι.(ι.g + ι.e + τ.e)  (drawn)",
    ];
    assert_lines(&text, &rules);
    assert_contains(&text, ONE_COHERENT);
}

/// Examples 1 and 6.
#[test]
fn p_ex_of_the_extended_paper() {
    let text = explain(
        "a, b, c, d, e, f, g, h",
        "emit a
         || present d then emit b end
         || present a then present d else emit f end end
         || present a else present b then emit c end || present e then emit h end end
         || present b else present g then emit e end || present e then emit g end end",
    );
    let rounds =
        ["round 1: must emit a; cannot emit d", "round 2: must emit f; cannot emit b, c, h", "undecided: e, g"];
    assert_lines(&text, &rounds);
    let rules = [
        "a ⇐ ι.0  (winning)",
        "b ⇐ ι.ι.d  (losing)",
        "c ⇐ ι.(τ.a + ι.b)  (losing)",
        "d ⇐ 0  (losing)",
        "e ⇐ ι.(τ.b + ι.g)  (drawn)",
        "f ⇐ ι.(ι.a + τ.d)  (winning)",
        "g ⇐ ι.(τ.b + ι.e)  (drawn)",
        "h ⇐ ι.(τ.a + ι.e)  (losing)",
    ];
    assert_lines(&text, &rules);
}

/// The introduction of the short paper follows P1 through four rounds.
#[test]
fn p1_takes_four_rounds() {
    let text = explain(
        "t0, t2, t3, t6, b",
        "present t3 else emit t2 end || present b then emit t3 end
         || present t6 else emit t3 end || present t0 else emit t6 end",
    );
    let rounds =
        ["round 1: cannot emit t0, b", "round 2: must emit t6", "round 3: cannot emit t3", "round 4: must emit t2"];
    assert_lines(&text, &rounds);
}

#[test]
fn p3_is_a_draw_with_no_coherent_reaction() {
    let text = explain("s", "present s else emit s end");
    assert_lines(&text, &["undecided: s", "s ⇐ ι.τ.s  (drawn)"]);
    assert_contains(&text, NONE_COHERENT);
}

#[test]
fn p4_is_a_draw_with_several_coherent_reactions() {
    let text = explain("s", "present s then emit s end");
    assert_lines(&text, &["undecided: s", "s ⇐ ι.ι.s  (drawn)"]);
    assert_contains(&text, SEVERAL_COHERENT);
}

#[test]
fn p0_is_a_draw_with_one_coherent_reaction() {
    let text = explain("s", "present s then emit s end || present s else emit s end");
    assert_lines(&text, &["undecided: s", "s ⇐ ι.ι.s + ι.τ.s  (drawn)"]);
    assert_contains(&text, ONE_COHERENT);
    assert_contains(&text, "with `s` present");
}

#[test]
fn p6_is_a_draw_in_both_rooms() {
    let text = explain("s0, s1", "present s0 then emit s1 end || present s1 then emit s0 end");
    assert_lines(&text, &["undecided: s0, s1", "s0 ⇐ ι.ι.s1  (drawn)", "s1 ⇐ ι.ι.s0  (drawn)"]);
    assert_contains(&text, SEVERAL_COHERENT);
}

/// Section 4 of the short paper, and figures 12 and 13 of the extended one.
#[test]
fn a_local_signal_hides_its_emission() {
    let shared = explain("a, b, s", "present s then emit a end || emit s || present s then emit b end");
    assert_lines(&shared, &["a ⇐ ι.ι.s  (winning)", "b ⇐ ι.ι.s  (winning)", "s ⇐ ι.0  (winning)"]);

    let local = explain("a, b, s", "signal s in present s then emit a end || emit s end || present s then emit b end");
    assert_lines(&local, &["round 2: must emit a; cannot emit b", "b ⇐ ι.ι.s  (losing)", "s ⇐ 0  (losing)"]);
}

/// Example 5 of the extended paper: the local `s` may not be emitted on speculation.
#[test]
fn a_local_signal_inherits_the_tests_around_it() {
    let scope = "signal s in emit s || present s else emit c end end";
    assert_lines(&explain("c", scope), &["c ⇐ ι.τ.s  (losing)", "s ⇐ ι.0  (winning)"]);

    let guarded = explain("c", &format!("present c then {scope} end"));
    assert_lines(&guarded, &["undecided: c, s", "c ⇐ ι.(ι.c + τ.s)  (drawn)", "s ⇐ ι.ι.c  (drawn)"]);
}
