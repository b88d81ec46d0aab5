//! The statements that hold others. Past its keyword none of them fails: each part recovers by itself.

use super::{Kind, NodeKind, Parsed, Parser, Token, describe};
use crate::base::source::{Code, Problem};
use crate::language::syntax::tree::StatementKind;

type Guard<'a> = fn(&mut Parser<'a>) -> Parsed;

impl<'a> Parser<'a> {
    /// The statement whose `first` token has been read.
    pub(super) fn compound_statement(&mut self, first: Token) -> Parsed<StatementKind> {
        let keyword = match first.kind {
            Kind::Weak => self.expect(Kind::Abort)?,
            Kind::Positive => self.expect(Kind::Repeat)?,
            _ => first,
        };
        let (kind, rest): (_, fn(&mut Self, Token)) = match keyword.kind {
            Kind::OpenBracket => (StatementKind::Group, Self::group),
            Kind::Present => (StatementKind::Present, Self::present),
            Kind::If => (StatementKind::If, Self::conditional),
            Kind::Loop => (StatementKind::Loop, Self::looping),
            Kind::Every => (StatementKind::Every, |it, keyword| it.scope(keyword, Self::delay, Kind::Do)),
            Kind::Repeat => (StatementKind::Repeat, Self::repeat),
            Kind::For => (StatementKind::For, Self::copies),
            Kind::Switch => (StatementKind::Switch, Self::switch),
            Kind::Await => (StatementKind::Await, |it, keyword| it.handled(keyword, Self::delay)),
            Kind::Abort => (StatementKind::Abort, Self::abort),
            Kind::Suspend => (StatementKind::Suspend, Self::suspend),
            Kind::Do => (StatementKind::Do, Self::old_abort),
            Kind::Trap => (StatementKind::Trap, Self::trap),
            Kind::Signal => (StatementKind::Signal, |it, keyword| it.scope(keyword, Self::signals, Kind::In)),
            Kind::Var => (StatementKind::Var, |it, keyword| it.scope(keyword, Self::variables, Kind::In)),
            Kind::Exec => (StatementKind::Exec, |it, keyword| it.handled(keyword, Self::task)),
            other => unreachable!("{other:?} starts no statement"),
        };
        rest(self, keyword);
        Ok(kind)
    }

    /// A head, `word`, a body and `end`.
    fn scope(&mut self, keyword: Token, head: Guard<'a>, word: Kind) {
        self.head(head, word);
        self.block_to_end(keyword);
    }

    fn repeat(&mut self, keyword: Token) {
        if self.peek() == Kind::Name && self.ahead(1) == Kind::Less && !self.at_sized_type() {
            self.scope(keyword, Self::index_and_count, Kind::Do);
        } else {
            self.scope(keyword, Self::expression, Kind::Times);
        }
    }

    /// `i < N`.
    fn index_and_count(&mut self) -> Parsed {
        self.name()?;
        self.expect(Kind::Less).map_err(|problem| problem.help("an index counts from 0, as in `for i < 8 do`"))?;
        self.expression()
    }

    fn copies(&mut self, keyword: Token) {
        let at_word = |parser: &Self| parser.peek() == Kind::Do || parser.at_word("dopar");
        let head = |parser: &mut Self| {
            parser.index_and_count()?;
            if at_word(parser) { Ok(()) } else { Err(parser.expected("`do` or `dopar`")) }
        };
        self.recover_at(head, |parser| at_word(parser) || parser.at_statement_boundary());
        if !self.eat(Kind::Do) && self.at_word("dopar") {
            self.bump_word();
        }
        self.block_to_end(keyword);
    }

    fn switch(&mut self, keyword: Token) {
        let head = |parser: &mut Self| {
            parser.expression()?;
            if parser.peek() == Kind::Case { Ok(()) } else { Err(parser.expected("`case`")) }
        };
        self.recover_at(head, |parser| parser.peek() == Kind::Case || parser.at_statement_boundary());
        self.cases(keyword, |parser| parser.separated(Kind::Comma, Self::expression));
        self.otherwise(keyword);
    }

    fn group(&mut self, open: Token) {
        self.block(open);
        if let Err(problem) = self.close(open)
            && !self.is_damaged()
        {
            self.report(*problem);
        }
    }

    fn present(&mut self, keyword: Token) {
        if self.peek() == Kind::Case {
            self.cases(keyword, Self::test);
        } else {
            self.case(keyword, Self::test, Kind::Then);
        }
        self.otherwise(keyword);
    }

    fn conditional(&mut self, keyword: Token) {
        self.case(keyword, Self::expression, Kind::Then);
        while self.eat(Kind::Elsif) {
            self.case(keyword, Self::expression, Kind::Then);
        }
        self.otherwise(keyword);
    }

    fn otherwise(&mut self, keyword: Token) {
        let start = self.mark();
        if self.eat(Kind::Else) {
            self.block(keyword);
            self.finish(start, NodeKind::Else);
        }
        self.end(keyword);
    }

    fn looping(&mut self, keyword: Token) {
        self.block(keyword);
        if self.eat(Kind::Each) {
            self.recover_at(Self::delay, Self::at_statement_boundary);
        } else {
            self.end(keyword);
        }
    }

    fn trap(&mut self, keyword: Token) {
        self.head(Self::signals, Kind::In);
        self.block(keyword);
        while self.eat(Kind::Handle) {
            self.case(keyword, Self::test, Kind::Do);
        }
        self.end(keyword);
    }

    fn task(&mut self) -> Parsed {
        self.node(NodeKind::Invocation, |parser| {
            parser.call()?;
            parser.expect(Kind::Return)?;
            parser.name()
        })
    }

    /// A guard, and perhaps `word` and a body. Says whether there is a body.
    fn case(&mut self, keyword: Token, guard: Guard<'a>, word: Kind) -> bool {
        // After the guard of any other statement, a statement is a body that lacks its word.
        let can_stand_alone = matches!(keyword.kind, Kind::Await | Kind::Abort);
        let whole_guard = |parser: &mut Self| {
            guard(parser)?;
            let goes_on = parser.at_statement() || parser.peek() == Kind::Parallel && keyword.kind != Kind::Exec;
            if goes_on && !can_stand_alone && parser.peek() != word {
                Err(parser.expected(&describe(word)))
            } else {
                Ok(())
            }
        };
        let is_sure = |parser: &Self| {
            let is_meant_as_or = parser.peek() == Kind::Parallel && !can_stand_alone;
            parser.peek() == word || parser.at_statement_boundary() && !is_meant_as_or
        };
        let start = self.mark();
        self.endings.open.push(keyword);
        let is_whole = self.recover_at(whole_guard, is_sure);
        self.endings.open.pop();
        let has_body = self.eat(word) || !is_whole && !can_stand_alone && self.at_statement();
        if has_body {
            self.block(keyword);
        }
        self.finish(start, NodeKind::Case);
        has_body
    }

    fn cases(&mut self, keyword: Token, guard: Guard<'a>) {
        while self.eat(Kind::Case) {
            self.case(keyword, guard, Kind::Do);
        }
    }

    /// `G`, `G do p end`, or `case G do p ... end`.
    fn handled(&mut self, keyword: Token, guard: Guard<'a>) {
        let is_listed = self.peek() == Kind::Case;
        self.cases(keyword, guard);
        if is_listed || self.case(keyword, guard, Kind::Do) { self.end(keyword) } else { self.optional_end(keyword) }
    }

    /// A body and one of the `words`. If that is missing, an empty error node stands for all that would follow.
    fn block_to(&mut self, opener: Token, words: &[Kind]) -> Option<Kind> {
        self.block(opener);
        if words.contains(&self.peek()) {
            return Some(self.bump().kind);
        }
        if !self.is_damaged() {
            let wanted: Vec<String> = words.iter().map(|&word| describe(word)).collect();
            self.report(self.expected(&wanted.join(" or ")).label(opener.span, "to go with this"));
        }
        self.finish(self.mark(), NodeKind::Error);
        None
    }

    fn abort(&mut self, keyword: Token) {
        if self.block_to(Token { kind: Kind::When, ..keyword }, &[Kind::When]).is_some() {
            self.handled(keyword, Self::delay);
        }
    }

    fn suspend(&mut self, keyword: Token) {
        let uncounted = |parser: &mut Self| {
            let start = parser.mark();
            match parser.counted_delay()? {
                true => Err(Problem::error(Code::Syntax, "`suspend` takes no count").at(parser.since(start)).into()),
                false => Ok(()),
            }
        };
        if self.block_to(Token { kind: Kind::When, ..keyword }, &[Kind::When]).is_some() {
            self.recover_at(uncounted, Self::at_statement_boundary);
            self.optional_end(keyword);
        }
    }

    /// `do p watching D timeout q end` and `do p upto D`.
    fn old_abort(&mut self, keyword: Token) {
        let Some(word) = self.block_to(keyword, &[Kind::Watching, Kind::Upto]) else { return };
        self.recover_at(Self::delay, |parser| parser.peek() == Kind::Timeout || parser.at_statement_boundary());
        let timeout = self.token();
        if word == Kind::Watching && self.eat(Kind::Timeout) {
            self.block_to_end(timeout);
        }
    }
}
