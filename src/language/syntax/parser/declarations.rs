//! Modules, data units and what they declare.

use super::{Kind, NodeKind, Parsed, Parser, Token};
use crate::base::source::{Code, Problem, Span};

impl Parser<'_> {
    /// Parses the whole file.
    pub(super) fn units(&mut self) {
        while self.peek() != Kind::EndOfFile {
            if self.peek() == Kind::Module {
                self.unit(NodeKind::Module, Self::module);
            } else if self.at_word("data") {
                self.unit(NodeKind::DataUnit, Self::data_unit);
            } else {
                let (start, problem) = (self.mark(), self.expected("`module` or `data`"));
                match self.peek() {
                    _ if self.is_damaged() => {}
                    Kind::End => self.report(problem.help("there is one `end` too many")),
                    _ => self.report(*problem),
                }
                self.skip_to(start, Self::at_unit);
            }
        }
    }

    fn unit(&mut self, kind: NodeKind, parts: fn(&mut Self) -> Parsed) {
        self.choosing_ends(|parser| {
            parser.recover_at(|parser| parser.node(kind, parts), Self::at_unit);
        });
    }

    pub(super) fn at_unit(&self) -> bool {
        (self.peek() == Kind::Module || self.at_word("data"))
            && self.ahead(1) == Kind::Name
            && self.ahead(2) == Kind::Colon
    }

    fn module(&mut self) -> Parsed {
        let keyword = self.bump();
        self.name()?;
        if let Err(problem) = self.expect(Kind::Colon) {
            self.report(*problem);
        }
        while self.at_declaration() {
            self.declaration();
        }
        self.block(keyword);
        if !self.eat(Kind::Dot) {
            self.end(keyword);
            self.eat(Kind::Dot);
        }
        Ok(())
    }

    fn data_unit(&mut self) -> Parsed {
        let keyword = self.bump_word();
        self.name()?;
        self.expect(Kind::Colon)?;
        while self.at_data_declaration() {
            self.declaration();
        }
        if !self.eat(Kind::End) {
            self.report(self.expected("a definition or `end data`").label(keyword.span, "in this data unit"));
        } else if self.at_word("data") && !self.at_unit() {
            self.bump_word();
        }
        Ok(())
    }

    fn at_data_declaration(&self) -> bool {
        matches!(self.peek(), Kind::Constant | Kind::Function | Kind::Procedure | Kind::Task | Kind::Type)
    }

    pub(super) fn at_declaration(&self) -> bool {
        self.peek().direction().is_some()
            || self.peek() == Kind::Relation
            || self.at_data_declaration()
            || self.at_word("generic") && self.ahead(1) == Kind::Constant
            || self.at_word("memory") && self.ahead(1) == Kind::Name
    }

    fn declaration(&mut self) {
        let whole = |parser: &mut Self| parser.node(NodeKind::Declaration, Self::declared_items);
        if !self.recover_at(whole, |parser| parser.at_declaration() || parser.at_statement_boundary()) {
            self.eat(Kind::Semicolon);
        }
    }

    fn declared_items(&mut self) -> Parsed {
        self.eat_word_before("generic", &[Kind::Constant]);
        let (kind, item): (_, fn(&mut Self) -> Parsed) =
            match if self.peek() == Kind::Name { self.bump_word() } else { self.bump() }.kind {
                Kind::Word => (NodeKind::TypedGroup, |parser| parser.typed_group(Self::initial_value)),
                Kind::Relation => (NodeKind::Relation, Self::relation),
                Kind::Type => (NodeKind::TypeItem, Self::type_item),
                Kind::Constant => (NodeKind::TypedGroup, |parser| parser.typed_group(Self::constant_value)),
                Kind::Function => (NodeKind::Routine, Self::function),
                Kind::Procedure => (NodeKind::Routine, Self::procedure),
                Kind::Task => (NodeKind::Routine, Self::signature),
                _ => (NodeKind::Signal, Self::signal),
            };
        self.separated(Kind::Comma, |parser| parser.node(kind, item))?;
        match self.peek() {
            Kind::Semicolon => drop(self.bump()),
            _ if self.at_declaration() => self.missing_semicolon("declarations"),
            Kind::Name => return Err(self.expected("`,` or `;`")),
            next if Kind::keyword(next.spelling()).is_some() => self.missing_semicolon("the declarations and the body"),
            _ => return Err(self.expected("`;`")),
        }
        Ok(())
    }

    fn relation(&mut self) -> Parsed {
        self.element()?;
        if self.after(Kind::Implies, Self::element)? {
            return Ok(());
        }
        if !self.eat(Kind::Hash) {
            return Err(self.expected("`#` or `=>`"));
        }
        self.separated(Kind::Hash, Self::element)
    }

    fn optional_length(&mut self) -> Parsed {
        if self.peek() == Kind::OpenBracket { self.node(NodeKind::Length, Self::optional_index) } else { Ok(()) }
    }

    pub(super) fn signals(&mut self) -> Parsed {
        self.separated(Kind::Comma, |parser| parser.node(NodeKind::Signal, Self::signal))
    }

    /// `S`, `S := 0 : combine integer with +`, or the old `S(integer)`.
    fn signal(&mut self) -> Parsed {
        self.name()?;
        self.optional_length()?;
        let (has_initial, open) = (self.initial_value()?, self.token());
        if !self.eat(Kind::Colon) && !self.eat(Kind::OpenParen) {
            return if has_initial { Err(self.expected("`:` and a type")) } else { Ok(()) };
        }
        self.eat_word_before("value", &[Kind::Name, Kind::Combine]);
        let is_combined = self.eat(Kind::Combine);
        self.type_name()?;
        if is_combined {
            self.expect(Kind::With)?;
            self.callable()?;
        }
        if open.kind == Kind::OpenParen { self.close(open) } else { Ok(()) }
    }

    /// Says whether there is one.
    fn initial_value(&mut self) -> Parsed<bool> {
        let is_given = self.eat_or_correct(Kind::Assign, Kind::Equal, "an initial value follows `:=`");
        if is_given { self.expression().map(|()| true) } else { Ok(false) }
    }

    fn constant_value(&mut self) -> Parsed<bool> {
        let is_given = self.eat_or_correct(Kind::Equal, Kind::Assign, "a constant is defined with `=`");
        if is_given { self.expression().map(|()| true) } else { Ok(false) }
    }

    pub(super) fn variables(&mut self) -> Parsed {
        self.separated(Kind::Comma, |parser| {
            parser.node(NodeKind::TypedGroup, |it| it.typed_group(Self::initial_value))
        })
    }

    /// `A, B := 1 : integer`, where the type covers all the names.
    fn typed_group(&mut self, value: fn(&mut Self) -> Parsed<bool>) -> Parsed {
        let binding = |parser: &mut Self| parser.name().and_then(|()| value(parser)).map(drop);
        self.separated(Kind::Comma, |parser| parser.node(NodeKind::Binding, binding))?;
        if !self.after(Kind::Colon, Self::type_name)? {
            return Err(self.expected("`:` and a type"));
        }
        if matches!(self.peek(), Kind::Assign | Kind::Equal) {
            let problem = Problem::error(Code::Syntax, "the value comes before the type").at(self.token().span);
            return Err(problem.help("write `var x := 0 : integer` or `constant C = 0 : integer`").into());
        }
        Ok(())
    }

    pub(super) fn type_name(&mut self) -> Parsed {
        self.node(NodeKind::Type, |parser| {
            let sign = ["unsigned", "signed"].into_iter().find(|word| parser.at_word(word));
            parser.name()?;
            let Some(sign) = sign.filter(|_| parser.eat(Kind::Less)) else { return parser.optional_length() };
            let help = format!("a sized type is written `{sign}<[8]>`");
            let open = parser.expect(Kind::OpenBracket).map_err(|problem| problem.help(help))?;
            parser.expression()?;
            parser.close(open)?;
            parser.split_greater_equal();
            parser.expect(Kind::Greater)?;
            parser.optional_length()
        })
    }

    /// In `: unsigned<[8]>= body` the `>` and the `=` are two tokens.
    fn split_greater_equal(&mut self) {
        if let Token { kind: Kind::GreaterEqual, span: Span { start, end } } = self.token() {
            self.tokens[self.at] = Token { kind: Kind::Greater, span: Span { start, end: start + 1 } };
            self.tokens.insert(self.at + 1, Token { kind: Kind::Equal, span: Span { start: start + 1, end } });
        }
    }

    fn type_item(&mut self) -> Parsed {
        self.name()?;
        self.after(Kind::Equal, Self::type_name).map(drop)
    }

    fn function(&mut self) -> Parsed {
        self.name()?;
        self.parameters()?;
        self.expect(Kind::Colon)?;
        self.type_name()?;
        self.after(Kind::Equal, Self::expression).map(drop)
    }

    /// A name and two lists of parameters.
    fn signature(&mut self) -> Parsed {
        self.name()?;
        self.parameters()?;
        self.parameters()
    }

    fn procedure(&mut self) -> Parsed {
        self.signature()?;
        let keyword = Token { kind: Kind::Procedure, span: self.token().span };
        if self.eat(Kind::Do) {
            self.block_to_end(keyword);
        }
        Ok(())
    }

    fn parameters(&mut self) -> Parsed {
        let parameter = |parser: &mut Self| {
            if parser.ahead(1) == Kind::Colon {
                parser.name()?;
                parser.bump();
            }
            parser.type_name()
        };
        self.list(NodeKind::Parameters, |parser| parser.node(NodeKind::Parameter, parameter))
    }
}
