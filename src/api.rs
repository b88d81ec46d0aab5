//! The library's whole surface: compile sources, emit a design, and step it.

use std::sync::Arc;

use crate::base::model::{PortId, Word};
use crate::base::source::{Code, Diagnostic, Diagnostics, Problem, Problems, Sources};
use crate::base::support::Name;
use crate::hardware::emit::{self, Format, Ports, VerilogOptions};
use crate::hardware::memories;
use crate::hardware::netlist::Netlist;
use crate::hardware::optimize::Optimization;
use crate::hardware::prove::Budget;
use crate::language::kernel::{Needs, Probes};
use crate::lower;
use crate::pipeline::{self, Loaded, MemoryFile};
use crate::sim::{Engine, Frame, Straight};

/// Collects sources and choices, and compiles them to a [`Design`]. It touches no file.
#[derive(Clone, Debug)]
#[must_use]
pub struct Compiler {
    sources: Vec<(String, Vec<u8>)>,
    top: Option<String>,
    defines: Vec<(String, String)>,
    contents: Vec<MemoryFile>,
    optimization: Optimization,
    proof_budget: u64,
    verilog: VerilogOptions,
}

impl Default for Compiler {
    fn default() -> Self {
        let (sources, top, defines, contents, optimization, verilog) = Default::default();
        Self { sources, top, defines, contents, optimization, proof_budget: pipeline::DEFAULT_PROOF_BUDGET, verilog }
    }
}

impl Compiler {
    /// A compiler with no sources, and the command line's defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a source file, as text or as the bytes that it was saved in. `name` is used in diagnostics and comments.
    pub fn source(mut self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.sources.push((name.to_owned(), content.as_ref().to_vec()));
        self
    }

    /// Chooses the top module, as `--top` does.
    pub fn top(mut self, module: &str) -> Self {
        self.top = Some(module.to_owned());
        self
    }

    /// Sets or overrides a constant, as `-D` does. The value is read as an Esterel expression.
    pub fn define(mut self, constant: &str, value: impl ToString) -> Self {
        self.defines.push((constant.to_owned(), value.to_string()));
        self
    }

    /// Gives a memory its initial contents, as `--memory` does. `name` is used in diagnostics.
    pub fn memory(mut self, memory: &str, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.contents.push(MemoryFile {
            memory: memory.to_owned(),
            file: name.to_owned(),
            bytes: content.as_ref().to_vec(),
        });
        self
    }

    /// Chooses how hard to optimise.
    pub fn optimization(mut self, optimization: Optimization) -> Self {
        self.optimization = optimization;
        self
    }

    /// Sets the work that the proof of constructiveness may do, in millions of steps.
    pub fn proof_budget(mut self, millions: u64) -> Self {
        self.proof_budget = millions;
        self
    }

    /// Chooses the shape of the Verilog module.
    ///
    /// ```
    /// use tickwire::{Compiler, Reset, VerilogOptions};
    ///
    /// let mut options = VerilogOptions::default();
    /// options.reset = Reset::AsyncLow;
    /// let blink = "module Blink: output Lamp; loop emit Lamp; pause; pause end end module";
    /// let design = Compiler::new().source("blink.strl", blink).verilog_options(options).compile()?;
    /// assert!(design.verilog().contains("negedge rst_n"));
    /// # Ok::<(), tickwire::Diagnostics>(())
    /// ```
    pub fn verilog_options(mut self, options: VerilogOptions) -> Self {
        self.verilog = options;
        self
    }

    /// Checks the program, proves it constructive, and builds its circuit.
    ///
    /// ```
    /// let paradox = "module M: output O; present O else emit O end end module";
    /// let errors = tickwire::Compiler::new().source("m.strl", paradox).compile().unwrap_err();
    /// assert_eq!((errors[0].code, errors[0].labels[0].column), ("not-constructive", 21));
    /// ```
    pub fn compile(&self) -> Result<Design, Diagnostics> {
        let (mut sources, mut problems) = (Sources::default(), Problems::default());
        let built = self.build(&mut sources, &mut problems).map_err(|problem| problems.push(problem));
        let diagnostics = Diagnostics::new(problems, &sources);
        let Ok(Some(netlist)) = built else { return Err(diagnostics) };
        let name = Ports::module_name(&netlist.interface, &self.verilog);
        Ok(Design { name, netlist, options: self.verilog.clone(), sources: Arc::new(sources), warnings: diagnostics })
    }

    fn build(&self, sources: &mut Sources, problems: &mut Problems) -> Result<Option<Netlist>, Problem> {
        self.sources.iter().try_for_each(|(name, content)| sources.add(name, content))?;
        let Some(mut loaded) = pipeline::load(sources, self.top.as_deref(), &self.defines, &|_| None, problems) else {
            return Ok(None);
        };
        pipeline::load_contents(&mut loaded, &self.contents, sources, problems)?;
        let netlist = match loaded {
            Loaded::Netlist(netlist) => netlist,
            Loaded::Program(program) => {
                let needs = Needs::of(&program);
                pipeline::require_hardware(&program, &needs)?;
                pipeline::host_warning(&program, &needs).into_iter().for_each(|warning| problems.push(warning));
                let options =
                    lower::Options { probes: &Probes::default(), faults: false, done: self.verilog.done_port };
                let (circuit, steps) =
                    (pipeline::lower(&program, options)?.circuit, self.proof_budget.saturating_mul(1_000_000));
                let closed =
                    pipeline::close_cycles(&program, circuit, &mut Budget::silent(steps)).map_err(|it| it.problem)?;
                pipeline::finish(closed, self.optimization)
            }
        };
        emit::check_options(&netlist, &self.verilog)?;
        memories::warnings(&netlist).into_iter().for_each(|warning| problems.push(warning));
        emit::portability_warning(&netlist, &self.verilog).into_iter().for_each(|warning| problems.push(warning));
        Ok(Some(netlist))
    }
}

/// A constructive program, as a circuit with no loops.
#[derive(Clone)]
pub struct Design {
    name: Name,
    netlist: Netlist,
    options: VerilogOptions,
    sources: Arc<Sources>,
    warnings: Diagnostics,
}

impl std::fmt::Debug for Design {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Design").field("name", &self.name).finish_non_exhaustive()
    }
}

impl Design {
    /// The name of the Verilog module, which its file should also have.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the compiler warned of.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The Verilog module.
    pub fn verilog(&self) -> String {
        emit::verilog(&self.netlist, &self.options)
    }

    /// Empty Verilog modules for the host functions and procedures that have no definition, if there are any.
    pub fn host_shells(&self) -> Option<String> {
        emit::host_shells(&self.netlist, &self.options)
    }

    /// The design in any format. The bit-level ones fail on undefined host data.
    pub fn emit(&self, format: Format) -> Result<Vec<u8>, Diagnostics> {
        emit::emit(&self.netlist, format, &self.options).map_err(|problem| Diagnostics::new(problem, &self.sources))
    }

    /// A simulator, before its first instant. It fails on undefined host data.
    pub fn simulator(&self) -> Result<Simulator, Diagnostics> {
        let defined = self.netlist.require_definitions("a simulation cannot leave host data open");
        defined.map_err(|problem| Diagnostics::new(problem, &self.sources))?;
        let frame = Frame::of_netlist(&self.netlist, &Probes::default());
        let engine = Straight::new(self.netlist.clone(), &frame.layout);
        Ok(Simulator { engine, frame, sources: self.sources.clone(), inputs: Vec::new(), instants: 0 })
    }
}

/// Runs a [`Design`] an instant at a time. Values of every type are given as `i128`, booleans as 0 and 1.
///
/// ```
/// let double = "module Double: input In : integer; output Out : integer;
///               every immediate In do emit Out(2 * ?In) end end module";
/// let mut simulator = tickwire::Compiler::new().source("double.strl", double).compile()?.simulator()?;
/// simulator.set_value("In", -21)?.step()?;
/// assert_eq!(simulator.value("Out")?, Some(-42));
/// assert!(!simulator.step()?.is_present("Out")?);
/// # Ok::<(), tickwire::Diagnostics>(())
/// ```
pub struct Simulator {
    engine: Straight,
    frame: Frame,
    sources: Arc<Sources>,
    /// For the next instant.
    inputs: Vec<(PortId, Word)>,
    instants: u64,
}

fn misuse(message: String) -> Diagnostics {
    Diagnostics::new(Problem::error(Code::Scenario, message), &Sources::default())
}

impl Simulator {
    fn port(&self, name: &str, is_input: bool) -> Result<PortId, Diagnostics> {
        let found = self.frame.layout.interface.port_named(name, is_input, Code::Scenario);
        found.map_err(|problem| Diagnostics::new(problem, &Sources::default()))
    }

    fn give(&mut self, input: &str, value: Option<i128>) -> Result<&mut Self, Diagnostics> {
        let port = self.port(input, true)?;
        let word = match (self.frame.layout.interface.ports[port].ty, value) {
            (None, None) => 0,
            (Some(ty), Some(value)) if ty.range().contains(&value) => value as Word,
            (Some(ty), _) => {
                return Err(misuse(format!(
                    "`{input}` needs a value from {} to {}",
                    ty.range().start(),
                    ty.range().end()
                )));
            }
            (None, Some(_)) => return Err(misuse(format!("`{input}` is pure, and takes no value"))),
        };
        self.inputs.retain(|given| given.0 != port);
        self.inputs.push((port, word));
        Ok(self)
    }

    /// Makes a pure input present in the next instant.
    pub fn set(&mut self, input: &str) -> Result<&mut Self, Diagnostics> {
        self.give(input, None)
    }

    /// Makes a valued input present in the next instant, or changes a sensor.
    pub fn set_value(&mut self, input: &str, value: i128) -> Result<&mut Self, Diagnostics> {
        self.give(input, Some(value))
    }

    /// Runs an instant with the inputs set since the last one. If they break a relation it drops them, and fails.
    /// If an `assert` or an `assume` does not hold it fails too, but the instant has run.
    pub fn step(&mut self) -> Result<&mut Self, Diagnostics> {
        let (inputs, interface) = (std::mem::take(&mut self.inputs), &self.frame.layout.interface);
        if let Some(relation) = interface.broken_relation(|port| inputs.iter().any(|given| given.0 == port)) {
            return Err(misuse(format!("these inputs break the relation `{}`", interface.show_relation(relation))));
        }
        self.frame.clear();
        self.frame.push(&inputs);
        self.engine.run_block(&mut self.frame).map_err(|stop| misuse(stop.problem.message))?;
        self.instants += 1;
        let Some((_, check)) = self.frame.first_failure() else { return Ok(self) };
        Err(Diagnostics::new(check.failure(self.instants, &self.frame.layout.origins), &self.sources))
    }

    /// Whether an output was present in the last instant.
    pub fn is_present(&self, output: &str) -> Result<bool, Diagnostics> {
        self.port(output, false).map(|port| self.frame.length > 0 && self.frame.output(port, 0).is_some())
    }

    /// The value of an output in the last instant; `None` if it was absent or is pure.
    pub fn value(&self, output: &str) -> Result<Option<i128>, Diagnostics> {
        let port = self.port(output, false)?;
        let word = self.frame.output(port, 0).filter(|_| self.frame.length > 0);
        Ok(self.frame.layout.interface.ports[port].ty.zip(word).map(|(ty, word)| ty.number(word)))
    }

    /// Goes back to before the first instant.
    pub fn reset(&mut self) {
        self.engine.reset();
        self.frame.clear();
        self.frame.reset_sensors();
        self.inputs.clear();
    }
}
