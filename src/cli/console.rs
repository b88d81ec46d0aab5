//! Standard output for results; standard error for diagnostics and progress.

use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::json;

use crate::base::source::{Code, Diagnostic, Diagnostics, Label, Problem, Severity, Sources};
use crate::base::support::names::printable;

pub type Outcome<T = ()> = Result<T, Failure>;

pub enum Failure {
    Diagnosed(Diagnostics),
    /// Whoever read the output has seen enough.
    ClosedPipe,
    /// The process is about to end by the signal that it was sent.
    Interrupted,
    /// The status says all that there is to say.
    Silent,
}

/// For a problem with no place in any source.
impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Diagnosed(Diagnostics::new(problem, &Sources::default()))
    }
}

impl From<Box<Diagnostic>> for Failure {
    fn from(diagnostic: Box<Diagnostic>) -> Self {
        Self::Diagnosed(Diagnostics(vec![*diagnostic]))
    }
}

pub fn usage(message: impl Into<String>) -> Problem {
    Problem::error(Code::Usage, message)
}

pub fn output_failed(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Problem::error(Code::Io, format!("cannot write to standard output: {error}")).into(),
    }
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum MessageFormat {
    /// With the source shown
    #[default]
    Human,
    /// One JSON object to a line, for editors
    Json,
}

#[derive(Clone, Copy)]
pub struct Console {
    format: MessageFormat,
}

impl Console {
    pub fn new(format: MessageFormat) -> Self {
        Self { format }
    }

    pub fn print(self, text: impl AsRef<[u8]>) -> Outcome {
        let mut out = io::stdout().lock();
        out.write_all(text.as_ref()).and_then(|()| out.flush()).map_err(output_failed)
    }

    /// A remark for people, beside the result. If standard error is gone there is nowhere to say so.
    pub fn remark(self, text: &str) {
        if self.format == MessageFormat::Human {
            let _ = writeln!(io::stderr(), "{}", printable(text));
        }
    }

    pub fn show(self, diagnostic: &Diagnostic) {
        if self.format == MessageFormat::Human {
            // The stream drops the colours unless it is a terminal and `NO_COLOR` is unset.
            let _ = writeln!(anstream::stderr(), "{}\n", diagnostic.render(true));
            return;
        }
        let label = |it: &Label| json!({ "file": it.file, "line": it.line, "column": it.column, "length": it.length, "message": it.message });
        let object = json!({
            "severity": if diagnostic.severity == Severity::Error { "error" } else { "warning" },
            "code": diagnostic.code,
            "message": diagnostic.message,
            "labels": diagnostic.labels.iter().map(label).collect::<Vec<_>>(),
            "notes": diagnostic.notes,
            "help": diagnostic.help,
            "rendered": diagnostic.to_string(),
        });
        let _ = writeln!(io::stderr(), "{object}");
    }

    pub fn progress(self, title: &'static str, total: u64) -> Progress {
        let is_shown = self.format == MessageFormat::Human && io::stderr().is_terminal();
        Progress { title, total, is_shown, start: Instant::now(), done: AtomicU64::new(0), bar: OnceLock::new() }
    }
}

/// A bar that appears on a terminal once the work has lasted a while.
pub struct Progress {
    title: &'static str,
    total: u64,
    is_shown: bool,
    start: Instant,
    done: AtomicU64,
    bar: OnceLock<ProgressBar>,
}

impl Progress {
    const PATIENCE: Duration = Duration::from_millis(700);

    pub fn advance(&self, amount: u64) {
        if !self.is_shown {
            return;
        }
        // The clock is read only now and then: it costs as much as a block of instants.
        let before = self.done.fetch_add(amount, Relaxed);
        if before >> 14 != before.wrapping_add(amount) >> 14 && self.start.elapsed() > Self::PATIENCE {
            let style = || {
                ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}%")
                    .unwrap_or(ProgressStyle::default_bar())
            };
            let new = || {
                ProgressBar::new(self.total)
                    .with_style(style())
                    .with_prefix(self.title)
                    .with_finish(ProgressFinish::AndClear)
            };
            self.bar.get_or_init(new).set_position(before);
        }
    }
}
