//! The values of a design's pins and probes over a block of instants.

use std::ops::Range;
use std::sync::Arc;

use crate::base::model::{Check, Direction, Instant, Interface, Origins, PortId, Probe, ProbeId, Strings, Type, Word};
use crate::base::support::{PrimaryMap, SecondaryMap, mask};
use crate::hardware::netlist::{Netlist, Pin};
use crate::language::kernel::{Probes, Program};

/// The most instants in a block: as many as a word has bits.
pub const BLOCK: usize = 64;

/// Where one pin or probe is kept in a [`Block`]: a single bit takes one word, with a bit for each instant, and
/// anything wider takes a word for each instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Channel {
    pub offset: usize,
    pub width: u32,
}

#[derive(Clone, Copy, Default)]
pub struct PortChannels {
    pub status: Option<Channel>,
    pub value: Option<(Channel, Type)>,
}

/// The pins on one side of a design.
#[derive(Default)]
pub struct Side {
    pub pins: Vec<(Pin, Channel)>,
    pub ports: SecondaryMap<PortId, PortChannels>,
    pub words: usize,
}

impl Side {
    fn new(interface: &Interface, is_input: bool) -> Self {
        let mut side = Self::default();
        for pin in Pin::all(interface, is_input) {
            let channel = side.allocate(pin.width(interface));
            side.pins.push((pin, channel));
            match pin {
                Pin::Status(port) => side.ports[port].status = Some(channel),
                Pin::Value(port) => side.ports[port].value = interface.ports[port].ty.map(|ty| (channel, ty)),
            }
        }
        side
    }

    fn allocate(&mut self, width: u32) -> Channel {
        let channel = Channel { offset: self.words, width };
        self.words += if width == 1 { 1 } else { BLOCK };
        channel
    }

    pub fn channel(&self, pin: Pin) -> Option<Channel> {
        let port = self.ports[pin.port()];
        if matches!(pin, Pin::Status(_)) { port.status } else { port.value.map(|value| value.0) }
    }
}

pub struct Layout {
    pub interface: Arc<Interface>,
    pub origins: Arc<Origins>,
    pub inputs: Side,
    pub outputs: Side,
    /// Kept with the outputs.
    pub probes: PrimaryMap<ProbeId, (Probe, Channel)>,
    /// Likewise, and sorted. Each is 1 where it fails.
    pub checks: Vec<(Check, Channel)>,
    /// The output channels whose ones are counted: statuses and one-bit probes.
    pub counted: Vec<Channel>,
    /// The inputs that have no status.
    sensors: Vec<PortId>,
}

impl Layout {
    fn new(interface: &Arc<Interface>, origins: &Arc<Origins>, probes: &Probes, checks: Vec<Check>) -> Arc<Self> {
        let (inputs, mut outputs) = (Side::new(interface, true), Side::new(interface, false));
        let checks = checks.into_iter().map(|check| (check, outputs.allocate(1))).collect();
        let probes: PrimaryMap<ProbeId, (Probe, Channel)> =
            probes.list.values().map(|probe| (probe.clone(), outputs.allocate(probe.width()))).collect();
        let statuses = outputs.ports.values().filter_map(|port| port.status);
        let counted =
            statuses.chain(probes.values().map(|probe| probe.1).filter(|channel| channel.width == 1)).collect();
        let sensors = interface.inputs().filter(|(_, port)| !port.has_status()).map(|(id, _)| id).collect();
        Arc::new(Self {
            interface: interface.clone(),
            origins: origins.clone(),
            inputs,
            outputs,
            probes,
            checks,
            counted,
            sensors,
        })
    }

    pub fn channel_of(&self, check: Check) -> Channel {
        let index = self.checks.binary_search_by_key(&check, |it| it.0).expect("the layout has every check");
        self.checks[index].1
    }
}

#[derive(Clone)]
pub struct Block(pub Box<[u64]>);

impl Block {
    pub fn get(&self, channel: Channel, instant: usize) -> u64 {
        if channel.width == 1 { self.0[channel.offset] >> instant & 1 } else { self.0[channel.offset + instant] }
    }

    pub fn set(&mut self, channel: Channel, instant: usize, value: u64) {
        match channel.width {
            1 => self.0[channel.offset] = self.0[channel.offset] & !(1 << instant) | (value & 1) << instant,
            width => self.0[channel.offset + instant] = value & mask(width),
        }
    }

    /// `None` if the signal is absent; else its value, which is 0 for a pure one.
    #[inline]
    pub fn port(&self, port: PortChannels, instant: usize) -> Option<Word> {
        let is_present = port.status.map_or(port.value.is_some(), |status| self.get(status, instant) == 1);
        is_present.then(|| port.value.map_or(0, |(channel, ty)| ty.wrap(self.get(channel, instant))))
    }

    #[inline]
    pub fn set_port(&mut self, port: PortChannels, instant: usize, given: Option<Word>) {
        port.status.into_iter().for_each(|status| self.set(status, instant, given.is_some().into()));
        port.value.into_iter().for_each(|(value, _)| self.set(value, instant, given.unwrap_or(0)));
    }
}

pub struct Frame {
    pub layout: Arc<Layout>,
    pub inputs: Block,
    pub outputs: Block,
    /// How many instants of the block are in use.
    pub length: usize,
    /// How often each counted channel has been 1, at its offset.
    pub counts: Block,
    pub strings: Strings,
    /// The value that each sensor was last given, and the instants of this block in which it was not given.
    sensors: SecondaryMap<PortId, (Word, u64)>,
}

impl Frame {
    /// An empty frame for the ports of a program, and for `probes`.
    pub fn of_program(program: &Program, probes: &Probes) -> Self {
        let layout = Layout::new(&program.interface, &program.origins, probes, program.checks());
        Self::new(layout, program.symbols.strings.clone())
    }

    /// An empty frame for the ports of a netlist, and for `probes`.
    pub fn of_netlist(netlist: &Netlist, probes: &Probes) -> Self {
        let checks = netlist.checks().into_iter().map(|(check, _)| check).collect();
        Self::new(Layout::new(&netlist.interface, &netlist.origins, probes, checks), Strings::default())
    }

    pub(super) fn new(layout: Arc<Layout>, strings: Strings) -> Self {
        let block = |side: &Side| Block(vec![0; side.words].into());
        let (inputs, outputs) = (block(&layout.inputs), block(&layout.outputs));
        Self { inputs, counts: outputs.clone(), outputs, length: 0, layout, strings, sensors: SecondaryMap::new() }
    }

    /// Empties the block for the next instants.
    pub fn clear(&mut self) {
        self.length = 0;
        self.layout
            .inputs
            .ports
            .values()
            .filter_map(|port| port.status)
            .for_each(|status| self.inputs.0[status.offset] = 0);
    }

    pub fn reset_sensors(&mut self) {
        self.sensors.clear();
    }

    /// Adds an instant with the given inputs to the block.
    pub fn push(&mut self, given: &[(PortId, Word)]) {
        let (instant, ports) = (self.length, &self.layout.inputs.ports);
        self.length += 1;
        for &port in &self.layout.sensors {
            let (channels, (held, not_given)) = (ports[port], &mut self.sensors[port]);
            let new = given.iter().find(|input| input.0 == port);
            (*held, *not_given) = (
                new.map_or(*held, |input| input.1),
                *not_given & !(1 << instant) | u64::from(new.is_none()) << instant,
            );
            self.inputs.set_port(channels, instant, Some(*held));
        }
        given.iter().for_each(|&(port, word)| self.inputs.set_port(ports[port], instant, Some(word)));
    }

    /// Makes one instant of a trace the whole block, and resets `engine` if that is due.
    pub fn begin(&mut self, instant: &Instant, engine: &mut dyn super::Engine) {
        if instant.follows_reset {
            engine.reset();
            self.reset_sensors();
        }
        self.clear();
        self.push(&instant.inputs);
    }

    pub fn input(&self, port: PortId, instant: usize) -> Option<Word> {
        self.inputs.port(self.layout.inputs.ports[port], instant)
    }

    pub fn output(&self, port: PortId, instant: usize) -> Option<Word> {
        self.outputs.port(self.layout.outputs.ports[port], instant)
    }

    /// The inputs that a scenario would name for an instant.
    pub fn given(&self, instant: usize) -> impl Iterator<Item = (PortId, Word)> {
        let is_named =
            move |port: PortId, direction| direction != Direction::Sensor || self.sensors[port].1 >> instant & 1 == 0;
        let named = self.layout.interface.inputs().filter(move |(id, port)| is_named(*id, port.direction));
        named.filter_map(move |(port, _)| Some((port, self.input(port, instant)?)))
    }

    pub fn emitted(&self, instant: usize) -> impl Iterator<Item = (PortId, Word)> {
        self.layout.interface.outputs().filter_map(move |(port, _)| Some((port, self.output(port, instant)?)))
    }

    /// The first instant of the block in which a one-bit output channel is 1.
    pub fn first(&self, channel: Channel) -> Option<usize> {
        let ones = self.outputs.0[channel.offset] & mask(self.length as u32);
        (ones != 0).then(|| ones.trailing_zeros() as usize)
    }

    /// The first check to fail in the block, after the instant in which it does.
    pub fn first_failure(&self) -> Option<(usize, Check)> {
        self.layout.checks.iter().filter_map(|&(check, channel)| Some((self.first(channel)?, check))).min()
    }

    /// A frame with only these instants of the block.
    pub fn part(&self, instants: Range<usize>) -> Self {
        let mut part = Self { length: instants.len(), ..Self::new(self.layout.clone(), self.strings.clone()) };
        let outputs =
            self.layout.outputs.pins.iter().map(|pin| pin.1).chain(self.layout.probes.values().map(|it| it.1));
        for (new, old) in instants.clone().enumerate() {
            self.layout.inputs.pins.iter().for_each(|&(_, it)| part.inputs.set(it, new, self.inputs.get(it, old)));
            outputs.clone().for_each(|channel| part.outputs.set(channel, new, self.outputs.get(channel, old)));
        }
        self.sensors
            .iter()
            .for_each(|(port, &(held, not_given))| part.sensors[port] = (held, not_given >> instants.start));
        part
    }

    /// Adds the block's outputs to the counts.
    pub fn count(&mut self) {
        for channel in &self.layout.counted {
            self.counts.0[channel.offset] +=
                u64::from((self.outputs.0[channel.offset] & mask(self.length as u32)).count_ones());
        }
    }

    /// Forgets the instants from `length` on, which have been counted.
    pub fn truncate(&mut self, length: usize) {
        let dropped = mask(self.length as u32) & !mask(length as u32);
        for channel in &self.layout.counted {
            self.counts.0[channel.offset] -= u64::from((self.outputs.0[channel.offset] & dropped).count_ones());
        }
        self.length = length;
    }
}
