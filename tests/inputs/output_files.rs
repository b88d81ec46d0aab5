//! Outputs are written whole or not at all, and never over something that the user wrote.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use crate::common::{Outcome, Scratch};
use crate::programs::{ECHO, module};

const WITH_HOST_FUNCTION: &str = "function F(integer) : integer;\nemit V(F(?N))";

/// Every file under a folder, hidden ones too, with its content.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let entry = |path: PathBuf| match path.is_dir() {
        true => contents(&path),
        false => BTreeMap::from([(path.clone(), fs::read(path).unwrap())]),
    };
    fs::read_dir(folder).unwrap().flat_map(|it| entry(it.unwrap().path())).collect()
}

/// Requires `run` to fail with `code` and to leave every file as it was. Gives the message.
#[track_caller]
fn changes_nothing(scratch: &Scratch, code: &str, run: impl FnOnce() -> Outcome) -> String {
    let before = contents(&scratch.path(""));
    let message = run().fails_with(code);
    assert_eq!(contents(&scratch.path("")), before, "{message}");
    message
}

#[track_caller]
fn refuses(scratch: &Scratch, code: &str, arguments: &str) -> String {
    changes_nothing(scratch, code, || scratch.tickwire(arguments))
}

/// Runs the binary where a write past the first few KiB of a file fails, as on a disk that fills up.
fn on_a_small_disk(scratch: &Scratch, arguments: &str) -> Outcome {
    let script = format!("trap '' XFSZ; ulimit -f 4; exec \"$0\" {arguments}");
    scratch.tool("sh", &["-c", &script, env!("CARGO_BIN_EXE_tickwire")])
}

/// A folder with the results of a build, whose program has since become `program`.
fn built_then_changed(program: &str) -> Scratch {
    let scratch = Scratch::with("m.strl", ECHO);
    scratch.tickwire("build m.strl --emit verilog,blif,dot").succeeds();
    scratch.write("m.strl", program);
    scratch
}

#[test]
fn a_faulty_program_leaves_the_earlier_build() {
    refuses(&built_then_changed(&module("emit")), "syntax", "build m.strl");
    refuses(&built_then_changed(&module("present O else emit O end")), "not-constructive", "build m.strl");
}

#[test]
fn a_format_that_fails_holds_back_the_others() {
    refuses(&built_then_changed(&module(WITH_HOST_FUNCTION)), "host-data", "build m.strl --emit verilog,blif");
}

#[test]
fn a_file_that_cannot_be_written_holds_back_the_others() {
    let scratch = built_then_changed(&module("emit O"));
    fs::set_permissions(scratch.path("hdl_out/M.dot"), fs::Permissions::from_mode(0o444)).unwrap();
    insta::assert_snapshot!(
        refuses(&scratch, "io", "build m.strl --emit verilog,dot").trim_end(),
        @"error[io]: cannot write `hdl_out/M.dot`: the file is read-only"
    );
}

#[test]
fn a_disk_that_fills_up_leaves_the_earlier_build() {
    // The Verilog is one line of arithmetic, and fits; its gates do not.
    let scratch = built_then_changed(&module("emit V(?N * ?N)"));
    let message = changes_nothing(&scratch, "io", || on_a_small_disk(&scratch, "build m.strl --emit verilog,blif"));
    assert!(message.contains("cannot write `hdl_out/M.blif`"), "{message}");
}

#[test]
fn a_disk_that_fills_up_leaves_the_earlier_waveform_and_recording() {
    let scratch = Scratch::with("m.strl", ECHO);
    scratch.write("earlier", "kept");
    for flag in ["--vcd", "--record"] {
        let arguments = format!("sim m.strl --random 50000 --quiet {flag} earlier");
        let message = changes_nothing(&scratch, "io", || on_a_small_disk(&scratch, &arguments));
        assert!(message.contains("cannot write `earlier`"), "{message}");
    }
}

#[test]
fn a_faulty_scenario_leaves_the_earlier_waveform() {
    let scratch = Scratch::with("m.strl", ECHO);
    scratch.write("earlier.vcd", "kept");
    scratch.write("s.esi", "A;\nZ;\n");
    refuses(&scratch, "scenario", "sim m.strl --scenario s.esi --vcd earlier.vcd");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_device_is_reported() {
    let scratch = Scratch::with("m.strl", ECHO);
    let message = refuses(&scratch, "io", "sim m.strl --random 3 --vcd /dev/full");
    assert!(message.contains("cannot write `/dev/full`: No space left"), "{message}");
    for arguments in ["sim m.strl --random 3", "rewrite m.strl", "report m.strl", "explain m.strl"] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        let outcome = Outcome::of(scratch.tickwire_command().args(arguments.split(' ')).stdout(full));
        assert!(outcome.fails_with("io").contains("cannot write to standard output: No space left"));
    }
}

/// Not even root may create a file in `/proc`.
#[test]
#[cfg(target_os = "linux")]
fn a_folder_that_takes_no_files_is_reported() {
    let message = refuses(&Scratch::with("m.strl", ECHO), "io", "build m.strl -o /proc");
    assert!(message.contains("cannot write `/proc/M.v`") && !message.contains(".tickwire-"), "{message}");
}

#[test]
fn a_path_that_leads_nowhere_is_reported() {
    let scratch = Scratch::with("m.strl", ECHO);
    assert!(refuses(&scratch, "io", "build m.strl -o m.strl").contains("cannot create the folder `m.strl`"));
    assert!(refuses(&scratch, "io", "sim m.strl --random 1 --vcd no/w.vcd").contains("cannot write `no/w.vcd`"));
}

#[test]
fn no_output_overwrites_an_input() {
    let scratch = Scratch::with("m.strl", ECHO);
    scratch.write("s.esi", "A;\n");
    scratch.write("stuck.strl", module("present O else emit O end"));
    scratch.write("sub/M.v", ECHO);
    symlink("m.strl", scratch.path("link.svg")).unwrap();
    let commands = [
        "build sub/M.v -o sub",
        "sim m.strl --scenario s.esi --vcd m.strl",
        "sim m.strl --scenario s.esi --vcd sub/../s.esi",
        "sim m.strl --scenario s.esi --record s.esi",
        "sim m.strl --scenario s.esi --vcd both --record ./both",
        "check stuck.strl --counterexample stuck.strl",
        "verify m.strl --never O --counterexample m.strl",
        "explain m.strl --maze link.svg",
    ];
    for arguments in commands {
        assert!(refuses(&scratch, "usage", arguments).contains("would overwrite"), "{arguments}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn no_output_overwrites_the_file_on_standard_input() {
    let scratch = Scratch::with("m.strl", ECHO);
    scratch.write("s.esi", "A;\n");
    let mut command = scratch.tickwire_command();
    command.args(["sim", "m.strl", "--vcd", "s.esi"]).stdin(File::open(scratch.path("s.esi")).unwrap());
    changes_nothing(&scratch, "usage", || Outcome::of(&mut command));
}

#[test]
fn a_filled_in_host_file_is_kept() {
    let scratch = Scratch::with("m.strl", module(WITH_HOST_FUNCTION));
    scratch.tickwire("build m.strl").succeeds();
    let filled_in = scratch.read("hdl_out/M_host.v") + "// my work\n";
    scratch.write("hdl_out/M_host.v", &filled_in);
    scratch.tickwire("build m.strl").succeeds();
    assert_eq!(scratch.read("hdl_out/M_host.v"), filled_in);

    scratch.write("echo.strl", ECHO);
    for arguments in ["build echo.strl --module-name M_host", "sim echo.strl --random 1 --vcd hdl_out/M_host.v"] {
        assert!(refuses(&scratch, "usage", arguments).contains("a file of host modules"), "{arguments}");
    }
}

#[test]
fn a_rebuild_keeps_links_and_permissions() {
    let scratch = Scratch::with("m.strl", ECHO);
    scratch.write("rtl/real.v", "old");
    fs::set_permissions(scratch.path("rtl/real.v"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("rtl/real.v", scratch.path("M.v")).unwrap();
    scratch.tickwire("build m.strl -o .").succeeds();
    assert!(scratch.path("M.v").is_symlink() && scratch.read("rtl/real.v").contains("module M"));
    assert_eq!(fs::metadata(scratch.path("rtl/real.v")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn the_files_are_completed_after_the_reader_of_the_transcript_has_left() {
    let scratch = Scratch::with("m.strl", ECHO);
    scratch.tickwire("sim m.strl --random 100000 --vcd whole.vcd --record whole.eso").succeeds();
    let script = "\"$0\" sim m.strl --random 100000 --vcd w.vcd | head -1
                  \"$0\" sim m.strl --random 100000 --quiet --vcd /dev/stdout --record r.eso | head -1";
    scratch.tool("sh", &["-c", script, env!("CARGO_BIN_EXE_tickwire")]).succeeds();
    assert!(scratch.read("w.vcd") == scratch.read("whole.vcd") && scratch.read("r.eso") == scratch.read("whole.eso"));
}

#[test]
fn an_interrupt_keeps_what_was_simulated() {
    let scratch = Scratch::with("m.strl", ECHO);
    let mut command = scratch.tickwire_command();
    command.args(["sim", "m.strl", "--record", "r.eso", "--vcd", "w.vcd"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    input.write_all(b"A;\nA").unwrap();
    assert_eq!(output.lines().nth(1).unwrap().unwrap(), "--- Output: O");
    scratch.tool("sh", &["-c", &format!("kill -INT {}", child.id())]).succeeds();
    assert_eq!(child.wait().unwrap().signal(), Some(2));
    assert_eq!(scratch.read("r.eso"), "A;  % Outputs: O\n");
    assert!(scratch.read("w.vcd").ends_with("#10\n"));
}

#[test]
fn a_file_that_the_shell_opened_is_added_to() {
    let scratch = Scratch::with("m.strl", ECHO);
    scratch.write("s.esi", "A;\n");
    for (path, descriptor) in [("/dev/stdout", 1), ("/dev/stderr", 2), ("/dev/fd/3", 3)] {
        scratch.write("log", "earlier\n");
        let script = format!("\"$0\" sim m.strl --scenario s.esi --record {path} {descriptor}>> log");
        scratch.tool("sh", &["-c", &script, env!("CARGO_BIN_EXE_tickwire")]).succeeds();
        let log = scratch.read("log");
        assert!(log.starts_with("earlier\n") && log.ends_with("A;  % Outputs: O\n"), "{path}: {log}");
    }
}
