//! Text to a netlist. Everything that later stages take for granted is checked here.

mod cells;
mod memories;
mod notes;

use std::sync::Arc;

use super::{MAGIC, MEANINGS, VERSION};
use crate::base::model::{
    Direction, Element, Instance, InstanceId, Interface, Origin, OriginId, Origins, Port, PortId, Relation, Type,
};
use crate::base::source::{Code, File, Place, Problem, Span};
use crate::base::support::{HashMap, HashSet, Name, limits, mask};
use crate::hardware::netlist::{Cell, HostModule, Meaning, Net, Netlist, Parameter, Pin, Table, Tap};

/// What was expected where reading stopped.
type Read<T> = Result<T, &'static str>;

pub fn read(file: &File) -> Result<Netlist, Problem> {
    let netlist = Netlist::new(Arc::default(), Arc::default());
    let (interface, origins, ports, declared, sources, outputs, next_spans) = Default::default();
    let mut reader = Reader {
        file,
        rest: "",
        word: &file.text[..0],
        netlist,
        interface,
        origins,
        ports,
        declared,
        sources,
        outputs,
        next_spans,
        memory_words: 0,
        checks: HashSet::default(),
    };
    reader.whole().map_err(|expected| {
        Problem::error(Code::Syntax, format!("expected {expected} in this netlist")).at(reader.span())
    })?;
    let Reader { mut netlist, interface, origins, next_spans, .. } = reader;
    for (register, span) in netlist.registers.values().zip(next_spans) {
        if !netlist
            .nodes
            .get(register.next)
            .is_some_and(|node| node.width == register.width && !matches!(node.cell, Cell::Argument(..)))
        {
            return Err(Problem::error(Code::Syntax, "expected a net as wide as the register").at(span));
        }
    }
    (netlist.interface, netlist.origins) = (Arc::new(interface), Arc::new(origins));
    Ok(netlist.without_dead_cells().without_idle_ports())
}

struct Reader<'a> {
    file: &'a File,
    /// What is left of the current line, and the word read last.
    rest: &'a str,
    word: &'a str,
    netlist: Netlist,
    interface: Interface,
    origins: Origins,
    ports: HashMap<Name, PortId>,
    /// The names of the ports, without their indices.
    declared: HashSet<Name>,
    /// The inputs, parameters and clocked reads that have their cell.
    sources: HashSet<Cell>,
    outputs: HashMap<Pin, Net>,
    next_spans: Vec<Span>,
    memory_words: u32,
    checks: HashSet<(Meaning, OriginId)>,
}

fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| !c.is_ascii_digit()) && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn require(holds: bool, expected: &'static str) -> Read<()> {
    if holds { Ok(()) } else { Err(expected) }
}

impl<'a> Reader<'a> {
    fn span(&self) -> Span {
        let start = self.file.base + (self.word.as_ptr().addr() - self.file.text.as_ptr().addr());
        Span::new(start, start + self.word.len())
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest.trim_start();
        (self.word, self.rest) = rest.split_at(rest.find(char::is_whitespace).unwrap_or(rest.len()));
        self.word
    }

    fn rest_of_line(&mut self) -> &'a str {
        let text;
        (text, self.rest) = self.rest.split_at(self.rest.len());
        text.trim()
    }

    fn has_more(&self) -> bool {
        !self.rest.trim_start().is_empty()
    }

    /// A number after `prefix`, below `bound`.
    fn index(&mut self, prefix: &str, bound: usize, expected: &'static str) -> Read<u32> {
        let number: Option<u32> = self.word().strip_prefix(prefix).and_then(|digits| digits.parse().ok());
        number.filter(|&number| (number as usize) < bound).ok_or(expected)
    }

    fn value(&mut self, width: u32) -> Read<u64> {
        self.word().parse().ok().filter(|value| value & !mask(width) == 0).ok_or("a number that fits the width")
    }

    fn width(&mut self) -> Read<u32> {
        self.word().parse().ok().filter(|width| (1..=64).contains(width)).ok_or("a width from 1 to 64")
    }

    fn name(&mut self) -> Read<Name> {
        let word = self.word();
        require(is_name(word), "a name").map(|()| word.into())
    }

    fn ty(&mut self) -> Read<Type> {
        let word = self.word();
        let sized = (1..=64).flat_map(|width| [true, false].map(|signed| Type::Sized { signed, width }));
        [Type::Boolean, Type::Integer, Type::Host(0)]
            .into_iter()
            .chain(sized)
            .find(|ty| ty.to_string() == word)
            .ok_or("a type")
    }

    fn typed(&mut self) -> Read<Parameter> {
        Ok(Parameter { name: self.name()?, ty: self.ty()? })
    }

    fn related_port(&mut self) -> Read<PortId> {
        let name = self.word();
        let has_status =
            |&port: &PortId| matches!(self.interface.ports[port].direction, Direction::Input | Direction::InputOutput);
        self.ports.get(name).copied().filter(has_status).ok_or("an input")
    }

    fn pin(&mut self, is_input: bool) -> Read<Pin> {
        let word = self.word();
        let id = *self.ports.get(word.strip_suffix(".value").unwrap_or(word)).ok_or("a port")?;
        let (port, is_value) = (&self.interface.ports[id], word.ends_with(".value"));
        require(
            if is_input { port.direction.is_input() } else { port.direction.is_output() },
            "a port of the other direction",
        )?;
        require(if is_value { port.ty.is_some() } else { port.has_status() }, "a part that the port has")?;
        Ok(if is_value { Pin::Value(id) } else { Pin::Status(id) })
    }

    fn any_net(&mut self) -> Read<Net> {
        self.index("n", self.netlist.nodes.len(), "an earlier net").map(Net)
    }

    /// An earlier net that carries a value, of a width in `widths`.
    fn net(&mut self, widths: std::ops::RangeInclusive<u32>) -> Read<Net> {
        let net = self.any_net()?;
        let node = &self.netlist[net];
        require(widths.contains(&node.width) && !matches!(node.cell, Cell::Argument(..)), "a net of another width")
            .map(|()| net)
    }

    fn origin(&mut self) -> Read<OriginId> {
        self.index("@", self.origins.origins.len(), "`@` and an earlier place").map(OriginId)
    }

    fn whole(&mut self) -> Read<()> {
        let mut lines =
            self.file.text.lines().filter(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#'));
        self.rest = lines.next().unwrap_or(&self.file.text);
        require(self.word() == MAGIC, "`tickwire-netlist`")?;
        require(self.value(64) == Ok(VERSION), "format version 1 (a later one needs a newer tickwire)")?;
        self.rest = lines.next().unwrap_or(self.rest);
        require(self.word() == "module", "`module`")?;
        self.interface.module = self.name()?;
        let top = self.interface.module.clone();
        self.origins.instances.push(Instance { name: top.clone(), module: top, run: None });
        for line in lines.by_ref() {
            self.rest = line;
            if self.word() == "end" {
                break;
            }
            self.line()?;
            require(self.word().is_empty(), "the end of the line")?;
        }
        require(self.word == "end" && lines.next().is_none(), "`end`, as the last line")?;
        require(!self.origins.origins.is_empty(), "a `place`")?;
        self.check_fetches()?;
        let driven = Pin::all(&self.interface, false).into_iter().map(|pin| Some((pin, *self.outputs.get(&pin)?)));
        self.netlist.outputs = driven.collect::<Option<_>>().ok_or("an `output` line for every output")?;
        Ok(())
    }

    fn line(&mut self) -> Read<()> {
        match self.word {
            "port" => self.port()?,
            "implies" => {
                let relation = Relation::Implies(self.related_port()?, self.related_port()?);
                self.interface.relations.push(relation);
            }
            "exclusive" => {
                let (mut ports, mut seen) = (Vec::new(), HashSet::default());
                while self.has_more() || ports.len() < 2 {
                    ports.push(self.related_port()?);
                    require(seen.insert(self.word), "another input")?;
                }
                self.interface.relations.push(Relation::Exclusive(ports));
            }
            "parameter" => drop(self.typed().map(|parameter| self.netlist.parameters.push(parameter))?),
            "host" => {
                let mut host = HostModule { name: self.name()?, inputs: Vec::new(), outputs: Vec::new() };
                while !self.rest.trim_start().starts_with("->") {
                    host.inputs.push(self.typed()?);
                }
                self.word();
                while self.has_more() {
                    host.outputs.push(self.typed()?);
                }
                self.netlist.hosts.push(host);
            }
            "table" => {
                let (name, width, mut words) = (self.name()?, self.width()?, Vec::new());
                while self.has_more() || words.is_empty() {
                    words.push(self.value(width)?);
                }
                require(words.len() <= limits::ARRAY_LENGTH as usize, "a shorter table")?;
                self.netlist.tables.push(Table { name, width, words: words.into() });
            }
            "memory" => self.memory()?,
            "fetch" => self.fetch_port()?,
            "write" => self.write_port()?,
            "declarations" => self.declarations()?,
            "thread" => self.thread()?,
            "emissions" => self.emissions()?,
            "quote" => self.quote()?,
            "file" => {
                let name = self.rest_of_line();
                self.origins.files.push(name.into());
            }
            "place" => {
                let (span, file) = (self.span(), self.index("", self.origins.files.len(), "an earlier file")?);
                let place = Place { file, line: self.value(32)? as u32, column: self.value(32)? as u32 };
                let instance = InstanceId(self.index("", self.origins.instances.len(), "an earlier instance")?);
                let stem = self.name()?;
                self.origins.origins.push(Origin { span, place, instance, stem });
            }
            "instance" => {
                let (name, module) = (self.name()?, self.name()?);
                let run = Some(OriginId(self.index("", self.origins.origins.len(), "an earlier place")?));
                self.origins.instances.push(Instance { name, module, run });
            }
            "output" => {
                let pin = self.pin(false)?;
                let width = pin.width(&self.interface);
                let net = self.net(width..=width)?;
                require(self.outputs.insert(pin, net).is_none(), "one driver for each output")?;
            }
            word => match MEANINGS.iter().find(|it| it.1 == word) {
                Some(&(meaning, _)) => {
                    let is_kept = meaning == Meaning::Done || meaning.is_about_a_check();
                    let widest = if is_kept || meaning == Meaning::Signal { 1 } else { 64 };
                    let (net, origin) = (self.net(1..=widest)?, self.origin()?);
                    require(!meaning.is_about_a_check() || self.checks.insert((meaning, origin)), "another place")?;
                    self.netlist.taps.push(Tap { meaning, origin, net, is_kept });
                }
                None => self.node()?,
            },
        }
        Ok(())
    }

    fn port(&mut self) -> Read<()> {
        use Direction::{Input, InputOutput, Output, Sensor};
        let word = self.word();
        let direction =
            [Input, Output, InputOutput, Sensor].into_iter().find(|it| it.keyword() == word).ok_or("a direction")?;
        let name = Name::from(self.word());
        let element = name.strip_suffix(']').and_then(|rest| rest.split_once('[')).and_then(|(array, index)| {
            Some(Element {
                array: array.into(),
                index: index.parse().ok().filter(|number: &u32| number.to_string() == index)?,
            })
        });
        let ty = (self.has_more() || direction == Sensor).then(|| self.ty()).transpose()?;
        let is_value = self.has_more();
        require(!is_value || self.word() == "value" && matches!(direction, Output | Sensor), "the end of the line")?;
        let initial = ty.filter(|_| direction == Output && self.has_more());
        let initial = initial.map(|ty| self.value(ty.width()).map(|bits| ty.wrap(bits))).transpose()?;
        let port = Port { name, element, direction, ty, is_value, initial };
        require(is_name(port.declared_name()), "a name")?;
        let is_new = self.declared.insert(port.declared_name().clone());
        let follows = |before: &Port| {
            let expected = before.element.as_ref().map(|it| Element { index: it.index + 1, ..it.clone() });
            let is_alike = (before.direction, before.ty, before.is_value) == (direction, ty, is_value);
            is_alike && expected.is_some() && expected == port.element
        };
        let is_first = is_new && port.element.as_ref().is_none_or(|element| element.index == 0);
        require(
            is_first || self.interface.ports.last().is_some_and(|(_, before)| follows(before)),
            "a new name, or the next element",
        )?;
        self.ports.insert(port.name.clone(), self.interface.ports.next_key());
        self.interface.ports.push(port);
        Ok(())
    }
}
