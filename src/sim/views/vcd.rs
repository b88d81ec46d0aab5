//! Value change dumps, streamed. An instant is a clock cycle of 10 ns that begins with a rising edge.

use std::io::{self, Write};

use vcd::{IdCode, ReferenceIndex, TimescaleUnit, Value, VarType, Writer};

use crate::base::model::{InstanceId, ProbeKind, Type};
use crate::base::support::names::{Namespace, identifier};
use crate::base::support::{SecondaryMap, mask, ones};
use crate::hardware::emit::{Ports, Selection, VerilogOptions};
use crate::hardware::netlist::Pin;
use crate::sim::{BLOCK, Channel, Frame, Layout};

const PERIOD: u64 = 10;

/// The line that sets a one-bit variable, made once by the `vcd` crate and then only copied.
#[derive(Clone, Copy)]
struct Line {
    bytes: [u8; 8],
    length: usize,
}

impl Line {
    fn new(code: IdCode, value: Value) -> io::Result<Self> {
        let mut text = io::Cursor::new([0; 8]);
        Writer::new(&mut text).change_scalar(code, value)?;
        Ok(Self { length: text.position() as usize, bytes: text.into_inner() })
    }

    fn append_to(self, text: &mut Vec<u8>) {
        let end = text.len() + self.length;
        text.extend_from_slice(&self.bytes);
        text.truncate(end);
    }
}

struct Variable {
    is_input: bool,
    channel: Channel,
    /// For a value, its type; it is shown as it was last given, which `status` says.
    ty: Option<Type>,
    status: Option<Channel>,
    code: IdCode,
    levels: [Line; 2],
    shown: Option<u64>,
}

pub struct Vcd<W: Write> {
    writer: Writer<W>,
    clock: [Line; 2],
    variables: Vec<Variable>,
    /// The changes of each instant of the block.
    changes: Vec<Vec<u8>>,
    time: u64,
}

impl<W: Write> Vcd<W> {
    pub fn new(out: W, layout: &Layout) -> io::Result<Self> {
        let mut writer = Writer::new(out);
        let ports = Ports::new(&layout.interface, &VerilogOptions::default());
        writer.version("tickwire")?;
        writer.timescale(1, TimescaleUnit::NS)?;
        writer.add_module(&ports.module)?;
        let clock = writer.add_wire(1, "clk")?;
        let clock = [Line::new(clock, Value::V0)?, Line::new(clock, Value::V1)?];
        let mut vcd = Self { writer, clock, variables: Vec::new(), changes: vec![Vec::new(); BLOCK], time: 0 };
        let mut taken = Namespace::default();
        taken.reserve("clk");
        for (is_input, names, side) in [(true, &ports.inputs, &layout.inputs), (false, &ports.outputs, &layout.outputs)]
        {
            for ((_, name), &(pin, channel)) in names.iter().zip(&side.pins) {
                let port = Some(side.ports[pin.port()]).filter(|_| matches!(pin, Pin::Value(_))).unwrap_or_default();
                taken.reserve(&name.port);
                vcd.declare(name, is_input, channel, port.value.map(|it| it.1), port.status)?;
            }
        }
        vcd.declare_instances(layout, taken)?;
        vcd.writer.enddefinitions()?;
        Ok(vcd)
    }

    fn declare(
        &mut self,
        name: &Selection,
        is_input: bool,
        channel: Channel,
        ty: Option<Type>,
        status: Option<Channel>,
    ) -> io::Result<()> {
        let (kind, width) = match ty {
            Some(Type::Float | Type::Double) => (VarType::Real, 64),
            Some(Type::String) => (VarType::String, 1),
            _ => (VarType::Wire, channel.width),
        };
        let range = name.low.map(|low| match name.width {
            1 => ReferenceIndex::BitSelect(low as i32),
            _ => ReferenceIndex::Range((low + name.width - 1) as i32, low as i32),
        });
        let code = match kind {
            VarType::Wire => self.writer.add_var(kind, width, &name.port, range)?,
            _ => self.writer.add_var(kind, width, &name.identifier(), None)?,
        };
        let levels = [Line::new(code, Value::V0)?, Line::new(code, Value::V1)?];
        self.variables.push(Variable { is_input, channel, ty, status, code, levels, shown: None });
        Ok(())
    }

    /// Declares the local signals and pauses, in a scope for each instance, and closes the top scope.
    fn declare_instances(&mut self, layout: &Layout, top_names: Namespace) -> io::Result<()> {
        let origins = &layout.origins;
        let (mut probes, mut children) =
            (SecondaryMap::<InstanceId, Vec<_>>::new(), SecondaryMap::<InstanceId, Vec<_>>::new());
        layout.probes.values().for_each(|it| probes[origins[it.0.origin].instance].push(it));
        origins
            .instances
            .keys()
            .filter_map(|id| Some((origins.parent(id)?, id)))
            .for_each(|(parent, id)| children[parent].push(id));
        // `None` closes a scope.
        let (mut pending, mut top_names) = (vec![Some(InstanceId::TOP)], Some(top_names));
        while let Some(step) = pending.pop() {
            let Some(instance) = step else {
                self.writer.upscope()?;
                continue;
            };
            if instance != InstanceId::TOP {
                self.writer.add_module(&origins.instances[instance].name)?;
            }
            let (mut taken, mut status) = (top_names.take().unwrap_or_default(), None);
            for &&(ref probe, channel) in &probes[instance] {
                let mut name =
                    || Selection { port: taken.fresh(&identifier(&probe.name)), low: None, width: channel.width };
                match probe.kind {
                    ProbeKind::Signal | ProbeKind::Pause => {
                        self.declare(&name(), false, *status.insert(channel), None, None)?
                    }
                    ProbeKind::Value(ty) => self.declare(&name(), false, channel, Some(ty), status)?,
                    ProbeKind::Emission | ProbeKind::Branch => {}
                }
            }
            pending.extend([None].into_iter().chain(children[instance].iter().rev().copied().map(Some)));
        }
        Ok(())
    }

    /// `unknown` are the output channels that are ⊥ in the block's last instant.
    pub fn block(&mut self, frame: &Frame, unknown: &[Channel]) -> io::Result<()> {
        for variable in self.variables.iter_mut().filter(|_| frame.length > 0) {
            let is_unknown = !variable.is_input && unknown.contains(&variable.channel);
            variable.record(frame, frame.length - usize::from(is_unknown), &mut self.changes)?;
            let mut last = Writer::new(&mut self.changes[frame.length - 1]);
            match variable.channel.width {
                _ if !is_unknown || variable.ty.is_some_and(|ty| !ty.fits_hardware()) => {}
                1 => last.change_scalar(variable.code, Value::X)?,
                width => last.change_vector(variable.code, (0..width).map(|_| Value::X))?,
            }
        }
        for changes in &mut self.changes[..frame.length] {
            self.writer.timestamp(self.time)?;
            self.clock[1].append_to(changes);
            self.writer.writer().write_all(changes)?;
            changes.clear();
            self.writer.timestamp(self.time + PERIOD / 2)?;
            self.writer.writer().write_all(&self.clock[0].bytes[..self.clock[0].length])?;
            self.time += PERIOD;
        }
        Ok(())
    }

    pub fn destination(&mut self) -> &W {
        self.writer.writer()
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.writer.timestamp(self.time)?;
        self.writer.flush()
    }
}

impl Variable {
    fn record(&mut self, frame: &Frame, length: usize, changes: &mut [Vec<u8>]) -> io::Result<()> {
        let block = if self.is_input { &frame.inputs } else { &frame.outputs };
        let Some(ty) = self.ty else {
            let levels = block.0[self.channel.offset];
            let changed = (levels ^ (levels << 1 | self.shown.unwrap_or(!levels & 1))) & mask(length as u32);
            ones(changed)
                .for_each(|instant| self.levels[(levels >> instant & 1) as usize].append_to(&mut changes[instant]));
            self.shown = Some(levels >> length.saturating_sub(1) & 1);
            return Ok(());
        };
        let given = self.status.map_or(u64::MAX, |status| block.0[status.offset]);
        for instant in ones((given | u64::from(self.shown.is_none())) & mask(length as u32)) {
            let word = if given >> instant & 1 == 1 { block.get(self.channel, instant) } else { 0 };
            let mut writer = Writer::new(&mut changes[instant]);
            match ty {
                _ if self.shown.replace(word) == Some(word) => {}
                Type::Float => writer.change_real(self.code, f32::from_bits(word as u32).into())?,
                Type::Double => writer.change_real(self.code, f64::from_bits(word))?,
                // A blank would end the value.
                Type::String => writer.change_string(
                    self.code,
                    &frame.strings.text(word).replace(|c: char| !c.is_ascii_graphic(), "_"),
                )?,
                _ if self.channel.width == 1 => self.levels[word as usize].append_to(writer.writer()),
                _ => {
                    // The writer's own `change_vector` formats each bit apart, which is slow.
                    let (text, line) = (writer.writer(), self.levels[0]);
                    text.push(b'b');
                    text.extend((0..self.channel.width).rev().map(|place| b'0' + (word >> place & 1) as u8));
                    text.push(b' ');
                    text.extend_from_slice(&line.bytes[1..line.length]);
                }
            }
        }
        Ok(())
    }
}
