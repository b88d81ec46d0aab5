//! Data expressions as word operators. Functions and procedures are inlined, or become instances of host modules.
//!
//! Each function here takes the wire that says that the value is needed, which only the fault taps use.

use super::Circuit;
use super::flow::Values;
use crate::base::model::{BinaryOp, Type, UnaryOp};
use crate::base::source::Code;
use crate::base::support::{Name, deep};
use crate::hardware::netlist::{Cell, HostId, HostModule, Net, Operator, Parameter};
use crate::language::kernel::{Body, Condition, ConstantId, ExprId, Op, RoutineId, SignalId, Stmt, StmtId, VariableId};

impl Circuit<'_> {
    pub(super) fn expression(&mut self, id: ExprId, needed: Net, values: &Values) -> Net {
        let needed = if self.options.faults { needed } else { Net::FALSE };
        deep(|| self.lower(id, needed, values))
    }

    fn expressions(&mut self, ids: &[ExprId], needed: Net, values: &Values) -> Vec<Net> {
        ids.iter().map(|&id| self.expression(id, needed, values)).collect()
    }

    fn convert(&mut self, net: Net, from: Type, to: Type) -> Net {
        self.net.resize(net, to.width(), from.is_signed())
    }

    fn lower(&mut self, id: ExprId, needed: Net, values: &Values) -> Net {
        let symbols = self.symbols;
        let (expr, type_of) = (&symbols.exprs[id], |operand: ExprId| symbols.exprs[operand].ty);
        let width = expr.ty.width();
        match expr.op {
            Op::Literal(word) => self.net.word(word, width),
            Op::Constant(constant) => self.constant(constant),
            Op::Variable(variable) => self.read(variable, values),
            Op::Value(signal) => self.current_value(signal, self.running, values),
            Op::PreValue(signal) => self.previous_value(signal, values),
            Op::Status(status) => self.status(status),
            Op::Convert(operand) | Op::Cast(operand) => {
                let value = self.expression(operand, needed, values);
                self.convert(value, type_of(operand), expr.ty)
            }
            Op::Unary(op, operand) => {
                let (zero, value) = (self.net.word(0, width), self.expression(operand, needed, values));
                if op == UnaryOp::Negate {
                    self.operate(BinaryOp::Subtract, expr.ty, zero, value)
                } else {
                    self.net.not(value)
                }
            }
            Op::Binary(op, [left, right]) => {
                let a = self.expression(left, needed, values);
                let right_is_needed = match op {
                    BinaryOp::And => self.net.and(needed, a),
                    BinaryOp::Or => self.net.and_not(needed, a),
                    _ => needed,
                };
                let b = self.expression(right, right_is_needed, values);
                if op.is_division() && expr.ty.is_integer() && needed != Net::FALSE {
                    let is_zero = self.net.with_constant(Operator::Equal, b, 0);
                    let fault = self.net.and(needed, is_zero);
                    self.fault(Code::DivisionByZero, fault);
                }
                self.operate(op, type_of(left), a, b)
            }
            Op::If([condition, then, otherwise]) => {
                let select = self.expression(condition, needed, values);
                let (yes, no) = (self.net.and(needed, select), self.net.and_not(needed, select));
                let (then, otherwise) = (self.expression(then, yes, values), self.expression(otherwise, no, values));
                self.net.mux(select, then, otherwise)
            }
            Op::Bit([word, index]) => {
                let (a, b) = (self.expression(word, needed, values), self.expression(index, needed, values));
                let shifted = self.operate(BinaryOp::ShiftRight, type_of(word), a, b);
                self.net.slice(shifted, 0, 1)
            }
            Op::Bits(word, low) => {
                let value = self.expression(word, needed, values);
                let extended = self.convert(value, type_of(word), Type::SIGNED_64);
                self.net.slice(extended, low, width)
            }
            Op::Call(function, ref arguments) => {
                let arguments = self.expressions(arguments, needed, values);
                self.apply(function, arguments, needed)[0]
            }
            Op::Concat(ref parts) => {
                let parts = self.expressions(parts, needed, values).into_iter();
                parts.reduce(|high, low| self.net.binary(Operator::Concat, high, low)).expect("`concat` has an operand")
            }
            Op::Checked(operand, length) => {
                let index = self.expression(operand, needed, values);
                if needed != Net::FALSE {
                    let is_in_range = self.is_in_range(index, expr.ty, length as usize);
                    let fault = self.net.and_not(needed, is_in_range);
                    self.fault(Code::IndexOutOfRange, fault);
                }
                index
            }
            Op::Select(ref operands) => {
                let nets = self.expressions(operands, needed, values);
                self.choose(nets[0], type_of(operands[0]), &nets[1..])
            }
            Op::Read(memory, operand) => {
                let index = self.expression(operand, needed, values);
                self.read_memory(memory, index, type_of(operand))
            }
            Op::Lookup(table, operand) => {
                let index = self.expression(operand, needed, values);
                self.look_up(table, index, type_of(operand))
            }
        }
    }

    fn operate(&mut self, op: BinaryOp, ty: Type, a: Net, b: Net) -> Net {
        if ty.is_real() {
            return self.opaque(op, ty, [a, b]);
        }
        let (operator, is_swapped, is_inverted) = match op {
            BinaryOp::Multiply => (Operator::Multiply, false, false),
            BinaryOp::Divide => (Operator::DivideSigned, false, false),
            BinaryOp::Modulo => (Operator::RemainderSigned, false, false),
            BinaryOp::Add => (Operator::Add, false, false),
            BinaryOp::Subtract => (Operator::Subtract, false, false),
            BinaryOp::ShiftLeft => (Operator::ShiftLeft, false, false),
            BinaryOp::ShiftRight => (Operator::ShiftRightSigned, false, false),
            BinaryOp::BitAnd | BinaryOp::And => (Operator::And, false, false),
            BinaryOp::BitXor => (Operator::Xor, false, false),
            BinaryOp::BitOr | BinaryOp::Or => (Operator::Or, false, false),
            BinaryOp::Equal => (Operator::Equal, false, false),
            BinaryOp::NotEqual => (Operator::Equal, false, true),
            BinaryOp::Less => (Operator::LessSigned, false, false),
            BinaryOp::LessEqual => (Operator::LessSigned, true, true),
            BinaryOp::Greater => (Operator::LessSigned, true, false),
            BinaryOp::GreaterEqual => (Operator::LessSigned, false, true),
        };
        let operator = if ty.is_signed() { operator } else { operator.unsigned() };
        let result = if is_swapped { self.net.binary(operator, b, a) } else { self.net.binary(operator, a, b) };
        if is_inverted { self.net.not(result) } else { result }
    }

    /// An operation on reals, which only `check` builds a circuit for: to the proof it is an unknown function.
    fn opaque(&mut self, op: BinaryOp, ty: Type, operands: [Net; 2]) -> Net {
        let pin = |ty| Parameter { name: op.spelling().into(), ty };
        let outputs = vec![pin(if op.is_comparison() { Type::Boolean } else { ty })];
        let module =
            self.net.netlist.hosts.push(HostModule { name: op.spelling().into(), inputs: vec![pin(ty); 2], outputs });
        self.instantiate(module, operands.into())[0]
    }

    fn instantiate(&mut self, module: HostId, arguments: Vec<Net>) -> Vec<Net> {
        let arguments =
            arguments.into_iter().fold(Net::FALSE, |list, last| self.net.add(Cell::Argument(list, last), 1));
        let widths: Vec<u32> = self.net.hosts[module].outputs.iter().map(|output| output.ty.width()).collect();
        (0..).zip(widths).map(|(output, width)| self.net.add(Cell::Host { module, output, arguments }, width)).collect()
    }

    pub(super) fn constant(&mut self, id: ConstantId) -> Net {
        let constant = &self.symbols.constants[id];
        let net = match (self.constants.get(&id), constant.definition) {
            (Some(&net), _) => net,
            _ if constant.is_known => self.net.word(constant.value, constant.ty.width()),
            (_, Some(definition)) => self.expression(definition, Net::FALSE, &Values::default()),
            (_, None) => {
                let parameter =
                    self.net.netlist.parameters.push(Parameter { name: constant.name.clone(), ty: constant.ty });
                self.net.add(Cell::Parameter(parameter), constant.ty.width())
            }
        };
        *self.constants.entry(id).or_insert(net)
    }

    /// Combines two values of a signal.
    pub(super) fn combined(&mut self, function: RoutineId, signal: SignalId, pair: [Net; 2], needed: Net) -> Net {
        let symbols = self.symbols;
        let (routine, ty) = (&symbols.routines[function], symbols.signal_type(signal).unwrap_or(Type::Integer));
        let arguments =
            pair.into_iter().zip(&routine.values).map(|(net, &it)| self.convert(net, ty, symbols.variables[it].ty));
        let arguments = arguments.collect();
        let result = self.apply(function, arguments, needed)[0];
        self.convert(result, routine.result.unwrap_or(ty), ty)
    }

    /// From the values of all parameters to a function's result, or to the new values of a procedure's variables.
    fn apply(&mut self, id: RoutineId, arguments: Vec<Net>, needed: Net) -> Vec<Net> {
        let routine = &self.symbols.routines[id];
        let mut values: Values =
            routine.references.iter().chain(&routine.values).copied().zip(arguments.iter().copied()).collect();
        match routine.body {
            Body::Function(body) => vec![self.expression(body, needed, &values)],
            Body::Procedure(body) => {
                deep(|| self.execute(body, needed, &mut values));
                routine.references.iter().map(|&parameter| self.read(parameter, &values)).collect()
            }
            Body::Undefined => {
                let module = self.host(id);
                self.instantiate(module, arguments)
            }
        }
    }

    fn host(&mut self, id: RoutineId) -> HostId {
        let (symbols, routine) = (self.symbols, &self.symbols.routines[id]);
        let pins = |parameters: &[VariableId], suffix: &str| -> Vec<Parameter> {
            let variables = parameters.iter().map(|&parameter| &symbols.variables[parameter]);
            variables.map(|it| Parameter { name: Name::from(format!("{}{suffix}", it.name)), ty: it.ty }).collect()
        };
        *self.hosts.entry(id).or_insert_with(|| {
            let inputs = [pins(&routine.references, "_in"), pins(&routine.values, "")].concat();
            let result = routine.result.map(|ty| vec![Parameter { name: "result".into(), ty }]);
            let outputs = result.unwrap_or_else(|| pins(&routine.references, "_out"));
            self.net.netlist.hosts.push(HostModule { name: routine.name.clone(), inputs, outputs })
        })
    }

    /// An assignment or a call.
    pub(super) fn compute(&mut self, stmt: &Stmt, needed: Net, values: &mut Values) {
        let symbols = self.symbols;
        let type_of = |variable: VariableId| symbols.variables[variable].ty;
        match stmt {
            Stmt::Assign(variable, expr) => {
                let value = self.expression(*expr, needed, values);
                values.set(*variable, value);
            }
            Stmt::Call(call) => {
                let pairs = call.references.iter().zip(&symbols.routines[call.procedure].references);
                let mut arguments = Vec::new();
                for (&variable, &parameter) in pairs.clone() {
                    let value = self.read(variable, values);
                    arguments.push(self.convert(value, type_of(variable), type_of(parameter)));
                }
                arguments.extend(call.values.iter().map(|&expr| self.expression(expr, needed, values)));
                for ((&variable, &parameter), result) in pairs.zip(self.apply(call.procedure, arguments, needed)) {
                    values.set(variable, self.convert(result, type_of(parameter), type_of(variable)));
                }
            }
            _ => {}
        }
    }

    /// A statement of a procedure's body.
    fn execute(&mut self, id: StmtId, needed: Net, values: &mut Values) {
        let stmt = &self.symbols.procedures[id].stmt;
        if let Stmt::Branch(Condition::Data(condition), [then, otherwise]) = *stmt {
            let select = self.expression(condition, needed, values);
            let (yes, no, mut if_true) =
                (self.net.and(needed, select), self.net.and_not(needed, select), values.clone());
            deep(|| self.execute(then, yes, &mut if_true));
            deep(|| self.execute(otherwise, no, values));
            let choose = |&(variable, value): &(VariableId, Net)| {
                Some((variable, self.net.mux(select, if_true.get(variable)?, value)))
            };
            *values = values.entries().iter().filter_map(choose).collect();
            return;
        }
        for variable in stmt.declared(self.symbols) {
            let value = self.initial_value(variable, needed, values);
            values.set(variable, value);
        }
        self.compute(stmt, needed, values);
        stmt.children().into_iter().for_each(|child| deep(|| self.execute(child, needed, values)));
    }
}
