//! The verdicts, as lines and as JSON.

use serde_json::{Value, json};

use super::evidence::Evidence;
use crate::base::support::names::{counted, printable};
use crate::cli::project::Project;
use crate::hardware::netlist::Netlist;
use crate::pipeline::Refutation;
use crate::pipeline::claims::{Claim, Standing};
use crate::sim::views::scenario_text;

const FORMAT: u32 = 1;

pub struct Entry<'a> {
    pub claim: &'a Claim,
    pub standing: &'a Standing,
    pub evidence: Evidence,
}

fn length(refutation: &Refutation) -> usize {
    refutation.trace.as_ref().expect("a failure has a trace").len()
}

pub fn lines(netlist: &Netlist, entries: &[Entry]) -> String {
    if entries.is_empty() {
        return "nothing to prove: there is no assertion, and no place for a fault\n".into();
    }
    let line = |&Entry { claim, standing, .. }: &Entry| {
        let (origins, origin) = (&netlist.origins, &netlist.origins[claim.origin()]);
        let verdict = match standing {
            Standing::Proved => "proved".into(),
            Standing::NeverReached => "never reached".into(),
            Standing::Fails(refutation) => format!("fails at instant {}", length(refutation)),
            Standing::Undecided { clean, .. } => format!("undecided, clean for {}", counted(*clean as u64, "instant")),
        };
        let path = origins.path(origin.instance);
        let instance = if path.is_empty() { path } else { format!(" (in {path})") };
        let place = format!("{}:{}", printable(&origins.line(claim.origin())), origin.place.column);
        format!("{place}: {}{instance}: {verdict}\n", claim.text(netlist))
    };
    entries.iter().map(line).collect()
}

pub fn json(project: &Project, netlist: &Netlist, entries: &[Entry]) -> String {
    let property = |Entry { claim, standing, evidence }: &Entry| {
        let (origins, origin) = (&netlist.origins, &netlist.origins[claim.origin()]);
        let mut object = json!({
            "kind": claim.subject.name(),
            "text": claim.text(netlist),
            "file": origins.files[origin.place.file as usize].as_str(),
            "line": origin.place.line,
            "column": origin.place.column,
            "instance": origins.path(origin.instance),
        });
        let details = match standing {
            Standing::Proved => json!({ "verdict": "proved" }),
            Standing::NeverReached => json!({ "verdict": "never-reached" }),
            Standing::Undecided { clean, .. } => json!({ "verdict": "undecided", "clean_instants": clean }),
            Standing::Fails(refutation) => json!({
                "verdict": "fails",
                "instant": length(refutation),
                "scenario": refutation.trace.as_ref().map(|it| scenario_text(it, project.interface(), &project.strings())),
                "counterexample": evidence.scenario.as_ref().map(|path| path.to_string_lossy()),
                "vcd": evidence.vcd.as_ref().map(|path| path.to_string_lossy()),
            }),
        };
        details.as_object().into_iter().flatten().for_each(|(key, value)| object[key] = value.clone());
        object
    };
    let properties: Vec<Value> = entries.iter().map(property).collect();
    format!("{:#}\n", json!({ "format": FORMAT, "top": netlist.interface.module.as_str(), "properties": properties }))
}
