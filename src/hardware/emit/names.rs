//! The names of a design's registers and wires, which all the formats share.
//!
//! A thing bears a name of the source only if it holds what that name means. Any other is named for its use, or has a
//! number. No name tells on which line something stands, so that an edit elsewhere leaves it alone.

use smol_str::format_smolstr;

use super::keywords;
use super::options::VerilogOptions;
use crate::base::model::OriginId;
use crate::base::support::names::Namespace;
use crate::base::support::{HashMap, Name, SecondaryMap};
use crate::hardware::netlist::{Cell, Meaning, Memory, Net, Netlist, Operator, RegisterId, Role};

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

impl Netlist {
    /// The selects that synthesis will put on the pins of a register, each with what it does; and the data behind them.
    pub(super) fn pins(&self, id: RegisterId, output: Net) -> (Vec<(&'static str, Net)>, Net) {
        let (mut pins, mut data) = (Vec::new(), self.registers[id].next);
        // There are two, in either order.
        while let (Cell::Mux(select, then, otherwise), ..2) = (self[data].cell, pins.len()) {
            let (purpose, rest) = match self.constant(then) {
                _ if otherwise == output => ("enable", then),
                Some(0) => ("clear", otherwise),
                Some(_) => ("preset", otherwise),
                None if self.registers[id].role == Role::DownCount => ("runs", otherwise),
                None => break,
            };
            pins.push((purpose, select));
            data = rest;
        }
        (pins, data)
    }
}

/// Names for the insides of a netlist, apart from those in `taken`.
pub struct Namer<'a> {
    netlist: &'a Netlist,
    pub taken: Namespace,
    /// What each name begins with.
    pub prefix: &'static str,
    /// The signal that each net is the status or the value of, if any.
    signals: SecondaryMap<Net, Option<(Meaning, OriginId)>>,
    /// What each merged or shared register stands for, or is the same as, in the order of the source.
    relatives: HashMap<(RegisterId, Meaning), Vec<OriginId>>,
}

impl<'a> Namer<'a> {
    pub fn new(netlist: &'a Netlist, taken: Namespace) -> Self {
        let (mut signals, mut relatives) = (SecondaryMap::new(), HashMap::<_, Vec<_>>::default());
        // What `emit next` emits is a signal too, but not of the source. Old netlist text does not tell them apart.
        let notes = &netlist.origins.notes;
        let is_the_users = |signal| notes.ports.is_empty() || notes.emissions.contains_key(&signal);
        for tap in netlist.taps.iter().rev() {
            match (tap.meaning, netlist[tap.net].cell) {
                (Meaning::Signal | Meaning::Value, _) if is_the_users(tap.origin) => {
                    signals[tap.net] = Some((tap.meaning, tap.origin))
                }
                (Meaning::StandsFor | Meaning::SameAs, Cell::Register(id)) => {
                    relatives.entry((id, tap.meaning)).or_default().push(tap.origin);
                }
                _ => {}
            }
        }
        for origins in relatives.values_mut() {
            origins.sort_unstable();
            origins.dedup();
        }
        Self { netlist, taken, prefix: "", signals, relatives }
    }

    /// `name`, after those of the instances that `origin` lies in.
    fn fresh(&mut self, origin: OriginId, name: &str) -> Name {
        let origins = &self.netlist.origins;
        self.taken.fresh(&format!("{}{}", self.prefix, origins.qualified(origins[origin].instance, name, "_")))
    }

    pub fn relatives(&self, register: RegisterId, meaning: Meaning) -> &[OriginId] {
        self.relatives.get(&(register, meaning)).map_or(&[], Vec::as_slice)
    }

    /// Repeats are numbered in the order of the source.
    pub fn registers(&mut self) -> SecondaryMap<RegisterId, Name> {
        let (origins, mut names) = (&self.netlist.origins, SecondaryMap::new());
        for (id, register) in self.netlist.registers_in_source_order() {
            let own = origins.name(register.origin);
            let name = match (register.role, self.relatives(id, Meaning::StandsFor)) {
                (Role::Started, _) => "started".into(),
                (Role::Pre, _) => format_smolstr!("pre_{own}"),
                (Role::Step(step), _) => format_smolstr!("{own}_step{step}"),
                (Role::LastStep, _) => format_smolstr!("{own}_done"),
                (_, []) => own.clone(),
                (Role::Pause, &[a, b]) => format_smolstr!("{}_or_{}", origins.name(a), origins.name(b)),
                (Role::Pause, _) => "state".into(),
                _ => "timer".into(),
            };
            names[id] = self.fresh(register.origin, &name);
        }
        names
    }

    /// The name of a memory, and of the register of each of its clocked reads.
    pub fn memory(&mut self, memory: &Memory) -> (Name, Vec<Name>) {
        let name = self.fresh(memory.origin, &memory.name);
        let reads = memory.fetches.iter().map(|_| self.taken.fresh(&format!("{name}_read"))).collect();
        (name, reads)
    }

    /// The declaration of the signal whose status or value the net is.
    pub fn signal(&self, net: Net) -> Option<OriginId> {
        self.signals[net].map(|(_, origin)| origin)
    }

    /// Names the given nets, in their order but with signals first. `names` has those of the registers.
    pub fn wires(&mut self, nets: &[Net], names: &mut SecondaryMap<Net, Option<Name>>) {
        for &net in nets {
            let Some((meaning, origin)) = self.signals[net] else { continue };
            let suffix = if meaning == Meaning::Value { "_value" } else { "" };
            names[net] = Some(self.fresh(origin, &format!("{}{suffix}", self.netlist.origins.name(origin))));
        }
        let (uses, mut numbers) = (self.uses_at_registers(), 1..);
        for &net in nets.iter().filter(|&&net| self.signals[net].is_none()) {
            let name = match self.test_of_register(net).or_else(|| uses.get(&net).map(|&(of, it)| (of, it.into()))) {
                Some((register, suffix)) => {
                    format!("{}_{suffix}", names[register].as_ref().expect("a register has a name"))
                }
                None => format!("{}n{}", self.prefix, numbers.next().expect("the numbers do not run out")),
            };
            names[net] = Some(self.taken.fresh(&name));
        }
    }

    /// For each net at a pin of a register: that register, and what the net is to it. The widest register has the say.
    fn uses_at_registers(&self) -> HashMap<Net, (Net, &'static str)> {
        let (netlist, mut uses) = (self.netlist, HashMap::default());
        let mut registers: Vec<(RegisterId, Net)> = netlist.register_nets().collect();
        registers.sort_by_key(|&(id, net)| (std::cmp::Reverse(netlist[net].width), netlist.registers[id].origin));
        for (id, register) in registers {
            let mut note = |net: Net, purpose| {
                uses.entry(net).or_insert((register, purpose));
            };
            let (pins, data) = netlist.pins(id, register);
            note(netlist.registers[id].next, "next");
            note(data, "data");
            pins.into_iter().for_each(|(purpose, select)| note(select, purpose));
        }
        uses
    }

    /// For a comparison of a whole data register with a number.
    fn test_of_register(&self, net: Net) -> Option<(Net, Name)> {
        let Cell::Binary(Operator::Equal, word, number) = self.netlist[net].cell else { return None };
        let Cell::Register(id) = self.netlist[word].cell else { return None };
        let number = self.netlist.constant(number).filter(|_| self.netlist.registers[id].role != Role::ShiftedCount)?;
        Some((word, format_smolstr!("is_{number}")))
    }
}
