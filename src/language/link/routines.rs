//! Functions, procedures and tasks: their definitions and their calls.

use smol_str::format_smolstr;

use super::assignments::Destination;
use super::data::Entity;
use super::{Linker, Local};
use crate::base::model::{BinaryOp, OriginId, Type, UnaryOp};
use crate::base::source::{Code, Problem};
use crate::base::support::names::counted;
use crate::base::support::{HashSet, Name};
use crate::language::kernel::{Body, Call, ExprId, Op, Routine, RoutineId, Stmt, StmtId, VariableId};
use crate::language::resolve::GlobalId;
use crate::language::syntax::ast::{self, Callable, Data, DataItem, Ident, Parameter};

/// The types of the parameters passed by reference, of those passed by value, and of the result.
#[derive(PartialEq)]
struct Signature {
    references: Vec<Type>,
    values: Vec<Type>,
    result: Option<Type>,
}

impl Signature {
    /// Whether the two differ only in the widths and signs of integers.
    fn accepts(&self, other: &Self) -> bool {
        let agree = |a: &[Type], b: &[Type]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.accepts(*b));
        agree(&self.references, &other.references)
            && agree(&self.values, &other.values)
            && agree(self.result.as_slice(), other.result.as_slice())
    }
}

impl<'a> Linker<'a> {
    pub(super) fn routine(&mut self, data: &'a Data) -> Option<RoutineId> {
        let (references, values, result) = data.item.signature();
        let result = result.map(|ty| self.resolve_type(ty));
        let mut parameters = Vec::new();
        for (index, Parameter { name, ty }) in references.iter().chain(values).enumerate() {
            let (unnamed, resolved) = (format_smolstr!("p{index}"), self.resolve_type(ty));
            let (text, span) = name.as_ref().map_or((&unnamed, ty.name.span), |name| (&name.name, name.span));
            parameters.push(self.new_variable(text, span, resolved, None));
            name.iter().for_each(|name| self.locals[name.id] = Some(Local::Variable(parameters[index])));
        }
        // A body is counted where it is called, not where it is defined.
        let size_outside = std::mem::take(&mut self.size);
        let was_in_routine = std::mem::replace(&mut self.around.in_routine, true);
        let body = self.routine_body(data, result);
        self.around.in_routine = was_in_routine;
        let size = std::mem::replace(&mut self.size, size_outside);
        let values = parameters.split_off(references.len());
        let (name, span) = (data.name.name.clone(), data.name.span);
        Some(self.symbols.routines.push(Routine {
            name,
            span,
            references: parameters,
            values,
            result,
            body: body?,
            size,
        }))
    }

    fn routine_body(&mut self, data: &'a Data, result: Option<Type>) -> Option<Body> {
        match data.item {
            DataItem::Function { body: Some(body), .. } => self.expression_of(body, result?).map(Body::Function),
            DataItem::Procedure { body: Some(body), .. } => {
                // Linked apart and then copied, since linking it may link other procedures on the way.
                let outer = std::mem::take(&mut self.tree);
                let root = self.statement(body);
                let own = std::mem::replace(&mut self.tree, outer);
                Some(Body::Procedure(self.symbols.procedures.graft(&own, root)))
            }
            _ => Some(Body::Undefined),
        }
    }

    fn types(&self, parameters: &[VariableId]) -> Vec<Type> {
        parameters.iter().map(|&parameter| self.symbols.variables[parameter].ty).collect()
    }

    fn signature(&self, id: RoutineId) -> Signature {
        let routine = &self.symbols.routines[id];
        Signature {
            references: self.types(&routine.references),
            values: self.types(&routine.values),
            result: routine.result,
        }
    }

    fn declared_signature(&mut self, data: &Data) -> Signature {
        let (references, values, result) = data.item.signature();
        let mut resolve = |list: &[Parameter]| list.iter().map(|it| self.resolve_type(&it.ty)).collect();
        Signature {
            references: resolve(references),
            values: resolve(values),
            result: result.map(|ty| self.resolve_type(ty)),
        }
    }

    /// A routine that nothing defines. Hardware needs a module for each signature, or the wider would lose bits.
    pub(super) fn host_routine(&mut self, data: &'a Data, global: GlobalId) -> Option<RoutineId> {
        let (wanted, known) =
            (self.declared_signature(data), self.data.host_routines.get(&global).cloned().unwrap_or_default());
        if let Some(&same) = known.iter().find(|&&id| self.signature(id) == wanted) {
            return Some(same);
        }
        // One declaration may take any types by renaming, but two must agree.
        let is_same_declaration = known.iter().any(|&id| self.symbols.routines[id].span == data.name.span);
        if !is_same_declaration && known.first().is_some_and(|&first| !self.check_signature(first, data)) {
            return None;
        }
        let routine = self.routine(data)?;
        self.data.host_routines.entry(global).or_default().push(routine);
        Some(routine)
    }

    pub(super) fn check_signature(&mut self, id: RoutineId, data: &Data) -> bool {
        let agrees = self.declared_signature(data).accepts(&self.signature(id));
        if !agrees {
            let message = format!("this declaration of `{}` has other types than what it stands for", data.name.name);
            let problem = Problem::error(Code::Type, message).at(data.name.span);
            self.report(problem.label(self.symbols.routines[id].span, "it stands for this"));
        }
        agrees
    }

    /// The function of a `combine`.
    pub(super) fn combiner(&mut self, with: &Callable, ty: Type) -> Option<RoutineId> {
        let Callable::Named(name) = with else { return self.operator_function(with, &"Combine".into(), &[ty, ty], ty) };
        let function = self.find_routine(name)?;
        if self.signature(function).accepts(&Signature {
            references: Vec::new(),
            values: vec![ty, ty],
            result: Some(ty),
        }) {
            return Some(function);
        }
        let ty = self.symbols.type_name(ty);
        let problem =
            Problem::error(Code::Type, format!("`{}` must take two values of `{ty}` and give one", name.name));
        self.fail(problem.at(name.span).label(self.symbols.routines[function].span, "declared here"))
    }

    /// A function whose body applies an operator to its parameters.
    pub(super) fn operator_function(
        &mut self,
        operator: &Callable,
        name: &Name,
        types: &[Type],
        result: Type,
    ) -> Option<RoutineId> {
        let (Callable::Binary(_, span) | Callable::Unary(_, span) | Callable::Named(Ident { span, .. })) = *operator;
        let (mut values, mut operands) = (Vec::new(), Vec::new());
        for (index, &ty) in types.iter().enumerate() {
            values.push(self.new_variable(&format_smolstr!("p{index}"), span, ty, None));
            operands.push(self.add_expr(Op::Variable(values[index]), ty, span));
        }
        let applied = match (operator, &operands[..]) {
            (Callable::Binary(op, _), &[left, right]) => self.binary(*op, left, right, span),
            (Callable::Binary(BinaryOp::Subtract, _), &[only]) => self.unary(UnaryOp::Negate, only, span),
            (Callable::Unary(op, _), &[only]) => self.unary(*op, only, span),
            _ => {
                let message =
                    format!("this operator cannot stand for a function of {}", counted(types.len(), "argument"));
                self.fail(Problem::error(Code::Type, message).at(span))
            }
        };
        let body = Body::Function(self.convert(applied?, result)?);
        let (name, result) = (name.clone(), Some(result));
        Some(self.symbols.routines.push(Routine { name, span, references: Vec::new(), values, result, body, size: 3 }))
    }

    fn find_routine(&mut self, name: &Ident) -> Option<RoutineId> {
        match self.lookup(name)? {
            Entity::Routine(routine) => self.grow(self.symbols.routines[routine].size, name.span).map(|()| routine),
            _ => self.fail(
                Problem::error(Code::Type, format!("declare `{}` in this module, to give it types", name.name))
                    .at(name.span),
            ),
        }
    }

    fn check_arity(&mut self, routine: RoutineId, name: &Ident, noun: &str, wanted: usize, given: usize) -> Option<()> {
        if wanted == given {
            return Some(());
        }
        let message = format!("`{}` takes {}, not {given}", name.name, counted(wanted, noun));
        self.fail(
            Problem::error(Code::Type, message)
                .at(name.span)
                .label(self.symbols.routines[routine].span, "declared here"),
        )
    }

    fn arguments(&mut self, routine: RoutineId, name: &Ident, arguments: &[ast::ExprId]) -> Option<Box<[ExprId]>> {
        let types = self.types(&self.symbols.routines[routine].values);
        self.check_arity(routine, name, "value", types.len(), arguments.len())?;
        let linked: Vec<_> =
            arguments.iter().zip(types).map(|(&argument, ty)| self.expression_of(argument, ty)).collect();
        linked.into_iter().collect()
    }

    pub(super) fn function_call(&mut self, name: &Ident, arguments: &[ast::ExprId]) -> Option<(Op, Type)> {
        let function = self.find_routine(name)?;
        Some((Op::Call(function, self.arguments(function, name, arguments)?), self.symbols.routines[function].result?))
    }

    /// A call of a procedure or a task. What is passed by reference and is no whole variable goes through a temporary.
    pub(super) fn call(
        &mut self,
        call: &ast::Call,
        origin: OriginId,
        values: fn(&mut Self, ExprId) -> ExprId,
    ) -> Option<StmtId> {
        let procedure = self.find_routine(&call.name)?;
        let types = self.types(&self.symbols.routines[procedure].references);
        self.check_arity(procedure, &call.name, "variable", types.len(), call.references.len())?;
        let arguments = self.arguments(procedure, &call.name, &call.values);
        let (mut references, mut temporaries, mut copies_out) = (Vec::new(), Vec::new(), Vec::new());
        for (&argument, ty) in call.references.iter().zip(types) {
            let mut destination = self.destination(argument)?;
            let before = self.current(&destination, self.ast.exprs[argument].span)?;
            self.convert(before, ty)?;
            if let Destination::Variable(variable) = destination {
                references.push(variable);
                continue;
            }
            let (variable, after) = self.temporary("passed", before);
            references.push(variable);
            temporaries.push(variable);
            self.pin(&mut destination, &mut temporaries);
            copies_out.push(self.write(&destination, after, origin)?);
        }
        self.warn_of_aliases(call, &references);
        let values = arguments?.into_iter().map(|argument| values(self, argument)).collect();
        let call =
            self.tree.add(Stmt::Call(Box::new(Call { procedure, references: references.into(), values })), origin);
        let steps = self.tree.sequence([call].into_iter().chain(copies_out), origin);
        Some(if temporaries.is_empty() { steps } else { self.tree.add(Stmt::Var(temporaries.into(), steps), origin) })
    }

    fn warn_of_aliases(&mut self, call: &ast::Call, references: &[VariableId]) {
        let mut passed = HashSet::default();
        if let Some(repeated) = references.iter().position(|variable| !passed.insert(variable)) {
            let problem = Problem::warning(Code::SharedVariable, "this call is given the same variable twice")
                .at(self.ast.exprs[call.references[repeated]].span);
            self.report(problem.note("each parameter works on a copy, and only one copy is kept"));
        }
    }
}
