//! Moves logic onto the enable and clear pins of flip-flops.
//!
//! Either pin costs one LUT, to join it with the reset, for all the flip-flops that share it. So a condition is worth
//! a pin when it leaves two or more LUTs with nothing to do.

use super::network::{CLEAR, DATA, ENABLE, HELD, Kind, NodeId, is_lut};
use super::oracle::{Signature, WORDS};
use super::resubstitution::{Plan, Resubstitution};
use super::table::{LUT_INPUTS, Table};
use crate::base::support::{HashMap, spread};
use crate::hardware::logic::Lit;
use crate::hardware::prove::Exhausted;

/// A node, or its inverse, on one of the two pins.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Control {
    pin: usize,
    node: NodeId,
    is_inverted: bool,
}

impl Resubstitution<'_, '_> {
    /// Says whether any pin came into use.
    pub fn use_pins(&mut self) -> Result<bool, Exhausted> {
        let mut takers = HashMap::<Control, Vec<(NodeId, usize)>>::default();
        for (output, pins) in self.network.flops.clone() {
            if self.network.is_live(output) {
                self.gains(pins)?
                    .into_iter()
                    .for_each(|(control, gain)| takers.entry(control).or_default().push((pins, gain)));
            }
        }
        let (mut has_changed, mut taken) = (false, Vec::new());
        loop {
            let gain = |flops: &[(NodeId, usize)]| {
                flops.iter().filter(|(pins, _)| !taken.contains(pins)).map(|it| it.1).sum::<usize>()
            };
            let best = takers
                .iter()
                .map(|(control, flops)| (gain(flops) + usize::from(self.driver_of(*control).is_some()), *control))
                .max();
            let Some((2.., control)) = best else { return Ok(has_changed) };
            for (pins, _) in takers.remove(&control).unwrap_or_default() {
                if !taken.contains(&pins)
                    && self.network.is_live(pins)
                    && self.network.is_live(control.node)
                    && self.connect(pins, control)?
                {
                    taken.push(pins);
                    has_changed = true;
                }
            }
        }
    }

    /// The LUTs that only this flip-flop's data pin needs.
    fn data_logic(&self, pins: NodeId) -> (NodeId, Vec<NodeId>, usize) {
        let data = self.network[pins].fanins[DATA];
        let owned = self.network.owned_by(data);
        let cost = owned.iter().map(|&it| self.network[it].cost()).sum();
        (data, owned, cost)
    }

    /// What the flip-flop would take with `control` on its pin and `data` on its data pin.
    fn next_with(&self, pins: NodeId, control: Control, data: u64) -> Signature {
        let (node, signatures) = (&self.network[pins], &self.oracle.signatures);
        let levels = signatures[control.node].map(|word| word ^ spread(control.is_inverted));
        let (mut operands, data) = (self.oracle.operands(&node.fanins), [data; WORDS]);
        (operands[control.pin], operands[DATA]) = (&levels, &data);
        node.table.on_patterns(operands)
    }

    /// The controls that could serve a flip-flop, each with the LUTs that it would save.
    fn gains(&mut self, pins: NodeId) -> Result<Vec<(Control, usize)>, Exhausted> {
        let ((data, owned, cost), mut gains) = (self.data_logic(pins), Vec::new());
        if cost == 0 {
            return Ok(gains);
        }
        let divisors = self.divisors(data, &owned);
        let fanins = self.network[pins].fanins.clone();
        let is_set_by_clear = self.network[pins].table.given(CLEAR, true).0 != 0;
        let unused = self.network.constants;
        for pin in [CLEAR, ENABLE].into_iter().filter(|&pin| unused.contains(&fanins[pin])) {
            for control in
                divisors.iter().flat_map(|&node| [false, true].map(|is_inverted| Control { pin, node, is_inverted }))
            {
                let signatures = &self.oracle.signatures;
                let (next, levels) = (&signatures[pins], &signatures[control.node]);
                let overrides = |word: usize| levels[word] ^ spread(control.is_inverted != (pin == ENABLE));
                let forced =
                    |word: usize| if pin == CLEAR { spread(is_set_by_clear) } else { signatures[fanins[HELD]][word] };
                let cleared = |word: usize| signatures[fanins[CLEAR]][word];
                if (0..WORDS).any(|word| overrides(word) & !cleared(word) & (next[word] ^ forced(word)) != 0) {
                    continue;
                }
                let (low, high) = (self.next_with(pins, control, 0), self.next_with(pins, control, u64::MAX));
                let care = std::array::from_fn(|word| low[word] ^ high[word]);
                let plan = self.plan(data, &care, &divisors, if cost > 1 { LUT_INPUTS } else { 1 }, &mut Vec::new())?;
                let gain = plan.map_or(0, |plan| cost - usize::from(is_lut(&plan.fanins, plan.table)));
                gains.extend((gain > 0).then_some((control, gain)));
            }
        }
        Ok(gains)
    }

    /// The driver that already puts `control` on this pin of some flip-flop.
    fn driver_of(&self, control: Control) -> Option<NodeId> {
        let network = &*self.network;
        let is_on_pin =
            |driver: NodeId| network.readers[driver].iter().any(|&pins| network[pins].fanins[control.pin] == driver);
        let is_it = |&driver: &NodeId| {
            network[driver].kind == Kind::Control
                && network[driver].table == Table::IDENTITY.inverted_if(control.is_inverted)
                && is_on_pin(driver)
        };
        network.readers[control.node].iter().copied().find(is_it)
    }

    /// Puts `control` on the pin if that provably changes nothing, and then simplifies the data.
    fn connect(&mut self, pins: NodeId, control: Control) -> Result<bool, Exhausted> {
        let (node, lit) = (self.network[pins].clone(), self.network[control.node].lit.inverted_if(control.is_inverted));
        let operands =
            (0..LUT_INPUTS).map(|place| if place == control.pin { lit } else { self.network[node.fanins[place]].lit });
        let next = self.oracle.lit(node.table, operands);
        if !self.oracle.proves_equal(self.network, [node.lit, next], Lit::TRUE, self.budget)? {
            return Ok(false);
        }
        let table = Table::IDENTITY.inverted_if(control.is_inverted);
        let driver = self
            .driver_of(control)
            .unwrap_or_else(|| self.network.add(Kind::Control, &[control.node], table, lit, node.origin));
        self.oracle.simulate(self.network, driver);
        self.network.nodes[pins].fanins[control.pin] = driver;
        self.refresh()?;
        let (data, owned, cost) = self.data_logic(pins);
        let is_cheaper = |plan: &Plan| usize::from(is_lut(&plan.fanins, plan.table)) < cost;
        let has_gained = self.replace(data, &owned, if cost > 1 { LUT_INPUTS } else { 1 }, is_cheaper)?;
        if !has_gained {
            self.network.nodes[pins].fanins[control.pin] = node.fanins[control.pin];
            self.refresh()?;
        }
        Ok(has_gained)
    }
}
