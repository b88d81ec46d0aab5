//! What the text of one file says, before any name is resolved: what each name does there, and what spans what.

use crate::base::source::Span;
use crate::language::syntax::{ExpressionKind, Kind, NodeId, NodeKind, Parents, StatementKind, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Thing {
    Module,
    DataUnit,
    Instance,
    Signal,
    Trap,
    Variable,
    Memory,
    Index,
    Parameter,
    Label,
    Constant,
    Type,
    Function,
    Procedure,
    Task,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Declares,
    /// An emission, an exit or an assignment.
    Writes,
    /// A test, or any other use of a value.
    Reads,
    /// In a renaming or a relation.
    Mentions,
    /// The module of a `run`.
    Runs,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Word {
    Keyword,
    Number,
    String,
    Comment,
    Name(Role),
}

#[derive(Clone)]
pub struct Declaration {
    pub name: Span,
    pub thing: Thing,
    /// The word that introduces it, such as `input`, unless `whole` begins with that.
    pub keyword: Option<Span>,
    pub whole: Span,
    /// That which it shares with the other names of its group.
    pub ty: Option<Span>,
    /// Where it can be named.
    pub scope: Span,
    /// The module or data unit that it stands in.
    pub unit: Span,
}

/// Each list is in the order of the text.
#[derive(Default)]
pub struct Outline {
    pub words: Vec<(Span, Word)>,
    pub declarations: Vec<Declaration>,
    pub statements: Vec<Span>,
    /// What can be folded, if it has several lines.
    pub regions: Vec<Span>,
    /// The first and the last token of each `actual / formal`.
    pub renamings: Vec<(Span, Span)>,
    /// What could not be parsed.
    pub broken: Vec<Span>,
}

struct Reader<'a> {
    tree: &'a Tree<'a>,
    parents: Parents,
    /// Those of the file's modules and data units.
    units: Vec<Span>,
}

impl Outline {
    pub fn new(tree: &Tree) -> Self {
        let units = tree.parts(tree.root()).nodes.iter().map(|&unit| tree.span(unit)).collect();
        let (reader, mut outline) = (Reader { tree, parents: tree.parents(), units }, Self::default());
        for index in tree.range(tree.root()) {
            let declaration = reader.declaration(index);
            let word = if declaration.is_some() { Some(Word::Name(Role::Declares)) } else { reader.word(index) };
            outline.words.extend(word.map(|word| (tree.tokens[index].span, word)));
            outline.declarations.extend(declaration);
        }
        outline.words.extend(tree.trivia.iter().map(|&span| (span, Word::Comment)));
        for node in tree.ids() {
            match tree.kind(node) {
                NodeKind::Statement(_) => outline.statements.push(tree.span(node)),
                NodeKind::Module | NodeKind::DataUnit | NodeKind::Declaration => outline.regions.push(tree.span(node)),
                NodeKind::Renaming => {
                    let tokens = &tree.tokens[tree.range(node)];
                    outline.renamings.push((tokens[0].span, tokens[tokens.len() - 1].span));
                }
                NodeKind::Error => outline.broken.push(tree.span(node)),
                _ => {}
            }
        }
        outline.regions.extend(outline.statements.iter().chain(&tree.trivia));
        outline.words.sort_unstable_by_key(|word| word.0);
        [&mut outline.statements, &mut outline.regions].into_iter().for_each(|spans| spans.sort_unstable());
        outline
    }

    /// The word that an offset is in, or at the end of. A name goes before its neighbour.
    pub fn word_at(&self, offset: u32) -> Option<(Span, Word)> {
        let after = self.words.partition_point(|word| word.0.start <= offset);
        let touching = self.words[after.saturating_sub(2)..after].iter().filter(|word| offset <= word.0.end);
        touching.max_by_key(|word| matches!(word.1, Word::Name(_))).copied()
    }

    pub fn declaration(&self, name: Span) -> Option<&Declaration> {
        self.declarations.binary_search_by_key(&name, |it| it.name).ok().map(|index| &self.declarations[index])
    }
}

impl Reader<'_> {
    fn word(&self, index: usize) -> Option<Word> {
        let (token, owner) = (self.tree.tokens[index], self.tree.kind(self.parents.of_token[index]));
        Some(match token.kind {
            Kind::Integer if owner == NodeKind::Statement(StatementKind::Gotopause) => Word::Name(Role::Reads),
            Kind::Name => Word::Name(self.role(index)),
            Kind::Integer | Kind::Real => Word::Number,
            Kind::String => Word::String,
            _ if self.tree.text(token.span).starts_with(char::is_alphabetic) => Word::Keyword,
            _ => return None,
        })
    }

    fn role(&self, index: usize) -> Role {
        use {NodeKind::*, StatementKind::*};
        let (tree, owner) = (self.tree, self.parents.of_token[index]);
        let is_first = |node: &NodeId| tree.range(*node).start == index;
        // The outermost expression that begins with the name, and what holds that.
        let is_subject = |node: &NodeId| {
            is_first(node)
                && matches!(tree.kind(*node), Expression(ExpressionKind::Name | ExpressionKind::Subscript) | Element)
        };
        let holder = self.parents.outward(owner).find(|node| !is_subject(node)).expect("the root is no expression");
        let leads = tree.range(holder).start + 1 >= index;
        match tree.kind(holder) {
            Statement(Run) => Role::Runs,
            Emission if tree.kind(owner) == Element => Role::Writes,
            Statement(Exit) if owner == holder => Role::Writes,
            Statement(Assign | Write) if leads => Role::Writes,
            Arguments if self.is_first_list_of_a_call(holder) => Role::Writes,
            Renaming | Relation => Role::Mentions,
            _ => Role::Reads,
        }
    }

    fn is_first_list_of_a_call(&self, list: NodeId) -> bool {
        let call = self.parents.of(list);
        self.tree.kind(call) == NodeKind::Invocation && self.tree.range(call).start + 1 == self.tree.range(list).start
    }

    fn declaration(&self, index: usize) -> Option<Declaration> {
        use {NodeKind::*, StatementKind as S};
        let (tree, token, owner) = (self.tree, self.tree.tokens[index], self.parents.of_token[index]);
        if token.kind != Kind::Name && token.kind != Kind::Integer {
            return None;
        }
        let (outer, is_grouped) = (self.parents.of(owner), tree.kind(owner) == Binding);
        let list = if is_grouped { self.parents.of(outer) } else { outer };
        let (first, second) = (tree.tokens[tree.range(list).start], tree.tokens.get(tree.range(list).start + 1));
        let is_constant = first.kind == Kind::Constant || second.is_some_and(|it| it.kind == Kind::Constant);
        let thing = match (tree.kind(owner), first.kind) {
            (Module, _) => Thing::Module,
            (DataUnit, _) => Thing::DataUnit,
            (Signal, Kind::Trap) => Thing::Trap,
            (Signal, _) => Thing::Signal,
            (Binding, Kind::Var) => Thing::Variable,
            (Binding, _) if is_constant => Thing::Constant,
            (Binding, _) => Thing::Memory,
            (TypeItem, _) => Thing::Type,
            (Routine, Kind::Function) => Thing::Function,
            (Routine, Kind::Procedure) => Thing::Procedure,
            (Routine, _) => Thing::Task,
            (Parameter, _) => Thing::Parameter,
            (Statement(S::Pause | S::Named), _) => Thing::Label,
            (Statement(S::For | S::Repeat), _) => Thing::Index,
            (Statement(S::Run), _) if tree.tokens[index + 1].kind == Kind::Slash => Thing::Instance,
            _ => return None,
        };
        let unit = self.units[self.units.partition_point(|unit| unit.start <= token.span.start) - 1];
        let scope = match thing {
            Thing::Index => tree.span(owner),
            Thing::Parameter => tree.span(self.parents.of(outer)),
            Thing::Signal | Thing::Trap | Thing::Variable if tree.kind(list) != NodeKind::Declaration => {
                tree.span(list)
            }
            _ => unit,
        };
        let is_item = matches!(tree.kind(owner), Signal | Binding | TypeItem | Routine);
        let keyword =
            is_item.then(|| first.span.to(second.filter(|it| it.kind == Kind::Constant).unwrap_or(&first).span));
        let ty = is_grouped.then(|| self.type_of_group(outer));
        Some(self::Declaration { name: token.span, thing, keyword, whole: tree.span(owner), ty, scope, unit })
    }

    fn type_of_group(&self, group: NodeId) -> Span {
        let last = self.parents.of_token[self.tree.range(group).end - 1];
        let ty = self.parents.outward(last).find(|&node| self.parents.of(node) == group);
        self.tree.span(ty.expect("a group ends with its type"))
    }
}
