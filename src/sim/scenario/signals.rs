//! The signals of a scenario, with their values.

use std::io::BufRead;

use super::{Read, Scenario, is_name_character};
use crate::base::model::{Port, PortId, Strings, Word};
use crate::base::source::{COLOUR_CODE_HELP, Code, Problem, colour_code_length};

const IS_IN_NAME: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'[' | b']');
        byte += 1;
    }
    table
};

impl<R: BufRead> Scenario<R> {
    /// Reads as many pure signals as come next in the plainest spelling, which is most of a long scenario. Whatever else
    /// comes, or is wrong, is left to [`Self::signal`].
    pub(super) fn plain_signals(&mut self, is_input: bool, mut take: impl FnMut(PortId)) {
        let (Some(mut at), line) = (self.at, self.line.as_bytes()) else { return };
        loop {
            let start = at + usize::from(line.get(at) == Some(&b' '));
            let end = start + line[start..].iter().take_while(|&&byte| IS_IN_NAME[usize::from(byte)]).count();
            let has_no_value = match line[end..] {
                [] | [b';', ..] => true,
                [b' ', next, ..] => IS_IN_NAME[usize::from(next)],
                _ => false,
            };
            match self.pure_ports[usize::from(is_input)].get(&line[start..end]) {
                Some(&port) if has_no_value => take(port),
                _ => return self.at = Some(at),
            }
            at = end;
        }
    }

    pub(super) fn plain_inputs(&mut self) {
        let (mut inputs, mut is_present) = (std::mem::take(&mut self.inputs), std::mem::take(&mut self.is_present));
        self.plain_signals(true, |port| {
            if !std::mem::replace(&mut is_present[port], true) {
                inputs.push((port, 0));
            }
        });
        (self.inputs, self.is_present) = (inputs, is_present);
    }

    pub(super) fn input(&mut self, strings: &mut Strings) -> Read<()> {
        let before = self.rest().len();
        let Some((port, value)) = self.signal(true, strings)? else { return Ok(()) };
        let (declared, length) = (&self.interface.ports[port], before - self.rest().len());
        match (declared.ty, value, std::mem::replace(&mut self.is_present[port], true)) {
            (None, _, true) => return Ok(()),
            (Some(_), _, true) => {
                return self.fail(length, format!("`{}` is given twice in one instant", declared.name));
            }
            _ => self.inputs.push((port, value.unwrap_or(0))),
        }
        match (declared.ty, value) {
            (Some(_), None) => self.fail(length, format!("`{0}` needs a value: write `{0}(...)`", declared.name)),
            _ => Ok(()),
        }
    }

    /// `S`, `S(3)`, `S=3` or `S("3")`. `None` for `tick`.
    pub(super) fn signal(&mut self, is_input: bool, strings: &mut Strings) -> Read<Option<(PortId, Option<Word>)>> {
        let noun = if is_input { "input" } else { "output" };
        let mut length = self.skip(is_name_character);
        if length > 0 && self.rest().starts_with('[') {
            length += self.advance(1) + self.skip(is_name_character) + usize::from(self.eat("]"));
        }
        let name = self.last(length);
        if length == 0 || name.starts_with(|c: char| c.is_ascii_digit()) {
            let mut problem = Problem::error(Code::Scenario, format!("expected the name of an {noun}"));
            if ["//", "/*", "#"].iter().any(|sign| self.rest().starts_with(sign)) {
                problem = problem.help("a comment starts with `%`");
            } else if colour_code_length(self.rest()).is_some() {
                problem = problem.help(COLOUR_CODE_HELP);
            }
            return Err(self.diagnose(length, problem));
        }
        let fits = |port: &Port| if is_input { port.direction.is_input() } else { port.direction.is_output() };
        let port = match self.ports.get(name).copied().filter(|&port| fits(&self.interface.ports[port])) {
            Some(port) => port,
            None if name == "tick" => return Ok(None),
            None => {
                self.interface.port_named(name, is_input, Code::Scenario).map_err(|it| self.diagnose(length, it))?
            }
        };
        let Some((text, length)) = self.value()? else { return Ok(Some((port, None))) };
        let declared = &self.interface.ports[port];
        match declared.ty.map(|ty| ty.read(&text, strings)) {
            Some(Ok(word)) => Ok(Some((port, Some(word)))),
            Some(Err(wanted)) => self.fail(length, format!("the value of `{}` must be {wanted}", declared.name)),
            None if text.trim() == "1" => Ok(Some((port, None))),
            None => {
                let problem =
                    Problem::error(Code::Scenario, format!("`{}` is pure, and takes no value", declared.name));
                Err(self
                    .diagnose(length, problem.help("name it when it is present, and leave it out when it is absent")))
            }
        }
    }

    /// The text of a value without its quotes, and how much was read for it.
    fn value(&mut self) -> Read<Option<(String, usize)>> {
        if !self.rest().trim_start().starts_with(['(', '=']) {
            return Ok(None);
        }
        self.skip(char::is_whitespace);
        let before = self.rest().len();
        let is_bracketed = self.eat("(") || !self.eat("=");
        self.skip(char::is_whitespace);
        let mut text = String::new();
        if self.rest().starts_with(['“', '”', '‘']) {
            return self.fail(0, "curly quotes cannot enclose a value: write straight ones, as in \"text\"");
        } else if !self.rest().starts_with('"') {
            let length = self
                .skip(|c| if is_bracketed { c != ')' && c != ';' } else { !c.is_whitespace() && !",;%".contains(c) });
            text.push_str(self.last(length).trim_end());
        }
        while self.eat("\"") {
            let length = self.skip(|c| c != '"');
            text.push_str(self.last(length));
            if !self.eat("\"") {
                return self.fail(before, "this string is not closed on its line");
            }
            text.extend(self.rest().starts_with('"').then_some('"'));
        }
        self.skip(|c| is_bracketed && c.is_whitespace());
        if is_bracketed && !self.eat(")") {
            return self.fail(before - self.rest().len(), "this value has no `)`");
        }
        Ok(Some((text, before - self.rest().len())))
    }
}
