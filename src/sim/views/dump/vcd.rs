//! Value change dumps. The `vcd` crate writes the header; its way with vectors is too slow for the changes.

use std::io::{self, Write};

use vcd::{ReferenceIndex, TimescaleUnit, VarType, Writer};

use super::{Change, Declaration, Format, Period};
use crate::base::model::{Strings, Type};
use crate::sim::views::shown::Form;

struct Variable {
    /// Its code and the end of the line, which are copied as one word, and how many bytes they are.
    ending: [u8; 8],
    length: usize,
    width: u32,
    form: Form,
}

pub struct Vcd<W> {
    pub out: W,
    variables: Vec<Variable>,
    text: Vec<u8>,
}

impl<W> Vcd<W> {
    pub fn new(out: W) -> Self {
        Self { out, variables: Vec::new(), text: Vec::new() }
    }
}

impl Variable {
    fn write(&self, value: Option<u64>, strings: &Strings, text: &mut Vec<u8>) -> io::Result<()> {
        let ty = if let Form::Value { ty, .. } = self.form { Some(ty) } else { None };
        match (&self.form, ty, value) {
            (Form::Text(places), _, Some(place)) => {
                ["s", &places[place as usize], " "].iter().for_each(|part| text.extend_from_slice(part.as_bytes()))
            }
            (_, Some(Type::Float), Some(word)) => write!(text, "r{} ", f64::from(f32::from_bits(word as u32)))?,
            (_, Some(Type::Double), Some(word)) => write!(text, "r{} ", f64::from_bits(word))?,
            (_, Some(Type::String), Some(word)) => {
                // A blank would end the value, and a backslash begins an escape.
                let graphic = strings.text(word).replace(|c: char| !c.is_ascii_graphic(), "_");
                write!(text, "s{} ", graphic.replace('\\', "\\\\"))?
            }
            _ => {
                let digit = |place: u32| value.map_or(b'x', |word| b'0' + (word >> place & 1) as u8);
                if self.width == 1 {
                    text.push(digit(0));
                } else {
                    text.push(b'b');
                    text.extend((0..self.width).rev().map(digit));
                    text.push(b' ');
                }
            }
        }
        Ok(())
    }
}

impl<W: Write> Format for Vcd<W> {
    fn declare(&mut self, declarations: &[Declaration], period: Period) -> io::Result<()> {
        let mut writer = Writer::new(&mut self.out);
        writer.version("tickwire")?;
        writer.timescale(1, if period.is_in_nanoseconds() { TimescaleUnit::NS } else { TimescaleUnit::PS })?;
        for declaration in declarations {
            match declaration {
                Declaration::Scope(name) => writer.add_module(name)?,
                Declaration::EndOfScope => writer.upscope()?,
                Declaration::Variable(name, form) => {
                    let range = name.low.map(|low| match name.width {
                        1 => ReferenceIndex::BitSelect(low as i32),
                        _ => ReferenceIndex::Range((low + name.width - 1) as i32, low as i32),
                    });
                    let code = match form {
                        Form::Value { ty, .. } if ty.is_real() => {
                            writer.add_var(VarType::Real, 64, &name.identifier(), None)
                        }
                        Form::Value { ty: Type::String, .. } | Form::Text(_) => {
                            writer.add_var(VarType::String, 1, &name.identifier(), None)
                        }
                        _ => writer.add_var(VarType::Wire, name.width, &name.port, range),
                    }?;
                    let mut ending = io::Cursor::new([0; 8]);
                    writeln!(ending, "{code}")?;
                    let length = ending.position() as usize;
                    self.variables.push(Variable {
                        ending: ending.into_inner(),
                        length,
                        width: name.width,
                        form: form.clone(),
                    });
                }
            }
        }
        writer.enddefinitions()
    }

    fn change(&mut self, time: u64, changes: &[Change], strings: &Strings) -> io::Result<()> {
        self.text.clear();
        self.text.push(b'#');
        self.text.extend_from_slice(itoa::Buffer::new().format(time).as_bytes());
        self.text.push(b'\n');
        for &(number, value) in changes {
            let variable = &self.variables[number as usize];
            match (&variable.form, value) {
                (Form::Bit, Some(level)) => self.text.push(b'0' + level as u8),
                // These have no way to be unknown.
                (Form::Value { ty, .. }, None) if !ty.fits_hardware() => continue,
                _ => variable.write(value, strings, &mut self.text)?,
            }
            let end = self.text.len() + variable.length;
            self.text.extend_from_slice(&variable.ending);
            self.text.truncate(end);
        }
        self.out.write_all(&self.text)
    }

    fn finish(&mut self, time: u64) -> io::Result<()> {
        writeln!(self.out, "#{time}")?;
        self.out.flush()
    }
}
