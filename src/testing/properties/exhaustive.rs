//! Every instant that a program with three pure inputs, and perhaps a sensor of two bits, can come to, by the interpreter alone.

use std::collections::VecDeque;

use crate::base::model::{CheckKind, PortId};
use crate::base::support::HashSet;
use crate::language::kernel::Program;
use crate::language::semantics::{Interpreter, Reaction, State};

/// Whether any instant `is_wanted`, of the runs that keep the relations and assumptions. They may have resets.
pub fn reaches(program: &Program, mut is_wanted: impl FnMut(&Reaction) -> bool) -> bool {
    let mut interpreter = Interpreter::new(program.clone());
    let (mut pending, mut seen) = (VecDeque::from([State::default()]), HashSet::default());
    let sensor = program.interface.find("Given");
    let is_allowed = |inputs: &u32| program.interface.broken_relation(|port| inputs >> port.0 & 1 == 1).is_none();
    while let Some(state) = pending.pop_front() {
        for inputs in (0..if sensor.is_some() { 32 } else { 8 }).filter(is_allowed) {
            interpreter.state = state.clone();
            let is_present = |port: PortId| port.0 < 3 && inputs >> port.0 & 1 == 1;
            let given =
                |port| if Some(port) == sensor { Some((inputs >> 3).into()) } else { is_present(port).then_some(0) };
            let reaction = interpreter.react(&given);
            if !reaction.is_stuck && reaction.broken().any(|check| check.kind == CheckKind::Assumption) {
                continue;
            }
            if is_wanted(&reaction) {
                return true;
            }
            let mut after_reset = interpreter.state.clone();
            after_reset.reset();
            let next = [interpreter.state.clone(), after_reset];
            pending.extend(next.into_iter().filter(|state| seen.insert(state.fingerprint(program))));
        }
    }
    false
}
