//! Every rewriting keeps behaviour, reads back, and leaves nothing schizophrenic.

use proptest::{prop_assert, prop_assert_eq};

use super::programs::load;
use super::{Checked, Flavor, Sample, for_programs, random_frame, reference};
use crate::base::source::Diagnostics;
use crate::base::support::HashSet;
use crate::language::kernel::{self, Probes, Program, Stmt};
use crate::language::rewrite::{Strategy, rewrite};
use crate::language::semantics::{Event, Interpreter};
use crate::sim::Frame;

/// Whether some instant runs a parallel or a signal scope twice: a label repeated in the multiset of section 4.1.
fn is_schizophrenic(program: &Program, frame: &Frame) -> bool {
    let mut interpreter = Interpreter::new(program.clone());
    (0..frame.length).any(|instant| {
        let (reaction, mut labels) = (interpreter.react(&|port| frame.input(port, instant)), HashSet::default());
        reaction.record.events.iter().any(|event| {
            matches!(*event, Event::Runs(id) if matches!(program.tree[id].stmt, Stmt::Parallel(_) | Stmt::Signal(..)) && !labels.insert(id))
        })
    })
}

#[derive(Default)]
struct Tally {
    schizophrenic: u64,
    read_back: u64,
}

fn check(Sample { program, .. }: &Sample, strategy: Strategy, tally: &mut Tally) -> Checked {
    let rewritten =
        rewrite(program, strategy, &Default::default()).expect("a small program is within the limits").program;
    prop_assert!(!kernel::has_ill_formed_jump(&rewritten), "the result is ill formed");
    let text = kernel::print(&rewritten);
    let read_back = (!text.starts_with('%')).then(|| load(&text)).transpose();
    let read_back = read_back.map_err(|(problems, sources)| {
        proptest::test_runner::TestCaseError::fail(format!("{text}{}", Diagnostics::new(problems, &sources)))
    })?;
    let mut was_schizophrenic = false;
    for seed in 0..3 {
        let mut frame = random_frame(program, &Probes::default(), seed);
        let expected = reference(program, &frame);
        frame.length = expected.0.len() + usize::from(expected.1);
        for result in [&rewritten].into_iter().chain(&read_back) {
            prop_assert_eq!(&reference(result, &frame), &expected, "{}", text);
            prop_assert!(!is_schizophrenic(result, &frame), "still schizophrenic:\n{}", text);
        }
        was_schizophrenic |= is_schizophrenic(program, &frame);
    }
    tally.schizophrenic += u64::from(was_schizophrenic);
    tally.read_back += u64::from(read_back.is_some());
    Ok(())
}

fn holds_for(strategy: Strategy) {
    for flavor in [Flavor::CYCLIC, Flavor::DATA, Flavor::HARDWARE] {
        let mut tally = Tally::default();
        let tried = for_programs(flavor, 350, |sample| check(sample, strategy, &mut tally));
        assert!(
            tally.schizophrenic * 10 > tried,
            "only {} of {tried} programs were schizophrenic",
            tally.schizophrenic
        );
        assert!(tally.read_back * 4 > tried, "only {} of {tried} programs were read back", tally.read_back);
    }
}

#[test]
fn duplicate() {
    holds_for(Strategy::Duplicate);
}

#[test]
fn unfold() {
    holds_for(Strategy::Unfold);
}

#[test]
fn unfold_first() {
    holds_for(Strategy::UnfoldFirst);
}

#[test]
fn selective() {
    holds_for(Strategy::Selective);
}
