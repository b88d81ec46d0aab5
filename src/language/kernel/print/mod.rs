//! A kernel program as Esterel text that reads back.

mod data;
mod statements;

pub use data::host_template;

use std::fmt::Write;

use super::variables::watchers_share_variables;
use super::{
    ConstantId, MemoryId, Needs, Op, PauseId, Program, RoutineId, SignalId, SignalRole, Status, Stmt, TableId, TrapId,
    VariableId,
};
use crate::base::support::names::{Namespace, identifier};
use crate::base::support::{HashMap, HashSet, Name};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Named {
    Signal(SignalId),
    Variable(VariableId),
    Constant(ConstantId),
    Table(TableId),
    Memory(MemoryId),
    Routine(RoutineId),
    Trap(TrapId),
    Label(PauseId),
}

struct Printer<'a> {
    program: &'a Program,
    text: String,
    indent: usize,
    names: HashMap<Named, Name>,
    /// For signals; for variables and constants; for routines; for traps; for labels.
    spaces: [Namespace; 5],
    jump_targets: HashSet<PauseId>,
}

pub fn print(program: &Program) -> String {
    let mut printer = Printer::new(program);
    if shares_storage(program) || watchers_share_variables(program) {
        printer.text.push_str(
            "% The copies of a scope share its storage (data, `pre` or a count), which plain text cannot show.\n\
             % This listing is for reading; it does not compile to the same program.\n\n",
        );
    }
    for (id, _) in program.symbols.global_signals() {
        printer.name(Named::Signal(id));
    }
    for element in program.interface.ports.values().filter_map(|port| port.element.as_ref()) {
        printer.spaces[..2].iter_mut().for_each(|space| space.reserve(&element.array));
    }
    if program.symbols.exprs.values().any(|expr| matches!(expr.op, Op::Concat(_))) {
        printer.spaces[2].reserve("concat");
    }
    // A variable or a constant would hide a status that an expression reads.
    for expr in program.symbols.exprs.values() {
        if let Op::Status(Status::Present(signal)) = expr.op {
            let name = printer.name(Named::Signal(signal));
            printer.spaces[1].reserve(&name);
        }
    }
    printer.data_unit(&Needs::of(program));
    let _ = writeln!(printer.text, "module {}:", program.interface.module);
    let ports: Vec<_> = program.interface.ports.iter().collect();
    for alike in ports.chunk_by(|a, b| a.1.declared_name() == b.1.declared_name()) {
        let (id, port) = alike[0];
        let length = port.element.as_ref().map_or_else(String::new, |_| format!("[{}]", alike.len()));
        let ty = printer.signal_type(program.symbols.port_signal(id));
        let _ = writeln!(printer.text, "{} {}{length}{ty};", port.keyword(), port.declared_name());
    }
    for relation in &program.interface.relations {
        let _ = writeln!(printer.text, "relation {};", program.interface.show_relation(relation));
    }
    printer.memories();
    printer.statement(&program.tree, program.root);
    printer.text + "\nend module\n"
}

/// Whether rewriting has split a scope that keeps something from one instant to the next.
fn shares_storage(program: &Program) -> bool {
    let (symbols, mut seen) = (&program.symbols, HashSet::default());
    program.tree.preorder(program.root).any(|(_, node)| {
        let stores = match &node.stmt {
            Stmt::StartCount(_) => return true,
            Stmt::Signal(signals, _) if signals.iter().any(|&signal| symbols.signals[signal].has_pre) => true,
            stmt => !stmt.declared(symbols).is_empty(),
        };
        // A copy that never pauses keeps nothing.
        stores && (node.has_pause || node.has_goto) && !seen.insert(node.origin)
    })
}

impl<'a> Printer<'a> {
    fn new(program: &'a Program) -> Self {
        let target = |stmt: &Stmt| if let Stmt::Goto(pause) = stmt { Some(*pause) } else { None };
        let jump_targets = program.tree.preorder(program.root).filter_map(|(_, node)| target(&node.stmt)).collect();
        Self {
            program,
            text: String::new(),
            indent: 0,
            names: HashMap::default(),
            spaces: Default::default(),
            jump_targets,
        }
    }

    /// A name of its own for each thing, since inlining brings together things that were named alike.
    fn name(&mut self, thing: Named) -> Name {
        let (symbols, tree) = (&self.program.symbols, &self.program.tree);
        let (space, wanted) = match thing {
            Named::Signal(id) if let SignalRole::Pending(owner) = symbols.signals[id].role => {
                return format!("next {}", self.name(Named::Signal(owner))).into();
            }
            Named::Signal(id) => (0, symbols.signals[id].name.as_str()),
            Named::Variable(id) => (1, symbols.variables[id].name.as_str()),
            Named::Constant(id) => (1, symbols.constants[id].name.as_str()),
            Named::Table(id) => (1, symbols.tables[id].name.as_str()),
            Named::Memory(id) => (1, self.program.origins[symbols.memories[id].origin].stem.as_str()),
            Named::Routine(id) => (2, symbols.routines[id].name.as_str()),
            Named::Trap(id) => (3, tree.traps[id].as_str()),
            Named::Label(id) => (4, self.program.origins[tree.pauses[id].origin].stem.as_str()),
        };
        let space = &mut self.spaces[space];
        if crate::language::syntax::is_keyword(wanted) {
            space.reserve(wanted);
        }
        // Only the ports are still arrays.
        let is_port = matches!(thing, Named::Signal(id) if matches!(symbols.signals[id].role, SignalRole::Port(_)));
        self.names
            .entry(thing)
            .or_insert_with(|| space.fresh(&if is_port { wanted.into() } else { identifier(wanted) }))
            .clone()
    }

    fn signal_declaration(&mut self, id: SignalId) -> String {
        format!("{}{}", self.name(Named::Signal(id)), self.signal_type(id))
    }

    /// What follows the name in the declaration of a signal.
    fn signal_type(&mut self, id: SignalId) -> String {
        let signal = &self.program.symbols.signals[id];
        let Some(memory) = signal.memory else { return String::new() };
        let (initial, ty) = self.initial_and_type(memory);
        let kind = if signal.is_value { "value " } else { "" };
        match signal.combine {
            Some(function) => format!("{initial} : {kind}combine {ty} with {}", self.name(Named::Routine(function))),
            None => format!("{initial} : {kind}{ty}"),
        }
    }

    fn initial_and_type(&mut self, id: VariableId) -> (String, String) {
        let variable = &self.program.symbols.variables[id];
        let initial = variable.initial.map_or_else(String::new, |expr| format!(" := {}", self.expression(expr)));
        (initial, self.program.symbols.type_name(variable.ty))
    }
}
