//! `tickwire fmt`.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::console::{Console, Failure, Outcome};
use super::files::{self, Outputs};
use crate::base::source::{Code, Diagnostics, Problem, Problems, Sources, Span, encode_like};
use crate::base::support::limits;
use crate::editor;

#[derive(clap::Args)]
pub struct Fmt {
    /// The source files; `-` reads standard input, and writes standard output
    #[arg(required = true, value_name = "FILES", value_hint = clap::ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Write nothing, but fail if a file would change
    #[arg(long)]
    check: bool,
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn read(path: &Path) -> Outcome<Vec<u8>> {
    if !is_standard_input(path) {
        return files::read(path);
    }
    let (mut bytes, mut input) = (Vec::new(), std::io::stdin().take(limits::TEXT_BYTES as u64 + 1));
    input.read_to_end(&mut bytes).map(|_| bytes).map_err(|error| files::failed("read", path, &error))
}

impl Fmt {
    /// No file is written unless all parse.
    pub fn run(self, console: Console) -> Outcome {
        let (mut changed, mut printed, mut errors) = (Vec::new(), Vec::new(), Vec::new());
        for path in &self.files {
            let (original, mut sources) = (read(path)?, Sources::default());
            sources.add(&if is_standard_input(path) { "<stdin>".into() } else { path.to_string_lossy() }, &original)?;
            match self.formatted(&sources, &original) {
                Err(problems) => errors.extend(Diagnostics::new(problems, &sources).0),
                Ok(bytes) if is_standard_input(path) && !self.check => printed.extend(bytes),
                Ok(bytes) if bytes == original => {}
                Ok(bytes) => changed.push((path.canonicalize().unwrap_or(path.clone()), path, bytes)),
            }
        }
        if !errors.is_empty() {
            return Err(Failure::Diagnosed(Diagnostics(errors)));
        }
        changed.sort();
        changed.dedup_by(|a, b| a.0 == b.0);
        Outputs::beside([]).write_all(changed.iter().map(|(_, path, bytes)| (path.as_path(), &bytes[..])))?;
        console.print(printed)
    }

    fn formatted(&self, sources: &Sources, original: &[u8]) -> Result<Vec<u8>, Problems> {
        let file = &sources.files[0];
        let text = editor::format(file)?;
        let Some(bytes) = encode_like(&text, original) else {
            let problem = Problem::error(Code::Syntax, format!("`{}` cannot be saved again as it was", file.name));
            return Err(problem.note("it has a broken character, or a control code").help("save it as UTF-8").into());
        };
        if self.check && bytes != original { Err(would_change(sources, &text).into()) } else { Ok(bytes) }
    }
}

fn would_change(sources: &Sources, formatted: &str) -> Problem {
    let file = &sources.files[0];
    let alike = file.text.chars().zip(formatted.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum();
    let problem = Problem::error(Code::Stale, format!("`{}` is not formatted", file.name));
    problem
        .label(Span::new(alike, alike), "the first change would be here")
        .help("run the same command without `--check`")
}
