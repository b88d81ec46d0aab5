//! `tickwire lsp`: the Language Server Protocol, on `lsp-server`. One thread reads messages, one runs the slow checks, and
//! this one answers.

mod diagnostics;
mod disk;
mod overview;
mod positions;
mod requests;
mod slow;

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use self::disk::Disk;
use self::requests::Answer;
use self::slow::{Findings, Worker};
use super::console::{Failure, Outcome, output_failed};
use crate::editor::analysis::Analysis;
use crate::editor::workspace::{Document, Workspace};

/// Typing has stopped after this long.
const QUIET: Duration = Duration::from_millis(300);

/// How long a request waits for the slow checks.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub struct Lsp {
    /// Accepted because some clients give it: there is no other transport
    #[arg(long, hide = true)]
    stdio: bool,
}

enum Event {
    Message(Message),
    Checked(Arc<Analysis>, Findings),
    EndOfInput,
}

/// A file that the editor has open.
struct Open {
    uri: String,
    version: Value,
    /// `None` from a change in any file until it is needed again.
    analysis: Option<Arc<Analysis>>,
    findings: Option<Findings>,
    is_being_checked: bool,
}

struct Server {
    workspace: Workspace,
    disk: Disk,
    open: BTreeMap<PathBuf, Open>,
    /// The file that was edited last, whose diagnostics do not wait for typing to stop.
    edited: Option<PathBuf>,
    /// Requests for what only the slow checks know, each with when it came.
    waiting: Vec<(Request, Instant)>,
    worker: Worker,
    is_shut_down: bool,
}

fn read_messages(events: &Sender<Event>) {
    let mut input = io::stdin().lock();
    loop {
        match Message::read(&mut input) {
            Ok(Some(message)) => _ = events.send(Event::Message(message)),
            // It has no number to answer to.
            Err(error) if error.kind() == ErrorKind::InvalidData => eprintln!("skipped a message: {error}"),
            Ok(None) | Err(_) => break,
        }
    }
    _ = events.send(Event::EndOfInput);
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

impl Lsp {
    pub fn run(self) -> Outcome {
        let (sender, events) = mpsc::channel();
        let (workspace, disk, open, edited, waiting) = Default::default();
        let mut server =
            Server { workspace, disk, open, edited, waiting, worker: Worker::new(sender.clone()), is_shut_down: false };
        std::thread::spawn(move || read_messages(&sender));
        loop {
            // Edits that have piled up are all taken in before any is analysed.
            let patience = if server.edited.is_some() { Duration::ZERO } else { QUIET };
            let event = match events.recv_timeout(patience) {
                Ok(Event::Message(Message::Notification(it))) if it.method == "exit" => {
                    return if server.is_shut_down { Ok(()) } else { Err(Failure::Silent) };
                }
                Ok(Event::EndOfInput) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
                event => event.ok(),
            };
            // The panic has been printed, and the next edit starts afresh.
            catch_unwind(AssertUnwindSafe(|| server.step(event))).unwrap_or(Ok(())).map_err(output_failed)?;
        }
    }
}

impl Server {
    /// `None` is a pause in the messages.
    fn step(&mut self, event: Option<Event>) -> io::Result<()> {
        match event {
            Some(Event::Message(Message::Request(request))) => self.answer(request, Instant::now()),
            Some(Event::Message(Message::Notification(notification))) => self.take(notification),
            Some(Event::Checked(analysis, findings)) => {
                let path = analysis.paths[0].clone();
                let is_current = |open: &&mut Open| open.analysis.as_ref().is_some_and(|it| Arc::ptr_eq(it, &analysis));
                let Some(open) = self.open.get_mut(&path).filter(is_current) else { return Ok(()) };
                let has_news = !findings.problems.is_empty();
                open.findings = Some(findings);
                if has_news {
                    self.publish(&path)?;
                }
                self.answer_waiting()
            }
            Some(_) => Ok(()),
            None => match self.edited.take() {
                Some(path) => self.publish(&path),
                None => self.catch_up(),
            },
        }
    }

    /// Once typing has stopped: the other open files, which the edit may concern, and the slow checks.
    fn catch_up(&mut self) -> io::Result<()> {
        let due: Vec<PathBuf> = self.open.iter().filter(|it| !it.1.is_being_checked).map(|it| it.0.clone()).collect();
        due.iter().try_for_each(|path| {
            self.check(path);
            self.publish(path)
        })?;
        self.answer_waiting()
    }

    fn answer_waiting(&mut self) -> io::Result<()> {
        std::mem::take(&mut self.waiting).into_iter().try_for_each(|(request, since)| self.answer(request, since))
    }

    fn refuse_waiting(&mut self, is_meant: impl Fn(&Request) -> bool, code: ErrorCode, why: &str) -> io::Result<()> {
        let mut refused = self.waiting.extract_if(.., |(request, _)| is_meant(request));
        refused.try_for_each(|(request, _)| send(Response::new_err(request.id, code as i32, why.into())))
    }

    fn check(&mut self, path: &Path) {
        if self.open.get_mut(path).is_some_and(|open| !std::mem::replace(&mut open.is_being_checked, true)) {
            self.analysis(path).into_iter().for_each(|analysis| self.worker.check(analysis));
        }
    }

    /// `None` for a file that is not known.
    fn analysis(&mut self, path: &Path) -> Option<Arc<Analysis>> {
        let analyse = || Arc::new(Analysis::new(&self.workspace, path));
        match self.open.get_mut(path) {
            Some(open) => Some(open.analysis.get_or_insert_with(analyse).clone()),
            None => self.workspace.documents.contains_key(path).then(analyse),
        }
    }

    fn publish(&mut self, path: &Path) -> io::Result<()> {
        let (Some(analysis), Some(open)) = (self.analysis(path), self.open.get(path)) else { return Ok(()) };
        let list: Vec<Value> =
            self.problems(&analysis).filter_map(|problem| self.diagnostic(&analysis, problem)).collect();
        let parameters = json!({ "uri": open.uri, "version": open.version, "diagnostics": list });
        send(Notification::new("textDocument/publishDiagnostics".into(), parameters))
    }

    fn answer(&mut self, request: Request, since: Instant) -> io::Result<()> {
        let refusal =
            |code: ErrorCode, message: &str| Response::new_err(request.id.clone(), code as i32, message.into());
        let answer = match self.is_shut_down {
            true => Answer::Refused(ErrorCode::InvalidRequest, "the server has been shut down".into()),
            false => {
                catch_unwind(AssertUnwindSafe(|| self.request(&request.method, &request.params))).unwrap_or_else(|_| {
                    Answer::Refused(ErrorCode::InternalError, "tickwire has failed; see its log".into())
                })
            }
        };
        match answer {
            Answer::Given(result) => send(Response::new_ok(request.id, result)),
            Answer::Refused(code, message) => send(refusal(code, &message)),
            Answer::Later(path, _) if since.elapsed() < LONGEST_WAIT => {
                self.check(&path);
                self.waiting.push((request, since));
                Ok(())
            }
            Answer::Later(_, meanwhile) => send(Response::new_ok(request.id, meanwhile)),
        }
    }

    fn take(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        let document = &params["textDocument"];
        let path = document["uri"].as_str().map(disk::path_of);
        match (method.strip_prefix("textDocument/").unwrap_or(&method), path) {
            ("didOpen", Some(path)) if let Some(text) = document["text"].as_str() => {
                let (uri, version) = (document["uri"].as_str().unwrap_or_default().into(), document["version"].clone());
                self.open.insert(
                    path.clone(),
                    Open { uri, version, analysis: None, findings: None, is_being_checked: false },
                );
                self.workspace.documents.insert(path.clone(), Document::new(text.into()));
                self.disk.watch_beside(&path);
                self.refresh();
                self.edited = Some(path);
            }
            ("didChange", Some(path)) if let Some(open) = self.open.get_mut(&path) => {
                open.version = document["version"].clone();
                let (changes, text) = (params["contentChanges"].as_array(), &self.workspace.documents[&path].text);
                let text = changes.into_iter().flatten().fold(text.clone(), positions::changed);
                self.workspace.documents.insert(path.clone(), Document::new(text));
                self.edited = Some(path);
            }
            ("didClose", Some(path)) if let Some(open) = self.open.remove(&path) => {
                send(Notification::new(
                    "textDocument/publishDiagnostics".into(),
                    json!({ "uri": open.uri, "diagnostics": [] }),
                ))?;
                self.disk.forget(&path);
                self.refresh();
            }
            ("didSave" | "workspace/didChangeWatchedFiles", _) if self.refresh() => {}
            ("workspace/didChangeWorkspaceFolders", _) => {
                self.disk.watch_folders(&params["event"]["added"]);
                self.refresh();
            }
            ("$/cancelRequest", _) => {
                return self.refuse_waiting(|it| json!(it.id) == params["id"], ErrorCode::RequestCanceled, "cancelled");
            }
            _ => return Ok(()),
        }
        self.start_afresh()
    }

    /// Reads the files that have changed on disk, and says whether there are any.
    fn refresh(&mut self) -> bool {
        self.disk.refresh(&mut self.workspace, |path| self.open.contains_key(path))
    }

    fn start_afresh(&mut self) -> io::Result<()> {
        self.worker.cancel();
        self.refuse_waiting(|_| true, ErrorCode::ContentModified, "the text has changed")?;
        self.open
            .values_mut()
            .for_each(|open| (open.analysis, open.findings, open.is_being_checked) = (None, None, false));
        Ok(())
    }
}
