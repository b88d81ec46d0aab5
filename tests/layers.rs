//! Imports go one way, as `docs/architecture.md` says.

mod common;

use std::path::{Path, PathBuf};

use common::project;

/// Each may name only those before it.
const ORDER: [&str; 24] = [
    "base::support",
    "base::source",
    "base::model",
    "language::syntax",
    "language::resolve",
    "language::kernel",
    "language::link",
    "language::rewrite",
    "language::semantics",
    "hardware::netlist",
    "hardware::logic",
    "hardware::prove",
    "hardware::causality",
    "hardware::memories",
    "hardware::optimize",
    "hardware::emit",
    "lower",
    "sim",
    "inspect::explain",
    "inspect::report",
    "editor",
    "pipeline",
    "cli",
    "testing",
];

fn sources_in(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources_in(&path) } else { vec![path] }).collect()
}

#[test]
fn no_folder_imports_from_a_later_one_nor_hardware_from_language() {
    let mut wrong = Vec::new();
    for (position, folder) in ORDER.iter().enumerate() {
        let apart = folder.starts_with("hardware").then_some(&"language");
        for path in sources_in(&project(&format!("src/{}", folder.replace("::", "/")))) {
            let text = std::fs::read_to_string(&path).unwrap();
            let named =
                ORDER[position + 1..].iter().chain(apart).filter(|later| text.contains(&format!("crate::{later}")));
            wrong.extend(named.map(|later| format!("{} names {later}", path.display())));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
