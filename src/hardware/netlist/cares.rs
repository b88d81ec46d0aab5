//! When the value of a net matters.
//!
//! The conditions are compatible: all the nets that do not matter may be wrong at once. That is because each gate and
//! multiplexer has one operand that always matters when it does, and that alone decides whether the others do.

use super::{Builder, Cell, Net, Netlist, Operator, Pin, RegisterId};
use crate::base::support::{HashMap, SecondaryMap, deep};

/// Makes conditions that read none of the barred nets, at the price of holding more often than they must.
#[derive(Default)]
pub struct Bounds {
    is_barred: SecondaryMap<Net, bool>,
    made: HashMap<(Net, bool), Net>,
}

impl Bounds {
    /// Whatever follows a barred net must be barred too.
    pub fn barring(is_barred: SecondaryMap<Net, bool>) -> Self {
        Self { is_barred, made: HashMap::default() }
    }

    /// A net that is 1 whenever `net` is at `level`.
    pub fn whenever(&mut self, builder: &mut Builder, net: Net, level: bool) -> Net {
        if let Some(&made) = self.made.get(&(net, level)) {
            return made;
        }
        let made = match builder[net].cell {
            Cell::Loose { value, .. } => self.whenever(builder, value, level),
            Cell::Not(inner) => deep(|| self.whenever(builder, inner, !level)),
            _ if !self.is_barred[net] && level => net,
            _ if !self.is_barred[net] => builder.not(net),
            Cell::Binary(op @ (Operator::And | Operator::Or), a, b) => {
                let [a, b] = [a, b].map(|operand| deep(|| self.whenever(builder, operand, level)));
                if (op == Operator::And) == level { builder.and(a, b) } else { builder.or(a, b) }
            }
            _ => Net::TRUE,
        };
        self.made.insert((net, level), made);
        made
    }
}

impl Netlist {
    /// Each net that leaves the logic, with the net that says when it matters. `is_live` says that of a register's
    /// next value.
    pub fn uses(&self, is_live: impl Fn(RegisterId) -> Net) -> Vec<(Net, Net)> {
        let mut uses = Vec::new();
        // A value comes straight after its status.
        for (index, &(pin, net)) in self.outputs.iter().enumerate() {
            let status = self.outputs[..index].last().filter(|before| before.0 == Pin::Status(pin.port()));
            uses.push((net, status.map_or(Net::TRUE, |status| status.1)));
        }
        uses.extend(self.taps.iter().filter(|tap| tap.is_kept).map(|tap| (tap.net, Net::TRUE)));
        uses.extend(self.registers.iter().map(|(id, register)| (register.next, is_live(id))));
        for memory in self.memories.values() {
            uses.extend(
                memory
                    .writes
                    .iter()
                    .flat_map(|it| [(it.enable, Net::TRUE), (it.address, it.enable), (it.data, it.enable)]),
            );
            uses.extend(memory.fetches.iter().flat_map(|it| [(it.enable, Net::TRUE), (it.address, it.enable)]));
        }
        uses
    }
}

/// When each net that `is_asked` matters to the `uses`. Whatever follows such a net must be asked about too.
pub fn cares(
    builder: &mut Builder,
    uses: &[(Net, Net)],
    is_asked: &SecondaryMap<Net, bool>,
    bounds: &mut Bounds,
) -> SecondaryMap<Net, Net> {
    let has_state = builder.following(|node| node.width == 1 && matches!(node.cell, Cell::Register(_)));
    let (mut reasons, mut cares) = (SecondaryMap::<Net, Vec<Net>>::new(), SecondaryMap::with_default(Net::TRUE));
    for &(net, condition) in uses.iter().filter(|&&(net, _)| is_asked[net]) {
        reasons[net].push(bounds.whenever(builder, condition, true));
    }
    for net in builder.nodes.keys().rev().filter(|&net| is_asked[net]) {
        let (care, cell) = (builder.any(std::mem::take(&mut reasons[net])), builder[net].cell);
        cares[net] = care;
        // Each operand, with the net and level that it takes for that operand to matter.
        let operands = match cell {
            Cell::Mux(select, then, otherwise) => {
                vec![(select, None), (then, Some((select, true))), (otherwise, Some((select, false)))]
            }
            Cell::Binary(op @ (Operator::And | Operator::Or), a, b) if builder.width(net) == 1 => {
                // Control decides whether data matters, and not the other way round.
                let rank = |operand: Net| (is_asked[operand], !has_state[operand], operand);
                let (decider, other) = if rank(a) < rank(b) { (a, b) } else { (b, a) };
                vec![(decider, None), (other, Some((decider, op == Operator::And)))]
            }
            Cell::Loose { value, .. } => vec![(value, None)],
            // An address that is out of range would read `x`.
            Cell::Read(_, address) => {
                reasons[address].push(Net::TRUE);
                continue;
            }
            _ => cell.operands().into_iter().map(|operand| (operand, None)).collect(),
        };
        for (operand, condition) in operands.into_iter().filter(|&(operand, _)| is_asked[operand]) {
            let passes = condition.map_or(Net::TRUE, |(net, level)| bounds.whenever(builder, net, level));
            reasons[operand].push(builder.and(care, passes));
        }
    }
    cares
}
