//! Rewrites the multiplexers in front of each data register as a clear, an enable, and one choice among the distinct
//! values. The first two are pins of an FPGA's flip-flops, and cost no LUT for each bit. Then every choice of a word is
//! left open wherever it does not matter, for the control logic to settle as it finds cheapest.

use super::choices::Choices;
use super::liveness;
use crate::base::support::SecondaryMap;
use crate::hardware::netlist::{Bounds, Builder, Cell, Laws, Net, Netlist, Node, Register, RegisterId, cares};
use crate::hardware::optimize::tally::{Rewriting, Tally};

pub fn loosen(netlist: Netlist, percent: u64, tally: &mut Tally) -> Netlist {
    let (lives, fanouts) = (liveness::lives(&netlist, percent), netlist.fanouts());
    let is_storage =
        |&(id, _): &(RegisterId, Net)| netlist.registers[id].width > 1 && !netlist.registers[id].role.is_count();
    let registers: Vec<(RegisterId, Net)> = netlist.register_nets().filter(is_storage).collect();
    let (mut builder, mut is_live) = (netlist.edit(), SecondaryMap::with_default(Net::TRUE));
    for (id, output) in registers {
        builder.origin = builder.registers[id].origin;
        if let Some(life) = lives.get(&id) {
            let comes = |&(place, level): &liveness::Place| {
                let next = builder.registers[place].next;
                if level { next } else { builder.not(next) }
            };
            let places: Vec<Net> = life.iter().map(comes).collect();
            is_live[id] = builder.any(places);
            if life.iter().all(|&(place, level)| builder.registers[place].initial != u64::from(level)) {
                builder.netlist.registers[id].forgo_reset();
                tally.add(Rewriting::DroppedReset, 1);
            }
        }
        builder.netlist.registers[id].next = expose_pins(&mut builder, id, output, is_live[id], &fanouts);
    }
    loosen_choices(builder, &is_live)
}

impl Register {
    /// Its initial value does not matter then either, and 0 is the one that every FPGA has for nothing.
    pub fn forgo_reset(&mut self) {
        (self.needs_reset, self.initial) = (false, 0);
    }
}

/// What a register does in an instant, as conditions that exclude each other.
pub struct Update {
    /// Its next value matters.
    pub is_live: Net,
    pub holds: Net,
    pub clears: Net,
    pub constant: u64,
}

impl Update {
    /// When the register takes data.
    pub fn loads(&self, builder: &mut Builder) -> Net {
        let otherwise = builder.or(self.holds, self.clears);
        builder.and_not(self.is_live, otherwise)
    }

    /// The next value of the register `output`. On iCE40 the clear acts only with the enable. A reset, which shares
    /// its pin, costs a LUT on each of the two in any case, and then the clear may as well come first.
    pub fn next(&self, builder: &mut Builder, output: Net, data: Net, needs_reset: bool) -> Net {
        let (constant, changes) = (builder.word(self.constant, builder.width(output)), builder.not(self.holds));
        if needs_reset {
            let unless_cleared = builder.and_not(self.is_live, self.clears);
            let (clear, enable) = (builder.loose(self.clears, self.is_live), builder.loose(changes, unless_cleared));
            let running = builder.mux(enable, data, output);
            return builder.mux(clear, constant, running);
        }
        let if_enabled = builder.and(self.is_live, changes);
        let (enable, clear) = (builder.loose(changes, self.is_live), builder.loose(self.clears, if_enabled));
        let taken = builder.mux(clear, constant, data);
        builder.mux(enable, taken, output)
    }
}

fn expose_pins(
    builder: &mut Builder,
    id: RegisterId,
    output: Net,
    is_live: Net,
    fanouts: &SecondaryMap<Net, u32>,
) -> Net {
    let Register { next, initial, needs_reset, .. } = builder.registers[id];
    if fanouts[next] > 1 {
        return next;
    }
    let tree = Choices::under(next, builder, fanouts);
    // A flip-flop has one pin that sets or clears it, and a reset takes that.
    let mut constants = tree.leaves.iter().filter_map(|leaf| Some((leaf.net, builder.constant(leaf.net)?)));
    let cleared = constants.rfind(|&(_, value)| !needs_reset || value == initial);
    let mut choices = tree.open(builder, |net| net == output || cleared.is_some_and(|it| it.0 == net));
    let mut take =
        |wanted: Option<Net>| choices.extract_if(.., |it| Some(it.1) == wanted).last().map_or(Net::FALSE, |it| it.0);
    let (holds, clears) = (take(Some(output)), take(cleared.map(|it| it.0)));
    let update = Update { is_live, holds, clears, constant: cleared.map_or(0, |it| it.1) };
    let Some((_, mut data)) = choices.pop() else { return next };
    // Each select matters only where no choice after it in this list, and neither pin, has decided.
    let others = builder.any(choices.iter().map(|choice| choice.0));
    let loads = update.loads(builder);
    let mut undecided = builder.and_not(loads, others);
    for (condition, value) in choices {
        let chosen = builder.and(is_live, condition);
        undecided = builder.or(undecided, chosen);
        let select = builder.loose(condition, undecided);
        data = builder.mux(select, value, data);
    }
    update.next(builder, output, data, needs_reset)
}

/// A select must not wait for what it selects, so its condition reads nothing that comes after a choice of words.
fn loosen_choices(mut builder: Builder, is_live: &SecondaryMap<RegisterId, Net>) -> Netlist {
    let is_choice = |node: &Node| node.width > 1 && matches!(node.cell, Cell::Mux(..));
    let (follows_choice, follows_fetch) = (builder.following(is_choice), builder.following_fetches());
    let (uses, nets) = (builder.uses_and_signals(|id| is_live[id]), builder.nodes.keys());
    let cares = cares(&mut builder, &uses, &follows_choice, &mut Bounds::barring(follows_choice.clone()));
    for net in nets.filter(|&net| !follows_fetch[net]) {
        if let Cell::Mux(select, then, otherwise) = builder[net].cell
            && builder.width(net) > 1
            && !matches!(builder[select].cell, Cell::Loose { .. })
        {
            builder.origin = builder[net].origin;
            builder.netlist.nodes[net].cell = Cell::Mux(builder.loose(select, cares[net]), then, otherwise);
        }
    }
    Builder::new(builder.netlist, Laws::Boolean).finish()
}
