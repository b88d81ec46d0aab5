//! Recursive descent over the tokens of one file. This file holds the cursor, and the making of nodes and messages.

mod compounds;
mod declarations;
mod endings;
mod expressions;
mod other_languages;
mod recovery;
mod statements;
mod tests_and_delays;

use self::endings::Endings;
use super::lexer::Lexer;
use super::token::{KEYWORDS, Kind, Token, lower_case_help};
use super::tree::{ExpressionKind, Mark, Node, NodeKind, Tree};
use crate::base::source::{Code, File, Problem, Problems, Span};
use crate::base::support::{deep, limits};

type Parsed<T = ()> = Result<T, Box<Problem>>;

/// `size` is that of the files before this one.
pub fn parse_file<'a>(file: &'a File, size: u64, problems: &mut Problems) -> Tree<'a> {
    let mut parser = Parser::new(file, size);
    parser.units();
    parser.into_tree(problems)
}

/// The root holds one expression, or else an error.
pub fn parse_expression<'a>(file: &'a File, problems: &mut Problems) -> Tree<'a> {
    let mut parser = Parser::new(file, 0);
    let whole = |parser: &mut Parser| {
        parser.expression()?;
        if parser.peek() == Kind::EndOfFile { Ok(()) } else { Err(parser.expected(&describe(Kind::EndOfFile))) }
    };
    parser.recover_at(whole, |_| false);
    parser.into_tree(problems)
}

struct Parser<'a> {
    file: &'a File,
    lexer: Lexer<'a>,
    /// Tokens are read on demand, so that absurd input is refused before all of it is stored.
    tokens: Vec<Token>,
    at: usize,
    nodes: Vec<Node>,
    /// Statements and expressions so far, in all files.
    size: u64,
    depth: usize,
    /// Whether this is the count of a delay, outside any bracket.
    in_count: bool,
    /// Whether this is inside a test, where `[ ]` groups too.
    in_test: bool,
    endings: Endings,
    lexical_errors: Problems,
    /// Each with the token at which it was found.
    errors: Vec<(usize, Problem)>,
    /// Where parsing went on after the last error. A second error there would only repeat it.
    resumed_at: Option<usize>,
    has_given_up: bool,
}

impl<'a> Parser<'a> {
    fn new(file: &'a File, size: u64) -> Self {
        let mut parser = Self {
            file,
            lexer: Lexer::new(file),
            tokens: Vec::new(),
            at: 0,
            nodes: Vec::new(),
            size,
            depth: 0,
            in_count: false,
            in_test: false,
            endings: Endings::default(),
            lexical_errors: Problems::default(),
            errors: Vec::new(),
            resumed_at: None,
            has_given_up: false,
        };
        parser.look_ahead();
        parser
    }

    fn into_tree(mut self, problems: &mut Problems) -> Tree<'a> {
        self.finish(Mark { token: 0, node: 0 }, NodeKind::File);
        self.tokens.truncate(self.at + 1);
        let mut errors: Vec<Problem> = self.lexical_errors.into_iter().collect();
        errors.extend(self.errors.into_iter().map(|(_, error)| error));
        errors.sort_by_key(|error| error.labels[0].0.start);
        errors.into_iter().for_each(|error| problems.push(error));
        let tree = Tree { file: self.file, tokens: self.tokens, trivia: self.lexer.trivia, nodes: self.nodes };
        debug_assert!(tree.is_lossless());
        tree
    }

    fn look_ahead(&mut self) {
        while self.tokens.len() <= self.at + 3 {
            self.tokens.push(self.lexer.next(&mut self.lexical_errors));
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
        self.file.between(span.start, span.end)
    }

    fn at_word(&self, word: &str) -> bool {
        self.peek() == Kind::Name && self.text(self.token().span) == word
    }

    /// Moves past the next token, unless that is the end of the file.
    fn bump(&mut self) -> Token {
        let token = self.token();
        self.at += usize::from(token.kind != Kind::EndOfFile);
        self.look_ahead();
        token
    }

    /// Moves past a name that is a keyword here.
    fn bump_word(&mut self) -> Token {
        self.tokens[self.at].kind = Kind::Word;
        self.bump()
    }

    /// Moves past `word` if `next` follows it, which makes it a keyword.
    fn eat_word_before(&mut self, word: &str, next: &[Kind]) -> bool {
        self.at_word(word) && next.contains(&self.ahead(1)) && self.bump_word().kind == Kind::Word
    }

    fn eat(&mut self, kind: Kind) -> bool {
        self.peek() == kind && self.bump().kind == kind
    }

    /// Parses `part` if the next token is `kind`, and says whether it was.
    fn after(&mut self, kind: Kind, part: impl FnOnce(&mut Self) -> Parsed) -> Parsed<bool> {
        if self.eat(kind) { part(self).map(|()| true) } else { Ok(false) }
    }

    fn expect(&mut self, kind: Kind) -> Parsed<Token> {
        if self.peek() == kind { Ok(self.bump()) } else { Err(self.expected(&describe(kind))) }
    }

    fn mark(&self) -> Mark {
        Mark { token: self.at as u32, node: self.nodes.len() as u32 }
    }

    /// Makes a node of all that was read since `start`.
    fn finish(&mut self, start: Mark, kind: NodeKind) {
        self.size += u64::from(has_size(kind));
        self.nodes.push(Node { kind, start, end_token: self.at as u32 });
    }

    fn node(&mut self, kind: NodeKind, parts: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        let start = self.mark();
        parts(self).map(|()| self.finish(start, kind))
    }

    fn drop_nodes_since(&mut self, start: Mark) {
        self.size -= self.nodes.drain(start.node as usize..).filter(|node| has_size(node.kind)).count() as u64;
    }

    /// Goes back to `start`, to read the same tokens in another way.
    fn rewind(&mut self, start: Mark) {
        self.drop_nodes_since(start);
        let read = &mut self.tokens[start.token as usize..self.at];
        read.iter_mut()
            .filter(|token| matches!(token.kind, Kind::Word | Kind::For | Kind::Switch))
            .for_each(|token| token.kind = Kind::Name);
        self.at = start.token as usize;
    }

    /// From `start` to the end of the last token read.
    fn since(&self, start: Mark) -> Span {
        self.tokens[start.token as usize].span.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    fn name(&mut self) -> Parsed {
        let kind = self.peek();
        if kind != Kind::Name && Kind::keyword(kind.spelling()).is_some() {
            let help = format!("`{}` is a reserved word, and cannot be a name", kind.spelling());
            return Err(self.expected("a name").help(help).into());
        }
        self.expect(Kind::Name).map(drop)
    }

    fn separated(&mut self, separator: Kind, mut item: impl FnMut(&mut Self) -> Parsed) -> Parsed {
        item(self)?;
        while self.eat(separator) {
            item(self)?;
        }
        Ok(())
    }

    /// `(a, b)` or `()`.
    fn list(&mut self, kind: NodeKind, item: impl FnMut(&mut Self) -> Parsed) -> Parsed {
        self.node(kind, |parser| {
            let open = parser.expect(Kind::OpenParen)?;
            if parser.peek() != Kind::CloseParen {
                parser.separated(Kind::Comma, item)?;
            }
            parser.close(open)
        })
    }

    /// Expects the bracket that matches `open`.
    fn close(&mut self, open: Token) -> Parsed {
        let closer = match open.kind {
            Kind::OpenParen => Kind::CloseParen,
            Kind::OpenBrace => Kind::CloseBrace,
            _ => Kind::CloseBracket,
        };
        self.expect(closer).map(drop).map_err(|problem| problem.label(open.span, "to close this").into())
    }

    fn nested(&mut self, part: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        let too_large = self.size > limits::EXPANDED_SIZE;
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

    fn expected(&self, what: &str) -> Box<Problem> {
        let Token { kind, span } = self.token();
        let text = self.text(span);
        if let Some(problem) = self.form_of_v7() {
            return Box::new(problem);
        }
        let found = if matches!(kind, Kind::EndOfFile | Kind::String) { describe(kind) } else { format!("`{text}`") };
        let problem = Problem::error(Code::Syntax, format!("expected {what}, found {found}")).at(span);
        if let Some(help) = self.habit_of_verilog() {
            return Box::new(problem.help(help));
        }
        // In `present NOT A` the mistake passes for a name, and shows only at the next token.
        let before = self.tokens[self.at.saturating_sub(1)].span;
        let shouted = Some(self.text(before)).filter(|word| !word.contains(char::is_lowercase));
        Box::new(match (kind, lower_case_help(text), shouted.and_then(lower_case_help)) {
            (_, Some(help), _) => problem.help(help).fix(text.to_lowercase()),
            (_, _, Some(help)) => problem
                .label(before, "this is read as a name")
                .help(help)
                .fix_at(before, self.text(before).to_lowercase()),
            (Kind::Name, ..) if text.len() > 3 => problem.suggest(text, KEYWORDS.iter().copied()),
            (Kind::Parallel, ..) => {
                problem.help("`||` stands between statements; between conditions, write `or`").fix("or")
            }
            _ => problem,
        })
    }
}

fn has_size(kind: NodeKind) -> bool {
    matches!(kind, NodeKind::Statement(_) | NodeKind::Expression(_))
        && kind != NodeKind::Expression(ExpressionKind::Group)
}

fn describe(kind: Kind) -> String {
    match kind {
        Kind::Name | Kind::Integer | Kind::Real | Kind::String | Kind::EndOfFile => kind.spelling().to_owned(),
        _ => format!("`{}`", kind.spelling()),
    }
}
