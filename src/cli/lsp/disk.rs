//! The source files under the folders of the workspace, and their URIs.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

use crate::base::source::Sources;
use crate::editor::workspace::{Document, Workspace};

/// So that a home folder as the workspace costs no more than a project.
const MOST_ENTRIES: usize = 50_000;
const LARGEST_FILE: u64 = 4 << 20;
const FOLDERS_OF_TOOLS: [&str; 2] = ["target", "node_modules"];

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A document that is no local file, such as an untitled one, has its URI for a path.
pub fn path_of(uri: &str) -> PathBuf {
    let local = uri.strip_prefix("file://").map(|rest| rest.strip_prefix("localhost").unwrap_or(rest));
    match local.filter(|path| path.starts_with('/')) {
        // There the path begins with its drive.
        Some(path) if cfg!(windows) => percent_decode_str(&path[1..]).decode_utf8_lossy().as_ref().into(),
        Some(path) => percent_decode_str(path).decode_utf8_lossy().as_ref().into(),
        None => uri.into(),
    }
}

pub fn uri_of(path: &Path) -> String {
    let text = path.to_string_lossy();
    if !path.is_absolute() {
        return text.into();
    }
    let with_slashes = text.replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(with_slashes.trim_start_matches('/'), ESCAPED))
}

#[derive(Default)]
pub struct Disk {
    /// Each with whether the folders in it count too.
    folders: BTreeSet<(PathBuf, bool)>,
    /// When each file that has been read was written, and its length.
    read: BTreeMap<PathBuf, (Option<SystemTime>, u64)>,
}

impl Disk {
    pub fn watch(&mut self, uri: &Value) {
        self.folders.extend(uri.as_str().map(|uri| (path_of(uri), true)));
    }

    pub fn watch_folders(&mut self, folders: &Value) {
        folders.as_array().into_iter().flatten().for_each(|folder| self.watch(&folder["uri"]));
    }

    pub fn watch_beside(&mut self, file: &Path) {
        self.folders
            .extend(file.parent().filter(|folder| folder.is_absolute()).map(|folder| (folder.to_owned(), false)));
    }

    /// It is to be read again.
    pub fn forget(&mut self, path: &Path) {
        self.read.remove(path);
    }

    /// Nearer ones first. Links to folders are not followed.
    fn sources(&self) -> BTreeSet<PathBuf> {
        let (mut pending, mut found, mut entries) =
            (VecDeque::from_iter(self.folders.iter().cloned()), BTreeSet::new(), 0);
        while let Some((folder, is_deep)) = pending.pop_front().filter(|_| entries < MOST_ENTRIES) {
            for entry in folder.read_dir().into_iter().flatten().flatten().take(MOST_ENTRIES) {
                let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
                entries += 1;
                if !entry.file_type().is_ok_and(|it| it.is_dir()) {
                    found.extend(path.extension().is_some_and(|it| it.eq_ignore_ascii_case("strl")).then_some(path));
                } else if is_deep && !name.starts_with('.') && !FOLDERS_OF_TOOLS.contains(&&*name) {
                    pending.push_back((path, true));
                }
            }
        }
        found
    }

    /// Brings the documents that are not open up to date, and says whether any has changed. A file that cannot be read
    /// is as good as absent.
    pub fn refresh(&mut self, workspace: &mut Workspace, is_open: impl Fn(&Path) -> bool) -> bool {
        let (present, before) = (self.sources(), workspace.documents.len());
        workspace.documents.retain(|path, _| is_open(path) || present.contains(path));
        self.read.retain(|path, _| present.contains(path));
        let mut has_changed = workspace.documents.len() < before;
        for path in present.into_iter().filter(|path| !is_open(path)) {
            let Some(metadata) = path.metadata().ok().filter(|it| it.is_file() && it.len() <= LARGEST_FILE) else {
                continue;
            };
            let (stamp, mut sources) = ((metadata.modified().ok(), metadata.len()), Sources::default());
            if self.read.insert(path.clone(), stamp) != Some(stamp)
                && std::fs::read(&path).is_ok_and(|bytes| sources.add("", &bytes).is_ok())
            {
                workspace.documents.insert(path, Document::new(sources.files.remove(0).text));
                has_changed = true;
            }
        }
        has_changed
    }
}
