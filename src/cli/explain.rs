//! `tickwire explain`.

use std::path::{Path, PathBuf};

use super::cases::read_cases;
use super::console::{Console, Outcome, usage};
use super::project::{Files, Project};
use crate::base::model::{PortId, Word};
use crate::base::source::{Code, Problem};
use crate::base::support::names::counted;
use crate::inspect::explain::{Explanation, MOST_ROOMS_DRAWN, Picture};
use crate::language::kernel::{Probes, Program};
use crate::language::semantics::{Interpreter, State};
use crate::sim::Frame;
use crate::sim::views::listing;

#[derive(clap::Args)]
pub struct Explain {
    #[command(flatten)]
    files: Files,
    /// The inputs that lead to the instant [default: none, or those that make the program stick]
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    /// Which instant, from 1 [default: the one that sticks; else the scenario's last; else the first]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=100_000_000))]
    instant: Option<u64>,
    /// Give the chain of reasons for this signal, and keep only that in the maze
    #[arg(long, value_name = "SIGNAL")]
    signal: Option<String>,
    /// Draw the instant as a maze, to a file that ends in .svg or .dot
    #[arg(long, value_name = "FILE")]
    maze: Option<PathBuf>,
    /// Print the maze as terms
    #[arg(long)]
    terms: bool,
}

/// Runs instants up to the one to explain, and keeps the state before it.
struct Approach {
    interpreter: Interpreter,
    before: State,
    instants: u64,
    wanted: Option<u64>,
    is_stuck: bool,
}

impl Approach {
    fn has_arrived(&self) -> bool {
        self.is_stuck || Some(self.instants) == self.wanted
    }

    fn step(&mut self, frame: &mut Frame, inputs: &[(PortId, Word)], follows_reset: bool) {
        if self.has_arrived() {
            return;
        }
        if follows_reset {
            self.interpreter.state.reset();
            frame.reset_sensors();
        }
        frame.clear();
        frame.push(inputs);
        (self.before, self.instants) = (self.interpreter.state.clone(), self.instants + 1);
        self.is_stuck = self.interpreter.react(&|port| frame.input(port, 0)).is_stuck;
    }
}

impl Explain {
    pub fn run(self, console: Console) -> Outcome {
        let draw = self.maze.as_deref().map(painter).transpose()?;
        let project = self.files.load(console)?;
        let program = project.program()?;
        project.require_runnable()?;
        let mut frame = Frame::of_program(program, &Probes::default());
        let Approach { mut interpreter, before, instants, .. } = self.approach(&project, program, &mut frame)?;
        interpreter.state = before;
        let explanation =
            Explanation::new(&mut interpreter, project.sources(), &frame.strings, &|port| frame.input(port, 0))
                .map_err(|it| project.fail(it))?;

        let title = format!("{}, instant {instants}", program.interface.module);
        let inputs = listing(frame.given(0).map(|(port, word)| (port, Some(word))), &program.interface, &frame.strings);
        let mut text = format!(
            "{title}\ninputs:{}\n\n{}",
            if inputs.is_empty() { " none" } else { &inputs },
            explanation.rounds()
        );
        let unknown = |name: &String| {
            usage(format!("there is no signal named `{name}`"))
                .suggest(name, program.symbols.signals.values().map(|it| it.name.as_str()))
        };
        let focus =
            self.signal.as_ref().map(|name| explanation.rooms_named(name).ok_or_else(|| unknown(name))).transpose()?;
        match (&self.signal, focus.clone().or(explanation.some_undecided().map(|room| vec![room]))) {
            (Some(name), Some(rooms)) if rooms.is_empty() => {
                text += &format!("\n{name} has no incarnation in this instant: control is not in its scope.\n")
            }
            (_, rooms) => text.extend(rooms.map(|rooms| format!("\n{}", explanation.reasons(&rooms)))),
        }
        if explanation.reaction.is_stuck {
            text += &format!("\n{}\n", project.with_budget(|budget| explanation.coherence(budget)));
        }
        text.extend(self.terms.then(|| format!("\n{}", explanation.terms())));
        if let Some((path, draw)) = self.maze.as_deref().zip(draw) {
            let subject = self.signal.as_ref().map_or_else(String::new, |name| format!(": what decides {name}"));
            let drawn = draw(&explanation.picture(title + &subject, focus.as_deref()))?;
            project.outputs(self.scenario.as_ref()).write_all([(path, drawn.as_bytes())])?;
        }
        console.print(text)
    }

    fn approach(&self, project: &Project, program: &Program, frame: &mut Frame) -> Outcome<Approach> {
        let interpreter = Interpreter::new(program.clone());
        let mut approach =
            Approach { interpreter, before: State::default(), instants: 0, wanted: self.instant, is_stuck: false };
        match (&self.scenario, self.instant) {
            (Some(scenario), _) => {
                read_cases(project, scenario, frame, |case, frame| {
                    approach.step(frame, &case.inputs, case.follows_reset);
                    Ok(())
                })?;
            }
            (None, Some(_)) => {
                while !approach.has_arrived() {
                    approach.step(frame, &[], false);
                }
            }
            (None, None) => {
                let circuit = project.lower_plainly()?.circuit;
                let trace = project.close_cycles(program, circuit).err().and_then(|refutation| refutation.trace);
                for instant in trace.unwrap_or_else(|| vec![Default::default()]) {
                    approach.step(frame, &instant.inputs, instant.follows_reset);
                }
            }
        }
        match (approach.instants, self.instant.unwrap_or(approach.instants.max(1))) {
            (reached, wanted) if reached == wanted => Ok(approach),
            (reached, wanted) if approach.is_stuck => {
                Err(usage(format!("instant {wanted} is never reached: the program sticks in instant {reached}")).into())
            }
            (reached, wanted) => {
                Err(usage(format!("there is no instant {wanted}: the scenario has {}", counted(reached, "instant")))
                    .into())
            }
        }
    }
}

fn painter(path: &Path) -> Outcome<fn(&Picture) -> Outcome<String>> {
    match path.extension().map(|ending| ending.to_ascii_lowercase()).as_ref().and_then(|ending| ending.to_str()) {
        Some("dot" | "gv") => Ok(|picture| Ok(picture.dot())),
        Some("svg") => Ok(|picture| match picture.rooms() {
            ..=MOST_ROOMS_DRAWN => Ok(picture.svg()),
            rooms => {
                let problem = Problem::error(
                    Code::Limit,
                    format!("this maze has {rooms} rooms, and at most {MOST_ROOMS_DRAWN} are drawn"),
                );
                Err(problem.help("narrow it with `--signal`, or write it as `.dot`").into())
            }
        }),
        _ => Err(usage(format!("`{}` must end in `.svg` or `.dot`", path.display())).into()),
    }
}
