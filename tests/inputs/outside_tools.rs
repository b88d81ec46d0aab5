//! Outside tools that are missing, fail or hang, played by shell scripts.

use std::fs;

use crate::common::{Outcome, Scratch};
use crate::programs::ECHO;

const ICARUS: &str = "test m.strl --random 3 --with icarus";
const USES: [(&str, &str); 3] = [
    ("iverilog", ICARUS),
    ("verilator", "test m.strl --random 3 --with verilator"),
    ("yosys", "report m.strl --target ice40"),
];

/// A folder whose `bin` holds these scripts.
fn with_tools(scripts: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::with("m.strl", ECHO);
    fs::create_dir(scratch.path("bin")).unwrap();
    fs::create_dir(scratch.path("tmp")).unwrap();
    for (tool, script) in scripts {
        // A child process makes the copy that runs: a file written here could still be open in another test's fork,
        // and so be too busy to execute.
        scratch.write("script", format!("#!/bin/sh\nPATH='{}'\n{script}\n", std::env::var("PATH").unwrap()));
        scratch.tool("install", &["script", &format!("bin/{tool}")]).succeeds();
    }
    scratch
}

/// Runs the binary with no tools but the scripts, and requires it to clear up after them.
fn run<'a>(scratch: &Scratch, arguments: impl IntoIterator<Item = &'a str>) -> Outcome {
    let mut command = scratch.tickwire_command();
    command.args(arguments).env("PATH", scratch.path("bin")).env("TMPDIR", scratch.path("tmp"));
    let outcome = Outcome::of(command.env("CALLS", scratch.path("calls")));
    assert_eq!(fs::read_dir(scratch.path("tmp")).unwrap().count(), 0);
    outcome
}

fn failure(scripts: &[(&str, &str)], arguments: &str) -> String {
    run(&with_tools(scripts), arguments.split(' ')).fails_with("tool")
}

#[test]
fn missing() {
    insta::assert_snapshot!(USES.map(|(_, arguments)| failure(&[], arguments)).concat());
}

#[test]
fn failing() {
    let script = "echo 'design.v:1: no licence' >&2; exit 3";
    insta::assert_snapshot!(USES.map(|(tool, arguments)| failure(&[(tool, script)], arguments)).concat());
}

#[test]
fn hanging() {
    let stopped = |(tool, arguments)| failure(&[(tool, "exec sleep 600")], &format!("{arguments} --tool-timeout 1"));
    insta::assert_snapshot!(USES.map(stopped).concat());
}

#[test]
fn killed_without_a_word() {
    insta::assert_snapshot!(failure(&[("iverilog", "kill -KILL $$")], ICARUS));
}

#[test]
fn a_flood_of_output_is_cut() {
    let message = failure(&[("iverilog", "seq 100000; exit 1")], ICARUS);
    assert!(message.contains("100000") && message.lines().count() < 20, "{message}");
}

#[test]
fn success_without_a_result_is_no_pass() {
    assert!(failure(&[("iverilog", "true"), ("vvp", "true")], ICARUS).contains("`vvp` failed"));
    assert!(failure(&[("yosys", "echo '{' > design.json")], USES[2].1).contains("`yosys` wrote no netlist"));
}

#[test]
fn no_path_of_the_user_reaches_a_tool() {
    let name = "odd $(echo); \"x\".strl";
    for (tool, arguments) in USES {
        let scratch = with_tools(&[(tool, "echo \"$@\" > \"$CALLS\"; ls >> \"$CALLS\"; exit 1")]);
        scratch.write(name, ECHO);
        run(&scratch, arguments.split(' ').map(|word| if word == "m.strl" { name } else { word })).fails_with("tool");
        let calls = scratch.read("calls");
        assert!(calls.contains("design.v") && !calls.contains("odd"), "{calls}");
    }
}

/// The child holds a pipe open, and the test would wait for as long as it lived.
#[test]
fn a_timeout_stops_the_children_of_the_tool() {
    let scratch = with_tools(&[("iverilog", "sleep 600 > \"$CALLS\" & wait")]);
    scratch.tool("mkfifo", &["calls"]).succeeds();
    std::thread::scope(|threads| {
        let pipe = threads.spawn(|| scratch.tool("timeout", &["60", "cat", "calls"]));
        run(&scratch, ICARUS.split(' ').chain(["--tool-timeout", "1"])).fails_with("tool");
        pipe.join().unwrap().succeeds();
    });
}

#[test]
#[ignore = "needs Icarus Verilog, Verilator and Yosys: run `make test`"]
fn the_temporary_folder_may_be_relative_or_have_a_space() {
    let scratch = Scratch::with("m.strl", ECHO);
    for folder in ["plain", "with space"] {
        fs::create_dir(scratch.path(folder)).unwrap();
        for (_, arguments) in USES {
            Outcome::of(scratch.tickwire_command().args(arguments.split(' ')).env("TMPDIR", folder)).succeeds();
        }
    }
}
