//! What the language server answers.

use serde_json::{Value, json};

use crate::client::{Client, covered, edited, list};
use crate::common::{self, assert_contains};

const TOP: &str = "module Top:
constant Base = 5 : integer, Wait = 2 * Base + 1 : integer;
input Go;  % starts it \u{1F980}
output Done, Late;
% The two stages meet here.
signal Half in
  run Stage [constant Wait / N; signal Half / Done]
||
  %{ \u{1F980} }% run Stage [constant 2 / N; signal Half / Go]
||
  trap T in
    await Done; emit Late; exit T
  end trap
end signal
end module
";
const STAGE: &str = "module Stage:
generic constant N : integer;
input Go;
output Done;
await Go;
await N tick;
emit Done
end module
";
const UNRELATED: &str = "module Unrelated:\ninput Go;\noutput Done;\nawait Go; emit Done\nend module\n";

fn project() -> Client {
    let mut client = Client::with(&[("top.strl", TOP), ("stage.strl", STAGE), ("unrelated.strl", UNRELATED)]);
    assert_eq!(client.open("top.strl"), [] as [Value; 0]);
    client
}

/// Each as its file and its line from 1.
fn lines(client: &Client, locations: &Value) -> Vec<String> {
    let line = |it: &Value| it["range"]["start"]["line"].as_u64().unwrap() + 1;
    list(locations).iter().map(|it| format!("{}:{}", client.name(it["uri"].as_str().unwrap()), line(it))).collect()
}

fn hover(client: &mut Client, part: &str) -> String {
    client.at("hover", "top.strl", part)["contents"]["value"].as_str().unwrap().to_owned()
}

fn rename(client: &mut Client, part: &str, name: &str) -> Value {
    let mut parameters = client.place("top.strl", part);
    parameters["newName"] = name.into();
    client.request("textDocument/rename", parameters)
}

#[test]
fn definitions() {
    let mut client = project();
    let places = ["}% run ^Stage", "2 / ^N", "Half / ^Go", "signal ^Half / Go", "exit ^T", "2 * ^Base"];
    let found = places.map(|part| client.at("definition", "top.strl", part));
    let expected = ["stage.strl:1", "stage.strl:2", "stage.strl:3", "top.strl:6", "top.strl:11", "top.strl:2"];
    assert_eq!(lines(&client, &json!(found)), expected);
}

#[test]
fn references_tell_emitters_from_tests() {
    let mut client = project();
    let [all, emitters] = ["references", "implementation"].map(|method| client.at(method, "top.strl", "await ^Done"));
    assert_eq!(lines(&client, &all), ["stage.strl:4", "top.strl:4", "stage.strl:7", "top.strl:12", "top.strl:7"]);
    let through_a_renaming = client.at("implementation", "top.strl", "signal ^Half in");
    assert_eq!(lines(&client, &through_a_renaming), ["top.strl:7"]);
    assert_eq!(lines(&client, &emitters), ["stage.strl:7"]);
    let kinds = |highlights: Value| list(&highlights).iter().map(|it| it["kind"].clone()).collect::<Value>();
    assert_eq!(kinds(client.at("documentHighlight", "top.strl", "Late")), json!([1, 3]));
    assert_eq!(kinds(client.at("documentHighlight", "top.strl", "Base")), json!([1, 2]));
}

#[test]
fn a_rename_follows_binding_by_name_and_keeps_the_circuit() {
    let mut client = project();
    let report = |client: &Client| client.folder.tickwire("sim top.strl stage.strl --random 60").succeeds();
    let before = report(&client);
    let changes = rename(&mut client, "input ^Go", "Start")["result"]["changes"].clone();
    for (uri, edits) in changes.as_object().unwrap() {
        let name = client.name(uri);
        client.folder.write(&name, edited(&client.folder.read(&name), edits));
    }
    let texts = ["top.strl", "stage.strl", "unrelated.strl"].map(|name| client.folder.read(name));
    assert_eq!(texts, [TOP.replace("Go", "Start"), STAGE.replace("Go", "Start"), UNRELATED.into()]);
    assert_eq!(report(&client), before.replace("Go", "Start"));
}

#[test]
fn a_rename_that_would_change_the_program_is_refused() {
    let mut client = project();
    for name in ["Late", "Half", "await", "integer", "two words", ""] {
        assert_contains(rename(&mut client, "input ^Go", name)["error"]["message"].as_str().unwrap(), name);
    }
}

#[test]
fn a_rename_waits_for_a_statement_that_it_cannot_read() {
    let mut client = project();
    client.edit("top.strl", "emit Late", "emit Late if (1 + ) and Go");
    assert_contains(rename(&mut client, "input ^Go", "Start")["error"]["message"].as_str().unwrap(), "syntax error");
}

#[test]
fn a_rename_of_data_reaches_every_file_that_shares_it() {
    let module = |name: &str, body: &str| format!("module {name}: {body} end module");
    let (defined, declared) = ("constant N = 2 : integer;", "constant N : integer; await N tick");
    let top = |body: &str| module("Top", &format!("{defined} {body}"));
    let siblings = [top("halt"), module("Sibling", declared), module("Parent", "run Top || run Sibling")];
    let callers = [top("run Part"), module("Other", &format!("{defined} run Part")), module("Part", "await N tick")];
    let host = [module("Top", declared), format!("data Definitions: {defined} end data"), String::new()];
    for [top, second, third] in [siblings, callers, host] {
        let unrelated = module("Unrelated", &format!("{defined} halt"));
        let mut client =
            Client::with(&[("top.strl", &top), ("b.strl", &second), ("c.strl", &third), ("d.strl", &unrelated)]);
        client.open("top.strl");
        let changes = rename(&mut client, "constant ^N", "K")["result"]["changes"].clone();
        for (name, text) in [("top.strl", top), ("b.strl", second), ("c.strl", third)] {
            assert_eq!(edited(&text, changes.get(client.uri(name)).unwrap_or(&json!([]))), text.replace('N', "K"));
        }
        assert_eq!(changes[client.uri("d.strl")], Value::Null);
    }
}

#[test]
fn hover_over_names() {
    let mut client = project();
    assert_contains(
        &hover(&mut client, "constant ^Wait /"),
        "constant Wait = 2 * Base + 1 : integer\n```\n\nIts value is `11`.",
    );
    assert_contains(&hover(&mut client, "input ^Go"), "input Go\n```\n\nstarts it \u{1F980}");
    assert_contains(&hover(&mut client, "Half / Go"), "The two stages meet here.");
    assert_contains(&hover(&mut client, "Wait / ^N"), "`11` or `2`");
    assert_contains(&hover(&mut client, "Late"), "Emitted on line 12.");
}

#[test]
fn hover_over_a_statement_agrees_with_the_report() {
    let mut client = project();
    let report = client.folder.tickwire("report top.strl stage.strl --json").succeeds();
    let report: Value = serde_json::from_str(&report).unwrap();
    let whole = format!("of {} and {} in `Top`", report["registers"], report["gates"]);
    let registers = |text: String| {
        assert_contains(&text, &whole);
        text.trim_start_matches('*').split(' ').next().unwrap().parse::<u32>().unwrap()
    };
    let [long, short] = ["run Stage", "}% ^run"].map(|part| registers(hover(&mut client, part)));
    assert!(long >= 4 && long > short, "a count of 11 has {long} registers, and one of 2 has {short}");
}

#[test]
fn completion_knows_the_scope_and_what_is_wanted() {
    let mut client = project();
    let mut labels = |part| {
        let items = client.at("completion", "top.strl", part);
        list(&items).iter().map(|it| it["label"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(labels("emit L^ate"), ["Done", "Go", "Half", "Late", "next"]);
    assert_eq!(labels("Half / ^Go"), ["Done", "Go", "N"]);
    assert!(labels("5 : ^integer").contains(&"unsigned".into()) && !labels("await ^Done").contains(&"loop".into()));
    assert_eq!(labels("exit ^T"), ["T"]);
    assert_eq!(labels("run ^Stage"), ["Stage", "Top", "Unrelated"]);
    assert!(labels("% starts ^it").is_empty());
    let anything = labels("^signal Half in");
    assert!(["await", "Wait"].iter().all(|it| anything.contains(&it.to_string())) && !anything.contains(&"T".into()));
}

#[test]
fn the_grammar_for_vs_code_has_every_keyword() {
    let grammar =
        std::fs::read_to_string(common::project("editors/vscode/grammar.json")).unwrap().replace("\\\\b", " ");
    let words: Vec<&str> = grammar.split(|c: char| !c.is_alphabetic()).collect();
    let items = project().at("completion", "top.strl", "^signal Half in");
    let keywords: Vec<&str> =
        list(&items).iter().filter(|it| it["kind"] == 14).map(|it| it["label"].as_str().unwrap()).collect();
    assert!(keywords.contains(&"abort"));
    assert_eq!(keywords.into_iter().filter(|it| !words.contains(it)).collect::<Vec<_>>(), [] as [&str; 0]);
}

#[test]
fn symbols_and_folds() {
    let mut client = project();
    let names = |symbols: &Value| list(symbols).iter().map(|it| it["name"].clone()).collect::<Value>();
    let symbols = client.at("documentSymbol", "top.strl", "");
    assert_eq!(names(&symbols[0]["children"]), json!(["Base", "Wait", "Go", "Done", "Late", "Half", "T"]));
    assert_eq!(names(&client.ask("workspace/symbol", json!({ "query": "stag" }))), json!(["Stage"]));
    let folds = client.at("foldingRange", "top.strl", "");
    let folds: Value = list(&folds).iter().map(|it| json!([it["startLine"], it["endLine"]])).collect();
    assert_eq!(folds, json!([[0, 13], [5, 12], [10, 11]]));
}

#[test]
fn colours_lie_on_their_words() {
    let mut client = project();
    let legend = client.ask("initialize", json!({}))["capabilities"]["semanticTokensProvider"]["legend"].clone();
    let data: Vec<usize> =
        serde_json::from_value(client.at("semanticTokens/full", "top.strl", "")["data"].clone()).unwrap();
    let (mut line, mut column, mut words) = (0, 0, Vec::new());
    for &[down, right, length, colour, _] in data.as_chunks().0 {
        (line, column) = (line + down, if down == 0 { column + right } else { right });
        let [start, end] = [column, column + length].map(|character| json!({ "line": line, "character": character }));
        let word = covered(TOP, &json!({ "start": start, "end": end }));
        words.push(format!("{word}={}", legend["tokenTypes"][colour].as_str().unwrap()));
    }
    assert_contains(
        &words.join(" "),
        "%{ \u{1F980} }%=comment run=keyword Stage=namespace constant=keyword 2=number N=enumMember",
    );
}

#[test]
fn formatting_keeps_the_line_ends() {
    let text = "module M :\r\n  halt % \u{1F980}\r\nend module";
    let mut client = Client::with(&[("m.strl", text)]);
    client.open("m.strl");
    assert_eq!(
        edited(text, &client.at("formatting", "m.strl", "")),
        "module M:\r\nhalt  % \u{1F980}\r\nend module\r\n"
    );
}
