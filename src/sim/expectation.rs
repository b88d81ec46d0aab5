//! Pairs each instant of a scenario with the outputs that its comments expect.

use std::io::BufRead;

use super::scenario::Excerpt;
use super::views::listing;
use super::{Frame, Item, Scenario};
use crate::base::model::{Interface, Port, PortId, Strings, Type, Word};
use crate::base::source::{Code, Diagnostic, Problem};
use crate::base::support::mask;
use crate::base::support::names::listed;

type Outputs = Vec<(PortId, Option<Word>)>;

/// One instant. With no comment it expects no output.
pub struct Case {
    pub follows_reset: bool,
    pub inputs: Vec<(PortId, Word)>,
    /// Sorted. A valued signal written with no value may have any.
    pub outputs: Outputs,
    place: Excerpt,
}

pub struct Cases<R> {
    scenario: Scenario<R>,
    /// The last instant read, to which a later comment may still add.
    pending: Option<Case>,
    upcoming: Option<(Outputs, Excerpt)>,
    saw_reset: bool,
    /// Whether any comment has listed outputs.
    pub expects_anything: bool,
}

impl<R: BufRead> Cases<R> {
    pub fn new(scenario: Scenario<R>) -> Self {
        Self { scenario, pending: None, upcoming: None, saw_reset: false, expects_anything: false }
    }

    pub fn next(
        &mut self,
        strings: &mut Strings,
        warn: &mut dyn FnMut(Diagnostic),
    ) -> Result<Option<Case>, Box<Diagnostic>> {
        let finished = loop {
            match self.scenario.next(strings)? {
                Some(Item::Instant) => {
                    let (outputs, place) = self.upcoming.take().unwrap_or_else(|| (Vec::new(), self.scenario.place(1)));
                    let case = Case {
                        follows_reset: std::mem::take(&mut self.saw_reset),
                        inputs: self.scenario.inputs.clone(),
                        outputs,
                        place,
                    };
                    if let Some(finished) = self.pending.replace(case) {
                        break Some(finished);
                    }
                }
                Some(Item::Expectation { of_last_instant, outputs }) => {
                    self.expects_anything = true;
                    let place = self.scenario.comment_place();
                    match &mut self.pending {
                        Some(case) if of_last_instant && !self.saw_reset && case.outputs.is_empty() => {
                            (case.outputs, case.place) = (outputs, place)
                        }
                        Some(case) if of_last_instant && !self.saw_reset => {
                            (case.outputs, case.place) = ([&case.outputs[..], &outputs].concat(), place)
                        }
                        _ => self.upcoming.get_or_insert((Vec::new(), place)).0.extend(outputs),
                    }
                }
                Some(Item::Reset) => {
                    self.refuse_leftover()?;
                    self.saw_reset = true;
                }
                Some(Item::Warning(warning)) => warn(*warning),
                Some(Item::EndOfLine) => {}
                None => break self.refuse_leftover().map(|()| self.pending.take())?,
            }
        };
        Ok(finished.map(|mut case| {
            case.outputs.sort_unstable();
            case.outputs.dedup();
            case
        }))
    }

    fn refuse_leftover(&mut self) -> Result<(), Box<Diagnostic>> {
        let Some((_, place)) = self.upcoming.take().filter(|(outputs, _)| !outputs.is_empty()) else { return Ok(()) };
        let problem = Problem::error(Code::Scenario, "no instant follows these expected outputs");
        Err(place.diagnose(problem.help("`% Output:` stands before its instant's `;`, and `% Outputs:` after it")))
    }
}

/// Recorders print reals to six digits, so finite ones may differ by these.
const RELATIVE_TOLERANCE: f64 = 1e-5;
const ABSOLUTE_TOLERANCE: f64 = 1e-6;

fn agree(ty: Option<Type>, a: Word, b: Word) -> bool {
    let [a, b] = match ty {
        Some(Type::Float) => [a, b].map(|word| f32::from_bits(word as u32).into()),
        Some(Type::Double) => [a, b].map(f64::from_bits),
        _ => return a == b,
    };
    if a.is_finite() && b.is_finite() {
        (a - b).abs() <= RELATIVE_TOLERANCE * a.abs().max(b.abs()) + ABSOLUTE_TOLERANCE
    } else {
        a == b || a.is_nan() && b.is_nan()
    }
}

/// The error for the first of `cases` whose outputs the frame's block does not have. `before` instants came before it.
pub fn check_block(cases: &[Case], frame: &Frame, before: u64) -> Result<(), Box<Diagnostic>> {
    let (interface, cases) = (&frame.layout.interface, &cases[..frame.length]);
    let is_given = |instant: usize, &(port, wanted): &(PortId, Option<Word>)| {
        frame.output(port, instant).is_some_and(|got| wanted.is_none_or(|it| agree(interface.ports[port].ty, it, got)))
    };
    let emissions = |(port, _)| {
        let instants =
            frame.layout.outputs.ports[port].status.map_or(u64::MAX, |status| frame.outputs.0[status.offset]);
        (instants & mask(frame.length as u32)).count_ones() as usize
    };
    // If all that is expected is there, and as much is there, nothing else is. That is quicker to see.
    let is_all_there =
        cases.iter().enumerate().all(|(instant, case)| case.outputs.iter().all(|it| is_given(instant, it)));
    let signals = |case: &Case| case.outputs.chunk_by(|a, b| a.0 == b.0).count();
    if is_all_there && cases.iter().map(signals).sum::<usize>() == interface.outputs().map(emissions).sum::<usize>() {
        return Ok(());
    }
    cases.iter().enumerate().try_for_each(|(instant, case)| case.check(frame, instant, before + instant as u64 + 1))
}

impl Case {
    pub fn expected(&self, port: PortId) -> Option<Option<Word>> {
        self.outputs.binary_search_by_key(&port, |output| output.0).ok().map(|at| self.outputs[at].1)
    }

    /// The error for this case, the `number`th, if the outputs at `instant` of the frame are not those expected.
    pub fn check(&self, frame: &Frame, instant: usize, number: u64) -> Result<(), Box<Diagnostic>> {
        let interface: &Interface = &frame.layout.interface;
        let differs = |&(id, port): &(PortId, &Port)| match (self.expected(id), frame.output(id, instant)) {
            (Some(Some(wanted)), Some(got)) => !agree(port.ty, wanted, got),
            (wanted, got) => wanted.is_some() != got.is_some(),
        };
        let different: Vec<_> = interface.outputs().filter(differs).map(|(_, port)| &port.name).collect();
        if different.is_empty() {
            return Ok(());
        }
        let show = |items: &mut dyn Iterator<Item = (PortId, Option<Word>)>| listing(items, interface, &frame.strings);
        let notes = [
            format!("  inputs:{}", show(&mut frame.given(instant).map(|(port, word)| (port, Some(word))))),
            format!("expected:{}", show(&mut self.outputs.iter().copied())),
            format!("     got:{}", show(&mut frame.emitted(instant).map(|(port, word)| (port, Some(word))))),
        ];
        Err(self.mismatch(format!("instant {number} differs in {}", listed(different)), notes.join("\n")))
    }

    pub fn mismatch(&self, message: String, note: String) -> Box<Diagnostic> {
        self.place.diagnose(Problem::error(Code::Mismatch, message).note(note))
    }
}
