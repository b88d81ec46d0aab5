//! The names of a design's ports, registers and wires, which all the formats share.
//!
//! A name says what a thing is, never on which line it stands, so that an edit elsewhere leaves it alone.

use super::keywords;
use super::options::VerilogOptions;
use crate::base::model::{Direction, Interface, OriginId};
use crate::base::source::{Code, Problem};
use crate::base::support::names::{Namespace, listed};
use crate::base::support::{HashSet, Name, SecondaryMap};
use crate::hardware::netlist::{Meaning, Net, Netlist, Pin, RegisterId, Role};

pub struct Ports {
    pub module: Name,
    pub reset: Name,
    pub clock_enable: Option<Name>,
    pub done: Option<Name>,
    pub inputs: Vec<(Pin, Name)>,
    pub outputs: Vec<(Pin, Name)>,
    /// All of these, and the reserved words.
    pub taken: Namespace,
}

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

/// Warns of the names that `--portable-names` would change. They stay otherwise, since designs connect to them.
pub fn portability_warning(netlist: &Netlist, options: &VerilogOptions) -> Option<Problem> {
    let Ports { module, inputs, outputs, .. } = Ports::new(&netlist.interface, options);
    let unportable: HashSet<&str> = keywords::unportable().collect();
    let names = [&module].into_iter().chain(inputs.iter().chain(&outputs).map(|(_, name)| name));
    let found: Vec<&Name> = names.filter(|name| unportable.contains(name.as_str())).collect();
    (!found.is_empty()).then(|| {
        Problem::warning(Code::UnportableName, format!("Verilator may refuse {} on its top module", listed(found)))
            .at(netlist.origins[OriginId::default()].span)
            .help("`--portable-names` adds a `_` to such names; ports can keep them under another module")
    })
}

impl Ports {
    fn name_module(interface: &Interface, options: &VerilogOptions) -> (Name, Namespace) {
        let mut taken = reserved_words(options);
        ["clk", "rst"].into_iter().for_each(|word| taken.reserve(word));
        (claim(&mut taken, options.module_name.as_deref().unwrap_or(&interface.module)), taken)
    }

    pub fn module_name(interface: &Interface, options: &VerilogOptions) -> Name {
        Self::name_module(interface, options).0
    }

    pub fn new(interface: &Interface, options: &VerilogOptions) -> Self {
        let (module, mut taken) = Self::name_module(interface, options);
        let mut pins = Vec::new();
        for (is_input, side) in [(true, "_in"), (false, "_out")] {
            for pin in Pin::all(interface, is_input) {
                let port = &interface.ports[pin.port()];
                let side = if port.direction == Direction::InputOutput { side } else { "" };
                let part = if matches!(pin, Pin::Value(_)) { "_value" } else { "" };
                pins.push((is_input, pin, Name::from(format!("{}{side}{part}", port.name))));
            }
        }
        // A signal's own name goes before a derived one, and a name that is free before one that must be changed.
        let mut order: Vec<usize> = (0..pins.len()).collect();
        order.sort_by_cached_key(|&index| {
            let (_, pin, name) = &pins[index];
            (taken.contains(name), *name != interface.ports[pin.port()].name)
        });
        order.into_iter().for_each(|index| pins[index].2 = claim(&mut taken, &pins[index].2));
        let side = |wanted: bool| {
            pins.iter().filter(|pin| pin.0 == wanted).map(|(_, pin, name)| (*pin, name.clone())).collect()
        };
        Self {
            module,
            reset: if options.reset.is_active_low() { claim(&mut taken, "rst_n") } else { "rst".into() },
            clock_enable: options.clock_enable.then(|| claim(&mut taken, "ce")),
            done: options.done_port.then(|| claim(&mut taken, "done")),
            inputs: side(true),
            outputs: side(false),
            taken,
        }
    }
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
