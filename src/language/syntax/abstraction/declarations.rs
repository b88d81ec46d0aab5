//! Modules, data units and what they declare.

use super::{Kind, NodeId, NodeKind, Parts, Reader};
use crate::language::syntax::ast::{
    Callable, Data, DataItem, Element, ExprId, Module, Parameter, Relation, Signal, Type, Variable,
};

impl Reader<'_> {
    pub(super) fn module(&mut self, node: NodeId) {
        let (parts, size_before) = (self.tree.parts(node), self.ast.size());
        let name = self.name(&parts);
        let (mut signals, mut relations, mut data, mut memories) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for declaration in self.children(&parts, NodeKind::Declaration) {
            let items = self.tree.parts(declaration);
            match items.tokens[0].kind.direction() {
                Some(direction) => signals.extend(self.signals(&items).into_iter().map(|signal| (direction, signal))),
                None if items.has(Kind::Relation) => {
                    relations.extend(self.each(&items, NodeKind::Relation, Self::relation))
                }
                None if items.has(Kind::Word) && !items.has(Kind::Constant) => memories.extend(self.variables(&items)),
                None => data.extend(self.data(&items)),
            }
        }
        let body = self.body(&parts);
        let runs = std::mem::take(&mut self.runs);
        let size = self.ast.size() - size_before - runs.len() as u64;
        self.ast.modules.push(Module { name, signals, relations, data, memories, body, runs, size });
    }

    pub(super) fn data_unit(&mut self, node: NodeId) {
        for declaration in self.children(&self.tree.parts(node), NodeKind::Declaration) {
            let data = self.data(&self.tree.parts(declaration));
            self.ast.data.extend(data);
        }
        self.runs.clear();
    }

    fn relation(&mut self, node: NodeId) -> Relation {
        let parts = self.tree.parts(node);
        let mut names = self.each(&parts, NodeKind::Element, Self::element);
        if parts.has(Kind::Implies) {
            Relation::Implies(names.remove(0), names.remove(0))
        } else {
            Relation::Exclusive(names)
        }
    }

    pub(super) fn signals(&mut self, list: &Parts) -> Vec<Signal> {
        self.each(list, NodeKind::Signal, |reader, node| {
            let parts = reader.tree.parts(node);
            Signal {
                name: reader.name(&parts),
                length: reader.length(&parts),
                is_value: parts.has(Kind::Word),
                initial: reader.optional_expression(&parts),
                ty: reader.optional_type(&parts),
                combine: reader.child(&parts, NodeKind::Callable).map(|with| reader.callable(with)),
            }
        })
    }

    pub(super) fn callable(&mut self, node: NodeId) -> Callable {
        let token = self.tree.parts(node).tokens[0];
        match (token.kind.binary_op(), token.kind.unary_op()) {
            (Some(op), _) => Callable::Binary(op, token.span),
            (_, Some(op)) => Callable::Unary(op, token.span),
            _ => Callable::Named(self.ident(token)),
        }
    }

    fn optional_type(&mut self, outer: &Parts) -> Option<Type> {
        let parts = self.tree.parts(self.child(outer, NodeKind::Type)?);
        Some(Type { name: self.name(&parts), width: self.optional_expression(&parts), length: self.length(&parts) })
    }

    fn length(&mut self, outer: &Parts) -> Option<ExprId> {
        self.optional_expression(&self.tree.parts(self.child(outer, NodeKind::Length)?))
    }

    pub(super) fn element(&mut self, node: NodeId) -> Element {
        let parts = self.tree.parts(node);
        Element { name: self.name(&parts), index: self.optional_expression(&parts) }
    }

    pub(super) fn ty(&mut self, outer: &Parts) -> Type {
        self.optional_type(outer).expect("a whole node has its type")
    }

    /// The variables of a `var`, or likewise the items of a `constant` or a `memory`.
    pub(super) fn variables(&mut self, list: &Parts) -> Vec<Variable> {
        let mut variables = Vec::new();
        for group in self.children(list, NodeKind::TypedGroup) {
            let group = self.tree.parts(group);
            let ty = self.ty(&group);
            variables.extend(self.each(&group, NodeKind::Binding, |reader, binding| {
                let parts = reader.tree.parts(binding);
                Variable { name: reader.name(&parts), ty: ty.clone(), initial: reader.optional_expression(&parts) }
            }));
        }
        variables
    }

    fn data(&mut self, items: &Parts) -> Vec<Data> {
        if items.has(Kind::Constant) {
            let is_generic = items.has(Kind::Word);
            let constant =
                |Variable { name, ty, initial }| Data { name, is_generic, item: DataItem::Constant(ty, initial) };
            return self.variables(items).into_iter().map(constant).collect();
        }
        let read = |&item: &NodeId| {
            let parts = self.tree.parts(item);
            let name = self.name(&parts);
            let mut lists = self.each(&parts, NodeKind::Parameters, Self::parameters).into_iter();
            let mut list = || lists.next().expect("a whole routine has its parameters");
            let item = match items.tokens[0].kind {
                Kind::Type => DataItem::Type(self.optional_type(&parts)),
                Kind::Function => DataItem::Function {
                    parameters: list(),
                    result: self.ty(&parts),
                    body: self.optional_expression(&parts),
                },
                Kind::Procedure => {
                    DataItem::Procedure { references: list(), values: list(), body: self.optional_body(&parts) }
                }
                _ => DataItem::Task { references: list(), values: list() },
            };
            Data { name, is_generic: false, item }
        };
        items.nodes.iter().map(read).collect()
    }

    fn parameters(&mut self, list: NodeId) -> Vec<Parameter> {
        self.each(&self.tree.parts(list), NodeKind::Parameter, |reader, parameter| {
            let parts = reader.tree.parts(parameter);
            Parameter { name: reader.optional_name(&parts), ty: reader.ty(&parts) }
        })
    }
}
