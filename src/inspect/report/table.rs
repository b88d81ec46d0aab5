//! The report for people to read.

use std::fmt::Write;

use super::{Report, Size};
use crate::base::support::names::{columns, counted, printable};

use crate::hardware::emit::{Ports, VerilogOptions, timings};

const MOST_INSTANCES: usize = 40;
const MOST_PATH_STEPS: usize = 30;

impl Report<'_> {
    pub fn table(&self) -> String {
        let mut text = format!("{}\n\n", self.netlist.interface.module);
        if let Some(counts) = self.statements {
            let _ = writeln!(text, "statements: {} in the source, {} after rewriting", counts.source, counts.rewritten);
        }
        if let Some(gates) = self.cyclic_gates {
            let _ = writeln!(text, "cyclic: {gates} gates before unrolling");
        }
        for part in [
            self.sizes(),
            self.synthesis(),
            self.memories(),
            self.by_instance(),
            self.by_line(),
            self.longest_path(),
            self.outputs(),
        ] {
            text.extend(["\n", &part].into_iter().filter(|_| !part.is_empty()));
        }
        text
    }

    fn sizes(&self) -> String {
        let titles = if self.unoptimized.is_some() { &["unoptimised", "optimised"][..] } else { &["size"] };
        let row = |title: &str, measure: fn(Size) -> u64| {
            let figures = self.unoptimized.into_iter().chain([self.total]).map(|size| measure(size).to_string());
            [title.to_owned()].into_iter().chain(figures).collect::<Vec<_>>()
        };
        columns(&[
            [""].iter().chain(titles).map(ToString::to_string).collect(),
            row("registers", Size::registers),
            row("  control", |size| size.control_registers),
            row("  counters", |size| size.counter_registers),
            row("  data", |size| size.data_registers),
            row("gates", |size| size.gates),
            row("depth", |size| size.depth.into()),
        ])
    }

    fn synthesis(&self) -> String {
        let Some(it) = &self.synthesis else { return String::new() };
        let mut text =
            format!("{}: {} LUTs, {} flip-flops, {} carries", it.family.title(), it.luts, it.flip_flops, it.carries);
        let _ = write!(text, ", {}, {}", counted(it.rams, "block RAM"), counted(it.multipliers, "multiplier"));
        text.extend((it.lut_rams > 0).then(|| format!(", {} of distributed RAM", counted(it.lut_rams, "cell"))));
        text.extend(it.timing.as_ref().map(|timing| match &timing.fmax {
            Ok(mhz) => format!("; Fmax {mhz:.1} MHz on the {}, from register to register", timing.device),
            Err(why) => format!("; no Fmax: {why}"),
        }));
        text + "\n"
    }

    fn memories(&self) -> String {
        let mut rows =
            vec![["memory", "words", "bits each", "read ports", "write ports", "block RAM"].map(String::from).to_vec()];
        let mut remarks = String::new();
        for it in &self.memories {
            let figures = [it.memory.length as usize, it.memory.width as usize, it.read_ports, it.memory.writes.len()];
            let verdict = if it.blocked_by.is_some() { "no" } else { "yes" };
            rows.push(
                [it.path.clone()].into_iter().chain(figures.map(|it| it.to_string())).chain([verdict.into()]).collect(),
            );
            if let Some(read) = it.blocked_by {
                let place = printable(&self.netlist.origins.line(read));
                let _ =
                    writeln!(remarks, "{}: the read at {place} is used in the instant in which it is made", it.path);
            } else if it.memory.writes.len() > 1 {
                let _ = writeln!(
                    remarks,
                    "{}: its writes may come together, and the RAM of most FPGAs has one or two ports for that",
                    it.path
                );
            }
        }
        if self.memories.is_empty() { String::new() } else { columns(&rows) + &remarks }
    }

    fn outputs(&self) -> String {
        let ports = Ports::new(&self.netlist.interface, &VerilogOptions::default());
        let timings = timings(self.netlist, &ports);
        let outputs: Vec<_> =
            ports.declared.iter().filter_map(|port| Some((&port.name, timings.get(&port.name)?))).collect();
        let width = outputs.iter().map(|(name, _)| name.len()).fold("output".len(), usize::max);
        let rows = outputs.iter().map(|(name, timing)| format!("{name:width$}  {}\n", timing.describe()));
        if outputs.is_empty() {
            String::new()
        } else {
            format!("{:width$}  settles\n", "output") + &rows.collect::<String>()
        }
    }

    fn by_instance(&self) -> String {
        let mut instances: Vec<_> = self.netlist.origins.instances.keys().collect();
        if instances.len() > MOST_INSTANCES {
            instances.sort_by_key(|&id| std::cmp::Reverse(self.instances[id].1.gates));
        }
        let more = instances.split_off(instances.len().min(MOST_INSTANCES)).len();
        let mut rows =
            vec![["instance", "statements", "rewritten", "registers", "gates", "depth"].map(String::from).to_vec()];
        for id in instances {
            let (counts, size) = self.instances[id];
            let figures = [counts.source, counts.rewritten, size.registers(), size.gates, size.depth.into()];
            rows.push([self.instance_path(id)].into_iter().chain(figures.map(|figure| figure.to_string())).collect());
        }
        columns(&rows) + &if more > 0 { format!("({more} cheaper instances are in `--json`)\n") } else { String::new() }
    }

    fn by_line(&self) -> String {
        let row = |&(origin, size): &(_, Size)| {
            vec![printable(&self.netlist.origins.line(origin)), size.registers().to_string(), size.gates.to_string()]
        };
        let head = ["dearest lines", "registers", "gates"].map(String::from).to_vec();
        if self.lines.is_empty() {
            String::new()
        } else {
            columns(&[head].into_iter().chain(self.lines.iter().map(row)).collect::<Vec<_>>())
        }
    }

    fn longest_path(&self) -> String {
        let origins = &self.netlist.origins;
        let mut rows = vec![vec!["longest path".to_owned(), "gates".to_owned()]];
        for &(id, gates) in self.path.iter().take(MOST_PATH_STEPS) {
            let name = origins.qualified(origins[id].instance, origins.name(id), ".");
            rows.push(vec![format!("{} {name}", printable(&origins.line(id))), gates.to_string()]);
        }
        let rest: usize = self.path.iter().skip(MOST_PATH_STEPS).map(|step| step.1).sum();
        rows.extend((rest > 0).then(|| vec!["...".to_owned(), rest.to_string()]));
        let article = |end: &str| format!("{} {end}", if end.starts_with(['i', 'o']) { "an" } else { "a" });
        self.ends().map_or_else(String::new, |[start, end]| {
            format!("{}It starts at {} and ends at {}.\n", columns(&rows), article(start), article(end))
        })
    }
}
