//! Where the instants of a run go.

use std::io::{self, IsTerminal, StdoutLock, Write};

use super::Sim;
use crate::cli::console::{Outcome, output_failed};
use crate::cli::files::{Closable, Output, Outputs};
use crate::cli::interrupt;
use crate::cli::waveforms::Dumps;
use crate::sim::views::{Patterns, Style, Transcript, Wave};
use crate::sim::{Channel, Frame, Layout};

const WAVE_COLUMNS: usize = 100;

pub struct Watchers<'a> {
    out: Closable<StdoutLock<'static>>,
    transcript: Option<Transcript>,
    wave: Option<Wave>,
    dumps: Dumps<'a>,
    /// It has every instant and every port, so that it can be replayed.
    record: Option<(Transcript, Output)>,
}

impl<'a> Watchers<'a> {
    pub fn new(sim: &'a Sim, layout: &Layout, is_interactive: bool, outputs: &mut Outputs) -> Outcome<Self> {
        let (style, patterns) = (if is_interactive { Style::Answers } else { Style::Whole }, sim.waveforms.patterns());
        sim.record.iter().for_each(|_| interrupt::defer());
        let dumps = sim.waveforms.open(layout, outputs)?;
        let record = sim.record.as_deref().map(|path| outputs.create(path)).transpose()?;
        let has_transcript = !sim.quiet && (is_interactive || !sim.wave);
        Ok(Self {
            out: Closable::new(io::stdout().lock()),
            transcript: has_transcript.then(|| Transcript::new(style, layout, &patterns, sim.radix)),
            wave: sim.wave.then(|| Wave::new(layout, &patterns, sim.radix, sim.waveforms.skipped())),
            dumps,
            record: record
                .map(|file| (Transcript::new(Style::Recording, layout, &Patterns::default(), sim.radix), file)),
        })
    }

    pub fn is_on_terminal(&self) -> bool {
        self.transcript.is_some() && self.out.stream.is_terminal()
    }

    /// Whether a reader has left, and no file is still to be completed.
    pub fn is_pointless(&self) -> bool {
        let ((is_stored, is_closed), record) =
            (self.dumps.is_stored_and_is_closed(), self.record.as_ref().map(|it| &it.1));
        (self.out.is_closed || is_closed || record.is_some_and(Output::is_closed))
            && !(is_stored || record.is_some_and(Output::is_stored))
    }

    /// `unknown` is given if the run stops in the block's last instant.
    pub fn block(&mut self, frame: &Frame, unknown: Option<&[Channel]>) -> Outcome {
        if let Some((transcript, file)) = &mut self.record {
            transcript.block(frame, unknown.is_some(), file).map_err(|error| file.failed(&error))?;
        }
        self.dumps.block(frame, unknown, |frame, unknown| {
            self.wave.iter_mut().for_each(|wave| wave.block(frame, unknown.unwrap_or_default()));
            let transcript = self.transcript.as_ref().filter(|_| !self.out.is_closed);
            transcript.map_or(Ok(()), |it| it.block(frame, unknown.is_some(), &mut self.out)).map_err(output_failed)
        })
    }

    pub fn reset(&mut self, frame: &mut Frame) -> Outcome {
        frame.reset_sensors();
        let (interface, transcript) =
            (&frame.layout.interface, self.transcript.as_ref().filter(|_| self.dumps.is_open()));
        transcript.map_or(Ok(()), |it| it.reset(interface, &mut self.out)).map_err(output_failed)?;
        self.record.iter_mut().try_for_each(|(it, file)| it.reset(interface, file).map_err(|error| file.failed(&error)))
    }

    pub fn finish(mut self) -> Outcome {
        self.wave
            .map_or(Ok(()), |wave| self.out.write_all(wave.draw(WAVE_COLUMNS).as_bytes()))
            .map_err(output_failed)?;
        self.dumps.finish()?;
        self.record.map_or(Ok(()), |(_, file)| file.commit())
    }
}
