//! The output ports: what drives each, and what it shows in a cycle that is no instant.

use super::Writer;
use super::expressions::{Binding, dimension, literal};
use crate::base::model::OriginId;
use crate::base::support::{Name, mask};
use crate::hardware::netlist::{Meaning, Net, Pin};

pub struct Output {
    pub name: Name,
    pub net: Net,
    pub is_signed: bool,
    /// That of its signal, if it is known.
    pub declaration: Option<OriginId>,
    /// The whole port or one element of it.
    identifier: Name,
    is_element: bool,
    idle: Idle,
    /// The register that keeps the last instant's value, for an output that needs one to hold it.
    keeper: Option<Name>,
}

/// What an output shows while the clock enable is 0.
#[derive(Clone, Copy, PartialEq)]
enum Idle {
    /// A status: no signal is present outside an instant.
    Zero,
    /// The value beside a status.
    Anything,
    /// What it showed in the last instant, and this before the first.
    Held(u64),
}

impl Output {
    fn initial(&self) -> u64 {
        if let Idle::Held(initial) = self.idle { initial } else { 0 }
    }
}

impl Writer<'_> {
    pub(super) fn list_outputs(&mut self) -> Vec<Output> {
        let interface = &self.netlist.interface;
        let mut outputs = Vec::new();
        for ((pin, selection), &(_, net)) in self.ports.outputs.iter().zip(&self.netlist.outputs) {
            let port = &interface.ports[pin.port()];
            let idle = match (pin, port.initial) {
                (Pin::Status(_), _) => Idle::Zero,
                (_, Some(initial)) => Idle::Held(initial & mask(pin.width(interface))),
                _ => Idle::Anything,
            };
            let (name, identifier, is_element) =
                (selection.spelled().into(), selection.identifier(), selection.low.is_some());
            outputs.push(Output {
                name,
                net,
                is_signed: pin.is_signed(interface),
                declaration: self.netlist.origins.notes.ports.get(pin.port().0 as usize).copied(),
                identifier,
                is_element,
                idle,
                keeper: None,
            });
        }
        if let Some(name) = self.ports.done.clone() {
            let net = self.netlist.tapped(|meaning| meaning == Meaning::Done).next().expect("the options were checked");
            outputs.push(Output {
                identifier: name.clone(),
                name,
                net,
                is_signed: false,
                declaration: None,
                is_element: false,
                idle: Idle::Held(0),
                keeper: None,
            });
        }
        if self.options.clock_enable && !self.options.registered_outputs {
            for output in outputs.iter_mut().filter(|output| matches!(output.idle, Idle::Held(_))) {
                output.keeper = Some(self.namer.taken.fresh(&format!("{}_last", output.identifier)));
            }
        }
        outputs
    }

    /// Whether the port is its net and nothing else in every cycle, so that its name can stand for the net.
    pub(super) fn is_direct(&self, output: &Output) -> bool {
        !output.is_element
            && !self.options.registered_outputs
            && (!self.options.clock_enable || output.idle == Idle::Anything)
    }

    /// The outputs that have a register, each with the name of that.
    fn with_registers<'o>(&self, outputs: &'o [Output]) -> Vec<(&'o Name, &'o Output)> {
        let register = |output: &'o Output| match self.options.registered_outputs {
            true => Some(&output.name),
            false => output.keeper.as_ref(),
        };
        outputs.iter().filter_map(|output| Some((register(output)?, output))).collect()
    }

    /// The registers of the outputs, each with its initial value.
    pub(super) fn output_registers(&self, outputs: &[Output]) -> Vec<(Name, String)> {
        let initial = |output: &Output| literal(output.initial(), self.netlist[output.net].width);
        self.with_registers(outputs).into_iter().map(|(name, output)| (name.clone(), initial(output))).collect()
    }

    pub(super) fn declare_keepers(&mut self, outputs: &[Output]) {
        for (keeper, net) in outputs.iter().filter_map(|output| Some((output.keeper.as_ref()?, output.net))) {
            self.statement(1, &format!("reg {}{keeper};", dimension(self.netlist[net].width)), None);
        }
    }

    fn value_of(&mut self, output: &Output) -> String {
        match (&self.ports.clock_enable, output.idle, &output.keeper) {
            (Some(enable), Idle::Zero, _) => {
                format!("{enable} & {}", self.expressions.reference(output.net, Binding::And))
            }
            (Some(enable), _, Some(keeper)) => {
                format!("{enable} ? {} : {keeper}", self.expressions.reference(output.net, Binding::Or))
            }
            _ => self.expressions.reference(output.net, Binding::Choice),
        }
    }

    /// Drives an output, unless it is registered or a wire is named after it.
    pub(super) fn assign_output(&mut self, output: &Output) {
        if !self.options.registered_outputs && self.expressions.names[output.net].as_ref() != Some(&output.name) {
            let (value, comment) = (self.value_of(output), output.declaration.and_then(|it| self.about_signal(it)));
            self.statement(1, &format!("assign {} = {value};", output.name), comment);
        }
    }

    pub(super) fn clock_outputs(&mut self, outputs: &[Output]) {
        let registers = self.output_registers(outputs);
        if registers.is_empty() {
            return;
        }
        self.section("Registers of the outputs", true);
        self.open_block(&registers, None);
        for (register, output) in self.with_registers(outputs) {
            let line = match (self.ports.clock_enable.clone(), output.idle) {
                _ if output.keeper.is_some() => format!("{register} <= {};", output.name),
                (Some(enable), Idle::Held(_)) => format!("if ({enable}) {register} <= {};", self.value_of(output)),
                _ => format!("{register} <= {};", self.value_of(output)),
            };
            self.statement(3, &line, None);
        }
        self.text.push_str("    end\n");
    }
}
