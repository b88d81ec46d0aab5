//! What is said of the name or the statement under the pointer, in Markdown.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::References;
use crate::base::model::{OriginId, Origins};
use crate::base::source::Span;
use crate::base::support::SecondaryMap;
use crate::base::support::names::counted;
use crate::editor::analysis::Analysis;
use crate::editor::outline::{Declaration, Role, Thing, Word};
use crate::inspect::report::Size;

const LONGEST_DECLARATION: usize = 200;
const MOST_LINES: usize = 12;

/// The optimised circuit of one top module.
pub struct Costs {
    pub origins: Arc<Origins>,
    pub by_origin: SecondaryMap<OriginId, Size>,
}

impl Analysis {
    /// On one line, as in `input Send : unsigned<[8]>`.
    pub fn signature(&self, declaration: &Declaration) -> String {
        let text = |span: Span| self.sources.text(span);
        let mut own = text(declaration.whole);
        if matches!(declaration.thing, Thing::Module | Thing::DataUnit) {
            own = own.split(':').next().unwrap_or(own);
        } else if declaration.keyword.is_none() || declaration.thing == Thing::Procedure {
            own = own.lines().next().unwrap_or(own);
        }
        let code = own[..own.floor_char_boundary(LONGEST_DECLARATION)]
            .lines()
            .map(|line| line.split('%').next().unwrap_or(line));
        let ty = declaration.ty.into_iter().flat_map(|ty| [":", text(ty)]);
        let parts: Vec<&str> =
            declaration.keyword.map(text).into_iter().chain(code).chain(ty).flat_map(str::split_whitespace).collect();
        parts.join(" ")
    }

    /// That at the end of its line, or else those that have the lines above it to themselves.
    fn comment(&self, declaration: &Declaration) -> Option<String> {
        let (words, file) =
            (&self.outline(declaration.name).words, &self.sources.files[self.sources.file_of(declaration.name)]);
        let mut line = file.line_at(declaration.name.start);
        let first = words.partition_point(|word| word.0.start < file.line_start(line));
        let mut on_line = words[first..].iter().take_while(|word| file.line_at(word.0.start) == line);
        let mut comments =
            Vec::from_iter(on_line.find(|word| word.1 == Word::Comment && word.0 > declaration.name).map(|it| it.0));
        if comments.is_empty() {
            for &(span, word) in words[..first].iter().rev() {
                let start = file.line_at(span.start);
                let is_alone = file.between(file.line_start(start), span.start).trim().is_empty();
                if word != Word::Comment || !is_alone || file.line_at(span.end) + 1 != line {
                    break;
                }
                comments.push(span);
                line = start;
            }
        }
        let plain = |span: Span| self.sources.text(span).trim_start_matches(['%', '{']).trim_end_matches("}%").trim();
        (!comments.is_empty()).then(|| comments.into_iter().rev().map(plain).collect::<Vec<_>>().join("\n"))
    }

    /// Those that a constant has in the instances of its module.
    fn values(&self, declaration: &Declaration) -> BTreeSet<String> {
        let mut values = BTreeSet::new();
        for symbols in self.programs.iter().map(|program| &program.symbols) {
            let own = symbols.declared_constants.iter().filter(|it| it.0 == declaration.name);
            let known = own.map(|it| &symbols.constants[it.1]).filter(|constant| constant.is_known);
            values.extend(known.map(|constant| format!("`{}`", constant.ty.show(constant.value, &symbols.strings))));
        }
        values
    }
}

pub fn about_name(analysis: &Arc<Analysis>, declaration: &Declaration) -> String {
    let mut paragraphs = vec![format!("```esterel\n{}\n```", analysis.signature(declaration))];
    paragraphs.extend(analysis.comment(declaration));
    if declaration.thing == Thing::Constant {
        let values = Vec::from_iter(analysis.values(declaration));
        paragraphs.extend((!values.is_empty()).then(|| format!("Its value is {}.", values.join(" or "))));
    }
    if declaration.thing == Thing::Signal {
        let mentions = References::new(analysis, declaration, None).mentions;
        for (role, verb) in [(Role::Writes, "Emitted"), (Role::Reads, "Tested or read")] {
            let own = mentions.iter().filter(|it| it.role == role && analysis.is_in_first_file(it.span));
            let lines: BTreeSet<u32> = own.map(|it| analysis.sources.place(it.span).line).collect();
            let mut listed: Vec<String> = lines.iter().take(MOST_LINES).map(u32::to_string).collect();
            listed.extend((lines.len() > MOST_LINES).then(|| "...".into()));
            let noun = if lines.len() == 1 { "line" } else { "lines" };
            paragraphs.extend((!lines.is_empty()).then(|| format!("{verb} on {noun} {}.", listed.join(", "))));
        }
    }
    paragraphs.join("\n\n")
}

/// The innermost, unless the offset is in a comment.
pub fn statement_at(analysis: &Analysis, offset: u32) -> Option<Span> {
    let outline = &analysis.outlines[0];
    let around = outline.statements.iter().filter(|statement| (statement.start..statement.end).contains(&offset));
    let is_comment = outline.word_at(offset).is_some_and(|word| word.1 == Word::Comment);
    around.min_by_key(|statement| statement.end - statement.start).copied().filter(|_| !is_comment)
}

/// What comes from a statement, from those inside it, and from the modules that they run.
pub fn about_statement(statement: Span, all: &[Costs]) -> Option<String> {
    let paragraph = |Costs { origins, by_origin }: &Costs| {
        let is_inside = |origin: OriginId| {
            let runs = origins.ancestry(origins[origin].instance).filter_map(|instance| instance.run);
            [origin].into_iter().chain(runs).any(|it| statement.contains(origins[it].span))
        };
        let (mut own, mut total, mut is_used) = (Size::default(), Size::default(), false);
        for origin in origins.origins.keys() {
            total.add(by_origin[origin]);
            if is_inside(origin) {
                own.add(by_origin[origin]);
                is_used = true;
            }
        }
        let (registers, gates) = (counted(own.registers(), "register"), counted(own.gates, "gate"));
        let top = &origins.instances[Default::default()].module;
        is_used.then(|| {
            format!("**{registers}** and **{gates}**, of {} and {} in `{top}`", total.registers(), total.gates)
        })
    };
    let paragraphs: Vec<String> = all.iter().filter_map(paragraph).collect();
    let note = "After optimisation, in bits and two-input gates. What statements share counts for one of them.";
    (!paragraphs.is_empty()).then(|| format!("{}\n\n{note}", paragraphs.join("\n\n")))
}
