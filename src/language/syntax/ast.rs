//! The program as written. Nodes live in arenas, so that a deep tree is dropped without recursion.

use crate::base::model::{BinaryOp, CheckKind, Direction, UnaryOp};
use crate::base::source::Span;
use crate::base::support::{Name, PrimaryMap, ids};

ids!(
    StmtId,
    /// An expression or a test.
    ExprId,
    /// One occurrence of a name in the text.
    NameId,
);

#[derive(Default)]
pub struct Ast {
    pub modules: Vec<Module>,
    /// The definitions of all data units.
    pub data: Vec<Data>,
    pub stmts: PrimaryMap<StmtId, Spanned<Stmt>>,
    pub exprs: PrimaryMap<ExprId, Spanned<Expr>>,
    /// Where each name stands.
    pub names: PrimaryMap<NameId, Span>,
}

impl Ast {
    /// What counts toward the limit on a program's size.
    pub fn size(&self) -> u64 {
        (self.stmts.len() + self.exprs.len()) as u64
    }

    pub fn ident(&mut self, name: &str, span: Span) -> Ident {
        Ident { name: name.into(), span, id: self.names.push(span) }
    }

    /// The operands of `a and b and ...`, where `op` is the `and`.
    pub fn chain(&self, mut expr: ExprId, op: BinaryOp) -> Vec<ExprId> {
        let mut operands = Vec::new();
        while let Expr::Binary(found, left, right) = self.exprs[expr].node
            && found == op
        {
            operands.push(right);
            expr = left;
        }
        operands.push(expr);
        operands.reverse();
        operands
    }

    /// The one of `traps` that every handler is for, if there is one.
    pub fn only_handled<'t>(&self, traps: &'t [Signal], handlers: &[Case<ExprId>]) -> Option<&'t Ident> {
        let is_for =
            |trap: &Ident, handler: &Case<ExprId>| self.lone_name(handler.guard).is_some_and(|it| it.name == trap.name);
        let first = handlers.first()?;
        let trap = traps.iter().map(|trap| &trap.name).find(|trap| is_for(trap, first))?;
        handlers.iter().all(|handler| is_for(trap, handler)).then_some(trap)
    }

    /// The name that a test consists of, if it is no more.
    pub fn lone_name(&self, mut test: ExprId) -> Option<&Ident> {
        loop {
            test = match &self.exprs[test].node {
                Expr::Name(name) => return Some(name),
                Expr::Bracketed(inner) => *inner,
                _ => return None,
            };
        }
    }
}

/// For a statement the span covers its head (`present A`, not the branches).
pub struct Spanned<T> {
    pub node: T,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
    pub id: NameId,
}

pub struct Module {
    pub name: Ident,
    pub signals: Vec<(Direction, Signal)>,
    pub relations: Vec<Relation>,
    pub data: Vec<Data>,
    pub memories: Vec<Variable>,
    pub body: StmtId,
    /// The module named by each `run` in the body.
    pub runs: Vec<Ident>,
    /// How many nodes each instance adds to the program, apart from those of the modules that it runs.
    pub size: u64,
}

impl Module {
    /// What each instance counts for: itself and its declarations.
    pub fn bindings(&self) -> u64 {
        (1 + self.signals.len() + self.data.len() + self.memories.len()) as u64
    }
}

pub enum Relation {
    Implies(Element, Element),
    Exclusive(Vec<Element>),
}

/// A signal, or one element of an array of signals.
pub struct Element {
    pub name: Ident,
    pub index: Option<ExprId>,
}

/// The declaration of a signal or a trap.
pub struct Signal {
    pub name: Ident,
    pub length: Option<ExprId>,
    /// Whether it has a value and no status.
    pub is_value: bool,
    pub ty: Option<Type>,
    pub initial: Option<ExprId>,
    pub combine: Option<Callable>,
}

#[derive(Clone)]
pub struct Type {
    pub name: Ident,
    /// The `N` of `unsigned<[N]>`.
    pub width: Option<ExprId>,
    /// The `N` of `T[N]`.
    pub length: Option<ExprId>,
}

/// What may stand for a function after `with` or in a renaming.
pub enum Callable {
    Named(Ident),
    Binary(BinaryOp, Span),
    Unary(UnaryOp, Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DataKind {
    Type,
    Constant,
    Function,
    Procedure,
    Task,
}

pub struct Data {
    pub name: Ident,
    pub is_generic: bool,
    pub item: DataItem,
}

pub enum DataItem {
    Type(Option<Type>),
    Constant(Type, Option<ExprId>),
    Function { parameters: Vec<Parameter>, result: Type, body: Option<ExprId> },
    Procedure { references: Vec<Parameter>, values: Vec<Parameter>, body: Option<StmtId> },
    Task { references: Vec<Parameter>, values: Vec<Parameter> },
}

impl Data {
    pub fn kind(&self) -> DataKind {
        match self.item {
            DataItem::Type(_) => DataKind::Type,
            DataItem::Constant(..) => DataKind::Constant,
            DataItem::Function { .. } => DataKind::Function,
            DataItem::Procedure { .. } => DataKind::Procedure,
            DataItem::Task { .. } => DataKind::Task,
        }
    }

    pub fn is_definition(&self) -> bool {
        matches!(
            self.item,
            DataItem::Type(Some(_))
                | DataItem::Constant(_, Some(_))
                | DataItem::Function { body: Some(_), .. }
                | DataItem::Procedure { body: Some(_), .. }
        )
    }
}

impl Stmt {
    /// Whether the statement may stand in a procedure, if its parts may.
    pub fn only_computes(&self) -> bool {
        use Stmt::*;
        matches!(self, Broken(_) | Nothing | Assign(..) | Call(_) | Sequence(_) | If(..) | Switch(..) | Var(..))
            || matches!(self, For { is_parallel: false, .. } | StaticAssert(_))
    }
}

impl Relation {
    pub fn members(&self) -> Vec<&Element> {
        match self {
            Self::Implies(cause, effect) => vec![cause, effect],
            Self::Exclusive(names) => names.iter().collect(),
        }
    }
}

impl DataItem {
    /// Of a routine: the parameters passed by reference, those passed by value, and the result.
    pub fn signature(&self) -> (&[Parameter], &[Parameter], Option<&Type>) {
        match self {
            Self::Function { parameters, result, .. } => (&[], parameters, Some(result)),
            Self::Procedure { references, values, .. } | Self::Task { references, values } => {
                (references, values, None)
            }
            Self::Type(_) | Self::Constant(..) => (&[], &[], None),
        }
    }
}

impl Actual {
    /// `None` for a signal.
    pub fn kind(&self) -> Option<DataKind> {
        match self {
            Self::Signal(_) => None,
            Self::Type(_) => Some(DataKind::Type),
            Self::Constant(_) => Some(DataKind::Constant),
            Self::Function(_) => Some(DataKind::Function),
            Self::Procedure(_) => Some(DataKind::Procedure),
            Self::Task(_) => Some(DataKind::Task),
        }
    }
}

impl DataKind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Type => "type",
            Self::Constant => "constant",
            Self::Function => "function",
            Self::Procedure => "procedure",
            Self::Task => "task",
        }
    }
}

pub struct Parameter {
    pub name: Option<Ident>,
    pub ty: Type,
}

pub enum Stmt {
    /// A statement with a syntax error, and the bodies inside it.
    Broken(Vec<StmtId>),
    Nothing,
    Pause(Option<Ident>),
    Gotopause(Ident),
    Halt,
    Emit(Vec<Emission>),
    Sustain(Vec<Emission>),
    /// To a variable with any subscripts.
    Assign(ExprId, ExprId),
    /// The same after `next`, which is for a word of a memory.
    Write(ExprId, ExprId),
    Call(Box<Call>),
    Sequence(Vec<StmtId>),
    Parallel(Vec<StmtId>),
    /// `present T then` is a `present case` with one case.
    Present(Vec<Case<ExprId>>, Option<StmtId>),
    If(Vec<Case<ExprId>>, Option<StmtId>),
    Loop(StmtId),
    LoopEach(StmtId, Case<Delay>),
    Every(Case<Delay>),
    Repeat {
        positive: bool,
        index: Option<Ident>,
        count: ExprId,
        body: StmtId,
    },
    Await(Vec<Case<Delay>>),
    Abort {
        weak: bool,
        body: StmtId,
        cases: Vec<Case<Delay>>,
    },
    Upto(StmtId, Case<Delay>),
    Suspend(StmtId, Case<Delay>),
    Trap {
        traps: Vec<Signal>,
        body: StmtId,
        handlers: Vec<Case<ExprId>>,
    },
    Exit(Ident, Option<ExprId>),
    Signal(Vec<Signal>, StmtId),
    Var(Vec<Variable>, StmtId),
    Run(Box<Run>),
    /// Each task with the signal that announces its return.
    Exec(Vec<Case<(Call, Ident)>>),
    For {
        index: Ident,
        count: ExprId,
        is_parallel: bool,
        body: StmtId,
    },
    Switch(ExprId, Vec<Case<Vec<ExprId>>>, Option<StmtId>),
    Named(Ident, StmtId),
    Check(CheckKind, ExprId),
    StaticAssert(ExprId),
}

/// One item of an `emit` or a `sustain`.
pub struct Emission {
    pub is_next: bool,
    pub signal: Element,
    pub value: Option<ExprId>,
    pub guard: Option<ExprId>,
    pub span: Span,
}

/// A guard, and what runs when it holds.
pub struct Case<Guard> {
    pub guard: Guard,
    pub span: Span,
    pub body: Option<StmtId>,
}

pub struct Delay {
    pub immediate: bool,
    pub count: Option<ExprId>,
    pub test: ExprId,
    /// If the test starts as `N [A]` does, its other reading: a count and a test.
    pub as_counted: Option<(ExprId, ExprId)>,
}

pub struct Call {
    pub name: Ident,
    pub references: Vec<ExprId>,
    pub values: Vec<ExprId>,
}

pub struct Variable {
    pub name: Ident,
    pub ty: Type,
    pub initial: Option<ExprId>,
}

pub struct Run {
    pub instance: Option<Ident>,
    pub module: Ident,
    /// What replaces each name of the submodule.
    pub renamings: Vec<(Actual, Ident)>,
}

pub enum Actual {
    Signal(Element),
    Type(Type),
    Constant(ExprId),
    Function(Callable),
    Procedure(Ident),
    Task(Ident),
}

pub enum Expr {
    Boolean(bool),
    Integer {
        value: u64,
        /// For a hexadecimal or binary one, the bits that its digits stand for.
        width: Option<u32>,
    },
    Float(f32),
    Double(f64),
    String(Name),
    /// A variable, a constant or a signal.
    Name(Ident),
    Value(Ident),
    /// Of a test, or of a signal's value.
    Pre(ExprId),
    /// Part of a test, in `[ ]`.
    Bracketed(ExprId),
    TrapValue(Ident),
    Unary(UnaryOp, ExprId),
    Binary(BinaryOp, ExprId, ExprId),
    If(ExprId, ExprId, ExprId),
    /// Of a function, or of a type as a cast.
    Call(Ident, Vec<ExprId>),
    /// To a type that has no name.
    Cast(Box<Type>, ExprId),
    /// An element or a bit.
    Index(ExprId, ExprId),
    /// The bits from the high one to the low one.
    Slice(ExprId, [ExprId; 2]),
    List(Vec<ExprId>),
}
