//! `for`, which copies its body, and `repeat`, which goes round it.

use smol_str::format_smolstr;

use super::{Linker, Local};
use crate::base::model::{BinaryOp, OriginId, Type};
use crate::base::source::{Code, Problem};
use crate::base::support::{Name, limits};
use crate::language::kernel::{Condition, ExprId, Op, Stmt, StmtId, VariableId};
use crate::language::syntax::ast::{self, Ident};

/// One of the copies that a `for` makes.
pub struct Replica {
    pub index_name: Name,
    pub index: u32,
    /// How many there are, times those of each `for` around it.
    pub total: u64,
}

impl Linker<'_> {
    pub(super) fn copies(
        &mut self,
        index: &Ident,
        count: ast::ExprId,
        is_parallel: bool,
        body: ast::StmtId,
        origin: OriginId,
    ) -> Option<StmtId> {
        let count = self.number_of_copies(count)?;
        let total = self.around.copies.last().map_or(1, |outer| outer.total) * u64::from(count);
        if count == 0 || self.around.is_dead {
            self.in_arm(true, |it| it.copy(index, 0, 1, body));
            return Some(self.tree.nothing(origin));
        }
        let mut bodies = Vec::new();
        for position in 0..count {
            self.grow(0, self.origins[origin].span).filter(|()| !self.problems.is_full())?;
            bodies.push(self.copy(index, position, total, body));
        }
        Some(if is_parallel { self.tree.in_parallel(bodies, origin) } else { self.tree.sequence(bodies, origin) })
    }

    fn number_of_copies(&mut self, count: ast::ExprId) -> Option<u32> {
        let (linked, span) = (self.integer(count)?, self.ast.exprs[count].span);
        let around = self.around.copies.last().map_or(1, |outer| outer.total);
        let total = self.static_number(linked).map(|count| count * i128::from(around));
        if let Some(total) = total.filter(|&total| total > limits::COPIES.into() && !self.around.is_dead) {
            let problem = Problem::error(Code::Limit, format!("a `for` can make at most {} copies", limits::COPIES));
            let label = if around > 1 {
                format!("with each `for` around it, this makes {total}")
            } else {
                format!("this is {total}")
            };
            return self.fail(
                problem.label(span, label).help("`repeat` goes round one copy, an instant or more for each pass"),
            );
        }
        self.in_range(linked, "the number of copies", 0..=limits::COPIES)
    }

    fn copy(&mut self, name: &Ident, index: u32, total: u64, body: ast::StmtId) -> StmtId {
        self.locals[name.id] = Some(Local::Number(index));
        self.around.copies.push(Replica { index_name: name.name.clone(), index, total });
        let outer_labels = std::mem::take(&mut self.around.labels);
        let linked = self.statement(body);
        self.around.labels = outer_labels;
        self.around.copies.pop();
        linked
    }

    /// Names and messages show only these, so that they stay short.
    fn innermost_copies(&self) -> &[Replica] {
        &self.around.copies[self.around.copies.len().saturating_sub(4)..]
    }

    /// A name with the indices of the copies that it stands in, as in `await_Request_2`.
    pub(super) fn in_this_copy(&self, name: Name) -> Name {
        self.innermost_copies().iter().fold(name, |name, copy| format_smolstr!("{name}_{}", copy.index))
    }

    pub(super) fn which_copy(&self) -> Option<String> {
        let indices: Vec<String> =
            self.innermost_copies().iter().map(|it| format!("`{}` is {}", it.index_name, it.index)).collect();
        (!indices.is_empty()).then(|| format!("this is in the copy where {}", indices.join(" and ")))
    }

    pub(super) fn repeat(
        &mut self,
        positive: bool,
        index: Option<&Ident>,
        count: ast::ExprId,
        body: ast::StmtId,
        origin: OriginId,
    ) -> Option<StmtId> {
        let (times, span) = (self.integer(count), self.origins[origin].span);
        let passes = match index.filter(|index| self.resolution.is_read(index)) {
            Some(index) => self.indexed_passes(index, times?, body, origin)?,
            None => {
                let (counter, body) =
                    (self.count_origin(origin, span, &self.amount(count, "passes")), self.statement(body));
                let count = self.count(times?, counter);
                self.tree.add(Stmt::Repeat(count, body), origin)
            }
        };
        if positive || self.static_number(times?).is_some_and(|number| number > 0) {
            return Some(passes);
        }
        let (any, skip) = (self.is_positive(times?)?, self.tree.nothing(origin));
        Some(self.tree.add(Stmt::Branch(Condition::Data(any), [passes, skip]), origin))
    }

    fn is_positive(&mut self, number: ExprId) -> Option<ExprId> {
        let span = self.symbols.exprs[number].span;
        let zero = self.number(0, span);
        self.binary(BinaryOp::Greater, number, zero, span)
    }

    /// The index is the only counter, and no wider than the count needs:
    /// `var i := 0 in trap T in loop body; if i = times - 1 then exit T end; i := i + 1 end end end`.
    fn indexed_passes(&mut self, name: &Ident, times: ExprId, body: ast::StmtId, origin: OriginId) -> Option<StmtId> {
        let span = self.origins[origin].span;
        let (mut variables, last) = self.last_index(times)?;
        let (ty, zero, one) = (self.type_of(last), self.literal(0, self.type_of(last), span), self.number(1, span));
        let index = self.new_variable(&name.name, name.span, ty, Some(zero));
        if self.named_statements.contains(&origin) {
            self.symbols.variables[index].origin = self.count_origin(origin, name.span, "");
        }
        variables.push(index);
        self.locals[name.id] = Some(Local::Counter(index));
        let trap = self.tree.traps.push("Counted".into());
        let body = self.statement(body);

        let current = self.add_expr(Op::Variable(index), ty, span);
        let is_last = self.binary(BinaryOp::Equal, current, last, span)?;
        let next = self.binary(BinaryOp::Add, current, one, span).and_then(|sum| self.convert(sum, ty))?;
        let test = self.implied_test(origin);
        let arms = [self.tree.add(Stmt::Exit(trap), origin), self.tree.add(Stmt::Assign(index, next), origin)];
        let step = self.tree.add(Stmt::Branch(Condition::Data(is_last), arms), test);
        let pass = self.tree.sequence([body, step], origin);
        let passes = self.tree.add(Stmt::Loop(pass), origin);
        let ended = self.tree.add(Stmt::Trap(trap, passes), origin);
        Some(self.tree.add(Stmt::Var(variables.into(), ended), origin))
    }

    /// The index of the last pass, and the variable that keeps it unless it is constant.
    fn last_index(&mut self, times: ExprId) -> Option<(Vec<VariableId>, ExprId)> {
        let span = self.symbols.exprs[times].span;
        if let Some(number) = self.static_number(times) {
            let last = (number.max(1) - 1) as u64;
            return Some((Vec::new(), self.literal(last, Type::holding(last), span)));
        }
        let ty = Type::holding(self.symbols.greatest_count(times) - 1);
        let (zero, one) = (self.literal(0, ty, span), self.number(1, span));
        let less = self.binary(BinaryOp::Subtract, times, one, span)?;
        let (any, less) = (self.is_positive(times)?, self.add_expr(Op::Cast(less), ty, span));
        let last = self.add_expr(Op::If([any, less, zero]), ty, span);
        let (variable, last) = self.temporary("last", last);
        Some((vec![variable], last))
    }
}
