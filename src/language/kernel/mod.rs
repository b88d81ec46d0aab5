//! One flat program in the kernel language, in which every name is a typed index.
//!
//! The kernel is that of Tardieu and de Simone's *Loops in Esterel*, with data, and with `suspend`, strong `abort`
//! and `repeat` kept as statements of their own: expanded into traps and parallels they would make most loops
//! schizophrenic. After [`check`] a program has no instantaneous loop, no ill-formed jump and no shared variable.

mod codes;
mod derived;
mod evaluate;
mod jumps;
mod loops;
mod needs;
mod print;
mod probes;
mod ranges;
mod symbols;
mod tree;
mod variables;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use codes::{Codes, Completion};
pub use evaluate::{Evaluator, Fault, NoSignals, Signals, Store};
pub use needs::Needs;
pub use print::{host_template, print};
pub use probes::{ProbeKey, Probes};
pub use ranges::{Range, includes};
pub use symbols::*;
pub use tree::*;
pub use variables::variables_used;

use crate::base::model::{Check, Interface, Origins};
use crate::base::source::Problems;

#[derive(Clone)]
pub struct Program {
    pub interface: Arc<Interface>,
    pub origins: Arc<Origins>,
    pub symbols: Arc<Symbols>,
    pub tree: Tree,
    pub root: StmtId,
}

impl Program {
    /// Its assumptions and assertions, sorted.
    pub fn checks(&self) -> Vec<Check> {
        let check = |(_, node): (_, &Node)| match node.stmt {
            Stmt::Check(kind, _) => Some(Check { kind, origin: node.origin }),
            _ => None,
        };
        let distinct: BTreeSet<Check> = self.tree.preorder(self.root).filter_map(check).collect();
        distinct.into_iter().collect()
    }
}

/// Runs the static checks, and completes the analysis of parallels that jumps cross.
pub fn check(program: &mut Program, problems: &mut Problems) {
    let crossed = jumps::check(program, problems);
    program.tree.open_to_jumps(&crossed);
    loops::check(program, problems);
    variables::check(program, problems);
}

#[cfg(test)]
pub fn has_ill_formed_jump(program: &Program) -> bool {
    let mut problems = Problems::default();
    jumps::check_concurrency(program, &mut problems);
    problems.has_errors()
}
