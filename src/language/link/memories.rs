//! Memories: their declarations, and reading and writing a word.

use super::arrays::Index;
use super::{Linker, Local};
use crate::base::model::{Contents, OriginId, Type};
use crate::base::source::{Code, Problem, Span};
use crate::base::support::{limits, mask};
use crate::language::kernel::{ExprId, Memory, MemoryId, Op, Stmt, StmtId};
use crate::language::syntax::ast::{self, Expr};

impl Linker<'_> {
    pub(super) fn declare_memories(&mut self, module: &ast::Module) {
        for declaration in &module.memories {
            self.locals[declaration.name.id] = self.memory(declaration).map(Local::Memory);
        }
    }

    fn memory(&mut self, ast::Variable { name, ty, initial }: &ast::Variable) -> Option<MemoryId> {
        let Some(length) = ty.length else {
            let problem = Problem::error(Code::Type, "a memory has a length").at(name.span);
            return self.fail(problem.help(format!("write `memory {} : unsigned<[8]>[256];`", name.name)));
        };
        let (ty, length) = (self.element_type(ty), self.memory_length(length)?);
        let contents = match initial.map(|initial| (initial, &self.ast.exprs[initial].node)) {
            None => Contents::default(),
            Some((list, Expr::List(_))) => {
                let entries = self.entries(list, ty, length)?;
                Contents {
                    words: entries.into_iter().map(|entry| self.initial_bits(entry, ty)).collect::<Option<_>>()?,
                    fill: 0,
                }
            }
            Some((each, _)) => {
                let fill = self.expression_of(each, ty).and_then(|each| self.initial_bits(each, ty))?;
                Contents { fill, ..Contents::default() }
            }
        };
        let (origin, is_dead) = (self.origin(name.span, name.name.clone()), self.around.is_dead);
        Some(self.symbols.memories.push(Memory { origin, ty, length, contents, is_dead }))
    }

    /// Unlike that of any other array, it does not count toward the size of the program.
    fn memory_length(&mut self, length: ast::ExprId) -> Option<u32> {
        let linked = self.integer(length)?;
        if let Some(number) = self.static_number(linked).filter(|&number| number > 0 && !self.around.is_dead) {
            self.memory_words += number;
            if self.memory_words > limits::MEMORY_WORDS.into() {
                let message =
                    format!("the memories of a design can have at most {} words in all", limits::MEMORY_WORDS);
                let label = format!("this brings them to {}", self.memory_words);
                return self.fail(Problem::error(Code::Limit, message).label(self.ast.exprs[length].span, label));
            }
        }
        self.in_range(linked, "the length of a memory", 1..=limits::MEMORY_WORDS)
    }

    fn initial_bits(&mut self, value: ExprId, ty: Type) -> Option<u64> {
        let word = self.static_value(value).or_else(|| {
            let problem = Problem::error(Code::Type, "the initial contents of a memory are constants");
            self.fail(problem.label(self.symbols.exprs[value].span, "not known at compile time"))
        });
        word.map(|word| word & mask(ty.width()))
    }

    fn address(&mut self, index: Index, span: Span) -> ExprId {
        match index {
            Index::Constant(position) => self.number(position as u64, span),
            Index::Data(index) => index,
        }
    }

    pub(super) fn read_memory(&mut self, memory: MemoryId, index: Index, span: Span) -> ExprId {
        let address = self.address(index, span);
        self.add_expr(Op::Read(memory, address), self.symbols.memories[memory].ty, span)
    }

    /// `next destination := value`.
    pub(super) fn write_memory(
        &mut self,
        destination: ast::ExprId,
        value: ast::ExprId,
        origin: OriginId,
    ) -> Option<StmtId> {
        let ast::Spanned { node, span } = &self.ast.exprs[destination];
        if let Expr::Index(base, index) = *node
            && let Expr::Name(name) = &self.ast.exprs[base].node
            && let Local::Memory(memory) = self.local(name)?
        {
            let Memory { ty, length, .. } = self.symbols.memories[memory];
            let (index, value) = (self.index(index, length as usize), self.expression_of(value, ty));
            let operands = [self.address(index?, *span), value?];
            return Some(self.tree.add(Stmt::Write(memory, operands), origin));
        }
        let problem = Problem::error(Code::Type, "`next` writes one whole word of a memory").at(*span);
        self.fail(problem.help(
            "write `next M[i] := e`; for some of its bits, `concat` them with the others. A variable takes no `next`",
        ))
    }
}
