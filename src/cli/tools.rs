//! Runs outside tools, in a scratch folder and on files with fixed names, so that no name of the user's reaches their
//! scripts or arguments.

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;
use wait_timeout::ChildExt;

use super::console::{Failure, Outcome};
use super::files::failed;
use super::interrupt;
use crate::base::source::{Code, Problem};

#[derive(clap::Args, Clone, Copy)]
pub struct Patience {
    /// Stop an outside tool that has not finished after this long
    #[arg(long, value_name = "SECONDS", default_value_t = 600, display_order = 804)]
    tool_timeout: u32,
}

impl Patience {
    #[cfg(test)]
    pub const BRIEF: Self = Self { tool_timeout: 3 };

    pub fn seconds(self) -> u32 {
        self.tool_timeout
    }
}

#[derive(Clone, Copy)]
pub struct Tool {
    pub command: &'static str,
    apt: &'static str,
    homebrew: &'static str,
}

impl Tool {
    pub const ICARUS: Self = Self { command: "iverilog", apt: "iverilog", homebrew: "icarus-verilog" };
    pub const VVP: Self = Self { command: "vvp", ..Self::ICARUS };
    pub const VERILATOR: Self = Self { command: "verilator", apt: "verilator", homebrew: "verilator" };
    /// What Verilator has built.
    pub const VERILATED: Self = Self { command: "./built/bench", ..Self::VERILATOR };
    pub const YOSYS: Self = Self { command: "yosys", apt: "yosys", homebrew: "yosys" };
    pub const ABC: Self = Self { command: "yosys-abc", ..Self::YOSYS };
    pub const NEXTPNR: Self = Self { command: "nextpnr-ice40", apt: "nextpnr-ice40", homebrew: "nextpnr-ice40" };

    pub fn how_to_install(self) -> String {
        format!("install it with `apt-get install {}` or `brew install {}`", self.apt, self.homebrew)
    }
}

pub struct Workshop {
    folder: TempDir,
    patience: Patience,
}

pub struct Finished {
    tool: Tool,
    status: ExitStatus,
    pub succeeded: bool,
    /// Standard output and standard error together.
    pub said: String,
}

impl Finished {
    pub fn failure(&self) -> Failure {
        let lines: Vec<&str> = self.said.lines().collect();
        let said = if lines.is_empty() {
            format!("it said nothing, and ended with {}", self.status)
        } else {
            lines[lines.len().saturating_sub(10)..].join("\n")
        };
        Problem::error(Code::Tool, format!("`{}` failed", self.tool.command)).note(said).into()
    }

    pub fn require_success(self) -> Outcome<Self> {
        if self.succeeded { Ok(self) } else { Err(self.failure()) }
    }
}

impl Workshop {
    pub fn new(patience: Patience) -> Outcome<Self> {
        interrupt::defer();
        let parent = scratch_parent();
        let folder = tempfile::Builder::new().prefix("tickwire-").tempdir_in(&parent);
        Ok(Self { folder: folder.map_err(|error| failed("create a folder in", &parent, &error))?, patience })
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> Outcome {
        let path = self.folder.path().join(name);
        std::fs::write(&path, bytes).map_err(|error| failed("write", &path, &error))
    }

    pub fn read(&self, name: &str) -> Outcome<String> {
        let path = self.folder.path().join(name);
        std::fs::read(&path)
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
            .map_err(|error| failed("read", &path, &error))
    }

    pub fn run(&self, tool: Tool, arguments: &[&str]) -> Outcome<Finished> {
        self.run_if_installed(tool, arguments)?.ok_or_else(|| {
            Problem::error(Code::Tool, format!("`{}` is not installed", tool.command))
                .help(tool.how_to_install())
                .into()
        })
    }

    pub fn run_if_installed(&self, tool: Tool, arguments: &[&str]) -> Outcome<Option<Finished>> {
        let cannot_run =
            |error: io::Error| Problem::error(Code::Tool, format!("cannot run `{}`: {error}", tool.command));
        let log = File::create(self.folder.path().join("log")).map_err(cannot_run)?;
        let program =
            tool.command.strip_prefix("./").map_or(tool.command.into(), |built| self.folder.path().join(built));
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(&self.folder)
            .envs(["TMPDIR", "TMP", "TEMP"].map(|name| (name, self.folder.path())))
            .stdin(Stdio::null())
            .stdout(log.try_clone().map_err(cannot_run)?)
            .stderr(log);
        // In a group of its own, the tool can be stopped with all that it has started.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = match command.spawn() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            spawned => spawned.map_err(cannot_run)?,
        };
        let seconds = self.patience.tool_timeout;
        let Some(status) = wait(&mut child, Duration::from_secs(seconds.into())).map_err(cannot_run)? else {
            if interrupt::has_come() {
                return Err(Failure::Interrupted);
            }
            let problem = Problem::error(Code::Tool, format!("`{}` was stopped after {seconds} s", tool.command));
            return Err(problem.help("give it longer with `--tool-timeout`").into());
        };
        Ok(Some(Finished { tool, status, succeeded: status.success(), said: self.read("log")? }))
    }
}

/// The user's temporary folder, unless its path would break the shell commands and makefiles that the tools write.
fn scratch_parent() -> PathBuf {
    let chosen = std::env::temp_dir();
    let real = chosen.canonicalize().unwrap_or(chosen);
    let is_plain = |c: char| c.is_alphanumeric() || "/._-+".contains(c);
    if cfg!(unix) && !real.to_string_lossy().chars().all(is_plain) { "/tmp".into() } else { real }
}

/// `None` if the tool had to be stopped, for taking too long or for an interrupt.
fn wait(child: &mut Child, patience: Duration) -> io::Result<Option<ExitStatus>> {
    let start = Instant::now();
    while start.elapsed() < patience && !interrupt::has_come() {
        if let Some(status) = child.wait_timeout(interrupt::POLL)? {
            return Ok(Some(status));
        }
    }
    #[cfg(unix)]
    rustix::process::kill_process_group(rustix::process::Pid::from_child(child), rustix::process::Signal::KILL)?;
    #[cfg(not(unix))]
    child.kill()?;
    child.wait().map(|_| None)
}
