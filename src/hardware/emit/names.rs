//! The names of a design's registers and wires, which all the formats share.
//!
//! A name says what a thing is, never on which line it stands, so that an edit elsewhere leaves it alone.

use super::keywords;
use super::options::VerilogOptions;
use crate::base::model::OriginId;
use crate::base::support::names::Namespace;
use crate::base::support::{Name, SecondaryMap};
use crate::hardware::netlist::{Meaning, Memory, Net, Netlist, RegisterId, Role};

/// `name`, with as many `_` as it takes to be free.
pub fn claim(taken: &mut Namespace, name: &str) -> Name {
    let mut name = name.to_owned();
    while taken.contains(&name) {
        name.push('_');
    }
    taken.fresh(&name)
}

pub fn reserved_words(options: &VerilogOptions) -> Namespace {
    let mut taken = Namespace::default();
    keywords::reserved().for_each(|word| taken.reserve(word));
    if options.portable_names {
        keywords::unportable().for_each(|word| taken.reserve(word));
    }
    taken
}

/// Names for the insides of a netlist, apart from those in `taken`.
pub struct Namer<'a> {
    netlist: &'a Netlist,
    pub taken: Namespace,
    /// The signal that each net is the status or the value of, if any.
    signals: SecondaryMap<Net, Option<(Meaning, OriginId)>>,
}

impl<'a> Namer<'a> {
    pub fn new(netlist: &'a Netlist, taken: Namespace) -> Self {
        let mut signals = SecondaryMap::new();
        for tap in netlist.taps.iter().rev().filter(|tap| matches!(tap.meaning, Meaning::Signal | Meaning::Value)) {
            signals[tap.net] = Some((tap.meaning, tap.origin));
        }
        Self { netlist, taken, signals }
    }

    fn fresh(&mut self, origin: OriginId, prefix: &str, suffix: &str) -> Name {
        let origin = &self.netlist.origins[origin];
        self.taken.fresh(&self.netlist.origins.qualified(
            origin.instance,
            &format!("{prefix}{}{suffix}", origin.stem),
            "_",
        ))
    }

    /// Repeats are numbered in the order of the source.
    pub fn registers(&mut self) -> SecondaryMap<RegisterId, Name> {
        let mut registers: Vec<_> = self.netlist.registers.iter().collect();
        registers.sort_by_key(|(_, register)| register.origin);
        let mut names = SecondaryMap::new();
        for (id, register) in registers {
            names[id] = match register.role {
                Role::Started => self.taken.fresh("started"),
                Role::Pre => self.fresh(register.origin, "pre_", ""),
                _ => self.fresh(register.origin, "", ""),
            };
        }
        names
    }

    /// The name of a memory, and of the register of each of its clocked reads.
    pub fn memory(&mut self, memory: &Memory) -> (Name, Vec<Name>) {
        let origins = &self.netlist.origins;
        let name = self.taken.fresh(&origins.qualified(origins[memory.origin].instance, &memory.name, "_"));
        let reads = memory.fetches.iter().map(|_| self.taken.fresh(&format!("{name}_read"))).collect();
        (name, reads)
    }

    pub fn is_signal(&self, net: Net) -> bool {
        self.signals[net].is_some()
    }

    pub fn origin(&self, net: Net) -> OriginId {
        self.signals[net].map_or(self.netlist[net].origin, |(_, origin)| origin)
    }

    /// Names the given nets, signals first.
    pub fn wires(&mut self, mut nets: Vec<Net>, names: &mut SecondaryMap<Net, Option<Name>>) {
        nets.sort_by_key(|&net| (!self.is_signal(net), self.origin(net), net));
        for net in nets {
            let suffix = match self.signals[net] {
                Some((Meaning::Signal, _)) => "",
                Some(_) => "_value",
                None => "_w",
            };
            names[net] = Some(self.fresh(self.origin(net), "", suffix));
        }
    }
}
