//! The statements of Esterel v5.

use super::Printer;
use super::scope::{Scope, TYPES, one_of, pick};
use super::shapes::{Delay, Expr, Shape, Test};

impl Printer<'_> {
    fn simple(&mut self, shape: &Shape, scope: &Scope) -> Option<String> {
        let emit = |word: &str, index: u8| format!("{word} {}", scope.test(&Test::Own(index)));
        let variable = |index: u8| pick(&scope.variables, index);
        Some(match shape {
            Shape::Nothing => "nothing".into(),
            Shape::Pause => "pause".into(),
            Shape::Halt => "halt".into(),
            Shape::Label | Shape::Goto(_) if scope.forbids_jumps => "pause".into(),
            Shape::Label => {
                self.labels += 1;
                format!("{}: pause", self.labels)
            }
            Shape::Goto(_) if self.site(shape) || self.repairs.labels == 0 => "pause".into(),
            Shape::Goto(label) => format!("gotopause {}", 1 + usize::from(*label) % self.repairs.labels),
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
            Shape::Check(kind, test) => super::checks::check(*kind, &scope.test(test), self.flavor.data),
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

    pub(super) fn statement(&mut self, shape: &Shape, scope: &Scope) {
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
                    inner = scope.branch(index, branches.len());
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
            Shape::Loop(body) => self.looping(shape, "loop", body, "", scope),
            Shape::Form(form) => self.form(shape, form, scope),
            Shape::Repeat(Err(count), body) if data => {
                self.looping(shape, &format!("repeat ({} + ?Z) mod 3 times", scope.expr(count)), body, "", scope)
            }
            Shape::Repeat(count, body) => self.looping(
                shape,
                &format!("repeat {} times", 1 + count.as_ref().map_or(1, |count| count % 3)),
                body,
                "",
                scope,
            ),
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
            let own = scope.branch(index, names.len());
            let report = if is_valued { format!("emit V0(??{name}); ") } else { String::new() };
            self.around(&format!("\nhandle {name} do {report}"), handler, "", &own);
        }
        self.text.push_str(" end");
    }
}
