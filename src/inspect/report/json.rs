//! The report for programs to read. Keys are added, never changed: see `docs/formats.md`.

use serde_json::{Value, json};

use super::{Family, Report, Size, Statements, Synthesis};
use crate::base::model::OriginId;
use crate::hardware::emit::{Ports, VerilogOptions, timings};

const FORMAT: u32 = 1;

fn size(size: Size) -> Value {
    let kinds =
        json!({ "control": size.control_registers, "counters": size.counter_registers, "data": size.data_registers });
    json!({ "registers": size.registers(), "register_kinds": kinds, "gates": size.gates, "depth": size.depth })
}

fn statements(counts: Statements) -> Value {
    json!({ "source": counts.source, "rewritten": counts.rewritten })
}

fn synthesis(it: &Synthesis) -> Value {
    json!({
        "luts": it.luts, "flip_flops": it.flip_flops, "carries": it.carries,
        "rams": it.rams, "lut_rams": it.lut_rams, "multipliers": it.multipliers,
        "fmax_mhz": it.timing.as_ref().and_then(|timing| timing.fmax.as_ref().ok()),
        "device": it.timing.as_ref().map(|timing| timing.device),
    })
}

fn joined<const N: usize>(objects: [Value; N]) -> Value {
    objects
        .into_iter()
        .flat_map(|object| if let Value::Object(map) = object { map } else { Default::default() })
        .collect()
}

impl Report<'_> {
    pub fn json(&self) -> String {
        let (interface, origins) = (&self.netlist.interface, &self.netlist.origins);
        let names = Ports::new(interface, &VerilogOptions::default());
        let clocking = ["clk", "rst"].map(|name| json!({ "name": name, "direction": "input", "width": 1 }));
        let timings = timings(self.netlist, &names);
        let pins = names.declared.iter().map(|port| {
            let (name, signal) = (port.name.as_str(), port.signal.as_str());
            let direction = if port.is_input { "input" } else { "output" };
            let mut object = json!({ "name": name, "direction": direction, "width": port.width, "signal": signal });
            if let Some(timing) = timings.get(name) {
                object["combinational_inputs"] = timing.inputs.iter().map(|input| input.as_str()).collect();
                object["registered"] = (!timing.has_logic && timing.inputs.is_empty()).into();
            }
            object
        });
        let instances = origins.instances.iter().map(|(id, instance)| {
            let (counts, own) = self.instances[id];
            let parent = origins.parent(id).map(|parent| parent.0);
            let head = json!({ "path": self.instance_path(id), "module": instance.module.as_str(), "parent": parent });
            joined([head, json!({ "statements": statements(counts) }), size(own)])
        });
        let line = |origin: OriginId| {
            let place = origins[origin].place;
            json!({ "file": origins.files[place.file as usize].as_str(), "line": place.line })
        };
        let path = self.path.iter().map(|&(id, gates)| {
            let origin = &origins[id];
            let instance = self.instance_path(origin.instance);
            joined([line(id), json!({ "column": origin.place.column, "instance": instance, "name": origins.name(id).as_str(), "gates": gates })])
        });
        let memories = self.memories.iter().map(|it| {
            json!({
                "name": it.path, "words": it.memory.length, "width": it.memory.width,
                "read_ports": it.read_ports, "write_ports": it.memory.writes.len(),
                "block_ram": it.blocked_by.is_none(),
                "blocked_by": it.blocked_by.map(|read| joined([line(read), json!({ "column": origins[read].place.column })])),
            })
        });
        let of_family =
            |family: Family| (family.key(), self.synthesis.as_ref().filter(|it| it.family == family).map(synthesis));
        let families: Value = Family::ALL.into_iter().map(of_family).collect();
        let head = json!({ "format": FORMAT, "top": interface.module.as_str(), "statements": statements(self.statements.unwrap_or_default()) });
        let tail = json!({
            "unoptimized": self.unoptimized.map(size),
            "cyclic_gates": self.cyclic_gates,
            "memories": memories.collect::<Value>(),
            "longest_path_from": self.ends().map(|ends| ends[0]),
            "longest_path_to": self.ends().map(|ends| ends[1]),
            "ports": clocking.into_iter().chain(pins).collect::<Value>(),
            "instances": instances.collect::<Value>(),
            "lines": self.lines.iter().map(|&(origin, cost)| joined([line(origin), size(cost)])).collect::<Value>(),
            "longest_path": path.collect::<Value>(),
        });
        format!("{:#}\n", joined([head, size(self.total), families, tail]))
    }
}
