//! Statements.

use super::{Kind, NodeId, NodeKind, Parts, Reader};
use crate::base::model::CheckKind;
use crate::base::source::Span;
use crate::base::support::deep;
use crate::language::syntax::ast::{Actual, Call, Case, Delay, Emission, ExprId, Ident, Run, Spanned, Stmt, StmtId};
use crate::language::syntax::tree::StatementKind;

impl Reader<'_> {
    fn add(&mut self, node: Stmt, span: Span) -> StmtId {
        self.ast.stmts.push(Spanned { node, span })
    }

    pub(super) fn optional_body(&mut self, parts: &Parts) -> Option<StmtId> {
        self.child(parts, NodeKind::Block).map(|block| self.block(block))
    }

    pub(super) fn body(&mut self, parts: &Parts) -> StmtId {
        self.block(self.required(parts, NodeKind::Block))
    }

    fn block(&mut self, node: NodeId) -> StmtId {
        let parts = self.tree.parts(node);
        match *parts.nodes {
            [only] => self.sequence(only),
            _ => {
                let branches = self.each(&parts, NodeKind::Sequence, Self::sequence);
                self.add(Stmt::Parallel(branches), parts.tokens[0].span)
            }
        }
    }

    fn sequence(&mut self, node: NodeId) -> StmtId {
        let steps: Vec<StmtId> =
            self.tree.parts(node).nodes.into_iter().map(|step| deep(|| self.statement(step))).collect();
        let span = self.ast.stmts[steps[0]].span;
        if let [only] = steps[..] { only } else { self.add(Stmt::Sequence(steps), span) }
    }

    fn statement(&mut self, node: NodeId) -> StmtId {
        let (parts, whole) = (self.tree.parts(node), self.tree.span(node));
        let NodeKind::Statement(kind) = self.tree.kind(node) else { return self.add(Stmt::Broken(Vec::new()), whole) };
        if self.is_broken(&parts) {
            let bodies = self.bodies(&parts);
            return self.add(Stmt::Broken(bodies), parts.tokens[0].span);
        }
        if kind == StatementKind::Group {
            return self.body(&parts);
        }
        if let Some(simple) = self.simple_statement(kind, &parts) {
            return self.add(simple, whole);
        }
        let compound = self.compound_statement(kind, &parts);
        let is_qualified = matches!(parts.tokens[0].kind, Kind::Weak | Kind::Positive);
        let keywords = parts.tokens[0].span.to(parts.tokens[usize::from(is_qualified)].span);
        let head = match &compound {
            Stmt::Present(cases, _) if cases.len() == 1 => keywords.to(cases[0].span),
            Stmt::Await(cases) if cases.len() == 1 => keywords.to(cases[0].span),
            Stmt::Every(case) => keywords.to(case.span),
            Stmt::Signal(signals, _) | Stmt::Trap { traps: signals, .. } => keywords.to(signals[0].name.span),
            _ => keywords,
        };
        self.add(compound, head)
    }

    /// Whether a statement's head, or the guard of one of its cases, did not parse.
    fn is_broken(&self, parts: &Parts) -> bool {
        let has_error = |parts: &Parts| self.child(parts, NodeKind::Error).is_some();
        has_error(parts) || self.children(parts, NodeKind::Case).any(|case| has_error(&self.tree.parts(case)))
    }

    fn bodies(&mut self, parts: &Parts) -> Vec<StmtId> {
        let body = |&child: &NodeId| match self.tree.kind(child) {
            NodeKind::Block => Some(self.block(child)),
            NodeKind::Case | NodeKind::Else => self.optional_body(&self.tree.parts(child)),
            _ => None,
        };
        parts.nodes.iter().filter_map(body).collect()
    }

    fn simple_statement(&mut self, kind: StatementKind, parts: &Parts) -> Option<Stmt> {
        Some(match kind {
            StatementKind::Nothing => Stmt::Nothing,
            StatementKind::Pause => Stmt::Pause(self.optional_name(parts)),
            StatementKind::Halt => Stmt::Halt,
            StatementKind::Gotopause => Stmt::Gotopause(self.name(parts)),
            StatementKind::Emit if parts.has(Kind::Emit) => {
                Stmt::Emit(self.each(parts, NodeKind::Emission, Self::emission))
            }
            StatementKind::Emit => Stmt::Sustain(self.each(parts, NodeKind::Emission, Self::emission)),
            StatementKind::Assertion if self.tree.text(parts.tokens[0].span) == "static" => {
                Stmt::StaticAssert(self.expression(parts.nodes[0]))
            }
            StatementKind::Assertion => {
                let is_assumed = self.tree.text(parts.tokens[0].span) == "assume";
                let kind = if is_assumed { CheckKind::Assumption } else { CheckKind::Assertion };
                Stmt::Check(kind, self.expression(parts.nodes[0]))
            }
            StatementKind::Named => Stmt::Named(self.name(parts), deep(|| self.statement(parts.nodes[0]))),
            StatementKind::Exit => Stmt::Exit(self.name(parts), self.optional_expression(parts)),
            StatementKind::Assign => Stmt::Assign(self.expression(parts.nodes[0]), self.expression(parts.nodes[1])),
            StatementKind::Write => Stmt::Write(self.expression(parts.nodes[0]), self.expression(parts.nodes[1])),
            StatementKind::Call => Stmt::Call(Box::new(self.call(&self.tree.parts(parts.nodes[0])))),
            StatementKind::Run => Stmt::Run(Box::new(self.run(parts))),
            _ => return None,
        })
    }

    fn compound_statement(&mut self, kind: StatementKind, parts: &Parts) -> Stmt {
        match kind {
            StatementKind::Present => Stmt::Present(self.cases(parts, Self::expression), self.otherwise(parts)),
            StatementKind::If => Stmt::If(self.cases(parts, Self::expression), self.otherwise(parts)),
            StatementKind::Loop if parts.has(Kind::Each) => Stmt::LoopEach(self.body(parts), self.own_delay(parts)),
            StatementKind::Loop => Stmt::Loop(self.body(parts)),
            StatementKind::Every => {
                let delay = self.own_delay(parts);
                Stmt::Every(Case { body: Some(self.body(parts)), ..delay })
            }
            StatementKind::Repeat => Stmt::Repeat {
                positive: parts.has(Kind::Positive),
                index: self.optional_name(parts),
                count: self.expression(parts.nodes[0]),
                body: self.body(parts),
            },
            StatementKind::For => Stmt::For {
                index: self.name(parts),
                count: self.expression(parts.nodes[0]),
                is_parallel: !parts.has(Kind::Do),
                body: self.body(parts),
            },
            StatementKind::Switch => Stmt::Switch(
                self.expression(parts.nodes[0]),
                self.each(parts, NodeKind::Case, Self::switch_case),
                self.otherwise(parts),
            ),
            StatementKind::Await => Stmt::Await(self.cases(parts, Self::delay)),
            StatementKind::Abort => {
                let weak = parts.tokens[0].kind == Kind::Weak;
                Stmt::Abort { weak, body: self.body(parts), cases: self.cases(parts, Self::delay) }
            }
            StatementKind::Suspend => {
                let (body, mut delay) = (self.body(parts), self.own_delay(parts));
                delay.guard.as_counted = None;
                Stmt::Suspend(body, delay)
            }
            StatementKind::Do if parts.has(Kind::Upto) => Stmt::Upto(self.body(parts), self.own_delay(parts)),
            StatementKind::Do => {
                let (body, delay) = (self.body(parts), self.own_delay(parts));
                let handler = self.children(parts, NodeKind::Block).nth(1).map(|block| self.block(block));
                Stmt::Abort { weak: false, body, cases: vec![Case { body: handler, ..delay }] }
            }
            StatementKind::Trap => Stmt::Trap {
                traps: self.signals(parts),
                body: self.body(parts),
                handlers: self.cases(parts, Self::expression),
            },
            StatementKind::Signal => Stmt::Signal(self.signals(parts), self.body(parts)),
            StatementKind::Var => Stmt::Var(self.variables(parts), self.body(parts)),
            StatementKind::Exec => Stmt::Exec(self.cases(parts, Self::task)),
            simple => unreachable!("{simple:?} holds no statement"),
        }
    }

    fn cases<G>(&mut self, parts: &Parts, guard: fn(&mut Self, NodeId) -> G) -> Vec<Case<G>> {
        self.each(parts, NodeKind::Case, |reader, case| {
            let parts = reader.tree.parts(case);
            Case {
                guard: guard(reader, parts.nodes[0]),
                span: reader.tree.span(parts.nodes[0]),
                body: reader.optional_body(&parts),
            }
        })
    }

    fn switch_case(&mut self, case: NodeId) -> Case<Vec<ExprId>> {
        let (tree, parts) = (self.tree, self.tree.parts(case));
        let values: Vec<NodeId> = parts.nodes.iter().copied().filter(|&it| tree.kind(it) != NodeKind::Block).collect();
        Case {
            span: tree.span(values[0]).to(tree.span(values[values.len() - 1])),
            guard: values.into_iter().map(|value| self.expression(value)).collect(),
            body: self.optional_body(&parts),
        }
    }

    fn emission(&mut self, node: NodeId) -> Emission {
        let parts = self.tree.parts(node);
        Emission {
            is_next: parts.has(Kind::Word),
            signal: self.element(parts.nodes[0]),
            value: self.optional_expression(&parts),
            guard: self.child(&parts, NodeKind::Guard).and_then(|it| self.optional_expression(&self.tree.parts(it))),
            span: self.tree.span(node),
        }
    }

    fn otherwise(&mut self, parts: &Parts) -> Option<StmtId> {
        self.child(parts, NodeKind::Else).map(|node| self.body(&self.tree.parts(node)))
    }

    /// A delay that is in no case.
    fn own_delay(&mut self, parts: &Parts) -> Case<Delay> {
        let node = self.required(parts, NodeKind::Delay);
        Case { guard: self.delay(node), span: self.tree.span(node), body: None }
    }

    fn call(&mut self, parts: &Parts) -> Call {
        Call {
            name: self.name(parts),
            references: self.arguments(parts.nodes[0]),
            values: self.arguments(parts.nodes[1]),
        }
    }

    fn task(&mut self, node: NodeId) -> (Call, Ident) {
        let parts = self.tree.parts(node);
        (self.call(&parts), self.ident(parts.tokens[parts.tokens.len() - 1]))
    }

    fn run(&mut self, parts: &Parts) -> Run {
        let mut names = self.names(parts);
        let (module, instance) = (names.pop().expect("a `run` names a module"), names.pop());
        self.runs.push(module.clone());
        let mut renamings = Vec::new();
        for list in self.children(parts, NodeKind::Renamings) {
            let list = self.tree.parts(list);
            renamings.extend(self.each(&list, NodeKind::Renaming, |it, node| it.renaming(list.tokens[0].kind, node)));
        }
        Run { instance, module, renamings }
    }

    fn renaming(&mut self, keyword: Kind, node: NodeId) -> (Actual, Ident) {
        let parts = self.tree.parts(node);
        let actual = match keyword {
            Kind::Signal => Actual::Signal(self.element(parts.nodes[0])),
            Kind::Type => Actual::Type(self.ty(&parts)),
            Kind::Constant => Actual::Constant(self.expression(parts.nodes[0])),
            Kind::Function => Actual::Function(self.callable(parts.nodes[0])),
            Kind::Procedure => Actual::Procedure(self.name(&parts)),
            _ => Actual::Task(self.name(&parts)),
        };
        (actual, self.ident(parts.tokens[parts.tokens.len() - 1]))
    }
}
