//! A netlist to text.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::{BYPASSES, MAGIC, MEANINGS, ROLES, STEP, UNRESET, VERSION};
use crate::base::model::{OriginId, Relation};
use crate::base::support::names::printable;
use crate::base::support::{HashMap, mask};
use crate::hardware::netlist::{Cell, Memory, Netlist, Parameter, Pin, Role};

pub fn write(netlist: &Netlist) -> String {
    let (interface, origins) = (&netlist.interface, &netlist.origins);
    let mut text = format!("{MAGIC} {VERSION}\nmodule {}\n", interface.module);
    let port = |id| interface.ports[id].name.as_str();
    let pin = |pin: Pin| format!("{}{}", port(pin.port()), if matches!(pin, Pin::Value(_)) { ".value" } else { "" });
    for port in interface.ports.values() {
        let ty = port.ty.map_or_else(String::new, |ty| format!(" {ty}"));
        let initial =
            port.initial.zip(port.ty).map_or_else(String::new, |(word, ty)| format!(" {}", word & mask(ty.width())));
        let kind = if port.is_value { " value" } else { "" };
        let _ = writeln!(text, "port {} {}{ty}{kind}{initial}", port.direction.keyword(), port.name);
    }
    for relation in &interface.relations {
        let _ = match relation {
            Relation::Implies(cause, effect) => writeln!(text, "implies {} {}", port(*cause), port(*effect)),
            Relation::Exclusive(ports) => {
                writeln!(text, "exclusive {}", ports.iter().map(|&id| port(id)).collect::<Vec<_>>().join(" "))
            }
        };
    }
    let typed = |list: &[Parameter]| list.iter().map(|it| format!(" {} {}", it.name, it.ty)).collect::<String>();
    text.extend(netlist.parameters.values().map(|it| format!("parameter {} {}\n", it.name, it.ty)));
    text.extend(
        netlist.hosts.values().map(|it| format!("host {}{} ->{}\n", it.name, typed(&it.inputs), typed(&it.outputs))),
    );
    for table in netlist.tables.values() {
        let words: String = table.words.iter().map(|word| format!(" {word}")).collect();
        let _ = writeln!(text, "table {} {}{words}", table.name, table.width);
    }
    text.extend(origins.files.iter().map(|file| format!("file {}\n", printable(file))));

    let taps: Vec<_> =
        netlist.taps.iter().filter_map(|tap| Some((MEANINGS.iter().find(|it| it.0 == tap.meaning)?.1, tap))).collect();
    let mut used = BTreeSet::from([OriginId::default()]);
    let cells = netlist.nodes.values().filter(|node| !matches!(node.cell, Cell::Register(_)));
    used.extend(cells.map(|node| node.origin).chain(taps.iter().map(|(_, tap)| tap.origin)));
    used.extend(
        netlist.registers.values().map(|it| it.origin).chain(origins.instances.values().filter_map(|it| it.run)),
    );
    used.extend(netlist.memories.values().map(|memory| memory.origin));
    let notes = &origins.notes;
    used.extend(notes.ports.iter().copied().chain(notes.threads.iter().map(|thread| thread.start)));
    let emissions: Vec<_> = notes.emissions.iter().filter(|(signal, _)| used.contains(signal)).collect();
    used.extend(emissions.iter().flat_map(|(_, places)| places.iter().copied()));
    let number: HashMap<OriginId, usize> = used.iter().copied().zip(0..).collect();
    // An instance is written straight after its `run`, so that every line refers only to earlier ones.
    let mut instances = origins.instances.values().filter_map(|it| Some((it.run?, it))).peekable();
    for &id in &used {
        let (origin, place) = (&origins[id], origins[id].place);
        let _ = writeln!(
            text,
            "place {} {} {} {} {}",
            place.file,
            place.line,
            place.column,
            origin.instance.0,
            origins.name(id)
        );
        while let Some((_, instance)) = instances.next_if(|(run, _)| *run <= id) {
            let _ = writeln!(
                text,
                "instance {} {} {}",
                instance.name,
                instance.module,
                number[&instance.run.unwrap_or(id)]
            );
        }
    }
    let places = |list: &[OriginId]| list.iter().map(|it| format!(" @{}", number[it])).collect::<String>();
    text.extend((!notes.ports.is_empty()).then(|| format!("declarations{}\n", places(&notes.ports))));
    for thread in &notes.threads {
        let last = used.range(thread.clone()).next_back().expect("a thread holds its own place");
        let _ = writeln!(text, "thread{}", places(&[thread.start, *last]));
    }
    text.extend(emissions.iter().map(|(signal, list)| format!("emissions @{}{}\n", number[signal], places(list))));
    text.extend(
        notes.quotes.iter().filter_map(|(place, quote)| Some(format!("quote @{} {quote}\n", number.get(place)?))),
    );
    for memory in netlist.memories.values() {
        let Memory { name, width, length, contents, .. } = memory;
        let words: String = contents.words.iter().map(|word| format!(" {word}")).collect();
        let bypass = BYPASSES[usize::from(memory.is_bypass_free)];
        let _ = writeln!(
            text,
            "memory {name} {width} {length} {bypass} @{} {}{words}",
            number[&memory.origin], contents.fill
        );
    }

    for (net, node) in netlist.nodes.iter().skip(2) {
        let detail = match node.cell {
            Cell::Constant(value) => format!(" {value}"),
            Cell::Input(input) => format!(" {}", pin(input)),
            Cell::Register(id) => {
                let register = &netlist.registers[id];
                let role = match register.role {
                    Role::Step(step) => format!("{STEP}{step}"),
                    role => ROLES.iter().find(|it| it.0 == role).expect("every role has a word").1.into(),
                };
                let unreset = if register.needs_reset { String::new() } else { format!(" {UNRESET}") };
                format!(" {role} {} n{}{unreset}", register.initial, register.next.0)
            }
            Cell::Parameter(id) => format!(" {}", id.0),
            Cell::Lookup(table, _) => format!(" {}", table.0),
            Cell::Read(memory, _) => format!(" {}", memory.0),
            Cell::Fetched(memory, port) => format!(" {} {port}", memory.0),
            Cell::Slice(_, low) => format!(" {low}"),
            Cell::Host { module, output, .. } => format!(" {} {output}", module.0),
            _ => String::new(),
        };
        let origin = if let Cell::Register(id) = node.cell { netlist.registers[id].origin } else { node.origin };
        let operands: String = node.cell.operands().iter().map(|operand| format!(" n{}", operand.0)).collect();
        let _ =
            writeln!(text, "n{} = {} {}{operands}{detail} @{}", net.0, node.width, node.cell.name(), number[&origin]);
    }
    for (id, memory) in netlist.memories.iter() {
        text.extend(memory.fetches.iter().map(|it| format!("fetch {} n{} n{}\n", id.0, it.enable.0, it.address.0)));
        text.extend(
            memory
                .writes
                .iter()
                .map(|it| format!("write {} n{} n{} n{}\n", id.0, it.enable.0, it.address.0, it.data.0)),
        );
    }
    text.extend(taps.iter().map(|(meaning, tap)| format!("{meaning} n{} @{}\n", tap.net.0, number[&tap.origin])));
    text.extend(netlist.outputs.iter().map(|&(output, net)| format!("output {} n{}\n", pin(output), net.0)));
    text + "end\n"
}
