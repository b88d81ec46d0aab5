//! The second copy of a loop body under `--strategy duplicate`.

use crate::base::support::{HashMap, deep, limits};
use crate::language::kernel::{PauseId, Stmt, StmtId, Tree};

/// Whether `stmt` is a loop that restarts, and whose body can be written twice: a label can stand only once.
pub fn is_doubled(tree: &Tree, stmt: &Stmt) -> bool {
    matches!(*stmt, Stmt::Loop(body) if tree[body].later_codes.terminates() && !tree[body].has_label)
}

/// How many statements duplication makes of a live statement, at the least. Counting them is much quicker.
pub fn least_size(tree: &Tree, id: StmtId) -> usize {
    let sizes = tree[id].stmt.children().into_iter().map(|child| deep(|| least_size(tree, child)));
    let inner = sizes.fold(0, usize::saturating_add);
    match tree[id].stmt {
        _ if is_doubled(tree, &tree[id].stmt) => inner.saturating_mul(2),
        Stmt::Pause(_) | Stmt::Abort(..) | Stmt::Signal(..) | Stmt::Emit(..) => inner.saturating_add(1),
        _ => inner,
    }
}

/// A copy of `root` with pauses of its own. Its jumps to those follow them.
pub fn with_fresh_pauses(tree: &mut Tree, root: StmtId) -> StmtId {
    let own = |stmt: &Stmt| if let Stmt::Pause(pause) = stmt { Some(*pause) } else { None };
    let pauses: Vec<PauseId> = tree.preorder(root).filter_map(|(_, node)| own(&node.stmt)).collect();
    let fresh = pauses.into_iter().map(|pause| (pause, tree.pauses.push(tree.pauses[pause].clone()))).collect();
    copy(tree, root, &fresh)
}

fn copy(tree: &mut Tree, id: StmtId, fresh: &HashMap<PauseId, PauseId>) -> StmtId {
    let origin = tree[id].origin;
    let stmt = match tree[id].stmt.clone() {
        _ if tree.nodes.len() > limits::REWRITTEN_SIZE => Stmt::Nothing,
        Stmt::Pause(pause) => Stmt::Pause(fresh[&pause]),
        Stmt::Goto(pause) => Stmt::Goto(fresh.get(&pause).copied().unwrap_or(pause)),
        other => other.map_children(|child| deep(|| copy(tree, child, fresh))),
    };
    tree.add(stmt, origin)
}
