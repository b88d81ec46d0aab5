//! Runs the binary, and outside tools, in a scratch folder.

// Each test crate uses its own part of this.
#![allow(dead_code)]

use std::path::{Path, PathBuf};
use std::process::Command;

/// A path inside the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files with this extension in a folder of the project, sorted. Adding a file there adds a test.
pub fn project_files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(project(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|it| it == extension)).collect();
    assert!(!paths.is_empty(), "no .{extension} files in {folder}");
    paths.sort();
    paths
}

/// What a command left behind.
#[derive(Debug, PartialEq)]
pub struct Outcome {
    /// `None` if a signal killed it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    /// Requires success, and gives the standard output.
    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!(self.status, Some(0), "{}\n{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Requires an error with this code and its exit status, and gives the standard error.
    #[track_caller]
    pub fn fails_with(self, code: &str) -> String {
        let status = if matches!(code, "usage" | "io" | "tool") { 2 } else { 1 };
        assert!(self.stderr.contains(&format!("error[{code}]")), "expected error[{code}] in:\n{}", self.stderr);
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        self.stderr
    }
}

/// A scratch folder, removed when dropped, in which commands run.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with one file in it.
    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let scratch = Self::empty();
        scratch.write(name, content);
        scratch
    }

    /// A folder that holds `NAME.strl` and `NAME.eso`, an example and its scenario.
    pub fn with_example(name: &str) -> Self {
        let scratch = Self::empty();
        scratch.copy(&project(&format!("examples/{name}.strl")));
        scratch.copy(&project(&format!("testbenches/{name}.eso")));
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn copy(&self, file: &Path) {
        std::fs::copy(file, self.0.path().join(file.file_name().unwrap())).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// A command that will run here, with no colours.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("NO_COLOR", "1");
        command
    }

    /// The binary, for a test that sets its streams or environment, or has arguments with spaces.
    pub fn tickwire_command(&self) -> Command {
        self.command(env!("CARGO_BIN_EXE_tickwire"))
    }

    /// Runs the binary with arguments split at spaces.
    pub fn tickwire(&self, arguments: &str) -> Outcome {
        Outcome::of(self.tickwire_command().args(arguments.split_whitespace()))
    }

    /// Runs an outside tool.
    pub fn tool(&self, program: &str, arguments: &[&str]) -> Outcome {
        Outcome::of(self.command(program).args(arguments))
    }
}

/// The names of the examples.
pub fn examples() -> Vec<String> {
    let name = |path: &PathBuf| path.file_stem().unwrap().to_str().unwrap().to_owned();
    project_files("examples", "strl").iter().map(name).collect()
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "expected `{part}` in:\n{text}");
}
