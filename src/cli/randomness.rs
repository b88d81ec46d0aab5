//! The options that say how random inputs are drawn.

use super::console::Outcome;
use super::project::{Project, assignment};
use crate::base::model::PortId;
use crate::pipeline;
use crate::sim::{Dice, Frame, Rate};

#[derive(clap::Args)]
pub struct Randomness {
    /// The seed of the random inputs
    #[arg(long, value_name = "S", default_value_t = 0, requires = "random", conflicts_with = "scenario")]
    pub seed: u64,
    /// The chance that an input is present [default: 0.5]
    #[arg(long, value_name = "SIGNAL=P", value_parser = rate, requires = "random", conflicts_with = "scenario")]
    rate: Vec<(String, Rate)>,
}

fn rate(text: &str) -> Result<(String, Rate), &'static str> {
    let parsed = assignment(text).ok().and_then(|(name, chance)| Some((name, Rate::new(chance.trim().parse().ok()?)?)));
    parsed.ok_or("write SIGNAL=P, with P from 0 to 1")
}

impl Randomness {
    pub fn dice(&self, project: &Project, frame: &Frame) -> Outcome<Dice> {
        let (interface, mut rates) = (project.interface(), Vec::new());
        for (name, rate) in &self.rate {
            // The rate of an array is that of each element.
            let has_rate =
                |&port: &PortId| interface.ports[port].direction.is_input() && interface.ports[port].has_status();
            let elements: Vec<PortId> = interface.elements(name).filter(has_rate).collect();
            let ports = if elements.is_empty() { vec![project.port(name, true)?] } else { elements };
            rates.extend(ports.into_iter().map(|port| (port, *rate)));
        }
        let mut dice = Dice::new(frame.layout.clone(), self.seed, &rates);
        dice.assumptions = pipeline::assumptions(&project.loaded);
        Ok(dice)
    }

    pub fn has_rates(&self) -> bool {
        !self.rate.is_empty()
    }
}
