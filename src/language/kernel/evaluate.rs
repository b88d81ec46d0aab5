//! Computes expressions and procedure calls, for constants and for the interpreter.

use super::{
    Body, Call, Condition, ExprId, MemoryId, Op, RoutineId, SignalId, Status, Stmt, StmtId, Symbols, VariableId,
};
use crate::base::model::{BinaryOp, Word};
use crate::base::source::{Code, Problem, Span};
use crate::base::support::{SecondaryMap, deep, mask};

pub type Store = SecondaryMap<VariableId, Word>;

/// The signals of an instant, as far as an expression has waited for them, and the memories.
pub trait Signals {
    /// The value that a signal was given in this instant, if any.
    fn emitted(&self, signal: SignalId) -> Option<Word>;

    fn holds(&self, status: Status) -> bool;

    /// What the program has last written there, if anything.
    fn written(&self, memory: MemoryId, address: Word) -> Option<Word>;
}

/// For constants and the bodies of routines, which name no signal.
pub struct NoSignals;

impl Signals for NoSignals {
    fn emitted(&self, _: SignalId) -> Option<Word> {
        unreachable!("no signal is in scope")
    }

    fn holds(&self, _: Status) -> bool {
        unreachable!("no signal is in scope")
    }

    fn written(&self, _: MemoryId, _: Word) -> Option<Word> {
        unreachable!("no memory is in scope")
    }
}

/// What can go wrong in an expression.
#[derive(Clone, Copy)]
pub enum Fault {
    DivisionByZero(Span),
    IndexOutOfRange { span: Span, index: i128, length: u32 },
}

impl From<Fault> for Problem {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::DivisionByZero(span) => Self::error(Code::DivisionByZero, "division by zero").at(span),
            Fault::IndexOutOfRange { span, index, length } => Self::error(
                Code::IndexOutOfRange,
                format!("this index is {index}, and must be from 0 to {}", length - 1),
            )
            .at(span),
        }
    }
}

/// Always gives a value, and records what was wrong with it.
pub struct Evaluator<'a> {
    symbols: &'a Symbols,
    /// Routines are not recursive, so their parameters have fixed places here too.
    store: &'a mut Store,
    signals: &'a dyn Signals,
    /// Undefined host data was taken as zero.
    pub met_undefined: bool,
    /// The first.
    pub fault: Option<Fault>,
}

impl<'a> Evaluator<'a> {
    pub fn new(symbols: &'a Symbols, store: &'a mut Store, signals: &'a dyn Signals) -> Self {
        Self { symbols, store, signals, met_undefined: false, fault: None }
    }

    pub fn value(&mut self, id: ExprId) -> Word {
        deep(|| self.compute(id))
    }

    fn compute(&mut self, id: ExprId) -> Word {
        let symbols = self.symbols;
        let expr = &symbols.exprs[id];
        let remembered = |signal: SignalId| symbols.signals[signal].memory.map_or(0, |memory| self.store[memory]);
        match expr.op {
            Op::Literal(word) => word,
            Op::Constant(constant) => {
                self.met_undefined |= !symbols.constants[constant].is_known;
                symbols.constants[constant].value
            }
            Op::Variable(variable) => self.store[variable],
            Op::Value(signal) => self.signals.emitted(signal).unwrap_or_else(|| remembered(signal)),
            Op::PreValue(signal) => remembered(signal),
            Op::Status(status) => self.signals.holds(status).into(),
            Op::Convert(operand) | Op::Cast(operand) => expr.ty.wrap(self.value(operand)),
            Op::Unary(op, operand) => op.apply(expr.ty, self.value(operand)),
            Op::Binary(op, [left, right]) => match (op, self.value(left)) {
                (BinaryOp::And, 0) => 0,
                (BinaryOp::Or, 1) => 1,
                (_, first) => {
                    let second = self.value(right);
                    if op.is_division() && expr.ty.is_integer() && second == 0 {
                        self.fault.get_or_insert(Fault::DivisionByZero(expr.span));
                    }
                    op.apply(symbols.exprs[left].ty, first, second)
                }
            },
            Op::If([condition, then, otherwise]) => {
                let chosen = if self.value(condition) != 0 { then } else { otherwise };
                self.value(chosen)
            }
            Op::Bit([word, index]) => {
                BinaryOp::ShiftRight.apply(symbols.exprs[word].ty, self.value(word), self.value(index)) & 1
            }
            Op::Bits(word, low) => expr.ty.wrap(self.value(word) >> low),
            Op::Concat(ref parts) => parts.iter().fold(0, |high: Word, &part| {
                let width = symbols.exprs[part].ty.width();
                high.unbounded_shl(width) | self.value(part) & mask(width)
            }),
            Op::Checked(index, length) => {
                let word = self.value(index);
                if word >= length.into() {
                    self.fault.get_or_insert(Fault::IndexOutOfRange {
                        span: expr.span,
                        index: expr.ty.number(word),
                        length,
                    });
                }
                word
            }
            Op::Select(ref operands) => {
                at(&operands[1..], self.value(operands[0])).map_or(0, |chosen| self.value(chosen))
            }
            Op::Lookup(table, index) => at(&symbols.tables[table].words, self.value(index)).unwrap_or(0),
            Op::Read(id, index) => match (self.value(index), &symbols.memories[id]) {
                (address, memory) if address >= memory.length.into() => 0,
                (address, memory) => self
                    .signals
                    .written(id, address)
                    .unwrap_or_else(|| expr.ty.wrap(memory.contents.at(address as usize))),
            },
            Op::Call(function, ref arguments) => {
                let arguments = self.values(arguments);
                self.apply(function, &arguments)
            }
        }
    }

    fn values(&mut self, exprs: &[ExprId]) -> Vec<Word> {
        exprs.iter().map(|&expr| self.value(expr)).collect()
    }

    pub fn assign(&mut self, variable: VariableId, word: Word) {
        self.store[variable] = self.symbols.variables[variable].ty.wrap(word);
    }

    /// Runs a routine on its value parameters. A procedure gives 0.
    pub fn apply(&mut self, routine: RoutineId, arguments: &[Word]) -> Word {
        let routine = &self.symbols.routines[routine];
        routine.values.iter().zip(arguments).for_each(|(&parameter, &argument)| self.assign(parameter, argument));
        match routine.body {
            Body::Function(body) => return self.value(body),
            Body::Procedure(body) => self.execute(body),
            Body::Undefined => self.met_undefined = true,
        }
        0
    }

    pub fn call(&mut self, call: &Call) {
        let arguments = self.values(&call.values);
        let pairs = self.symbols.routines[call.procedure].references.iter().zip(&call.references);
        pairs.clone().for_each(|(&parameter, &variable)| self.assign(parameter, self.store[variable]));
        self.apply(call.procedure, &arguments);
        pairs.for_each(|(&parameter, &variable)| self.assign(variable, self.store[parameter]));
    }

    pub fn initialize(&mut self, variable: VariableId) {
        self.store[variable] = self.symbols.variables[variable].initial.map_or(0, |expr| self.value(expr));
    }

    fn execute(&mut self, id: StmtId) {
        deep(|| match &self.symbols.procedures[id].stmt {
            Stmt::Assign(variable, expr) => self.store[*variable] = self.value(*expr),
            Stmt::Call(call) => self.call(call),
            Stmt::Branch(Condition::Data(condition), arms) => {
                let arm = arms[usize::from(self.value(*condition) == 0)];
                self.execute(arm);
            }
            other => {
                other.declared(self.symbols).into_iter().for_each(|variable| self.initialize(variable));
                other.children().into_iter().for_each(|child| self.execute(child));
            }
        });
    }
}

/// A negative index is a very large word, and so out of range too.
fn at<T: Copy>(elements: &[T], index: Word) -> Option<T> {
    elements.get(usize::try_from(index).ok()?).copied()
}

impl Symbols {
    /// Whether the expression reads no variable, signal or memory.
    pub fn is_static(&self, expr: ExprId) -> bool {
        self.subexpressions(expr).all(|expr| {
            !matches!(expr.op, Op::Variable(_) | Op::Value(_) | Op::PreValue(_) | Op::Status(_) | Op::Read(..))
        })
    }
}
