//! What the optimiser promises beyond the same outputs, and that the random programs reach each of its passes.

use proptest::{prop_assert, prop_assert_eq};

use super::{Checked, Flavor, Sample, close, for_programs, go_on, lower, random_frame, run};
use crate::base::support::mask;
use crate::base::support::random::Random;
use crate::hardware::netlist::{Cell, Netlist, Role};
use crate::hardware::optimize::{Optimization, Rewriting, Tally, optimize};
use crate::language::kernel::{Probes, Program};
use crate::language::semantics::Interpreter;
use crate::pipeline::finish;
use crate::sim::{BLOCK, Straight};

/// Runs `netlist` from a state in which the registers that have no reset hold anything.
fn agrees_after_any_reset(program: &Program, mut netlist: Netlist, blocks: u64) -> Checked {
    let mut random = Random::new(5);
    for register in netlist.registers.values_mut().filter(|register| !register.needs_reset) {
        register.initial = random.word() & mask(register.width);
    }
    let layout = random_frame(program, &Probes::default(), 0).layout;
    let (mut engine, mut interpreter) = (Straight::new(netlist, &layout), Interpreter::new(program.clone()));
    for seed in 0..blocks {
        let mut frame = random_frame(program, &Probes::default(), seed);
        frame.length = BLOCK;
        let (expected, _) = go_on(&mut interpreter, &frame);
        prop_assert_eq!(&run(&mut engine, &mut frame, expected.len()).0, &expected, "block {}", seed);
        if expected.len() < BLOCK {
            break;
        }
    }
    Ok(())
}

fn keeps_its_timing(plain: &Netlist, optimized: &Netlist) -> Checked {
    for (before, after) in plain.combinational_inputs().iter().zip(optimized.combinational_inputs()) {
        prop_assert!(after.iter().all(|input| before.contains(input)), "{:?} became {:?}", before, after);
    }
    for (&(pin, before), &(_, after)) in plain.outputs.iter().zip(&optimized.outputs) {
        let is_a_pause = |net: usize| matches!(plain.nodes.values().nth(net).map(|it| it.cell), Some(Cell::Register(id)) if plain.registers[id].role <= Role::Pause);
        let sources = plain.cone_within([before], |net| !matches!(plain[net].cell, Cell::Register(_)));
        let is_promised = plain.is_registered(before) && !sources.iter_ones().any(is_a_pause);
        prop_assert!(!is_promised || optimized.is_registered(after), "{:?} has left its register", pin);
    }
    Ok(())
}

#[test]
fn every_pass_fires_and_keeps_outputs_and_timing() {
    let mut tally = Tally::default();
    for (flavor, cases) in [(Flavor::CYCLIC, 100), (Flavor::HARDWARE, 100), (Flavor::DATAPATH, 300)] {
        for_programs(flavor, cases, |Sample { program, .. }| {
            let Ok(netlist) = close(program, lower(program, &Probes::default()).circuit) else { return Ok(()) };
            let optimized = optimize(netlist.clone(), Optimization::Full, &mut tally);
            keeps_its_timing(&finish(netlist, Optimization::None), &optimized)?;
            // Only a count of over a thousand steps is binary.
            let has_long_count = program.symbols.counts.values().any(|count| count.fixed > Some(1000));
            agrees_after_any_reset(program, optimized, if has_long_count { 36 } else { 3 })
        });
    }
    println!("{tally:#?}");
    for rewriting in Rewriting::ALL {
        assert!(tally.0.get(&rewriting).is_some_and(|&times| times >= 3), "{rewriting:?} hardly fires: {tally:?}");
    }
}
