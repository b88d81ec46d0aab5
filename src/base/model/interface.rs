//! What a design shows to the outside.

use super::{Type, Word};
use crate::base::source::{Code, Problem};
use crate::base::support::{Name, PrimaryMap, ids};

ids!(PortId);

/// The inputs of a run from power-up.
pub type Trace = Vec<Instant>;

#[derive(Clone, Debug, Default)]
pub struct Instant {
    /// Only a memory can tell a reset from power-up.
    pub follows_reset: bool,
    /// Those that are present, with their values; 0 for a pure signal.
    pub inputs: Vec<(PortId, Word)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
    InputOutput,
    Sensor,
}

impl Direction {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
            Self::InputOutput => "inputoutput",
            Self::Sensor => "sensor",
        }
    }

    pub fn is_input(self) -> bool {
        self != Self::Output
    }

    pub fn is_output(self) -> bool {
        matches!(self, Self::Output | Self::InputOutput)
    }
}

/// A signal or sensor of the top module.
#[derive(Clone, Debug)]
pub struct Port {
    /// With its index, as in `Req[2]`.
    pub name: Name,
    pub element: Option<Element>,
    pub direction: Direction,
    /// `None` for a pure signal.
    pub ty: Option<Type>,
    /// Whether it is declared `value`. Such an input is a sensor, under its plain name.
    pub is_value: bool,
    /// What a `value` output holds before the first instant, unless undefined host data decides that.
    pub initial: Option<Word>,
}

/// Where a port stands in an array. The ports of an array follow each other, from index 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    pub array: Name,
    pub index: u32,
}

impl Port {
    pub fn has_status(&self) -> bool {
        !self.is_value && self.direction != Direction::Sensor
    }

    /// The first word of its declaration.
    pub fn keyword(&self) -> &'static str {
        if self.is_value && self.direction == Direction::Sensor { Direction::Input } else { self.direction }.keyword()
    }

    /// The name in its declaration.
    pub fn declared_name(&self) -> &Name {
        self.element.as_ref().map_or(&self.name, |element| &element.array)
    }
}

#[derive(Clone, Debug)]
pub enum Relation {
    Implies(PortId, PortId),
    Exclusive(Vec<PortId>),
}

#[derive(Clone, Debug, Default)]
pub struct Interface {
    pub module: Name,
    /// In the order of declaration.
    pub ports: PrimaryMap<PortId, Port>,
    pub relations: Vec<Relation>,
}

impl Interface {
    pub fn inputs(&self) -> impl Iterator<Item = (PortId, &Port)> {
        self.ports.iter().filter(|(_, port)| port.direction.is_input())
    }

    pub fn outputs(&self) -> impl Iterator<Item = (PortId, &Port)> {
        self.ports.iter().filter(|(_, port)| port.direction.is_output())
    }

    pub fn find(&self, name: &str) -> Option<PortId> {
        self.ports.iter().find(|(_, port)| port.name == name).map(|(id, _)| id)
    }

    /// The ports of the array of that name; none if there is no such array.
    pub fn elements(&self, array: &str) -> impl Iterator<Item = PortId> {
        let is_member = move |port: &Port| port.element.as_ref().is_some_and(|element| element.array == array);
        self.ports.iter().filter(move |(_, port)| is_member(port)).map(|(id, _)| id)
    }

    /// The input, or the output, of that name; or else an error with the given code.
    pub fn port_named(&self, name: &str, is_input: bool, code: Code) -> Result<PortId, Problem> {
        let side = || {
            self.ports
                .iter()
                .filter(|(_, port)| if is_input { port.direction.is_input() } else { port.direction.is_output() })
        };
        side().find(|(_, port)| port.name == name).map(|(id, _)| id).ok_or_else(|| {
            let message =
                format!("`{}` has no {} named `{name}`", self.module, if is_input { "input" } else { "output" });
            let (problem, array) =
                (Problem::error(code, message), name.split_once('[').map_or(name, |(array, _)| array));
            match side().filter(|(_, port)| port.element.is_some() && port.declared_name() == array).count() {
                0 => problem.suggest(name, side().map(|(_, port)| port.name.as_str())),
                length => problem.help(format!("name an element, from `{array}[0]` to `{array}[{}]`", length - 1)),
            }
        })
    }

    /// The first relation that does not hold when the inputs are `present`.
    pub fn broken_relation(&self, present: impl Fn(PortId) -> bool) -> Option<&Relation> {
        self.relations.iter().find(|relation| match relation {
            Relation::Implies(cause, effect) => present(*cause) && !present(*effect),
            Relation::Exclusive(ports) => ports.iter().filter(|&&port| present(port)).count() > 1,
        })
    }

    pub fn show_relation(&self, relation: &Relation) -> String {
        let name = |port: &PortId| self.ports[*port].name.as_str();
        match relation {
            Relation::Implies(cause, effect) => format!("{} => {}", name(cause), name(effect)),
            Relation::Exclusive(ports) => ports.iter().map(name).collect::<Vec<_>>().join(" # "),
        }
    }
}
