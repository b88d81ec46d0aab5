//! Modules, data units and what they declare.

use super::{Kind, Parsed, Parser};
use crate::base::model::Direction;
use crate::base::source::{Code, Problem};
use crate::language::syntax::ast::{
    Data, DataItem, ExprId, Ident, Module, Parameter, Relation, Signal, Type, Variable,
};

impl Parser<'_> {
    /// Parses the whole file. After an error it goes on at the next module.
    pub(super) fn units(&mut self) {
        while self.peek() != Kind::EndOfFile {
            let start = self.at;
            self.bare_ends.clear();
            let parsed = match self.peek() {
                Kind::Module => self.module(),
                _ if self.at_word("data") => self.data_unit(),
                Kind::End => Err(self.expected("`module` or `data`").help("there is one `end` too many").into()),
                _ => Err(self.expected("`module` or `data`")),
            };
            let Err(problem) = parsed else { continue };
            // A token that the lexer refused may have taken the rest of the file with it.
            let follows_on = self.peek() == Kind::EndOfFile && self.problems.has_errors();
            let gives_up = problem.code == Code::Limit;
            if !follows_on {
                self.problems.push(*problem);
            }
            if gives_up {
                return;
            }
            self.open.clear();
            self.runs.clear();
            while self.peek() != Kind::EndOfFile && (self.at == start || !self.at_unit()) {
                self.bump();
            }
        }
    }

    pub(super) fn at_unit(&self) -> bool {
        (self.peek() == Kind::Module || self.at_word("data"))
            && self.ahead(1) == Kind::Name
            && self.ahead(2) == Kind::Colon
    }

    fn module(&mut self) -> Parsed<()> {
        let size_before = self.size();
        let keyword = self.bump();
        let name = self.name()?;
        self.expect(Kind::Colon)?;
        let (mut signals, mut relations, mut data) = (Vec::new(), Vec::new(), Vec::new());
        loop {
            if let Some(direction) = direction(self.peek()) {
                self.bump();
                signals.extend(self.separated(Kind::Comma, Self::signal)?.into_iter().map(|s| (direction, s)));
            } else if self.eat(Kind::Relation) {
                relations.extend(self.separated(Kind::Comma, Self::relation)?);
            } else if !self.data_declaration(&mut data)? {
                break;
            }
            self.end_declaration()?;
        }
        let body = self.block(keyword)?;
        if !self.eat(Kind::Dot) {
            self.end(keyword)?;
            self.eat(Kind::Dot);
        }
        let runs = std::mem::take(&mut self.runs);
        let size = self.size() - size_before - runs.len() as u64;
        self.ast.modules.push(Module { name, signals, relations, data, body, runs, size });
        Ok(())
    }

    fn data_unit(&mut self) -> Parsed<()> {
        let keyword = self.bump();
        self.name()?;
        self.expect(Kind::Colon)?;
        let mut data = Vec::new();
        while self.data_declaration(&mut data)? {
            self.end_declaration()?;
        }
        if !self.eat(Kind::End) {
            return Err(self.expected("a definition or `end data`").label(keyword.span, "in this data unit").into());
        }
        if self.at_word("data") && !self.at_unit() {
            self.bump();
        }
        self.ast.data.extend(data);
        Ok(())
    }

    fn end_declaration(&mut self) -> Parsed<()> {
        match self.peek() {
            Kind::Semicolon => drop(self.bump()),
            Kind::Name => return Err(self.expected("`,` or `;`")),
            next if Kind::keyword(next.spelling()).is_some() => self.missing_semicolon(if self.at_declaration() {
                "declarations"
            } else {
                "the declarations and the body"
            }),
            _ => return Err(self.expected("`;`")),
        }
        Ok(())
    }

    pub(super) fn at_declaration(&self) -> bool {
        use Kind::{Constant, Function, Procedure, Relation, Task, Type};
        direction(self.peek()).is_some()
            || matches!(self.peek(), Constant | Function | Procedure | Relation | Task | Type)
    }

    fn relation(&mut self) -> Parsed<Relation> {
        let first = self.name()?;
        if self.eat(Kind::Implies) {
            return Ok(Relation::Implies(first, self.name()?));
        }
        if !self.eat(Kind::Hash) {
            return Err(self.expected("`#` or `=>`"));
        }
        let mut signals = self.separated(Kind::Hash, Self::name)?;
        signals.insert(0, first);
        Ok(Relation::Exclusive(signals))
    }

    /// `S`, `S := 0 : combine integer with +`, or the old `S(integer)`.
    pub(super) fn signal(&mut self) -> Parsed<Signal> {
        let name = self.name()?;
        let initial = self.initial_value()?;
        let (open, mut ty, mut combine) = (self.token(), None, None);
        if self.eat(Kind::Colon) || self.eat(Kind::OpenParen) {
            let combined = self.eat(Kind::Combine);
            ty = Some(self.type_name()?);
            if combined {
                self.expect(Kind::With)?;
                combine = Some(self.callable()?);
            }
            if open.kind == Kind::OpenParen {
                self.close(open)?;
            }
        } else if initial.is_some() {
            return Err(self.expected("`:` and a type"));
        }
        Ok(Signal { name, ty, initial, combine })
    }

    fn initial_value(&mut self) -> Parsed<Option<ExprId>> {
        let given = self.eat_or_correct(Kind::Assign, Kind::Equal, "an initial value follows `:=`");
        given.then(|| self.expression()).transpose()
    }

    pub(super) fn variables(&mut self) -> Parsed<Vec<Variable>> {
        let typed = self.sharing_types(Self::initial_value)?;
        Ok(typed.into_iter().map(|(name, initial, ty)| Variable { name, ty, initial }).collect())
    }

    /// `A, B := 1 : integer, C : boolean`, where a type covers the names since the last one.
    fn sharing_types(
        &mut self,
        value: fn(&mut Self) -> Parsed<Option<ExprId>>,
    ) -> Parsed<Vec<(Ident, Option<ExprId>, Type)>> {
        let groups = self.separated(Kind::Comma, |parser| {
            let names = parser.separated(Kind::Comma, |parser| Ok((parser.name()?, value(parser)?)))?;
            if !parser.eat(Kind::Colon) {
                return Err(parser.expected("`:` and a type"));
            }
            let ty = parser.type_name()?;
            if matches!(parser.peek(), Kind::Assign | Kind::Equal) {
                let problem = Problem::error(Code::Syntax, "the value comes before the type").at(parser.token().span);
                return Err(problem.help("write `var x := 0 : integer` or `constant C = 0 : integer`").into());
            }
            Ok(names.into_iter().map(move |(name, value)| (name, value, ty.clone())))
        })?;
        Ok(groups.into_iter().flatten().collect())
    }

    pub(super) fn type_name(&mut self) -> Parsed<Type> {
        let name = self.name()?;
        let mut width = None;
        if matches!(&*name.name, "unsigned" | "signed") && self.eat(Kind::Less) {
            let help = format!("a sized type is written `{}<[8]>`", name.name);
            let open = self.expect(Kind::OpenBracket).map_err(|problem| problem.help(help))?;
            width = Some(self.expression()?);
            self.close(open)?;
            if self.peek() == Kind::GreaterEqual {
                // In `: unsigned<[8]>= body` the `=` is a token of its own.
                self.tokens[self.at].kind = Kind::Equal;
            } else {
                self.expect(Kind::Greater)?;
            }
        }
        Ok(Type { name, width })
    }

    /// Parses a `type`, `constant`, `function`, `procedure` or `task` declaration, if one is next.
    fn data_declaration(&mut self, data: &mut Vec<Data>) -> Parsed<bool> {
        let item: fn(&mut Self) -> Parsed<DataItem> = match self.peek() {
            Kind::Type => |parser| parser.after(Kind::Equal, Self::type_name).map(DataItem::Type),
            Kind::Function => Self::function,
            Kind::Procedure => Self::procedure,
            Kind::Task => {
                |parser| Ok(DataItem::Task { references: parser.parameters()?, values: parser.parameters()? })
            }
            Kind::Constant => {
                self.bump();
                let constants = self.sharing_types(|parser| {
                    let given = parser.eat_or_correct(Kind::Equal, Kind::Assign, "a constant is defined with `=`");
                    given.then(|| parser.expression()).transpose()
                })?;
                let declare = |(name, value, ty)| Data { name, item: DataItem::Constant(ty, value) };
                data.extend(constants.into_iter().map(declare));
                return Ok(true);
            }
            _ => return Ok(false),
        };
        self.bump();
        data.extend(self.separated(Kind::Comma, |parser| Ok(Data { name: parser.name()?, item: item(parser)? }))?);
        Ok(true)
    }

    fn function(&mut self) -> Parsed<DataItem> {
        let parameters = self.parameters()?;
        self.expect(Kind::Colon)?;
        let result = self.type_name()?;
        Ok(DataItem::Function { parameters, result, body: self.after(Kind::Equal, Self::expression)? })
    }

    fn procedure(&mut self) -> Parsed<DataItem> {
        let (references, values) = (self.parameters()?, self.parameters()?);
        let keyword = super::Token { kind: Kind::Procedure, span: self.token().span };
        let body = self.after(Kind::Do, |parser| parser.block_to_end(keyword))?;
        Ok(DataItem::Procedure { references, values, body })
    }

    fn parameters(&mut self) -> Parsed<Vec<Parameter>> {
        self.arguments(|parser| {
            let mut name = None;
            if parser.ahead(1) == Kind::Colon {
                name = Some(parser.name()?);
                parser.bump();
            }
            Ok(Parameter { name, ty: parser.type_name()? })
        })
    }
}

fn direction(keyword: Kind) -> Option<Direction> {
    match keyword {
        Kind::Input | Kind::Return => Some(Direction::Input),
        Kind::Output => Some(Direction::Output),
        Kind::Inputoutput => Some(Direction::InputOutput),
        Kind::Sensor => Some(Direction::Sensor),
        _ => None,
    }
}
