//! Text to tokens. Spellings borrowed from C are reported and then read as what they must mean, so that one run
//! finds them all.

use super::token::{Kind, SYMBOLS, Token};
use crate::base::source::{COLOUR_CODE_HELP, Code, File, Problem, Problems, Span, colour_code_length};
use crate::base::support::limits;

const BORROWED: &[(&str, Kind)] =
    &[("==", Kind::Equal), ("!=", Kind::NotEqual), ("&&", Kind::And), ("!", Kind::Not), ("/=", Kind::NotEqual)];

pub struct Lexer<'a> {
    file: &'a File,
    at: usize,
    previous: Kind,
    previous_end: usize,
    /// Only in a relation is `#` part of the language.
    in_relation: bool,
    /// Comments, and text that is no token.
    pub trivia: Vec<Span>,
}

impl<'a> Lexer<'a> {
    pub fn new(file: &'a File) -> Self {
        Self { file, at: 0, previous: Kind::EndOfFile, previous_end: 0, in_relation: false, trivia: Vec::new() }
    }

    /// Reads no further: everything from `start` on becomes trivia.
    pub fn stop_at(&mut self, start: u32) {
        let start = self.trivia.last().filter(|last| last.start < start).map_or(start, |last| last.end.max(start));
        self.trivia.truncate(self.trivia.partition_point(|span| span.start < start));
        self.at = self.file.text.len();
        self.trivia.push(self.span_from(start as usize - self.file.base));
    }

    pub fn next(&mut self, problems: &mut Problems) -> Token {
        loop {
            self.skip_while(is_blank);
            let start = self.at;
            if problems.is_full() && !self.rest().is_empty() {
                self.stop_at(self.span_from(start).start);
            }
            if self.rest().is_empty() {
                // A string that is never closed can end in blanks, and tokens must stay in order.
                let end = self.file.base + self.file.text.trim_end().len().max(self.previous_end);
                return Token { kind: Kind::EndOfFile, span: Span::new(end, end) };
            }
            if let Some(kind) = self.token(problems) {
                (self.previous, self.previous_end) = (kind, self.at);
                self.in_relation = kind == Kind::Relation || self.in_relation && kind != Kind::Semicolon;
                return Token { kind, span: self.span_from(start) };
            }
            let length = self.file.text[start..self.at].trim_end().len();
            self.trivia.push(Span::new(self.file.base + start, self.file.base + start + length));
        }
    }

    fn rest(&self) -> &'a str {
        &self.file.text[self.at..]
    }

    fn span_from(&self, start: usize) -> Span {
        Span::new(self.file.base + start, self.file.base + self.at)
    }

    fn skip_while(&mut self, wanted: impl Fn(char) -> bool) {
        self.at = self.file.text.len() - self.rest().trim_start_matches(wanted).len();
    }

    /// Moves past `end`, or to the end of the file if it never comes.
    fn skip_past(&mut self, end: &str) -> bool {
        let found = self.rest().find(end);
        self.at += found.map_or(self.rest().len(), |at| at + end.len());
        found.is_some()
    }

    /// An error about the next `length` bytes, which are then skipped.
    fn reject(&mut self, length: usize, message: impl Into<String>) -> Problem {
        self.at += length;
        Problem::error(Code::Syntax, message).at(self.span_from(self.at - length))
    }

    /// Reads a token, or else a comment or something that is no token at all.
    fn token(&mut self, problems: &mut Problems) -> Option<Kind> {
        let (start, rest) = (self.at, self.rest());
        let first = rest.chars().next()?;
        if first.is_ascii_alphanumeric() || first == '_' || first == '.' && starts_with_digit(&rest[1..]) {
            let kind = if first.is_ascii_alphabetic() || first == '_' { self.word() } else { self.number() };
            if self.at - start > limits::TOKEN_LENGTH {
                let message = format!("this name or number is longer than {} characters", limits::TOKEN_LENGTH);
                problems.push(Problem::error(Code::Limit, message).at(self.span_from(start)));
                self.at = self.file.text.len();
                return None;
            }
            return Some(kind);
        }
        if first == '"' {
            return self.string(problems);
        }
        if self.comment(problems) {
            return None;
        }
        if let Some(&(sign, kind)) = BORROWED.iter().find(|(sign, _)| rest.starts_with(sign)) {
            let problem = self.reject(sign.len(), format!("`{sign}` is not an Esterel operator"));
            problems.push(problem.help(format!("write `{}`", kind.spelling())).fix(if kind == Kind::Not {
                "not "
            } else {
                kind.spelling()
            }));
            return Some(kind);
        }
        if let Some(&(sign, kind)) = SYMBOLS.iter().find(|(sign, _)| rest.starts_with(sign)) {
            self.at += sign.len();
            return Some(kind);
        }
        self.stray(first, problems)
    }

    fn word(&mut self) -> Kind {
        let start = self.at;
        self.skip_while(is_word_character);
        Kind::keyword(&self.file.text[start..self.at]).unwrap_or(Kind::Name)
    }

    /// Takes everything that looks like part of a number; the parser finds out whether it is one.
    fn number(&mut self) -> Kind {
        let start = self.at;
        self.skip_while(is_word_character);
        let digits = &self.file.text[start..self.at];
        if digits.starts_with("0x") || digits.starts_with("0X") {
            return Kind::Integer;
        }
        let mut real = digits.contains(['e', 'E']) || digits.ends_with(['f', 'F']);
        if self.rest().strip_prefix('.').is_some_and(|after| !ends_module(after)) {
            self.at += 1;
            self.skip_while(is_word_character);
            real = true;
        }
        if real && self.file.text[..self.at].ends_with(['e', 'E']) && self.rest().starts_with(['+', '-']) {
            self.at += 1;
            self.skip_while(is_word_character);
        }
        if real { Kind::Real } else { Kind::Integer }
    }

    fn string(&mut self, problems: &mut Problems) -> Option<Kind> {
        let start = self.at;
        while self.rest().starts_with('"') {
            self.at += 1;
            self.skip_while(|c| c != '"' && c != '\n');
            if !self.rest().starts_with('"') {
                let problem = Problem::error(Code::Syntax, "this string is not closed on its line");
                problems.push(problem.at(self.span_from(start)).help("end it with `\"`; inside it, write `\"\"`"));
                break;
            }
            self.at += 1;
        }
        Some(Kind::String)
    }

    fn comment(&mut self, problems: &mut Problems) -> bool {
        let rest = self.rest();
        if rest.starts_with("%{") {
            let problem = self.reject(2, "this comment is never closed");
            if !self.skip_past("}%") {
                problems.push(problem.help("end it with `}%`"));
            }
        } else if rest.starts_with('%') {
            self.skip_past("\n");
        } else if rest.starts_with("/*") {
            problems.push(
                self.reject(2, "`/* */` is a comment of C and of Esterel v7, which tickwire does not read")
                    .help("write `%{ ... }%`"),
            );
            self.skip_past("*/");
        } else if rest.starts_with("//") && !self.renames_division() {
            problems.push(self.reject(2, "`//` does not start a comment in Esterel").help("write `%`").fix("%"));
            self.skip_past("\n");
        } else if rest.starts_with('#') && !self.in_relation {
            problems.push(self.hash_line());
            self.skip_past("\n");
        } else {
            return false;
        }
        true
    }

    fn hash_line(&mut self) -> Problem {
        const DIRECTIVES: &[&str] =
            &["include", "define", "undef", "if", "ifdef", "ifndef", "elif", "else", "endif", "pragma"];
        let from_word = self.rest()[1..].trim_start_matches([' ', '\t']);
        let after_word = from_word.trim_start_matches(is_word_character);
        if !DIRECTIVES.contains(&&from_word[..from_word.len() - after_word.len()]) {
            return self
                .reject(1, "`#` belongs in a `relation`, and does not start a comment")
                .help("write `%` for a comment")
                .fix("%");
        }
        let help = "name every source file on the command line; write `constant N = 3 : integer;` for `#define`";
        self.reject(self.rest().len() - after_word.len(), "tickwire does not run the C preprocessor").help(help)
    }

    /// Whether the `//` ahead is the renaming `function / / F` written without blanks.
    fn renames_division(&self) -> bool {
        let after_name = self.rest()[2..].trim_start_matches(' ').trim_start_matches(is_word_character);
        matches!(self.previous, Kind::Function | Kind::Comma)
            && after_name.trim_start_matches(' ').starts_with([',', ';', ']'])
    }

    fn stray(&mut self, character: char, problems: &mut Problems) -> Option<Kind> {
        let length = character.len_utf8();
        if character == '\'' && self.previous == Kind::Integer {
            let problem = self.reject(length, "a number has no width here, as it has in Verilog");
            problems
                .push(problem.help("write `3`, `0xFF` or `0b0101`; a cast such as `unsigned<[8]>(3)` gives it one"));
            self.skip_while(is_word_character);
            return None;
        }
        if matches!(character, '“' | '”' | '„' | '‘' | '’' | '\'') {
            let style = if character == '\'' { "single" } else { "curly" };
            let problem = self.reject(length, format!("{style} quotes cannot enclose a string"));
            problems.push(problem.help("write straight double quotes: \"text\""));
            self.skip_while(|c| !matches!(c, '“' | '”' | '’' | '\'' | '"' | '\n'));
            self.at += self.rest().chars().next().map_or(0, char::len_utf8);
            return Some(Kind::String);
        }
        if let Some(length) = colour_code_length(self.rest()) {
            problems.push(self.reject(length, "this is a terminal's colour code").help(COLOUR_CODE_HELP));
            return None;
        }
        if character.is_control() && self.file.text.contains('\0') {
            let problem = self.reject(length, "this is not a text file: it holds zero bytes");
            problems.push(problem.help("save the program as plain text, in UTF-8"));
            self.at = self.file.text.len();
            return None;
        }
        let problem = self.reject(length, format!("unexpected character `{}`", character.escape_debug()));
        let (help, meant) = match character {
            '–' | '—' | '−' => ("write the ASCII minus sign `-`", Some(Kind::Minus)),
            c if c.is_alphanumeric() => ("names are made of ASCII letters, digits and `_`", None),
            _ => ("remove it, or put it in a `%` comment", None),
        };
        problems.push(problem.help(help));
        if character.is_alphanumeric() {
            self.skip_while(|c| c.is_alphanumeric() || c == '_');
            return (self.previous != Kind::Name).then_some(Kind::Name);
        }
        meant
    }
}

pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}')
}

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

/// Whether the dot before `after` closes a module (`x := 1.`) rather than belonging to a number.
fn ends_module(mut after: &str) -> bool {
    loop {
        after = after.trim_start_matches(is_blank);
        let end = if after.starts_with("%{") { "}%" } else { "\n" };
        match after.strip_prefix('%') {
            Some(comment) => after = comment.split_once(end).map_or("", |(_, rest)| rest),
            None => return after.is_empty() || after.starts_with("module") || after.starts_with("data"),
        }
    }
}
