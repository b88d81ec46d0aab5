//! The source files that an editor could mean, and which of them go with one that is open.
//!
//! There is no project file. A module or a name of data is looked for in the file itself, and then in the nearest file that
//! has it. So a folder of unrelated programs, which reuse names, is as good as one program.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::base::source::{Problems, Sources};
use crate::base::support::Name;
use crate::language::syntax::{self, ast::Module};

pub struct Document {
    pub text: String,
    summary: OnceCell<Summary>,
}

/// What a file offers to others, and asks of them.
struct Summary {
    /// Each with the names of its signals.
    modules: Vec<(Name, Vec<Name>)>,
    runs: Vec<Name>,
    /// What its data units declare, and at which offset.
    data: Vec<(Name, u32)>,
}

#[derive(Default)]
pub struct Workspace {
    pub documents: BTreeMap<PathBuf, Document>,
}

impl Document {
    pub fn new(text: String) -> Self {
        Self { text, summary: OnceCell::new() }
    }

    fn summary(&self) -> &Summary {
        self.summary.get_or_init(|| {
            let mut sources = Sources::default();
            sources.add_edited("", &self.text);
            let ast = syntax::parse(&sources.files, &mut Problems::default());
            let interface =
                |it: &Module| (it.name.name.clone(), it.signals.iter().map(|it| it.1.name.name.clone()).collect());
            Summary {
                modules: ast.modules.iter().map(interface).collect(),
                runs: ast.modules.iter().flat_map(|module| &module.runs).map(|run| run.name.clone()).collect(),
                data: ast.data.iter().map(|data| (data.name.name.clone(), data.name.span.start)).collect(),
            }
        })
    }

    fn signals_of(&self, module: &str) -> Option<&[Name]> {
        self.summary().modules.iter().find(|it| it.0 == module).map(|it| &it.1[..])
    }
}

/// The steps up and down from one file's folder to another's; and then how little their names have in common.
fn distance(a: &Path, b: &Path) -> (usize, isize) {
    let common = a.components().zip(b.components()).take_while(|(a, b)| a == b).count();
    let name = |path: &Path| path.file_name().unwrap_or_default().as_encoded_bytes().to_vec();
    let alike = name(a).into_iter().zip(name(b)).take_while(|(a, b)| a == b).count();
    (a.components().count() + b.components().count() - 2 * common, -(alike as isize))
}

impl Workspace {
    /// The files whose text has `word` in it, which spares parsing the others.
    pub fn mentioning<'a>(&'a self, word: &str) -> impl Iterator<Item = (&'a Path, &'a Document)> {
        let all = self.documents.iter().map(|(path, document)| (path.as_path(), document));
        all.filter(move |(_, document)| document.text.contains(word))
    }

    /// The other file whose module of that name `caller` means. Of two that are as near, the one whose signals it names.
    pub fn file_of_module(&self, module: &str, caller: &Path) -> Option<&Path> {
        let text = &self.documents[caller].text;
        let ranked = self.mentioning(module).filter(|it| it.0 != caller).filter_map(|(path, document)| {
            let unnamed = document.signals_of(module)?.iter().filter(|signal| !text.contains(signal.as_str())).count();
            let (steps, unlikeness) = distance(caller, path);
            Some(((steps, unnamed, unlikeness), path))
        });
        ranked.min().map(|(_, path)| path)
    }

    /// The nearest other file in whose data units `name` is declared, and the offset there.
    pub fn place_of_data(&self, name: &str, user: &Path) -> Option<(&Path, u32)> {
        let others = self.mentioning(name).filter(|(path, _)| *path != user);
        let places =
            others.filter_map(|(path, it)| Some((path, it.summary().data.iter().find(|data| data.0 == name)?.1)));
        places.min_by_key(|(path, _)| distance(user, path))
    }

    /// The other files that run a module of `file`, the nearest first.
    pub fn callers(&self, file: &Path) -> Vec<&Path> {
        let mut callers = Vec::new();
        for (module, _) in &self.documents[file].summary().modules {
            let needs_it = |it: &Document| it.summary().runs.contains(module) && it.signals_of(module).is_none();
            let needing = self.mentioning(module).filter(|(_, document)| needs_it(document)).map(|(path, _)| path);
            callers.extend(needing.filter(|path| self.file_of_module(module, path) == Some(file)));
        }
        callers.sort_by_key(|&path| (distance(file, path), path));
        callers.dedup();
        callers
    }

    pub fn module_names(&self) -> impl Iterator<Item = &Name> {
        self.documents.values().flat_map(|document| &document.summary().modules).map(|module| &module.0)
    }
}
