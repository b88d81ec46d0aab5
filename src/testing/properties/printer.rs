//! Writes a shape as Esterel, and mends what the static checks refuse: an instantaneous loop gets a pause, and an
//! ill-formed jump becomes one.

use std::collections::{BTreeMap, BTreeSet};

use super::shapes::{Condition, Delay, Expr, Flavor, Shape, Test};
use crate::base::source::{Code, Diagnostics, Problems, Sources};
use crate::language::kernel::Program;
use crate::pipeline::{self, Loaded};

const TYPES: [&str; 8] = [
    "integer",
    "unsigned<[8]>",
    "signed<[5]>",
    "unsigned<[1]>",
    "unsigned<[64]>",
    "signed<[64]>",
    "signed<[33]>",
    "unsigned<[32]>",
];
const LITERALS: [&str; 14] =
    ["0", "1", "2", "3", "5", "8", "31", "64", "255", "(-1)", "(-7)", "2147483647", "0x80000000", "0xFFFFFFFFFFFFFFFF"];
const DATA_UNIT: &str = "data D:
function Mix(a : signed<[5]>, b : integer) : unsigned<[8]> = a * 3 + (b >> 1);
procedure Bump(x : signed<[12]>)(by : integer) do if by > x then x := x + by else x := x - 1 end end procedure;
end data\n";

pub struct Sample {
    pub text: String,
    pub program: Program,
}

pub fn load(text: &str) -> Result<Program, (Problems, Sources)> {
    let (mut sources, mut problems) = (Sources::default(), Problems::default());
    sources.add("random.strl", text.as_bytes()).expect("the text is short");
    match pipeline::load(&mut sources, None, &[], &|_| None, &mut problems) {
        Some(Loaded::Program(program)) => Ok(program),
        _ => Err((problems, sources)),
    }
}

impl Sample {
    pub fn new(shape: &Shape, flavor: Flavor) -> Self {
        let (mut mended, mut labels) = (BTreeSet::new(), None);
        loop {
            let mut printer =
                Printer { flavor, mended: &mended, known_labels: labels.unwrap_or(0), ..Printer::new(&mended) };
            printer.module(shape);
            if labels.replace(printer.labels).is_none() {
                continue;
            }
            let Printer { text, sites, .. } = printer;
            let (problems, sources) = match load(&text) {
                Ok(program) => return Self { text, program },
                Err(refusal) => refusal,
            };
            let first =
                problems.into_vec().into_iter().find(|problem| problem.is_error).expect("a refusal has an error");
            let site = sites
                .get(&(first.labels[0].0.start as usize))
                .filter(|_| matches!(first.code, Code::InstantaneousLoop | Code::IllFormedJump));
            assert!(site.is_some_and(|&site| mended.insert(site)), "{text}\n{}", Diagnostics::new(first, &sources));
        }
    }
}

#[derive(Clone, Default)]
struct Scope {
    pure: Vec<String>,
    valued: Vec<String>,
    variables: Vec<String>,
    /// With whether each has a value.
    traps: Vec<(String, bool)>,
}

struct Printer<'a> {
    flavor: Flavor,
    text: String,
    /// Each loop and jump, numbered, by where it starts in the text.
    sites: BTreeMap<usize, usize>,
    mended: &'a BTreeSet<usize>,
    labels: usize,
    known_labels: usize,
    names: usize,
}

/// Half of all choices go to the innermost.
fn pick<T>(items: &[T], index: u8) -> Option<&T> {
    items.iter().rev().nth(if index.is_multiple_of(2) { 0 } else { usize::from(index / 2) % items.len().max(1) })
}

fn one_of<'a>(items: &[&'a str], index: u8) -> &'a str {
    items[usize::from(index) % items.len()]
}

impl Scope {
    fn test(&self, test: &Test) -> String {
        let own = |index| pick(&self.pure, index).cloned().unwrap_or_default();
        match test {
            Test::Input(index) => format!("I{}", index % 3),
            Test::Own(index) => own(*index),
            Test::Pre(index) => format!("pre({})", if *index < 64 { format!("I{}", index % 3) } else { own(*index) }),
            Test::Not(inner) => format!("[not {}]", self.test(inner)),
            Test::And(parts) => format!("[{} and {}]", self.test(&parts[0]), self.test(&parts[1])),
            Test::Or(parts) => format!("[{} or {}]", self.test(&parts[0]), self.test(&parts[1])),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        let own = |index| pick(&self.valued, index).map_or("X", String::as_str);
        match expr {
            Expr::Literal(index) => one_of(&LITERALS, *index).into(),
            Expr::Variable(index) => pick(&self.variables, *index).cloned().unwrap_or_else(|| "?X".into()),
            Expr::Input(index) => one_of(&["?X", "?Y", "?Z", "pre(?Y)"], *index).into(),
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
            Expr::If(condition, arms) => {
                format!("(if {} then {} else {})", self.condition(condition), self.expr(&arms[0]), self.expr(&arms[1]))
            }
        }
    }

    fn condition(&self, Condition(op, a, b): &Condition) -> String {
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
        form.replace('A', "#").replace('B', &self.expr(b)).replace('#', &self.expr(a))
    }

    fn delay(&self, delay: &Delay, has_data: bool) -> String {
        match delay {
            Delay::Immediate(test) => format!("immediate {}", self.test(test)),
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

impl<'a> Printer<'a> {
    fn new(mended: &'a BTreeSet<usize>) -> Self {
        Self {
            flavor: Flavor::CONTROL,
            text: String::new(),
            sites: BTreeMap::new(),
            mended,
            labels: 0,
            known_labels: 0,
            names: 0,
        }
    }

    fn module(&mut self, shape: &Shape) {
        let mut scope = Scope { pure: ["O0", "O1", "O2"].map(String::from).into(), ..Scope::default() };
        self.text = format!(
            "{}module Random:\ninput I0, I1, I2;\noutput O0, O1, O2;\n",
            if self.flavor.data { DATA_UNIT } else { "" }
        );
        if !self.flavor.data {
            return self.around("", shape, "\nend module\n", &scope);
        }
        (scope.valued, scope.variables) = (["V0", "V1"].map(String::from).into(), ["a", "b"].map(String::from).into());
        let head = "input X : integer, Y := 3 : unsigned<[6]>;\nsensor Z : signed<[4]>;\n\
            output V0 : combine signed<[40]> with +, V1 := 5 : combine unsigned<[7]> with *;\nvar a := 1 : integer, b := 2 : unsigned<[3]> in\n";
        self.around(head, shape, "\nend var\nend module\n", &scope);
    }

    fn around(&mut self, before: &str, shape: &Shape, after: &str, scope: &Scope) {
        self.text.push_str(before);
        self.statement(shape, scope);
        self.text.push_str(after);
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// Says whether the loop or jump that starts here has to be mended.
    fn site(&mut self) -> bool {
        let number = self.sites.len();
        self.sites.insert(self.text.len(), number);
        self.mended.contains(&number)
    }

    fn looping(&mut self, head: &str, body: &Shape, scope: &Scope) {
        let pause = if self.site() { "; pause" } else { "" };
        self.around(&format!("{head}\n"), body, &format!("{pause}\nend"), scope);
    }

    fn simple(&mut self, shape: &Shape, scope: &Scope) -> Option<String> {
        let emit = |word: &str, index: u8| format!("{word} {}", scope.test(&Test::Own(index)));
        let variable = |index: u8| pick(&scope.variables, index);
        Some(match shape {
            Shape::Nothing => "nothing".into(),
            Shape::Pause => "pause".into(),
            Shape::Halt => "halt".into(),
            Shape::Label => {
                self.labels += 1;
                format!("{}: pause", self.labels)
            }
            Shape::Goto(_) if self.site() || self.known_labels == 0 => "pause".into(),
            Shape::Goto(label) => format!("gotopause {}", 1 + usize::from(*label) % self.known_labels),
            Shape::Exit(index, value) => match pick(&scope.traps, *index) {
                Some((trap, true)) => format!("exit {trap}({})", scope.expr(value)),
                Some((trap, false)) => format!("exit {trap}"),
                None => emit("emit", *index),
            },
            Shape::Crossing(tests, kind) => {
                let (a, b, first) = (scope.test(&Test::Own(0)), scope.test(&Test::Own(3)), scope.test(&tests[0]));
                let second = if kind % 4 == 0 { scope.test(&tests[1]) } else { format!("not {first}") };
                let back = if self.flavor.cyclic { b.as_str() } else { "I1" };
                format!(
                    "[ present [{first} and {a}] then emit {b} end || present [{second} and {back}] then emit {a} end ]"
                )
            }
            Shape::Sustain(index) => emit("sustain", *index),
            Shape::Assign(index, value) if variable(*index).is_some() => {
                format!("{} := {}", variable(*index)?, scope.expr(value))
            }
            Shape::Call(index, value) if variable(*index).is_some() => {
                format!("call Bump({})({})", variable(*index)?, scope.expr(value))
            }
            Shape::EmitValue(index, value) | Shape::Assign(index, value) if self.flavor.data => {
                format!("emit {}({})", pick(&scope.valued, *index)?, scope.expr(value))
            }
            Shape::Emit(index) | Shape::EmitValue(index, _) | Shape::Assign(index, _) | Shape::Call(index, _) => {
                emit("emit", *index)
            }
            Shape::Await(delay) => format!("await {}", scope.delay(delay, self.flavor.data)),
            _ => return None,
        })
    }

    fn statement(&mut self, shape: &Shape, scope: &Scope) {
        let (data, mut inner) = (self.flavor.data, scope.clone());
        let delay = |delay: &Delay| scope.delay(delay, data);
        let initial = |value: &Option<Expr>| {
            value.as_ref().map_or_else(String::new, |value| format!(" := {}", scope.expr(value)))
        };
        match shape {
            Shape::Sequence(steps) => {
                steps
                    .iter()
                    .enumerate()
                    .for_each(|(index, step)| self.around(if index > 0 { "; " } else { "" }, step, "", scope));
            }
            Shape::Parallel(branches) => {
                for (index, branch) in branches.iter().enumerate() {
                    inner.variables = scope.variables.iter().skip(index).step_by(branches.len()).cloned().collect();
                    self.around(if index > 0 { "\n|| " } else { "[ " }, branch, "", &inner);
                }
                self.text.push_str(" ]");
            }
            Shape::Present(_, arms) | Shape::If(_, arms) => {
                let head = match shape {
                    Shape::If(condition, _) if data => format!("if {} then ", scope.condition(condition)),
                    Shape::Present(test, _) => format!("present {} then ", scope.test(test)),
                    _ => "present I0 then ".into(),
                };
                self.around(&head, &arms[0], "\nelse ", scope);
                self.around("", &arms[1], " end", scope);
            }
            Shape::Loop(body) => self.looping("loop", body, scope),
            Shape::Repeat(Err(count), body) if data => {
                self.looping(&format!("repeat {} mod 3 times", scope.expr(count)), body, scope)
            }
            Shape::Repeat(count, body) => {
                self.looping(&format!("repeat {} times", 1 + count.as_ref().map_or(1, |count| count % 3)), body, scope)
            }
            Shape::Each(body, each) => {
                self.around("loop ", body, &format!("\neach {}", delay(each).replace("immediate ", "")), scope)
            }
            Shape::Every(every, body) => self.around(&format!("every {} do ", delay(every)), body, " end", scope),
            Shape::Abort { is_weak, body, cases } => {
                self.around(if *is_weak { "weak abort " } else { "abort " }, body, "\nwhen", scope);
                cases
                    .iter()
                    .for_each(|(case, handler)| self.around(&format!(" case {} do ", delay(case)), handler, "", scope));
                self.text.push_str(" end");
            }
            Shape::Suspend(body, immediate, test) => {
                self.around(
                    "suspend ",
                    body,
                    &format!("\nwhen {}{}", if *immediate { "immediate " } else { "" }, scope.test(test)),
                    scope,
                );
            }
            Shape::Trap(kind, body, handlers) => self.trap(*kind, body, handlers, scope),
            Shape::ValuedSignal(ty, value, body) if data => {
                let name = self.fresh("W");
                let ty = if ty & 8 == 0 {
                    format!("combine {} with +", one_of(&TYPES, *ty))
                } else {
                    one_of(&TYPES, *ty).into()
                };
                inner.valued.push(name.clone());
                self.around(&format!("signal {name}{} : {ty} in\n", initial(value)), body, " end", &inner);
            }
            Shape::Var(ty, value, body) if data => {
                let name = self.fresh("v");
                inner.variables.push(name.clone());
                self.around(
                    &format!("var {name}{} : {} in\n", initial(value), one_of(&TYPES, *ty)),
                    body,
                    " end",
                    &inner,
                );
            }
            Shape::Signal(body) | Shape::ValuedSignal(_, _, body) | Shape::Var(_, _, body) => {
                let name = self.fresh("S");
                inner.pure.push(name.clone());
                self.around(&format!("signal {name} in\n"), body, " end", &inner);
            }
            _ => {
                let text = self.simple(shape, scope).expect("every other shape is simple");
                self.text.push_str(&text);
            }
        }
    }

    fn trap(&mut self, kind: u8, body: &Shape, handlers: &[Shape], scope: &Scope) {
        let (mut inner, is_valued) = (scope.clone(), self.flavor.data && kind.is_multiple_of(3));
        let names: Vec<String> = (0..if kind % 4 == 1 { 2 } else { 1 }).map(|_| self.fresh("T")).collect();
        inner.traps.extend(names.iter().map(|name| (name.clone(), is_valued)));
        let ty = if is_valued { " : combine integer with +" } else { "" };
        self.around(&format!("trap {}{ty} in\n", names.join(&format!("{ty}, "))), body, "", &inner);
        for (index, (handler, name)) in handlers.iter().zip(&names).enumerate() {
            let own = Scope {
                variables: scope.variables.iter().skip(index).step_by(names.len()).cloned().collect(),
                ..scope.clone()
            };
            let report = if is_valued { format!("emit V0(??{name}); ") } else { String::new() };
            self.around(&format!("\nhandle {name} do {report}"), handler, "", &own);
        }
        self.text.push_str(" end");
    }
}
