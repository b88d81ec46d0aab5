//! Finds, for each data register, the pauses at which its value may still be needed. Elsewhere it may hold anything,
//! and if the first instant is such a place it needs no reset.
//!
//! The sets start empty. While the solver can find an instant in which a register matters, and none of its pauses is
//! selected, a pause that is to blame joins the set.

use crate::base::support::{HashMap, HashSet, SecondaryMap};
use crate::hardware::logic::{Aig, Blast, Gate, Lit, Precision};
use crate::hardware::netlist::{Bounds, Cell, Meaning, Net, Netlist, RegisterId, Role, cares};
use crate::hardware::prove::{Atom, Budget, Exhausted, Solver};

const BASE_STEPS: u64 = 150_000;
const STEPS_PER_CELL: u64 = 40;

/// Control is at a place while this register is at this level: at a pause, or in the first instant. The `pre` of a
/// signal, and what is pending for it, serve as places for its value.
pub type Place = (RegisterId, bool);

/// Where a register's value is needed.
pub type Life = Vec<Place>;

struct Subject {
    register: RegisterId,
    /// Its value matters in this instant.
    matters: Lit,
    /// A free input: it is live in the next.
    is_live: Lit,
    /// `None` once it is known to be needed at any time.
    life: Option<Life>,
    /// Turns on the clause that says when it can be live in the next instant.
    switch: Atom,
}

impl Netlist {
    /// The uses, and the signals whose names the Verilog may show, which must therefore stay right.
    pub(super) fn uses_and_signals(&self, is_live: impl Fn(RegisterId) -> Net) -> Vec<(Net, Net)> {
        let mut uses = self.uses(is_live);
        let mut status = None;
        for tap in &self.taps {
            match tap.meaning {
                Meaning::Signal => uses.push((status.insert(tap).net, Net::TRUE)),
                Meaning::Value => {
                    uses.push((tap.net, status.filter(|it| it.origin == tap.origin).map_or(Net::TRUE, |it| it.net)))
                }
                _ => {}
            }
        }
        uses
    }

    /// The nets that may carry the `x` of a clocked read. No choice there is left open, so that it cannot spread.
    pub(super) fn following_fetches(&self) -> SecondaryMap<Net, bool> {
        self.following(|node| matches!(node.cell, Cell::Fetched(..)))
    }
}

/// The registers that are not always needed. If the budget runs out, all count as needed.
pub fn lives(netlist: &Netlist, percent: u64) -> HashMap<RegisterId, Life> {
    let follows_fetch = netlist.following_fetches();
    let is_subject = |&(id, _): &(RegisterId, Net)| {
        let register = &netlist.registers[id];
        register.role == Role::Data && register.width > 1 && !follows_fetch[register.next]
    };
    let outputs: HashMap<RegisterId, Net> = netlist.register_nets().filter(is_subject).collect();
    if outputs.is_empty() {
        return HashMap::default();
    }
    let ids: Vec<RegisterId> = netlist.registers.keys().filter(|id| outputs.contains_key(id)).collect();
    let is_asked = netlist.following(|node| matches!(node.cell, Cell::Register(id) if outputs.contains_key(&id)));
    let mut builder = netlist.clone().edit();
    let unknowns: HashMap<RegisterId, Net> = ids.iter().map(|&id| (id, builder.wire(1))).collect();
    let uses = builder.uses_and_signals(|id| unknowns.get(&id).copied().unwrap_or(Net::TRUE));
    let cares = cares(&mut builder, &uses, &is_asked, &mut Bounds::default());

    let is_control = |&(id, _): &(RegisterId, Net)| {
        let register = &netlist.registers[id];
        register.width == 1 && matches!(register.role, Role::Pause | Role::Started | Role::Pre | Role::Pending)
    };
    let control: Vec<(RegisterId, Net)> = netlist.register_nets().filter(is_control).collect();
    let roots = ids.iter().flat_map(|id| [cares[outputs[id]], unknowns[id]]).chain(control.iter().map(|it| it.1));
    let (mut blast, mut solver) = (Blast::new(&builder, roots, Precision::Control), Solver::default());
    blast.structural_facts(&builder).into_iter().for_each(|fact| solver.assert(&blast.aig, fact));
    let subject = |&register: &RegisterId| {
        let (matters, is_live) = (blast.bit(cares[outputs[&register]]), blast.bit(unknowns[&register]));
        Subject { register, matters, is_live, life: Some(Life::default()), switch: solver.switch() }
    };
    let subjects = ids.iter().map(subject).collect();
    let place = |&(id, net): &(RegisterId, Net)| {
        let is_start = netlist.registers[id].role == Role::Started;
        let (place, lit) = ((id, !is_start), blast.bit(net).inverted_if(is_start));
        ((place, lit), (lit, place))
    };
    let (lits, places) = control.iter().map(place).unzip();
    let mut analysis = Analysis { netlist, aig: &blast.aig, solver, subjects, lits, places };
    let steps = percent * (BASE_STEPS + STEPS_PER_CELL * netlist.nodes.len() as u64) / 100;
    match analysis.run(&mut Budget::silent(steps)) {
        Ok(()) => analysis.subjects.into_iter().filter_map(|it| Some((it.register, it.life?))).collect(),
        Err(Exhausted) => HashMap::default(),
    }
}

struct Analysis<'a> {
    netlist: &'a Netlist,
    aig: &'a Aig,
    solver: Solver,
    subjects: Vec<Subject>,
    /// What says that control is at a place, and the way back.
    lits: HashMap<Place, Lit>,
    places: HashMap<Lit, Place>,
}

impl Analysis<'_> {
    fn run(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        (0..self.subjects.len()).for_each(|index| self.bound_next_instant(index));
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for index in 0..self.subjects.len() {
                while self.is_needed_elsewhere(index, budget)? {
                    self.grow(index);
                    has_grown = true;
                }
            }
        }
        Ok(())
    }

    fn bound_next_instant(&mut self, index: usize) {
        let subject = &mut self.subjects[index];
        self.solver.add_clause([!subject.switch]);
        subject.switch = self.solver.switch();
        let Some(life) = &subject.life else { return };
        let lits = life.iter().map(|place| self.aig.next(self.lits[place])).chain([!subject.is_live]);
        let clause: Vec<Atom> = lits.map(|lit| self.solver.atom(self.aig, lit)).chain([!subject.switch]).collect();
        self.solver.add_clause(clause);
    }

    fn is_needed_elsewhere(&mut self, index: usize, budget: &mut Budget) -> Result<bool, Exhausted> {
        let subject = &self.subjects[index];
        let Some(life) = &subject.life else { return Ok(false) };
        let lits = life.iter().map(|place| !self.lits[place]).chain([subject.matters]);
        let mut assumptions: Vec<Atom> = lits.map(|lit| self.solver.atom(self.aig, lit)).collect();
        assumptions.extend(self.subjects.iter().map(|subject| subject.switch));
        self.solver.is_satisfiable(&assumptions, budget)
    }

    /// Any place that is active in the solution would be right. For the value of a signal, its own past is best. Else it
    /// is a pause in the register's own thread, which is most likely the nearest after its declaration.
    fn grow(&mut self, index: usize) {
        let (registers, holds) = (&self.netlist.registers, |lit: Lit| self.solver.value(lit) == Some(true));
        let (mut pending, mut seen, mut blamed) = (vec![self.subjects[index].matters], HashSet::default(), Vec::new());
        while let Some(lit) = pending.pop() {
            match self.aig.gates[lit.gate()] {
                _ if !seen.insert(lit) => {}
                Gate::And(a, b) if lit.is_inverted() => pending.push(if holds(!a) { !a } else { !b }),
                Gate::And(a, b) => pending.extend([a, b]),
                Gate::Latch(_) => blamed.extend(self.places.get(&lit).copied()),
                _ => {
                    let lives = self.subjects.iter().filter(|it| it.is_live == lit).filter_map(|it| it.life.as_ref());
                    pending
                        .extend(lives.flatten().map(|place| self.aig.next(self.lits[place])).find(|&next| holds(next)));
                }
            }
        }
        let subject = &mut self.subjects[index];
        let declared = registers[subject.register].origin;
        let origins = &self.netlist.origins;
        let is_own_past = |id: RegisterId| origins[registers[id].origin].place == origins[declared].place;
        blamed.retain(|&(id, _)| is_own_past(id) || !matches!(registers[id].role, Role::Pre | Role::Pending));
        let rank = |&(id, _): &Place| (!is_own_past(id), registers[id].origin < declared, registers[id].origin);
        match (blamed.into_iter().min_by_key(rank), &mut subject.life) {
            (Some(place), Some(life)) => life.push(place),
            _ => subject.life = None,
        }
        self.bound_next_instant(index);
    }
}
