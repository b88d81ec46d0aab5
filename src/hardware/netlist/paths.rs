//! The combinational paths from inputs to outputs.

use super::{Cell, Net, Netlist, Operator, Pin};
use crate::base::support::ones;

impl Netlist {
    /// For each output, in order, the inputs that reach it within an instant.
    pub fn combinational_inputs(&self) -> Vec<Vec<Pin>> {
        let is_combinational = |net: Net| !matches!(self[net].cell, Cell::Register(_));
        let cone = self.cone_within(self.outputs.iter().map(|output| output.1), is_combinational);
        let (mut inputs, mut edges) = (Vec::new(), Vec::new());
        for net in cone.iter_ones().map(|index| Net(index as u32)) {
            inputs.extend(if let Cell::Input(pin) = self[net].cell { Some((pin, net)) } else { None });
            edges.extend(self[net].cell.operands().into_iter().map(|operand| (operand, net)));
        }
        inputs.sort_unstable();
        // One pass serves 64 starts, so it starts from the side that has fewer.
        let is_backward = self.outputs.len() < inputs.len();
        let (starts, ends) = if is_backward { (&self.outputs, &inputs) } else { (&inputs, &self.outputs) };
        if is_backward {
            edges = edges.into_iter().rev().map(|(from, to)| (to, from)).collect();
        }
        let mut found = vec![Vec::new(); self.outputs.len()];
        for (pass, starts) in starts.chunks(64).enumerate() {
            let mut reached = vec![0u64; self.nodes.len()];
            starts.iter().enumerate().for_each(|(place, start)| reached[start.1.0 as usize] |= 1 << place);
            edges.iter().for_each(|&(from, to)| reached[to.0 as usize] |= reached[from.0 as usize]);
            for (end, &(_, net)) in ends.iter().enumerate() {
                for start in ones(reached[net.0 as usize]).map(|place| 64 * pass + place) {
                    let (output, input) = if is_backward { (start, end) } else { (end, start) };
                    found[output].push(inputs[input].0);
                }
            }
        }
        found
    }

    /// Whether each bit of `net` is constant or comes from a flip-flop, inverted at most.
    pub fn is_registered(&self, net: Net) -> bool {
        let mut pending = vec![net];
        while let Some(net) = pending.pop() {
            match self[net].cell {
                Cell::Constant(_) | Cell::Register(_) | Cell::Fetched(..) => {}
                wiring @ (Cell::Not(_)
                | Cell::Slice(..)
                | Cell::ZeroExtend(_)
                | Cell::SignExtend(_)
                | Cell::Binary(Operator::Concat, ..)) => pending.extend(wiring.operands()),
                _ => return false,
            }
        }
        true
    }
}
