//! GTKWave's compressed format, through `fst-writer`. That has no strings, so text is a vector of ASCII, as in Verilog.

use std::io::{self, Seek, Write};

use fst_writer::{
    FstBodyWriter, FstFileType, FstHeaderWriter, FstInfo, FstScopeType, FstSignalId, FstSignalType, FstVarDirection,
    FstVarType, FstWriteError,
};

use super::{Change, Declaration, Format, Period};
use crate::base::model::{Strings, Type};
use crate::sim::views::shown::Form;

/// Of the value of a `string`, and of a name.
const LONGEST_STRING: usize = 32;
const LONGEST_NAME: usize = 500;
/// Changes are kept until there are so many bytes of them, and then compressed.
const SECTION_BYTES: usize = 16 << 20;

pub struct Fst<W: Write + Seek> {
    /// Here before the declarations and after the end, and in `body` between them.
    pub out: Option<W>,
    body: Option<FstBodyWriter<W>>,
    /// Each with the bytes that its value takes.
    variables: Vec<(FstSignalId, Form, usize)>,
    value: Vec<u8>,
}

impl<W: Write + Seek> Fst<W> {
    pub fn new(out: W) -> Self {
        Self { out: Some(out), body: None, variables: Vec::new(), value: Vec::new() }
    }
}

fn plain(error: FstWriteError) -> io::Error {
    if let FstWriteError::Io(error) = error { error } else { io::Error::other(error) }
}

fn short(name: &str) -> &str {
    &name[..name.floor_char_boundary(LONGEST_NAME)]
}

fn encode(form: &Form, length: usize, value: Option<u64>, strings: &Strings, bytes: &mut Vec<u8>) {
    let digits = |word: u64, width: usize| (0..width).rev().map(move |place| b'0' + (word >> place & 1) as u8);
    let text = |text: &str| text.bytes().chain(std::iter::repeat(b' ')).take(length / 8).collect::<Vec<u8>>();
    bytes.clear();
    match (form, value) {
        (Form::Value { ty: Type::Float, .. }, _) => {
            bytes.extend(value.map_or(f64::NAN, |word| f32::from_bits(word as u32).into()).to_le_bytes())
        }
        (Form::Value { ty: Type::Double, .. }, _) => bytes.extend(value.map_or(f64::NAN, f64::from_bits).to_le_bytes()),
        (_, None) => bytes.resize(length, b'x'),
        (Form::Value { ty: Type::String, .. }, Some(word)) => {
            bytes.extend(text(strings.text(word)).into_iter().flat_map(|byte| digits(byte.into(), 8)))
        }
        (Form::Text(places), Some(place)) => {
            bytes.extend(text(&places[place as usize]).into_iter().flat_map(|byte| digits(byte.into(), 8)))
        }
        (_, Some(word)) => bytes.extend(digits(word, length)),
    }
}

impl<W: Write + Seek> Format for Fst<W> {
    fn declare(&mut self, declarations: &[Declaration], period: Period) -> io::Result<()> {
        let info = FstInfo {
            start_time: 0,
            timescale_exponent: if period.is_in_nanoseconds() { -9 } else { -12 },
            version: "tickwire".into(),
            date: String::new(),
            file_type: FstFileType::Verilog,
        };
        let mut header = FstHeaderWriter::new(self.out.take().expect("it is declared once"), &info).map_err(plain)?;
        for declaration in declarations {
            match declaration {
                Declaration::Scope(name) => header.scope(short(name), "", FstScopeType::Module).map_err(plain)?,
                Declaration::EndOfScope => header.up_scope().map_err(plain)?,
                Declaration::Variable(name, form) => {
                    let bits = match form {
                        Form::Value { ty, .. } if ty.is_real() => None,
                        Form::Value { ty: Type::String, .. } => Some(8 * LONGEST_STRING),
                        Form::Text(places) => places.iter().map(|place| 8 * place.len()).max(),
                        _ => Some(name.width as usize),
                    };
                    let (ty, kind) = bits.map_or((FstSignalType::real(), FstVarType::Real), |bits| {
                        (FstSignalType::bit_vec(bits as u32), FstVarType::Wire)
                    });
                    let name = if bits == Some(name.width as usize) {
                        name.to_string().replace('[', " [")
                    } else {
                        name.identifier().into()
                    };
                    let id = header.var(short(&name), ty, kind, FstVarDirection::Implicit, None).map_err(plain)?;
                    self.variables.push((id, form.clone(), bits.unwrap_or(8)));
                }
            }
        }
        self.body = Some(header.finish().map_err(plain)?);
        Ok(())
    }

    fn change(&mut self, time: u64, changes: &[Change], strings: &Strings) -> io::Result<()> {
        let body = self.body.as_mut().expect("the declarations come first");
        if body.size() > SECTION_BYTES {
            body.flush().map_err(plain)?;
        }
        body.time_change(time).map_err(plain)?;
        for &(number, value) in changes {
            let (id, form, length) = &self.variables[number as usize];
            encode(form, *length, value, strings, &mut self.value);
            body.signal_change(*id, &self.value).map_err(plain)?;
        }
        Ok(())
    }

    fn finish(&mut self, time: u64) -> io::Result<()> {
        let mut body = self.body.take().expect("it is finished once");
        // A file with no time in it cannot be read.
        body.time_change(time.max(1)).map_err(plain)?;
        self.out.insert(body.finish().map_err(plain)?).flush()
    }
}
