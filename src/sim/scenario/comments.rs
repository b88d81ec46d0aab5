//! The comments of a scenario, which may list the outputs expected.
//!
//! In KIELER's one-line form, `A B % Output: O ;`, the `;` of the instant stands inside the comment. Other files have
//! a stray `;` there, and the real one on a later line. The next line that holds anything tells the two apart.

use std::io::BufRead;

use super::{Item, Read, Scenario};
use crate::base::model::Strings;
use crate::base::source::{Code, Problem};

const USUAL_OUTPUTS: usize = 16;

/// `text` up to its first `%` outside quotes, and what follows that.
fn split_at_comment(text: &str) -> (&str, &str) {
    let mut is_quoted = false;
    let is_start = |c: char| {
        is_quoted ^= c == '"';
        c == '%' && !is_quoted
    };
    text.split_once(is_start).unwrap_or((text, ""))
}

/// Whether a comment, without its `%`, is a list of outputs that ends with `;`.
fn has_semicolon(comment: &str) -> bool {
    let text = comment.trim_start_matches(|c: char| c == '%' || c.is_whitespace());
    let list = text.strip_prefix("Output").and_then(|rest| rest.trim_start().strip_prefix(':'));
    list.is_some_and(|list| split_at_comment(list).0.trim_end().ends_with(';'))
}

impl<R: BufRead> Scenario<R> {
    /// Reads a `%` comment, to the end of the line or to a second `%`.
    pub(super) fn comment(&mut self, strings: &mut Strings) -> Read<Option<Item>> {
        self.comment_start = self.line.len() - self.rest().len();
        let follows_instant = self.follows_instant && self.line[..self.comment_start].trim_end().ends_with(';');
        if !follows_instant && has_semicolon(self.rest()) {
            self.comment_ends_instant = self.next_line_starts_afresh()?;
            if !self.comment_ends_instant && !std::mem::replace(&mut self.has_warned_of_semicolon, true) {
                let problem = Problem::warning(Code::Scenario, "the `;` in this comment does not end the instant")
                    .note("it does only where the next instant is written in the same way");
                return Ok(Some(Item::Warning(self.diagnose(0, problem))));
            }
        }
        self.skip(|c| c == '%' || c.is_whitespace());
        let is_listing = self.reads_expectations && self.eat("Output");
        let is_recorded = self.eat("s");
        self.skip(char::is_whitespace);
        if !is_listing || !self.eat(":") {
            self.skip(|_| true);
            return Ok(None);
        }
        let mut outputs = Vec::with_capacity(USUAL_OUTPUTS);
        loop {
            self.plain_signals(false, |port| outputs.push((port, None)));
            self.skip(|c| c.is_whitespace() || c == ',' || c == ';');
            if self.rest().is_empty() || self.rest().starts_with('%') {
                return Ok(Some(Item::Expectation { of_last_instant: is_recorded || follows_instant, outputs }));
            }
            outputs.extend(self.signal(false, strings)?);
        }
    }

    /// Whether what follows this line is the end, a command, or another instant in the one-line form.
    fn next_line_starts_afresh(&mut self) -> Read<bool> {
        for index in 0.. {
            if index == self.lines_ahead.len() {
                let Some(line) = self.fetch_line()? else { break };
                self.lines_ahead.push_back(line);
            }
            let (event, comment) = split_at_comment(&self.lines_ahead[index]);
            let event = event.trim();
            if !event.is_empty() || has_semicolon(comment) {
                return Ok(event.starts_with(['!', '.']) || has_semicolon(comment) && !event.ends_with(';'));
            }
        }
        Ok(true)
    }
}
