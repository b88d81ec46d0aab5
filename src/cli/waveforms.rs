//! The options that ask for waveform files and say what they show, and the writing of those files.

use std::path::{Path, PathBuf};

use super::console::{Outcome, usage};
use super::files::{Output, Outputs, failed};
use super::interrupt;
use super::project::Project;
use crate::base::model::ProbeKind;
use crate::base::source::{Code, Problem};
use crate::base::support::limits;
use crate::language::kernel::{Probes, Program};
use crate::sim::views::{Dump, Fst, Patterns, Period, Vcd};
use crate::sim::{Channel, Frame, Layout};

#[derive(clap::Args)]
#[command(next_help_heading = "Waveforms")]
pub struct Waveforms {
    /// Write a waveform, with the local signals, variables, counts and threads
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// The same in GTKWave's compressed format
    #[arg(long, value_name = "FILE")]
    fst: Option<PathBuf>,
    /// Show only what these name, as in `pc,Cpu.*`; `Store[*]` shows the words of a memory
    #[arg(long, value_name = "PATTERN", value_delimiter = ',')]
    signals: Vec<String>,
    /// The first instant to show, counted from 1
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    from: u64,
    /// The last instant to show
    #[arg(long, value_name = "N")]
    to: Option<u64>,
    /// The period or the frequency of the clock, as in `20ns` or `12MHz` [default: 10ns]
    #[arg(long, value_name = "TIME")]
    period: Option<Period>,
}

impl Waveforms {
    pub fn has_file(&self) -> bool {
        self.vcd.is_some() || self.fst.is_some()
    }

    pub fn patterns(&self) -> Patterns {
        Patterns(self.signals.iter().map(|pattern| pattern.trim().to_owned()).collect())
    }

    /// How many instants come before the first that is shown.
    pub fn skipped(&self) -> u64 {
        self.from - 1
    }

    /// With all that waveforms show if `is_drawn`, and with the kinds that are `also` wanted.
    pub fn probes(&self, project: &Project, is_drawn: bool, also: impl Fn(ProbeKind) -> bool) -> Outcome<Probes> {
        let Ok(program) = project.program() else { return Ok(Probes::default()) };
        let mut probes = Probes::of(program, |kind| is_drawn && kind.is_in_waveforms() || also(kind));
        if is_drawn && self.signals.iter().any(|pattern| pattern.contains('[')) {
            self.add_words(program, &mut probes)?;
        }
        Ok(probes)
    }

    fn add_words(&self, program: &Program, probes: &mut Probes) -> Result<(), Problem> {
        let (patterns, most) = (self.patterns(), probes.list.len() + limits::WORDS_SHOWN);
        for (id, memory) in program.symbols.memories.iter().filter(|(_, memory)| !memory.is_dead) {
            let origin = &program.origins[memory.origin];
            for address in 0..memory.length {
                if patterns.choose_word(&program.origins, origin.instance, &format!("{}[{address}]", origin.stem)) {
                    probes.add_word(program, id, address.into());
                }
                if probes.list.len() > most {
                    let message = format!("a waveform shows at most {} words of memories", limits::WORDS_SHOWN);
                    return Err(Problem::error(Code::Limit, message).help("choose fewer, as in `Store[1??]`"));
                }
            }
        }
        Ok(())
    }

    pub fn open(&self, layout: &Layout, outputs: &mut Outputs) -> Outcome<Dumps<'_>> {
        if self.to.is_some_and(|to| to < self.from) {
            return Err(usage("`--to` comes before `--from`").into());
        }
        let (patterns, period) = (self.patterns(), self.period.unwrap_or_default());
        if let Some((pattern, names)) = patterns.idle(layout) {
            let problem = usage(format!("`--signals {pattern}` names nothing that can be shown here"));
            return Err(problem.suggest(pattern, names.iter().map(|name| name.as_str())).into());
        }
        if self.has_file() {
            interrupt::defer();
        }
        let mut dumps = Dumps { options: self, vcd: None, fst: None, instants: 0 };
        if let Some(path) = &self.vcd {
            let dump = Dump::new(Vcd::new(outputs.create(path)?), layout, &patterns, period, self.skipped());
            dumps.vcd = Some((path, written(path, dump)?));
        }
        if let Some(path) = &self.fst {
            let file = Some(outputs.create(path)?).filter(Output::is_stored);
            let file = file.ok_or_else(|| usage("`--fst` needs a file: the format cannot be written to a stream"))?;
            dumps.fst =
                Some((path, written(path, Dump::new(Fst::new(file), layout, &patterns, period, self.skipped()))?));
        }
        Ok(dumps)
    }
}

fn written<T>(path: &Path, result: std::io::Result<T>) -> Outcome<T> {
    result.map_err(|error| failed("write", path, &error))
}

/// The files, and the window that they and any other view are shown.
pub struct Dumps<'a> {
    options: &'a Waveforms,
    vcd: Option<(&'a Path, Dump<Vcd<Output>>)>,
    fst: Option<(&'a Path, Dump<Fst<Output>>)>,
    instants: u64,
}

impl Dumps<'_> {
    /// Whether the next instant is in the window.
    pub fn is_open(&self) -> bool {
        (self.options.skipped()..self.options.to.unwrap_or(u64::MAX)).contains(&self.instants)
    }

    /// Whether there is a file of its own still to be completed, and whether the reader of a stream has left.
    pub fn is_stored_and_is_closed(&self) -> (bool, bool) {
        let vcd = self.vcd.as_ref().map(|(_, dump)| &dump.format.out);
        (self.fst.is_some() || vcd.is_some_and(Output::is_stored), vcd.is_some_and(Output::is_closed))
    }

    /// Shows what lies in the window, also to `other`. `unknown` is given if the run stops in the block's last instant.
    pub fn block(
        &mut self,
        frame: &Frame,
        unknown: Option<&[Channel]>,
        other: impl FnOnce(&Frame, Option<&[Channel]>) -> Outcome,
    ) -> Outcome {
        let before = self.instants;
        self.instants += frame.length as u64;
        let within = |instants: u64| (instants.clamp(before, self.instants) - before) as usize;
        let window = within(self.options.skipped())..within(self.options.to.unwrap_or(u64::MAX));
        if window.is_empty() {
            return Ok(());
        }
        let unknown = unknown.filter(|_| window.end == frame.length);
        let part = (window.len() < frame.length).then(|| Box::new(frame.part(window)));
        let frame = part.as_deref().unwrap_or(frame);
        if let Some((path, dump)) = &mut self.vcd {
            written(path, dump.block(frame, unknown.unwrap_or_default()))?;
        }
        if let Some((path, dump)) = &mut self.fst {
            written(path, dump.block(frame, unknown.unwrap_or_default()))?;
        }
        other(frame, unknown)
    }

    pub fn finish(self) -> Outcome {
        let vcd = self.vcd.map(|(path, dump)| written(path, dump.finish())).transpose()?;
        let fst = self.fst.map(|(path, dump)| written(path, dump.finish())).transpose()?;
        vcd.map(|vcd| vcd.out).into_iter().chain(fst.and_then(|fst| fst.out)).try_for_each(Output::commit)
    }
}
