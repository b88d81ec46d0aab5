//! A short run as a timing diagram of text.

use std::fmt::Write;
use std::ops::Range;

use super::shown::{Form, Patterns, Shown, Source};
use crate::base::model::{ProbeKind, Radix};
use crate::base::support::names::printable;
use crate::sim::{Channel, Frame, Layout};

#[derive(Clone, PartialEq)]
enum Mark {
    Absent,
    Present,
    Given(String),
    /// What lasts is written where it changes.
    Lasting(String),
    /// Where a thread rests, as `name:line`. It lasts too.
    Place(String),
}

impl Mark {
    /// What there must be room for. A place can do with its line, so that it does not stretch the time axis.
    fn least_text(&self) -> &str {
        match self {
            Self::Absent | Self::Present => "",
            Self::Given(text) | Self::Lasting(text) => text,
            Self::Place(text) => text.rsplit(':').next().unwrap_or(text),
        }
    }

    fn draw(&self, width: usize) -> String {
        match self {
            Self::Absent => "▁".repeat(width),
            Self::Present => "█".repeat(width),
            Self::Given(value) => format!("{value:width$}"),
            Self::Place(whole) if whole.len() < width => format!("{whole:·<0$} ", width - 1),
            Self::Lasting(_) | Self::Place(_) => format!("{:·<1$} ", self.least_text(), width - 1),
        }
    }
}

struct Row {
    name: String,
    shown: Shown,
    marks: Vec<Mark>,
}

pub struct Wave {
    rows: Vec<Row>,
    radix: Radix,
    /// The instants before the first that it is given.
    before: u64,
    length: usize,
    left_out: u64,
}

impl Row {
    fn mark(&self, frame: &Frame, instant: usize, radix: Radix) -> Mark {
        let block = self.shown.block(frame);
        let word = block.get(self.shown.channel, instant);
        match self.shown.form {
            Form::Bit => [Mark::Absent, Mark::Present][word as usize].clone(),
            Form::Text(ref places) => Mark::Place(places[word as usize].to_string()),
            Form::Value { status: Some(status), .. } if block.get(status, instant) == 0 => Mark::Absent,
            Form::Value { ty, .. } => {
                let text = printable(&ty.show_in(radix, ty.wrap(word), &frame.strings));
                let lasts = matches!(self.shown.source, Source::Probe(kind) if !matches!(kind, ProbeKind::Value(_)));
                if lasts { Mark::Lasting(text) } else { Mark::Given(text) }
            }
        }
    }

    /// Its marks in `strip`, each with the instants that it takes.
    fn stretches(&self, strip: Range<usize>) -> impl Iterator<Item = (&Mark, Range<usize>)> {
        let mut end = strip.start;
        self.marks[strip].chunk_by(|a, b| a == b && matches!(a, Mark::Lasting(_) | Mark::Place(_))).map(move |alike| {
            end += alike.len();
            (&alike[0], end - alike.len()..end)
        })
    }
}

impl Wave {
    pub const MOST_INSTANTS: usize = 400;
    const UNKNOWN: &str = "?";

    /// A valued signal has one row. The threads stand for the pauses, unless `patterns` ask for those.
    pub fn new(layout: &Layout, patterns: &Patterns, radix: Radix, before: u64) -> Self {
        let mut rows: Vec<Row> = Vec::new();
        for shown in Shown::all(layout, patterns) {
            let is_left_out = match shown.source {
                Source::Input(pin) => layout.interface.ports[pin.port()].direction.is_output(),
                source => source == Source::Probe(ProbeKind::Pause) && patterns.0.is_empty(),
            };
            let mut name = layout.origins.qualified(shown.instance, &shown.name, ".");
            let status = if let Form::Value { status, .. } = shown.form { status } else { None };
            if !is_left_out
                && let Some(own) =
                    rows.pop_if(|row| Some(row.shown.channel) == status && row.shown.source.is_beside(shown.source))
            {
                name = if own.shown.source == Source::Probe(ProbeKind::Write) { name } else { own.name };
            }
            rows.extend((!is_left_out).then(|| Row { name, shown, marks: Vec::new() }));
        }
        Self { rows, radix, before, length: 0, left_out: 0 }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// `unknown` are the channels that are ⊥ in the block's last instant.
    pub fn block(&mut self, frame: &Frame, unknown: &[Channel]) {
        let taken = frame.length.min(Self::MOST_INSTANTS - self.length);
        (self.length, self.left_out) = (self.length + taken, self.left_out + (frame.length - taken) as u64);
        for row in &mut self.rows {
            for instant in 0..taken {
                let is_unknown = row.shown.is_among(unknown) && instant + 1 == frame.length;
                row.marks.push(if is_unknown {
                    Mark::Given(Self::UNKNOWN.into())
                } else {
                    row.mark(frame, instant, self.radix)
                });
            }
        }
    }

    fn number(&self, instant: usize) -> String {
        (self.before + instant as u64 + 1).to_string()
    }

    /// The width of each instant of a strip, so that every text fits.
    fn widths(&self, strip: Range<usize>) -> Vec<usize> {
        let mut widths: Vec<usize> = strip.clone().map(|instant| (self.number(instant).len() + 1).max(3)).collect();
        let mut stretches: Vec<_> = self.rows.iter().flat_map(|row| row.stretches(strip.clone())).collect();
        stretches.sort_by_key(|(_, instants)| instants.end);
        for (mark, instants) in stretches {
            let own = &mut widths[instants.start - strip.start..instants.end - strip.start];
            own[instants.len() - 1] += (mark.least_text().chars().count() + 1).saturating_sub(own.iter().sum());
        }
        widths
    }

    /// The diagram, in strips of at most `columns` characters.
    pub fn draw(&self, columns: usize) -> String {
        let margin = self.rows.iter().map(|row| row.name.len()).max().unwrap_or(0).max("instant".len());
        let (mut text, mut start) = (String::new(), 0);
        while start < self.length {
            let fits = |&end: &usize| margin + 2 + self.widths(start..end).iter().sum::<usize>() <= columns;
            let strip = start..(start + 2..=self.length).take_while(fits).last().unwrap_or(start + 1);
            let widths = self.widths(strip.clone());
            let numbers: String =
                strip.clone().zip(&widths).map(|(it, width)| format!("{:width$}", self.number(it))).collect();
            let _ =
                writeln!(text, "{}{:margin$}  {}", if start > 0 { "\n" } else { "" }, "instant", numbers.trim_end());
            for row in &self.rows {
                let cell = |(mark, instants): (&Mark, Range<usize>)| {
                    mark.draw(widths[instants.start - start..instants.end - start].iter().sum())
                };
                let cells: String = row.stretches(strip.clone()).map(cell).collect();
                let _ = writeln!(text, "{:margin$}  {}", row.name, cells.trim_end());
            }
            start = strip.end;
        }
        if self.left_out > 0 {
            let _ = writeln!(
                text,
                "({} more instants; `--from` moves the window, and `--vcd` keeps them all)",
                self.left_out
            );
        }
        text
    }
}
