//! The lists that the server gives of a whole file: symbols, colours, folds and completions.

use serde_json::{Value, json};

use super::Server;
use super::positions::range;
use crate::base::source::{Problems, Sources, Span};
use crate::editor::analysis::Analysis;
use crate::editor::answers;
use crate::editor::outline::{Declaration, Outline, Role, Thing, Word};
use crate::editor::workspace::Workspace;
use crate::language::syntax::parse_file;

const COLOURS: [&str; 12] = [
    "keyword",
    "number",
    "string",
    "comment",
    "namespace",
    "event",
    "variable",
    "parameter",
    "enumMember",
    "type",
    "function",
    "decorator",
];
const MOST_SYMBOLS: usize = 500;

pub fn legend() -> Value {
    json!({ "tokenTypes": COLOURS, "tokenModifiers": ["declaration", "modification"] })
}

/// What the protocol calls a thing: its colour, its `SymbolKind` and its `CompletionItemKind`.
fn kinds(thing: Thing) -> (&'static str, u32, u32) {
    match thing {
        Thing::Module | Thing::DataUnit => ("namespace", 2, 9),
        Thing::Instance => ("namespace", 19, 9),
        Thing::Signal | Thing::Trap => ("event", 24, 23),
        Thing::Variable | Thing::Index => ("variable", 13, 6),
        Thing::Memory => ("variable", 18, 6),
        Thing::Parameter => ("parameter", 13, 6),
        Thing::Label => ("decorator", 20, 18),
        Thing::Constant => ("enumMember", 14, 21),
        Thing::Type => ("type", 23, 22),
        Thing::Function | Thing::Procedure | Thing::Task => ("function", 12, 3),
    }
}

fn is_unit(declaration: &Declaration) -> bool {
    matches!(declaration.thing, Thing::Module | Thing::DataUnit)
}

pub fn symbols(analysis: &Analysis) -> Value {
    let file = &analysis.sources.files[0];
    let symbol = |it: &Declaration, children: Vec<Value>| {
        let (name, detail) = (analysis.sources.text(it.name), analysis.signature(it));
        let (whole, own) = (range(file, it.whole), range(file, it.name));
        json!({ "name": name, "detail": detail, "kind": kinds(it.thing).1, "range": whole, "selectionRange": own, "children": children })
    };
    let unit = |all: &[Declaration]| {
        let members = all[1..].iter().filter(|it| !matches!(it.thing, Thing::Parameter | Thing::Index));
        symbol(&all[0], members.map(|member| symbol(member, Vec::new())).collect())
    };
    analysis.outlines[0].declarations.chunk_by(|_, next| !is_unit(next)).map(unit).collect()
}

/// Five numbers for each: its line and column from the last one's, its length, its colour and its modifiers.
pub fn colours(analysis: &Analysis) -> Value {
    let (file, mut data) = (&analysis.sources.files[0], Vec::new());
    let (mut last_line, mut last_start) = (0, 0);
    for &(span, word) in &analysis.outlines[0].words {
        let colour = match word {
            Word::Keyword => "keyword",
            Word::Number => "number",
            Word::String => "string",
            Word::Comment => "comment",
            Word::Name(_) if let Some(declaration) = analysis.meaning(span) => kinds(declaration.thing).0,
            Word::Name(_) => continue,
        };
        let colour = COLOURS.iter().position(|&it| it == colour).expect("the legend has every colour");
        let modifiers =
            usize::from(word == Word::Name(Role::Declares)) | usize::from(word == Word::Name(Role::Writes)) << 1;
        // Not every client takes a token of several lines.
        for line in file.line_at(span.start)..=file.line_at(span.end) {
            let start = span.start.max(file.line_start(line));
            let length = file
                .utf16_length(start, start + file.between(start, span.end).lines().next().map_or(0, str::len) as u32);
            if length > 0 {
                let column =
                    file.utf16_length(if line == last_line { last_start } else { file.line_start(line) }, start);
                data.extend([line - last_line, column, length, colour, modifiers]);
                (last_line, last_start) = (line, start);
            }
        }
    }
    json!({ "data": data })
}

/// The last line stays visible, since it says what ends there.
pub fn folds(analysis: &Analysis) -> Value {
    let file = &analysis.sources.files[0];
    let lines = |span: &Span| (file.line_at(span.start), file.line_at(span.end).saturating_sub(1));
    let mut folds: Vec<_> =
        analysis.outlines[0].regions.iter().map(lines).filter(|(first, last)| first < last).collect();
    folds.dedup_by_key(|fold| fold.0);
    folds.into_iter().map(|(first, last)| json!({ "startLine": first, "endLine": last })).collect()
}

pub fn completions(analysis: &Analysis, workspace: &Workspace, offset: u32) -> Value {
    const KEYWORD: u32 = 14;
    let item = |(label, (thing, declaration)): (&str, (Option<Thing>, Option<&Declaration>))| {
        let detail = declaration.map(|declaration| analysis.signature(declaration)).unwrap_or_default();
        json!({ "label": label, "kind": thing.map_or(KEYWORD, |thing| kinds(thing).2), "detail": detail })
    };
    answers::completions(analysis, workspace, offset).into_iter().map(item).collect()
}

impl Server {
    /// What is declared at the top of a module or a data unit, if its name has `query` in it.
    pub(super) fn workspace_symbols(&self, query: &str) -> Value {
        let (query, mut symbols) = (query.to_lowercase(), Vec::new());
        for (path, document) in self.workspace.documents.iter().filter(|it| it.1.text.to_lowercase().contains(&query)) {
            let mut sources = Sources::default();
            sources.add_edited("", &document.text);
            let outline = Outline::new(&parse_file(&sources.files[0], 0, &mut Problems::default()));
            let is_wanted =
                |it: &&Declaration| it.scope == it.unit && sources.text(it.name).to_lowercase().contains(&query);
            for found in outline.declarations.iter().filter(is_wanted) {
                let location = json!({ "uri": self.uri(path), "range": range(&sources.files[0], found.name) });
                symbols.push(
                    json!({ "name": sources.text(found.name), "kind": kinds(found.thing).1, "location": location }),
                );
            }
            if symbols.len() >= MOST_SYMBOLS {
                break;
            }
        }
        symbols.into()
    }
}
