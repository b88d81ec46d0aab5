//! What the Verilog says of its source. No comment starts with a word of the user's, which could read as a directive,
//! such as `verilator` or `synthesis`.

use std::fmt::Write;

use super::Writer;
use crate::base::model::{OriginId, Origins};
use crate::base::support::HashMap;
use crate::base::support::names::printable;
use crate::hardware::emit::ports::ModulePort;
use crate::hardware::emit::timing::{Timing, timings};
use crate::hardware::netlist::{Cell, Meaning, Net, Operator, Pin, RegisterId, Role};

/// Of lines or delays in one comment.
const MOST_LISTED: usize = 8;

fn cut_short(mut items: Vec<String>) -> Vec<String> {
    if items.len() > MOST_LISTED {
        let more = items.split_off(MOST_LISTED - 1).len();
        items.push(format!("and {more} more"));
    }
    items
}

/// `file:line`, and the statement there.
pub(super) fn cited(origins: &Origins, origin: OriginId) -> String {
    let place = printable(&origins.line(origin));
    origins.notes.quotes.get(&origin).map_or(place.clone(), |quote| format!("{place}: {quote}"))
}

impl Writer<'_> {
    pub(super) fn at(&self, origin: OriginId) -> String {
        format!("at {}", printable(&self.netlist.origins.line(origin)))
    }

    pub(super) fn title_of_part(&self, part: OriginId) -> String {
        let origins = &self.netlist.origins;
        let within =
            |instance| origins.ancestry(instance).map(|it| it.name.as_str()).take(4).collect::<Vec<_>>().join(" in ");
        if part == OriginId::default() {
            return format!("Module {}", self.netlist.interface.module);
        }
        match (origins.notes.threads.binary_search_by_key(&part, |thread| thread.start), within(origins[part].instance))
        {
            (Ok(_), path) if path.is_empty() => format!("Thread at {}", cited(origins, part)),
            (Ok(_), path) => format!("Thread of {path} at {}", cited(origins, part)),
            (Err(_), _) => format!("Instance {}, run {}", origins[part].stem, self.at(part)),
        }
    }

    /// The lines that go above a register's declaration, and what goes after it.
    pub(super) fn about_register(&self, id: RegisterId) -> (Vec<String>, Option<String>) {
        let (register, origins) = (&self.netlist.registers[id], &*self.netlist.origins);
        let (shared, same) = (self.namer.relatives(id, Meaning::StandsFor), self.namer.relatives(id, Meaning::SameAs));
        let mut above = Vec::new();
        let heading =
            if register.role == Role::Pause { "Control rests at one of these:" } else { "Counts these in turn:" };
        for (heading, relatives) in
            [(heading, shared), ("Also serves for:", same)].into_iter().filter(|it| !it.1.is_empty())
        {
            above.push(heading.to_owned());
            let lines = relatives.iter().map(|&it| {
                format!("{}, at {}", origins.qualified(origins[it].instance, origins.name(it), "_"), cited(origins, it))
            });
            above.extend(cut_short(lines.collect()).into_iter().map(|line| format!("- {line}")));
        }
        if register.role == Role::ShiftedCount && register.width > 1 {
            above.push("It counts by shifting, which takes less logic than adding: its states are not numbers.".into());
        }
        if register.role == Role::DownCount && !register.needs_reset {
            above.push(
                "It is loaded, and goes down. It adds its select as -1, which leaves each LUT room for the load."
                    .into(),
            );
        }
        let after = match register.role {
            _ if !shared.is_empty() => None,
            Role::Started => Some("0 only in the first cycle".into()),
            Role::Pre => Some(format!("the signal declared {}, a cycle ago", self.at(register.origin))),
            Role::Pending => Some("what `emit next` has left for this cycle".into()),
            Role::Data => Some(format!("declared {}", self.at(register.origin))),
            Role::Step(step) => Some(format!("cycle {step} of {}", cited(origins, register.origin))),
            Role::Row => Some(format!("a bit for each cycle of {}", cited(origins, register.origin))),
            Role::LastStep => Some(format!("last step of {}", cited(origins, register.origin))),
            Role::Pause | Role::Count | Role::DownCount | Role::ShiftedCount => {
                Some(format!("at {}", cited(origins, register.origin)))
            }
        };
        (above, after)
    }

    /// Where a signal is emitted.
    pub(super) fn about_signal(&self, declaration: OriginId) -> Option<String> {
        let origins = &self.netlist.origins;
        let mut emissions = origins.notes.emissions.get(&declaration)?.clone();
        emissions.sort_by_key(|&it| origins[it].place);
        emissions.dedup_by_key(|it| (origins[*it].place.file, origins[*it].place.line));
        let place = |(index, &it): (usize, &OriginId)| match index.checked_sub(1).map(|before| emissions[before]) {
            Some(before) if origins[before].place.file == origins[it].place.file => origins[it].place.line.to_string(),
            _ => printable(&origins.line(it)),
        };
        Some(format!("emitted at {}", cut_short(emissions.iter().enumerate().map(place).collect()).join(", ")))
    }

    /// The optimiser moves gates and choices about, so only arithmetic keeps a place that is worth citing.
    pub(super) fn about_wire(&self, net: Net) -> Option<String> {
        match (self.namer.signal(net), self.netlist[net].cell) {
            (Some(signal), _) => self.about_signal(signal),
            (_, Cell::Binary(op, ..)) if op.is_bitwise() || op == Operator::Concat => None,
            (_, Cell::Binary(..) | Cell::Lookup(..) | Cell::Read(..) | Cell::Host { .. }) => {
                Some(self.at(self.netlist[net].origin))
            }
            _ => None,
        }
    }

    pub(super) fn table_of_ports(&mut self) {
        let (netlist, ports) = (self.netlist, &self.ports);
        let timings = timings(netlist, ports);
        let pins: HashMap<&str, Pin> =
            ports.inputs.iter().chain(&ports.outputs).map(|(pin, it)| (it.port.as_str(), *pin)).collect();
        let row = |port: &ModulePort| {
            let timing = timings.get(&port.name).filter(|_| !self.options.registered_outputs).map(Timing::describe);
            let pin = pins[port.name.as_str()];
            let declared = &netlist.interface.ports[pin.port()];
            let comment = match netlist.origins.notes.ports.get(pin.port().0 as usize) {
                _ if matches!(pin, Pin::Value(_)) && declared.has_status() => {
                    Some(format!("valid with {}", declared.declared_name()))
                }
                origin => origin.and_then(|it| netlist.origins.notes.quotes.get(it)).map(ToString::to_string),
            };
            let remarks: Vec<String> = comment.into_iter().chain(timing).collect();
            (if port.is_input { "in" } else { "out" }, port.width, port.name.clone(), remarks.join("; "))
        };
        let rows: Vec<_> = ports.declared.iter().map(row).collect();
        let widest = rows.iter().map(|row| row.2.len().min(32)).max().unwrap_or(0);
        self.text
            .push_str("//\n// A cycle of clk is an instant. Inputs are sampled at the rising edge that ends it.\n");
        if let Some(enable) = &ports.clock_enable {
            let _ = writeln!(self.text, "// A cycle in which {enable} is 0 is no instant, and has no signal present.");
        }
        if self.options.registered_outputs {
            self.text.push_str("// Every output comes from a flip-flop, one cycle late.\n");
        }
        self.text.push_str("//\n");
        for (direction, width, name, remarks) in rows {
            let _ = writeln!(
                self.text,
                "{}",
                format!("//   {direction:3} {width:2}  {name:widest$}  {remarks}").trim_end()
            );
        }
    }
}
