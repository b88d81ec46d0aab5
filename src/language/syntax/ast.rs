//! The program as written. Nodes live in arenas, so that a deep tree is dropped without recursion.

use crate::base::model::{BinaryOp, Direction, UnaryOp};
use crate::base::source::Span;
use crate::base::support::{Name, PrimaryMap, ids};

ids!(StmtId, ExprId, TestId);

#[derive(Default)]
pub struct Ast {
    pub modules: Vec<Module>,
    /// The definitions of all data units.
    pub data: Vec<Data>,
    pub stmts: PrimaryMap<StmtId, Spanned<Stmt>>,
    pub exprs: PrimaryMap<ExprId, Spanned<Expr>>,
    pub tests: PrimaryMap<TestId, Test>,
}

impl Ast {
    /// What counts toward the limit on a program's size.
    pub fn size(&self) -> u64 {
        (self.stmts.len() + self.exprs.len() + self.tests.len()) as u64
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
}

pub struct Module {
    pub name: Ident,
    pub signals: Vec<(Direction, Signal)>,
    pub relations: Vec<Relation>,
    pub data: Vec<Data>,
    pub body: StmtId,
    /// The module named by each `run` in the body.
    pub runs: Vec<Ident>,
    /// How many nodes each instance adds to the program, apart from those of the modules that it runs.
    pub size: u64,
}

pub enum Relation {
    Implies(Ident, Ident),
    Exclusive(Vec<Ident>),
}

/// The declaration of a signal or a trap.
pub struct Signal {
    pub name: Ident,
    pub ty: Option<Type>,
    pub initial: Option<ExprId>,
    pub combine: Option<Callable>,
}

#[derive(Clone)]
pub struct Type {
    pub name: Ident,
    /// The `N` of `unsigned<[N]>`.
    pub width: Option<ExprId>,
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
    Emit(Ident, Option<ExprId>),
    Sustain(Ident, Option<ExprId>),
    Assign(Ident, ExprId),
    Call(Box<Call>),
    Sequence(Vec<StmtId>),
    Parallel(Vec<StmtId>),
    /// `present T then` is a `present case` with one case.
    Present(Vec<Case<TestId>>, Option<StmtId>),
    If(Vec<Case<ExprId>>, Option<StmtId>),
    Loop(StmtId),
    LoopEach(StmtId, Case<Delay>),
    Every(Case<Delay>),
    Repeat {
        positive: bool,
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
        handlers: Vec<Case<TestId>>,
    },
    Exit(Ident, Option<ExprId>),
    Signal(Vec<Signal>, StmtId),
    Var(Vec<Variable>, StmtId),
    Run(Box<Run>),
    /// Each task with the signal that announces its return.
    Exec(Vec<Case<(Call, Ident)>>),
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
    pub test: TestId,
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
    Signal(Ident),
    Type(Type),
    Constant(ExprId),
    Function(Callable),
    Procedure(Ident),
    Task(Ident),
}

pub enum Test {
    Signal(Ident),
    Pre(Ident),
    Not(TestId),
    And(Vec<TestId>),
    Or(Vec<TestId>),
}

pub enum Expr {
    Boolean(bool),
    Integer(u64),
    Float(f32),
    Double(f64),
    String(Name),
    /// A variable or a constant.
    Name(Ident),
    Value(Ident),
    PreValue(Ident),
    TrapValue(Ident),
    Unary(UnaryOp, ExprId),
    Binary(BinaryOp, ExprId, ExprId),
    If(ExprId, ExprId, ExprId),
    Call(Ident, Vec<ExprId>),
}
