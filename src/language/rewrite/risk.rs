//! The risk of a context: the ways in which control can leave the statement in its hole and come back at once
//! (*Loops in Esterel*, figure 9).

use smallvec::SmallVec;

use crate::base::model::OriginId;
use crate::language::kernel::{Codes, Completion, StmtId, TrapId, Tree};

#[derive(Clone, Default)]
pub struct Risk {
    /// Each risky completion code, with the loop that it restarts.
    codes: SmallVec<[(Completion, OriginId); 2]>,
    pub preemption: Option<Preemption>,
}

/// A strong abort around the hole can end the statement and lead straight back to it.
#[derive(Clone, Copy)]
pub struct Preemption {
    pub by: OriginId,
    /// Whether the test of one such abort lies on a cycle.
    pub is_doubted: bool,
    /// Where those aborts begin in the rewriter's stack.
    pub outermost: usize,
}

impl Risk {
    /// The loop that one of `codes` restarts.
    pub fn restart_by(&self, codes: &Codes) -> Option<OriginId> {
        self.codes.iter().find(|(code, _)| codes.contains(*code)).map(|&(_, by)| by)
    }

    fn with(&self, code: Completion, by: Option<OriginId>) -> Self {
        let others = self.codes.iter().copied().filter(|risky| risky.0 != code);
        Self { codes: others.chain(by.map(|by| (code, by))).collect(), preemption: self.preemption }
    }

    pub fn inside_loop(&self, origin: OriginId) -> Self {
        self.with(Completion::TERMINATE, Some(origin))
    }

    pub fn inside_trap(&self, trap: TrapId) -> Self {
        self.with(Completion::exit(trap), self.restart_by(&Codes::of(Completion::TERMINATE)))
    }

    /// Inside a parallel or signal scope that was not copied, no completion leads back: else it would have been.
    pub fn inside_scope(&self) -> Self {
        Self { codes: SmallVec::new(), preemption: self.preemption }
    }

    /// The risks of the steps that the start of a sequence can reach at once. The others have none.
    pub fn along_sequence(&self, tree: &Tree, steps: &[StmtId]) -> Vec<Self> {
        if self.codes.is_empty() && self.preemption.is_none() {
            return Vec::new();
        }
        let reached =
            steps.iter().position(|&step| !tree[step].first_codes.terminates()).map_or(steps.len(), |at| at + 1);
        let (mut risks, mut risk) = (Vec::with_capacity(reached), self.clone());
        for (index, &step) in steps.iter().enumerate().rev() {
            let before = risk.with(Completion::TERMINATE, risk.restart_by(&tree[step].first_codes));
            let own = std::mem::replace(&mut risk, before);
            risks.extend((index < reached).then_some(own));
        }
        risks.reverse();
        risks
    }
}
