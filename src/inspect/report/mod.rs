//! How large a circuit is, and where its area and depth come from.
//!
//! A gate is a two-input AND once words are taken down to single bits; inverters are free. Depth is in those gates.

mod json;
mod memories;
mod synthesis;
mod table;

use std::collections::BTreeMap;

use self::memories::MemoryUse;
pub use self::synthesis::{Family, Synthesis, Timing};
use crate::base::model::{InstanceId, OriginId};
use crate::base::support::SecondaryMap;
use crate::hardware::logic::{Blast, Gate, Lit, Precision};
use crate::hardware::netlist::{Net, Netlist, Role};
use crate::language::kernel::Program;

const DEAREST_LINES: usize = 10;

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub control_registers: u64,
    pub counter_registers: u64,
    pub data_registers: u64,
    pub gates: u64,
    /// The longest path that ends here.
    pub depth: u32,
}

impl Size {
    pub fn of(netlist: &Netlist) -> Self {
        Costs::of(netlist).total()
    }

    /// What comes from each place in the source.
    pub fn by_origin(netlist: &Netlist) -> SecondaryMap<OriginId, Self> {
        Costs::of(netlist).by_origin
    }

    /// In bits.
    pub fn registers(self) -> u64 {
        self.control_registers + self.counter_registers + self.data_registers
    }

    pub fn add(&mut self, other: Self) {
        self.control_registers += other.control_registers;
        self.counter_registers += other.counter_registers;
        self.data_registers += other.data_registers;
        self.gates += other.gates;
        self.depth = self.depth.max(other.depth);
    }
}

struct Costs {
    by_origin: SecondaryMap<OriginId, Size>,
    /// Where each gate of the longest path comes from, from its start.
    longest_path: Vec<OriginId>,
    path_ends: Option<[End; 2]>,
}

/// Where a path starts or ends. One that has a port goes on outside the module.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    Register,
    /// A memory or a host module.
    Block,
    Port,
}

impl End {
    fn of_source(blast: &Blast, gate: usize) -> Self {
        match blast.aig.gates[gate] {
            Gate::Input(input) if (input as usize) < blast.pins.iter().map(|pin| pin.1.len()).sum() => Self::Port,
            Gate::Input(_) => Self::Block,
            _ => Self::Register,
        }
    }

    fn of_sink(blast: &Blast, netlist: &Netlist, gate: usize) -> Self {
        let has_gate = |net: Net| blast.bits(netlist, net).iter().any(|bit| bit.gate() == gate);
        match () {
            () if netlist.outputs.iter().any(|output| has_gate(output.1)) => Self::Port,
            () if netlist.registers.values().any(|register| has_gate(register.next)) => Self::Register,
            () => Self::Block,
        }
    }

    fn name(self, port: &'static str) -> &'static str {
        ["register", "block", port][self as usize]
    }
}

impl Costs {
    fn of(netlist: &Netlist) -> Self {
        let blast = Blast::new(netlist, netlist.nodes.keys(), Precision::Exact);
        let aig = &blast.aig;
        let mut by_origin = SecondaryMap::<OriginId, Size>::new();
        for register in netlist.registers.values() {
            let size = &mut by_origin[register.origin];
            *match register.role {
                Role::Started | Role::Pause | Role::Pre | Role::Pending => &mut size.control_registers,
                Role::Data => &mut size.data_registers,
                _ => &mut size.counter_registers,
            } += u64::from(register.width);
        }
        // The operands of host modules, and of wires that close cycles, leave the graph.
        let leaving = netlist.nodes.values().filter(|node| node.cell.is_opaque()).flat_map(|node| node.cell.operands());
        let live = aig.cone(netlist.roots().chain(leaving).flat_map(|net| blast.bits(netlist, net)).copied(), false);
        let (mut levels, mut origins) = (vec![0; aig.gates.len()], vec![OriginId::default(); aig.gates.len()]);
        for (net, gates) in &blast.gates_of {
            for gate in gates.clone().filter(|&gate| live[gate]) {
                origins[gate] = netlist[*net].origin;
                if let Gate::And(a, b) = aig.gates[gate] {
                    levels[gate] = 1 + levels[a.gate()].max(levels[b.gate()]);
                    by_origin[origins[gate]].add(Size { gates: 1, depth: levels[gate], ..Size::default() });
                }
            }
        }
        let before = |&gate: &usize| match aig.gates[gate] {
            Gate::And(a, b) => [a, b].into_iter().map(Lit::gate).max_by_key(|&operand| levels[operand]),
            _ => None,
        };
        let deepest = (0..levels.len()).rev().max_by_key(|&gate| levels[gate]);
        let path: Vec<usize> = std::iter::successors(deepest, before).filter(|&gate| levels[gate] > 0).collect();
        let path_ends = path.first().zip(path.last()).map(|(&last, &first)| {
            let Gate::And(a, b) = aig.gates[first] else { unreachable!("a path is made of gates") };
            [
                End::of_source(&blast, a.gate()).max(End::of_source(&blast, b.gate())),
                End::of_sink(&blast, netlist, last),
            ]
        });
        Self { by_origin, longest_path: path.into_iter().rev().map(|gate| origins[gate]).collect(), path_ends }
    }

    fn total(&self) -> Size {
        let mut total = Size::default();
        self.by_origin.values().for_each(|&size| total.add(size));
        total
    }
}

#[derive(Clone, Copy, Default)]
pub struct Statements {
    pub source: u64,
    pub rewritten: u64,
}

pub struct Report<'a> {
    netlist: &'a Netlist,
    pub total: Size,
    /// Without a program there are no statements.
    pub statements: Option<Statements>,
    pub unoptimized: Option<Size>,
    /// The gates of a cyclic circuit before it was unrolled.
    pub cyclic_gates: Option<u64>,
    pub synthesis: Option<Synthesis>,
    memories: Vec<MemoryUse<'a>>,
    /// What each instance costs, without those inside it.
    instances: SecondaryMap<InstanceId, (Statements, Size)>,
    /// A place on each of the dearest lines, with the cost of the line in all instances.
    lines: Vec<(OriginId, Size)>,
    /// The places along the longest path, each with the gates of it that stand there.
    path: Vec<(OriginId, usize)>,
    path_ends: Option<[End; 2]>,
}

impl<'a> Report<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        let (costs, origins) = (Costs::of(netlist), &netlist.origins);
        let (mut instances, mut lines) = (SecondaryMap::<InstanceId, (Statements, Size)>::new(), BTreeMap::new());
        let line_of =
            |origin: OriginId| (&origins.files[origins[origin].place.file as usize], origins[origin].place.line);
        for (origin, &size) in costs.by_origin.iter().filter(|(_, size)| size.gates + size.registers() > 0) {
            instances[origins[origin].instance].1.add(size);
            lines.entry(line_of(origin)).or_insert((origin, Size::default())).1.add(size);
        }
        let mut lines: Vec<(OriginId, Size)> = lines.into_values().collect();
        lines.sort_by_key(|(_, size)| std::cmp::Reverse(size.gates + size.registers()));
        lines.truncate(DEAREST_LINES);
        let path = costs.longest_path.chunk_by(|a, b| a == b).map(|alike| (alike[0], alike.len())).collect();
        Self {
            netlist,
            total: costs.total(),
            statements: None,
            unoptimized: None,
            cyclic_gates: None,
            synthesis: None,
            memories: memories::memories(netlist),
            path_ends: costs.path_ends,
            instances,
            lines,
            path,
        }
    }

    pub fn count_statements(&mut self, source: &Program, rewritten: &Program) {
        for (program, is_source) in [(source, true), (rewritten, false)] {
            for (id, node) in program.tree.preorder(program.root) {
                let counts = &mut self.instances[program.origins[node.origin].instance].0;
                *(if is_source { &mut counts.source } else { &mut counts.rewritten }) += program.tree.weight(id);
            }
        }
        let count = |program: &Program| program.tree.statement_count(program.root);
        self.statements = Some(Statements { source: count(source), rewritten: count(rewritten) });
    }

    /// What the longest path starts at, and ends at.
    fn ends(&self) -> Option<[&'static str; 2]> {
        self.path_ends.map(|[start, end]| [start.name("input"), end.name("output")])
    }

    /// `Top.Outer.Inner`.
    fn instance_path(&self, instance: InstanceId) -> String {
        let inner = self.netlist.origins.qualified(instance, "", ".");
        format!("{}.{inner}", self.netlist.interface.module).trim_end_matches('.').to_owned()
    }
}
