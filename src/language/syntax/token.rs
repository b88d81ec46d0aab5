//! The words and symbols of the language.

use crate::base::model::{BinaryOp, Direction, UnaryOp};
use crate::base::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

macro_rules! kinds {
    (keywords { $($keyword:ident $word:literal)* } symbols { $($symbol:ident $sign:literal)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            Name,
/// A name that is a keyword where it stands, such as `data`. The parser finds that out.
Word,
/// The words `for` and `switch`, where they open a statement or follow `end`.
For,
Switch,
Integer,
            Real,
            String,
            EndOfFile,
            $($keyword,)*
            $($symbol,)*
        }

        pub const KEYWORDS: &[&str] = &[$($word),*];
        /// Longer symbols come before their prefixes.
        pub const SYMBOLS: &[(&str, Kind)] = &[$(($sign, Kind::$symbol)),*];

        impl Kind {
            pub fn keyword(word: &str) -> Option<Self> {
                match word {
                    $($word => Some(Self::$keyword),)*
                    _ => None,
                }
            }

            pub fn spelling(self) -> &'static str {
                match self {
                    Self::Name | Self::Word => "a name",
                    Self::For => "for",
Self::Switch => "switch",
Self::Integer | Self::Real => "a number",
                    Self::String => "a string",
                    Self::EndOfFile => "the end of the file",
                    $(Self::$keyword => $word,)*
                    $(Self::$symbol => $sign,)*
                }
            }
        }
    };
}

kinds! {
    keywords {
        Abort "abort" And "and" Await "await" Call "call" Case "case" Combine "combine" Constant "constant"
        Copymodule "copymodule" Do "do" Each "each" Else "else" Elsif "elsif" Emit "emit" End "end" Every "every"
        Exec "exec" Exit "exit" False "false" Function "function" Gotopause "gotopause" Halt "halt" Handle "handle"
        If "if" Immediate "immediate" In "in" Input "input" Inputoutput "inputoutput" Loop "loop" Mod "mod"
        Module "module" Not "not" Nothing "nothing" Or "or" Output "output" Pause "pause" Positive "positive"
        Pre "pre" Present "present" Procedure "procedure" Relation "relation" Repeat "repeat" Return "return"
        Run "run" Sensor "sensor" Signal "signal" Suspend "suspend" Sustain "sustain" Task "task" Then "then"
        Timeout "timeout" Times "times" Trap "trap" True "true" Type "type" Upto "upto" Var "var" Watching "watching"
        Weak "weak" When "when" With "with"
    }
    symbols {
        Assign ":=" Parallel "||" Implies "=>" NotEqual "<>" LessEqual "<=" GreaterEqual ">=" ShiftLeft "<<"
        ShiftRight ">>" TrapValue "??" Value "?" Colon ":" Semicolon ";" Comma "," Dot "." Hash "#" OpenParen "("
        CloseParen ")" OpenBracket "[" CloseBracket "]" OpenBrace "{" CloseBrace "}" Equal "=" Less "<" Greater ">" Plus "+" Minus "-" Star "*"
        Slash "/" Ampersand "&" Bar "|" Caret "^" Tilde "~"
    }
}

impl Kind {
    pub fn binary_op(self) -> Option<BinaryOp> {
        Some(match self {
            Self::Star => BinaryOp::Multiply,
            Self::Slash => BinaryOp::Divide,
            Self::Mod => BinaryOp::Modulo,
            Self::Plus => BinaryOp::Add,
            Self::Minus => BinaryOp::Subtract,
            Self::ShiftLeft => BinaryOp::ShiftLeft,
            Self::ShiftRight => BinaryOp::ShiftRight,
            Self::Ampersand => BinaryOp::BitAnd,
            Self::Caret => BinaryOp::BitXor,
            Self::Bar => BinaryOp::BitOr,
            Self::Equal => BinaryOp::Equal,
            Self::NotEqual => BinaryOp::NotEqual,
            Self::Less => BinaryOp::Less,
            Self::LessEqual => BinaryOp::LessEqual,
            Self::Greater => BinaryOp::Greater,
            Self::GreaterEqual => BinaryOp::GreaterEqual,
            Self::And => BinaryOp::And,
            Self::Or => BinaryOp::Or,
            _ => return None,
        })
    }

    pub fn unary_op(self) -> Option<UnaryOp> {
        match self {
            Self::Minus => Some(UnaryOp::Negate),
            Self::Tilde => Some(UnaryOp::Complement),
            Self::Not => Some(UnaryOp::Not),
            _ => None,
        }
    }

    pub fn direction(self) -> Option<Direction> {
        match self {
            Self::Input | Self::Return => Some(Direction::Input),
            Self::Output => Some(Direction::Output),
            Self::Inputoutput => Some(Direction::InputOutput),
            Self::Sensor => Some(Direction::Sensor),
            _ => None,
        }
    }
}

pub fn is_keyword(word: &str) -> bool {
    Kind::keyword(word).is_some()
}

/// The advice for a word that would be a keyword but for its capitals.
pub fn lower_case_help(word: &str) -> Option<String> {
    let lower = word.to_lowercase();
    (lower != word && is_keyword(&lower)).then(|| format!("keywords are written in lower case: `{lower}`"))
}
