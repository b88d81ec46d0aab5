//! Blocks, and the statements that hold no other.

use super::endings::closes_statement;
use super::{Kind, NodeKind, Parsed, Parser, Token};
use crate::base::source::Problem;
use crate::language::syntax::tree::StatementKind;

impl Parser<'_> {
    /// The body of the statement that `keyword` opened.
    pub(super) fn block(&mut self, keyword: Token) {
        let start = self.mark();
        self.endings.open.push(keyword);
        self.sequence();
        while self.eat(Kind::Parallel) {
            self.sequence();
        }
        self.endings.open.pop();
        self.finish(start, NodeKind::Block);
    }

    pub(super) fn block_to_end(&mut self, keyword: Token) {
        self.block(keyword);
        self.end(keyword);
    }

    fn sequence(&mut self) {
        let start = self.mark();
        let mut is_whole = self.recover_at(|parser| parser.nested(Self::statement), Self::at_statement_boundary);
        loop {
            let is_separated = self.eat(Kind::Semicolon);
            while self.eat(Kind::Semicolon) {}
            if self.at_end_of_block() {
                break;
            }
            let is_due = is_separated || !is_whole;
            if !self.at_statement() || !is_due && !self.surely_starts_statement() {
                let stray = self.mark();
                self.report(*if is_due {
                    self.not_a_statement()
                } else {
                    self.expected("`;` or the end of the statement")
                });
                self.bump();
                self.skip_to(stray, Self::at_statement_boundary);
                is_whole = false;
                continue;
            }
            if !is_due && self.last_statement_never_ends() {
                self.missing_bars();
            } else if !is_due {
                self.missing_semicolon("statements");
            }
            is_whole = self.recover_at(|parser| parser.nested(Self::statement), Self::at_statement_boundary);
        }
        self.finish(start, NodeKind::Sequence);
    }

    fn last_statement_never_ends(&self) -> bool {
        use StatementKind::*;
        let last =
            self.nodes.iter().rfind(|node| node.kind != NodeKind::Statement(Named)).expect("a statement was read");
        matches!(last.kind, NodeKind::Statement(Loop | Every | Halt))
            || self.tokens[last.start.token as usize].kind == Kind::Sustain
    }

    pub(super) fn at_statement(&self) -> bool {
        use Kind::*;
        match self.peek() {
            Name | Integer => !self.at_unit(),
            OpenBracket | Nothing | Pause | Gotopause | Halt | Emit | Sustain | Call | Exit | Run | Copymodule => true,
            Positive | Weak | Do => true,
            Module | Procedure | Timeout => false,
            other => closes_statement(other),
        }
    }

    /// Whether what follows a statement with no `;` is another, and not a stray word.
    fn surely_starts_statement(&self) -> bool {
        match self.peek() {
            Kind::Name
                if ["for", "switch", "static", "assert", "assume", "next"].iter().any(|word| self.at_word(word)) =>
            {
                true
            }
            Kind::Name | Kind::Integer => matches!(self.ahead(1), Kind::Assign | Kind::Colon),
            kind => kind != Kind::Do,
        }
    }

    fn not_a_statement(&self) -> Box<Problem> {
        let problem = self.expected("a statement");
        match self.peek() {
            _ if self.at_declaration() => problem.help("declarations come before the module's body").into(),
            Kind::OpenBrace | Kind::CloseBrace => problem.help("group statements with `[` and `]`").into(),
            Kind::End | Kind::Else | Kind::CloseBracket if self.at_end_of_block() => {
                problem.help("write `nothing` for an empty body").into()
            }
            _ => problem,
        }
    }

    fn statement(&mut self) -> Parsed {
        if !self.at_statement() {
            return Err(self.not_a_statement());
        }
        let start = self.mark();
        let kind = match self.peek() {
            Kind::Name | Kind::Integer if self.ahead(1) == Kind::Colon => self.labelled()?,
            Kind::Name if self.at_assignment() => self.assignment()?,
            Kind::Name | Kind::Integer => self.statement_of_a_word()?,
            _ => {
                let first = self.bump();
                match self.simple_statement(first)? {
                    Some(kind) => kind,
                    None => self.compound_statement(first)?,
                }
            }
        };
        self.finish(start, NodeKind::Statement(kind));
        Ok(())
    }

    fn labelled(&mut self) -> Parsed<StatementKind> {
        use Kind::*;
        self.label()?;
        self.bump();
        if self.eat(Pause) {
            return Ok(StatementKind::Pause);
        }
        if !matches!(self.peek(), Await | Sustain | Halt | Abort | Weak | Every | Loop | Repeat | Positive) {
            let help = "a `pause` can have a name, and so can `await`, `sustain`, `halt`, `abort`, `every`, `loop` and `repeat`";
            return Err(self.expected("a statement that takes time").help(help).into());
        }
        self.nested(Self::statement).map(|()| StatementKind::Named)
    }

    /// Whether a name with any subscripts is next, and then `:=` or the `=` that is mistaken for it.
    fn at_assignment(&mut self) -> bool {
        let start = self.mark();
        self.bump();
        while self.peek() == Kind::OpenBracket && self.skip_bracket() {}
        let is_assigned = matches!(self.peek(), Kind::Assign | Kind::Equal);
        self.rewind(start);
        is_assigned
    }

    /// A statement whose first word is not reserved.
    fn statement_of_a_word(&mut self) -> Parsed<StatementKind> {
        match self.text(self.token().span) {
            word @ ("for" | "switch") => {
                self.tokens[self.at].kind = if word == "for" { Kind::For } else { Kind::Switch };
                let keyword = self.bump();
                self.compound_statement(keyword)
            }
            "next" if self.ahead(1) == Kind::Name => {
                self.bump_word();
                self.assignment().map(|_| StatementKind::Write)
            }
            "assert" | "assume" => {
                self.bump_word();
                self.condition().map(|()| StatementKind::Assertion)
            }
            "static" if self.text(self.tokens[self.at + 1].span) == "assert" => {
                self.bump_word();
                self.bump_word();
                self.expression().map(|()| StatementKind::Assertion)
            }
            _ if self.peek() == Kind::Name && self.ahead(1) == Kind::OpenBracket => self.assignment(),
            _ => Err(self.expected("a statement")),
        }
    }

    fn assignment(&mut self) -> Parsed<StatementKind> {
        self.operand()?;
        if !self.eat_or_correct(Kind::Assign, Kind::Equal, "`=` compares; an assignment is written `:=`") {
            return Err(self.expected("`:=`"));
        }
        self.expression().map(|()| StatementKind::Assign)
    }

    fn label(&mut self) -> Parsed {
        if self.eat(Kind::Integer) { Ok(()) } else { self.name() }
    }

    fn simple_statement(&mut self, keyword: Token) -> Parsed<Option<StatementKind>> {
        let (kind, rest): (_, fn(&mut Self) -> Parsed) = match keyword.kind {
            Kind::Nothing => (StatementKind::Nothing, |_| Ok(())),
            Kind::Pause => (StatementKind::Pause, |_| Ok(())),
            Kind::Halt => (StatementKind::Halt, |_| Ok(())),
            Kind::Gotopause => (StatementKind::Gotopause, Self::label),
            Kind::Emit | Kind::Sustain => (StatementKind::Emit, |parser| {
                parser.separated(Kind::Comma, |it| it.node(NodeKind::Emission, Self::emission))
            }),
            Kind::Exit => (StatementKind::Exit, Self::name_and_value),
            Kind::Call => (StatementKind::Call, |parser| parser.node(NodeKind::Invocation, Self::call)),
            Kind::Run | Kind::Copymodule => (StatementKind::Run, Self::run),
            _ => return Ok(None),
        };
        rest(self).map(|()| Some(kind))
    }

    fn emission(&mut self) -> Parsed {
        self.eat_word_before("next", &[Kind::Name]);
        self.element()?;
        self.optional_value()?;
        let start = self.mark();
        if self.after(Kind::If, Self::condition)? {
            // With `then`, this is an `if` statement that lacks the `;` before it.
            if self.peek() == Kind::Then { self.rewind(start) } else { self.finish(start, NodeKind::Guard) }
        }
        Ok(())
    }

    fn name_and_value(&mut self) -> Parsed {
        self.name()?;
        self.optional_value()
    }

    fn optional_value(&mut self) -> Parsed {
        let open = self.token();
        self.after(Kind::OpenParen, |parser| parser.expression().and_then(|()| parser.close(open))).map(drop)
    }

    pub(super) fn call(&mut self) -> Parsed {
        let name = self.text(self.token().span);
        self.name()?;
        self.list(NodeKind::Arguments, Self::expression)?;
        if self.peek() != Kind::OpenParen {
            let help = format!("a call has two lists, variables and then values: `{name}(x)(1)`");
            return Err(self.expected("`(`").help(help).into());
        }
        self.list(NodeKind::Arguments, Self::expression)
    }

    fn run(&mut self) -> Parsed {
        self.name()?;
        self.after(Kind::Slash, Self::name)?;
        let open = self.token();
        if !self.eat(Kind::OpenBracket) {
            return Ok(());
        }
        while self.peek() != Kind::CloseBracket {
            self.node(NodeKind::Renamings, Self::renamings)?;
            if !self.eat(Kind::Semicolon) {
                break;
            }
        }
        self.close(open)
    }

    fn renamings(&mut self) -> Parsed {
        let actual: fn(&mut Self) -> Parsed = match self.peek() {
            Kind::Signal => Self::element,
            Kind::Procedure | Kind::Task => Self::name,
            Kind::Type => Self::type_name,
            Kind::Constant => Self::operand,
            Kind::Function => Self::callable,
            _ => return Err(self.expected("`signal`, `constant`, `type`, `function`, `procedure` or `task`")),
        };
        self.bump();
        let renaming = |parser: &mut Self| {
            actual(parser)?;
            let help = "a renaming reads `New / Old`; put a computed constant in parentheses";
            parser.expect(Kind::Slash).map_err(|problem| problem.help(help))?;
            parser.name()
        };
        self.separated(Kind::Comma, |parser| parser.node(NodeKind::Renaming, renaming))
    }
}
