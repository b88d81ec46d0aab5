//! What a program needs beyond plain hardware: undefined host data, reals and strings, tasks.

use std::collections::BTreeSet;

use super::{Body, ConstantId, ExprId, Op, Program, RoutineId, Stmt, StmtId, Symbols, TableId, Tree, VariableId};
use crate::base::model::Type;
use crate::base::source::Span;
use crate::base::support::{Name, deep};

/// Only what the program uses counts: an unused declaration blocks nothing.
#[derive(Default)]
pub struct Needs {
    pub constants: BTreeSet<ConstantId>,
    pub tables: BTreeSet<TableId>,
    pub routines: BTreeSet<RoutineId>,
    /// Indices of host types.
    pub types: BTreeSet<u32>,
    /// The first place that holds a float, a double or a string.
    pub software_type: Option<(Span, Type)>,
}

impl Needs {
    pub fn of(program: &Program) -> Self {
        let mut search = Search { program, symbols: &program.symbols, needs: Self::default() };
        for (_, signal) in program.symbols.global_signals() {
            if let Some(memory) = signal.memory {
                search.variable(memory);
                program.symbols.variables[memory].initial.into_iter().for_each(|expr| search.expression(expr));
            }
        }
        search.statement(&program.tree, program.root);
        search.needs
    }

    pub fn undefined_constants(&self, symbols: &Symbols) -> impl Iterator<Item = ConstantId> {
        self.constants.iter().copied().filter(|&constant| symbols.constants[constant].definition.is_none())
    }

    pub fn undefined_routines(&self, symbols: &Symbols) -> impl Iterator<Item = RoutineId> {
        self.routines.iter().copied().filter(|&routine| symbols.routines[routine].body == Body::Undefined)
    }

    /// The constants, functions and procedures that a simulation cannot do without.
    pub fn undefined<'a>(&self, symbols: &'a Symbols) -> Vec<(&'a Name, Span)> {
        let constants =
            self.undefined_constants(symbols).map(|id| &symbols.constants[id]).map(|it| (&it.name, it.span));
        let routines = self.undefined_routines(symbols).map(|id| &symbols.routines[id]).map(|it| (&it.name, it.span));
        let mut seen = BTreeSet::new();
        constants.chain(routines).filter(|&(name, _)| seen.insert(name)).collect()
    }
}

struct Search<'a> {
    program: &'a Program,
    symbols: &'a Symbols,
    needs: Needs,
}

impl Search<'_> {
    fn statement(&mut self, tree: &Tree, root: StmtId) {
        for (_, node) in tree.preorder(root) {
            node.stmt.declared(self.symbols).into_iter().for_each(|variable| self.variable(variable));
            node.stmt.all_expressions(self.symbols).into_iter().for_each(|expr| self.expression(expr));
            match &node.stmt {
                Stmt::Call(call) => self.routine(call.procedure),
                Stmt::Emit(signal, _) => {
                    self.symbols.signals[*signal].combine.into_iter().for_each(|it| self.routine(it))
                }
                _ => {}
            }
        }
    }

    fn ty(&mut self, ty: Type, span: Span) {
        if let Type::Host(index) = ty {
            self.needs.types.insert(index);
        } else if !ty.fits_hardware() {
            self.needs.software_type.get_or_insert((span, ty));
        }
    }

    fn variable(&mut self, variable: VariableId) {
        let variable = &self.symbols.variables[variable];
        self.ty(variable.ty, self.program.origins[variable.origin].span);
    }

    fn expression(&mut self, root: ExprId) {
        for expr in self.symbols.subexpressions(root) {
            self.ty(expr.ty, expr.span);
            match expr.op {
                Op::Lookup(table, _) => drop(self.needs.tables.insert(table)),
                Op::Call(function, _) => self.routine(function),
                Op::Constant(id) if self.needs.constants.insert(id) => {
                    let constant = &self.symbols.constants[id];
                    let unfolded = constant.definition.filter(|_| !constant.is_known);
                    unfolded.into_iter().for_each(|expr| deep(|| self.expression(expr)));
                }
                _ => {}
            }
        }
    }

    fn routine(&mut self, id: RoutineId) {
        if self.needs.routines.insert(id) {
            let routine = &self.symbols.routines[id];
            routine.references.iter().chain(&routine.values).for_each(|&parameter| self.variable(parameter));
            deep(|| match routine.body {
                Body::Undefined => {}
                Body::Function(body) => self.expression(body),
                Body::Procedure(body) => self.statement(&self.symbols.procedures, body),
            });
        }
    }
}
