//! The ports of the Verilog module, whose names every format shares.

use std::fmt;

use super::keywords::{self, spelled};
use super::names::{claim, reserved_words};
use super::options::VerilogOptions;
use crate::base::model::{Direction, Interface, OriginId};
use crate::base::source::{Code, Problem};
use crate::base::support::names::{Namespace, listed};
use crate::base::support::{HashMap, HashSet, Name};
use crate::hardware::netlist::{Netlist, Pin};

/// One port of the module: a pin, or the like pins of all the elements of an array, element 0 lowest.
#[derive(Clone)]
pub struct ModulePort {
    pub name: Name,
    /// The signal or array that it belongs to.
    pub signal: Name,
    pub is_input: bool,
    pub width: u32,
    pub is_signed: bool,
    pub is_array: bool,
}

/// Where a pin is among the ports. It displays as `Ready`, `Request[2]` or `Lane_value[15:8]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Selection {
    pub port: Name,
    /// For an element of an array, its lowest bit.
    pub low: Option<u32>,
    pub width: u32,
}

#[derive(Clone)]
pub struct Ports {
    pub module: Name,
    pub reset: Name,
    pub clock_enable: Option<Name>,
    pub done: Option<Name>,
    /// Those of the signals, inputs first.
    pub declared: Vec<ModulePort>,
    pub inputs: Vec<(Pin, Selection)>,
    pub outputs: Vec<(Pin, Selection)>,
    /// All these names, and the reserved words.
    pub taken: Namespace,
}

/// `[3]` or `[7:4]`.
pub fn bit_range(low: u32, width: u32) -> String {
    if width == 1 { format!("[{low}]") } else { format!("[{}:{low}]", low + width - 1) }
}

impl Selection {
    fn range(&self) -> String {
        self.low.map_or_else(String::new, |low| bit_range(low, self.width))
    }

    /// As Verilog text.
    pub fn spelled(&self) -> String {
        spelled(&self.port) + &self.range()
    }

    /// Some of its bits, as Verilog text.
    pub fn bits(&self, low: u32, width: u32) -> String {
        spelled(&self.port) + &bit_range(self.low.unwrap_or(0) + low, width)
    }

    /// A name for the pin alone: `Request_2`.
    pub fn identifier(&self) -> Name {
        self.low.map_or(self.port.clone(), |low| format!("{}_{}", self.port, low / self.width).into())
    }

    /// A name for each bit, lowest first.
    pub fn bit_names(&self) -> Vec<String> {
        let name = |place: u32| match self.low {
            None if self.width == 1 => self.port.to_string(),
            low => format!("{}[{}]", self.port, low.unwrap_or(0) + place),
        };
        (0..self.width).map(name).collect()
    }
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", self.port, self.range())
    }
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
        let mut declared = Vec::new();
        let sides = [true, false].map(|is_input| pack(interface, is_input, &mut declared));
        // A signal's own name goes before a derived one, and a name that is free before one that must be changed.
        let mut order: Vec<&mut ModulePort> = declared.iter_mut().collect();
        order.sort_by_cached_key(|port| (taken.contains(&port.name), port.name != port.signal));
        order.into_iter().for_each(|port| port.name = claim(&mut taken, &port.name));
        let select = |(pin, port, low): (Pin, usize, Option<u32>)| {
            (pin, Selection { port: declared[port].name.clone(), low, width: pin.width(interface) })
        };
        let [inputs, outputs] = sides.map(|side| side.into_iter().map(select).collect());
        Self {
            module,
            reset: if options.reset.is_active_low() { claim(&mut taken, "rst_n") } else { "rst".into() },
            clock_enable: options.clock_enable.then(|| claim(&mut taken, "ce")),
            done: options.done_port.then(|| claim(&mut taken, "done")),
            declared,
            inputs,
            outputs,
            taken,
        }
    }
}

/// Adds the ports of one side, under the names that they would like. Gives each pin with its port and its lowest bit.
fn pack(interface: &Interface, is_input: bool, declared: &mut Vec<ModulePort>) -> Vec<(Pin, usize, Option<u32>)> {
    let mut known = HashMap::default();
    let place = |pin: Pin| {
        let (port, is_value) = (&interface.ports[pin.port()], matches!(pin, Pin::Value(_)));
        let (signal, is_array) = (port.declared_name(), port.element.is_some());
        let index = *known.entry((signal, is_value)).or_insert_with(|| {
            let side = match port.direction {
                Direction::InputOutput if is_input => "_in",
                Direction::InputOutput => "_out",
                _ => "",
            };
            let name = format!("{signal}{side}{}", if is_value && !port.is_value { "_value" } else { "" }).into();
            let is_signed = pin.is_signed(interface) && !is_array;
            declared.push(ModulePort { name, signal: signal.clone(), is_input, width: 0, is_signed, is_array });
            declared.len() - 1
        });
        let low = declared[index].width;
        declared[index].width += pin.width(interface);
        (pin, index, is_array.then_some(low))
    };
    Pin::all(interface, is_input).into_iter().map(place).collect()
}

/// Warns of the names that `--portable-names` would change. They stay otherwise, since designs connect to them.
pub fn portability_warning(netlist: &Netlist, options: &VerilogOptions) -> Option<Problem> {
    let Ports { module, declared, .. } = Ports::new(&netlist.interface, options);
    let unportable: HashSet<&str> = keywords::unportable().collect();
    let names = [&module].into_iter().chain(declared.iter().map(|port| &port.name));
    let found: Vec<&Name> = names.filter(|name| unportable.contains(name.as_str())).collect();
    (!found.is_empty()).then(|| {
        Problem::warning(Code::UnportableName, format!("Verilator may refuse {} on its top module", listed(found)))
            .at(netlist.origins[OriginId::default()].span)
            .help("`--portable-names` adds a `_` to such names; ports can keep them under another module")
    })
}
