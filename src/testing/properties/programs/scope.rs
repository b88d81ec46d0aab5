//! Tests and expressions, over the names that are in scope.

use super::shapes::{Condition, Delay, Expr, Test};

pub const TYPES: [&str; 12] = [
    "integer",
    "unsigned<[8]>",
    "signed<[5]>",
    "unsigned<[1]>",
    "unsigned<[64]>",
    "signed<[64]>",
    "signed<[33]>",
    "unsigned<[32]>",
    "signed<[8]>",
    "signed<[1]>",
    "unsigned<[6]>",
    "signed<[32]>",
];
const LITERALS: [&str; 14] =
    ["0", "1", "2", "3", "5", "8", "31", "64", "255", "(-1)", "(-7)", "2147483647", "0x80000000", "0xFFFFFFFFFFFFFFFF"];

#[derive(Clone, Default)]
pub struct Scope {
    /// Whether the forms for hardware are written as what they stand for.
    pub is_expanded: bool,
    pub pure: Vec<String>,
    pub valued: Vec<String>,
    pub variables: Vec<String>,
    /// Of three bytes each.
    pub arrays: Vec<String>,
    pub indices: Vec<String>,
    pub has_memories: bool,
    /// With whether each has a value.
    pub traps: Vec<(String, bool)>,
    /// Whether this text is copied, or moved to another module, and so can have no label and no jump.
    pub forbids_jumps: bool,
}

/// Half of all choices go to the innermost.
pub fn pick<T>(items: &[T], index: u8) -> Option<&T> {
    items.iter().rev().nth(if index.is_multiple_of(2) { 0 } else { usize::from(index / 2) % items.len().max(1) })
}

pub fn one_of<'a>(items: &[&'a str], index: u8) -> &'a str {
    items[usize::from(index) % items.len()]
}

impl Scope {
    /// The scope of one of so many parallel branches, which share no variable.
    pub fn branch(&self, index: usize, count: usize) -> Self {
        let variables = self.variables.iter().skip(index).step_by(count).cloned().collect();
        Self { variables, arrays: if index == 0 { self.arrays.clone() } else { Vec::new() }, ..self.clone() }
    }

    pub fn test(&self, test: &Test) -> String {
        let own = |index| pick(&self.pure, index).cloned().unwrap_or_default();
        match test {
            Test::Input(index) => format!("I{}", index % 3),
            Test::Own(index) => own(*index),
            Test::Pre(index) => format!("pre({})", if *index < 64 { format!("I{}", index % 3) } else { own(*index) }),
            Test::Data(condition) => format!("[{}]", self.condition(condition)),
            Test::Element(index, is_previous) => self.input_element(index, *is_previous),
            Test::PreOfSeveral(index) => format!("pre(not {} or I{})", own(*index), index % 3),
            Test::Not(inner) => format!("[not {}]", self.test(inner)),
            Test::And(parts) => format!("[{} and {}]", self.test(&parts[0]), self.test(&parts[1])),
            Test::Or(parts) => format!("[{} or {}]", self.test(&parts[0]), self.test(&parts[1])),
        }
    }

    pub fn expr(&self, expr: &Expr) -> String {
        let own = |index| pick(&self.valued, index).map_or("X", String::as_str);
        match expr {
            Expr::Literal(index) => one_of(&LITERALS, *index).into(),
            Expr::Variable(index) => pick(&self.variables, *index).cloned().unwrap_or_else(|| "?X".into()),
            Expr::Input(index) => {
                one_of(&["?X", "?Twin", "?Y", "?Z", "pre(?Y)", "(?X & 0xFF)", "(?Twin & 0xFF)"], *index).into()
            }
            Expr::Own(index) => format!("?{}", own(*index)),
            Expr::Pre(index) => format!("pre(?{})", own(*index)),
            Expr::Unary(op, operand) => {
                one_of(&["(-#)", "(~#)", "bits(#, 6, 2)", "bits(#, 40, 30)", "Mix(#, ?X)"], *op)
                    .replace('#', &self.expr(operand))
            }
            Expr::Binary(op, operands) => {
                let op = one_of(&["+", "-", "&", "|", "^", "*", "/", "mod", "<<", ">>", "+", "-"], *op);
                format!("({} {op} {})", self.expr(&operands[0]), self.expr(&operands[1]))
            }
            Expr::ForHardware(192.., operands) if self.has_memories => self.memory_read(&operands[0]),
            Expr::ForHardware(kind, operands) => self.expression_for_hardware(*kind, operands),
            Expr::If(condition, arms) => {
                format!("(if {} then {} else {})", self.condition(condition), self.expr(&arms[0]), self.expr(&arms[1]))
            }
        }
    }

    pub fn condition(&self, Condition(op, a, b): &Condition) -> String {
        let form = one_of(
            &[
                "A < B",
                "A >= B",
                "A = B",
                "A <> B",
                "A > B",
                "A <= B",
                "bit(A, B)",
                "not bit(A, 0) or bit(B, 1)",
                "A > 0 and bit(B, 0)",
            ],
            *op,
        );
        form.replace('A', "#").replace('B', "@").replace('@', &self.expr(b)).replace('#', &self.expr(a))
    }

    pub fn delay(&self, delay: &Delay, has_data: bool) -> String {
        match delay {
            Delay::Immediate(test) => format!("immediate {}", self.test(test)),
            // The exhaustive searches, which take only programs with no data, could not bear these.
            Delay::Counted(count @ 200.., _) if has_data => format!("{} tick", count % 8 * 9 + 12),
            Delay::Counted(count, test) => {
                format!("{} {}", [2, 3, 1, 2, 4, 5, 7, 9][usize::from(count % 8)], self.test(test))
            }
            // With a sensor in it the count is no constant, and so may divide by zero.
            Delay::Computed(count, test) if has_data => {
                format!("(({} + ?Z) mod 4) {}", self.expr(count), self.test(test))
            }
            Delay::Plain(test) | Delay::Computed(_, test) => self.test(test),
        }
    }
}
