//! What the language server reports unasked, and how it mends it.

use serde_json::{Value, json};

use crate::client::{Client, covered, edited, list};
use crate::common::{assert_contains, project_files};

/// Each one's code, and the text that it marks.
fn marked(text: &str, diagnostics: &[Value]) -> Vec<String> {
    diagnostics.iter().map(|it| format!("{} {}", it["code"].as_str().unwrap(), covered(text, &it["range"]))).collect()
}

#[test]
fn several_come_at_once_and_names_resolve_beside_a_syntax_error() {
    let text =
        "module M:\ninput Go;\noutput Done;\nemit Don;\nawait then;\n%{ \u{1F980} \u{e9} }% await Gone\nend module\n";
    let mut client = Client::with(&[("m.strl", text)]);
    assert_eq!(marked(text, &client.open("m.strl")), ["syntax then", "undeclared Don", "undeclared Gone"]);
    client.edit("m.strl", "Gone", "Go");
    client.edit("m.strl", "await then", "await Go");
    client.edit("m.strl", "Don;", "Done;");
    client.diagnostics("m.strl", <[Value]>::is_empty);
    assert_eq!(covered(text, &client.at("definition", "m.strl", "}% await ^Go")["range"]), "Go");
}

#[test]
fn help_is_a_quick_fix() {
    let mistakes = [
        ("emit Don", "emit Done"),
        ("pause pause", "pause; pause"),
        ("Halt", "halt"),
        ("if ?V == 1 then halt end", "if ?V = 1 then halt end"),
        ("halt // for ever", "halt % for ever"),
        ("var x : int in halt end", "var x : integer in halt end"),
        ("emit W(V + 1)", "emit W(?V + 1)"),
        ("present V then halt end if", "present V then halt end present"),
        ("memory R : integer[4]; R[1] := 1", "memory R : integer[4]; next R[1] := 1"),
        ("emit W(300)", "emit W(unsigned<[8]>(300))"),
    ];
    let module = |body| format!("module M:\ninput V : integer;\noutput Done, W : unsigned<[8]>;\n{body}\nend module\n");
    for (wrong, right) in mistakes {
        let mut client = Client::with(&[("m.strl", &module(wrong))]);
        let range = client.open("m.strl")[0]["range"].clone();
        let uri = client.uri("m.strl");
        let actions = client.ask("textDocument/codeAction", json!({ "textDocument": { "uri": uri }, "range": range }));
        let action = list(&actions).first().unwrap_or_else(|| panic!("nothing mends `{wrong}`"));
        assert_eq!(edited(&module(wrong), &action["edit"]["changes"][uri]), module(right));
    }
}

#[test]
fn constructiveness_follows_and_goes_with_the_edit_that_mends_it() {
    let mut client = Client::with(&[("m.strl", "module M:\noutput S;\npresent S else emit S end\nend module\n")]);
    assert!(client.open("m.strl").is_empty());
    assert_eq!(client.diagnostics("m.strl", |found| !found.is_empty())[0]["code"], "not-constructive");
    client.edit("m.strl", "present S", "present pre(S)");
    client.diagnostics("m.strl", <[Value]>::is_empty);
}

#[test]
fn a_long_proof_holds_up_neither_a_hover_nor_the_next_check() {
    let hard = "if ?A * ?B * ?C <> ?A * (?B * ?C) then present S else emit S end end";
    let sensors = "sensor A : unsigned<[64]>, B : unsigned<[64]>, C : unsigned<[64]>;";
    let mut client = Client::with(&[("m.strl", &format!("module M:\n{sensors}\noutput S;\n{hard}\nend module\n"))]);
    client.open("m.strl");
    assert_contains(
        client.at("hover", "m.strl", "present")["contents"]["value"].as_str().unwrap(),
        "still being proved",
    );
    client.edit("m.strl", hard, "present S else emit S end");
    assert_eq!(client.diagnostics("m.strl", |found| !found.is_empty())[0]["code"], "not-constructive");
}

#[test]
fn modules_and_data_are_found_in_other_files_as_those_change() {
    let top = "module Top:\ninput A;\noutput O : Byte;\nrun Inner\nend module\n";
    let inner = "module Inner:\ninput A;\noutput O : Byte;\nawait A; emit O(Answer)\nend module\n";
    let data = "data Common:\ntype Byte = unsigned<[8]>;\nconstant Answer = 42 : Byte;\nend data\n";
    let mut client = Client::with(&[("top.strl", top), ("my parts/inner.strl", inner), ("lib/deep/common.strl", data)]);
    assert_eq!(client.open("top.strl"), [] as [Value; 0]);
    assert_eq!(client.open("my parts/inner.strl"), [] as [Value; 0]);
    client.edit("my parts/inner.strl", "module Inner", "module Other");
    assert_eq!(marked(top, &client.diagnostics("top.strl", |found| !found.is_empty())), ["undeclared Inner"]);
    client.folder.write("new.strl", inner);
    client.tell("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    client.diagnostics("top.strl", <[Value]>::is_empty);
}

#[test]
fn a_module_may_lean_on_its_caller() {
    let top = "module Top:\nconstant Wait = 3 : integer;\nrun Inner\nend module\n";
    let mut client = Client::with(&[("top.strl", top), ("inner.strl", "module Inner:\nawait Wait tick\nend module\n")]);
    assert_eq!(client.open("inner.strl"), [] as [Value; 0]);
}

#[test]
fn a_generic_constant_with_no_default_is_no_error_and_hides_none() {
    let part = "module Part:\ngeneric constant N : integer;\noutput O;\nloop emit O end\nend module\n";
    let mut client = Client::with(&[("part.strl", part)]);
    assert_eq!(client.open("part.strl"), [] as [Value; 0]);
    client.folder.write("top.strl", "module Top:\noutput O;\nrun Part [constant 2 / N]\nend module\n");
    client.tell("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(client.diagnostics("part.strl", |found| !found.is_empty())[0]["code"], "instantaneous-loop");
}

#[test]
fn of_two_modules_of_one_name_the_fitting_one_is_meant() {
    let part = |signal| format!("module Part:\noutput {signal};\nemit {signal}\nend module\n");
    let top = "module Top:\noutput Blue;\nrun Part\nend module\n";
    let mut client = Client::with(&[("a.strl", &part("Red")), ("b.strl", &part("Blue")), ("top.strl", top)]);
    assert_eq!(client.open("top.strl"), [] as [Value; 0]);
    assert_eq!(client.at("definition", "top.strl", "Part")["uri"], client.uri("b.strl"));
}

#[test]
fn the_examples_give_none() {
    let mut client = Client::with(&[]);
    let paths = [project_files("examples", "strl"), project_files("examples/proofs", "strl")].concat();
    paths.iter().for_each(|path| client.folder.copy(path));
    for name in paths.iter().map(|path| path.file_name().unwrap().to_str().unwrap()) {
        assert_eq!(client.open(name), [] as [Value; 0], "in {name}");
    }
}
