//! Statements as indented text.

use super::{Named, Printer};
use crate::base::support::deep;
use crate::language::kernel::{Case, Condition, CountId, SignalRole, Stmt, StmtId, Tree, VariableId};

/// Indentation stops growing here, so that deep programs print in linear space.
const DEEPEST_INDENT: usize = 40;

impl Printer<'_> {
    fn new_line(&mut self, start: &str) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("  ", self.indent.min(DEEPEST_INDENT)));
        self.text.push_str(start);
    }

    fn indented(&mut self, tree: &Tree, body: StmtId) {
        self.indent += 1;
        self.new_line("");
        self.statement(tree, body);
        self.indent -= 1;
    }

    pub(super) fn enclose(&mut self, tree: &Tree, head: &str, body: StmtId, tail: &str) {
        self.text.push_str(head);
        self.indented(tree, body);
        self.new_line(tail);
    }

    /// `word` and a body, unless that is empty.
    fn optional(&mut self, tree: &Tree, word: &str, body: StmtId) {
        if !tree.is_nothing(body) {
            self.text.push_str(word);
            self.indented(tree, body);
        }
    }

    fn is_plain_halt(&self, tree: &Tree, id: StmtId) -> bool {
        let is_target = |(_, node): (_, &crate::language::kernel::Node)| matches!(node.stmt, Stmt::Pause(it) if self.jump_targets.contains(&it));
        tree.is_halt(id) && !tree.preorder(id).any(is_target)
    }

    fn count(&mut self, count: CountId) -> String {
        let mut text = String::new();
        self.write_expression(self.program.symbols.counts[count].times, u8::MAX, &mut text);
        text
    }

    pub(super) fn statement(&mut self, tree: &Tree, id: StmtId) {
        let simple = match &tree[id].stmt {
            Stmt::Nothing => "nothing".into(),
            Stmt::Pause(pause) if self.jump_targets.contains(pause) => {
                format!("{}: pause", self.name(Named::Label(*pause)))
            }
            Stmt::Pause(_) => "pause".into(),
            Stmt::Goto(pause) => format!("gotopause {}", self.name(Named::Label(*pause))),
            Stmt::Exit(trap) => format!("exit {}", self.name(Named::Trap(*trap))),
            Stmt::Emit(signal, None) => format!("emit {}", self.name(Named::Signal(*signal))),
            Stmt::Emit(signal, Some(value)) => {
                format!("emit {}({})", self.name(Named::Signal(*signal)), self.expression(*value))
            }
            Stmt::Assign(variable, value) => {
                format!("{} := {}", self.name(Named::Variable(*variable)), self.expression(*value))
            }
            Stmt::Write(memory, [index, value]) => {
                format!(
                    "next {}[{}] := {}",
                    self.name(Named::Memory(*memory)),
                    self.expression(*index),
                    self.expression(*value)
                )
            }
            Stmt::Check(kind, test) => format!("{} {}", kind.keyword(), self.test(*test)),
            Stmt::Call(call) => {
                let references: Vec<_> = call.references.iter().map(|&it| self.name(Named::Variable(it))).collect();
                let name = self.name(Named::Routine(call.procedure));
                format!("call {name}({})({})", references.join(", "), self.expressions(&call.values))
            }
            Stmt::StartCount(count) => {
                format!("%{{ load the count {} }}% nothing", self.count(*count).replace("}%", "} %"))
            }
            _ if self.is_plain_halt(tree, id) => "halt".into(),
            _ => return deep(|| self.compound(tree, id)),
        };
        self.text.push_str(&simple);
    }

    fn compound(&mut self, tree: &Tree, id: StmtId) {
        let (head, body, tail) = match &tree[id].stmt {
            Stmt::Sequence(steps) => {
                self.statement(tree, steps[0]);
                for &step in &steps[1..] {
                    self.text.push(';');
                    self.new_line("");
                    self.statement(tree, step);
                }
                return;
            }
            Stmt::Parallel(threads) => {
                self.text.push('[');
                for (index, thread) in threads.iter().enumerate() {
                    self.enclose(tree, "", thread.body, if index + 1 < threads.len() { "||" } else { "]" });
                }
                return;
            }
            Stmt::Branch(condition, arms) => return self.branch(tree, *condition, *arms),
            Stmt::Abort(body, cases) => return self.abort(tree, *body, cases),
            Stmt::Repeat(count, body) => {
                (format!("positive repeat {} times", self.count(*count)), *body, "end repeat".into())
            }
            Stmt::Trap(trap, body) => (format!("trap {} in", self.name(Named::Trap(*trap))), *body, "end trap".into()),
            Stmt::Suspend(test, body) => ("suspend".into(), *body, format!("when {}", self.test(*test))),
            Stmt::Signal(signals, body) => {
                let all = &self.program.symbols.signals;
                let written = signals.iter().filter(|&&signal| !matches!(all[signal].role, SignalRole::Pending(_)));
                let declarations: Vec<_> = written.map(|&signal| self.signal_declaration(signal)).collect();
                (format!("signal {} in", declarations.join(", ")), *body, "end signal".into())
            }
            Stmt::Var(variables, body) => {
                let declare = |&variable: &VariableId| {
                    let (initial, ty) = self.initial_and_type(variable);
                    format!("{}{initial} : {ty}", self.name(Named::Variable(variable)))
                };
                (
                    format!("var {} in", variables.iter().map(declare).collect::<Vec<_>>().join(", ")),
                    *body,
                    "end var".into(),
                )
            }
            other => ("loop".into(), other.children()[0], String::from("end loop")),
        };
        self.enclose(tree, &head, body, &tail);
    }

    fn branch(&mut self, tree: &Tree, condition: Condition, [then, otherwise]: [StmtId; 2]) {
        let (word, test) = match condition {
            Condition::Signals(test) => ("present", self.test(test)),
            Condition::Data(expr) => ("if", self.expression(expr)),
        };
        self.text.push_str(&format!("{word} {test}"));
        self.optional(tree, " then", then);
        if !tree.is_nothing(otherwise) {
            self.new_line("");
        }
        self.optional(tree, "else", otherwise);
        self.new_line(&format!("end {word}"));
    }

    fn abort(&mut self, tree: &Tree, body: StmtId, cases: &[Case]) {
        let word = if self.is_plain_halt(tree, body) { "await" } else { "abort" };
        if word == "await" {
            self.text.push_str(word);
        } else {
            self.enclose(tree, word, body, "when");
        }
        let is_bare = cases.len() == 1 && tree.is_nothing(cases[0].handler);
        for case in cases {
            if cases.len() > 1 {
                self.new_line("case");
            }
            let count = case.count.map_or_else(String::new, |count| format!(" {}", self.count(count)));
            let delay = format!("{}{count} {}", if case.immediate { " immediate" } else { "" }, self.test(case.test));
            self.text.push_str(&delay);
            self.optional(tree, " do", case.handler);
        }
        if !is_bare {
            self.new_line(&format!("end {word}"));
        }
    }
}
