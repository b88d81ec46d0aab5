//! The protocol counts lines from 0, and columns in UTF-16 code units.

use serde_json::{Value, json};

use crate::base::source::{File, Span};

fn position(file: &File, offset: u32) -> Value {
    let line = file.line_at(offset);
    json!({ "line": line, "character": file.utf16_length(file.line_start(line), offset) })
}

pub fn range(file: &File, span: Span) -> Value {
    json!({ "start": position(file, span.start), "end": position(file, span.end.min(file.span().end)) })
}

/// The offset of a position in a text with any line ends. One past the end of its line, or of the text, is that end.
pub fn offset(text: &str, position: &Value) -> Option<usize> {
    let (line, column) = (position["line"].as_u64()?, position["character"].as_u64()? as usize);
    let mut rest = text;
    for _ in 0..line {
        let Some(end) = rest.find(['\r', '\n']) else { return Some(text.len()) };
        rest = &rest[end + if rest[end..].starts_with("\r\n") { 2 } else { 1 }..];
    }
    let mut passed = 0;
    let is_beyond = |character: char| {
        passed += character.len_utf16();
        passed > column || matches!(character, '\r' | '\n')
    };
    Some(text.len() - rest.len() + rest.find(is_beyond).unwrap_or(rest.len()))
}

/// The text after one of the `contentChanges` of an edit.
pub fn changed(mut text: String, change: &Value) -> String {
    let Some(new) = change["text"].as_str() else { return text };
    let [start, end] = ["start", "end"].map(|end| offset(&text, &change["range"][end]));
    let (start, end) = start.zip(end).unwrap_or((0, text.len()));
    text.replace_range(start.min(end)..end.max(start), new);
    text
}
