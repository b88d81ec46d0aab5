//! Chains copies of each cyclic component.
//!
//! The first copy reads 0 on the cut wires. A wire's value is right whenever three-valued logic knows it, whatever
//! the unknown ones carry, so the rail of values never needs the rail of knowledge.

use super::components::Component;
use crate::base::support::{HashMap, HashSet, SecondaryMap};
use crate::hardware::netlist::{Builder, Cell, Meaning, Net, Netlist, Rails};

/// What the `Unsettled` tap of a component denies.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// Every wire that leaves the component is known.
    Total,
    /// That, or else more passes would learn nothing.
    Stable,
}

/// With a goal, the result has one `Unsettled` tap for each component, in order.
pub fn unroll(netlist: &Netlist, components: &[Component], goal: Option<Goal>) -> Netlist {
    let mut readers_outside = netlist.fanouts();
    let mut builder = netlist.clone().edit();
    for component in components {
        let members: HashSet<Net> = component.order.iter().copied().collect();
        let inner_reads = component.order.iter().flat_map(|&net| netlist[net].cell.operands());
        inner_reads.filter(|operand| members.contains(operand)).for_each(|operand| readers_outside[operand] -= 1);
        let mut unknown = |net: Net| Rails { value: builder.word(0, netlist[net].width), known: Net::FALSE };
        let mut cut: HashMap<Net, Rails> = component.cuts.iter().map(|&net| (net, unknown(net))).collect();
        let mut copy: HashMap<Net, Rails> = HashMap::default();
        for pass in 0..component.passes {
            if pass > 0 {
                cut.iter_mut().for_each(|(net, rails)| *rails = copy[net]);
            }
            for &net in &component.order {
                let rails =
                    |it: Net| cut.get(&it).or(copy.get(&it)).copied().unwrap_or(Rails { value: it, known: Net::TRUE });
                builder.origin = netlist[net].origin;
                let cell = netlist[net].cell;
                let strict = if let Cell::Proven { strict, .. } = cell { Cell::Wire(strict) } else { cell };
                let value = builder.add(strict.map(|operand| rails(operand).value), netlist[net].width);
                let known = if goal.is_some() { builder.knowledge(strict, &rails) } else { Net::TRUE };
                copy.insert(net, Rails { value, known });
            }
        }
        if let Some(goal) = goal {
            let unsettled = unsettled(&mut builder, component, goal, &readers_outside, &cut, &copy);
            builder.tap(Meaning::Unsettled, builder.origin, unsettled, true);
        }
        component.order.iter().for_each(|&net| builder.redirect(net, copy[&net].value));
    }
    builder.finish()
}

fn unsettled(
    builder: &mut Builder,
    component: &Component,
    goal: Goal,
    readers_outside: &SecondaryMap<Net, u32>,
    before: &HashMap<Net, Rails>,
    after: &HashMap<Net, Rails>,
) -> Net {
    let total =
        builder.all(component.order.iter().filter(|&&net| readers_outside[net] > 0).map(|net| after[net].known));
    let is_learning = match goal {
        Goal::Total => Net::TRUE,
        Goal::Stable if component.passes == component.most_passes() => Net::FALSE,
        Goal::Stable => {
            let learned: Vec<Net> =
                component.cuts.iter().map(|net| builder.and_not(after[net].known, before[net].known)).collect();
            builder.any(learned)
        }
    };
    builder.and_not(is_learning, total)
}
