//! Assertions and assumptions fail in the same instants everywhere, and change nothing else.

use std::sync::Arc;

use proptest::{prop_assert, prop_assert_eq};

use super::outside::{for_designs, netlists_of, output_of};
use super::programs::{load, without_checks};
use super::{Flavor, Sample, close, for_programs, lower, random_frame, run};
use crate::base::model::CheckKind;
use crate::base::source::Sources;
use crate::hardware::emit::{self, Reset, Row, VerilogOptions};
use crate::hardware::netlist::text;
use crate::hardware::optimize::Optimization;
use crate::language::kernel::{Probes, Program};
use crate::pipeline::{self, Loaded};
use crate::sim::{self, BLOCK, Dice, Engine, Frame, Interp, Run, Straight, Ternary};

const FLAVORS: [Flavor; 4] = [Flavor::CHECKS, Flavor::CYCLIC_CHECKS, Flavor::CHECKED_DATA, Flavor::CHECKED_MEMORIES];

/// A block as the interpreter runs it, up to its first fault.
fn interpreted(program: &Program, seed: u64) -> Frame {
    let mut frame = random_frame(program, &Probes::default(), seed);
    frame.length = run(&mut Interp::new(program.clone(), Arc::default()), &mut frame, BLOCK).0.len();
    frame
}

/// For each check, the instants in which it fails.
fn failures(frame: &Frame) -> Vec<Vec<usize>> {
    let instants = |channel| (0..frame.length).filter(|&instant| frame.outputs.get(channel, instant) == 1).collect();
    frame.layout.checks.iter().map(|&(_, channel)| instants(channel)).collect()
}

#[test]
fn they_fail_in_the_same_instants_in_every_engine() {
    let mut seen = 0;
    let mut property = |Sample { program, .. }: &Sample| {
        let expected = interpreted(program, 1);
        let layout = &expected.layout;
        let mut engines: Vec<Box<dyn Engine>> =
            vec![Box::new(Ternary::new(lower(program, &Probes::default()).circuit, layout))];
        for netlist in netlists_of(program).into_iter().flatten() {
            engines.extend([0, u64::MAX].into_iter().filter_map(|instants| sim::jit(&netlist, layout, instants)));
            engines.push(Box::new(Straight::new(pipeline::refinish(netlist, Optimization::Full), layout)));
        }
        for (index, mut engine) in engines.into_iter().enumerate() {
            let mut got = random_frame(program, &Probes::default(), 1);
            run(&mut *engine, &mut got, expected.length);
            prop_assert_eq!(failures(&got), failures(&expected), "engine {}", index);
        }
        seen += u64::from(expected.first_failure().is_some());
        Ok(())
    };
    let tried: u64 = FLAVORS.into_iter().map(|flavor| for_programs(flavor, 150, &mut property)).sum();
    assert!(seen * 5 > tried, "a check failed in only {seen} of {tried} programs");
}

#[test]
fn they_survive_in_netlist_text() {
    for_designs(&[Flavor::CHECKED_MEMORIES], 100, |program, [_, netlist], _| {
        let read = text::read(&Sources::excerpt("n", &text::write(&netlist), 1).files[0]).expect("it reads back");
        let (expected, mut got) = (interpreted(program, 1), Frame::of_netlist(&read, &Probes::default()));
        got.inputs = expected.inputs.clone();
        run(&mut Straight::new(read, &got.layout), &mut got, expected.length);
        prop_assert_eq!(failures(&got), failures(&expected));
        Ok(())
    });
}

#[test]
fn they_change_neither_constructiveness_nor_the_circuit() {
    let (mut built, mut differ) = (0, 0);
    let mut property = |Sample { program, text }: &Sample| {
        let plain = load(&without_checks(text)).map_err(|it| it.0).expect("it is a program without its checks");
        let [with, without] = [program, &plain].map(|program| {
            let closed = close(program, lower(program, &Probes::default()).circuit).ok()?;
            let circuit = pipeline::finish(closed, Optimization::Full).without_checks();
            Some((circuit.nodes.len(), circuit.registers.len(), circuit.memory_bits()))
        });
        prop_assert_eq!(with.is_some(), without.is_some());
        (built, differ) = (built + u64::from(with.is_some()), differ + u64::from(with != without));
        Ok(())
    };
    for flavor in FLAVORS {
        for_programs(flavor, 100, &mut property);
    }
    // A check can change the order in which cells are made, and so what the optimiser happens to find.
    assert!(differ * 50 <= built, "{differ} of {built} circuits differ in size");
}

#[test]
fn random_inputs_keep_assumptions_that_can_be_kept() {
    let mut needed = 0;
    let mut property = |Sample { text, .. }: &Sample| {
        let program = load(&text.replace("assume ", "assume I0 or "))
            .map_err(|it| it.0)
            .expect("the assumptions are only weaker");
        let (loaded, mut frame) = (Loaded::Program(program.clone()), Frame::of_program(&program, &Probes::default()));
        let mut dice = Dice::new(frame.layout.clone(), 3, &[]);
        for is_steered in [false, true] {
            dice.assumptions = pipeline::assumptions(&loaded).filter(|_| is_steered);
            let (mut inputs, mut engine) = (Run::new(&dice, 5), Interp::new(program.clone(), Arc::default()));
            for _ in 0..3 {
                inputs.draw(&mut frame);
                let (instants, has_stopped) = run(&mut engine, &mut frame, BLOCK);
                frame.length = instants.len();
                let mut assumptions = frame.layout.checks.iter().filter(|it| it.0.kind == CheckKind::Assumption);
                let is_broken = assumptions.any(|&(_, channel)| frame.first(channel).is_some());
                prop_assert!(!(is_steered && is_broken));
                needed += u64::from(is_broken);
                if has_stopped || is_broken {
                    break;
                }
            }
        }
        Ok(())
    };
    let tried: u64 = FLAVORS.into_iter().map(|flavor| for_programs(flavor, 100, &mut property)).sum();
    assert!(needed * 40 > tried, "only {needed} of {tried} programs needed steering");
}

#[test]
#[ignore = "needs Icarus Verilog and Verilator: run `make test`"]
fn the_verilog_stops_where_the_interpreter_does_and_is_lint_clean() {
    let mut turn = 0;
    for_designs(&FLAVORS, 25, |program, [_, netlist], folder| {
        turn += 1;
        let reset = if turn % 5 == 0 { Reset::AsyncLow } else { Reset::default() };
        let options = VerilogOptions {
            clock_enable: turn % 2 == 0,
            registered_outputs: turn % 3 == 0,
            reset,
            ..Default::default()
        };
        let frame = interpreted(program, 2);
        let row = |instant| Row::Instant {
            inputs: frame.layout.inputs.pins.iter().map(|&(_, channel)| frame.inputs.get(channel, instant)).collect(),
            expected: vec![None; frame.layout.outputs.pins.len()],
        };
        let bench = emit::testbench(&netlist, &options, &(0..frame.length).map(row).collect::<Vec<_>>(), None).0;
        std::fs::write(folder.join("bench.v"), bench).expect("a scratch file");
        std::fs::write(folder.join("Random.v"), emit::verilog(&netlist, &options)).expect("a scratch file");
        let said = output_of(folder, "iverilog", &["-g2005", "-o", "bench", "bench.v", "Random.v"])
            + &output_of(folder, "vvp", &["-N", "bench", "-none"]);
        let expected = frame.first_failure().map(|(instant, check)| (check, instant as u64 + 1));
        prop_assert_eq!(said.lines().find_map(|line| emit::failed_check(&netlist, line)), expected, "{}", said);
        prop_assert_eq!(said.contains("PASS"), expected.is_none());
        prop_assert_eq!(output_of(folder, "verilator", &["--lint-only", "-Wall", "Random.v"]), "");
        Ok(())
    });
}
