//! What must hold of the formatter, on any text.

use crate::base::source::{Sources, encode_like};
use crate::editor;

fn read(bytes: &[u8]) -> Option<Sources> {
    let mut sources = Sources::default();
    sources.add("formatted.strl", bytes).ok().map(|()| sources)
}

/// As `tickwire fmt` would save it. `None` if it is refused.
fn formatted(bytes: &[u8]) -> Option<Vec<u8>> {
    encode_like(&editor::format(&read(bytes)?.files[0]).ok()?, bytes)
}

/// Formats a file, and requires that only blanks change, and that a second run changes nothing. That no blank splits or
/// joins a token, the formatter itself checks.
pub fn format_twice(bytes: &[u8]) -> Option<String> {
    let once = formatted(bytes)?;
    let text = |bytes: &[u8]| read(bytes).expect("it has been read before").files.remove(0).text;
    // A space of no width, or a byte-order mark that has strayed into a line, is a blank too.
    let ink =
        |bytes: &[u8]| text(bytes).replace(|it: char| it.is_whitespace() || matches!(it, '\u{200B}' | '\u{FEFF}'), "");
    assert_eq!(ink(&once), ink(bytes), "more than blanks has changed");
    let twice = formatted(&once).expect("formatted text parses");
    assert!(once == twice, "a second run changes\n{}\nto\n{}", text(&once), text(&twice));
    Some(text(&once))
}
