//! Where the instants of a run go.

use std::io::{self, IsTerminal, StdoutLock, Write};
use std::path::Path;

use super::Sim;
use crate::cli::console::{Outcome, output_failed};
use crate::cli::files::{Closable, Output, failed};
use crate::sim::views::{Transcript, Vcd, Wave};
use crate::sim::{Channel, Frame, Layout};

const WAVE_COLUMNS: usize = 100;

pub struct Watchers<'a> {
    out: Closable<StdoutLock<'static>>,
    transcript: Option<Transcript>,
    wave: Option<Wave>,
    vcd: Option<(Vcd<&'a mut Output>, &'a Path)>,
    record: Option<&'a mut Output>,
}

impl<'a> Watchers<'a> {
    pub fn new(
        sim: &'a Sim,
        layout: &Layout,
        is_interactive: bool,
        vcd: Option<&'a mut Output>,
        record: Option<&'a mut Output>,
    ) -> Outcome<Self> {
        let style = if is_interactive { Transcript::Answers } else { Transcript::Whole };
        let begin = |(file, path)| Ok((Vcd::new(file, layout).map_err(|error| failed("write", path, &error))?, path));
        Ok(Self {
            out: Closable::new(io::stdout().lock()),
            transcript: Some(style).filter(|_| !sim.quiet && (is_interactive || !sim.wave)),
            wave: sim.wave.then(|| Wave::new(layout)),
            vcd: vcd.zip(sim.vcd.as_deref()).map::<Outcome<_>, _>(begin).transpose()?,
            record,
        })
    }

    pub fn is_on_terminal(&self) -> bool {
        self.transcript.is_some() && self.out.stream.is_terminal()
    }

    /// Whether a reader has left, and no file is still to be completed.
    pub fn is_pointless(&mut self) -> bool {
        let vcd = self.vcd.as_mut().map(|(vcd, _)| &**vcd.destination());
        let files = || vcd.into_iter().chain(self.record.as_deref());
        (self.out.is_closed || files().any(Output::is_closed)) && !files().any(Output::is_stored)
    }

    /// `unknown` is given if the run stops in the block's last instant.
    pub fn block(&mut self, frame: &Frame, unknown: Option<&[Channel]>) -> Outcome {
        let (is_cut, unknown) = (unknown.is_some(), unknown.unwrap_or_default());
        self.transcript
            .filter(|_| !self.out.is_closed)
            .map_or(Ok(()), |it| it.block(frame, is_cut, &mut self.out))
            .map_err(output_failed)?;
        self.wave.iter_mut().for_each(|wave| wave.block(frame, unknown));
        if let Some((vcd, path)) = &mut self.vcd {
            vcd.block(frame, unknown).map_err(|error| failed("write", path, &error))?;
        }
        self.record
            .iter_mut()
            .try_for_each(|file| Transcript::Recording.block(frame, is_cut, file).map_err(|error| file.failed(&error)))
    }

    pub fn reset(&mut self, frame: &mut Frame) -> Outcome {
        frame.reset_sensors();
        let interface = &frame.layout.interface;
        self.transcript.map_or(Ok(()), |it| it.reset(interface, &mut self.out)).map_err(output_failed)?;
        self.record
            .iter_mut()
            .try_for_each(|file| Transcript::Recording.reset(interface, file).map_err(|error| file.failed(&error)))
    }

    pub fn finish(mut self) -> Outcome {
        self.wave
            .map_or(Ok(()), |wave| self.out.write_all(wave.draw(WAVE_COLUMNS).as_bytes()))
            .map_err(output_failed)?;
        self.vcd.map_or(Ok(()), |(vcd, path)| vcd.finish().map_err(|error| failed("write", path, &error)))
    }
}
