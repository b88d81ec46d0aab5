//! `run`, and the forms for hardware. Each can be written as it is, or as the Esterel v5 that it stands for, which
//! checks the front end without sharing any of its reasoning.

use super::scope::{Scope, TYPES, one_of, pick};
use super::shapes::{Condition, Emission, Expr, Form, Shape};
use super::{Printer, memories, names};

/// A submodule declares these as the top does, and is given them by name.
const SHARED_PORTS: &str = "input I0, I1, I2, X : integer, Twin : integer, Y : integer; sensor Z : integer;
    input R[3] : integer, Level : value integer; output Q[3], Shown : value integer, Later, Sum : integer, V0 : integer;\n";

impl Scope {
    /// An index into three elements, which is sometimes out of range. The sensor keeps it from being constant.
    pub fn index(&self, index: &Expr) -> String {
        format!("(({} + ?Z) & 3)", self.expr(index))
    }

    /// `if index = 0 then element(0) else ... otherwise`.
    fn choice(index: &str, element: impl Fn(usize) -> String, otherwise: &str) -> String {
        let arms: String = (0..3).map(|at| format!("if {index} = {at} then {} else ", element(at))).collect();
        format!("({arms}{otherwise})")
    }

    pub fn input_element(&self, index: &Expr, is_previous: bool) -> String {
        let read = |index: &str| if is_previous { format!("pre(R[{index}])") } else { format!("R[{index}]") };
        let index = self.index(index);
        format!(
            "[{}]",
            if self.is_expanded { Self::choice(&index, |at| read(&at.to_string()), "false") } else { read(&index) }
        )
    }

    pub fn expression_for_hardware(&self, kind: u8, [a, b]: &[Expr; 2]) -> String {
        let (index, value, other) = (self.index(a), self.expr(a), self.expr(b));
        let (form, expansion) = match (kind % 8, pick(&self.arrays, kind / 8), pick(&self.indices, kind / 8)) {
            (0, ..) => (format!("Byte({value})"), format!("AsByte({value})")),
            (1, ..) => (format!("signed<[5]>({value})"), format!("AsSigned({value})")),
            (2, ..) => (format!("concat(signed<[5]>({value}), Byte({other}))"), format!("Join({value}, {other})")),
            (3, ..) => (format!("Primes[{index}]"), format!("Prime({index})")),
            (4, Some(array), _) => {
                (format!("{array}[{index}]"), Self::choice(&index, |at| format!("{array}_{at}"), "0"))
            }
            (5 | 6, _, Some(index)) => (index.clone(), index.clone()),
            (4 | 5, ..) => (format!("?R[{index}]"), Self::choice(&index, |at| format!("?R[{at}]"), "0")),
            (6, ..) => (
                "R".into(),
                format!(
                    "AsByte({})",
                    ["0", "1", "2"].map(|at| format!("(if R[{at}] then 1 << {at} else 0)")).join(" + ")
                ),
            ),
            _ => ("(?Level[3:1] + integer(I0))".into(), "(bits(?Level, 3, 1) + (if I0 then 1 else 0))".into()),
        };
        self.either(form, expansion)
    }

    fn either(&self, form: String, expansion: String) -> String {
        if self.is_expanded { expansion } else { form }
    }

    fn emission(&self, Emission { kind, value, guard }: &Emission) -> String {
        let (index, value) = (self.index(value), self.expr(value));
        let (form, expansion) = match kind % 6 {
            0 => {
                let each = |at| format!("present [{index} = {at}] then emit Q[{at}] end");
                (format!("Q[{index}]"), format!("[{}]", [0, 1, 2].map(each).join(" || ")))
            }
            1 => ("next Later".into(), "emit Later_next".into()),
            2 => (format!("next Sum({value})"), format!("emit Sum_next({value})")),
            3 => (format!("next Shown({value})"), format!("emit Shown_next({value})")),
            4 => (format!("Sum({value})"), format!("emit Sum({value})")),
            _ => {
                let signal = pick(&self.pure, kind / 6).expect("there are outputs");
                (signal.clone(), format!("emit {signal}"))
            }
        };
        match guard.as_ref().map(|guard| self.test(guard)) {
            Some(guard) => self.either(format!("{form} if {guard}"), format!("present {guard} then {expansion} end")),
            None => self.either(form, expansion),
        }
    }

    /// To an element, a bit or a slice.
    fn partial_assignment(&self, kind: u8, index: &Expr, value: &Expr) -> String {
        let (index, value) = (self.index(index), self.expr(value));
        match (kind % 4, pick(&self.arrays, kind / 4), pick(&self.variables, kind / 4)) {
            (0 | 1, Some(array), _) => {
                let arm = |at| format!("if {index} = {at} then {array}_{at} := {value} ");
                self.either(format!("{array}[{index}] := {value}"), format!("{}end", [0, 1, 2].map(arm).join("els")))
            }
            (0 | 2, _, Some(it)) => {
                self.either(format!("{it}[4:2] := {value}"), format!("{it} := {it} & ~28 | ({value} & 7) << 2"))
            }
            (_, _, Some(it)) => self.either(
                format!("{it}[{index}] := {value} > ?X"),
                format!("if {value} > ?X then {it} := {it} | 1 << {index} else {it} := {it} & ~(1 << {index}) end"),
            ),
            _ => "nothing".into(),
        }
    }
}

/// A thread that emits `signal` in the instant after `signal_next`.
fn delivery(signal: &str, is_valued: bool) -> String {
    let value = if is_valued { format!("(pre(?{signal}_next))") } else { String::new() };
    format!("loop present pre({signal}_next) then emit {signal}{value} end; pause end")
}

impl Printer<'_> {
    pub(super) fn body_for_hardware(&mut self, body: &Shape, mut scope: Scope) {
        self.text.push_str(
            "input R[3] : signed<[3]>, Level : value Byte;\n\
             output Q[3], Shown := -2 : value combine signed<[9]> with +, Later, Sum : combine Byte with +;\n",
        );
        scope.arrays = names(["c"]);
        if self.flavor.datapath {
            // An output that the source takes from a register.
            self.text.push_str("output Echo;\nsustain Echo if not pre(I0) ||\n");
        }
        if self.flavor.memories {
            self.text.push_str(memories::DECLARATIONS);
            scope.has_memories = true;
        }
        let variables = "var a := 1 : integer, b := 2 : unsigned<[3]>";
        if !scope.is_expanded {
            return self.around(
                &format!("{variables}, c := {{7, 0, 200}} : Byte[3] in\n"),
                body,
                "\nend var\nend module\n",
                &scope,
            );
        }
        let head = format!(
            "signal Later_next, Sum_next : combine Byte with +, Shown_next : combine signed<[9]> with + in\n\
             {variables}, c_0 := 7, c_1 := 0, c_2 := 200 : Byte in\n"
        );
        let deliveries = [delivery("Later", false), delivery("Sum", true), delivery("Shown", true)].join("\n|| ");
        self.around(&head, body, &format!("\nend var\n|| {deliveries}\nend signal\nend module\n"), &scope);
    }

    pub(super) fn form(&mut self, shape: &Shape, form: &Form, scope: &Scope) {
        let mut inner = Scope { forbids_jumps: true, ..scope.clone() };
        match form {
            Form::Emissions(items) => {
                let items: Vec<String> = items.iter().map(|item| scope.emission(item)).collect();
                self.text += &scope.either(format!("emit {}", items.join(", ")), format!("[{}]", items.join(" || ")));
            }
            Form::Assign(kind, [index, value]) => self.text += &scope.partial_assignment(*kind, index, value),
            Form::Access(kind, [index, value]) => self.text += &scope.memory_access(*kind, index, value),
            Form::Datapath(kind, operands, test) => self.text += &scope.datapath_statement(*kind, operands, test),
            Form::Switch(value, arms) => {
                let value = scope.index(value);
                let head = scope
                    .either(format!("switch {value} case 0, 3 do "), format!("if {value} = 0 or {value} = 3 then "));
                self.around(&head, &arms[0], "\n", scope);
                self.around(
                    &scope.either("case 1 do ".into(), format!("elsif {value} = 1 then ")),
                    &arms[1],
                    " end",
                    scope,
                );
            }
            Form::ConstantIf(holds, arms) if scope.is_expanded => {
                self.around("[", &arms[usize::from(!holds)], "]", &inner)
            }
            Form::ConstantIf(holds, arms) => {
                self.around(&format!("if Primes[{}] > 0 then ", u8::from(!holds)), &arms[0], "\nelse ", &inner);
                self.around("", &arms[1], " end", &inner);
            }
            Form::For { count, is_parallel, body } => self.copies(*count, *is_parallel, body, inner),
            Form::Repeat(count, body) => {
                let (index, count) = (self.fresh("i"), format!("(({} + ?Z) mod 4)", scope.expr(count)));
                inner.indices.push(index.clone());
                if scope.is_expanded {
                    self.text += &format!("var {index} := 0 : integer in ");
                    self.looping(
                        shape,
                        &format!("repeat {count} times"),
                        body,
                        &format!("; {index} := {index} + 1"),
                        &inner,
                    );
                    self.text += " end";
                } else {
                    let name = self.fresh("Named");
                    self.looping(shape, &format!("{name}: repeat {index} < {count} do"), body, "", &inner);
                }
            }
            Form::Register(value, condition, body) => self.register(value, condition, body, inner),
            Form::Run(kind, body) => self.run(*kind, body, inner),
        }
    }

    fn copies(&mut self, count: u8, is_parallel: bool, body: &Shape, mut scope: Scope) {
        if is_parallel {
            (scope.variables, scope.arrays) = Default::default();
        }
        let index = self.fresh("i");
        if !scope.is_expanded {
            scope.indices.push(index.clone());
            let head = format!("for {index} < {count} {}\n", if is_parallel { "dopar" } else { "do" });
            return self.around(&head, body, "\nend for", &scope);
        }
        self.text += "[nothing";
        for position in 0..count {
            scope.indices.push(position.to_string());
            self.around(if is_parallel { "\n|| " } else { ";\n" }, body, "", &scope);
            scope.indices.pop();
        }
        self.text += "]";
    }

    /// A local signal that is set for the next instant before `body`, and again after it.
    fn register(&mut self, value: &Expr, condition: &Condition, body: &Shape, mut scope: Scope) {
        let (name, is_expanded) = (self.fresh("N"), scope.is_expanded);
        let (value, condition) = (scope.expr(value), scope.condition(condition));
        let emit = scope.either(format!("emit next {name}"), format!("emit {name}_next"));
        let after = format!(
            "; pause; emit Sum(?{name}); present {name} then emit Q[0] end; {emit}(pre(?{name}) + 1); pause; emit V0(?{name})"
        );
        let declared = |name: &str| format!("{name} := 3 : combine Byte with +");
        let before = format!("if {condition} then {emit}({value}) end;\n");
        // Unless the body emits it too, the value comes straight from the register of what is pending.
        scope.valued.push(name.clone());
        if !is_expanded {
            return self.around(
                &format!("signal {} in {before}", declared(&name)),
                body,
                &format!("{after} end"),
                &scope,
            );
        }
        let head =
            format!("signal {}, {} in trap Over in {before}", declared(&name), declared(&format!("{name}_next")));
        self.around(&head, body, &format!("{after}; exit Over\n|| {} end end", delivery(&name, true)), &scope);
    }

    /// A module that is given a signal of each kind, a type, constants, a function and a procedure.
    fn run(&mut self, kind: u8, body: &Shape, scope: Scope) {
        let (ty, constant) = (one_of(&TYPES, kind), one_of(&["3", "(-9)", "300"], kind / 12));
        let (pure, valued) = (
            pick(&scope.pure, kind).expect("there are outputs"),
            pick(&scope.valued, kind / 2).expect("there are outputs"),
        );
        let mut inner =
            Scope { is_expanded: scope.is_expanded, forbids_jumps: true, variables: names(["w"]), ..Scope::default() };
        if scope.is_expanded {
            (inner.pure, inner.valued) = (vec![pure.clone()], vec![valued.clone()]);
            let head =
                format!("var w := {constant} : {ty} in call Bump(w)({kind} + 1); emit {valued}(Mix(w, 2) - w);\n");
            return self.around(&head, body, "\nend", &inner);
        }
        let name = self.fresh("Sub");
        (inner.pure, inner.valued) = (names(["Out"]), names(["Value"]));
        self.text += &format!(
            "run {name} [signal {pure} / Out, {valued} / Value; type {ty} / T; constant {constant} / K, {kind} / G;\n\
             function Mix / F, - / Less; procedure Bump / P]"
        );
        let head = format!(
            "module {name}:\n{SHARED_PORTS}output Out, Value : integer;\n\
             constant Above = G + 1 : integer, K : T; generic constant G = 0 : integer; type T;\n\
             function F(T, integer) : Byte, Less(Byte, T) : signed<[64]>; procedure P(T)(integer);\n\
             var w := K : T in call P(w)(Above); emit Value(Less(F(w, 2), w));\n"
        );
        let caller = std::mem::take(&mut self.text);
        self.around(&head, body, "\nend\nend module\n", &inner);
        self.modules += &std::mem::replace(&mut self.text, caller);
    }
}
