//! Everything that statements refer to: signals, variables, expressions and host data.

use super::{StmtId, Tree};
use crate::base::model::{BinaryOp, Contents, OriginId, PortId, Strings, Type, UnaryOp, Word};
use crate::base::source::Span;
use crate::base::support::{HashSet, Name, PrimaryMap, ids};

ids!(SignalId, VariableId, ConstantId, TableId, MemoryId, RoutineId, CountId, TestId, ExprId);

#[derive(Default)]
pub struct Symbols {
    pub signals: PrimaryMap<SignalId, Signal>,
    pub variables: PrimaryMap<VariableId, Variable>,
    pub constants: PrimaryMap<ConstantId, Constant>,
    /// What each declaration of a constant stands for, in any instance. It may be another's constant, by a renaming.
    pub declared_constants: HashSet<(Span, ConstantId)>,
    pub tables: PrimaryMap<TableId, Table>,
    pub memories: PrimaryMap<MemoryId, Memory>,
    pub routines: PrimaryMap<RoutineId, Routine>,
    pub counts: PrimaryMap<CountId, Count>,
    pub tests: PrimaryMap<TestId, Test>,
    pub exprs: PrimaryMap<ExprId, Expr>,
    /// The names of the types that [`Type::Host`] indexes.
    pub host_types: Vec<Name>,
    pub strings: Strings,
    /// The bodies of procedures.
    pub procedures: Tree,
    /// Whether any test is a [`Test::Data`]. Most programs have none, and are spared the search.
    pub has_data_tests: bool,
    /// The tests that an expansion has made, and the source does not show. Coverage leaves them out.
    pub implied_tests: HashSet<OriginId>,
    /// Undefined constants in arms that were dropped. They stay parameters, so that those do not depend on `-D`.
    pub idle_parameters: Vec<ConstantId>,
    /// The first `exec`, which is checked but cannot run.
    pub exec: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SignalRole {
    Port(PortId),
    Tick,
    Local,
    /// Carries the exit of a trap to its handlers.
    Trap,
    /// What `emit next` emits. Its past is an emitter of the given signal, in whose scope it is declared.
    Pending(SignalId),
}

pub struct Signal {
    pub name: Name,
    pub origin: OriginId,
    pub role: SignalRole,
    /// For a valued signal, the variable that holds its value from before this instant: `pre(?S)`.
    pub memory: Option<VariableId>,
    pub combine: Option<RoutineId>,
    /// Whether `pre(S)` is tested anywhere.
    pub has_pre: bool,
    /// Whether it is declared `value`, so that its status cannot be tested.
    pub is_value: bool,
    /// What `emit next` emits in its place, if there is such a statement.
    pub pending: Option<SignalId>,
}

impl Signal {
    /// A pure signal.
    pub fn new(name: Name, origin: OriginId, role: SignalRole) -> Self {
        Self { name, origin, role, memory: None, combine: None, has_pre: false, is_value: false, pending: None }
    }
}

pub struct Variable {
    pub name: Name,
    pub origin: OriginId,
    pub ty: Type,
    /// Without one, the variable starts at zero.
    pub initial: Option<ExprId>,
    /// For an element of an array, the first element.
    pub array: Option<VariableId>,
    /// Whether an expansion has made it, and the source does not show it.
    pub is_temporary: bool,
}

/// An array of constants whose values are all known.
#[derive(PartialEq, Eq, Hash)]
pub struct Table {
    pub name: Name,
    pub ty: Type,
    pub words: Vec<Word>,
}

pub struct Memory {
    /// Its stem is the memory's name.
    pub origin: OriginId,
    pub ty: Type,
    pub length: u32,
    pub contents: Contents,
    /// Whether it belongs to a `run` that a constant condition rules out.
    pub is_dead: bool,
}

pub struct Constant {
    pub name: Name,
    pub span: Span,
    pub ty: Type,
    /// `None` for a host constant left undefined.
    pub definition: Option<ExprId>,
    /// With undefined host data taken as zero.
    pub value: Word,
    /// Whether the value depends on no undefined host data.
    pub is_known: bool,
}

/// A function or a procedure.
pub struct Routine {
    pub name: Name,
    pub span: Span,
    pub references: Vec<VariableId>,
    pub values: Vec<VariableId>,
    /// `None` for a procedure.
    pub result: Option<Type>,
    pub body: Body,
    /// The size of the body once the calls in it are expanded.
    pub size: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Body {
    Undefined,
    Function(ExprId),
    /// A statement of [`Symbols::procedures`].
    Procedure(StmtId),
}

/// The counter of a delay or a `repeat`. It is loaded on entry, and a count below 1 is taken as 1.
pub struct Count {
    pub origin: OriginId,
    pub times: ExprId,
    /// The value of `times`, if it is known at compile time.
    pub fixed: Option<u64>,
}

/// What can be asked of a signal's status. In the instant in which its scope is entered it was neither present nor absent.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Status {
    Present(SignalId),
    WasPresent(SignalId),
    WasAbsent(SignalId),
}

/// What must be settled before an expression can be computed.
#[derive(Clone, Copy)]
pub enum Awaited {
    Status(SignalId),
    /// Every emitter has run or been ruled out.
    Value(SignalId),
}

/// A condition in three-valued logic.
pub enum Test {
    Status(Status),
    /// Unknown until control is surely there, and all that it awaits is settled.
    Data(ExprId),
    Not(TestId),
    And(Box<[TestId]>),
    Or(Box<[TestId]>),
}

pub struct Expr {
    pub op: Op,
    pub ty: Type,
    pub span: Span,
}

pub enum Op {
    Literal(Word),
    Constant(ConstantId),
    Variable(VariableId),
    /// `?S`, which waits for the emitters of S.
    Value(SignalId),
    PreValue(SignalId),
    Status(Status),
    /// Wraps an integer to the expression's type.
    Convert(ExprId),
    /// The same where the text must say so. It also makes a boolean 0 or 1.
    Cast(ExprId),
    Unary(UnaryOp, ExprId),
    /// Both operands have the type in which the operation is done.
    Binary(BinaryOp, [ExprId; 2]),
    If([ExprId; 3]),
    /// The lowest bit of the first operand shifted right by the second.
    Bit([ExprId; 2]),
    /// The bits from the given one upward, as many as the expression's type has.
    Bits(ExprId, u32),
    Call(RoutineId, Box<[ExprId]>),
    /// The bits of the operands, the first highest.
    Concat(Box<[ExprId]>),
    /// Its operand, an index into so many elements. One that is out of range is a fault.
    Checked(ExprId, u32),
    /// The first operand is an index into the others. Out of range it gives 0.
    Select(Box<[ExprId]>),
    /// The same for a table.
    Lookup(TableId, ExprId),
    /// The same for a memory, as it was at the start of the instant.
    Read(MemoryId, ExprId),
}

impl Op {
    pub fn operands(&self) -> &[ExprId] {
        match self {
            Self::Convert(operand)
            | Self::Cast(operand)
            | Self::Checked(operand, _)
            | Self::Lookup(_, operand)
            | Self::Read(_, operand)
            | Self::Unary(_, operand)
            | Self::Bits(operand, _) => std::slice::from_ref(operand),
            Self::Binary(_, operands) | Self::Bit(operands) => operands,
            Self::If(operands) => operands,
            Self::Call(_, operands) | Self::Concat(operands) | Self::Select(operands) => operands,
            _ => &[],
        }
    }
}

impl Symbols {
    pub fn signal_type(&self, signal: SignalId) -> Option<Type> {
        self.signals[signal].memory.map(|memory| self.variables[memory].ty)
    }

    pub fn type_name(&self, ty: Type) -> String {
        if let Type::Host(index) = ty { self.host_types[index as usize].to_string() } else { ty.to_string() }
    }

    /// The ports come straight after `tick`.
    pub fn port_signal(&self, port: PortId) -> SignalId {
        SignalId(port.0 + 1)
    }

    /// The signals that are in scope for the whole run: `tick`, the ports, and then what is pending for those.
    pub fn global_signals(&self) -> impl Iterator<Item = (SignalId, &Signal)> {
        let declared =
            || self.signals.iter().take_while(|(_, it)| matches!(it.role, SignalRole::Port(_) | SignalRole::Tick));
        declared().chain(declared().filter_map(|(_, signal)| signal.pending).map(|id| (id, &self.signals[id])))
    }

    /// An expression and all those inside it, but not the definitions it refers to.
    pub fn subexpressions(&self, root: ExprId) -> impl Iterator<Item = &Expr> {
        let mut pending: smallvec::SmallVec<[ExprId; 8]> = smallvec::smallvec![root];
        std::iter::from_fn(move || {
            let expr = &self.exprs[pending.pop()?];
            pending.extend(expr.op.operands().iter().rev().copied());
            Some(expr)
        })
    }

    /// An expression waits for all that it names, needed or not.
    pub fn awaited(&self, root: ExprId) -> impl Iterator<Item = Awaited> {
        self.subexpressions(root).filter_map(|expr| match expr.op {
            Op::Value(signal) => Some(Awaited::Value(signal)),
            Op::Status(Status::Present(signal)) => Some(Awaited::Status(signal)),
            _ => None,
        })
    }

    /// The data tests inside a test.
    pub fn data_tests(&self, root: TestId) -> Vec<ExprId> {
        let (mut pending, mut found) = (Vec::from_iter(self.has_data_tests.then_some(root)), Vec::new());
        while let Some(test) = pending.pop() {
            match &self.tests[test] {
                Test::Status(_) => {}
                Test::Data(expr) => found.push(*expr),
                Test::Not(inner) => pending.push(*inner),
                Test::And(parts) | Test::Or(parts) => pending.extend(parts),
            }
        }
        found
    }
}
