//! And-inverter graphs with latches.

use crate::base::support::{HashMap, balanced, spread};

/// A gate's output or its inverse, numbered as in AIGER.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(pub u32);

impl Lit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn of_gate(gate: usize) -> Self {
        Self(2 * gate as u32)
    }

    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn inverted_if(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }

    /// The literal's values, given those of each gate.
    pub fn values(self, gates: &[u64]) -> u64 {
        gates[self.gate()] ^ spread(self.is_inverted())
    }
}

impl std::ops::Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gate {
    False,
    /// By its index in [`Aig::inputs`].
    Input(u32),
    /// By its index in [`Aig::latches`].
    Latch(u32),
    And(Lit, Lit),
}

#[derive(Clone, Copy)]
pub struct Latch {
    pub output: Lit,
    pub initial: bool,
    pub next: Lit,
}

/// Gates come after their operands.
#[derive(Clone)]
pub struct Aig {
    pub gates: Vec<Gate>,
    pub inputs: Vec<Lit>,
    pub latches: Vec<Latch>,
    shared: HashMap<(Lit, Lit), Lit>,
}

impl Default for Aig {
    fn default() -> Self {
        Self { gates: vec![Gate::False], inputs: Vec::new(), latches: Vec::new(), shared: HashMap::default() }
    }
}

impl Aig {
    fn push(&mut self, gate: Gate) -> Lit {
        self.gates.push(gate);
        Lit::of_gate(self.gates.len() - 1)
    }

    pub fn input(&mut self) -> Lit {
        let input = self.push(Gate::Input(self.inputs.len() as u32));
        self.inputs.push(input);
        input
    }

    /// A latch that holds its value until its `next` is set.
    pub fn latch(&mut self, initial: bool) -> Lit {
        let output = self.push(Gate::Latch(self.latches.len() as u32));
        self.latches.push(Latch { output, initial, next: output });
        output
    }

    pub fn set_next(&mut self, latches: &[Lit], next: &[Lit]) {
        for (&latch, &next) in latches.iter().zip(next) {
            let index = self.latch_index(latch).expect("only a latch has a next value");
            self.latches[index].next = next;
        }
    }

    pub fn latch_index(&self, lit: Lit) -> Option<usize> {
        if let Gate::Latch(index) = self.gates[lit.gate()] { Some(index as usize) } else { None }
    }

    /// What a latch, or its inverse, is in the next instant.
    pub fn next(&self, lit: Lit) -> Lit {
        self.latches[self.latch_index(lit).expect("only a latch has a next value")].next.inverted_if(lit.is_inverted())
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        if a == Lit::FALSE || a == !b {
            return Lit::FALSE;
        }
        if a == Lit::TRUE || a == b {
            return b;
        }
        let fresh = Lit::of_gate(self.gates.len());
        let lit = *self.shared.entry((a, b)).or_insert(fresh);
        if lit == fresh { self.push(Gate::And(a, b)) } else { lit }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        self.mux(a, !b, b)
    }

    pub fn mux(&mut self, select: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Lit::TRUE, _) => self.or(select, otherwise),
            (_, Lit::TRUE) => self.or(!select, then),
            _ => {
                let (yes, no) = (self.and(select, then), self.and(!select, otherwise));
                self.or(yes, no)
            }
        }
    }

    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        balanced(lits.into_iter().collect(), |a, b| self.and(a, b)).unwrap_or(Lit::TRUE)
    }

    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(lits.into_iter().map(|lit| !lit))
    }

    /// Marks the gates that `roots` depend on; in earlier instants too if `through_latches`.
    pub fn cone(&self, roots: impl IntoIterator<Item = Lit>, through_latches: bool) -> Vec<bool> {
        let (mut marked, mut pending) = (vec![false; self.gates.len()], Vec::from_iter(roots));
        while let Some(lit) = pending.pop() {
            match self.gates[lit.gate()] {
                _ if std::mem::replace(&mut marked[lit.gate()], true) => {}
                Gate::And(a, b) => pending.extend([a, b]),
                Gate::Latch(index) if through_latches => pending.push(self.latches[index as usize].next),
                _ => {}
            }
        }
        marked
    }

    /// The gates that `roots` depend on within an instant, in order.
    pub fn gates_under(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<usize> {
        self.cone(roots, false).into_iter().zip(0..).filter_map(|(is_under, gate)| is_under.then_some(gate)).collect()
    }

    /// The initial state, for 64 runs at once.
    pub fn initial_state(&self) -> Vec<u64> {
        self.latches.iter().map(|latch| spread(latch.initial)).collect()
    }

    /// Computes one instant of 64 runs into `values`, and moves `state` on.
    pub fn step(&self, inputs: &[u64], state: &mut [u64], values: &mut Vec<u64>) {
        values.resize(self.gates.len(), 0);
        for (index, gate) in self.gates.iter().enumerate() {
            values[index] = match *gate {
                Gate::And(a, b) => a.values(values) & b.values(values),
                Gate::False => 0,
                Gate::Input(input) => inputs[input as usize],
                Gate::Latch(latch) => state[latch as usize],
            };
        }
        state.iter_mut().zip(&self.latches).for_each(|(word, latch)| *word = latch.next.values(values));
    }
}
