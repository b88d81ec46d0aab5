//! Parallels: the fork, the synchroniser, and the kill wire.

use super::flow::{Exits, Flow, Outcome, Values};
use super::{Circuit, Context, Moment};
use crate::hardware::netlist::Net;
use crate::language::kernel::{Codes, Completion, StmtId, Thread};

/// How one thread leaves the instant.
struct Arrival {
    body: StmtId,
    exits: Exits,
    /// It ended in an earlier instant. This depends on registers only: were it to wait for the go wire,
    /// `present O then [nothing || pause]; emit O end` would be undecided.
    is_over: Net,
}

impl Circuit<'_> {
    pub(super) fn parallel(&mut self, threads: &[Thread], go: Net, values: Values, context: Context) -> Outcome {
        let later_codes = |thread: &Thread| self.tree[thread.body].later_codes.iter();
        let mut codes =
            threads.iter().flat_map(|thread| self.tree[thread.body].first_codes.iter().chain(later_codes(thread)));
        let kill_wire = codes.any(Completion::is_exit).then(|| self.net.wire(1));
        let inner = Context { kill: kill_wire.unwrap_or(context.kill), ..context };
        let (mut on_start, mut on_resuming) = (Vec::new(), Vec::new());
        for &Thread { body, may_be_over, .. } in threads {
            let Outcome { started, resumed } = self.statement(body, go, self.used_by(body, &values), inner);
            let selected = if may_be_over { self.selected(body, Moment::Now) } else { Net::TRUE };
            on_start.push(Arrival { body, exits: started, is_over: Net::FALSE });
            on_resuming.push(Arrival { body, exits: resumed, is_over: self.net.not(selected) });
        }
        let outcome = Outcome {
            started: self.synchronize(&on_start, &values),
            resumed: self.synchronize(&on_resuming, &Values::default()),
        };
        if let Some(wire) = kill_wire {
            // The kill comes from here rather than from the trap, which also holds the parallel's surface copy.
            let exits = |arrivals: &[Arrival]| -> Vec<Net> {
                let all = arrivals.iter().flat_map(|arrival| &arrival.exits.0);
                all.filter(|exit| exit.0.is_exit()).map(|exit| exit.1.active).collect()
            };
            let if_started = self.net.any(exits(&on_start));
            let at_start = self.net.and(go, if_started);
            let kill = self.net.any(exits(&on_resuming).into_iter().chain([at_start, context.kill]));
            self.net.redirect(wire, kill);
        }
        outcome
    }

    /// The parallel completes with a code when some thread does, and none has a higher one.
    fn synchronize(&mut self, arrivals: &[Arrival], values: &Values) -> Exits {
        let mut codes = Codes::default();
        arrivals.iter().flat_map(|arrival| &arrival.exits.0).for_each(|exit| codes.set(exit.0, true));
        let mut exits = Exits::default();
        for code in codes.iter() {
            let reached = self.net.any(arrivals.iter().filter_map(|it| Some(it.exits.get(code)?.active)));
            let (mut needed, mut implied) = (vec![reached], Vec::new());
            for arrival in arrivals {
                let lower = arrival.exits.0.iter().filter(|exit| exit.0 <= code).map(|exit| exit.1.active);
                let stays_below = self.net.any(lower.chain([arrival.is_over]));
                // A thread with no higher code only has to be waited for, which matters to causality alone.
                let has_higher = arrival.exits.0.last().is_some_and(|exit| exit.0 > code) || stays_below == Net::FALSE;
                if has_higher { &mut needed } else { &mut implied }.push(stays_below);
            }
            let (relaxed, all_arrived) = (self.net.all(needed), self.net.all(implied));
            let strict = self.net.and(relaxed, all_arrived);
            if strict != Net::FALSE {
                exits.add(code, self.net.proven(strict, relaxed), self.join(arrivals, code, values));
            }
        }
        exits
    }

    /// Each variable that a thread writes comes from that thread; the others are as they were at the fork.
    fn join(&mut self, arrivals: &[Arrival], code: Completion, at_fork: &Values) -> Values {
        let mut written = Vec::new();
        for arrival in arrivals {
            let variables = self.variables.written_by(arrival.body);
            if variables.is_empty() {
                continue;
            }
            let over = Flow { active: arrival.is_over, values: Values::default() };
            let own =
                self.merge(arrival.exits.0.iter().filter(|exit| exit.0 <= code).map(|exit| &exit.1).chain([&over]));
            written.extend(variables.into_iter().map(|variable| (variable, own.values.get(variable))));
        }
        written.sort_unstable();
        let untouched = at_fork.without(|variable| written.binary_search_by_key(&variable, |it| it.0).is_ok());
        let changed = written.iter().filter_map(|&(variable, value)| Some((variable, value?)));
        untouched.entries().iter().copied().chain(changed).collect()
    }
}
