//! A kernel program as Esterel text that reads back.

mod data;
mod statements;

pub use data::host_template;

use std::fmt::Write;

use super::variables::watchers_share_variables;
use super::{
    ConstantId, Needs, Op, PauseId, Program, RoutineId, SignalId, SignalRole, Status, Stmt, TrapId, VariableId,
};
use crate::base::support::names::Namespace;
use crate::base::support::{HashMap, HashSet, Name};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Named {
    Signal(SignalId),
    Variable(VariableId),
    Constant(ConstantId),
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
    let ports: Vec<_> = program.symbols.global_signals().filter(|(_, it)| it.role != SignalRole::Tick).collect();
    for (id, _) in program.symbols.global_signals() {
        printer.name(Named::Signal(id));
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
    for ((id, _), port) in ports.into_iter().zip(program.interface.ports.values()) {
        let declaration = printer.signal_declaration(id);
        let _ = writeln!(printer.text, "{} {declaration};", port.direction.keyword());
    }
    for relation in &program.interface.relations {
        let _ = writeln!(printer.text, "relation {};", program.interface.show_relation(relation));
    }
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
            Named::Signal(id) => (0, symbols.signals[id].name.as_str()),
            Named::Variable(id) => (1, symbols.variables[id].name.as_str()),
            Named::Constant(id) => (1, symbols.constants[id].name.as_str()),
            Named::Routine(id) => (2, symbols.routines[id].name.as_str()),
            Named::Trap(id) => (3, tree.traps[id].as_str()),
            Named::Label(id) => (4, self.program.origins[tree.pauses[id].origin].stem.as_str()),
        };
        let space = &mut self.spaces[space];
        if crate::language::syntax::is_keyword(wanted) {
            space.reserve(wanted);
        }
        self.names.entry(thing).or_insert_with(|| space.fresh(wanted)).clone()
    }

    fn signal_declaration(&mut self, id: SignalId) -> String {
        let (name, signal) = (self.name(Named::Signal(id)), &self.program.symbols.signals[id]);
        let Some(memory) = signal.memory else { return name.into() };
        let (initial, ty) = self.initial_and_type(memory);
        match signal.combine {
            Some(function) => format!("{name}{initial} : combine {ty} with {}", self.name(Named::Routine(function))),
            None => format!("{name}{initial} : {ty}"),
        }
    }

    fn initial_and_type(&mut self, id: VariableId) -> (String, String) {
        let variable = &self.program.symbols.variables[id];
        let initial = variable.initial.map_or_else(String::new, |expr| format!(" := {}", self.expression(expr)));
        (initial, self.program.symbols.type_name(variable.ty))
    }
}
