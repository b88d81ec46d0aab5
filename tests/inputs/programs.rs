//! Program text that several topics share.

use crate::common::Scratch;

/// Emits `O` whenever `A` comes.
pub const ECHO: &str = "module M:\ninput A;\noutput O;\nevery immediate A do emit O end\nend module\n";

/// A module `M` whose text goes on, at line 4, with `rest`.
pub fn module(rest: &str) -> String {
    format!("module M:\ninput A, B, N : integer;\noutput O, V : integer;\n{rest}\nend module\n")
}

/// What `check` says of a program that it must refuse with `code`.
#[track_caller]
pub fn refusal(code: &str, program: impl AsRef<[u8]>) -> String {
    Scratch::with("m.strl", program).tickwire("check m.strl").fails_with(code)
}

/// Declares a test for each program, which keeps its refusal as a snapshot.
macro_rules! refusals {
    ($($name:ident: $code:literal, $program:expr;)*) => {$(
        #[test]
        fn $name() {
            let message = $crate::programs::refusal($code, $program);
            insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(message) });
        }
    )*};
}
pub(crate) use refusals;

pub fn nest(open: &str, inside: &str, close: &str, levels: usize) -> String {
    open.repeat(levels) + inside + &close.repeat(levels)
}

/// `item(1)` to `item(count)`, with `separator` between them.
pub fn list(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (1..=count).map(item).collect::<Vec<_>>().join(separator)
}

/// Modules that each have `body`, in which `@` runs the one before. The first has the body `first`.
pub fn module_chain(levels: usize, first: &str, body: &str) -> String {
    let link = |level: usize, body: &str| format!("module M{level}: input A; output O; {body} end module\n");
    link(0, first) + &list(levels, "", |level| link(level, &body.replace('@', &format!("run M{}", level - 1))))
}

/// A data unit of functions `F1`, `F2`... in whose `body` `@` is the one before. `F0` adds one.
pub fn function_chain(levels: usize, body: &str) -> String {
    let link = |level: usize, body: &str| format!("function F{level}(x : integer) : integer = {body};\n");
    let links = list(levels, "", |level| link(level, &body.replace('@', &format!("F{}", level - 1))));
    format!("data D:\n{}{links}end data\n", link(0, "x + 1"))
}

/// A data unit of procedures `P1`, `P2`... in whose `body` `@` calls the one before. `P0` adds one.
pub fn procedure_chain(levels: usize, body: &str) -> String {
    let link = |level: usize, body: &str| format!("procedure P{level}(x : integer)() do {body} end;\n");
    let links = list(levels, "", |level| link(level, &body.replace('@', &format!("call P{}(x)()", level - 1))));
    format!("data D:\n{}{links}end data\n", link(0, "x := x + 1"))
}
