//! Labels, and the jumps to them. A module has its own, and so has the body of each `for`.

use super::messages::{redeclared, undeclared};
use super::{Resolver, Target};
use crate::base::source::{Code, Problem};
use crate::base::support::{HashMap, Name};
use crate::language::syntax::ast::{Ident, StmtId};

/// A jump may come before its label, so the jumps are resolved when the whole module has been seen.
#[derive(Default)]
pub struct Labels<'a> {
    /// By the scope that each stands in.
    declared: HashMap<(usize, &'a Name), Label<'a>>,
    jumps: Vec<(usize, &'a Ident)>,
    /// 0 is the module, and each `for` takes the next number.
    scope: usize,
    last_scope: usize,
    /// How many pauses with a label there have been.
    pub pauses: usize,
}

#[derive(Clone, Copy)]
struct Label<'a> {
    name: &'a Ident,
    is_pause: bool,
}

impl<'a> Resolver<'a, '_> {
    pub(super) fn declare_label(&mut self, name: &'a Ident, is_pause: bool) {
        self.labels.pauses += usize::from(is_pause);
        match self.labels.declared.insert((self.labels.scope, &name.name), Label { name, is_pause }) {
            Some(first) => self.problems.push(redeclared("label", name, first.name.span)),
            None => self.bind(name, Target::Local(name.id)),
        }
    }

    pub(super) fn jump(&mut self, label: &'a Ident) {
        self.labels.jumps.push((self.labels.scope, label));
    }

    pub(super) fn with_own_labels(&mut self, body: StmtId) {
        self.labels.last_scope += 1;
        let outer = std::mem::replace(&mut self.labels.scope, self.labels.last_scope);
        self.statement(body);
        self.labels.scope = outer;
    }

    pub(super) fn resolve_jumps(&mut self) {
        let Labels { declared, jumps, .. } = std::mem::take(&mut self.labels);
        for (scope, name) in jumps {
            let own = declared.get(&(scope, &name.name));
            self.bind_or(name, own.filter(|label| label.is_pause).map(|label| Target::Local(label.name.id)), |_| {
                let ill_formed = |message: &str| Problem::error(Code::IllFormedJump, message).at(name.span);
                let namesakes = declared.values().map(|label| label.name).filter(|label| label.name == name.name);
                match (own, namesakes.min_by_key(|label| label.span)) {
                    (Some(label), _) => {
                        ill_formed("a jump lands only on a `pause`").label(label.name.span, "this is none")
                    }
                    (_, Some(label)) => ill_formed("this jump enters or leaves a `for`")
                        .label(label.span, "it would land here")
                        .note("each copy that a `for` makes has labels of its own"),
                    _ => undeclared("label", name, declared.keys().map(|key| key.1.as_str())),
                }
            });
        }
    }
}
