//! What a memory holds at power-up, and the files that say so.

use std::sync::Arc;

use crate::base::source::{COLOUR_CODE_HELP, Code, File, Problem, Span};
use crate::base::support::mask;

/// Each word is in the low bits, with zeros above.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    /// The words from address 0 on.
    pub words: Arc<[u64]>,
    /// Every word after those.
    pub fill: u64,
}

impl Contents {
    pub fn at(&self, address: usize) -> u64 {
        self.words.get(address).copied().unwrap_or(self.fill)
    }

    pub fn expanded(&self, length: usize) -> impl Iterator<Item = u64> + Clone {
        self.words.iter().copied().chain(std::iter::repeat(self.fill)).take(length)
    }

    /// These contents, under the words of a file as `$readmemh` takes it.
    pub fn loaded(&self, file: &File, width: u32, length: u32) -> Result<Self, Problem> {
        let (mut words, mut address, mut items) = (self.words.to_vec(), 0, Items { file, at: 0 });
        while let Some((item, span)) = items.next()? {
            let misfit = |message: String| Problem::error(Code::Type, message).at(span);
            let past_the_end = |what: &str| {
                misfit(format!("this {what} is past the end of the memory"))
                    .note(format!("its last address is @{:x}", length - 1))
            };
            if let Some(digits) = item.strip_prefix('@') {
                address = hexadecimal(digits, span)?
                    .filter(|&it| it < length.into())
                    .ok_or_else(|| past_the_end("address"))? as usize;
                continue;
            }
            let word = hexadecimal(item, span)?.filter(|&word| word <= mask(width));
            let word = word.ok_or_else(|| misfit(format!("this word has more than the memory's {width} bits")))?;
            if address >= length as usize {
                return Err(past_the_end("word"));
            }
            words.resize(words.len().max(address + 1), self.fill);
            (words[address], address) = (word, address + 1);
        }
        Ok(Self { words: words.into(), fill: self.fill })
    }
}

/// `None` if it has more than 64 bits.
fn hexadecimal(text: &str, span: Span) -> Result<Option<u64>, Problem> {
    let digits = || text.chars().filter(|&c| c != '_').map(|c| c.to_digit(16));
    if text.is_empty() || text.starts_with('_') || digits().any(|digit| digit.is_none()) {
        let problem = Problem::error(Code::Syntax, "expected a hexadecimal number").at(span);
        if text.contains('\x1B') {
            return Err(problem.help(COLOUR_CODE_HELP));
        }
        return Err(problem
            .note("the file holds words such as `3f`, addresses such as `@100`, and comments; no `0x`, `x` or `z`"));
    }
    Ok(digits().flatten().try_fold(0u64, |high, digit| Some(high.checked_mul(16)? + u64::from(digit))))
}

/// The words and addresses of a file, without its blanks and comments.
struct Items<'a> {
    file: &'a File,
    at: usize,
}

impl<'a> Items<'a> {
    fn next(&mut self) -> Result<Option<(&'a str, Span)>, Problem> {
        loop {
            let rest = self.file.text[self.at..].trim_start();
            let start = self.file.text.len() - rest.len();
            let span = |length: usize| Span::new(self.file.base + start, self.file.base + start + length);
            let Some(first) = rest.chars().next() else { return Ok(None) };
            if rest.starts_with("//") {
                self.at = start + rest.find('\n').unwrap_or(rest.len());
            } else if let Some(inside) = rest.strip_prefix("/*") {
                let unclosed = || Problem::error(Code::Syntax, "this comment is never closed").at(span(2));
                self.at = start + inside.find("*/").ok_or_else(unclosed)? + "/**/".len();
            } else {
                let tail = &rest[first.len_utf8()..];
                let length =
                    first.len_utf8() + tail.find(|c: char| c.is_whitespace() || c == '/').unwrap_or(tail.len());
                self.at = start + length;
                return Ok(Some((&rest[..length], span(length))));
            }
        }
    }
}
