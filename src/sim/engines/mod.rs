//! The ways to run instants. They agree on every constructive program.

mod checked;
mod interp;
#[cfg(feature = "jit")]
mod jit;
mod memories;
mod straight;
mod ternary;

pub use checked::Checked;
pub use interp::Interp;
pub use straight::Straight;
pub use ternary::Ternary;

use super::{Channel, Frame, Layout};
use crate::base::source::Problem;
use crate::hardware::netlist::{Meaning, Net, Netlist, Tap};

/// Why a run cannot go on. The frame's last instant is the one at fault, and has been counted.
pub struct Stop {
    pub problem: Problem,
    /// The output channels that stayed ⊥.
    pub unknown: Vec<Channel>,
}

pub trait Engine {
    /// Makes the next instant the first. The memories keep their contents.
    fn reset(&mut self);

    /// The same, and they get their initial contents back.
    fn power_up(&mut self);

    /// Computes the outputs of the frame's block, and counts them.
    fn run_block(&mut self, frame: &mut Frame) -> Result<(), Box<Stop>>;

    /// Runs blocks for as long as `refill`, which sees the last one's outputs, provides another.
    fn run(&mut self, frame: &mut Frame, refill: &mut dyn FnMut(&mut Frame) -> bool) -> Result<(), Box<Stop>> {
        while refill(frame) {
            self.run_block(frame)?;
        }
        Ok(())
    }
}

/// Native code for a finished netlist, to run for about so many instants; `None` where there is no back end for this
/// machine.
pub fn jit(netlist: &Netlist, layout: &Layout, instants: u64) -> Option<Box<dyn Engine>> {
    #[cfg(feature = "jit")]
    return jit::Jit::new(netlist, layout, instants).map(|jit| Box::new(jit) as Box<dyn Engine>);
    #[cfg(not(feature = "jit"))]
    {
        let _ = (netlist, layout, instants);
        None
    }
}

/// The net behind each output channel.
pub fn watched(netlist: &Netlist, layout: &Layout) -> Vec<(Net, Channel)> {
    let outputs = netlist.outputs.iter().zip(&layout.outputs.pins).map(|(&(_, net), &(_, channel))| (net, channel));
    let probe =
        |tap: &Tap| if let Meaning::Probe(id) = tap.meaning { Some((tap.net, layout.probes[id].1)) } else { None };
    let checks = netlist.checks().into_iter().map(|(check, net)| (net, layout.channel_of(check)));
    outputs.chain(netlist.taps.iter().filter_map(probe)).chain(checks).collect()
}
