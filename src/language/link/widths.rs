//! Warnings where arithmetic would surprise someone who is used to Verilog. There an operation is as wide as its
//! operands. Here it is done in 64 bits, and only what receives the result wraps it.

use super::Linker;
use crate::base::model::{BinaryOp, Type};
use crate::base::source::{Code, Problem, Span};
use crate::language::kernel::{Expr, ExprId, Op, Range, SignalId, includes};
use crate::language::syntax::ast::Ident;

/// A longer expression is not repeated in a message.
const LONGEST_QUOTE: usize = 40;
/// In subexpressions.
const LARGEST_PRODUCT: usize = 64;

impl Linker<'_> {
    fn warn(&mut self, problem: Problem) {
        self.fail_unless_dead::<()>(problem);
    }

    /// Adds the help, with `expr` in a cast to `ty` after it.
    pub(super) fn propose_cast(&self, problem: Problem, help: &str, ty: Type, expr: ExprId) -> Problem {
        let (span, name) = (self.symbols.exprs[expr].span, self.type_name(ty));
        let text = self.sources.text(span);
        let quoted = if text.len() <= LONGEST_QUOTE && !text.contains('\n') { text } else { "..." };
        problem.help(format!("{help} `{name}({quoted})`")).fix_at(span, format!("{name}({text})"))
    }

    /// A product or a shift of constant `integer`s, such as `Hz * 50` or `1 << 35`, that loses bits.
    pub(super) fn warn_of_overflow(&mut self, expr: ExprId) {
        let Expr { op: Op::Binary(op @ (BinaryOp::Multiply | BinaryOp::ShiftLeft), operands), ty: Type::Integer, span } =
            self.symbols.exprs[expr]
        else {
            return;
        };
        // A long chain would otherwise be evaluated again at each link.
        if self.symbols.subexpressions(expr).nth(LARGEST_PRODUCT).is_some() {
            return;
        }
        let [Some(left), Some(right)] = operands.map(|it| Some(Type::Integer.number(self.known_value(it)?))) else {
            return;
        };
        // A shift into the sign is how the top bit of a mask is written.
        let (exact, highest) = match op {
            BinaryOp::Multiply => (left * right, i32::MAX.into()),
            _ if (0..64).contains(&right) => (left << right, u32::MAX.into()),
            _ => return,
        };
        if !(i32::MIN.into()..=highest).contains(&exact) {
            let problem = Problem::warning(Code::Width, format!("{exact} does not fit `integer`"));
            let problem = problem.label(span, format!("this becomes {}", exact as i32));
            self.warn(self.propose_cast(problem, "to compute in 64 bits, write", Type::SIGNED_64, operands[0]));
        }
    }

    pub(super) fn warn_unless_it_fits(&mut self, expr: ExprId, wanted: Type) {
        let Expr { ty, span, .. } = self.symbols.exprs[expr];
        if ty == wanted || !ty.is_integer() || !wanted.is_integer() {
            return;
        }
        let Some(word) = self.known_value(expr).filter(|&word| !wanted.range().contains(&ty.number(word))) else {
            return;
        };
        let (number, wrapped) = (ty.number(word), wanted.number(wanted.wrap(word)));
        let problem = Problem::warning(Code::Width, format!("{number} does not fit `{}`", self.type_name(wanted)))
            .label(span, format!("this becomes {wrapped}"));
        self.warn(self.propose_cast(problem, "widen the type; if it is meant to wrap, write", wanted, expr));
    }

    pub(super) fn warn_of_other_width(
        &mut self,
        actual: SignalId,
        found: Type,
        span: Span,
        wanted: Type,
        formal: &Ident,
    ) {
        if found == wanted || self.around.is_dead {
            return;
        }
        let name = &self.symbols.signals[actual].name;
        let message = format!("`{name}` is of type `{found}`, but stands for one of type `{wanted}`");
        let problem = Problem::warning(Code::Width, message).at(span).label(formal.span, "declared here");
        let note = format!("the module computes with `{found}` here, and so may give other values than it does alone");
        let help =
            format!("bind a signal of type `{wanted}`, and pass values on with a cast such as `{wanted}(?{name})`");
        self.problems.push(problem.note(note).help(help));
    }

    /// `comparison` has the `operands` of the source, converted. One that `has_index` may well be fixed in some copies.
    pub(super) fn warn_of_comparison(&mut self, comparison: ExprId, operands: [ExprId; 2], has_index: bool) {
        let Expr { op: Op::Binary(op, converted), span, .. } = self.symbols.exprs[comparison] else { return };
        if !op.is_comparison() || !self.type_of(operands[0]).is_integer() || self.symbols.is_static(comparison) {
            return;
        }
        let ranges = converted.map(|operand| self.symbols.range(operand));
        let wrap = self.missed_wrap(operands);
        let mut problem = match (fixed_outcome(op, &ranges).filter(|_| !has_index), wrap) {
            (Some(holds), _) => {
                let message = format!("this comparison is {} true", if holds { "always" } else { "never" });
                let problem = Problem::warning(Code::Width, message).at(span);
                problem.note(format!("the left side is {}, and the right side {}", show(&ranges[0]), show(&ranges[1])))
            }
            (None, Some((ty, arithmetic))) if matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) => {
                let message =
                    format!("this arithmetic does not wrap to `{}` before it is compared", self.type_name(ty));
                let label = format!("this is {}", show(&self.symbols.range(arithmetic)));
                Problem::warning(Code::Width, message).label(self.symbols.exprs[arithmetic].span, label)
            }
            _ => return,
        };
        if let Some((ty, arithmetic)) = wrap {
            problem = self.propose_cast(problem, "to wrap it, write", ty, arithmetic);
        }
        self.warn(problem);
    }

    /// The type of a sized operand, and the other operand if that is arithmetic which can leave the type.
    fn missed_wrap(&self, [left, right]: [ExprId; 2]) -> Option<(Type, ExprId)> {
        let is_arithmetic = |expr: ExprId| matches!(self.symbols.exprs[expr].op, Op::Binary(..) | Op::Unary(..));
        let leaves = |&(ty, other): &(Type, ExprId)| {
            let is_sized = matches!(ty, Type::Sized { width: ..64, .. });
            is_sized && is_arithmetic(other) && !includes(&ty.range(), &self.symbols.range(other))
        };
        [(self.type_of(left), right), (self.type_of(right), left)].into_iter().find(leaves)
    }
}

fn fixed_outcome(op: BinaryOp, [left, right]: &[Range; 2]) -> Option<bool> {
    let is_less = |a: &Range, b: &Range| {
        if a.end() < b.start() { Some(true) } else { (a.start() >= b.end()).then_some(false) }
    };
    match op {
        BinaryOp::Less => is_less(left, right),
        BinaryOp::Greater => is_less(right, left),
        BinaryOp::GreaterEqual => is_less(left, right).map(|holds| !holds),
        BinaryOp::LessEqual => is_less(right, left).map(|holds| !holds),
        _ => (left.end() < right.start() || right.end() < left.start()).then_some(op == BinaryOp::NotEqual),
    }
}

fn show(range: &Range) -> String {
    if range.start() == range.end() {
        range.start().to_string()
    } else {
        format!("from {} to {}", range.start(), range.end())
    }
}
