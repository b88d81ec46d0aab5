//! When each output port of the module settles.

use super::ports::Ports;
use crate::base::support::{HashMap, Name};
use crate::hardware::netlist::{Netlist, Pin};

#[derive(Default)]
pub struct Timing {
    /// The input ports that reach it within a cycle, in their order.
    pub inputs: Vec<Name>,
    /// Whether there is more than wiring and inverters between it and the flip-flops.
    pub has_logic: bool,
    pub varies: bool,
}

impl Timing {
    pub fn describe(&self) -> String {
        const MOST_LISTED: usize = 8;
        match self.inputs.len() {
            0 if self.has_logic => "from the state, through logic".into(),
            0 if self.varies => "straight from flip-flops".into(),
            0 => "constant".into(),
            count @ 1..=MOST_LISTED => format!("at once from {}", self.inputs[..count].join(", ")),
            count => format!(
                "at once from {} and {} more",
                self.inputs[..MOST_LISTED - 1].join(", "),
                count + 1 - MOST_LISTED
            ),
        }
    }
}

/// By the name of the port. The options that add registers or a clock enable are not counted.
pub fn timings(netlist: &Netlist, ports: &Ports) -> HashMap<Name, Timing> {
    let (mut pins, mut timings) = (HashMap::<&Name, Vec<Pin>>::default(), HashMap::<Name, Timing>::default());
    for (((_, output), &(_, net)), inputs) in
        ports.outputs.iter().zip(&netlist.outputs).zip(netlist.combinational_inputs())
    {
        pins.entry(&output.port).or_default().extend(inputs);
        let timing = timings.entry(output.port.clone()).or_default();
        timing.has_logic |= !netlist.is_registered(net);
        timing.varies |= netlist.constant(net).is_none();
    }
    let place: HashMap<&Name, usize> = ports.declared.iter().map(|port| &port.name).zip(0..).collect();
    let port_of: HashMap<Pin, usize> = ports.inputs.iter().map(|(pin, input)| (*pin, place[&input.port])).collect();
    for (output, pins) in pins {
        let mut inputs: Vec<usize> = pins.iter().map(|pin| port_of[pin]).collect();
        inputs.sort_unstable();
        inputs.dedup();
        timings.entry(output.clone()).or_default().inputs =
            inputs.into_iter().map(|it| ports.declared[it].name.clone()).collect();
    }
    timings
}
