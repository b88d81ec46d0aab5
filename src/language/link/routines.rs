//! Functions, procedures and tasks: their definitions and their calls.

use smol_str::format_smolstr;

use super::data::Entity;
use super::{Linker, check_distinct};
use crate::base::model::{BinaryOp, Type, UnaryOp};
use crate::base::source::{Code, Problem};
use crate::base::support::names::counted;
use crate::base::support::{HashSet, Name};
use crate::language::kernel::{Body, Call, ExprId, Op, Routine, RoutineId, VariableId};
use crate::language::syntax::ast::{self, Callable, Data, DataItem, DataKind, Ident, Parameter};

/// The parameters passed by reference, those passed by value, and the result.
fn parts(data: &Data) -> (&[Parameter], &[Parameter], Option<&ast::Type>) {
    match &data.item {
        DataItem::Function { parameters, result, .. } => (&[], parameters, Some(result)),
        DataItem::Procedure { references, values, .. } | DataItem::Task { references, values } => {
            (references, values, None)
        }
        _ => (&[], &[], None),
    }
}

impl<'a> Linker<'a> {
    pub(super) fn routine(&mut self, data: &'a Data) -> Option<RoutineId> {
        let (references, values, result) = parts(data);
        check_distinct("parameter", references.iter().chain(values).filter_map(|it| it.name.as_ref()), self.problems);
        let result = result.map(|ty| self.resolve_type(ty));
        let outer = std::mem::take(&mut self.frame);
        self.frame.in_routine = true;
        let mut parameters = Vec::new();
        for (index, parameter) in references.iter().chain(values).enumerate() {
            let unnamed = || Ident { name: format_smolstr!("p{index}"), span: parameter.ty.name.span };
            let (name, ty) = (parameter.name.clone().unwrap_or_else(unnamed), self.resolve_type(&parameter.ty));
            parameters.push(self.declare_variable(&name, ty, None));
            if parameter.name.is_some() {
                self.frame.variables.bind(name.name, parameters[index]);
            }
        }
        // A body is counted where it is called, not where it is defined.
        let size_outside = std::mem::take(&mut self.size);
        let body = self.routine_body(data, result);
        let size = std::mem::replace(&mut self.size, size_outside);
        self.frame = outer;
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

    fn has_signature(&self, id: RoutineId, references: &[Type], values: &[Type], result: Option<Type>) -> bool {
        let routine = &self.symbols.routines[id];
        let agree = |a: &[Type], b: &[Type]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.accepts(*b));
        agree(references, &self.types(&routine.references))
            && agree(values, &self.types(&routine.values))
            && agree(result.as_slice(), routine.result.as_slice())
    }

    pub(super) fn check_signature(&mut self, id: RoutineId, data: &Data) -> bool {
        let (references, values, result) = parts(data);
        let mut resolve = |list: &[Parameter]| list.iter().map(|it| self.resolve_type(&it.ty)).collect::<Vec<_>>();
        let (references, values) = (resolve(references), resolve(values));
        let result = result.map(|ty| self.resolve_type(ty));
        let agrees = self.has_signature(id, &references, &values, result);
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
        let function = self.find_routine(DataKind::Function, name)?;
        if self.has_signature(function, &[], &[ty, ty], Some(ty)) {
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
            values.push(self.declare_variable(&Ident { name: format_smolstr!("p{index}"), span }, ty, None));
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

    fn find_routine(&mut self, kind: DataKind, name: &Ident) -> Option<RoutineId> {
        match self.lookup(kind, name)? {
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
        let function = self.find_routine(DataKind::Function, name)?;
        Some((Op::Call(function, self.arguments(function, name, arguments)?), self.symbols.routines[function].result?))
    }

    pub(super) fn call(&mut self, call: &ast::Call, kind: DataKind) -> Option<Call> {
        let procedure = self.find_routine(kind, &call.name)?;
        let types = self.types(&self.symbols.routines[procedure].references);
        self.check_arity(procedure, &call.name, "variable", types.len(), call.references.len())?;
        let values = self.arguments(procedure, &call.name, &call.values);
        let references = call.references.iter().zip(types).map(|(&argument, ty)| self.reference(argument, ty));
        let references: Vec<VariableId> = references.collect::<Option<_>>()?;
        let mut passed = HashSet::default();
        if let Some(repeated) = references.iter().position(|variable| !passed.insert(variable)) {
            let problem = Problem::warning(Code::SharedVariable, "this call is given the same variable twice")
                .at(self.ast.exprs[call.references[repeated]].span);
            self.problems.push(problem.note("each parameter works on a copy, and only one copy is kept"));
        }
        Some(Call { procedure, references: references.into(), values: values? })
    }

    fn reference(&mut self, argument: ast::ExprId, ty: Type) -> Option<VariableId> {
        let ast::Spanned { node, span } = &self.ast.exprs[argument];
        let ast::Expr::Name(name) = node else {
            let problem = Problem::error(Code::Type, "the first list of a call takes variables, which it may change");
            return self.fail(problem.at(*span).help("put the value in a variable, or pass it in the second list"));
        };
        let variable = self.assignable(name, "passed where a procedure wants a variable")?;
        self.unset_variables.remove(&variable);
        let read = self.add_expr(Op::Variable(variable), self.symbols.variables[variable].ty, *span);
        self.convert(read, ty).map(|_| variable)
    }
}
