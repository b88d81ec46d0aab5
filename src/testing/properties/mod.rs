//! Seeded, shrinking tests on random programs, in which stages that share no logic must agree.
//!
//! `TICKWIRE_CASES` sets how many programs each test tries, and `TICKWIRE_SEED` which.

mod causality;
mod engines;
#[cfg(feature = "cli")]
mod mazes;
mod outside;
mod printer;
mod rewriting;
mod shapes;

use std::cell::RefCell;
use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};

use self::printer::Sample;
use self::shapes::Flavor;
use crate::base::model::{PortId, Word};
use crate::hardware::netlist::Netlist;
use crate::hardware::prove::Budget;
use crate::language::kernel::{Probes, Program};
use crate::language::semantics::{Interpreter, Reaction};
use crate::lower::Options;
use crate::pipeline::{self, Lowered, Refutation};
use crate::sim::{BLOCK, Dice, Engine, Frame, Rate, Run};

type Checked = Result<(), TestCaseError>;
/// The outputs that are present in an instant, with their values.
type Outputs = Vec<(PortId, Word)>;

const INSTANTS: usize = 24;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a number"))
}

/// Checks `property` on random programs, and gives how many that was.
fn for_programs(flavor: Flavor, cases: u64, property: impl FnMut(&Sample) -> Checked) -> u64 {
    let (cases, seed) = (setting("TICKWIRE_CASES", cases), setting("TICKWIRE_SEED", 1));
    let config = Config {
        cases: cases as u32,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 4000,
        ..Config::default()
    };
    let property = RefCell::new(property);
    let outcome = TestRunner::new(config)
        .run(&shapes::programs(flavor), |shape| property.borrow_mut()(&Sample::new(&shape, flavor)));
    if let Err(proptest::test_runner::TestError::Fail(reason, shape)) = &outcome {
        panic!("{reason}\n\n{}", Sample::new(shape, flavor).text);
    }
    outcome.map(|()| cases).expect("the run was not aborted")
}

fn lower(program: &Program, probes: &Probes) -> Lowered {
    pipeline::lower(program, Options { probes, faults: false, done: false })
        .expect("a small program is within the limits")
}

fn close(program: &Program, circuit: Netlist) -> Result<Netlist, Box<Refutation>> {
    pipeline::close_cycles(program, circuit, &mut Budget::silent(20_000_000))
}

/// A block of random inputs. Some come rarely, so that aborts leave their bodies time to get somewhere.
fn random_frame(program: &Program, probes: &Probes, seed: u64) -> Frame {
    let mut frame = Frame::of_program(program, probes);
    let rare = Rate::new(0.2).map(|rate| (PortId(seed as u32 % 3), rate));
    let dice = Dice::new(frame.layout.clone(), seed, rare.as_slice());
    Run::new(&dice, 0).draw(&mut frame);
    frame.length = INSTANTS.min(BLOCK);
    frame
}

fn outputs_of(program: &Program, reaction: &Reaction) -> Outputs {
    program.interface.outputs().filter_map(|(port, _)| Some((port, reaction.port(port)?))).collect()
}

/// What the interpreter does with the frame's inputs: the outputs, and whether the instant after those sticks. It
/// stops short of a multiple emission, which hardware may settle otherwise.
fn reference(program: &Program, frame: &Frame) -> (Vec<Outputs>, bool) {
    let (mut interpreter, mut outputs) = (Interpreter::new(program.clone()), Vec::new());
    for instant in 0..frame.length {
        let reaction = interpreter.react(&|port| frame.input(port, instant));
        let is_doubled =
            reaction.fault.as_ref().is_some_and(|fault| fault.code == crate::base::source::Code::MultipleEmission);
        if reaction.is_stuck || is_doubled {
            return (outputs, !is_doubled);
        }
        outputs.push(outputs_of(program, &reaction));
    }
    (outputs, false)
}

/// The same, of an engine, for the first `length` instants.
fn run(engine: &mut dyn Engine, frame: &mut Frame, length: usize) -> (Vec<Outputs>, bool) {
    frame.length = length;
    let is_stuck = length > 0 && engine.run_block(frame).is_err();
    ((0..frame.length - usize::from(is_stuck)).map(|instant| frame.emitted(instant).collect()).collect(), is_stuck)
}

fn all_probes(program: &Program) -> Arc<Probes> {
    Arc::new(Probes::of(program, |_| true))
}
