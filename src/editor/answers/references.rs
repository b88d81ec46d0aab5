//! Every mention of one thing, in the whole workspace.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::PREDEFINED;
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
    name: String,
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

/// The files that have the name; and for data, which modules share unasked, those that run them together.
fn files_concerned<'a>(own: &Analysis, declaration: &Declaration, workspace: &'a Workspace) -> BTreeSet<&'a Path> {
    if matches!(declaration.thing, Thing::Trap | Thing::Variable | Thing::Index | Thing::Label | Thing::Memory) {
        return BTreeSet::new();
    }
    let mut pending: Vec<&Path> = workspace.mentioning(own.sources.text(declaration.name)).map(|it| it.0).collect();
    let mut files = BTreeSet::new();
    while let Some(file) = pending.pop() {
        if files.insert(file) && own.is_data(declaration) {
            pending.extend(workspace.callers(file));
        }
    }
    files
}

/// Places that must keep one name between them.
#[derive(Default)]
struct Links(BTreeMap<Key, Vec<Key>>);

impl Links {
    fn add(&mut self, a: Key, b: Key) {
        self.0.entry(a.clone()).or_default().push(b.clone());
        self.0.entry(b).or_default().push(a);
    }

    /// A use that has another declaration under each of its callers links those.
    fn add_all(&mut self, analysis: &Analysis, name: &str, workspace: Option<&Workspace>) {
        let is_named = |span: Span| analysis.sources.text(span) == name;
        let uses = analysis.names().map(|(span, _, declaration)| (span, declaration.name));
        for (a, b) in uses.chain(analysis.namesakes.iter().copied()).filter(|pair| is_named(pair.0)) {
            self.add(key(analysis, a), key(analysis, b));
        }
        for host in analysis.undefined.iter().filter(|&&span| is_named(span)).map(|&span| key(analysis, span)) {
            if let Some((file, offset)) = workspace.and_then(|workspace| workspace.place_of_data(name, &host.0)) {
                self.add(host, (file.to_owned(), offset));
            }
        }
    }

    fn reached_from(mut self, start: Key) -> BTreeSet<Key> {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(place) = pending.pop() {
            pending.extend(self.0.remove(&place).into_iter().flatten());
            reached.insert(place);
        }
        reached
    }
}

impl References {
    /// Within one analysis if there is no `workspace`. With one, a signal leads to the callers that give it by name, and
    /// from them to the other modules that they run.
    pub fn new(own: &Arc<Analysis>, declaration: &Declaration, workspace: Option<&Workspace>) -> Self {
        let (name, mut analyses) = (own.sources.text(declaration.name), vec![own.clone()]);
        if let Some(workspace) = workspace {
            let others = files_concerned(own, declaration, workspace).into_iter().filter(|&path| path != own.paths[0]);
            analyses.extend(others.map(|path| Arc::new(Analysis::new(workspace, path))));
        }
        let mut links = Links::default();
        analyses.iter().for_each(|analysis| links.add_all(analysis, name, workspace));
        let places = links.reached_from(key(own, declaration.name));

        let mut mentions = BTreeMap::new();
        for analysis in &analyses {
            for (span, role, _) in analysis.names().filter(|it| analysis.sources.text(it.0) == name) {
                let place = key(analysis, span);
                if places.contains(&place) {
                    mentions.entry(place).or_insert_with(|| Mention { analysis: analysis.clone(), span, role });
                }
            }
        }
        let mut mentions: Vec<Mention> = mentions.into_values().collect();
        mentions.sort_by_key(|mention| mention.role);
        Self { name: name.into(), thing: declaration.thing, analyses, mentions }
    }

    /// Why it cannot have that name.
    pub fn objection_to(&self, name: &str) -> Option<String> {
        let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_name || is_keyword(name) || PREDEFINED.split(' ').any(|it| it == name) {
            return Some(format!("`{name}` cannot be a name"));
        }
        let is_incomplete = |mention: &Mention| {
            mention.role == Role::Declares && mention.analysis.unreadable_names().contains(&*self.name)
        };
        if self.mentions.iter().any(is_incomplete) {
            return Some(format!("mend the syntax error first: `{}` stands in it", self.name));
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
