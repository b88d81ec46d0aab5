//! Names in messages and outputs: choosing them, quoting them, and guessing which one was meant.

use super::{HashMap, Name};

/// The candidate that `wanted` is most likely a misspelling of.
pub fn closest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = wanted.to_lowercase();
    let tolerance = (wanted.len() / 3).min(4);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(wanted.len()) <= tolerance && candidate.len() <= 64)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Lists names in a message: "`A`, `B` and `C`", cut short when there are many.
pub fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    const SHOWN: usize = 10;
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect();
    if names.len() > SHOWN {
        let more = names.split_off(SHOWN - 1).len();
        names.push(format!("{more} more"));
    }
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

/// The name of an element as an identifier: `Req[2]` gives `Req_2`, and `next S` gives `next_S`.
pub fn identifier(name: &str) -> Name {
    name.chars().filter(|&c| c != ']').map(|c| if c == '[' || c == ' ' { '_' } else { c }).collect()
}

/// `digits` without each `_` that stands between two of them; `None` if one stands elsewhere.
pub fn without_separators(digits: &str) -> Option<String> {
    digits.split('_').map(|group| (!group.is_empty()).then_some(group)).collect()
}

/// "1 instant", "2 instants".
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Replaces what could end a comment or a line, drive a terminal, or turn the text around, which Rust forbids in a
/// comment.
pub fn printable(text: &str) -> String {
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if is_unsafe(c) { '?' } else { c }).collect()
}

/// `text` as a quoted string of Graphviz's language.
pub fn dot_string(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

/// A table whose first column is set to the left, and the others to the right.
pub fn columns(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let cell = |(column, text): (usize, &String)| match (column, widths[column].min(200)) {
        (0, width) => format!("{text:width$}"),
        (_, width) => format!("  {text:>width$}"),
    };
    rows.iter().map(|row| row.iter().enumerate().map(cell).collect::<String>().trim_end().to_owned() + "\n").collect()
}

/// Hands out distinct names, numbering the repeats: `x`, `x_2`, `x_3`.
#[derive(Clone, Default)]
pub struct Namespace {
    /// For each name taken, the last number tried after it.
    taken: HashMap<Name, u32>,
}

impl Namespace {
    pub fn contains(&self, name: &str) -> bool {
        self.taken.contains_key(name)
    }

    pub fn reserve(&mut self, name: &str) {
        self.taken.entry(name.into()).or_insert(1);
    }

    pub fn fresh(&mut self, wanted: &str) -> Name {
        let mut name = Name::from(wanted);
        if let Some(&last) = self.taken.get(wanted) {
            let mut number = last;
            while self.contains(&name) {
                number += 1;
                name = smol_str::format_smolstr!("{wanted}_{number}");
            }
            self.taken.insert(wanted.into(), number);
        }
        self.taken.insert(name.clone(), 1);
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_only_near_misses() {
        assert_eq!(closest("ready", ["Ready", "Reset"]), Some("Ready"));
        assert_eq!(closest("Reqeust", ["Request", "Grant"]), Some("Request"));
        assert_eq!(closest("A", ["B"]), None);
    }

    #[test]
    fn numbers_repeats_around_names_already_taken() {
        let mut names = Namespace::default();
        let given = ["x", "x_2", "x", "x"].map(|wanted| names.fresh(wanted));
        assert_eq!(given, ["x", "x_2", "x_3", "x_4"]);
    }
}
