//! The engines agree, instant by instant, at both levels of optimisation.

use proptest::{prop_assert, prop_assert_eq};

use super::{
    Checked, Flavor, INSTANTS, LONG_RUN, Sample, all_probes, close, for_programs, go_on, lower, random_frame, run,
};
use crate::base::model::ProbeKind;
use crate::base::source::{Code, Sources};
use crate::hardware::logic::{Blast, Precision};
use crate::hardware::netlist::{Netlist, text};
use crate::hardware::optimize::Optimization;
use crate::hardware::prove::Stimulus;
use crate::language::kernel::Probes;
use crate::language::semantics::Interpreter;
use crate::pipeline::finish;
use crate::sim::{self, BLOCK, Batch, Dice, Engine, Frame, Interp, Run, Straight, Ternary, Vectors};

fn agree(Sample { program, .. }: &Sample) -> Checked {
    let probes = Probes::default();
    let lowered = lower(program, &probes);
    let closed = close(program, lowered.circuit.clone());
    let finished = closed.as_ref().map_or(Vec::new(), |it| {
        [Optimization::None, Optimization::Full].map(|level| finish(it.clone(), level)).into()
    });
    let layout = random_frame(program, &probes, 0).layout;
    let mut engines: Vec<(&str, Box<dyn Engine>)> = vec![("ternary", Box::new(Ternary::new(lowered.circuit, &layout)))];
    for (netlist, names) in finished.iter().zip([["netlist -O0", "jit -O0", "table -O0"], ["netlist", "jit", "table"]])
    {
        prop_assert!(!netlist.is_cyclic());
        engines.push((names[0], Box::new(Straight::new(netlist.clone(), &layout))));
        engines.extend(sim::jit(netlist, &layout, 0).map(|engine| (names[1], engine)));
        engines.extend(sim::jit(netlist, &layout, u64::MAX).map(|engine| (names[2], engine)));
    }
    let mut interpreter = Interpreter::new(program.clone());
    for seed in 0..(LONG_RUN / BLOCK) as u64 {
        let mut frame = random_frame(program, &probes, seed + 10);
        frame.length = BLOCK;
        let (expected, _) = go_on(&mut interpreter, &frame);
        for (name, engine) in &mut engines {
            prop_assert_eq!(&run(&mut **engine, &mut frame, expected.len()).0, &expected, "{}, block {}", name, seed);
        }
        if expected.len() < BLOCK {
            break;
        }
    }
    // Each run follows a reset. One that stopped short may have left other contents in the memories.
    let mut interpreters = [program, &lowered.rewritten.program].map(|it| Interpreter::new(it.clone()));
    let mut needs_power_up = true;
    for seed in 0..4 {
        let mut frame = random_frame(program, &probes, seed);
        for interpreter in &mut interpreters {
            if needs_power_up {
                *interpreter = Interpreter::new(interpreter.program.clone())
            } else {
                interpreter.state.reset()
            }
        }
        let expected = go_on(&mut interpreters[0], &frame);
        prop_assert!(!expected.1 || closed.is_err(), "a program that sticks was accepted");
        let length = expected.0.len() + usize::from(expected.1);
        frame.length = length;
        prop_assert_eq!(&go_on(&mut interpreters[1], &frame), &expected, "interp, after rewriting");
        for (name, engine) in &mut engines {
            if needs_power_up {
                engine.power_up()
            } else {
                engine.reset()
            }
            prop_assert_eq!(&run(&mut **engine, &mut frame, length), &expected, "{}, seed {}", name, seed);
        }
        needs_power_up = expected.0.len() < INSTANTS;
    }
    Ok(())
}

#[test]
fn on_control() {
    for_programs(Flavor::CONTROL, 400, agree);
}

#[test]
fn on_programs_that_test_their_own_signals() {
    for_programs(Flavor::CYCLIC, 600, agree);
}

#[test]
fn on_data() {
    for_programs(Flavor::DATA, 300, agree);
}

#[test]
fn on_data_that_depends_on_itself() {
    for_programs(Flavor::CYCLIC_DATA, 300, agree);
}

#[test]
fn on_the_forms_for_hardware() {
    for_programs(Flavor::HARDWARE, 200, agree);
    for_programs(Flavor::CYCLIC_HARDWARE, 200, agree);
}

#[test]
fn on_data_paths() {
    for_programs(Flavor::DATAPATH, 150, agree);
}

#[test]
fn on_memories() {
    for_programs(Flavor::MEMORIES, 300, agree);
}

#[test]
fn the_random_programs_reach_every_kind_of_port() {
    let seen = std::cell::RefCell::new([0; 4]);
    for_netlists(Flavor::MEMORIES, 100, Optimization::None, |netlist| {
        for (id, memory) in netlist.used_memories() {
            let is_clocked = !memory.fetches.is_empty();
            let kinds = [!is_clocked, is_clocked && !memory.writes.is_empty(), memory.is_bypass_free, id.0 > 1];
            seen.borrow_mut().iter_mut().zip(kinds).for_each(|(count, is_seen)| *count += u32::from(is_seen));
        }
        Ok(())
    });
    assert!(seen.borrow().iter().all(|&count| count > 0), "combinational, clocked, with no bypass, ROM: {seen:?}");
}

/// Runs `property` on the netlists of the constructive programs, most of which are.
fn for_netlists(flavor: Flavor, cases: u64, level: Optimization, property: impl Fn(Netlist) -> Checked) {
    let mut built = 0;
    let tried = for_programs(flavor, cases, |Sample { program, .. }| {
        let Ok(netlist) = close(program, lower(program, &Probes::default()).circuit) else { return Ok(()) };
        built += 1;
        property(finish(netlist, level))
    });
    assert!(2 * built > tried, "only {built} of {tried} programs were constructive");
}

#[test]
fn on_what_waveforms_and_coverage_show() {
    let property = |Sample { program, .. }: &Sample| {
        let probes = all_probes(program);
        let Ok(netlist) = close(program, lower(program, &probes).circuit) else { return Ok(()) };
        let (mut expected, mut got) = (random_frame(program, &probes, 1), random_frame(program, &probes, 1));
        let stopped = Interp::new(program.clone(), probes).run_block(&mut expected).err();
        prop_assert!(stopped.as_ref().is_none_or(|stop| stop.problem.code != Code::NotConstructive));
        let length = expected.length - usize::from(stopped.is_some());
        run(&mut Straight::new(finish(netlist, Optimization::Full), &got.layout), &mut got, length);
        for (probe, channel) in expected.layout.probes.values() {
            let values =
                |frame: &Frame| (0..length).map(|instant| frame.outputs.get(*channel, instant)).collect::<Vec<_>>();
            let kind: ProbeKind = probe.kind;
            prop_assert_eq!(
                values(&got),
                values(&expected),
                "{:?} {} at {:?}",
                kind,
                probe.name,
                program.origins[probe.origin].place
            );
        }
        Ok(())
    };
    for flavor in [Flavor::CONTROL, Flavor::DATA, Flavor::HARDWARE, Flavor::MEMORIES] {
        for_programs(flavor, 150, property);
    }
}

#[test]
fn a_batch_counts_what_its_runs_do_alone_at_every_vector_width() {
    const SIZE: (u64, u64) = (70, 70);
    let property = |netlist: Netlist| {
        let new_frame = || Frame::of_netlist(&netlist, &Probes::default());
        let layout = new_frame().layout;
        let dice = Dice::new(layout.clone(), 9, &[]);
        let (mut alone, mut engine) = (new_frame(), Straight::new(netlist.clone(), &layout));
        for number in 0..SIZE.0 {
            let mut inputs = Run::new(&dice, number);
            engine.power_up();
            for length in [BLOCK, SIZE.1 as usize - BLOCK] {
                inputs.draw(&mut alone);
                run(&mut engine, &mut alone, length);
            }
        }
        let widths = [Vectors::Portable, Vectors::Avx2, Vectors::Avx512];
        // One that expects many instants compiles its gates.
        for (vectors, expected_instants) in widths.into_iter().flat_map(|width| [(width, 0), (width, u64::MAX)]) {
            let mut together = new_frame();
            match Batch::new(&netlist, &dice, vectors) {
                Some(mut batch) => {
                    batch.prepare_for(expected_instants);
                    batch.run(SIZE, None, &mut together, &|_| {})
                }
                None => sim::run_serially(&netlist, &dice, SIZE, None, &mut together, &|_| {}),
            };
            prop_assert_eq!(&together.counts.0, &alone.counts.0, "{:?}", vectors);
        }
        Ok(())
    };
    for_netlists(Flavor::HARDWARE, 40, Optimization::Full, property);
    for_netlists(Flavor::MEMORIES, 15, Optimization::Full, property);
    // These have more live values than there are registers.
    for_netlists(Flavor::DATAPATH, 15, Optimization::None, property);
}

#[test]
fn netlist_text_reads_back_the_same() {
    for_netlists(Flavor::MEMORIES, 200, Optimization::Full, |netlist| {
        let written = text::write(&netlist);
        let read = text::read(&Sources::excerpt("n", &written, 1).files[0])
            .map_err(|problem| (problem.message, problem.labels));
        prop_assert_eq!(read.map(|netlist| text::write(&netlist)), Ok(written));
        Ok(())
    });
}

/// Text has no structure, and a role in it is only a hint for names and reports.
#[test]
fn the_optimiser_keeps_what_netlist_text_does_whatever_its_roles() {
    for_netlists(Flavor::DATA, 100, Optimization::None, |netlist| {
        let written = text::write(&netlist);
        for role in [" pause ", " started ", " count "] {
            let relabelled = written.replace(" pause ", role).replace(" data ", role);
            let read = text::read(&Sources::excerpt("n", &relabelled, 1).files[0]).expect("any role can be read");
            let [expected, got] = [netlist.clone(), finish(read, Optimization::Full)].map(|netlist| {
                let mut frame = Frame::of_netlist(&netlist, &Probes::default());
                Run::new(&Dice::new(frame.layout.clone(), 1, &[]), 0).draw(&mut frame);
                run(&mut Straight::new(netlist, &frame.layout), &mut frame, BLOCK)
            });
            prop_assert_eq!(got, expected, "with the role{}", role);
        }
        Ok(())
    });
}

/// The prover and the optimiser take these on trust.
#[test]
fn structural_facts_hold_in_every_state_reached() {
    for_netlists(Flavor::CONTROL, 1000, Optimization::None, |netlist| {
        let mut blast = Blast::new(&netlist, netlist.roots(), Precision::Exact);
        let (facts, aig) = (blast.structural_facts(&netlist), &blast.aig);
        let (mut stimulus, mut inputs) = (Stimulus::new(aig.inputs.len()), vec![0; aig.inputs.len()]);
        let (mut state, mut values) = (aig.initial_state(), Vec::new());
        for _ in 0..40 {
            stimulus.draw(&mut inputs);
            aig.step(&inputs, &mut state, &mut values);
            prop_assert!(facts.iter().all(|fact| fact.values(&values) == u64::MAX));
        }
        Ok(())
    });
}
