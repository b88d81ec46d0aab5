//! Removes schizophrenia: afterwards no parallel or signal scope is left and entered again within an instant.
//!
//! The rewritings are those of *Loops in Esterel*, section 6. The *surface* of a statement is what it can do in its
//! first instant, with each pause replaced by a jump to it. Running the surface in place of a restart gives the new
//! incarnation wires of its own. Dead code is dropped as the copy is made, so the original keeps only its *depth*.
//!
//! Beyond the paper: `suspend`, `abort` and `repeat` have rules of their own, and a statement is at risk only through
//! the codes that it gives when *resumed*, since one that starts, ends and restarts at once lies on an instantaneous
//! loop.

mod duplicate;
mod risk;
mod surface;

use self::risk::{Preemption, Risk};
use crate::base::model::OriginId;
use crate::base::source::{Code, Problem};
use crate::base::support::{HashSet, SecondaryMap, deep, limits};
use crate::language::kernel::{Case, Node, Program, Stmt, StmtId, Symbols, Thread, TrapId, Tree};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Strategy {
    /// Write every loop body twice (dup); exponential in the nesting of loops
    Duplicate,
    /// Replace every loop by its body and then the body's surface (unfold)
    Unfold,
    /// Start every loop body with its surface (unfold′)
    UnfoldFirst,
    /// Copy the surface only of parallels and signal scopes that can be re-entered (unfold*)
    #[default]
    Selective,
}

/// A parallel or signal scope that was given a surface copy, and the loop that can re-enter it.
#[derive(Clone, Copy)]
pub struct Reentry {
    pub statement: OriginId,
    pub is_parallel: bool,
    pub by: OriginId,
}

pub struct Rewritten {
    pub program: Program,
    pub reentries: Vec<Reentry>,
    /// The aborts that restart a signal scope which was not copied. That is sound unless their test lies on a cycle.
    pub trusted_aborts: HashSet<OriginId>,
}

/// Rewrites `program`, taking the tests of the aborts in `doubted` to lie on cycles.
pub fn rewrite(program: &Program, strategy: Strategy, doubted: &HashSet<OriginId>) -> Result<Rewritten, Problem> {
    let pruned = Rewriter::run(program, None, doubted)?.program;
    Rewriter::run(&pruned, Some(strategy), doubted)
}

struct Rewriter<'a> {
    source: &'a Tree,
    symbols: &'a Symbols,
    /// `None` only drops dead code. That is done first, so that afterwards every pause can be taken to be live.
    strategy: Option<Strategy>,
    doubted: &'a HashSet<OriginId>,
    tree: Tree,
    /// How many exits of each trap have been copied.
    exits: SecondaryMap<TrapId, u32>,
    reentries: Vec<Reentry>,
    /// The aborts around the current statement that can restart it, outermost first.
    restarting: Vec<OriginId>,
    trusted_aborts: HashSet<OriginId>,
}

impl Rewriter<'_> {
    fn run(program: &Program, strategy: Option<Strategy>, doubted: &HashSet<OriginId>) -> Result<Rewritten, Problem> {
        let source = &program.tree;
        let tree = Tree { pauses: source.pauses.clone(), traps: source.traps.clone(), ..Tree::default() };
        let (exits, reentries, restarting, trusted_aborts) = Default::default();
        let symbols = &program.symbols;
        let mut rewriter =
            Rewriter { source, symbols, strategy, doubted, tree, exits, reentries, restarting, trusted_aborts };
        let is_hopeless = strategy == Some(Strategy::Duplicate)
            && duplicate::least_size(source, program.root) > limits::REWRITTEN_SIZE;
        let root = (!is_hopeless).then(|| rewriter.copy(program.root, true, &Risk::default()));
        let Some(root) = root.filter(|_| !rewriter.is_too_large()) else {
            let message = format!("rewriting makes more than {} statements", limits::REWRITTEN_SIZE);
            let growth =
                if strategy == Some(Strategy::Duplicate) { "doubles the program" } else { "copies what it holds" };
            let problem = Problem::error(Code::Limit, message).at(program.origins[OriginId::default()].span);
            return Err(problem.note(format!("each level of nested loops {growth}")));
        };
        let Rewriter { tree, reentries, trusted_aborts, .. } = rewriter;
        let Program { interface, origins, symbols, .. } = program;
        let program =
            Program { interface: interface.clone(), origins: origins.clone(), symbols: symbols.clone(), tree, root };
        Ok(Rewritten { program, reentries, trusted_aborts })
    }

    fn is_too_large(&self) -> bool {
        self.tree.nodes.len() > limits::REWRITTEN_SIZE
    }

    /// Copies what is live of a statement; `startable` says whether control can reach its start.
    fn copy(&mut self, id: StmtId, startable: bool, risk: &Risk) -> StmtId {
        let node = &self.source[id];
        let resumable = if self.strategy.is_some() { node.has_pause } else { node.has_label };
        if !startable && !resumable || self.is_too_large() {
            return self.tree.nothing(node.origin);
        }
        deep(|| match self.is_reentered(node, risk).filter(|_| startable) {
            Some(by) => {
                let is_parallel = matches!(node.stmt, Stmt::Parallel(_));
                self.reentries.push(Reentry { statement: node.origin, is_parallel, by });
                self.surface_then_depth(id, |rewriter| rewriter.copy_parts(node, false, &Risk::default()))
            }
            None => self.copy_parts(node, startable, risk),
        })
    }

    /// The loop that can leave and re-enter `node`, if `node` cannot bear that.
    fn is_reentered(&mut self, node: &Node, risk: &Risk) -> Option<OriginId> {
        if self.strategy != Some(Strategy::Selective) || !node.has_pause {
            return None;
        }
        let by_completion = risk.restart_by(&node.later_codes);
        let Stmt::Signal(signals, _) = &node.stmt else {
            return by_completion.filter(|_| matches!(node.stmt, Stmt::Parallel(_)));
        };
        // An aborted scope does nothing, so it can lend its wires to the new one: unless `pre` must tell them apart,
        // or the abort is undecided while the new one is explored.
        let Some(preemption) = risk.preemption.filter(|_| by_completion.is_none()) else { return by_completion };
        if preemption.is_doubted || signals.iter().any(|&signal| self.symbols.signals[signal].has_pre) {
            return Some(preemption.by);
        }
        self.trusted_aborts.extend(&self.restarting[preemption.outermost..]);
        None
    }

    /// `surf(p); skip(depth)`.
    fn surface_then_depth(&mut self, id: StmtId, depth: impl FnOnce(&mut Self) -> StmtId) -> StmtId {
        let origin = self.source[id].origin;
        let (mut surface, depth) = (self.surface(id), depth(self));
        let mut skip = None;
        if self.tree[surface].first_codes.terminates() {
            let trap = *skip.insert(self.tree.traps.push("Skip".into()));
            let exit = self.tree.add(Stmt::Exit(trap), origin);
            surface = self.tree.sequence([surface, exit], origin);
        }
        let both = self.tree.sequence([surface, depth], origin);
        skip.map_or(both, |trap| self.tree.add(Stmt::Trap(trap, both), origin))
    }

    fn copy_parts(&mut self, node: &Node, startable: bool, risk: &Risk) -> StmtId {
        let stmt = match &node.stmt {
            Stmt::Sequence(steps) => return self.copy_sequence(steps, startable, risk, node.origin),
            Stmt::Parallel(threads) => {
                let inner = risk.inside_scope();
                let copy = |thread: &Thread| Thread { body: self.copy(thread.body, startable, &inner), ..*thread };
                let threads = threads.iter().map(copy).collect();
                return self.tree.parallel(threads, node.origin);
            }
            Stmt::Loop(body) | Stmt::Repeat(_, body) => return self.copy_loop(node, *body, startable, risk),
            Stmt::Trap(trap, body) => {
                return self.around_trap(*trap, node.origin, |it| it.copy(*body, startable, &risk.inside_trap(*trap)));
            }
            Stmt::Signal(signals, body) => {
                Stmt::Signal(signals.clone(), self.copy(*body, startable, &risk.inside_scope()))
            }
            Stmt::Abort(body, cases) => self.copy_abort(node.origin, *body, cases, startable, risk),
            Stmt::Exit(trap) => {
                self.exits[*trap] += 1;
                Stmt::Exit(*trap)
            }
            other => other.map_children(|child| self.copy(child, startable, risk)),
        };
        self.tree.add(stmt, node.origin)
    }

    /// Wraps `body` in `trap`, unless no exit of it is left.
    fn around_trap(&mut self, trap: TrapId, origin: OriginId, body: impl FnOnce(&mut Self) -> StmtId) -> StmtId {
        let exits_before = self.exits[trap];
        let body = body(self);
        if self.exits[trap] == exits_before { body } else { self.tree.add(Stmt::Trap(trap, body), origin) }
    }

    fn copy_sequence(&mut self, steps: &[StmtId], mut startable: bool, risk: &Risk, origin: OriginId) -> StmtId {
        let risks = risk.along_sequence(self.source, steps);
        let mut copies = Vec::new();
        for (index, &step) in steps.iter().enumerate() {
            let copy = self.copy(step, startable, risks.get(index).unwrap_or(&Risk::default()));
            startable =
                startable && self.tree[copy].first_codes.terminates() || self.tree[copy].later_codes.terminates();
            copies.push(copy);
        }
        self.tree.sequence(copies, origin)
    }

    fn copy_abort(&mut self, origin: OriginId, body: StmtId, cases: &[Case], startable: bool, risk: &Risk) -> Stmt {
        let mut inner = risk.clone();
        let restart = cases.iter().find_map(|case| risk.restart_by(&self.source[case.handler].first_codes));
        if let Some(by) = restart {
            let outer =
                risk.preemption.unwrap_or(Preemption { by, is_doubted: false, outermost: self.restarting.len() });
            inner.preemption =
                Some(Preemption { is_doubted: outer.is_doubted || self.doubted.contains(&origin), ..outer });
            self.restarting.push(origin);
        }
        let body = self.copy(body, startable, &inner);
        self.restarting.truncate(self.restarting.len() - usize::from(restart.is_some()));
        let (can_elapse, safe) = (self.tree[body].has_pause, Risk::default());
        let copy = |case: &Case| {
            let risk = if case.immediate { risk } else { &safe };
            Case { handler: self.copy(case.handler, can_elapse || startable && case.immediate, risk), ..*case }
        };
        Stmt::Abort(body, cases.iter().map(copy).collect())
    }

    fn copy_loop(&mut self, node: &Node, body: StmtId, startable: bool, risk: &Risk) -> StmtId {
        let restarts = self.source[body].later_codes.terminates();
        let is_loop = matches!(node.stmt, Stmt::Loop(_));
        let inner = risk.inside_loop(node.origin);
        let copy = match self.strategy {
            _ if !restarts && is_loop => return self.copy(body, startable, risk),
            // It stays though it never counts, since a waveform shows its count.
            _ if !restarts && !startable => self.copy(body, false, risk),
            Some(Strategy::Duplicate) if duplicate::is_doubled(self.source, &node.stmt) => {
                let once = self.copy(body, true, &inner);
                let again = duplicate::with_fresh_pauses(&mut self.tree, once);
                self.tree.sequence([once, again], node.origin)
            }
            Some(Strategy::Unfold) if is_loop => {
                let (once, again) = (self.copy(body, true, &inner), self.surface(body));
                return self.tree.sequence([once, again], node.origin);
            }
            // A `repeat` must count each pass, and a label can stand only once: such loops are treated as by unfold′.
            Some(Strategy::Duplicate | Strategy::Unfold | Strategy::UnfoldFirst) => {
                self.surface_then_depth(body, |rewriter| rewriter.copy(body, false, &inner))
            }
            Some(Strategy::Selective) | None => self.copy(body, true, &inner),
        };
        self.tree.add(node.stmt.map_children(|_| copy), node.origin)
    }
}
