//! Divides a netlist into the control, which is looked up, and the data path, which is computed.
//!
//! An instant has three phases: the conditions that the control asks of the data, the look-up, and the rest of the data.
//! A condition may itself depend on some control. That much is computed as well.

use bitvec::vec::BitVec;

use crate::base::support::{EntityRef, SecondaryMap};
use crate::hardware::netlist::{Cell, Memory, Net, Netlist, Operator, Register, RegisterId, Role};
use crate::sim::engines::watched;
use crate::sim::{Channel, Layout};

/// They are the low half of a key.
pub const MOST_CONDITIONS: usize = 32;
/// A short count is as good as a few more states.
const WIDEST_CONTROL: u32 = 7;

pub struct Split {
    /// Those of the control, each with its net.
    pub registers: Vec<(RegisterId, Net)>,
    /// What the control reads beside them. The one-bit inputs come first.
    pub conditions: Vec<Net>,
    /// The offsets of their channels.
    pub inputs: Vec<usize>,
    /// Its other cells, in order.
    pub cells: Vec<Net>,
    /// The offset of each one-bit output channel, and the nets of the first ones, which the control gives.
    pub bit_channels: Vec<usize>,
    pub shown: Vec<Net>,
    /// What the data path reads of the control, each with its lowest bit in a word.
    pub exports: Vec<(Net, u32)>,
    /// The nets that native code needs before the look-up, and after it.
    pub early: BitVec,
    pub late: BitVec,
    pub computed_registers: Vec<RegisterId>,
    pub computed_outputs: Vec<(Net, Channel)>,
}

fn is_bit_input(netlist: &Netlist, net: Net) -> bool {
    matches!(netlist[net].cell, Cell::Input(_)) && netlist[net].width == 1
}

/// Whether a condition seldom changes: it compares long words, or is the highest bit of a count.
pub fn is_steady(netlist: &Netlist, condition: Net) -> bool {
    match netlist[condition].cell {
        Cell::Binary(Operator::Equal, word, _) => netlist[word].width > WIDEST_CONTROL,
        Cell::Slice(word, low) if let Cell::Register(id) = netlist[word].cell => {
            netlist.registers[id].role == Role::DownCount && low + 1 == netlist[word].width
        }
        _ => false,
    }
}

/// Marks the flags and short counts, and what narrow logic makes of them and of the one-bit inputs.
fn control_nets(netlist: &Netlist) -> SecondaryMap<Net, bool> {
    let mut is_kept = SecondaryMap::<RegisterId, bool>::new();
    for (id, register) in netlist.registers.iter() {
        is_kept[id] = register.width == 1 || register.role.is_count() && register.width <= WIDEST_CONTROL;
    }
    loop {
        let mut is_control = SecondaryMap::<Net, bool>::new();
        for (net, node) in netlist.nodes.iter() {
            let is_readable = |&it: &Net| is_control[it] || netlist[it].width == 1 || netlist.constant(it).is_some();
            let is_of_control = |&it: &Net| is_control[it] || is_bit_input(netlist, it);
            let operands = node.cell.operands();
            is_control[net] = match node.cell {
                Cell::Register(id) => is_kept[id],
                Cell::Read(..) => false,
                _ => {
                    node.width <= WIDEST_CONTROL
                        && operands.iter().all(is_readable)
                        && operands.iter().any(is_of_control)
                }
            };
        }
        let takes_data = |&(id, it): &(RegisterId, &Register)| is_kept[id] && it.width > 1 && !is_control[it.next];
        let dropped: Vec<RegisterId> = netlist.registers.iter().filter(takes_data).map(|(id, _)| id).collect();
        if dropped.is_empty() {
            return is_control;
        }
        dropped.into_iter().for_each(|id| is_kept[id] = false);
    }
}

/// What `roots` depend on within an instant, looking only behind the nets that are `is_open`.
fn under(netlist: &Netlist, roots: impl IntoIterator<Item = Net>, is_open: impl Fn(Net) -> bool) -> BitVec {
    netlist.cone_within(roots, |net| is_open(net) && !matches!(netlist[net].cell, Cell::Register(_)))
}

impl Split {
    pub fn new(netlist: &Netlist, layout: &Layout) -> Option<Self> {
        let is_control = control_nets(netlist);
        let nets = |set: &BitVec| set.iter_ones().map(Net::new).collect::<Vec<_>>();
        let next = |&(id, _): &(RegisterId, Net)| netlist.registers[id].next;
        let (registers, mut computed): (Vec<_>, Vec<_>) = netlist.register_nets().partition(|it| is_control[it.1]);
        let is_shown = |&(net, channel): &(Net, Channel)| is_control[net] && channel.width == 1;
        let (shown, computed_outputs): (Vec<_>, Vec<_>) = watched(netlist, layout).into_iter().partition(is_shown);
        let needed_by_data = |registers: &[(RegisterId, Net)]| {
            let ports = netlist.memories.values().flat_map(Memory::port_nets);
            let roots = registers.iter().map(next).chain(computed_outputs.iter().map(|it| it.0)).chain(ports);
            under(netlist, roots, |net| !is_control[net])
        };

        let asked = nets(&needed_by_data(&computed)).into_iter().filter(|&net| is_control[net]);
        let roots = registers.iter().map(next).chain(shown.iter().map(|it| it.0)).chain(asked);
        let (cells, read): (Vec<Net>, Vec<Net>) =
            nets(&under(netlist, roots, |net| is_control[net])).into_iter().partition(|&net| is_control[net]);
        let mut conditions: Vec<Net> = netlist.nodes.keys().filter(|&net| is_bit_input(netlist, net)).collect();
        let channel =
            |&net: &Net| if let Cell::Input(pin) = netlist[net].cell { layout.inputs.channel(pin) } else { None };
        let inputs: Vec<usize> = conditions.iter().filter_map(channel).map(|channel| channel.offset).collect();
        conditions
            .extend(read.into_iter().filter(|&net| netlist.constant(net).is_none() && !is_bit_input(netlist, net)));

        let early = under(netlist, conditions.iter().copied(), |_| true);
        computed.extend(registers.iter().filter(|(_, net)| early[net.index()]));
        let late = needed_by_data(&computed);
        let (mut exports, mut export_bits) = (Vec::new(), 0);
        for net in nets(&late).into_iter().filter(|&net| is_control[net] && !early[net.index()]) {
            exports.push((net, export_bits));
            export_bits += netlist[net].width;
        }

        let bits = shown.iter().chain(&computed_outputs).filter(|(_, channel)| channel.width == 1);
        let bit_channels: Vec<usize> = bits.map(|(_, channel)| channel.offset).collect();
        // In machine instructions, roughly.
        let saved =
            cells.iter().filter(|net| !early[net.index()]).count() + registers.len() + inputs.len() + shown.len();
        let spent = 12 + 3 * (conditions.len() - inputs.len());
        let fits = conditions.len() <= MOST_CONDITIONS && export_bits <= 64 && bit_channels.len() <= 64;
        (fits && saved > spent).then(|| Self {
            cells: cells.into_iter().filter(|&net| !matches!(netlist[net].cell, Cell::Register(_))).collect(),
            shown: shown.into_iter().map(|(net, _)| net).collect(),
            computed_registers: computed.into_iter().map(|(id, _)| id).collect(),
            registers,
            conditions,
            inputs,
            bit_channels,
            exports,
            early,
            late,
            computed_outputs,
        })
    }
}
