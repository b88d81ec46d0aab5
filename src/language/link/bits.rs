//! Bits, slices, casts and `concat`.

use super::Linker;
use crate::base::model::Type;
use crate::base::source::{Code, Problem, Span};
use crate::language::kernel::{ExprId, Op};
use crate::language::resolve::Builtin;
use crate::language::syntax::ast::{self, Expr, Ident};

impl Linker<'_> {
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        name: &Ident,
        arguments: &[ast::ExprId],
        span: Span,
    ) -> Option<ExprId> {
        match (builtin, arguments) {
            (Builtin::Bit, &[word, index]) => {
                let (word, index) = (self.integer(word), self.integer(index));
                self.bit(word?, index?, span)
            }
            (Builtin::Bits, &[word, high, low]) => {
                let (word, bounds) = (self.integer(word), self.bounds([high, low]));
                Some(self.bits(word?, bounds?, span))
            }
            (Builtin::Concat, [_, ..]) => self.concat(arguments, span),
            _ => {
                let problem = Problem::error(Code::Type, format!("wrong number of arguments for `{}`", name.name));
                self.fail(problem.at(span).help("write `bit(x, index)`, `bits(x, high, low)` or `concat(a, b)`"))
            }
        }
    }

    pub(super) fn bit(&mut self, word: ExprId, index: ExprId, span: Span) -> Option<ExprId> {
        let operands = self.in_common_type(word, index)?;
        Some(self.add_expr(Op::Bit(operands), Type::Boolean, span))
    }

    /// The high bit and the low bit of a slice.
    pub(super) fn bounds(&mut self, [high, low]: [ast::ExprId; 2]) -> Option<[u32; 2]> {
        let high = self.bounded(high, "the high bit", 0..=63)?;
        let (span, low) = (self.ast.exprs[low].span, self.bounded(low, "the low bit", 0..=63)?);
        if low > high && !self.around.is_dead {
            let problem = Problem::error(Code::Type, "the low bit is above the high one").at(span);
            return self.fail(problem.help(format!("the high bit comes first: `[{low}:{high}]`")));
        }
        Some([high, low.min(high)])
    }

    pub(super) fn bits(&mut self, word: ExprId, [high, low]: [u32; 2], span: Span) -> ExprId {
        self.add_expr(Op::Bits(word, low), Type::unsigned(high - low + 1), span)
    }

    pub(super) fn cast(&mut self, ty: Type, arguments: &[ast::ExprId], span: Span) -> Option<ExprId> {
        let &[argument] = arguments else {
            return self.fail(Problem::error(Code::Type, "a cast takes one value").at(span));
        };
        let value = self.expression(argument)?;
        let found = self.type_of(value);
        if ty.is_integer() && (found.is_integer() || found == Type::Boolean) {
            return Some(self.add_expr(Op::Cast(value), ty, span));
        }
        let message = format!("there is no cast from `{}` to `{}`", self.type_name(found), self.type_name(ty));
        self.fail(
            Problem::error(Code::Type, message).at(span).note("a cast makes an integer of an integer or a boolean"),
        )
    }

    fn concat(&mut self, arguments: &[ast::ExprId], span: Span) -> Option<ExprId> {
        let parts: Vec<_> = arguments.iter().map(|&argument| self.with_evident_width(argument)).collect();
        let parts: Box<[ExprId]> = parts.into_iter().collect::<Option<_>>()?;
        match parts.iter().map(|&part| u64::from(self.type_of(part).width())).sum() {
            width @ ..=64 => Some(self.add_expr(Op::Concat(parts), Type::unsigned(width as u32), span)),
            width => self.fail_unless_dead(
                Problem::error(Code::Type, format!("this makes {width} bits, and a value has at most 64")).at(span),
            ),
        }
    }

    /// An operand of `concat`, whose type then has the width that it takes there.
    fn with_evident_width(&mut self, id: ast::ExprId) -> Option<ExprId> {
        let (ast::Spanned { node, span }, value) = (&self.ast.exprs[id], self.expression(id)?);
        match (node, self.type_of(value)) {
            (&Expr::Integer { width: Some(width @ ..=64), .. }, _) => {
                Some(self.add_expr(Op::Cast(value), Type::unsigned(width), *span))
            }
            (_, Type::Boolean) => Some(value),
            (Expr::Integer { .. } | Expr::Unary(..) | Expr::Binary(..) | Expr::If(..) | Expr::Bracketed(_), ty)
                if ty.is_integer() =>
            {
                let problem = Problem::error(Code::Type, "the width of this is not evident").at(*span);
                self.fail(
                    problem.help("cast it, as in `unsigned<[8]>(x + 1)`, or write a number in hexadecimal or binary"),
                )
            }
            _ => self.convert(value, Type::Integer).map(|_| value),
        }
    }
}
