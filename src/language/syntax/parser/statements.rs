//! Statements.

use super::endings::closes_statement;
use super::{Kind, Parsed, Parser, Token};
use crate::base::source::{Code, Problem, Span};
use crate::language::syntax::ast::{Actual, Call, Case, Delay, ExprId, Ident, Run, Spanned, Stmt, StmtId};

impl Parser<'_> {
    fn add(&mut self, node: Stmt, span: Span) -> StmtId {
        self.ast.stmts.push(Spanned { node, span })
    }

    /// The body of the statement that `keyword` opened.
    pub(super) fn block(&mut self, keyword: Token) -> Parsed<StmtId> {
        self.open.push(keyword);
        let mut branches = vec![self.sequence()?];
        let bars = self.token().span;
        while self.eat(Kind::Parallel) {
            branches.push(self.sequence()?);
        }
        self.open.pop();
        Ok(if let [only] = branches[..] { only } else { self.add(Stmt::Parallel(branches), bars) })
    }

    pub(super) fn block_to_end(&mut self, keyword: Token) -> Parsed<StmtId> {
        let body = self.block(keyword)?;
        self.end(keyword).map(|()| body)
    }

    fn sequence(&mut self) -> Parsed<StmtId> {
        let mut steps = Vec::new();
        loop {
            steps.push(self.nested(Self::statement)?);
            let separated = self.eat(Kind::Semicolon);
            while self.eat(Kind::Semicolon) {}
            if !self.at_statement() || !separated && self.peek() == Kind::Do {
                break;
            }
            if !separated {
                if self.peek() == Kind::Name && !matches!(self.ahead(1), Kind::Assign | Kind::Colon) {
                    return Err(self.expected("`;` or the end of the statement"));
                }
                self.missing_semicolon("statements");
            }
        }
        let span = self.ast.stmts[steps[0]].span;
        Ok(if let [only] = steps[..] { only } else { self.add(Stmt::Sequence(steps), span) })
    }

    fn at_statement(&self) -> bool {
        use Kind::*;
        matches!(self.peek(), Name | Integer | OpenBracket | Nothing | Pause | Gotopause | Halt | Emit | Sustain | Call)
            && !self.at_unit()
            || matches!(self.peek(), Exit | Run | Copymodule | Positive | Weak | Do)
            || closes_statement(self.peek()) && !matches!(self.peek(), Module | Procedure | Timeout)
    }

    fn statement(&mut self) -> Parsed<StmtId> {
        if !self.at_statement() {
            let problem = self.expected("a statement");
            return Err(match self.peek() {
                _ if self.at_declaration() => problem.help("declarations come before the module's body").into(),
                Kind::End | Kind::Else | Kind::CloseBracket => problem.help("write `nothing` for an empty body").into(),
                _ => problem,
            });
        }
        if matches!(self.peek(), Kind::Name | Kind::Integer) {
            return self.assignment_or_label();
        }
        let first = self.bump();
        let keyword = match first.kind {
            Kind::Weak => self.expect(Kind::Abort)?,
            Kind::Positive => self.expect(Kind::Repeat)?,
            Kind::OpenBracket => {
                let inner = self.block(first)?;
                return self.close(first).map(|()| inner);
            }
            _ => first,
        };
        let mut head = self.since(first.span);
        let node = match self.simple_statement(keyword)? {
            Some(node) => {
                head = self.since(first.span);
                node
            }
            None => self.compound_statement(keyword, first.kind != keyword.kind)?,
        };
        match &node {
            Stmt::Present(cases, _) if cases.len() == 1 => head = head.to(cases[0].span),
            Stmt::Await(cases) if cases.len() == 1 => head = head.to(cases[0].span),
            Stmt::Every(case) => head = head.to(case.span),
            Stmt::Signal(signals, _) | Stmt::Trap { traps: signals, .. } => head = head.to(signals[0].name.span),
            _ => {}
        }
        Ok(self.add(node, head))
    }

    fn assignment_or_label(&mut self) -> Parsed<StmtId> {
        let first = self.token().span;
        let node = if self.ahead(1) == Kind::Colon {
            let label = self.label()?;
            self.bump();
            self.expect(Kind::Pause).map_err(|problem| problem.help("only a `pause` can have a label"))?;
            Stmt::Pause(Some(label))
        } else if matches!(self.ahead(1), Kind::Assign | Kind::Equal) {
            let variable = self.name()?;
            self.eat_or_correct(Kind::Assign, Kind::Equal, "`=` compares; an assignment is written `:=`");
            Stmt::Assign(variable, self.expression()?)
        } else {
            return Err(self.expected("a statement"));
        };
        Ok(self.add(node, self.since(first)))
    }

    fn label(&mut self) -> Parsed<Ident> {
        if self.peek() != Kind::Integer {
            return self.name();
        }
        let span = self.bump().span;
        let digits = self.text(span).trim_start_matches('0');
        Ok(Ident { name: if digits.is_empty() { "0" } else { digits }.into(), span })
    }

    /// The statements that hold no other.
    fn simple_statement(&mut self, keyword: Token) -> Parsed<Option<Stmt>> {
        Ok(Some(match keyword.kind {
            Kind::Nothing => Stmt::Nothing,
            Kind::Pause => Stmt::Pause(None),
            Kind::Halt => Stmt::Halt,
            Kind::Gotopause => Stmt::Gotopause(self.label()?),
            Kind::Emit => Stmt::Emit(self.name()?, self.optional_value()?),
            Kind::Sustain => Stmt::Sustain(self.name()?, self.optional_value()?),
            Kind::Exit => Stmt::Exit(self.name()?, self.optional_value()?),
            Kind::Call => Stmt::Call(Box::new(self.call()?)),
            Kind::Run | Kind::Copymodule => Stmt::Run(Box::new(self.run()?)),
            _ => return Ok(None),
        }))
    }

    /// `qualified` says that `weak` or `positive` came before the keyword.
    fn compound_statement(&mut self, keyword: Token, qualified: bool) -> Parsed<Stmt> {
        Ok(match keyword.kind {
            Kind::Present => {
                let cases = match self.peek() {
                    Kind::Case => self.cases(keyword, Self::test)?,
                    _ => vec![self.case(keyword, Self::test, Kind::Then)?],
                };
                Stmt::Present(cases, self.otherwise(keyword)?)
            }
            Kind::If => {
                let cases = self.separated(Kind::Elsif, |parser| parser.case(keyword, Self::expression, Kind::Then))?;
                Stmt::If(cases, self.otherwise(keyword)?)
            }
            Kind::Loop => {
                let body = self.block(keyword)?;
                match self.after(Kind::Each, Self::bare_delay)? {
                    Some(delay) => Stmt::LoopEach(body, delay),
                    None => self.end(keyword).map(|()| Stmt::Loop(body))?,
                }
            }
            Kind::Every => {
                let delay = self.bare_delay()?;
                self.expect(Kind::Do)?;
                Stmt::Every(Case { body: Some(self.block_to_end(keyword)?), ..delay })
            }
            Kind::Repeat => {
                let count = self.expression()?;
                self.expect(Kind::Times)?;
                Stmt::Repeat { positive: qualified, count, body: self.block_to_end(keyword)? }
            }
            Kind::Await => Stmt::Await(self.delays(keyword)?),
            Kind::Abort => {
                let body = self.block_to_when(keyword)?;
                Stmt::Abort { weak: qualified, body, cases: self.delays(keyword)? }
            }
            Kind::Suspend => {
                let (body, delay) = (self.block_to_when(keyword)?, self.bare_delay()?);
                if delay.guard.count.is_some() {
                    return Err(Problem::error(Code::Syntax, "`suspend` takes no count").at(delay.span).into());
                }
                self.optional_end(keyword).map(|()| Stmt::Suspend(body, delay))?
            }
            Kind::Do => self.old_abort(keyword)?,
            Kind::Trap => {
                let traps = self.separated(Kind::Comma, Self::signal)?;
                self.expect(Kind::In)?;
                let (body, mut handlers) = (self.block(keyword)?, Vec::new());
                while self.eat(Kind::Handle) {
                    handlers.push(self.case(keyword, Self::test, Kind::Do)?);
                }
                self.end(keyword).map(|()| Stmt::Trap { traps, body, handlers })?
            }
            Kind::Signal => {
                let signals = self.separated(Kind::Comma, Self::signal)?;
                self.expect(Kind::In)?;
                Stmt::Signal(signals, self.block_to_end(keyword)?)
            }
            Kind::Var => {
                let variables = self.variables()?;
                self.expect(Kind::In)?;
                Stmt::Var(variables, self.block_to_end(keyword)?)
            }
            _ => Stmt::Exec(self.handled(keyword, |parser| {
                let task = parser.call()?;
                parser.expect(Kind::Return)?;
                Ok((task, parser.name()?))
            })?),
        })
    }

    fn optional_value(&mut self) -> Parsed<Option<ExprId>> {
        let open = self.token();
        self.after(Kind::OpenParen, |parser| {
            let value = parser.expression()?;
            parser.close(open).map(|()| value)
        })
    }

    fn call(&mut self) -> Parsed<Call> {
        let (name, references) = (self.name()?, self.arguments(Self::expression)?);
        if self.peek() != Kind::OpenParen {
            let help = format!("a call has two lists, variables and then values: `{}(x)(1)`", name.name);
            return Err(self.expected("`(`").help(help).into());
        }
        Ok(Call { name, references, values: self.arguments(Self::expression)? })
    }

    fn case<G>(&mut self, keyword: Token, guard: fn(&mut Self) -> Parsed<G>, word: Kind) -> Parsed<Case<G>> {
        let first = self.token().span;
        let (guard, span) = (guard(self)?, self.since(first));
        let goes_on = self.at_statement() || self.peek() == Kind::Parallel && keyword.kind != Kind::Exec;
        if keyword.kind != Kind::Await && keyword.kind != Kind::Abort && goes_on && self.peek() != word {
            return Err(self.expected(&super::describe(word)));
        }
        Ok(Case { guard, span, body: self.after(word, |parser| parser.block(keyword))? })
    }

    fn cases<G>(&mut self, keyword: Token, guard: fn(&mut Self) -> Parsed<G>) -> Parsed<Vec<Case<G>>> {
        self.bump();
        self.separated(Kind::Case, |parser| parser.case(keyword, guard, Kind::Do))
    }

    /// `G`, `G do p end`, or `case G do p ... end`.
    fn handled<G>(&mut self, keyword: Token, guard: fn(&mut Self) -> Parsed<G>) -> Parsed<Vec<Case<G>>> {
        let listed = self.peek() == Kind::Case;
        let cases = if listed { self.cases(keyword, guard)? } else { vec![self.case(keyword, guard, Kind::Do)?] };
        if listed || cases[0].body.is_some() {
            self.end(keyword)?;
        } else {
            self.optional_end(keyword)?;
        }
        Ok(cases)
    }

    fn delays(&mut self, keyword: Token) -> Parsed<Vec<Case<Delay>>> {
        self.handled(keyword, Self::delay)
    }

    fn bare_delay(&mut self) -> Parsed<Case<Delay>> {
        let first = self.token().span;
        Ok(Case { guard: self.delay()?, span: self.since(first), body: None })
    }

    fn otherwise(&mut self, keyword: Token) -> Parsed<Option<StmtId>> {
        let otherwise = self.after(Kind::Else, |parser| parser.block(keyword))?;
        self.end(keyword).map(|()| otherwise)
    }

    fn block_to_when(&mut self, keyword: Token) -> Parsed<StmtId> {
        let body = self.block(Token { kind: Kind::When, ..keyword })?;
        self.expect(Kind::When).map_err(|problem| problem.label(keyword.span, "to go with this"))?;
        Ok(body)
    }

    /// `do p watching D timeout q end` and `do p upto D`.
    fn old_abort(&mut self, keyword: Token) -> Parsed<Stmt> {
        let body = self.block(keyword)?;
        if self.eat(Kind::Upto) {
            return Ok(Stmt::Upto(body, self.bare_delay()?));
        }
        if !self.eat(Kind::Watching) {
            return Err(self.expected("`watching` or `upto`").label(keyword.span, "to go with this").into());
        }
        let (delay, timeout) = (self.bare_delay()?, self.token());
        let handler = self.after(Kind::Timeout, |parser| parser.block_to_end(timeout))?;
        Ok(Stmt::Abort { weak: false, body, cases: vec![Case { body: handler, ..delay }] })
    }

    fn run(&mut self) -> Parsed<Run> {
        let first = self.name()?;
        let (instance, module) = match self.after(Kind::Slash, Self::name)? {
            Some(module) => (Some(first), module),
            None => (None, first),
        };
        self.runs.push(module.clone());
        let (open, mut renamings) = (self.token(), Vec::new());
        if self.eat(Kind::OpenBracket) {
            while self.peek() != Kind::CloseBracket {
                renamings.extend(self.renamings()?);
                if !self.eat(Kind::Semicolon) {
                    break;
                }
            }
            self.close(open)?;
        }
        Ok(Run { instance, module, renamings })
    }

    fn renamings(&mut self) -> Parsed<Vec<(Actual, Ident)>> {
        let actual: fn(&mut Self) -> Parsed<Actual> = match self.peek() {
            Kind::Signal => |parser| parser.name().map(Actual::Signal),
            Kind::Type => |parser| parser.type_name().map(Actual::Type),
            Kind::Constant => |parser| parser.operand().map(Actual::Constant),
            Kind::Function => |parser| parser.callable().map(Actual::Function),
            Kind::Procedure => |parser| parser.name().map(Actual::Procedure),
            Kind::Task => |parser| parser.name().map(Actual::Task),
            _ => return Err(self.expected("`signal`, `constant`, `type`, `function`, `procedure` or `task`")),
        };
        self.bump();
        self.separated(Kind::Comma, |parser| {
            let actual = actual(parser)?;
            let help = "a renaming reads `New / Old`; put a computed constant in parentheses";
            parser.expect(Kind::Slash).map_err(|problem| problem.help(help))?;
            Ok((actual, parser.name()?))
        })
    }
}
