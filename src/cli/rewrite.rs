//! `tickwire rewrite`.

use std::fmt::Write;

use clap::ValueEnum;

use super::console::{Console, Outcome};
use super::project::{Files, Project};
use crate::base::support::names::{columns, printable};
use crate::language::kernel::{self, Program};
use crate::language::rewrite::{Rewritten, Strategy, rewrite};

#[derive(clap::Args)]
pub struct Rewrite {
    #[command(flatten)]
    files: Files,
    /// Which rewriting to print
    #[arg(long, value_enum, default_value_t)]
    strategy: Strategy,
    /// Instead of a program, compare the sizes of all the rewritings, and list the schizophrenic statements
    #[arg(long)]
    stats: bool,
}

impl Rewrite {
    pub fn run(self, console: Console) -> Outcome {
        let project = self.files.load(console)?;
        let program = project.program()?;
        console.print(match self.strategy {
            _ if self.stats => statistics(program, &selective(&project)?),
            Strategy::Selective => kernel::print(&selective(&project)?.program),
            other => kernel::print(
                &rewrite(program, other, &Default::default()).map_err(|problem| project.fail(problem))?.program,
            ),
        })
    }
}

/// The very program that the circuit is built from.
fn selective(project: &Project) -> Outcome<Rewritten> {
    Ok(project.lower_plainly()?.rewritten)
}

fn statistics(program: &Program, selective: &Rewritten) -> String {
    let size = |program: &Program| program.tree.statement_count(program.root);
    let row = |name: &str, count: Option<u64>| match count {
        Some(count) => vec![name.to_owned(), count.to_string(), format!("{:.2}", count as f64 / size(program) as f64)],
        None => vec![name.to_owned(), "past the limit".to_owned()],
    };
    let mut rows = vec![["", "statements", "growth"].map(String::from).to_vec(), row("source", Some(size(program)))];
    for &strategy in Strategy::value_variants() {
        let count = match strategy {
            Strategy::Selective => Some(size(&selective.program)),
            _ => rewrite(program, strategy, &Default::default()).ok().map(|rewritten| size(&rewritten.program)),
        };
        rows.extend(strategy.to_possible_value().map(|value| row(value.get_name(), count)));
    }
    let (mut text, origins) = (columns(&rows), &program.origins);
    text += if selective.reentries.is_empty() {
        "\nNo statement is schizophrenic.\n"
    } else {
        "\nSchizophrenic statements:\n"
    };
    for reentry in &selective.reentries {
        let origin = &origins[reentry.statement];
        let what = match origin.stem.split_once('_') {
            Some(("signal", name)) if !reentry.is_parallel => format!("the scope of `{name}`"),
            Some(("trap", name)) => {
                format!("the {} of trap `{name}`", if reentry.is_parallel { "handlers" } else { "scope" })
            }
            Some(("until", _)) => "the parallel that a `weak abort` stands for".into(),
            _ => "the parallel".into(),
        };
        let instance = origins.qualified(origin.instance, "", ".");
        let within = instance.strip_suffix('.').map_or_else(String::new, |path| format!(" in `{path}`"));
        let [place, restart] = [reentry.statement, reentry.by].map(|origin| printable(&origins.line(origin)));
        let _ =
            writeln!(text, "{place}:{}: {what}{within} is re-entered by the loop at {restart}", origin.place.column);
    }
    text
}
