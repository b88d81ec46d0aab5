//! What could be written at a place.

use std::collections::BTreeMap;

use crate::base::source::Span;
use crate::editor::analysis::Analysis;
use crate::editor::outline::{Declaration, Thing, Word};
use crate::editor::workspace::Workspace;
use crate::language::syntax::KEYWORDS;

/// Those that are keywords only where they stand, and the predefined names.
const OTHER_WORDS: &str =
    "assert assume static for dopar switch next memory generic value data tick integer boolean unsigned signed concat";

/// Each name with what it is, which is `None` for a keyword; and with its declaration if that is at hand.
pub fn completions<'a>(
    analysis: &'a Analysis,
    workspace: &'a Workspace,
    offset: u32,
) -> BTreeMap<&'a str, (Option<Thing>, Option<&'a Declaration>)> {
    let is_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    if analysis.outlines[0]
        .word_at(offset)
        .is_some_and(|(span, word)| matches!(word, Word::Comment | Word::String) && span.start < offset)
    {
        return BTreeMap::new();
    }
    let before = analysis.sources.files[0].text[..offset as usize].trim_end_matches(is_name).trim_end();
    let wanted = match &before[before.trim_end_matches(is_name).len()..] {
        _ if before.ends_with("??") => Some(Thing::Trap),
        _ if before.ends_with('?') => Some(Thing::Signal),
        "emit" | "sustain" | "immediate" => Some(Thing::Signal),
        "exit" | "handle" => Some(Thing::Trap),
        "run" | "copymodule" => Some(Thing::Module),
        "gotopause" => Some(Thing::Label),
        "call" => Some(Thing::Procedure),
        "exec" => Some(Thing::Task),
        _ => None,
    };
    let mut found = BTreeMap::new();
    match wanted {
        None => found.extend(KEYWORDS.iter().copied().chain(OTHER_WORDS.split(' ')).map(|word| (word, (None, None)))),
        Some(Thing::Module) => found.extend(workspace.module_names().map(|name| (name.as_str(), (wanted, None)))),
        _ => {}
    }
    // What is being typed may leave its statements unclosed, so that they end at the last word before it.
    let here = Span::new(before.len(), before.len());
    let is_visible = |it: &&Declaration| match it.thing {
        Thing::Module | Thing::Label => {
            wanted == Some(it.thing) && (it.thing == Thing::Module || it.scope.contains(here))
        }
        Thing::DataUnit | Thing::Instance => false,
        thing => wanted.is_none_or(|wanted| wanted == thing) && (it.scope.contains(here) || analysis.is_data(it)),
    };
    let visible = analysis.outlines.iter().rev().flat_map(|outline| &outline.declarations).filter(is_visible);
    found.extend(visible.map(|it| (analysis.sources.text(it.name), (Some(it.thing), Some(it)))));
    found
}
