//! The requests that the server answers.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_server::ErrorCode;
use serde_json::{Value, json};

use super::positions::{offset, range};
use super::{Server, disk, overview};
use crate::base::source::Span;
use crate::editor::analysis::Analysis;
use crate::editor::answers::{self, Mention, References};
use crate::editor::outline::Role;

pub enum Answer {
    Given(Value),
    Refused(ErrorCode, String),
    /// When the slow checks of this file are done; or, if they take too long, the second.
    Later(PathBuf, Value),
}

fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": 2, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "implementationProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        "completionProvider": { "triggerCharacters": ["?"] },
        "semanticTokensProvider": { "legend": overview::legend(), "full": true },
        "foldingRangeProvider": true,
        "documentFormattingProvider": true,
        "codeActionProvider": { "codeActionKinds": ["quickfix"] },
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
    })
}

/// Those that are about one document, after `textDocument/`.
const ABOUT_A_DOCUMENT: &str = "hover definition implementation references documentHighlight prepareRename rename \
    completion documentSymbol semanticTokens/full foldingRange formatting codeAction";

impl Server {
    /// As the editor spells it, if it has the file open.
    pub(super) fn uri(&self, path: &Path) -> String {
        self.open.get(path).map_or_else(|| disk::uri_of(path), |open| open.uri.clone())
    }

    pub(super) fn location(&self, analysis: &Analysis, span: Span) -> Value {
        let file = analysis.sources.file_of(span);
        json!({ "uri": self.uri(&analysis.paths[file]), "range": range(&analysis.sources.files[file], span) })
    }

    pub(super) fn request(&mut self, method: &str, parameters: &Value) -> Answer {
        let about_a_document =
            method.strip_prefix("textDocument/").filter(|it| ABOUT_A_DOCUMENT.split(' ').any(|known| known == *it));
        Answer::Given(match (method, about_a_document) {
            ("initialize", _) => {
                self.disk.watch(&parameters["rootUri"]);
                self.disk.watch_folders(&parameters["workspaceFolders"]);
                self.refresh();
                json!({ "capabilities": capabilities(), "serverInfo": { "name": "tickwire", "version": env!("CARGO_PKG_VERSION") } })
            }
            ("shutdown", _) => {
                self.is_shut_down = true;
                Value::Null
            }
            ("workspace/symbol", _) => self.workspace_symbols(parameters["query"].as_str().unwrap_or_default()),
            (_, Some(method)) => {
                let Some(uri) = parameters["textDocument"]["uri"].as_str() else { return invalid("a document") };
                let Some(analysis) = self.analysis(&disk::path_of(uri)) else { return Answer::Given(Value::Null) };
                return self.about_document(method, parameters, &analysis);
            }
            _ => return Answer::Refused(ErrorCode::MethodNotFound, format!("there is no method `{method}`")),
        })
    }

    fn about_document(&self, method: &str, parameters: &Value, analysis: &Arc<Analysis>) -> Answer {
        let file = &analysis.sources.files[0];
        let at = |position: &Value| offset(&file.text, position).map(|offset| offset as u32);
        Answer::Given(match method {
            "documentSymbol" => overview::symbols(analysis),
            "semanticTokens/full" => overview::colours(analysis),
            "foldingRange" => overview::folds(analysis),
            "formatting" => self.formatting(analysis),
            "codeAction" => match (at(&parameters["range"]["start"]), at(&parameters["range"]["end"])) {
                (Some(start), Some(end)) => self.quick_fixes(analysis, Span { start, end }).into(),
                _ => return invalid("a range"),
            },
            _ => {
                return at(&parameters["position"])
                    .map_or(invalid("a position"), |at| self.about_place(method, parameters, analysis, at));
            }
        })
    }

    fn about_place(&self, method: &str, parameters: &Value, analysis: &Arc<Analysis>, offset: u32) -> Answer {
        let file = &analysis.sources.files[0];
        let (span, declaration) = match (method, answers::name_at(analysis, offset)) {
            ("completion", _) => return Answer::Given(overview::completions(analysis, &self.workspace, offset)),
            ("hover", None) => return self.cost_at(analysis, offset),
            (_, None) => return Answer::Given(Value::Null),
            (_, Some(name)) => name,
        };
        let everywhere = || References::new(analysis, declaration, Some(&self.workspace));
        let locations = |is_wanted: &dyn Fn(Role) -> bool| {
            let wanted = everywhere().mentions.into_iter().filter(|mention| is_wanted(mention.role));
            wanted.map(|mention| self.location(&mention.analysis, mention.span)).collect()
        };
        Answer::Given(match method {
            "hover" => hover(answers::about_name(analysis, declaration), range(file, span)),
            "definition" => self.location(analysis, declaration.name),
            "implementation" => locations(&|role| role == Role::Writes),
            "references" => {
                locations(&|role| role != Role::Declares || parameters["context"]["includeDeclaration"] != false)
            }
            "documentHighlight" => {
                let own = References::new(analysis, declaration, None)
                    .mentions
                    .into_iter()
                    .filter(|it| analysis.is_in_first_file(it.span));
                let kind =
                    |role| [Role::Reads, Role::Writes].iter().position(|&it| it == role).map_or(1, |index| index + 2);
                own.map(|mention| json!({ "range": range(file, mention.span), "kind": kind(mention.role) })).collect()
            }
            "prepareRename" => range(file, span),
            _ => {
                return parameters["newName"]
                    .as_str()
                    .map_or(invalid("a new name"), |name| self.rename(&everywhere(), name));
            }
        })
    }

    fn cost_at(&self, analysis: &Analysis, offset: u32) -> Answer {
        let (path, statement) = (&analysis.paths[0], answers::statement_at(analysis, offset));
        let Some((statement, open)) = statement.zip(self.open.get(path)) else { return Answer::Given(Value::Null) };
        let Some(findings) = &open.findings else {
            let excuse = "The circuit is still being proved and built.".into();
            return Answer::Later(path.clone(), hover(excuse, range(&analysis.sources.files[0], statement)));
        };
        let text = answers::about_statement(statement, &findings.costs);
        Answer::Given(text.map_or(Value::Null, |text| hover(text, range(&analysis.sources.files[0], statement))))
    }

    fn rename(&self, references: &References, name: &str) -> Answer {
        if let Some(objection) = references.objection_to(name) {
            return Answer::Refused(ErrorCode::RequestFailed, objection);
        }
        let mut changes = BTreeMap::<String, Vec<Value>>::new();
        for Mention { analysis, span, .. } in &references.mentions {
            let file = analysis.sources.file_of(*span);
            let edit = json!({ "range": range(&analysis.sources.files[file], *span), "newText": name });
            changes.entry(self.uri(&analysis.paths[file])).or_default().push(edit);
        }
        Answer::Given(json!({ "changes": changes }))
    }

    /// Nothing for a file that does not parse, whose diagnostics say why.
    fn formatting(&self, analysis: &Analysis) -> Value {
        let file = &analysis.sources.files[0];
        let has_carriage_returns = self.workspace.documents[&analysis.paths[0]].text.contains("\r\n");
        match crate::editor::format(file) {
            Err(_) => Value::Null,
            Ok(text) if text == file.text => json!([]),
            Ok(text) => {
                let text = if has_carriage_returns { text.replace('\n', "\r\n") } else { text };
                json!([{ "range": range(file, file.span()), "newText": text }])
            }
        }
    }
}

fn hover(markdown: String, range: Value) -> Value {
    json!({ "contents": { "kind": "markdown", "value": markdown }, "range": range })
}

fn invalid(what: &str) -> Answer {
    Answer::Refused(ErrorCode::InvalidParams, format!("the request lacks {what}"))
}
