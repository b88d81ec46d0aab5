//! Text to a netlist. Everything that later stages take for granted is checked here.

use std::sync::Arc;

use super::{MAGIC, MEANINGS, ROLES, VERSION};
use crate::base::model::{
    Direction, Instance, InstanceId, Interface, Origin, OriginId, Origins, Port, PortId, Relation, Type,
};
use crate::base::source::{Code, File, Place, Problem, Span};
use crate::base::support::{HashMap, HashSet, Name, limits, mask};
use crate::hardware::netlist::{
    Cell, HostId, HostModule, Meaning, Net, Netlist, Node, Operator, Parameter, ParameterId, Pin, Register, Tap,
};

/// What was expected where reading stopped.
type Read<T> = Result<T, &'static str>;

pub fn read(file: &File) -> Result<Netlist, Problem> {
    let netlist = Netlist::new(Arc::default(), Arc::default());
    let (interface, origins, ports, sources, outputs, next_spans) = Default::default();
    let mut reader = Reader {
        file,
        rest: "",
        word: &file.text[..0],
        netlist,
        interface,
        origins,
        ports,
        sources,
        outputs,
        next_spans,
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
    Ok(netlist.without_dead_cells())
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
    /// The inputs and parameters that have their cell.
    sources: HashSet<Cell>,
    outputs: HashMap<Pin, Net>,
    next_spans: Vec<Span>,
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

    fn name(&mut self) -> Read<Name> {
        let word = self.word();
        let is_name = word.starts_with(|c: char| !c.is_ascii_digit())
            && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        require(is_name && word.len() <= 2 * limits::TOKEN_LENGTH, "a name").map(|()| word.into())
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
        require(
            if is_value { port.ty.is_some() } else { port.direction != Direction::Sensor },
            "a part that the port has",
        )?;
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
            "file" => {
                self.origins.files.push(self.rest.trim().into());
                self.rest = &self.rest[self.rest.len()..];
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
                    let (net, origin) = (self.net(1..=if meaning == Meaning::Value { 64 } else { 1 })?, self.origin()?);
                    self.netlist.taps.push(Tap { meaning, origin, net, is_kept: meaning == Meaning::Done });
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
        let name = self.name()?;
        require(self.ports.insert(name.clone(), self.interface.ports.next_key()).is_none(), "a new name")?;
        let ty = (self.has_more() || direction == Sensor).then(|| self.ty()).transpose()?;
        self.interface.ports.push(Port { name, direction, ty });
        Ok(())
    }

    fn node(&mut self) -> Read<()> {
        require(self.word == format!("n{}", self.netlist.nodes.len()), "a declaration, or the next net in order")?;
        require(self.word() == "=", "`=`")?;
        let width = self.index("", 65, "a width from 1 to 64")?;
        require(width > 0, "a width from 1 to 64")?;
        let (cell, own_width) = self.cell(width)?;
        require(own_width == width, "a cell of the stated width")?;
        let is_source = matches!(cell, Cell::Input(_) | Cell::Parameter(_));
        require(!is_source || self.sources.insert(cell), "one cell for each input and parameter")?;
        let node = Node { cell, width, origin: self.origin()? };
        if let Cell::Register(id) = cell {
            self.netlist.registers[id].origin = node.origin;
        }
        // Later stages take it that constants have been folded, and that the two of one bit are the first nets.
        let constant = |net| self.netlist.constant(net);
        let is_foldable =
            cell.operands().iter().all(|&net| constant(net).is_some()) && self.netlist.evaluate(&node, |_| 0).is_some();
        require(!is_foldable || matches!(cell, Cell::Constant(_)) && width > 1, "a cell that is not all constants")?;
        self.netlist.nodes.push(node);
        Ok(())
    }

    /// A cell, and the width that it has.
    fn cell(&mut self, width: u32) -> Read<(Cell, u32)> {
        let same = width..=width;
        let cell = match self.word() {
            "const" => Cell::Constant(self.value(width)?),
            "input" => return self.pin(true).map(|pin| (Cell::Input(pin), pin.width(&self.interface))),
            "parameter" => {
                let id = ParameterId(self.index("", self.netlist.parameters.len(), "an earlier parameter")?);
                return Ok((Cell::Parameter(id), self.netlist.parameters[id].ty.width()));
            }
            "register" => {
                let word = self.word();
                let (role, initial) = (ROLES.iter().find(|it| it.1 == word).ok_or("a role")?.0, self.value(width)?);
                let next = Net(self.index("n", usize::MAX, "a net")?);
                self.next_spans.push(self.span());
                Cell::Register(self.netlist.registers.push(Register {
                    width,
                    initial,
                    next,
                    origin: OriginId::default(),
                    role,
                    position: None,
                }))
            }
            "not" => Cell::Not(self.net(same)?),
            "mux" => Cell::Mux(self.net(1..=1)?, self.net(same.clone())?, self.net(same)?),
            "slice" => {
                let word = self.net(width + 1..=64)?;
                Cell::Slice(
                    word,
                    self.index("", (self.netlist[word].width - width + 1) as usize, "a low bit within the word")?,
                )
            }
            "zext" => Cell::ZeroExtend(self.net(1..=width - 1)?),
            "sext" => Cell::SignExtend(self.net(1..=width - 1)?),
            "argument" => return Ok((Cell::Argument(self.list()?, self.net(1..=64)?), 1)),
            "host" => {
                let (arguments, module) =
                    (self.list()?, HostId(self.index("", self.netlist.hosts.len(), "an earlier host module")?));
                let output =
                    self.index("", self.netlist.hosts[module].outputs.len(), "an output of the host module")?;
                let (host, given) = (&self.netlist.hosts[module], self.netlist.arguments(arguments));
                let fits =
                    given.iter().map(|&net| self.netlist[net].width).eq(host.inputs.iter().map(|it| it.ty.width()));
                require(fits, "arguments that fit the host module")?;
                return Ok((Cell::Host { module, output, arguments }, host.outputs[output as usize].ty.width()));
            }
            word => {
                let (op, a) =
                    (Operator::NAMES.iter().find(|it| it.1 == word).ok_or("a kind of cell")?.0, self.net(1..=64)?);
                let a_width = self.netlist[a].width;
                let b = self.net(if op.is_shift() || op == Operator::Concat { 1..=64 } else { a_width..=a_width })?;
                return Ok((Cell::Binary(op, a, b), op.result_width(a_width, self.netlist[b].width)));
            }
        };
        Ok((cell, width))
    }

    fn list(&mut self) -> Read<Net> {
        let net = self.any_net()?;
        require(net == Net::FALSE || matches!(self.netlist[net].cell, Cell::Argument(..)), "`n0` or an `argument`")
            .map(|()| net)
    }
}
