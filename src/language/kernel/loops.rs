//! Refuses loops whose body can terminate in the instant in which it starts, and shows the way through.

use super::{Completion, Condition, Program, Stmt, StmtId};
use crate::base::source::{Code, Problem, Problems, Span};
use crate::base::support::deep;

const MOST_STEPS: usize = 6;

pub fn check(program: &Program, problems: &mut Problems) {
    for (_, node) in program.tree.preorder(program.root) {
        let (Stmt::Loop(body) | Stmt::Repeat(_, body)) = node.stmt else { continue };
        if !program.tree[body].first_codes.terminates() || problems.is_full() {
            continue;
        }
        let origin = &program.origins[node.origin];
        let mut problem = Problem::error(Code::InstantaneousLoop, "this loop can restart without pausing")
            .label(origin.span, "its body can end in the instant in which it starts");
        let mut steps = Vec::new();
        trace(program, body, Completion::TERMINATE, &mut steps);
        steps.retain(|step| step.0 != origin.span);
        problem.labels.extend(steps.into_iter().take(MOST_STEPS).map(|(span, text)| (span, text.to_owned())));
        let help = "put a `pause`, or an `await` that is not `immediate`, on every path through the body";
        problems.push(problem.within(origin.instance, &program.origins).help(help));
    }
}

/// Collects the choices on one path by which `id`, when started, completes with `code`.
fn trace(program: &Program, id: StmtId, code: Completion, steps: &mut Vec<(Span, &'static str)>) {
    let tree = &program.tree;
    let can = |child: StmtId, code: Completion| tree[child].first_codes.contains(code);
    let origin = &program.origins[tree[id].origin];
    let follow = |child: StmtId, code: Completion, steps: &mut Vec<_>| {
        if let Some(run) = program.origins.instances[program.origins[tree[child].origin].instance].run
            && program.origins[run].instance == origin.instance
        {
            steps.push((program.origins[run].span, "the path goes through this module"));
        }
        deep(|| trace(program, child, code, steps));
    };
    match &tree[id].stmt {
        Stmt::Exit(_) => steps.push((origin.span, "this exit takes no time")),
        Stmt::Branch(condition, [then, otherwise]) => {
            let holds = can(*then, code);
            let guards_own_loop = tree[*then].origin == tree[id].origin && tree[*then].has_pause;
            let text = match condition {
                Condition::Data(_) if guards_own_loop => "a count of 0 or less skips this `repeat`",
                _ if holds => "when this test holds",
                _ => "when this test fails",
            };
            steps.push((origin.span, text));
            follow(if holds { *then } else { *otherwise }, code, steps);
        }
        Stmt::Sequence(children) => {
            for &child in children {
                if code != Completion::TERMINATE && can(child, code) {
                    return follow(child, code, steps);
                }
                follow(child, Completion::TERMINATE, steps);
            }
        }
        Stmt::Parallel(threads) => {
            threads.iter().filter(|thread| can(thread.body, code)).for_each(|thread| follow(thread.body, code, steps));
        }
        Stmt::Trap(trap, body) if !can(*body, code) => follow(*body, Completion::exit(*trap), steps),
        Stmt::Abort(body, cases) if !can(*body, code) => {
            if let Some(case) = cases.iter().find(|case| case.immediate && can(case.handler, code)) {
                steps.push((program.origins[case.origin].span, "this delay can elapse at once"));
                follow(case.handler, code, steps);
            }
        }
        other => other.children().into_iter().take(1).for_each(|body| follow(body, code, steps)),
    }
}
