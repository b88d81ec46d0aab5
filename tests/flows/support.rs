//! What several topics share.

use std::process::Command;

use crate::common::{Outcome, Scratch, assert_contains, project};

/// Where `make tools` puts it.
pub const CURRENT_VERILATOR: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/.tools/verilator/bin/verilator");
pub const ENGINES: [&str; 4] = ["interp", "ternary", "netlist", "jit"];

/// A folder with these files of `programs/` in it.
pub fn with_programs(names: &[&str]) -> Scratch {
    let scratch = Scratch::empty();
    names.iter().for_each(|name| scratch.copy(&project(&format!("tests/flows/programs/{name}"))));
    scratch
}

/// Runs the binary in the project's root, with arguments split at spaces.
pub fn tickwire_in_project(arguments: &str) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tickwire"));
    Outcome::of(command.current_dir(project("")).args(arguments.split_whitespace()))
}

impl Scratch {
    /// Replaces text that must be there.
    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert_contains(&text, old);
        self.write(name, text.replace(old, new));
    }

    /// The files of a folder, sorted, with the folder's name before each.
    pub fn files_in(&self, folder: &str) -> Vec<String> {
        let names = std::fs::read_dir(self.path(folder)).unwrap().map(|entry| entry.unwrap().file_name());
        let mut names: Vec<String> = names.map(|name| format!("{folder}/{}", name.display())).collect();
        names.sort();
        names
    }

    /// Runs the binary where it finds no outside tool.
    pub fn tickwire_without_tools(&self, arguments: &str) -> Outcome {
        Outcome::of(self.tickwire_command().env("PATH", self.path("")).args(arguments.split_whitespace()))
    }

    /// What `report --json` says, given these arguments.
    #[track_caller]
    pub fn report(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.tickwire(&format!("report --json {arguments}")).succeeds()).unwrap()
    }

    /// Compiles and runs Verilog files, which are split at spaces. `$stop` counts as a failure.
    #[track_caller]
    pub fn icarus(&self, files: &str) -> Outcome {
        let arguments = ["-g2005", "-o", "bench.vvp"].into_iter().chain(files.split_whitespace());
        self.tool("iverilog", &arguments.collect::<Vec<_>>()).succeeds();
        self.tool("vvp", &["-N", "bench.vvp"])
    }

    /// Requires that neither the system's Verilator nor a current one has anything to say of these files, which are
    /// split at spaces.
    #[track_caller]
    pub fn assert_lint_clean(&self, files: &str) {
        let arguments: Vec<&str> = ["--lint-only", "-Wall"].into_iter().chain(files.split_whitespace()).collect();
        for verilator in ["verilator", CURRENT_VERILATOR] {
            let outcome = self.tool(verilator, &arguments);
            assert_eq!(outcome.stderr, "", "{files}");
            outcome.succeeds();
        }
    }
}
