//! Gives the things of a linked program distinct names, and takes from the source what comments will say of them.

use super::Linker;
use crate::base::model::{Origin, OriginId};
use crate::base::source::Place;
use crate::base::support::Name;
use crate::base::support::names::{Namespace, printable};
use crate::language::kernel::{SignalId, SignalRole, Stmt, StmtId};
use crate::language::syntax::ast;

/// In characters.
const LONGEST_QUOTE: usize = 64;
/// No more of a line than this is searched for a comment, so that a program on one line costs no more than another.
const LONGEST_LINE: usize = 400;

impl Linker<'_> {
    /// A branch of a parallel.
    pub(super) fn thread(&mut self, branch: ast::StmtId) -> StmtId {
        if self.around.in_thread || self.around.is_dead {
            return self.statement(branch);
        }
        let (start, index) = (self.origin(self.ast.stmts[branch].span, "thread"), self.origins.notes.threads.len());
        self.origins.notes.threads.push(start..start);
        self.around.in_thread = true;
        let body = self.statement(branch);
        self.around.in_thread = false;
        self.origins.notes.threads[index].end = self.origins.origins.next_key();
        if let Some(comment) = self.comment_above(self.origins[start].place) {
            self.origins.notes.quotes.insert(start, comment);
        }
        body
    }

    pub(super) fn take_notes(&mut self, root: StmtId) {
        let (symbols, mut notes) = (&self.symbols, std::mem::take(&mut self.origins.notes));
        let mut signals: Vec<SignalId> = symbols.global_signals().map(|(id, _)| id).collect();
        let (mut named, mut quoted) = (Vec::new(), Vec::new());
        for (_, node) in self.tree.preorder(root) {
            quoted.extend(node.stmt.counts().into_iter().map(|count| symbols.counts[count].origin));
            match &node.stmt {
                Stmt::Pause(_) => quoted.push(node.origin),
                Stmt::Check(..) => {
                    named.push(node.origin);
                    notes.quotes.insert(node.origin, self.quote_alone(node.origin));
                }
                Stmt::Write(..) => named.push(node.origin),
                Stmt::Var(variables, _) => named.extend(variables.iter().map(|&it| symbols.variables[it].origin)),
                Stmt::Signal(declared, _) => signals.extend(declared),
                &Stmt::Emit(signal, _) => {
                    let owner =
                        if let SignalRole::Pending(owner) = symbols.signals[signal].role { owner } else { signal };
                    notes.emissions.entry(symbols.signals[owner].origin).or_default().push(node.origin);
                }
                _ => {}
            }
        }
        for signal in signals.into_iter().map(|signal| &symbols.signals[signal]) {
            named.extend([signal.origin].into_iter().chain(signal.memory.map(|it| symbols.variables[it].origin)));
            if let SignalRole::Port(_) = signal.role {
                notes.ports.push(signal.origin);
                notes
                    .quotes
                    .extend(self.comment_after(self.origins[signal.origin].place).map(|it| (signal.origin, it)));
            }
        }
        notes.quotes.extend(quoted.iter().map(|&origin| (origin, self.quote(origin))));

        named.extend(quoted);
        named.sort_unstable_by_key(|&origin| (self.origins[origin].instance, origin));
        named.dedup();
        for of_instance in named.chunk_by(|&a, &b| self.origins[a].instance == self.origins[b].instance) {
            let mut taken = Namespace::default();
            for &origin in of_instance {
                let name = taken.fresh(&self.origins[origin].stem);
                notes.names.extend((name != self.origins[origin].stem).then_some((origin, name)));
            }
        }
        self.origins.notes = notes;
    }

    /// The line on which a statement starts; if that is long, from the statement on.
    fn quote(&self, origin: OriginId) -> Name {
        let Origin { span, place, .. } = self.origins[origin];
        let (line, rest) = (self.sources.line(place), self.sources.rest_of_line(span));
        let text = if line.len() <= LONGEST_LINE && line.trim().len() <= LONGEST_QUOTE { line } else { rest };
        let text = &text[..text.floor_char_boundary(LONGEST_LINE)];
        one_line(text.split('%').next().unwrap_or(text).trim_end().trim_end_matches(';'))
    }

    /// The statement itself, as far as its first line has it.
    fn quote_alone(&self, origin: OriginId) -> Name {
        let span = self.origins[origin].span;
        let rest = self.sources.rest_of_line(span);
        let length = ((span.end - span.start) as usize).min(LONGEST_LINE);
        let text = &rest[..rest.floor_char_boundary(length)];
        one_line(&format!(
            "{}{}",
            text.split('%').next().unwrap_or(text),
            if text.len() < length { " ..." } else { "" }
        ))
    }

    fn comment_after(&self, place: Place) -> Option<Name> {
        let line = Some(self.sources.line(place)).filter(|line| line.len() <= LONGEST_LINE && !line.contains('"'))?;
        comment(&line[line.find('%')?..])
    }

    /// The first line of the comment that ends on the line before.
    fn comment_above(&self, place: Place) -> Option<Name> {
        const MOST_LINES: usize = 8;
        let lines =
            (1..place.line).rev().take(MOST_LINES).map(|line| self.sources.line(Place { line, ..place }).trim_start());
        comment(lines.take_while(|line| line.starts_with('%')).last()?)
    }
}

fn comment(text: &str) -> Option<Name> {
    let text = text.trim_start_matches(['%', '{']);
    Some(one_line(text.split("}%").next().unwrap_or(text))).filter(|text| !text.is_empty())
}

fn one_line(text: &str) -> Name {
    let words: Vec<&str> = text.split_whitespace().take(LONGEST_QUOTE).collect();
    let mut line = printable(&words.join(" "));
    if let Some((end, _)) = line.char_indices().nth(LONGEST_QUOTE) {
        line.replace_range(line[..end].rfind(' ').unwrap_or(end).., " ...");
    }
    // A backslash could join the next line to a comment.
    line.trim_end_matches(['\\', ' ']).into()
}
