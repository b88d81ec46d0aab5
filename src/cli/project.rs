//! The arguments that every command shares, and the program that they name.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::console::{Console, Failure, Outcome, usage};
use super::files::{self, Outputs};
use crate::base::model::{Interface, PortId, Strings};
use crate::base::source::{Code, Diagnostics, Problem, Problems, Sources};
use crate::hardware::netlist::Netlist;
use crate::hardware::optimize::Optimization;
use crate::hardware::prove::Budget;
use crate::language::kernel::{Needs, Probes, Program};
use crate::language::syntax;
use crate::lower;
use crate::pipeline::{self, Loaded, Lowered, MemoryFile, Refutation};

#[derive(clap::Args)]
pub struct Files {
    /// The source files, in any order
    #[arg(required = true, value_name = "FILES", value_hint = clap::ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// The top module, if several are run by no other
    #[arg(long, value_name = "NAME", display_order = 800)]
    top: Option<String>,
    /// Set or override a constant
    #[arg(short = 'D', value_name = "NAME=VALUE", value_parser = assignment, display_order = 801)]
    defines: Vec<(String, String)>,
    /// Give a memory its initial contents, from a file as `$readmemh` takes it
    #[arg(long = "memory", value_name = "NAME=FILE", value_parser = assignment, display_order = 801)]
    memories: Vec<(String, String)>,
    /// The work that a proof may do, in millions of steps
    #[arg(long, value_name = "MILLIONS", default_value_t = pipeline::DEFAULT_PROOF_BUDGET, display_order = 802)]
    proof_budget: u64,
}

pub fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').filter(|(name, value)| !name.trim().is_empty() && !value.trim().is_empty());
    parts.map(|(name, value)| (name.trim().to_owned(), value.to_owned())).ok_or("write NAME=VALUE")
}

#[derive(clap::Args, Clone, Copy, Default)]
pub struct Level {
    /// 0 turns optimisation off; 1 is full optimisation; 2 gives it forty times the budget [default: 1, and 0 for netlist text]
    #[arg(short = 'O', value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(0..=2), display_order = 803)]
    level: Option<u8>,
}

impl Level {
    /// Netlist text is taken as it is, unless a level is given.
    pub fn optimization(self, project: &Project) -> Optimization {
        let default = u8::from(matches!(project.loaded, Loaded::Program(_)));
        [Optimization::None, Optimization::Full, Optimization::Thorough][usize::from(self.level.unwrap_or(default))]
    }
}

pub struct Project<'a> {
    pub console: Console,
    pub loaded: Loaded,
    arguments: &'a Files,
    sources: Sources,
}

impl Files {
    /// Reads and checks the sources, and prints their warnings.
    pub fn load(&self, console: Console) -> Outcome<Project<'_>> {
        // The order of the files must not show in any output, and one that is named twice is read once.
        let mut paths: Vec<_> = self
            .files
            .iter()
            .map(|path| (path.file_name(), path.canonicalize().unwrap_or(path.clone()), path))
            .collect();
        paths.sort();
        paths.dedup_by(|a, b| a.1 == b.1);
        let (mut sources, mut problems) = (Sources::default(), Problems::default());
        for (.., path) in paths {
            sources.add(&path.to_string_lossy(), &files::read(path)?)?;
        }
        let locate = |module: &str| self.neighbour_defining(module);
        let Some(mut loaded) = pipeline::load(&mut sources, self.top.as_deref(), &self.defines, &locate, &mut problems)
        else {
            return Err(Failure::Diagnosed(Diagnostics::new(problems, &sources)));
        };
        let read = |(memory, file): &(String, String)| {
            files::read(Path::new(file)).map(|bytes| MemoryFile { memory: memory.clone(), file: file.clone(), bytes })
        };
        let contents: Vec<MemoryFile> = self.memories.iter().map(read).collect::<Outcome<_>>()?;
        pipeline::load_contents(&mut loaded, &contents, &mut sources, &mut problems)
            .map_err(|it| Failure::Diagnosed(Diagnostics::new(it, &sources)))?;
        let project = Project { console, loaded, arguments: self, sources };
        project.warn(problems);
        Ok(project)
    }

    /// A source file beside the given ones that defines `module`.
    fn neighbour_defining(&self, module: &str) -> Option<String> {
        const MOST_FILES: usize = 500;
        const LARGEST_FILE: u64 = 1 << 20;
        let beside = |path: &PathBuf| {
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            let path = path.clone();
            folder.read_dir().into_iter().flatten().flatten().map(move |entry| path.with_file_name(entry.file_name()))
        };
        let is_source = |path: &PathBuf| {
            path.extension().is_some_and(|it| it.eq_ignore_ascii_case("strl"))
                && path.metadata().is_ok_and(|it| it.is_file() && it.len() <= LARGEST_FILE)
        };
        let mut candidates: Vec<PathBuf> =
            self.files.iter().take(8).flat_map(beside).filter(is_source).take(MOST_FILES).collect();
        candidates.sort();
        candidates.dedup();
        let defines_it = |path: &PathBuf| {
            let mut sources = Sources::default();
            files::read(path).is_ok_and(|bytes| sources.add("", &bytes).is_ok())
                && sources.files[0].text.contains(module)
                && syntax::parse(&sources.files, &mut Problems::default())
                    .modules
                    .iter()
                    .any(|it| it.name.name == module)
        };
        candidates.into_iter().find(defines_it).map(|path| path.display().to_string())
    }
}

impl Project<'_> {
    pub fn fail(&self, problems: impl Into<Problems>) -> Failure {
        Failure::Diagnosed(Diagnostics::new(problems, &self.sources))
    }

    pub fn warn(&self, problems: impl Into<Problems>) {
        Diagnostics::new(problems, &self.sources).iter().for_each(|warning| self.console.show(warning));
    }

    /// Output files, which may overwrite neither the sources, nor the contents of memories, nor `scenario`.
    pub fn outputs(&self, scenario: Option<&PathBuf>) -> Outputs {
        let contents: Vec<PathBuf> = self.arguments.memories.iter().map(|(_, file)| file.into()).collect();
        Outputs::beside(self.arguments.files.iter().chain(&contents).chain(scenario))
    }

    pub fn program(&self) -> Outcome<&Program> {
        match &self.loaded {
            Loaded::Program(program) => Ok(program),
            Loaded::Netlist(_) => Err(usage("this needs the Esterel source, not a netlist").into()),
        }
    }

    pub fn interface(&self) -> &Arc<Interface> {
        match &self.loaded {
            Loaded::Program(program) => &program.interface,
            Loaded::Netlist(netlist) => &netlist.interface,
        }
    }

    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    pub fn strings(&self) -> Strings {
        self.program().map(|program| program.symbols.strings.clone()).unwrap_or_default()
    }

    /// The input, or the output, whose status a flag speaks of.
    pub fn port(&self, name: &str, is_input: bool) -> Outcome<PortId> {
        let port = self.interface().port_named(name, is_input, Code::Usage)?;
        if !self.interface().ports[port].has_status() {
            let message = format!("`{name}` is a sensor or a `value` signal, which is never present or absent");
            return Err(Problem::error(Code::Usage, message).into());
        }
        Ok(port)
    }

    pub fn with_budget<T>(&self, work: impl FnOnce(&mut Budget) -> T) -> T {
        let steps = self.arguments.proof_budget.saturating_mul(1_000_000);
        let progress = self.console.progress("proving; budget used", steps);
        work(&mut Budget::new(steps, &|spent| progress.advance(spent)))
    }

    pub fn lower(&self, options: lower::Options) -> Outcome<Lowered> {
        pipeline::lower(self.program()?, options).map_err(|problem| self.fail(problem))
    }

    /// The circuit that `build` starts from: no probes, fault wires or `done`.
    pub fn lower_plainly(&self) -> Outcome<Lowered> {
        self.lower(lower::Options { probes: &Probes::default(), faults: false, done: false })
    }

    pub fn close_cycles(&self, program: &Program, circuit: Netlist) -> Result<Netlist, Box<Refutation>> {
        self.with_budget(|budget| pipeline::close_cycles(program, circuit, budget))
    }

    /// Refuses what has no form in hardware.
    pub fn require_hardware(&self) -> Outcome<Needs> {
        let Loaded::Program(program) = &self.loaded else { return Ok(Needs::default()) };
        let needs = Needs::of(program);
        pipeline::require_hardware(program, &needs).map_err(|problem| self.fail(problem))?;
        Ok(needs)
    }

    /// Refuses what cannot be simulated.
    pub fn require_runnable(&self) -> Outcome {
        let checked = match &self.loaded {
            Loaded::Program(program) => pipeline::require_runnable(program, &Needs::of(program)),
            Loaded::Netlist(netlist) => netlist.require_definitions("a simulation cannot leave host data open"),
        };
        checked.map_err(|problem| self.fail(problem))
    }

    /// The finished netlist.
    pub fn netlist(&self, probes: &Probes, done: bool, optimization: Optimization) -> Outcome<Netlist> {
        let program = match &self.loaded {
            Loaded::Program(program) => program,
            Loaded::Netlist(netlist) => return Ok(pipeline::refinish(netlist.clone(), optimization)),
        };
        let circuit = self.lower(lower::Options { probes, faults: false, done })?.circuit;
        let netlist = self.close_cycles(program, circuit).map_err(|refutation| self.fail(refutation.problem))?;
        Ok(pipeline::finish(netlist, optimization))
    }
}
