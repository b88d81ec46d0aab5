//! A short run as a timing diagram of text.

use std::fmt::Write;

use crate::base::model::{InstanceId, ProbeKind, Type};
use crate::base::support::names::printable;
use crate::sim::{Channel, Frame, Layout};

struct Row {
    name: String,
    is_input: bool,
    status: Option<Channel>,
    value: Option<(Channel, Type)>,
    /// For each instant: `None` when absent, else the text of the value, which is empty for a pure signal.
    cells: Vec<Option<String>>,
}

pub struct Wave {
    rows: Vec<Row>,
    /// The instants before the first that is shown, and how many of those are still to come.
    skipped: u64,
    to_skip: u64,
    shown: usize,
    left_out: u64,
}

impl Wave {
    pub const MOST_INSTANTS: usize = 400;
    const UNKNOWN: &str = "?";

    /// Rows for the ports, and for the local signals of the top module.
    pub fn new(layout: &Layout) -> Self {
        let mut rows = Vec::new();
        for (id, port) in layout.interface.ports.iter() {
            let is_input = !port.direction.is_output();
            let channels = if is_input { &layout.inputs } else { &layout.outputs }.ports[id];
            rows.push(Row {
                name: port.name.to_string(),
                is_input,
                status: channels.status,
                value: channels.value,
                cells: Vec::new(),
            });
        }
        for (probe, channel) in
            layout.probes.values().filter(|(probe, _)| layout.origins[probe.origin].instance == InstanceId::TOP)
        {
            match (probe.kind, rows.last_mut()) {
                (ProbeKind::Value(ty), Some(row)) => row.value = Some((*channel, ty)),
                (ProbeKind::Signal, _) => {
                    rows.push(Row {
                        name: probe.name.to_string(),
                        is_input: false,
                        status: Some(*channel),
                        value: None,
                        cells: Vec::new(),
                    });
                }
                _ => {}
            }
        }
        Self { rows, skipped: 0, to_skip: 0, shown: 0, left_out: 0 }
    }

    /// Leaves out so many instants at the start.
    pub fn after(self, instants: u64) -> Self {
        Self { skipped: instants, to_skip: instants, ..self }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// `unknown` are the channels that are ⊥ in the block's last instant.
    pub fn block(&mut self, frame: &Frame, unknown: &[Channel]) {
        let first = self.to_skip.min(frame.length as u64) as usize;
        self.to_skip -= first as u64;
        let taken = (frame.length - first).min(Self::MOST_INSTANTS - self.shown);
        (self.shown, self.left_out) = (self.shown + taken, self.left_out + (frame.length - first - taken) as u64);
        for row in &mut self.rows {
            let block = if row.is_input { &frame.inputs } else { &frame.outputs };
            let is_unknown =
                !row.is_input && row.status.into_iter().chain(row.value.map(|it| it.0)).any(|it| unknown.contains(&it));
            row.cells.extend((first..first + taken).map(|instant| {
                let text = |(channel, ty): (Channel, Type)| {
                    printable(&ty.show(ty.wrap(block.get(channel, instant)), &frame.strings))
                };
                match is_unknown && instant + 1 == frame.length {
                    true => Some(Self::UNKNOWN.into()),
                    false => row
                        .status
                        .is_none_or(|it| block.get(it, instant) == 1)
                        .then(|| row.value.map(text).unwrap_or_default()),
                }
            }));
        }
    }

    /// The diagram, in strips of at most `columns` characters.
    pub fn draw(&self, columns: usize) -> String {
        let margin = self.rows.iter().map(|row| row.name.len()).max().unwrap_or(0).max("instant".len());
        let number = |instant: usize| self.skipped + instant as u64 + 1;
        let width_at = |instant: usize| {
            let values =
                self.rows.iter().filter_map(|row| row.cells[instant].as_ref()).map(|text| text.chars().count() + 1);
            values.max().unwrap_or(0).max(number(instant).to_string().len() + 1).max(3)
        };
        let (mut text, mut start) = (String::new(), 0);
        while start < self.shown {
            let mut room = columns.saturating_sub(margin + 2);
            let fits = |&instant: &usize| room.checked_sub(width_at(instant)).map(|left| room = left).is_some();
            let strip = start..start + (start..self.shown).take_while(fits).count().max(1);
            let numbers: String =
                strip.clone().map(|instant| format!("{:<1$}", number(instant), width_at(instant))).collect();
            let _ =
                writeln!(text, "{}{:margin$}  {}", if start > 0 { "\n" } else { "" }, "instant", numbers.trim_end());
            for row in &self.rows {
                let cell = |instant: usize| match (&row.cells[instant], width_at(instant)) {
                    (None, width) => "▁".repeat(width),
                    (Some(value), width) if value.is_empty() => "█".repeat(width),
                    (Some(value), width) => format!("{value:width$}"),
                };
                let _ =
                    writeln!(text, "{:margin$}  {}", row.name, strip.clone().map(cell).collect::<String>().trim_end());
            }
            start = strip.end;
        }
        if self.left_out > 0 {
            let _ = writeln!(text, "({} more instants; `--vcd` keeps them all)", self.left_out);
        }
        text
    }
}
