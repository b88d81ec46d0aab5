//! Registers, gates and word operators: what the circuit stage makes and every later stage reads.

mod builder;
mod cares;
mod cell;
mod checks;
mod knowledge;
mod memory;
mod narrow;
mod paths;
mod presence;
mod ranges;
mod structure;
mod sweep;
pub mod text;
mod words;

use std::sync::Arc;

pub use builder::{Builder, Laws};
pub use cares::{Bounds, cares};
pub use cell::{Cell, Operator};
pub use knowledge::Rails;
pub use memory::{FetchPort, Memory, WritePort};
pub use narrow::narrow;
pub use presence::read_present_values;
pub use structure::{Markers, PartKind, Position, Structure};

use crate::base::model::{
    CheckKind, Direction, Interface, OriginId, Origins, Port, PortId, Probe, ProbeId, ProbeKind, Type,
};
use crate::base::source::{Code, Problem};
use crate::base::support::{Name, PrimaryMap, SecondaryMap, bit_length, ids, mask, sign_extend};

ids!(
    strict:
    /// The output of one cell. It has no default: a missing net taken as constant 0 would be a wrong circuit.
    Net
);
ids!(RegisterId, ParameterId, HostId, TableId, MemoryId);

impl Net {
    /// Every netlist starts with these two one-bit constants.
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    /// Stands in no netlist, so that whatever reads it panics.
    const DROPPED: Self = Self(u32::MAX);
}

/// A cell's operands come before it, but for [`Cell::Wire`]. Once swept, a netlist has wires only to close cycles.
#[derive(Clone)]
pub struct Netlist {
    pub interface: Arc<Interface>,
    pub origins: Arc<Origins>,
    pub nodes: PrimaryMap<Net, Node>,
    pub registers: PrimaryMap<RegisterId, Register>,
    pub outputs: Vec<(Pin, Net)>,
    pub taps: Vec<Tap>,
    pub parameters: PrimaryMap<ParameterId, Parameter>,
    pub hosts: PrimaryMap<HostId, HostModule>,
    pub tables: PrimaryMap<TableId, Table>,
    pub memories: PrimaryMap<MemoryId, Memory>,
    pub structure: Arc<Structure>,
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub cell: Cell,
    /// From 1 to 64.
    pub width: u32,
    pub origin: OriginId,
}

/// The status or the value of a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Pin {
    Status(PortId),
    Value(PortId),
}

#[derive(Clone, Copy, Debug)]
pub struct Register {
    pub width: u32,
    pub initial: u64,
    pub next: Net,
    pub origin: OriginId,
    pub role: Role,
    /// False if it is written before it is read, so that what a reset leaves in it cannot be seen.
    pub needs_reset: bool,
    /// Where it stands in the program, if it is a pause or a count.
    pub position: Option<Position>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// 0 in the first instant, and 1 ever after.
    Started,
    Pause,
    Pre,
    /// What `emit next` leaves for the next instant.
    Pending,
    /// It goes up from zero.
    Count,
    /// A count that is computed.
    DownCount,
    /// A count whose states are those of a shift register, not numbers.
    ShiftedCount,
    /// 1 in this instant of a wait, counted from 1.
    Step(u8),
    /// 1 while the next step of a count is its last.
    LastStep,
    /// The steps of a wait as the bits of a word, the first lowest.
    Row,
    Data,
}

/// A net that means something to a later stage, followed through every transformation.
#[derive(Clone, Copy, Debug)]
pub struct Tap {
    pub meaning: Meaning,
    pub origin: OriginId,
    pub net: Net,
    /// Whether the tap keeps its net alive, as an output does. Otherwise it goes when the net does.
    pub is_kept: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// The status of one incarnation of a signal.
    Signal,
    /// The value that a signal is given in this instant.
    Value,
    /// Every emitter of a valued signal has run or been ruled out: 1 or ⊥.
    Settled,
    /// A delay of an `abort` elapses.
    AbortTest,
    /// A run-time fault of this kind happens.
    Fault(Code),
    /// Control passes an assertion.
    Reached,
    /// Control passes an assertion or an assumption, which does not hold.
    Broken(CheckKind),
    Probe(ProbeId),
    /// The program ends in this instant, or has ended.
    Done,
    /// The register serves this pause or count, and others too.
    StandsFor,
    /// The register is always equal to one that was made for this, and is gone.
    SameAs,
    /// The count at this position starts...
    CountRestart(Position),
    /// ...or else takes a step, if its scope goes on.
    CountStep(Position),
    /// Its scope is active in the next instant, so that its value matters.
    CountLive(Position),
    /// A constant: 1 if nothing but the count can end its scope.
    CountUndisturbed(Position),
    /// If it is constant: it has gone up from zero to the given value, its last.
    CountLast(Position, u64),
    /// If not: what it starts at, to go down from there.
    CountLoad(Position),
    /// A cyclic component has not settled in the passes that it was given.
    Unsettled,
}

/// Constants to look up.
#[derive(Clone, Debug)]
pub struct Table {
    pub name: Name,
    pub width: u32,
    pub words: Arc<[u64]>,
}

impl Table {
    pub fn index_width(&self) -> u32 {
        bit_length(self.words.len() as u64 - 1).max(1)
    }

    /// A word for each index, the zeros past the end included.
    pub fn padded(&self) -> impl Iterator<Item = u64> + Clone {
        self.words.iter().copied().chain(std::iter::repeat(0)).take(1 << self.index_width())
    }
}

/// An undefined host constant.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Name,
    pub ty: Type,
}

/// An undefined host function or procedure.
#[derive(Clone, Debug)]
pub struct HostModule {
    pub name: Name,
    pub inputs: Vec<Parameter>,
    pub outputs: Vec<Parameter>,
}

impl std::ops::Index<Net> for Netlist {
    type Output = Node;

    fn index(&self, net: Net) -> &Node {
        &self.nodes[net]
    }
}

impl Role {
    pub fn is_count(self) -> bool {
        matches!(self, Self::Count | Self::DownCount | Self::ShiftedCount | Self::Step(_) | Self::LastStep | Self::Row)
    }
}

impl Meaning {
    pub fn is_about_a_check(self) -> bool {
        matches!(self, Self::Reached | Self::Broken(_))
    }
    pub fn is_about_a_count(self) -> bool {
        self.count().is_some()
    }

    /// The position of the count that it is about.
    pub fn count(self) -> Option<Position> {
        match self {
            Self::CountRestart(it) | Self::CountStep(it) | Self::CountLive(it) => Some(it),
            Self::CountUndisturbed(it) | Self::CountLast(it, _) | Self::CountLoad(it) => Some(it),
            _ => None,
        }
    }
}

impl Pin {
    pub fn port(self) -> PortId {
        let (Self::Status(port) | Self::Value(port)) = self;
        port
    }

    /// `None` for a status.
    pub fn ty(self, interface: &Interface) -> Option<Type> {
        if let Self::Value(port) = self { interface.ports[port].ty } else { None }
    }

    pub fn width(self, interface: &Interface) -> u32 {
        self.ty(interface).map_or(1, Type::width)
    }

    pub fn is_signed(self, interface: &Interface) -> bool {
        self.ty(interface).is_some_and(Type::is_signed)
    }

    /// The pins of the ports on one side of the design, in order.
    pub fn all(interface: &Interface, inputs: bool) -> Vec<Self> {
        let side = |direction: Direction| if inputs { direction.is_input() } else { direction.is_output() };
        let pins = |(id, port): (PortId, &Port)| {
            let status = port.has_status().then_some(Self::Status(id));
            status.into_iter().chain(port.ty.map(|_| Self::Value(id)))
        };
        interface.ports.iter().filter(|(_, port)| side(port.direction)).flat_map(pins).collect()
    }
}

impl Netlist {
    pub fn constant(&self, net: Net) -> Option<u64> {
        if let Cell::Constant(value) = self[net].cell { Some(value) } else { None }
    }

    pub fn is_cyclic(&self) -> bool {
        self.nodes.values().any(|node| matches!(node.cell, Cell::Wire(_)))
    }

    /// Refuses a netlist that depends on undefined host data, with the reason why it must not.
    pub fn require_definitions(&self, reason: &str) -> Result<(), Problem> {
        let open = self.nodes.values().find_map(|node| match node.cell {
            Cell::Parameter(id) => Some((&self.parameters[id].name, node.origin)),
            Cell::Host { module, .. } => Some((&self.hosts[module].name, node.origin)),
            _ => None,
        });
        open.map_or(Ok(()), |(name, origin)| {
            let problem =
                Problem::error(Code::HostData, format!("`{name}` has no definition")).at(self.origins[origin].span);
            Err(problem.note(reason).help("define it in a data unit"))
        })
    }

    /// Adds a probe for each signal and pause that the netlist still has, for when there is no program to ask.
    pub fn probe_itself(&mut self) -> PrimaryMap<ProbeId, Probe> {
        let is_local = |tap: &&Tap| {
            tap.meaning == Meaning::Signal && self.interface.find(&self.origins[tap.origin].stem).is_none()
        };
        let signals = self.taps.iter().filter(is_local).map(|tap| (ProbeKind::Signal, tap.origin, tap.net));
        let pauses = self.nodes.iter().filter_map(|(net, node)| match node.cell {
            Cell::Register(id) if node.width == 1 && self.registers[id].role == Role::Pause => {
                Some((ProbeKind::Pause, node.origin, net))
            }
            _ => None,
        });
        let mut probes = PrimaryMap::new();
        for (kind, origin, net) in signals.chain(pauses).collect::<Vec<_>>() {
            let id = probes.push(Probe::new(kind, self.origins[origin].stem.clone(), origin));
            self.taps.push(Tap { meaning: Meaning::Probe(id), origin, net, is_kept: true });
        }
        probes
    }

    /// The outputs, the kept taps, and the ports of the memories.
    pub fn observed(&self) -> impl Iterator<Item = Net> + '_ {
        self.observed_by(|_| true)
    }

    /// The same, with only some of the taps.
    fn observed_by(&self, counts: fn(Meaning) -> bool) -> impl Iterator<Item = Net> + '_ {
        let kept = self.taps.iter().filter(move |tap| tap.is_kept && counts(tap.meaning)).map(|tap| tap.net);
        self.outputs.iter().map(|output| output.1).chain(kept).chain(self.memories.values().flat_map(Memory::port_nets))
    }

    /// What is observed, and what the registers take next.
    pub fn roots(&self) -> impl Iterator<Item = Net> + '_ {
        self.observed().chain(self.registers.values().map(|register| register.next))
    }

    /// Stops the chosen taps from keeping their nets alive.
    pub fn release(&mut self, is_released: impl Fn(Meaning) -> bool) {
        self.taps.iter_mut().filter(|tap| is_released(tap.meaning)).for_each(|tap| tap.is_kept = false);
    }

    pub fn tapped(&self, is_wanted: impl Fn(Meaning) -> bool) -> impl Iterator<Item = Net> {
        self.taps.iter().filter(move |tap| is_wanted(tap.meaning)).map(|tap| tap.net)
    }

    /// Marks the nets that depend within an instant on one that `is_source`, and those themselves.
    pub fn following(&self, is_source: impl Fn(&Node) -> bool) -> SecondaryMap<Net, bool> {
        let mut follows = SecondaryMap::with_capacity(self.nodes.len());
        for (net, node) in self.nodes.iter() {
            follows[net] = is_source(node) || node.cell.operands().iter().any(|&operand| follows[operand]);
        }
        follows
    }

    pub fn registers_in_source_order(&self) -> Vec<(RegisterId, &Register)> {
        let mut registers: Vec<_> = self.registers.iter().collect();
        registers.sort_by_key(|(_, register)| (register.origin, register.role));
        registers
    }

    /// Each register's net.
    pub fn register_nets(&self) -> impl Iterator<Item = (RegisterId, Net)> {
        self.nodes
            .iter()
            .filter_map(|(net, node)| if let Cell::Register(id) = node.cell { Some((id, net)) } else { None })
    }

    /// How many cells and roots read each net.
    pub fn fanouts(&self) -> SecondaryMap<Net, u32> {
        let mut counts = SecondaryMap::with_capacity(self.nodes.len());
        self.nodes.values().flat_map(|node| node.cell.operands()).chain(self.roots()).for_each(|net| counts[net] += 1);
        counts
    }

    /// The arguments of a host module, from the list that a [`Cell::Host`] holds.
    pub fn arguments(&self, mut list: Net) -> Vec<Net> {
        let mut arguments = Vec::new();
        while let Cell::Argument(earlier, last) = self[list].cell {
            arguments.push(last);
            list = earlier;
        }
        arguments.reverse();
        arguments
    }

    /// Computes a cell from the values of its operands. Sources, memories and host modules give `None`.
    pub fn evaluate(&self, node: &Node, value: impl Fn(Net) -> u64) -> Option<u64> {
        let result = match node.cell {
            Cell::Constant(constant) => constant,
            Cell::Input(_) | Cell::Register(_) | Cell::Parameter(_) | Cell::Host { .. } | Cell::Argument(..) => {
                return None;
            }
            Cell::Read(..) | Cell::Fetched(..) => return None,
            Cell::Wire(a) | Cell::ZeroExtend(a) | Cell::Proven { strict: a, .. } | Cell::Loose { value: a, .. } => {
                value(a)
            }
            Cell::Not(a) => !value(a),
            Cell::Lookup(table, index) => self.tables[table].words.get(value(index) as usize).copied().unwrap_or(0),
            Cell::Binary(op, a, b) => op.apply(value(a), value(b), self[a].width, self[b].width),
            Cell::Mux(select, then, otherwise) => value(if value(select) != 0 { then } else { otherwise }),
            Cell::Slice(a, low) => value(a) >> low,
            Cell::SignExtend(a) => sign_extend(value(a), self[a].width) as u64,
        };
        Some(result & mask(node.width))
    }
}
