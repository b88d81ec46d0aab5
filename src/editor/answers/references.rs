//! Every mention of one thing, in the whole workspace.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::source::Span;
use crate::editor::analysis::Analysis;
use crate::editor::outline::{Declaration, Role, Thing};
use crate::editor::workspace::Workspace;
use crate::language::syntax::is_keyword;

/// A place that is the same in every analysis: a file, and an offset in it.
type Key = (PathBuf, u32);

pub struct Mention {
    /// One that has the file.
    pub analysis: Arc<Analysis>,
    pub span: Span,
    pub role: Role,
}

pub struct References {
    thing: Thing,
    analyses: Vec<Arc<Analysis>>,
    /// Declarations first, then what writes it, and then what reads it.
    pub mentions: Vec<Mention>,
}

fn key(analysis: &Analysis, span: Span) -> Key {
    let file = analysis.sources.file_of(span);
    (analysis.paths[file].clone(), span.start - analysis.sources.files[file].base as u32)
}

impl Mention {
    /// Whether either could hide the other, if they had one name.
    fn meets(&self, rival: &Declaration) -> bool {
        let declared = self.analysis.meaning(self.span).filter(|_| self.role == Role::Declares);
        let is_global = rival.thing == Thing::Module || self.analysis.is_data(rival);
        let is_inside = declared.is_some_and(|own| own.scope.contains(rival.name));
        rival.name != self.span && (is_global || is_inside || rival.scope.contains(self.span))
    }
}

impl References {
    /// Within one analysis if there is no `workspace`. With one, a signal leads to the callers that give it by name, and
    /// from them to the other modules that they run.
    pub fn new(own: &Arc<Analysis>, declaration: &Declaration, workspace: Option<&Workspace>) -> Self {
        let name = own.sources.text(declaration.name);
        let is_shared =
            !matches!(declaration.thing, Thing::Trap | Thing::Variable | Thing::Index | Thing::Label | Thing::Memory);
        let others = workspace.filter(|_| is_shared).into_iter().flat_map(|workspace| {
            let paths = workspace.mentioning(name).map(|(path, _)| path).filter(|&path: &&Path| path != own.paths[0]);
            paths.map(|path| Arc::new(Analysis::new(workspace, path)))
        });
        let analyses: Vec<Arc<Analysis>> = [own.clone()].into_iter().chain(others).collect();

        let mut namesakes = BTreeMap::<Key, Vec<Key>>::new();
        for analysis in &analyses {
            for &(a, b) in analysis.namesakes.iter().filter(|pair| analysis.sources.text(pair.0) == name) {
                namesakes.entry(key(analysis, a)).or_default().push(key(analysis, b));
                namesakes.entry(key(analysis, b)).or_default().push(key(analysis, a));
            }
        }
        let (mut declarations, mut pending) = (BTreeSet::new(), vec![key(own, declaration.name)]);
        while let Some(found) = pending.pop() {
            pending.extend(namesakes.remove(&found).into_iter().flatten());
            declarations.insert(found);
        }

        let mut mentions = BTreeMap::new();
        for analysis in &analyses {
            let is_meant = |it: &Declaration| {
                analysis.sources.text(it.name) == name && declarations.contains(&key(analysis, it.name))
            };
            for (span, role, _) in analysis.names().filter(|name| is_meant(name.2)) {
                mentions.entry((role, key(analysis, span))).or_insert_with(|| Mention {
                    analysis: analysis.clone(),
                    span,
                    role,
                });
            }
        }
        Self { thing: declaration.thing, analyses, mentions: mentions.into_values().collect() }
    }

    /// Why it cannot have that name.
    pub fn objection_to(&self, name: &str) -> Option<String> {
        let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_name || is_keyword(name) || name == "tick" {
            return Some(format!("`{name}` cannot be a name"));
        }
        // Signals and data meet in tests, so only traps, labels and modules have name spaces to themselves.
        let is_apart =
            |thing| matches!(thing, Thing::Trap | Thing::Label | Thing::Module | Thing::DataUnit | Thing::Instance);
        let can_clash = |thing| thing == self.thing || !is_apart(thing) && !is_apart(self.thing);
        let clashes = |analysis: &Arc<Analysis>| {
            let all = analysis.outlines.iter().flat_map(|outline| &outline.declarations);
            let mut rivals = all.filter(|it| analysis.sources.text(it.name) == name && can_clash(it.thing));
            let mentions = || self.mentions.iter().filter(|mention| Arc::ptr_eq(&mention.analysis, analysis));
            rivals.any(|rival| mentions().any(|mention| mention.meets(rival)))
        };
        self.analyses.iter().any(clashes).then(|| format!("something else is named `{name}` there"))
    }
}
