//! Recursive descent over the tokens of one file at a time. This file holds the cursor and the error reporting.

mod declarations;
mod endings;
mod expressions;
mod statements;
mod tests_and_delays;

use super::ast::{Ast, ExprId, Ident};
use super::lexer::Lexer;
use super::token::{KEYWORDS, Kind, Token, lower_case_help};
use crate::base::source::{Code, File, Problem, Problems, Span};
use crate::base::support::{deep, limits};

type Parsed<T> = Result<T, Box<Problem>>;

/// Parses `files` into one tree.
pub fn parse(files: &[File], problems: &mut Problems) -> Ast {
    let mut ast = Ast::default();
    for file in files {
        Parser::new(file, &mut ast, problems).units();
    }
    ast
}

/// Parses a whole file as one expression: the value of a `-D`.
pub fn parse_expression(file: &File, ast: &mut Ast, problems: &mut Problems) -> Option<ExprId> {
    let mut parser = Parser::new(file, ast, problems);
    let parsed = parser.expression().and_then(|expr| parser.expect(Kind::EndOfFile).map(|_| expr));
    parsed.map_err(|problem| problems.push(*problem)).ok()
}

struct Parser<'a> {
    file: &'a File,
    lexer: Lexer<'a>,
    /// Tokens are read on demand, so that absurd input is refused before all of it is stored.
    tokens: Vec<Token>,
    at: usize,
    depth: usize,
    /// Whether this is the count of a delay, outside any bracket.
    in_count: bool,
    /// The statements that wait for their `end`, innermost last.
    open: Vec<Token>,
    /// Each statement of this module that a lone `end` closed, with that `end`.
    bare_ends: Vec<(Token, Span)>,
    runs: Vec<Ident>,
    ast: &'a mut Ast,
    problems: &'a mut Problems,
}

impl<'a> Parser<'a> {
    fn new(file: &'a File, ast: &'a mut Ast, problems: &'a mut Problems) -> Self {
        let (lexer, tokens, open, runs) = (Lexer::new(file), Vec::new(), Vec::new(), Vec::new());
        let mut parser = Self {
            file,
            lexer,
            tokens,
            at: 0,
            depth: 0,
            in_count: false,
            open,
            bare_ends: Vec::new(),
            runs,
            ast,
            problems,
        };
        parser.look_ahead();
        parser
    }

    fn look_ahead(&mut self) {
        while self.tokens.len() <= self.at + 3 {
            self.tokens.push(self.lexer.next(self.problems));
        }
    }

    fn token(&self) -> Token {
        self.tokens[self.at]
    }

    fn peek(&self) -> Kind {
        self.ahead(0)
    }

    fn ahead(&self, distance: usize) -> Kind {
        self.tokens[self.at + distance].kind
    }

    fn text(&self, span: Span) -> &'a str {
        &self.file.text[span.start as usize - self.file.base..span.end as usize - self.file.base]
    }

    fn at_word(&self, word: &str) -> bool {
        self.peek() == Kind::Name && self.text(self.token().span) == word
    }

    fn bump(&mut self) -> Token {
        self.at += 1;
        self.look_ahead();
        self.tokens[self.at - 1]
    }

    fn eat(&mut self, kind: Kind) -> bool {
        self.peek() == kind && self.bump().kind == kind
    }

    /// Parses `part` if the next token is `kind`.
    fn after<T>(&mut self, kind: Kind, part: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        if self.eat(kind) { part(self).map(Some) } else { Ok(None) }
    }

    fn expect(&mut self, kind: Kind) -> Parsed<Token> {
        if self.peek() == kind { Ok(self.bump()) } else { Err(self.expected(&describe(kind))) }
    }

    /// From the start of `first` to the end of the last token read.
    fn since(&self, first: Span) -> Span {
        first.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    fn name(&mut self) -> Parsed<Ident> {
        let Token { kind, span } = self.token();
        if Kind::keyword(kind.spelling()).is_some() {
            let help = format!("`{}` is a reserved word, and cannot be a name", kind.spelling());
            return Err(self.expected("a name").help(help).into());
        }
        self.expect(Kind::Name).map(|_| Ident { name: self.text(span).into(), span })
    }

    fn separated<T>(&mut self, separator: Kind, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `(a, b)` or `()`.
    fn arguments<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let open = self.expect(Kind::OpenParen)?;
        let items = if self.peek() == Kind::CloseParen { Vec::new() } else { self.separated(Kind::Comma, item)? };
        self.close(open).map(|()| items)
    }

    /// Expects the bracket that matches `open`.
    fn close(&mut self, open: Token) -> Parsed<()> {
        let closer = if open.kind == Kind::OpenParen { Kind::CloseParen } else { Kind::CloseBracket };
        self.expect(closer).map(drop).map_err(|problem| problem.label(open.span, "to close this").into())
    }

    fn nested<T>(&mut self, part: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let too_large = self.size() > limits::EXPANDED_SIZE;
        if too_large || self.depth >= limits::NESTING {
            let message = match too_large {
                true => format!("the program has more than {} statements and expressions", limits::EXPANDED_SIZE),
                false => format!("this is nested more than {} levels deep", limits::NESTING),
            };
            return Err(Problem::error(Code::Limit, message).at(self.token().span).into());
        }
        self.depth += 1;
        let parsed = deep(|| part(self));
        self.depth -= 1;
        parsed
    }

    fn size(&self) -> u64 {
        (self.ast.stmts.len() + self.ast.exprs.len() + self.ast.tests.len()) as u64
    }

    fn expected(&self, what: &str) -> Box<Problem> {
        let Token { kind, span } = self.token();
        let text = self.text(span);
        let found = if matches!(kind, Kind::EndOfFile | Kind::String) { describe(kind) } else { format!("`{text}`") };
        let problem = Problem::error(Code::Syntax, format!("expected {what}, found {found}")).at(span);
        // In `present NOT A` the mistake passes for a name, and shows only at the next token.
        let before = self.tokens[self.at.saturating_sub(1)].span;
        let shouted = Some(self.text(before)).filter(|word| !word.contains(char::is_lowercase));
        Box::new(match (kind, lower_case_help(text), shouted.and_then(lower_case_help)) {
            (_, Some(help), _) => problem.help(help),
            (_, _, Some(help)) => problem.label(before, "this is read as a name").help(help),
            (Kind::Name, ..) if text.len() > 3 => problem.suggest(text, KEYWORDS.iter().copied()),
            (Kind::Parallel, ..) => problem.help("`||` stands between statements; between conditions, write `or`"),
            _ => problem,
        })
    }

    /// Reports a `;` missing after the last token read.
    fn missing_semicolon(&mut self, between: &str) {
        let end = self.tokens[self.at - 1].span.end;
        let problem = Problem::error(Code::Syntax, format!("missing `;` between {between}"));
        self.problems.push(problem.label(Span { start: end, end }, "add `;` here"));
    }

    /// Reads `wanted`, or reports and accepts the `mistaken` token that people write for it.
    fn eat_or_correct(&mut self, wanted: Kind, mistaken: Kind, why: &str) -> bool {
        if self.peek() == mistaken {
            let problem = self.expected(&describe(wanted)).help(why);
            self.problems.push(problem);
            return self.eat(mistaken);
        }
        self.eat(wanted)
    }
}

fn describe(kind: Kind) -> String {
    match kind {
        Kind::Name | Kind::Integer | Kind::Real | Kind::String | Kind::EndOfFile => kind.spelling().to_owned(),
        _ => format!("`{}`", kind.spelling()),
    }
}
