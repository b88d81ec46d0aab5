//! Where the inputs of a run come from.

use std::io::{self, BufRead, BufReader, IsTerminal};
use std::path::Path;

use crate::base::source::Diagnostic;
use crate::cli::console::{Console, Outcome};
use crate::cli::files;
use crate::cli::interrupt::{self, UntilInterrupt};
use crate::cli::project::Project;
use crate::sim::{BLOCK, Dice, Frame, Item, Run, Scenario};

pub enum Fed {
    Instants,
    Reset,
    End,
}

pub enum Feed<'a> {
    Random { run: Box<Run<'a>>, left: u64 },
    Text(Box<Text>),
}

pub struct Text {
    scenario: Scenario<Box<dyn BufRead>>,
    console: Console,
    /// Whoever writes to standard input may be waiting for the answer to each line.
    answers_each_line: bool,
    is_interactive: bool,
    needs_prompt: bool,
    /// What came after the instants that were handed out last.
    held_back: Option<Result<Fed, Box<Diagnostic>>>,
}

impl<'a> Feed<'a> {
    pub fn random(dice: &'a Dice, run: u64, instants: u64) -> Self {
        Self::Random { run: Box::new(Run::new(dice, run)), left: instants }
    }

    pub fn scenario(project: &Project, path: Option<&Path>) -> Outcome<Self> {
        let (name, reader): (_, Box<dyn BufRead>) = match path {
            Some(path) => (path.to_string_lossy(), Box::new(BufReader::new(UntilInterrupt::new(files::open(path)?)))),
            None => ("<stdin>".into(), Box::new(BufReader::new(UntilInterrupt::new(io::stdin())))),
        };
        let is_interactive = path.is_none() && io::stdin().is_terminal();
        if is_interactive {
            project
                .console
                .remark("Name the inputs that are present and end with `;`. `!reset;` starts again, and `.` ends.");
        }
        Ok(Self::Text(Box::new(Text {
            scenario: Scenario::new(&name, reader, project.interface().clone(), false),
            console: project.console,
            answers_each_line: path.is_none(),
            is_interactive,
            needs_prompt: true,
            held_back: None,
        })))
    }

    pub fn is_interactive(&self) -> bool {
        matches!(self, Self::Text(text) if text.is_interactive)
    }

    pub fn fill(&mut self, frame: &mut Frame) -> Outcome<Fed> {
        match self {
            _ if interrupt::has_come() => {
                frame.clear();
                Ok(Fed::End)
            }
            Self::Text(text) => text.fill(frame),
            Self::Random { run, left } => {
                run.draw(frame);
                frame.length = (*left).min(BLOCK as u64) as usize;
                *left -= frame.length as u64;
                Ok(if frame.length > 0 { Fed::Instants } else { Fed::End })
            }
        }
    }
}

impl Text {
    fn fill(&mut self, frame: &mut Frame) -> Outcome<Fed> {
        frame.clear();
        while frame.length < BLOCK {
            match self.held_back.take() {
                held @ Some(_) if frame.length > 0 => {
                    self.held_back = held;
                    break;
                }
                Some(Err(error)) if self.is_interactive && error.code == "scenario" => {
                    self.console.show(&error);
                    self.scenario.recover();
                    self.needs_prompt = true;
                }
                Some(held) => return Ok(held?),
                None => {}
            }
            if self.is_interactive && std::mem::take(&mut self.needs_prompt) {
                let prompt = if self.scenario.is_in_event() { "..." } else { &frame.layout.interface.module };
                // With nobody to read the prompt, the run still goes to its files.
                let _ = self.console.print(format!("{prompt}> "));
            }
            match self.scenario.next(&mut frame.strings) {
                Ok(Some(Item::Instant)) => frame.push(&self.scenario.inputs),
                Ok(Some(Item::EndOfLine)) => {
                    self.needs_prompt = true;
                    if self.answers_each_line && frame.length > 0 {
                        break;
                    }
                }
                Ok(Some(Item::Warning(warning))) => self.console.show(&warning),
                Ok(Some(Item::Expectation { .. })) => {}
                Ok(Some(Item::Reset)) => self.held_back = Some(Ok(Fed::Reset)),
                // The interrupt may have cut an event in two.
                Err(_) if interrupt::has_come() => self.held_back = Some(Ok(Fed::End)),
                Ok(None) => self.held_back = Some(Ok(Fed::End)),
                Err(error) => self.held_back = Some(Err(error)),
            }
        }
        Ok(Fed::Instants)
    }
}
