//! Help, version, completions, colours and messages for editors.

use serde_json::Value;

use crate::common::{Outcome, Scratch, assert_contains};
use crate::support::{tickwire_in_project, with_programs};

/// The commands that `--help` lists.
fn commands() -> Vec<String> {
    let help = tickwire_in_project("--help").succeeds();
    let listing = help.split_once("Commands:\n").unwrap().1.split_once("\n\n").unwrap().0;
    let names = listing.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<String> = names.filter(|name| !["", "help"].contains(name)).map(str::to_owned).collect();
    assert!(names.len() >= 8, "{help}");
    names
}

#[test]
fn the_help_of_each_command_has_an_example() {
    for command in commands() {
        let help = tickwire_in_project(&format!("{command} --help")).succeeds();
        assert_contains(help.split_once("\nExample").unwrap().1, &format!("  tickwire {command} "));
    }
}

#[test]
fn the_version_is_that_of_the_package() {
    assert_eq!(tickwire_in_project("--version").succeeds(), format!("tickwire {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn completions_know_the_commands_and_their_options() {
    let mut words = commands();
    words.push("registered-outputs".into());
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = tickwire_in_project(&format!("completions {shell}")).succeeds();
        words.iter().for_each(|word| assert_contains(&script, word));
    }
}

#[test]
fn no_color_wins_even_where_colours_are_forced() {
    let scratch = with_programs(&["stuck.strl"]);
    let is_coloured = |no_color: &str| {
        let mut command = scratch.tickwire_command();
        command.args(["check", "stuck.strl"]).env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color);
        Outcome::of(&mut command).stderr.contains('\x1b')
    };
    assert!(is_coloured(""));
    assert!(!is_coloured("1"));
}

#[test]
fn json_messages_come_one_to_a_line_with_their_places() {
    let scratch = Scratch::with("typos.strl", "module Typos:\noutput Out;\nemit Ot;\n  emit Nothing\nend module\n");
    let outcome = scratch.tickwire("check typos.strl --message-format json");
    assert_eq!((outcome.status, &*outcome.stdout), (Some(1), ""));
    let summary = |line: &str| {
        let message: Value = serde_json::from_str(line).unwrap();
        let label = &message["labels"][0];
        [&message["severity"], &message["code"], &label["file"], &label["line"], &label["column"]]
            .map(Value::to_string)
            .join(" ")
    };
    let wanted = [r#""error" "undeclared" "typos.strl" 3 6"#, r#""error" "undeclared" "typos.strl" 4 8"#];
    assert_eq!(outcome.stderr.lines().map(summary).collect::<Vec<_>>(), wanted);
}
