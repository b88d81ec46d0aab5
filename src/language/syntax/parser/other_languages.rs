//! What people bring from Esterel v7 and from Verilog, recognised at the token that does not parse.

use super::{Kind, Parser};
use crate::base::source::{Code, Problem};

impl Parser<'_> {
    pub(super) fn form_of_v7(&self) -> Option<Problem> {
        let (span, before) = (self.token().span, self.tokens[self.at.saturating_sub(1)]);
        let (form, span, help) = match (self.text(span), self.ahead(1)) {
            ("suspend", _) if before.kind == Kind::Weak => {
                ("weak suspend", before.span.to(span), "use `suspend`; to let the body act once more, test `pre(S)`")
            }
            ("extends", Kind::Name) => {
                ("extends", span, "declare the signals here; a data unit is seen by every module")
            }
            ("interface", Kind::Name) => ("interface", span, "declare the signals in each module that has them"),
            _ => return None,
        };
        let problem = Problem::error(Code::Syntax, format!("`{form}` is Esterel v7, which tickwire does not read"));
        Some(problem.at(span).help(help))
    }

    /// The help for it.
    pub(super) fn habit_of_verilog(&self) -> Option<&'static str> {
        let (token, before) = (self.token(), self.tokens[self.at.checked_sub(1)?]);
        let skipped = self.file.between(before.span.end, token.span.start).trim_start_matches(' ');
        let comment = skipped.strip_prefix('%').and_then(|rest| rest.lines().next()).unwrap_or_default();
        Some(match (self.text(token.span), self.ahead(1)) {
            _ if comment.matches(')').count() > comment.matches('(').count() => {
                "`%` starts a comment; the remainder is `a mod b`"
            }
            ("?", _) => "a choice is written `if c then a else b`",
            (_, Kind::LessEqual) if token.kind == Kind::Name => {
                "write `x := e` for a variable, or `emit next S(e)` for a register that others read"
            }
            (_, Kind::Plus | Kind::Minus) if token.kind == Kind::Name && self.ahead(2) == Kind::Equal => {
                "write it out, as in `x := x + 1`"
            }
            ("xor", _) => "write `a <> b` for booleans and signals, and `a ^ b` for numbers",
            _ => return None,
        })
    }
}
