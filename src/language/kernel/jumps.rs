//! Well-formedness of `gotopause` (*Loops in Esterel*, 5.6), and the scopes that a jump may not cross.
//!
//! The paper's condition is read here the other way round: two pauses or jumps in different branches of a parallel
//! can be reached together, so they must land on pauses that can be selected together.

use super::{PauseId, Program, Stmt, StmtId};
use crate::base::source::{Code, Problem, Problems, Span};
use crate::base::support::{HashMap, HashSet, SecondaryMap};

/// Reports ill-formed jumps, and gives the parallels whose branches a jump enters or leaves.
pub fn check(program: &Program, problems: &mut Problems) -> Vec<StmtId> {
    if !program.tree[program.root].has_goto {
        return Vec::new();
    }
    let map = Map::new(program);
    let crossings = map.crossings();
    for crossing in &crossings {
        map.check_scope(crossing, problems);
    }
    map.check_parallels(&crossings, problems)
}

#[cfg(test)]
pub fn check_concurrency(program: &Program, problems: &mut Problems) {
    let map = Map::new(program);
    map.check_parallels(&map.crossings(), problems);
}

/// A jump that enters or leaves `part`, which is a thread or the body of a scope.
struct Crossing {
    goto: StmtId,
    target: StmtId,
    part: StmtId,
    enters: bool,
}

/// A pause or a jump in some thread, on its way from its target up to the root.
#[derive(Clone, Copy)]
struct Claim {
    stop: StmtId,
    thread: usize,
    from: StmtId,
}

struct Map<'a> {
    program: &'a Program,
    parent: SecondaryMap<StmtId, Option<StmtId>>,
    /// The innermost thread or scope body that holds each statement, or is it; the root if there is none.
    part: SecondaryMap<StmtId, StmtId>,
    depth: SecondaryMap<StmtId, u32>,
    pauses: SecondaryMap<PauseId, StmtId>,
}

impl<'a> Map<'a> {
    fn new(program: &'a Program) -> Self {
        let (parent, depth, pauses) = Default::default();
        let mut map = Self { program, parent, part: SecondaryMap::with_default(program.root), depth, pauses };
        for (id, node) in program.tree.preorder(program.root) {
            if let Stmt::Pause(pause) = node.stmt {
                map.pauses[pause] = id;
            }
            let (is_parallel, has_storage) = (matches!(node.stmt, Stmt::Parallel(_)), map.storage(id).is_some());
            for (index, child) in node.stmt.children().into_iter().enumerate() {
                map.parent[child] = Some(id);
                map.depth[child] = map.depth[id] + 1;
                map.part[child] = if is_parallel || has_storage && index == 0 { child } else { map.part[id] };
            }
        }
        map
    }

    /// What a scope initialises on entry, if anything.
    fn storage(&self, id: StmtId) -> Option<&'static str> {
        let symbols = &self.program.symbols;
        match &self.program.tree[id].stmt {
            Stmt::Var(..) => Some("a variable"),
            stmt @ Stmt::Signal(..) if !stmt.declared(symbols).is_empty() => Some("a valued signal"),
            Stmt::Signal(signals, _) if signals.iter().any(|&signal| symbols.signals[signal].pending.is_some()) => {
                Some("a signal with an `emit next`")
            }
            Stmt::Signal(signals, _) if signals.iter().any(|&signal| symbols.signals[signal].has_pre) => {
                Some("a signal whose `pre` is tested")
            }
            stmt => (!stmt.counts().is_empty()).then_some("a count"),
        }
    }

    fn target(&self, stop: StmtId) -> Option<StmtId> {
        let (Stmt::Goto(pause) | Stmt::Pause(pause)) = self.program.tree[stop].stmt else { return None };
        Some(self.pauses[pause])
    }

    fn span(&self, id: StmtId) -> Span {
        self.program.origins[self.program.tree[id].origin].span
    }

    /// Each part that some jump enters, and each that one leaves, with the first such jump.
    fn crossings(&self) -> Vec<Crossing> {
        let (mut crossings, mut seen) = (Vec::new(), HashSet::default());
        for (goto, _) in self.program.tree.preorder(self.program.root) {
            let Some(target) = self.target(goto) else { continue };
            let mut ends = [self.part[goto], self.part[target]];
            while ends[0] != ends[1] {
                let enters = self.depth[ends[1]] > self.depth[ends[0]];
                let part = &mut ends[usize::from(enters)];
                if seen.insert((*part, enters)) {
                    crossings.push(Crossing { goto, target, part: *part, enters });
                }
                *part = self.parent[*part].map_or(self.program.root, |owner| self.part[owner]);
            }
        }
        crossings
    }

    fn check_scope(&self, &Crossing { goto, target, part, enters }: &Crossing, problems: &mut Problems) {
        let Some(owner) = self.parent[part] else { return };
        let (message, label, help) = match (&self.program.tree[owner].stmt, self.storage(owner)) {
            (Stmt::Parallel(threads), _) if threads[0].is_watcher => (
                format!("this jump {} a `weak abort`", if enters { "enters" } else { "leaves" }),
                "its delay is watched by a thread of its own",
                "use a strong `abort`, or leave by `exit` and jump from outside",
            ),
            (_, Some(storage)) if enters => (
                format!("this jump enters the scope of {storage}, past its initialisation"),
                "initialised here",
                "move the declaration outward, so that it also covers the jump",
            ),
            _ => return,
        };
        let problem = Problem::error(Code::IllFormedJump, message).at(self.span(goto));
        problems.push(problem.label(self.span(target), "it lands here").label(self.span(owner), label).help(help));
    }

    fn check_parallels(&self, crossings: &[Crossing], problems: &mut Problems) -> Vec<StmtId> {
        let (mut crossed, mut checked) = (Vec::new(), HashSet::default());
        for crossing in crossings {
            let Some(owner) = self.parent[crossing.part] else { continue };
            let Stmt::Parallel(threads) = &self.program.tree[owner].stmt else { continue };
            crossed.push(owner);
            if !crossing.enters
                && checked.insert(owner)
                && let Some(stops) = self.conflict(threads.iter().map(|thread| thread.body))
            {
                problems.push(self.report(stops));
            }
        }
        crossed.sort_unstable();
        crossed.dedup();
        crossed
    }

    /// Two stops of different threads whose targets meet at a statement that is no parallel.
    fn conflict(&self, threads: impl Iterator<Item = StmtId>) -> Option<[StmtId; 2]> {
        let tree = &self.program.tree;
        let mut claims: HashMap<StmtId, Vec<Claim>> = HashMap::default();
        for (thread, body) in threads.enumerate() {
            for (stop, _) in tree.preorder(body) {
                let Some(mut from) = self.target(stop) else { continue };
                while let Some(above) = self.parent[from] {
                    let earlier = claims.entry(above).or_default();
                    if !matches!(tree[above].stmt, Stmt::Parallel(_))
                        && let Some(other) = earlier.iter().find(|other| other.thread != thread && other.from != from)
                    {
                        return Some([other.stop, stop]);
                    }
                    // One claim of a second thread, and one through a second child, witness every later conflict.
                    let is_new_thread =
                        earlier.iter().all(|other| other.thread == earlier[0].thread && other.thread != thread);
                    if is_new_thread || earlier.iter().all(|other| other.from == earlier[0].from && other.from != from)
                    {
                        earlier.push(Claim { stop, thread, from });
                    }
                    if !is_new_thread {
                        break;
                    }
                    from = above;
                }
            }
        }
        None
    }

    fn report(&self, mut stops: [StmtId; 2]) -> Problem {
        let is_pause = |stop: StmtId| self.target(stop) == Some(stop);
        stops.sort_by_key(|&stop| is_pause(stop));
        let beside =
            if is_pause(stops[1]) { "while a parallel thread rests here" } else { "while a parallel thread jumps" };
        let mut problem =
            Problem::error(Code::IllFormedJump, "this jump can select two pauses that exclude each other")
                .at(self.span(stops[0]))
                .label(self.span(stops[1]), beside);
        for stop in stops.into_iter().filter(|&stop| !is_pause(stop)) {
            problem = problem.label(self.span(self.target(stop).unwrap_or(stop)), "a jump lands here");
        }
        problem.help("parallel threads must land in different branches of a parallel; leave one with `exit`")
    }
}
