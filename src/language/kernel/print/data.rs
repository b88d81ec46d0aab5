//! Expressions and data units as text.

use std::fmt::Write;

use super::{Named, Printer};
use crate::base::model::{Type, UnaryOp, Word};
use crate::base::support::{HashSet, deep};
use crate::language::kernel::{Body, ExprId, Needs, Op, Program, RoutineId, Status, Test, TestId, VariableId};

/// A data unit that defines, with stand-in values, all that the program uses and leaves undefined.
pub fn host_template(program: &Program, needs: &Needs) -> String {
    let (mut printer, symbols) = (Printer::new(program), &program.symbols);
    let zero = |ty: Type| if let Type::Host(_) = ty { "0".into() } else { Printer::new(program).literal(0, ty) };
    let mut text = String::from("data Host:\n");
    for &index in &needs.types {
        let _ = writeln!(text, "type {} = unsigned<[32]>;", symbols.host_types[index as usize]);
    }
    for constant in needs.undefined_constants(symbols).map(|id| &symbols.constants[id]) {
        let _ =
            writeln!(text, "constant {} = {} : {};", constant.name, zero(constant.ty), symbols.type_name(constant.ty));
    }
    // A routine that is used at several widths has one definition, so the widest is shown.
    let bits = |id: &RoutineId| -> u32 {
        let routine = &symbols.routines[*id];
        let parameters = routine.references.iter().chain(&routine.values).map(|&it| symbols.variables[it].ty);
        parameters.chain(routine.result).map(Type::width).sum()
    };
    let mut routines: Vec<RoutineId> = needs.undefined_routines(symbols).collect();
    routines.sort_by_key(|id| std::cmp::Reverse(bits(id)));
    let mut seen = HashSet::default();
    routines.retain(|&id| seen.insert((&symbols.routines[id].name, symbols.routines[id].result.is_some())));
    routines.sort_unstable();
    for id in routines {
        printer.spaces[2] = Default::default();
        printer.spaces[1] = Default::default();
        let body =
            symbols.routines[id].result.map_or("do nothing end procedure".into(), |ty| format!("= {}", zero(ty)));
        let _ = writeln!(text, "{} {body};", printer.signature(id));
    }
    text + "end data"
}

impl Printer<'_> {
    pub(super) fn memories(&mut self) {
        let symbols = &self.program.symbols;
        for (id, memory) in symbols.memories.iter().filter(|(_, memory)| !memory.is_dead) {
            let (name, ty) = (self.name(Named::Memory(id)), symbols.type_name(memory.ty));
            let literal = |bits: u64| self.literal(memory.ty.wrap(bits), memory.ty);
            let contents = match (&memory.contents.words[..], memory.contents.fill) {
                ([], 0) => String::new(),
                ([], fill) => format!(" := {}", literal(fill)),
                _ => {
                    let words: Vec<String> = memory.contents.expanded(memory.length as usize).map(literal).collect();
                    format!(" := {{{}}}", words.join(", "))
                }
            };
            let _ = writeln!(self.text, "memory {name}{contents} : {ty}[{}];", memory.length);
        }
    }

    pub(super) fn data_unit(&mut self, needs: &Needs) {
        let symbols = &self.program.symbols;
        let combiners = symbols.signals.values().filter_map(|signal| signal.combine);
        let routines: std::collections::BTreeSet<RoutineId> = needs.routines.iter().copied().chain(combiners).collect();
        if symbols.host_types.is_empty() && needs.constants.is_empty() && needs.tables.is_empty() && routines.is_empty()
        {
            return;
        }
        self.text.push_str("data Definitions:\n");
        for name in &symbols.host_types {
            let _ = writeln!(self.text, "type {name};");
        }
        for &id in &needs.constants {
            let (name, constant) = (self.name(Named::Constant(id)), &symbols.constants[id]);
            let value = match constant.definition {
                Some(_) if constant.is_known => format!(" = {}", self.literal(constant.value, constant.ty)),
                Some(expr) => format!(" = {}", self.expression(expr)),
                None => String::new(),
            };
            let _ = writeln!(self.text, "constant {name}{value} : {};", symbols.type_name(constant.ty));
        }
        for &id in &needs.tables {
            let (name, table) = (self.name(Named::Table(id)), &symbols.tables[id]);
            let entries: Vec<String> = table.words.iter().map(|&word| self.literal(word, table.ty)).collect();
            let ty = symbols.type_name(table.ty);
            let _ = writeln!(self.text, "constant {name} = {{{}}} : {ty}[{}];", entries.join(", "), entries.len());
        }
        for id in routines {
            let signature = self.signature(id);
            self.text.push_str(&signature);
            match symbols.routines[id].body {
                Body::Undefined => {}
                Body::Function(body) => {
                    let body = self.expression(body);
                    let _ = write!(self.text, " = {body}");
                }
                Body::Procedure(body) => self.enclose(&symbols.procedures, " do", body, "end procedure"),
            }
            self.text.push_str(";\n");
        }
        self.text.push_str("end data\n\n");
    }

    fn signature(&mut self, id: RoutineId) -> String {
        let symbols = &self.program.symbols;
        let (name, routine) = (self.name(Named::Routine(id)), &symbols.routines[id]);
        let mut list = |parameters: &[VariableId]| {
            let declare = |&it: &VariableId| {
                format!("{} : {}", self.name(Named::Variable(it)), symbols.type_name(symbols.variables[it].ty))
            };
            parameters.iter().map(declare).collect::<Vec<_>>().join(", ")
        };
        match routine.result {
            Some(ty) => format!("function {name}({}) : {}", list(&routine.values), symbols.type_name(ty)),
            None => format!("procedure {name}({})({})", list(&routine.references), list(&routine.values)),
        }
    }

    fn literal(&self, word: Word, ty: Type) -> String {
        ty.show(word, &self.program.symbols.strings) + if ty == Type::Float { "f" } else { "" }
    }

    pub(super) fn expression(&mut self, id: ExprId) -> String {
        let mut text = String::new();
        self.write_expression(id, 0, &mut text);
        text
    }

    pub(super) fn expressions(&mut self, exprs: &[ExprId]) -> String {
        exprs.iter().map(|&expr| self.expression(expr)).collect::<Vec<_>>().join(", ")
    }

    /// Writes an expression where operators weaker than `context` need brackets.
    pub(super) fn write_expression(&mut self, id: ExprId, context: u8, text: &mut String) {
        let expr = &self.program.symbols.exprs[id];
        let precedence = match expr.op {
            Op::Convert(operand) | Op::Checked(operand, _) => {
                return deep(|| self.write_expression(operand, context, text));
            }
            Op::Binary(op, _) => op.precedence(),
            Op::If(_) | Op::Select(_) | Op::Unary(..) => 0,
            _ => u8::MAX,
        };
        text.push_str(if precedence < context { "(" } else { "" });
        let mut operand = |before: &str, id: ExprId, context: u8| {
            text.push_str(before);
            deep(|| self.write_expression(id, context, text));
        };
        let rest = match expr.op {
            Op::Unary(op, only) => {
                operand(if op == UnaryOp::Not { "not " } else { op.spelling() }, only, u8::MAX);
                String::new()
            }
            Op::Binary(op, [left, right]) => {
                operand("", left, precedence);
                operand(&format!(" {} ", op.spelling()), right, precedence + 1);
                String::new()
            }
            Op::If(parts) => {
                ["if ", " then ", " else "].into_iter().zip(parts).for_each(|(word, part)| operand(word, part, 1));
                String::new()
            }
            Op::Select(ref operands) => {
                let index = format!("({})", deep(|| self.expression(operands[0])));
                deep(|| self.choice(&index, &operands[1..], 0))
            }
            Op::Literal(word) => self.literal(word, expr.ty),
            Op::Cast(operand) => format!("{}({})", expr.ty, deep(|| self.expression(operand))),
            Op::Concat(ref parts) => {
                let sized = |&part: &ExprId| {
                    format!(
                        "{}({})",
                        Type::unsigned(self.program.symbols.exprs[part].ty.width()),
                        deep(|| self.expression(part))
                    )
                };
                format!("concat({})", parts.iter().map(sized).collect::<Vec<_>>().join(", "))
            }
            Op::Lookup(table, index) => {
                format!("{}[{}]", self.name(Named::Table(table)), deep(|| self.expression(index)))
            }
            Op::Read(memory, index) => {
                format!("{}[{}]", self.name(Named::Memory(memory)), deep(|| self.expression(index)))
            }
            Op::Constant(id) => self.name(Named::Constant(id)).into(),
            Op::Variable(id) => self.name(Named::Variable(id)).into(),
            Op::Value(id) => format!("?{}", self.name(Named::Signal(id))),
            Op::PreValue(id) => format!("pre(?{})", self.name(Named::Signal(id))),
            Op::Status(status) => self.status(status),
            Op::Bit(operands) => format!("bit({})", self.expressions(&operands)),
            Op::Bits(word, low) => format!("bits({}, {}, {low})", self.expression(word), low + expr.ty.width() - 1),
            Op::Call(id, ref arguments) => {
                format!("{}({})", self.name(Named::Routine(id)), self.expressions(arguments))
            }
            Op::Convert(_) | Op::Checked(..) => String::new(),
        };
        text.push_str(&rest);
        text.push_str(if precedence < context { ")" } else { "" });
    }

    /// A balanced choice among `elements`, of which the first has the index `first`. Out of range it is zero.
    fn choice(&mut self, index: &str, elements: &[ExprId], first: usize) -> String {
        let [only] = *elements else {
            let (low, high) = elements.split_at(elements.len() / 2);
            let middle = first + low.len();
            return format!(
                "if {index} < {middle} then ({}) else ({})",
                self.choice(index, low, first),
                self.choice(index, high, middle)
            );
        };
        let (ty, element) = (self.program.symbols.exprs[only].ty, self.expression(only));
        match ty {
            // It has no literal.
            Type::Host(_) => element,
            _ if ty.is_integer() => format!("if {index} = {first} then {element} else {ty}(0)"),
            _ => format!("if {index} = {first} then {element} else {}", self.literal(0, ty)),
        }
    }

    pub(super) fn test(&mut self, id: TestId) -> String {
        let program = self.program;
        let mut join = |parts: &[TestId], word: &str| {
            format!("[{}]", parts.iter().map(|&part| deep(|| self.test(part))).collect::<Vec<_>>().join(word))
        };
        match &program.symbols.tests[id] {
            Test::And(parts) => join(parts, " and "),
            Test::Or(parts) => join(parts, " or "),
            Test::Not(inner) => format!("[not {}]", deep(|| self.test(*inner))),
            Test::Status(status) => self.status(*status),
            // Anything but a comparison might read back as a test of signals.
            Test::Data(expr) => match program.symbols.exprs[*expr].op {
                Op::Binary(op, _) if op.is_comparison() => format!("[{}]", self.expression(*expr)),
                _ => format!("[({}) = true]", self.expression(*expr)),
            },
        }
    }

    fn status(&mut self, status: Status) -> String {
        match status {
            Status::Present(signal) => self.name(Named::Signal(signal)).into(),
            Status::WasPresent(signal) => format!("pre({})", self.name(Named::Signal(signal))),
            Status::WasAbsent(signal) => format!("pre(not {})", self.name(Named::Signal(signal))),
        }
    }
}
