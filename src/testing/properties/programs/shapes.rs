//! Random program shapes. Names are small numbers, which the printer resolves among whatever is in scope, so that
//! every shape, and everything that it shrinks to, is a program.

use proptest::collection::vec;
use proptest::prelude::*;

#[derive(Clone, Copy, Debug)]
pub struct Flavor {
    pub data: bool,
    /// Whether tests often read outputs and local signals, which makes cycles.
    pub cyclic: bool,
    /// Whether there are modules, and the forms for hardware. They need data.
    pub hardware: bool,
    /// They need the forms for hardware.
    pub memories: bool,
    /// Whether most statements are those of a data path. They too need the forms for hardware.
    pub datapath: bool,
    /// Whether there are assertions and assumptions. With no other data they come with a tiny memory, and faults.
    pub checks: bool,
}

impl Flavor {
    pub const CONTROL: Self =
        Self { data: false, cyclic: false, hardware: false, memories: false, datapath: false, checks: false };
    pub const CYCLIC: Self = Self { cyclic: true, ..Self::CONTROL };
    pub const DATA: Self = Self { data: true, ..Self::CONTROL };
    pub const CYCLIC_DATA: Self = Self { cyclic: true, ..Self::DATA };
    pub const HARDWARE: Self = Self { hardware: true, ..Self::DATA };
    pub const CYCLIC_HARDWARE: Self = Self { cyclic: true, ..Self::HARDWARE };
    pub const MEMORIES: Self = Self { memories: true, ..Self::HARDWARE };
    pub const DATAPATH: Self = Self { datapath: true, ..Self::HARDWARE };
    pub const CHECKS: Self = Self { checks: true, ..Self::CONTROL };
    pub const CYCLIC_CHECKS: Self = Self { checks: true, ..Self::CYCLIC };
    pub const CHECKED_DATA: Self = Self { checks: true, ..Self::DATA };
    pub const CHECKED_MEMORIES: Self = Self { checks: true, ..Self::MEMORIES };
    /// Those whose runs no check stops.
    pub const ALL: [Self; 8] = [
        Self::CONTROL,
        Self::CYCLIC,
        Self::DATA,
        Self::CYCLIC_DATA,
        Self::HARDWARE,
        Self::CYCLIC_HARDWARE,
        Self::MEMORIES,
        Self::DATAPATH,
    ];
}

#[derive(Clone, Debug)]
pub struct Design {
    pub flavor: Flavor,
    /// Of the valued ports.
    pub types: [u8; 3],
    pub relation: u8,
    pub body: Shape,
}

#[derive(Clone, Debug)]
pub enum Test {
    Data(Box<Condition>),
    /// Of an array of inputs; with `true`, its `pre`.
    Element(Box<Expr>, bool),
    PreOfSeveral(u8),
    Input(u8),
    /// An output or a local signal.
    Own(u8),
    Pre(u8),
    Not(Box<Test>),
    And(Box<[Test; 2]>),
    Or(Box<[Test; 2]>),
}

#[derive(Clone, Debug)]
pub enum Expr {
    Literal(u8),
    Variable(u8),
    Input(u8),
    Own(u8),
    Pre(u8),
    Unary(u8, Box<Expr>),
    Binary(u8, Box<[Expr; 2]>),
    If(Box<Condition>, Box<[Expr; 2]>),
    ForHardware(u8, Box<[Expr; 2]>),
}

#[derive(Clone, Debug)]
pub struct Condition(pub u8, pub Expr, pub Expr);

#[derive(Clone, Debug)]
pub enum Delay {
    Plain(Test),
    Immediate(Test),
    Counted(u8, Test),
    Computed(Expr, Test),
}

#[derive(Clone, Debug)]
pub enum Shape {
    Nothing,
    Pause,
    Halt,
    Label,
    Goto(u8),
    Exit(u8, Expr),
    Emit(u8),
    Sustain(u8),
    /// Two signals feed each other, one way or the other as two tests say.
    Crossing(Box<[Test; 2]>, u8),
    EmitValue(u8, Expr),
    Assign(u8, Expr),
    Call(u8, Expr),
    Await(Delay),
    Sequence(Vec<Shape>),
    Parallel(Vec<Shape>),
    Present(Test, Box<[Shape; 2]>),
    If(Condition, Box<[Shape; 2]>),
    Loop(Box<Shape>),
    Each(Box<Shape>, Delay),
    Every(Delay, Box<Shape>),
    Repeat(Result<u8, Expr>, Box<Shape>),
    Abort {
        is_weak: bool,
        body: Box<Shape>,
        cases: Vec<(Delay, Shape)>,
    },
    Suspend(Box<Shape>, bool, Test),
    /// Its kind says how many traps there are, and whether they have values.
    Trap(u8, Box<Shape>, Vec<Shape>),
    Signal(Box<Shape>),
    ValuedSignal(u8, Option<Expr>, Box<Shape>),
    Var(u8, Option<Expr>, Box<Shape>),
    Form(Box<Form>),
    Check(u8, Test),
}

/// A statement that can be written out in simpler ones.
#[derive(Clone, Debug)]
pub enum Form {
    Emissions(Vec<Emission>),
    Assign(u8, [Expr; 2]),
    /// To a memory. It has no simpler form.
    Access(u8, [Expr; 2]),
    Datapath(u8, [Expr; 2], Test),
    Switch(Expr, Box<[Shape; 2]>),
    ConstantIf(bool, Box<[Shape; 2]>),
    For {
        count: u8,
        is_parallel: bool,
        body: Shape,
    },
    Repeat(Expr, Shape),
    Register(Expr, Condition, Shape),
    Run(u8, Shape),
}

#[derive(Clone, Debug)]
pub struct Emission {
    pub kind: u8,
    pub value: Expr,
    pub guard: Option<Test>,
}

/// `plain`, and for hardware one time in `one_in` what `extra` makes.
fn with_hardware<T: std::fmt::Debug + 'static>(
    flavor: Flavor,
    plain: impl Strategy<Value = T> + 'static,
    one_in: u32,
    extra: impl Strategy<Value = T> + 'static,
) -> BoxedStrategy<T> {
    if flavor.hardware { prop_oneof![one_in - 1 => plain, 1 => extra].boxed() } else { plain.boxed() }
}

fn conditions(expr: BoxedStrategy<Expr>) -> BoxedStrategy<Condition> {
    (any::<u8>(), expr.clone(), expr).prop_map(|(op, a, b)| Condition(op, a, b)).boxed()
}

fn simple_forms(flavor: Flavor) -> impl Strategy<Value = Shape> {
    let emission = (any::<u8>(), exprs(flavor), proptest::option::of(tests(flavor)))
        .prop_map(|(kind, value, guard)| Emission { kind, value, guard });
    let assignment = (any::<u8>(), pair(exprs(flavor))).prop_map(|(kind, operands)| Form::Assign(kind, *operands));
    prop_oneof![vec(emission, 1..4).prop_map(Form::Emissions), assignment].prop_map(|form| Shape::Form(form.into()))
}

fn compound_forms(flavor: Flavor, inner: BoxedStrategy<Shape>) -> impl Strategy<Value = Shape> {
    let (expr, arms) = (exprs(flavor), pair(inner.clone()).boxed());
    prop_oneof![
        (expr.clone(), arms.clone()).prop_map(|(value, arms)| Form::Switch(value, arms)),
        (any::<bool>(), arms).prop_map(|(holds, arms)| Form::ConstantIf(holds, arms)),
        (0..3u8, any::<bool>(), inner.clone()).prop_map(|(count, is_parallel, body)| Form::For {
            count,
            is_parallel,
            body
        }),
        (expr.clone(), inner.clone()).prop_map(|(count, body)| Form::Repeat(count, body)),
        (expr.clone(), conditions(expr), inner.clone())
            .prop_map(|(value, condition, body)| Form::Register(value, condition, body)),
        (any::<u8>(), inner).prop_map(|(kind, body)| Form::Run(kind, body)),
    ]
    .prop_map(|form| Shape::Form(form.into()))
}

fn pair<T: std::fmt::Debug>(part: impl Strategy<Value = T> + Clone) -> impl Strategy<Value = Box<[T; 2]>> {
    (part.clone(), part).prop_map(|(a, b)| Box::new([a, b]))
}

fn tests(flavor: Flavor) -> BoxedStrategy<Test> {
    let own = if flavor.cyclic { 5 } else { 2 };
    let atom = prop_oneof![8 => any::<u8>().prop_map(Test::Input), own => any::<u8>().prop_map(Test::Own), 2 => any::<u8>().prop_map(Test::Pre)];
    let mixed = prop_oneof![
        conditions(exprs(flavor)).prop_map(|condition| Test::Data(condition.into())),
        (exprs(flavor), any::<bool>()).prop_map(|(index, is_previous)| Test::Element(index.into(), is_previous)),
        any::<u8>().prop_map(Test::PreOfSeveral),
    ];
    let atom = with_hardware(flavor, atom, 5, mixed);
    prop_oneof![
        6 => atom.clone(),
        1 => atom.clone().prop_map(|test| Test::Not(test.into())),
        1 => pair(atom.clone()).prop_map(Test::And),
        1 => pair(atom).prop_map(Test::Or),
    ]
    .boxed()
}

fn exprs(flavor: Flavor) -> BoxedStrategy<Expr> {
    let leaf = |make: fn(u8) -> Expr| any::<u8>().prop_map(make);
    let own = if flavor.cyclic { 3 } else { 1 };
    let atom = prop_oneof![4 => leaf(Expr::Literal), 5 => leaf(Expr::Variable), 4 => leaf(Expr::Input), own => leaf(Expr::Own), 2 => leaf(Expr::Pre)];
    let compound = move |inner: BoxedStrategy<Expr>| {
        let condition = conditions(inner.clone());
        let for_hardware =
            (any::<u8>(), pair(inner.clone())).prop_map(|(kind, operands)| Expr::ForHardware(kind, operands));
        let plain = prop_oneof![
            2 => (any::<u8>(), inner.clone()).prop_map(|(op, operand)| Expr::Unary(op, operand.into())),
            8 => (any::<u8>(), pair(inner.clone())).prop_map(|(op, operands)| Expr::Binary(op, operands)),
            1 => (condition, pair(inner)).prop_map(|(condition, arms)| Expr::If(condition.into(), arms)),
        ];
        with_hardware(flavor, plain, 2, for_hardware)
    };
    if flavor.data { atom.prop_recursive(3, 6, 2, compound).boxed() } else { Just(Expr::Literal(2)).boxed() }
}

pub fn designs(flavor: Flavor) -> impl Strategy<Value = Design> {
    (any::<[u8; 3]>(), any::<u8>(), bodies(flavor)).prop_map(move |(types, relation, body)| Design {
        flavor,
        types,
        relation,
        body,
    })
}

/// Rich in loops around parallels, traps, local signals, aborts and jumps.
fn bodies(flavor: Flavor) -> impl Strategy<Value = Shape> {
    let (test, expr, index) = (tests(flavor), exprs(flavor), any::<u8>());
    // A weight may not be zero, so without data the printer writes the data statements as plain ones.
    let data = if flavor.data { 4 } else { 1 };
    let delay = prop_oneof![
        6 => test.clone().prop_map(Delay::Plain),
        2 => test.clone().prop_map(Delay::Immediate),
        2 => (index, test.clone()).prop_map(|(count, test)| Delay::Counted(count, test)),
        1 => (expr.clone(), test.clone()).prop_map(|(count, test)| Delay::Computed(count, test)),
    ]
    .boxed();
    let leaf = prop_oneof![
        1 => Just(Shape::Nothing),
        10 => Just(Shape::Pause),
        10 => index.prop_map(Shape::Emit),
        if flavor.cyclic { 4 } else { 1 } => (pair(test.clone()), index).prop_map(|(tests, kind)| Shape::Crossing(tests, kind)),
        1 => Just(Shape::Halt),
        2 => Just(Shape::Label),
        2 => index.prop_map(Shape::Goto),
        4 => (index, expr.clone()).prop_map(|(trap, value)| Shape::Exit(trap, value)),
        1 => index.prop_map(Shape::Sustain),
        3 => delay.clone().prop_map(Shape::Await),
        2 * data => (index, expr.clone()).prop_map(|(signal, value)| Shape::EmitValue(signal, value)),
        2 * data => (index, expr.clone()).prop_map(|(variable, value)| Shape::Assign(variable, value)),
        1 => (index, expr.clone()).prop_map(|(variable, value)| Shape::Call(variable, value)),
    ];
    let mut leaf = with_hardware(flavor, leaf, 4, simple_forms(flavor));
    if flavor.memories {
        let access = |(kind, operands): (u8, Box<_>)| Shape::Form(Form::Access(kind, *operands).into());
        leaf = prop_oneof![2 => leaf, 1 => (index, pair(expr.clone())).prop_map(access)].boxed();
    }
    if flavor.datapath {
        let step = |(kind, operands, test): (u8, Box<_>, _)| Shape::Form(Form::Datapath(kind, *operands, test).into());
        leaf = prop_oneof![1 => leaf, 2 => (index, pair(expr.clone()), test.clone()).prop_map(step)].boxed();
    }
    if flavor.checks {
        let check = (index, tests(Flavor { cyclic: true, ..flavor })).prop_map(|(kind, test)| Shape::Check(kind, test));
        leaf = prop_oneof![2 => leaf, 1 => check].boxed();
    }
    let compound = move |inner: BoxedStrategy<Shape>| {
        let forms = compound_forms(flavor, inner.clone());
        let body = inner.clone().prop_map(Box::new).boxed();
        let condition = conditions(expr.clone());
        let handler = prop_oneof![Just(Shape::Nothing), inner.clone()];
        let scope = (index, proptest::option::of(expr.clone()), body.clone());
        let plain = prop_oneof![
            14 => vec(inner.clone(), 2..5).prop_map(Shape::Sequence),
            7 => vec(inner.clone(), 2..4).prop_map(Shape::Parallel),
            6 => (test.clone(), pair(inner.clone())).prop_map(|(test, arms)| Shape::Present(test, arms)),
            data => (condition, pair(inner.clone())).prop_map(|(condition, arms)| Shape::If(condition, arms)),
            3 => body.clone().prop_map(Shape::Loop),
            2 => (body.clone(), delay.clone()).prop_map(|(body, delay)| Shape::Each(body, delay)),
            1 => (delay.clone(), body.clone()).prop_map(|(delay, body)| Shape::Every(delay, body)),
            1 => (proptest::result::maybe_ok(index, expr.clone()), body.clone()).prop_map(|(count, body)| Shape::Repeat(count, body)),
            4 => (any::<bool>(), body.clone(), vec((delay.clone(), handler), 1..3))
                .prop_map(|(is_weak, body, cases)| Shape::Abort { is_weak, body, cases }),
            2 => (body.clone(), any::<bool>(), test.clone()).prop_map(|(body, immediate, test)| Shape::Suspend(body, immediate, test)),
            5 => (index, body.clone(), vec(inner, 0..3)).prop_map(|(kind, body, handlers)| Shape::Trap(kind, body, handlers)),
            5 => body.prop_map(Shape::Signal),
            data => scope.clone().prop_map(|(ty, initial, body)| Shape::ValuedSignal(ty, initial, body)),
            data => scope.prop_map(|(ty, initial, body)| Shape::Var(ty, initial, body)),
        ];
        with_hardware(flavor, plain, 4, forms)
    };
    let part = (0..4).fold(leaf.clone(), |inner, _| prop_oneof![1 => leaf.clone(), 3 => compound(inner)].boxed());
    // A loop around a parallel that ends, and one around a scope, are where reincarnation is.
    let timed = |body: Shape| Shape::Parallel(vec![body, Shape::Pause]);
    let scoped = move |body: Shape| Shape::Signal(timed(body).into());
    let looped = prop_oneof![2 => part.clone(), 1 => part.clone().prop_map(timed), 1 => part.clone().prop_map(scoped)];
    prop_oneof![1 => part, 8 => looped.prop_map(|body| Shape::Loop(body.into()))]
}
