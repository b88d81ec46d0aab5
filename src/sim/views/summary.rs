//! What a whole run adds up to: emissions, and coverage.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::base::model::{InstanceId, ProbeKind};
use crate::base::support::names::{listed, printable};
use crate::sim::Frame;

pub fn summary(frame: &Frame, instants: u128) -> String {
    let (layout, mut text) = (&frame.layout, format!("instants: {instants}\n"));
    for (id, port) in layout.interface.outputs() {
        let emissions = layout.outputs.ports[id].status.map_or(0, |status| frame.counts.0[status.offset]);
        let _ = writeln!(text, "{}: {emissions}", port.name);
    }
    text
}

/// At how many pauses control has rested, and how many there are.
pub fn pauses_reached(frame: &Frame) -> (usize, usize) {
    let pauses = frame.layout.probes.values().filter(|(probe, _)| probe.kind == ProbeKind::Pause);
    (pauses.clone().filter(|(_, channel)| frame.counts.0[channel.offset] > 0).count(), pauses.count())
}

/// The pauses, emissions and branches that no instant reached, by source line.
pub fn coverage(frame: &Frame) -> String {
    let origins = &frame.layout.origins;
    // For each point of the text: its instances that were missed, and how many there are in all.
    let mut points = BTreeMap::<_, (Vec<_>, usize)>::new();
    for (probe, channel) in frame.layout.probes.values() {
        let what = match probe.kind {
            ProbeKind::Pause => format!("pause `{}` was never rested at", probe.name),
            ProbeKind::Emission => format!("emission of `{}` never ran", probe.name),
            ProbeKind::Branch => format!("branch was never taken: {}", probe.name),
            _ => continue,
        };
        let origin = &origins[probe.origin];
        let (missed, all) = points.entry((&origins.files[origin.place.file as usize], origin.place, what)).or_default();
        missed.extend((frame.counts.0[channel.offset] == 0).then_some(origin.instance));
        *all += 1;
    }
    let reached = points.values().filter(|(missed, _)| missed.is_empty()).count();
    let mut text = format!("coverage: {reached} of {} points reached\n", points.len());
    for ((file, place, what), (mut instances, copies)) in points.into_iter().filter(|(_, point)| !point.0.is_empty()) {
        let is_partly_reached = instances.len() < copies && instances[0] != InstanceId::TOP;
        instances.dedup();
        let names = instances.iter().map(|&instance| origins.path(instance));
        let place_note = if is_partly_reached { format!(" (in {})", listed(names)) } else { String::new() };
        let _ = writeln!(text, "{}:{}:{}: {what}{place_note}", printable(file), place.line, place.column);
    }
    text
}
