//! The value of a number, from its text.

use super::ast::Expr;
use super::token::Kind;
use crate::base::source::{Code, Problem};
use crate::base::support::names::without_separators;

pub fn number(text: &str, kind: Kind) -> Result<Expr, Problem> {
    let malformed = || Problem::error(Code::Syntax, format!("`{text}` is not a number"));
    if kind == Kind::Real {
        let parsed = match text.strip_suffix(['f', 'F']) {
            Some(digits) => digits.parse().ok().filter(|x: &f32| x.is_finite()).map(Expr::Float),
            None => text.parse().ok().filter(|x: &f64| x.is_finite()).map(Expr::Double),
        };
        return parsed.ok_or_else(malformed);
    }
    let (digits, radix) = match text.get(..2) {
        Some("0x" | "0X") => (&text[2..], 16),
        Some("0b" | "0B") => (&text[2..], 2),
        _ => (text, 10),
    };
    let digits = without_separators(digits).ok_or_else(malformed)?;
    let value = u64::from_str_radix(&digits, radix).map_err(|error| match error.kind() {
        std::num::IntErrorKind::PosOverflow => Problem::error(Code::Limit, "this number does not fit in 64 bits"),
        _ => malformed(),
    })?;
    Ok(Expr::Integer { value, width: radix.is_power_of_two().then(|| digits.len() as u32 * radix.ilog2()) })
}
