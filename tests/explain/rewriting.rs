//! `rewrite --strategy` and `--stats`.

use crate::assert_lines;
use crate::common::{Scratch, assert_contains};

const STRATEGIES: [&str; 4] = ["duplicate", "unfold", "unfold-first", "selective"];

fn stats(body: &str) -> String {
    let program = format!("module M: input I; output O;\nloop\n  {body}\nend loop\nend module\n");
    Scratch::with("p.strl", program).tickwire("rewrite p.strl --stats").succeeds()
}

#[test]
fn stats_name_each_schizophrenic_statement_and_its_loop() {
    let scope = stats("signal S in present S then emit O end; pause; emit S end");
    assert_lines(&scope, &["p.strl:3:3: the scope of `S` is re-entered by the loop at p.strl:2"]);

    let parallel = stats("[ await I || pause ]; emit O");
    assert_lines(&parallel, &["p.strl:3:13: the parallel is re-entered by the loop at p.strl:2"]);
    for strategy in STRATEGIES {
        assert_contains(&parallel, &format!("\n{strategy} "));
    }
}

#[test]
fn a_pause_before_the_restart_cures_schizophrenia() {
    assert_lines(&stats("[ await I || pause ]; emit O; pause"), &["No statement is schizophrenic."]);
}

#[test]
fn every_strategy_prints_a_program_that_reads_back_and_behaves_the_same() {
    let scratch = Scratch::with_example("reincarnation");
    for strategy in STRATEGIES {
        let text = scratch.tickwire(&format!("rewrite reincarnation.strl --strategy {strategy}")).succeeds();
        scratch.write("rewritten.strl", text);
        scratch.tickwire("test rewritten.strl --scenario reincarnation.eso").succeeds();
        let stats = scratch.tickwire("rewrite rewritten.strl --stats").succeeds();
        assert_lines(&stats, &["No statement is schizophrenic."]);
    }
}

#[test]
fn duplicate_meets_the_size_limit_where_selective_does_not() {
    let (open, body, close) = ("loop abort ".repeat(16), "emit O; ".repeat(200), " when I end".repeat(16));
    let scratch = Scratch::with("p.strl", format!("module M: input I; output O; {open}{body}halt{close} end module"));
    assert_contains(&scratch.tickwire("rewrite p.strl --strategy duplicate").fails_with("limit"), "nested loops");
    scratch.tickwire("rewrite p.strl").succeeds();
}
