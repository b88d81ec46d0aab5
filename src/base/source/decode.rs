//! The one place where bytes become text.
//!
//! UTF-16 is recognised by its byte-order mark or by the zero bytes of ASCII text. Everything else is UTF-8, with
//! the bytes that are not valid UTF-8 read as Windows-1252, which covers Latin-1. A wrong guess at the code page
//! can only garble comments and strings, since names are ASCII.

use std::io::{self, BufRead};

use crate::base::support::limits;

const CTRL_Z: char = '\x1A';

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Bytes,
    Utf16 { big_endian: bool },
}

/// Reads lines ended by LF, CRLF or CR, one at a time and without looking ahead, so that it can serve a prompt.
pub struct Lines<R> {
    reader: R,
    encoding: Option<Encoding>,
    after_carriage_return: bool,
    bytes: Vec<u8>,
}

impl<R: BufRead> Lines<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, encoding: None, after_carriage_return: false, bytes: Vec::new() }
    }

    /// Appends the next line to `text`, without its end. False at the end of the input.
    pub fn append_line(&mut self, text: &mut String) -> io::Result<bool> {
        let encoding = match self.encoding {
            Some(encoding) => encoding,
            None => *self.encoding.insert(sniff(self.reader.fill_buf()?)),
        };
        self.bytes.clear();
        let ended = loop {
            let end = self.read_to_line_end(encoding)?;
            let second_half = self.after_carriage_return && self.bytes.is_empty() && end == Some(b'\n');
            self.after_carriage_return = end == Some(b'\r');
            if !second_half {
                break end.is_some();
            }
        };
        let start = text.len();
        match encoding {
            Encoding::Bytes if let Ok(valid) = str::from_utf8(&self.bytes) => text.push_str(valid),
            Encoding::Bytes => {
                for chunk in self.bytes.utf8_chunks() {
                    text.push_str(chunk.valid());
                    text.push_str(&encoding_rs::WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
                }
            }
            Encoding::Utf16 { big_endian } => {
                let decoder = if big_endian { encoding_rs::UTF_16BE } else { encoding_rs::UTF_16LE };
                text.push_str(&decoder.decode_without_bom_handling(&self.bytes).0);
            }
        }
        // A mark can start any line of files that were joined together.
        while text[start..].starts_with('\u{FEFF}') {
            text.remove(start);
        }
        text.truncate(start + text[start..].trim_end_matches([CTRL_Z, '\0']).len());
        Ok(ended || text.len() > start)
    }

    /// Fills `bytes` up to a CR or LF, and says which it was.
    fn read_to_line_end(&mut self, encoding: Encoding) -> io::Result<Option<u8>> {
        let is_end = |byte: u8| byte == b'\n' || byte == b'\r';
        loop {
            if self.bytes.len() > limits::TEXT_BYTES {
                return Err(io::Error::new(io::ErrorKind::FileTooLarge, "a line never ends"));
            }
            let buffer = self.reader.fill_buf()?;
            let Some(&first) = buffer.first() else { return Ok(None) };
            if let Encoding::Utf16 { big_endian } = encoding {
                self.reader.consume(1);
                if self.bytes.len() % 2 == 1 {
                    let earlier = self.bytes[self.bytes.len() - 1];
                    let (high, low) = if big_endian { (earlier, first) } else { (first, earlier) };
                    if high == 0 && is_end(low) {
                        self.bytes.pop();
                        return Ok(Some(low));
                    }
                }
                self.bytes.push(first);
                continue;
            }
            let length = memchr::memchr2(b'\n', b'\r', buffer).unwrap_or(buffer.len());
            let end = buffer.get(length).copied();
            self.bytes.extend_from_slice(&buffer[..length]);
            self.reader.consume(length + usize::from(end.is_some()));
            if end.is_some() {
                return Ok(end);
            }
        }
    }
}

/// Saves `text` as `original` was saved: with its encoding, its byte-order mark, its commonest line end and its Ctrl-Z.
/// But for blanks, `text` has the characters of `original`, in their order. `None` if that would not read back as `text`,
/// or the original ends in half a character.
pub fn encode_like(text: &str, original: &[u8]) -> Option<Vec<u8>> {
    let encoding = sniff(original);
    // Whatever was written after half a unit would be read askew.
    if encoding != Encoding::Bytes && original.len() % 2 == 1 {
        return None;
    }
    let characters = characters(original, encoding);
    let count =
        |wanted: &[char]| characters.windows(wanted.len()).filter(|it| it.iter().map(|it| &it.0).eq(wanted)).count();
    let both = count(&['\r', '\n']);
    let ends = [("\r", count(&['\r']) - both), ("\r\n", both), ("\n", count(&['\n']) - both)];
    let (line_end, _) = ends.into_iter().max_by_key(|end| end.1).expect("there are three");
    let ascii = |character: char| match encoding {
        Encoding::Bytes => vec![character as u8],
        Encoding::Utf16 { big_endian: true } => vec![0, character as u8],
        Encoding::Utf16 { big_endian: false } => vec![character as u8, 0],
    };

    let mut bytes = characters.first().filter(|first| first.0 == '\u{FEFF}').map_or(Vec::new(), |mark| mark.1.to_vec());
    // Which bytes a character outside ASCII had, only the original knows.
    let mut rest = characters.iter().skip(usize::from(!bytes.is_empty()));
    for character in text.chars() {
        match character {
            '\n' => bytes.extend(line_end.chars().flat_map(ascii)),
            _ if character.is_ascii() => bytes.extend(ascii(character)),
            _ => bytes.extend(rest.find(|it| it.0 == character)?.1),
        }
    }
    bytes.extend(characters.last().filter(|last| last.0 == CTRL_Z).into_iter().flat_map(|last| last.1));
    (decode(&bytes).ok()? == text).then_some(bytes)
}

/// A whole file, with LF after each line.
pub fn decode(bytes: &[u8]) -> io::Result<String> {
    let (mut lines, mut text) = (Lines::new(bytes), String::with_capacity(bytes.len() + 1));
    while lines.append_line(&mut text)? {
        text.push('\n');
    }
    Ok(text)
}

/// Each with the bytes that it is read from.
fn characters(mut bytes: &[u8], encoding: Encoding) -> Vec<(char, &[u8])> {
    let mut characters = Vec::new();
    while !bytes.is_empty() {
        let start = &bytes[..bytes.len().min(4)];
        let (character, length) = match encoding {
            Encoding::Bytes => match start.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()) {
                Some(valid) => (Some(valid), valid.len_utf8()),
                None => (encoding_rs::WINDOWS_1252.decode_without_bom_handling(&start[..1]).0.chars().next(), 1),
            },
            Encoding::Utf16 { big_endian } => {
                let unit =
                    |pair: &[u8; 2]| if big_endian { u16::from_be_bytes(*pair) } else { u16::from_le_bytes(*pair) };
                let decoded = char::decode_utf16(start.as_chunks().0.iter().map(unit)).next().and_then(Result::ok);
                (decoded, decoded.map_or(start.len().min(2), |it| 2 * it.len_utf16()))
            }
        };
        characters.push((character.unwrap_or(char::REPLACEMENT_CHARACTER), &bytes[..length]));
        bytes = &bytes[length..];
    }
    characters
}

pub const COLOUR_CODE_HELP: &str = "the text was captured from a terminal: save it again without colours";

/// The length of the terminal colour code that `text` starts with, if it starts with one.
pub fn colour_code_length(text: &str) -> Option<usize> {
    let parameters = text.strip_prefix("\x1B[")?;
    let after = parameters.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').strip_prefix('m')?;
    Some(text.len() - after.len())
}

fn sniff(start: &[u8]) -> Encoding {
    match start {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => Encoding::Utf16 { big_endian: false },
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => Encoding::Utf16 { big_endian: true },
        _ => Encoding::Bytes,
    }
}
