//! The lines that define nets.

use super::{Read, Reader, require};
use crate::base::model::OriginId;
use crate::hardware::netlist::text::{ROLES, STEP, UNRESET};
use crate::hardware::netlist::{Cell, HostId, Net, Node, Operator, ParameterId, Register, Role, TableId};

impl Reader<'_> {
    pub(super) fn node(&mut self) -> Read<()> {
        require(self.word == format!("n{}", self.netlist.nodes.len()), "a declaration, or the next net in order")?;
        require(self.word() == "=", "`=`")?;
        let width = self.width()?;
        let (cell, own_width) = self.cell(width)?;
        require(own_width == width, "a cell of the stated width")?;
        let is_source = matches!(cell, Cell::Input(_) | Cell::Parameter(_) | Cell::Fetched(..));
        require(!is_source || self.sources.insert(cell), "one cell for each input, parameter and clocked read")?;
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
                let step = word.strip_prefix(STEP).and_then(|number| number.parse().ok()).map(Role::Step);
                let role = step.or(ROLES.iter().find(|it| it.1 == word).map(|it| it.0)).ok_or("a role")?;
                let initial = self.value(width)?;
                let next = Net(self.index("n", usize::MAX, "a net")?);
                self.next_spans.push(self.span());
                let needs_reset = !self.rest.trim_start().starts_with(UNRESET);
                require(needs_reset || self.word() == UNRESET, "`unreset`, or a place")?;
                Cell::Register(self.netlist.registers.push(Register {
                    width,
                    initial,
                    next,
                    origin: OriginId::default(),
                    role,
                    needs_reset,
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
            "lookup" => {
                let index = self.net(1..=64)?;
                let id = TableId(self.index("", self.netlist.tables.len(), "an earlier table")?);
                let table = &self.netlist.tables[id];
                require(
                    self.netlist[index].width == table.index_width(),
                    "an index with the bits that the table needs",
                )?;
                return Ok((Cell::Lookup(id, index), table.width));
            }
            "read" => {
                let (address, id) = (self.net(1..=64)?, self.earlier_memory()?);
                let memory = &self.netlist.memories[id];
                require(
                    self.netlist[address].width == memory.address_width(),
                    "an address with the bits that the memory needs",
                )?;
                return Ok((Cell::Read(id, address), memory.width));
            }
            "fetched" => {
                let (id, port) = (self.earlier_memory()?, self.index("", usize::MAX, "the number of a port")?);
                return Ok((Cell::Fetched(id, port), self.netlist.memories[id].width));
            }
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
