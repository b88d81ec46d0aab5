//! Control and the values that travel with it.
//!
//! After rewriting a statement starts at most once in an instant, so variables need no storage within it: each
//! control wire carries their current values, and a multiplexer stands wherever two flows meet.

use std::rc::Rc;

use smallvec::SmallVec;

use super::Circuit;
use crate::hardware::netlist::Net;
use crate::language::kernel::{Completion, VariableId};

/// The variables whose value differs from their register's, sorted.
#[derive(Clone, Default, PartialEq)]
pub struct Values(Option<Rc<Vec<(VariableId, Net)>>>);

impl Values {
    pub fn entries(&self) -> &[(VariableId, Net)] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }

    pub fn get(&self, variable: VariableId) -> Option<Net> {
        self.entries().binary_search_by_key(&variable, |entry| entry.0).ok().map(|at| self.entries()[at].1)
    }

    pub fn set(&mut self, variable: VariableId, value: Net) {
        let entries = Rc::make_mut(self.0.get_or_insert_default());
        match entries.binary_search_by_key(&variable, |entry| entry.0) {
            Ok(at) => entries[at].1 = value,
            Err(at) => entries.insert(at, (variable, value)),
        }
    }

    pub fn without(&self, is_dropped: impl Fn(VariableId) -> bool) -> Self {
        self.entries().iter().copied().filter(|entry| !is_dropped(entry.0)).collect()
    }
}

impl FromIterator<(VariableId, Net)> for Values {
    fn from_iter<I: IntoIterator<Item = (VariableId, Net)>>(entries: I) -> Self {
        let mut entries: Vec<_> = entries.into_iter().collect();
        entries.sort_by_key(|entry| entry.0);
        Self((!entries.is_empty()).then(|| Rc::new(entries)))
    }
}

#[derive(Clone)]
pub struct Flow {
    pub active: Net,
    /// They mean something only while the flow is active.
    pub values: Values,
}

impl Flow {
    pub const NEVER: Self = Self::from_registers(Net::FALSE);

    /// A flow in which each variable has the value that its register holds.
    pub const fn from_registers(active: Net) -> Self {
        Self { active, values: Values(None) }
    }
}

/// The flows that leave a statement. Once merged there is one for each completion code, in order.
#[derive(Clone, Default)]
pub struct Exits(pub SmallVec<[(Completion, Flow); 2]>);

impl Exits {
    pub fn add(&mut self, code: Completion, active: Net, values: Values) {
        if active != Net::FALSE {
            self.0.push((code, Flow { active, values }));
        }
    }

    pub fn get(&self, code: Completion) -> Option<&Flow> {
        self.0.iter().find(|exit| exit.0 == code).map(|exit| &exit.1)
    }

    /// Takes out the flow that terminates; an inactive one if there is none.
    pub fn take_termination(&mut self) -> Flow {
        let at = self.0.iter().position(|exit| exit.0 == Completion::TERMINATE);
        at.map_or(Flow::NEVER, |at| self.0.remove(at).1)
    }
}

#[derive(Default)]
pub struct Outcome {
    /// How the statement completes if it is started. These wires do not say that it is.
    pub started: Exits,
    /// How it completes by being resumed.
    pub resumed: Exits,
}

impl Outcome {
    pub fn at_once(code: Completion, active: Net, values: Values) -> Self {
        let mut outcome = Self::default();
        outcome.started.add(code, active, values);
        outcome
    }
}

impl Circuit<'_> {
    pub(super) fn gated(&mut self, condition: Net, flow: &Flow) -> Flow {
        Flow { active: self.net.and(condition, flow.active), values: flow.values.clone() }
    }

    /// The flows by which a statement pauses: having started, and then having resumed.
    pub(super) fn pausing(&mut self, go: Net, outcome: &Outcome) -> Vec<Flow> {
        let at_start = outcome.started.get(Completion::PAUSE).map(|flow| self.gated(go, flow));
        at_start.into_iter().chain(outcome.resumed.get(Completion::PAUSE).cloned()).collect()
    }

    /// Adds `exits` to `into`, for when `condition` holds.
    pub(super) fn add_exits(&mut self, into: &mut Exits, condition: Net, exits: &Exits) {
        for (code, flow) in &exits.0 {
            into.add(*code, self.net.and(condition, flow.active), flow.values.clone());
        }
    }

    /// Joins flows of which at most one is active.
    ///
    /// When none is, a variable gets its register's value or the last flow's. Callers put the flow that comes from a
    /// resumption last: it leads back to registers, so that idle code closes no cycle of values.
    pub(super) fn merge<'f>(&mut self, flows: impl IntoIterator<Item = &'f Flow>) -> Flow {
        let flows: SmallVec<[&Flow; 4]> = flows.into_iter().filter(|flow| flow.active != Net::FALSE).collect();
        match flows[..] {
            [] => return Flow::NEVER,
            [only] => return only.clone(),
            _ => {}
        }
        let active = self.net.any(flows.iter().map(|flow| flow.active));
        if flows.iter().all(|flow| flow.values == flows[0].values) {
            return Flow { active, values: flows[0].values.clone() };
        }
        let choice = |flow: &&'f Flow| {
            let flow: &'f Flow = flow;
            flow.values.entries().iter().map(|&(variable, value)| (variable, flow.active, value))
        };
        let mut choices: Vec<(VariableId, Net, Net)> = flows.iter().flat_map(choice).collect();
        choices.sort_by_key(|choice| choice.0);
        let choose = |choices: &[(VariableId, Net, Net)]| {
            let variable = choices[0].0;
            let default =
                if choices.len() < flows.len() { self.stored(variable) } else { choices[choices.len() - 1].2 };
            let mut others: Vec<(Net, Net)> =
                choices.iter().map(|it| (it.1, it.2)).filter(|it| it.1 != default).collect();
            others.sort_by_key(|other| other.1);
            (
                variable,
                self.at(self.symbols.variables[variable].origin, |circuit| circuit.net.first_of(&others, default)),
            )
        };
        Flow { active, values: choices.chunk_by(|a, b| a.0 == b.0).map(choose).collect() }
    }

    pub(super) fn merged(&mut self, outcome: Outcome) -> Outcome {
        let mut merge = |Exits(mut exits): Exits| {
            exits.sort_by_key(|exit| exit.0);
            let alike = exits.chunk_by(|a, b| a.0 == b.0);
            Exits(alike.map(|alike| (alike[0].0, self.merge(alike.iter().map(|exit| &exit.1)))).collect())
        };
        Outcome { started: merge(outcome.started), resumed: merge(outcome.resumed) }
    }
}
