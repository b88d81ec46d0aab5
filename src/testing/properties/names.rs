//! A register or wire that bears a name of the source holds what the interpreter has under that name.
//!
//! `TICKWIRE_PROGRAMS` names a folder of further programs to try.

use std::path::Path;

use proptest::prop_assert_eq;

use super::programs::load;
use super::{Checked, Flavor, Sample, all_probes, close, for_programs, go_on, lower, random_frame, sources_under};
use crate::base::model::ProbeKind;
use crate::base::support::names::Namespace;
use crate::base::support::{HashMap, Name, SecondaryMap, mask};
use crate::hardware::emit::Namer;
use crate::hardware::netlist::{Cell, Net, Netlist};
use crate::hardware::optimize::Optimization;
use crate::language::kernel::{Needs, Probes, Program};
use crate::language::semantics::Interpreter;
use crate::pipeline::{finish, require_hardware, require_runnable};
use crate::sim::{BLOCK, Engine, Frame, Interp};

/// The value of each net in each instant of the frame.
fn simulate(netlist: &Netlist, frame: &Frame) -> Vec<Vec<u64>> {
    let mut instants: Vec<Vec<u64>> = Vec::new();
    for instant in 0..frame.length {
        let mut values = Vec::new();
        for node in netlist.nodes.values() {
            values.push(match node.cell {
                Cell::Input(pin) => {
                    frame.inputs.get(frame.layout.inputs.channel(pin).expect("an input has a channel"), instant)
                }
                Cell::Register(id) => {
                    let register = &netlist.registers[id];
                    instants.last().map_or(register.initial, |before| before[register.next.0 as usize])
                }
                _ => netlist.evaluate(node, |net| values[net.0 as usize]).expect("there is no memory or host data"),
            });
        }
        instants.push(values);
    }
    instants
}

fn nets_by_name(netlist: &Netlist) -> HashMap<Name, Net> {
    let (mut namer, mut names) = (Namer::new(netlist, Namespace::default()), SecondaryMap::new());
    let registers = namer.registers();
    netlist.register_nets().for_each(|(id, net)| names[net] = Some(registers[id].clone()));
    namer.wires(&Vec::from_iter(netlist.nodes.keys().filter(|&net| names[net].is_none())), &mut names);
    names.iter().filter_map(|(net, name)| Some((name.clone()?, net))).collect()
}

/// Adds to `compared` how many names of the source the circuit has.
fn names_are_true(program: &Program, compared: &mut usize) -> Checked {
    let Ok(netlist) = close(program, lower(program, &Probes::default()).circuit) else { return Ok(()) };
    let (netlist, probes, origins) =
        (finish(netlist, Optimization::Full).without_checks(), all_probes(program), &program.origins);
    let mut frame = random_frame(program, &probes, 1);
    frame.length = BLOCK;
    let stopped = Interp::new(program.clone(), probes).run_block(&mut frame).is_err();
    frame.length -= usize::from(stopped);
    let (values, nets) = (simulate(&netlist, &frame), nets_by_name(&netlist));
    let net_named =
        |origin, name: &str| nets.get(origins.qualified(origins[origin].instance, name, "_").as_str()).copied();

    let is_a_wire = |kind| matches!(kind, ProbeKind::Signal | ProbeKind::Value(_) | ProbeKind::Pause);
    let mut status = None;
    for (probe, channel) in frame.layout.probes.values().filter(|(probe, _)| is_a_wire(probe.kind)) {
        let shown_while = if let ProbeKind::Value(_) = probe.kind { status } else { None };
        status = Some(*channel);
        let Some(net) = net_named(probe.origin, &probe.name) else { continue };
        *compared += 1;
        for instant in
            (0..frame.length).filter(|&it| shown_while.is_none_or(|status| frame.outputs.get(status, it) == 1))
        {
            let expected = frame.outputs.get(*channel, instant) & mask(netlist[net].width);
            prop_assert_eq!(values[instant][net.0 as usize], expected, "`{}` in instant {}", probe.name, instant + 1);
        }
    }

    // Where a variable is dead its register may hold anything. So the interpreter is given the registers' values, and
    // must go on as before.
    let variables = program
        .symbols
        .variables
        .iter()
        .filter_map(|(id, it)| Some((id, it.ty, net_named(it.origin, origins.name(it.origin))?)));
    let is_own = |&(id, _, net): &(_, _, Net)| netlist[net].origin == program.symbols.variables[id].origin;
    let variables: Vec<_> =
        variables.filter(is_own).filter(|it| matches!(netlist[it.2].cell, Cell::Register(_))).collect();
    *compared += variables.len();
    let (mut interpreter, mut single) =
        (Interpreter::new(program.clone()), Frame::of_program(program, &Probes::default()));
    for (instant, values) in values.iter().enumerate() {
        for &(id, ty, net) in &variables {
            let others = interpreter.state.store[id] & !mask(netlist[net].width);
            interpreter.state.store[id] = ty.wrap(others | values[net.0 as usize]);
        }
        single.clear();
        single.push(&Vec::from_iter(frame.given(instant)));
        let Some(outputs) = go_on(&mut interpreter, &single).0.pop() else { break };
        prop_assert_eq!(
            outputs,
            Vec::from_iter(frame.emitted(instant)),
            "with the registers' values, in instant {}",
            instant + 1
        );
    }
    Ok(())
}

#[test]
fn in_random_programs() {
    let mut compared = 0;
    for flavor in [Flavor::CYCLIC, Flavor::HARDWARE, Flavor::DATAPATH] {
        for_programs(flavor, 100, |Sample { program, .. }| names_are_true(program, &mut compared));
    }
    assert!(compared > 300, "only {compared} names were compared");
}

fn try_folder(folder: &Path, compared: &mut usize) {
    for path in sources_under(folder) {
        if let Ok(program) = load(&String::from_utf8_lossy(&std::fs::read(&path).expect("a program can be read"))) {
            let needs = Needs::of(&program);
            let can_run = require_hardware(&program, &needs).and(require_runnable(&program, &needs)).is_ok();
            if can_run && program.symbols.memories.is_empty() {
                names_are_true(&program, compared).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
            }
        }
    }
}

#[test]
fn in_the_examples_and_in_other_programs() {
    let mut compared = 0;
    try_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("examples"), &mut compared);
    std::env::var_os("TICKWIRE_PROGRAMS").iter().for_each(|folder| try_folder(Path::new(folder), &mut compared));
    println!("{compared} names were compared");
    assert!(compared > 50, "only {compared} names were compared");
}
