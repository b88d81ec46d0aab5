//! A client that shares no code with the server, and is strict about what it is sent.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

use crate::common::Scratch;

/// Only so that a server that says nothing fails the test, and does not hang it.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    pub folder: Scratch,
    server: Child,
    messages: Receiver<Value>,
    notifications: Vec<Value>,
    /// It numbers both the requests and the versions of texts.
    counter: u64,
}

fn read_message(from: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        (from.read_line(&mut header).unwrap() > 0).then_some(())?;
    }
    let mut body = vec![0; header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
    from.read_exact(&mut body).unwrap();
    Some(serde_json::from_slice(&body).unwrap())
}

/// That of the first character of `part`, or of the `^` in it, which is not in the text.
pub fn position(text: &str, part: &str) -> Value {
    let start = text.find(&part.replace('^', "")).unwrap_or_else(|| panic!("no `{part}` in the text"));
    let before = &text[..start + part.find('^').unwrap_or(0)];
    let line = before.rsplit('\n').next().unwrap();
    json!({ "line": before.matches('\n').count(), "character": line.encode_utf16().count() })
}

fn offset(text: &str, position: &Value) -> usize {
    let [line, column] = ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    start + String::from_utf16(&text[start..].encode_utf16().take(column).collect::<Vec<_>>()).unwrap().len()
}

pub fn covered<'a>(text: &'a str, range: &Value) -> &'a str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

pub fn edited(text: &str, edits: &Value) -> String {
    let span = |edit: &Value| ["start", "end"].map(|end| offset(text, &edit["range"][end]));
    let mut edits: Vec<_> = list(edits).iter().map(|edit| (span(edit), edit["newText"].as_str().unwrap())).collect();
    edits.sort_unstable();
    let mut result = text.to_owned();
    edits.into_iter().rev().for_each(|([start, end], new)| result.replace_range(start..end, new));
    result
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list"))
}

impl Client {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Scratch::empty();
        files.iter().for_each(|(name, text)| folder.write(name, text));
        let mut command = folder.tickwire_command();
        let mut server =
            command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it)));
        let mut client = Self { folder, server, messages, notifications: Vec::new(), counter: 0 };
        client.ask("initialize", json!({ "rootUri": client.uri(""), "capabilities": {} }));
        client.tell("initialized", json!({}));
        client
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}", self.folder.path(name).display()).replace(' ', "%20")
    }

    pub fn name(&self, uri: &str) -> String {
        uri.strip_prefix(&self.uri("")).unwrap().replace("%20", " ")
    }

    pub fn send_bytes(&mut self, body: &[u8]) {
        let header = format!("Content-Length: {}\r\n\r\n", body.len());
        self.server.stdin.as_ref().unwrap().write_all(&[header.as_bytes(), body].concat()).unwrap();
    }

    pub fn tell(&mut self, method: &str, parameters: Value) {
        self.send_bytes(json!({ "jsonrpc": "2.0", "method": method, "params": parameters }).to_string().as_bytes());
    }

    /// The whole response.
    pub fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.counter += 1;
        let request = json!({ "jsonrpc": "2.0", "id": self.counter, "method": method, "params": parameters });
        self.send_bytes(request.to_string().as_bytes());
        loop {
            let message = self.messages.recv_timeout(PATIENCE).unwrap();
            if message["id"] == self.counter {
                return message;
            }
            self.notifications.push(message);
        }
    }

    #[track_caller]
    pub fn ask(&mut self, method: &str, parameters: Value) -> Value {
        let response = self.request(method, parameters);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    pub fn place(&self, name: &str, part: &str) -> Value {
        json!({ "textDocument": { "uri": self.uri(name) }, "position": position(&self.folder.read(name), part) })
    }

    /// Asks about a place in a file as it is on disk.
    #[track_caller]
    pub fn at(&mut self, method: &str, name: &str, part: &str) -> Value {
        self.ask(&format!("textDocument/{method}"), self.place(name, part))
    }

    /// Gives the first diagnostics.
    pub fn open(&mut self, name: &str) -> Vec<Value> {
        self.counter += 1;
        let document = json!({ "uri": self.uri(name), "version": self.counter, "text": self.folder.read(name) });
        self.tell("textDocument/didOpen", json!({ "textDocument": document }));
        self.diagnostics(name, |_| true)
    }

    /// Replaces the first `old`, on disk too.
    pub fn edit(&mut self, name: &str, old: &str, new: &str) {
        let text = self.folder.read(name);
        let range = json!({ "start": position(&text, old), "end": position(&text, &format!("{old}^")) });
        self.folder.write(name, text.replacen(old, new, 1));
        self.counter += 1;
        let document = json!({ "uri": self.uri(name), "version": self.counter });
        self.notifications.clear();
        self.tell(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "range": range, "text": new }] }),
        );
    }

    /// Waits for diagnostics of a file that are as wanted.
    pub fn diagnostics(&mut self, name: &str, is_wanted: impl Fn(&[Value]) -> bool) -> Vec<Value> {
        let (uri, earlier) = (self.uri(name), std::mem::take(&mut self.notifications));
        let mut all =
            earlier.into_iter().chain(std::iter::repeat_with(|| self.messages.recv_timeout(PATIENCE).unwrap()));
        let found = all.find(|it| it["params"]["uri"] == uri && is_wanted(list(&it["params"]["diagnostics"])));
        list(&found.unwrap()["params"]["diagnostics"]).to_vec()
    }

    /// Gives the exit status, and the log.
    pub fn exit(mut self) -> (Option<i32>, String) {
        self.tell("exit", Value::Null);
        let mut log = String::new();
        self.server.stderr.take().unwrap().read_to_string(&mut log).unwrap();
        (self.server.wait().unwrap().code(), log)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        self.server.wait().unwrap();
    }
}
