//! What could be written at a place.

use std::collections::BTreeMap;

use super::PREDEFINED;
use crate::base::source::Span;
use crate::editor::analysis::Analysis;
use crate::editor::outline::{Declaration, Role, Thing, Word};
use crate::editor::workspace::Workspace;
use crate::language::syntax::KEYWORDS;

/// Those that are keywords only where they stand.
const OTHER_KEYWORDS: &str = "assert assume static for dopar switch next memory generic value data";

/// What the text before a place allows there.
struct Expected {
    /// `None` for anything that has a value.
    thing: Option<Thing>,
    /// `None` for all.
    keywords: Option<&'static str>,
}

/// Each name with what it is, which is `None` for a keyword; and with its declaration if that is at hand.
type Completions<'a> = BTreeMap<&'a str, (Option<Thing>, Option<&'a Declaration>)>;

fn is_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn expected_after(before: &str) -> Expected {
    let only = |thing, keywords| Expected { thing: Some(thing), keywords: Some(keywords) };
    let (earlier, word) = before.split_at(before.trim_end_matches(is_name).len());
    match word {
        _ if before.ends_with("??") => only(Thing::Trap, ""),
        _ if before.ends_with('?') => only(Thing::Signal, ""),
        // That of a label or a module has no blank before it.
        _ if before.ends_with(" :") => only(Thing::Type, "boolean combine integer signed unsigned value"),
        "next" if ["emit", "sustain", ","].iter().any(|it| earlier.trim_end().ends_with(it)) => only(Thing::Signal, ""),
        "next" => only(Thing::Memory, ""),
        "emit" | "sustain" => only(Thing::Signal, "next"),
        "await" | "present" | "when" | "each" | "every" | "immediate" => {
            Expected { thing: None, keywords: Some("case immediate not pre tick") }
        }
        "exit" | "handle" => only(Thing::Trap, ""),
        "run" | "copymodule" => only(Thing::Module, ""),
        "gotopause" => only(Thing::Label, ""),
        "call" => only(Thing::Procedure, ""),
        "exec" => only(Thing::Task, ""),
        _ => Expected { thing: None, keywords: None },
    }
}

fn is_in_comment_or_string(analysis: &Analysis, offset: u32) -> bool {
    let (words, file) = (&analysis.outlines[0].words, &analysis.sources.files[0]);
    words[..words.partition_point(|word| word.0.start < offset)].last().is_some_and(|&(span, word)| match word {
        // Its span leaves out the blanks that end its line.
        Word::Comment if !analysis.sources.text(span).starts_with("%{") => {
            file.line_at(span.start) == file.line_at(offset)
        }
        Word::Comment | Word::String => offset < span.end,
        _ => false,
    })
}

/// The module whose name is wanted after the `/` of a renaming.
fn module_being_renamed<'a>(analysis: &'a Analysis, before: &'a str) -> Option<&'a Declaration> {
    let (head, renamings) = before.strip_suffix('/')?.rsplit_once("run ")?;
    let is_open = renamings.matches('[').count() > renamings.matches(']').count();
    let name = renamings.split('[').next()?.rsplit('/').next()?.trim();
    let mut modules = analysis.names().filter(|it| it.1 == Role::Declares && it.2.thing == Thing::Module);
    modules.find(|it| is_open && !head.ends_with(is_name) && analysis.sources.text(it.0) == name).map(|it| it.2)
}

pub fn completions<'a>(analysis: &'a Analysis, workspace: &'a Workspace, offset: u32) -> Completions<'a> {
    if is_in_comment_or_string(analysis, offset) {
        return Completions::new();
    }
    let before = analysis.sources.files[0].text[..offset as usize].trim_end_matches(is_name).trim_end();
    let declarations = analysis.outlines.iter().rev().flat_map(|outline| &outline.declarations);
    let entry = |it: &'a Declaration| (analysis.sources.text(it.name), (Some(it.thing), Some(it)));
    if let Some(module) = module_being_renamed(analysis, before) {
        let is_formal =
            |it: &&Declaration| it.scope == module.unit && (it.thing == Thing::Signal || analysis.is_data(it));
        return declarations.filter(is_formal).map(entry).collect();
    }

    let Expected { thing: wanted, keywords } = expected_after(before);
    let keywords: Vec<&str> = match keywords {
        Some(some) => some.split_whitespace().collect(),
        None => KEYWORDS.iter().copied().chain(OTHER_KEYWORDS.split(' ')).chain(PREDEFINED.split(' ')).collect(),
    };
    let mut found: Completions = keywords.into_iter().map(|word| (word, (None, None))).collect();
    if wanted == Some(Thing::Module) {
        found.extend(workspace.module_names().map(|name| (name.as_str(), (wanted, None))));
    }
    // What is being typed may leave its statements unclosed, so that they end at the last word before it.
    let here = Span::new(before.len(), before.len());
    let is_visible = |it: &&Declaration| match it.thing {
        Thing::Module => wanted == Some(Thing::Module),
        Thing::Label => wanted == Some(Thing::Label) && it.scope.contains(here),
        Thing::DataUnit | Thing::Instance => false,
        thing => wanted.is_none_or(|wanted| wanted == thing) && (it.scope.contains(here) || analysis.is_data(it)),
    };
    found.extend(declarations.filter(is_visible).map(entry));
    found
}
