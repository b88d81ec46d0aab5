//! Instants as text: the transcript of the v5 simulator, and scenarios.

use std::io::{self, Write};

use super::Patterns;
use crate::base::model::{InstanceId, Instant, Interface, PortId, Radix, Strings, Trace, Word};
use crate::base::support::PrimaryMap;
use crate::sim::{Frame, Layout};

fn append(
    text: &mut String,
    (id, word): (PortId, Option<Word>),
    interface: &Interface,
    strings: &Strings,
    radix: Radix,
) {
    let port = &interface.ports[id];
    text.extend([" ", &port.name]);
    if let Some((ty, word)) = port.ty.zip(word) {
        text.extend(["(", &ty.show_in(radix, word, strings), ")"]);
    }
}

/// ` A N(3)`, with a blank before each signal.
pub fn listing(
    items: impl Iterator<Item = (PortId, Option<Word>)>,
    interface: &Interface,
    strings: &Strings,
) -> String {
    let mut text = String::new();
    items.for_each(|item| append(&mut text, item, interface, strings, Radix::Dec));
    text
}

/// A line for each instant, and for each reset.
pub fn scenario_text(trace: &Trace, interface: &Interface, strings: &Strings) -> Vec<String> {
    let line = |inputs: &Vec<(PortId, Word)>| {
        listing(inputs.iter().map(|&(port, word)| (port, Some(word))), interface, strings)
    };
    let lines = |it: &Instant| {
        it.follows_reset
            .then(|| "!reset;".to_owned())
            .into_iter()
            .chain([format!("{};", line(&it.inputs).trim_start())])
    };
    trace.iter().flat_map(lines).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// `TOP> A;` and `--- Output: O`.
    Whole,
    /// Only the second of those, since the user has typed the first.
    Answers,
    /// A scenario that expects the outputs seen.
    Recording,
}

pub struct Transcript {
    style: Style,
    radix: Radix,
    is_shown: PrimaryMap<PortId, bool>,
}

impl Transcript {
    pub fn new(style: Style, layout: &Layout, patterns: &Patterns, radix: Radix) -> Self {
        let ports = layout.interface.ports.values();
        Self {
            style,
            radix,
            is_shown: ports.map(|it| patterns.choose(&layout.origins, InstanceId::TOP, &it.name)).collect(),
        }
    }

    pub fn reset(&self, interface: &Interface, out: &mut dyn Write) -> io::Result<()> {
        match self.style {
            Style::Whole => writeln!(out, "{0}> !reset;\n--- Automaton {0} reset", interface.module),
            Style::Answers => writeln!(out, "--- Automaton {} reset", interface.module),
            Style::Recording => writeln!(out, "!reset;"),
        }
    }

    /// Writes the frame's block; if it `is_cut`, the last instant has no outputs to show.
    pub fn block(&self, frame: &Frame, is_cut: bool, out: &mut dyn Write) -> io::Result<()> {
        let (interface, mut text) = (&frame.layout.interface, String::new());
        let list = |text: &mut String, items: &mut dyn Iterator<Item = (PortId, Word)>| {
            let shown = items.filter(|&(port, _)| self.is_shown[port]);
            shown.for_each(|(port, word)| append(text, (port, Some(word)), interface, &frame.strings, self.radix));
        };
        for instant in 0..frame.length {
            let mut inputs = String::new();
            list(&mut inputs, &mut frame.given(instant));
            match self.style {
                Style::Whole => text.extend([&interface.module, "> ", inputs.trim_start(), ";\n"]),
                Style::Recording => text.extend([inputs.trim_start(), ";"]),
                Style::Answers => {}
            }
            if !is_cut || instant + 1 < frame.length {
                text.push_str(if self.style == Style::Recording { "  % Outputs:" } else { "--- Output:" });
                list(&mut text, &mut frame.emitted(instant));
                text.push('\n');
            }
        }
        out.write_all(text.as_bytes())
    }
}
