//! No text and no request ends the language server, or makes it panic.

use serde_json::{Value, json};

use crate::client::Client;
use crate::common::project_files;

const METHODS: &str = "hover definition implementation references documentHighlight prepareRename rename completion \
    documentSymbol semanticTokens/full foldingRange formatting codeAction";

fn ask_everything(client: &mut Client, document: &Value, position: &Value) {
    let range = json!({ "start": position, "end": position });
    for method in METHODS.split(' ') {
        let parameters = json!({ "textDocument": document, "position": position, "range": range, "newName": "New" });
        let response = client.request(&format!("textDocument/{method}"), parameters);
        assert_ne!(response["error"]["code"], -32603, "{method} failed at {position} of {document}");
    }
}

fn shut_down(mut client: Client) {
    client.ask("shutdown", Value::Null);
    let (status, log) = client.exit();
    assert!(status == Some(0) && !log.contains("panicked"), "{status:?}: {log}");
}

#[test]
fn malformed_messages_are_refused_or_skipped() {
    let mut client = Client::with(&[("m.strl", "module M: % \u{1F980}\nhalt end module")]);
    client.open("m.strl");
    [&b"{"[..], b"[]", b"\xFF", b"", br#"{"id":99,"result":1}"#].into_iter().for_each(|body| client.send_bytes(body));
    assert_eq!(client.request("no/such", json!({}))["error"]["code"], -32601);
    assert_eq!(client.request("textDocument/hover", json!(7))["error"]["code"], -32602);
    let own = json!({ "uri": client.uri("m.strl") });
    let at = |line: i64, character: i64| json!({ "line": line, "character": character });
    for document in [json!(null), json!({ "uri": "untitled:1" }), json!({ "uri": "file://%ff" }), own] {
        for position in [json!("x"), at(-1, 0), at(0, 13), at(0, 1 << 40), at(1 << 40, 0)] {
            let change = json!({ "range": { "start": position, "end": at(0, 13) }, "text": "\r" });
            client.tell("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [change, 1] }));
            ask_everything(&mut client, &document, &position);
        }
        client.tell("textDocument/didClose", json!({ "textDocument": document }));
    }
    shut_down(client);
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    assert_eq!(Client::with(&[]).exit().0, Some(1));
}

/// `TICKWIRE_CASES` sets the number of edits to each example.
#[test]
fn every_request_is_answered_in_half_written_programs() {
    const INSERTED: [&str; 12] = ["", "", "", "end", ";", "[", "%{", "\"", "\u{1F980}", "\nmodule ", " run ", "\r\n"];
    let mut state = 1u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    let mut client = Client::with(&[]);
    let document = json!({ "uri": client.uri("edited.strl") });
    for path in project_files("examples", "strl") {
        let original = std::fs::read_to_string(&path).unwrap();
        for _ in 0..std::env::var("TICKWIRE_CASES").map_or(12, |cases| cases.parse().unwrap()) {
            let start = below(original.len());
            let end = original.len().min(start + [0, 1, 4, 30, 10_000][below(5)]);
            let text = [&original[..start], INSERTED[below(INSERTED.len())], &original[end..]].concat();
            client.tell("textDocument/didOpen", json!({ "textDocument": { "uri": document["uri"], "text": text } }));
            let before = &text[..[start, below(start + 1)][below(2)]];
            let position =
                json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().len() });
            ask_everything(&mut client, &document, &position);
        }
    }
    shut_down(client);
}
