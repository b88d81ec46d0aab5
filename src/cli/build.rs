//! `tickwire build`.

use std::path::PathBuf;

use super::console::{Console, Outcome, usage};
use super::cosim;
use super::files::failed;
use super::project::{Files, Level, Project};
use crate::base::source::{Code, Problem};
use crate::base::support::names::listed;
use crate::hardware::emit::{self, Format, Ports, VerilogOptions};
use crate::hardware::memories;
use crate::hardware::netlist::Netlist;
use crate::language::kernel::Probes;
use crate::pipeline::{self, Loaded};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
enum Emit {
    /// TOP.v, and TOP_host.v if it is needed and not there yet
    Verilog,
    /// TOP.blif
    Blif,
    /// TOP.aig
    Aiger,
    /// TOP.dot
    Dot,
    /// TOP.netlist
    Netlist,
    /// TOP.rs
    RustHdl,
    /// TOP_tb.v, a self-checking bench for the scenario
    Testbench,
}

#[derive(clap::Args)]
pub struct Build {
    #[command(flatten)]
    files: Files,
    /// The folder to write to
    #[arg(short, long, value_name = "DIR", default_value = "hdl_out")]
    output: PathBuf,
    /// What to write, separated by commas
    #[arg(long, value_enum, value_name = "LIST", value_delimiter = ',', default_value = "verilog")]
    emit: Vec<Emit>,
    /// The scenario of the test bench
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    /// Write nothing, but fail if the files on disk are not what would be written
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    level: Level,
    #[command(flatten, next_help_heading = "Verilog options")]
    verilog: VerilogOptions,
}

impl Build {
    pub fn run(mut self, console: Console) -> Outcome {
        self.emit.sort_unstable();
        self.emit.dedup();
        if self.emit.contains(&Emit::Testbench) != self.scenario.is_some() {
            return Err(usage("`--emit testbench` and `--scenario FILE` go together").into());
        }
        let project = self.files.load(console)?;
        let needs = project.require_hardware()?;
        let netlist = project.netlist(&Probes::default(), self.verilog.done_port, self.level.optimization(&project))?;
        let mut files =
            self.emit.iter().map(|&kind| self.file(kind, &project, &netlist)).collect::<Outcome<Vec<_>>>()?;
        let shells = emit::host_shells(&netlist, &self.verilog).filter(|_| self.emit.contains(&Emit::Verilog));
        let shells = shells.map(|text| (self.path(&netlist, "_host.v"), text.into_bytes()));
        files.extend(shells.filter(|(path, _)| path.symlink_metadata().is_err()));
        if let Loaded::Program(program) = &project.loaded {
            pipeline::host_warning(program, &needs).into_iter().for_each(|warning| project.warn(warning));
        }
        if self.emit.contains(&Emit::Verilog) {
            memories::warnings(&netlist).into_iter().for_each(|warning| project.warn(warning));
            emit::portability_warning(&netlist, &self.verilog).into_iter().for_each(|warning| project.warn(warning));
        }
        if self.check {
            return compare(&files);
        }
        std::fs::create_dir_all(&self.output).map_err(|error| failed("create the folder", &self.output, &error))?;
        project
            .outputs(self.scenario.as_ref())
            .write_all(files.iter().map(|(path, bytes)| (path.as_path(), &bytes[..])))
    }

    fn path(&self, netlist: &Netlist, ending: &str) -> PathBuf {
        self.output.join(format!("{}{ending}", Ports::module_name(&netlist.interface, &self.verilog)))
    }

    fn file(&self, kind: Emit, project: &Project, netlist: &Netlist) -> Outcome<(PathBuf, Vec<u8>)> {
        let format = match kind {
            Emit::Verilog => Format::Verilog,
            Emit::Blif => Format::Blif,
            Emit::Aiger => Format::Aiger,
            Emit::Dot => Format::Dot,
            Emit::Netlist => Format::Netlist,
            Emit::RustHdl => Format::RustHdl,
            Emit::Testbench => {
                emit::check_options(netlist, &self.verilog)?;
                let rows = cosim::rows_for_bench(project, netlist, self.scenario.as_deref().unwrap_or(&self.output))?;
                return Ok((
                    self.path(netlist, "_tb.v"),
                    emit::testbench(netlist, &self.verilog, &rows, None).0.into_bytes(),
                ));
            }
        };
        let bytes = emit::emit(netlist, format, &self.verilog).map_err(|problem| project.fail(problem))?;
        Ok((self.path(netlist, &format!(".{}", format.extension())), bytes))
    }
}

/// A checkout may have changed the line ends, which makes no file stale.
fn compare(files: &[(PathBuf, Vec<u8>)]) -> Outcome {
    let is_current = |path: &PathBuf, wanted: &[u8]| {
        std::fs::read(path).is_ok_and(|found| {
            found == wanted || str::from_utf8(&found).is_ok_and(|text| text.replace("\r\n", "\n").as_bytes() == wanted)
        })
    };
    let stale: Vec<String> = files
        .iter()
        .filter(|(path, wanted)| !is_current(path, wanted))
        .map(|(path, _)| path.display().to_string())
        .collect();
    if stale.is_empty() {
        return Ok(());
    }
    let message = format!("{} {} missing or out of date", listed(&stale), if stale.len() == 1 { "is" } else { "are" });
    Err(Problem::error(Code::Stale, message).help("run the same command without `--check`").into())
}
