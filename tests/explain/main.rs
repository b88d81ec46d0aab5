//! `explain` and `rewrite`: the papers' worked examples, reasons, pictures and the rewriting strategies.

#[path = "../common/mod.rs"]
mod common;
mod papers;
mod pictures;
mod reasons;
mod rewriting;

/// Requires each of `lines` to be a whole line of `text`.
#[track_caller]
fn assert_lines(text: &str, lines: &[&str]) {
    for wanted in lines {
        assert!(text.lines().any(|line| line == *wanted), "no line `{wanted}` in:\n{text}");
    }
}
