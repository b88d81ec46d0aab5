//! Runs what the prover has found on the reference, which shares nothing with it. Netlist text has no program, and is
//! its own reference.

use super::{Claim, Subject};
use crate::base::model::{Check, CheckKind, OriginId, PortId, Probe, ProbeKind, Trace};
use crate::base::source::{Code, Problem};
use crate::hardware::netlist::{Meaning, Net, Netlist};
use crate::hardware::prove::Counterexample;
use crate::language::kernel::{Probes, Program, StmtId};
use crate::language::semantics::{Event, Interpreter, Reaction};
use crate::pipeline::questions::in_hardware;
use crate::pipeline::{Refutation, reached_by};
use crate::sim::{Engine, Frame, Straight};

/// What a run is to show of a claim.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    Failure,
    /// That control comes to the assertion.
    Arrival,
}

impl Claim {
    pub(super) fn nets(&self, aim: Aim) -> &[Net] {
        if aim == Aim::Failure { &self.bad } else { &self.reached }
    }

    /// `None` if the reference does not do what `found` is said to lead to.
    pub(super) fn replay(&self, aim: Aim, found: &Counterexample, program: &Program) -> Option<Box<Refutation>> {
        let breaks_assumption = |it: &Reaction| it.broken().any(|check| check.kind == CheckKind::Assumption);
        let replay = |is_wanted: &dyn Fn(&Reaction) -> bool| {
            let ended =
                Interpreter::new(program.clone()).replay(&found.trace, |it| breaks_assumption(it) || is_wanted(it));
            ended.filter(|(_, reaction)| !breaks_assumption(reaction))
        };
        // A fault before the last instant is that of another place.
        let instants_left = std::cell::Cell::new(found.trace.len());
        let shows = |reaction: &Reaction| {
            instants_left.set(instants_left.get() - 1);
            match self.subject {
                Subject::Assertion if aim == Aim::Arrival => {
                    runs(reaction).any(|id| self.is_at(program.tree[id].origin))
                }
                Subject::Assertion => reaction.broken().any(|check| self.is_at(check.origin)),
                Subject::Output(port) => reaction.port(port).is_some(),
                Subject::Fault(_) => instants_left.get() == 0 && reaction.fault.is_some(),
            }
        };
        if let Some((length, reaction)) = replay(&shows) {
            let problem = self.failure(length, reaction, program);
            return Some(Refutation::new(problem, program, &found.trace[..length]));
        }
        // After a fault the circuit may go another way than the reference.
        let fault = replay(&|it| it.fault.is_some()).filter(|_| !found.is_abstract)?.1.fault?;
        let outcome = match self.subject {
            Subject::Output(port) => format!("emits `{}`", program.interface.ports[port].name),
            _ => format!("fails the claim at {}", program.origins.line(self.origin())),
        };
        let note = format!("the circuit goes on, and {outcome} in instant {}", found.trace.len());
        Some(Refutation::new(in_hardware(fault).note(note), program, &found.trace))
    }

    fn is_at(&self, origin: OriginId) -> bool {
        self.origins.contains(&origin)
    }

    fn failure(&self, instant: usize, reaction: Reaction, program: &Program) -> Problem {
        let origins = &program.origins;
        match self.subject {
            Subject::Assertion => {
                Check { kind: CheckKind::Assertion, origin: self.origin() }.failure(instant as u64, origins)
            }
            Subject::Output(port) => {
                let signal = program.symbols.port_signal(port);
                let emission = runs(&reaction).map(|id| &program.tree[id]).find(|node| node.stmt.emits(signal));
                let place = emission.map_or(self.origin(), |node| node.origin);
                emitted(&program.interface.ports[port].name, instant).at(origins[place].span)
            }
            Subject::Fault(code) => {
                let other =
                    || self.placed(Problem::error(code, "this is one of several faults in an instant"), origins);
                let fault = reaction.fault.filter(|fault| fault.code == code).unwrap_or_else(other);
                in_hardware(fault.note(format!("this happens in instant {instant}")))
            }
        }
    }

    /// The same on netlist text, which has no open host data and no fault taps.
    pub(super) fn replay_on_netlist(&self, aim: Aim, trace: &Trace, netlist: &Netlist) -> Option<Box<Refutation>> {
        let (mut builder, mut probes) = (netlist.clone().edit(), Probes::default());
        let probe = probes.list.push(Probe::new(ProbeKind::Branch, "shown".into(), self.origin()));
        let shown = builder.any(self.nets(aim).iter().copied());
        builder.tap(Meaning::Probe(probe), self.origin(), shown, true);
        let mut frame = Frame::of_netlist(&builder, &probes);
        let mut engine = Straight::new(builder.netlist, &frame.layout);
        for (length, instant) in (1..).zip(trace) {
            frame.begin(instant, &mut engine);
            engine.run_block(&mut frame).ok()?;
            if frame.first_failure().is_some_and(|(_, check)| check.kind == CheckKind::Assumption) {
                return None;
            }
            if frame.first(frame.layout.probes[probe].1).is_some() {
                let trace = trace[..length].to_vec();
                let problem =
                    reached_by(self.failure_of_netlist(length, netlist), &netlist.interface, &frame.strings, &trace);
                return Some(Box::new(Refutation { problem, trace: Some(trace) }));
            }
        }
        None
    }

    fn failure_of_netlist(&self, instant: usize, netlist: &Netlist) -> Problem {
        let name = |port: PortId| &netlist.interface.ports[port].name;
        match self.subject {
            Subject::Output(port) => self.placed(emitted(name(port), instant), &netlist.origins),
            _ => Check { kind: CheckKind::Assertion, origin: self.origin() }.failure(instant as u64, &netlist.origins),
        }
    }
}

fn runs(reaction: &Reaction) -> impl Iterator<Item = StmtId> {
    reaction.record.events.iter().filter_map(|event| if let Event::Runs(id) = *event { Some(id) } else { None })
}

fn emitted(name: &str, instant: usize) -> Problem {
    Problem::error(Code::Property, format!("`{name}` can be emitted, in instant {instant}"))
}
