//! Seeded, shrinking tests on random programs, in which stages that share no logic must agree.
//!
//! `TICKWIRE_CASES` sets how many programs each test tries, and `TICKWIRE_SEED` which.

mod causality;
mod checks;
mod engines;
mod exhaustive;
mod expansions;
mod formatter;
#[cfg(feature = "cli")]
mod mazes;
mod names;
mod optimizer;
mod outside;
mod printed_verilog;
mod programs;
mod proofs;
mod rewriting;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};

use self::programs::{Design, Flavor, Sample};
use crate::base::model::{PortId, Word};
use crate::base::source::Code;
use crate::base::support::random::Random;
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
/// Enough for the longest count to end twice, and for an engine to carry its state from block to block.
const LONG_RUN: usize = 3 * BLOCK;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a number"))
}

/// Those in the folders inside it too, in order.
fn sources_under(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let inner = |path: PathBuf| if path.is_dir() { sources_under(&path) } else { vec![path] };
    paths.into_iter().flat_map(inner).filter(|path| path.extension().is_some_and(|it| it == "strl")).collect()
}

/// Checks `property` on random programs, and gives how many that was.
fn for_programs(flavor: Flavor, cases: u64, mut property: impl FnMut(&Sample) -> Checked) -> u64 {
    for_shapes(flavor, cases, |design| property(&Sample::new(design)))
}

fn for_shapes(flavor: Flavor, cases: u64, property: impl FnMut(&Design) -> Checked) -> u64 {
    let (cases, seed) = (setting("TICKWIRE_CASES", cases), setting("TICKWIRE_SEED", 1));
    let config = Config {
        cases: cases as u32,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 4000,
        ..Config::default()
    };
    let property = RefCell::new(property);
    let outcome = TestRunner::new(config).run(&programs::designs(flavor), |design| property.borrow_mut()(&design));
    if let Err(proptest::test_runner::TestError::Fail(reason, design)) = &outcome {
        panic!("{reason}\n\n{}", Sample::new(design).text);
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

/// A block of random inputs. Some come rarely, so that aborts leave their bodies time to get somewhere. Half
/// of the values are from the ends of their range, or the same as the value before.
fn random_frame(program: &Program, probes: &Probes, seed: u64) -> Frame {
    let mut frame = Frame::of_program(program, probes);
    let rare = Rate::new(0.2).map(|rate| (PortId(seed as u32 % 3), rate));
    let dice = Dice::new(frame.layout.clone(), seed, rare.as_slice());
    Run::new(&dice, 0).draw(&mut frame);
    let (mut random, layout) = (Random::new(seed), frame.layout.clone());
    for instant in 0..BLOCK {
        let mut before = 0;
        for &(_, channel) in layout.inputs.pins.iter().filter(|(_, channel)| channel.width > 1) {
            let highest = 1 << (channel.width - 1);
            let special = [0, 1, u64::MAX, highest, highest - 1, before].get(random.word() as usize % 12).copied();
            before = special.unwrap_or_else(|| frame.inputs.get(channel, instant));
            frame.inputs.set(channel, instant, before);
        }
    }
    frame.length = INSTANTS;
    frame
}

fn outputs_of(program: &Program, reaction: &Reaction) -> Outputs {
    program.interface.outputs().filter_map(|(port, _)| Some((port, reaction.port(port)?))).collect()
}

/// What the interpreter does with the frame's inputs: the outputs, and whether the instant after those sticks. It
/// stops short of a multiple emission or a write collision, which hardware may settle otherwise.
fn reference(program: &Program, frame: &Frame) -> (Vec<Outputs>, bool) {
    go_on(&mut Interpreter::new(program.clone()), frame)
}

/// The same from the interpreter's present state.
fn go_on(interpreter: &mut Interpreter, frame: &Frame) -> (Vec<Outputs>, bool) {
    let mut outputs = Vec::new();
    for instant in 0..frame.length {
        let reaction = interpreter.react(&|port| frame.input(port, instant));
        let is_doubled = reaction
            .fault
            .as_ref()
            .is_some_and(|fault| matches!(fault.code, Code::MultipleEmission | Code::WriteCollision));
        if reaction.is_stuck || is_doubled {
            return (outputs, !is_doubled);
        }
        outputs.push(outputs_of(&interpreter.program, &reaction));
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
    let mut probes = Probes::of(program, |_| true);
    program.symbols.memories.keys().for_each(|memory| probes.add_word(program, memory, 1));
    Arc::new(probes)
}
