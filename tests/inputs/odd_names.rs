//! The name of a file stays text in every format that mentions it.

use crate::common::{Outcome, Scratch};
use crate::programs::module;

/// It has a register and a gate, for comments to speak of.
const PROGRAM: &str = "module M:\ninput A;\noutput O;\nevery A do emit O end\nend module\n";
/// Its folder supplies the `*/`. What follows the line break would be an error in any of the formats.
const PATH: &str = "-a *\\b */-é \"q\" 'r' <&> $end \u{202E}\n`oops ) --> .strl";
const SHOWN: &str = "-é \"q\" 'r' <&> $end ??`oops ) --> .strl";

struct Oddly(Scratch);

impl Oddly {
    fn named(program: &str) -> Self {
        Self(Scratch::with(PATH, program))
    }

    fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(self.0.tickwire_command().args(arguments.split(' ')).args(["--", PATH]))
    }

    /// Requires a file to mention the name, and only after `comment` on the same line.
    fn has_it_in_comments(&self, file: &str, comment: &str) {
        let text = self.0.read(file);
        assert!(text.contains(SHOWN), "{text}");
        assert!(text.lines().all(|line| !line.split(comment).next().unwrap().contains("oops")), "{text}");
    }
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn verilog() {
    let odd = Oddly::named(PROGRAM);
    odd.0.write("m.eso", ";\n% Output: O\nA;\n");
    odd.run("build -o . --emit verilog,testbench --scenario m.eso").succeeds();
    odd.has_it_in_comments("M.v", "//");
    odd.0.tool("iverilog", &["-g2005", "-o", "bench", "M.v", "M_tb.v"]).succeeds();
    odd.run("test --scenario m.eso --with icarus").succeeds();
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn host_shells() {
    let odd = Oddly::named(&module("function F(integer) : integer;\nemit V(F(?N))"));
    odd.run("build -o .").succeeds();
    odd.0.tool("iverilog", &["-g2005", "-o", "design", "M.v", "M_host.v"]).succeeds();
}

#[test]
fn rust_and_blif() {
    let odd = Oddly::named(PROGRAM);
    odd.run("build -o . --emit rust-hdl,blif").succeeds();
    odd.has_it_in_comments("M.rs", "//");
    odd.has_it_in_comments("M.blif", "#");
}

#[test]
fn netlist_text_reads_back() {
    let odd = Oddly::named(PROGRAM);
    odd.run("build -o . --emit netlist").succeeds();
    assert_eq!(odd.0.tickwire("sim M.netlist --random 9").succeeds(), odd.run("sim --random 9").succeeds());
}

#[test]
fn rewritten_program_reads_back() {
    let odd = Oddly::named(PROGRAM);
    odd.0.write("again.strl", odd.run("rewrite").succeeds());
    assert_eq!(odd.0.tickwire("sim again.strl --random 9").succeeds(), odd.run("sim --random 9").succeeds());
}

#[test]
fn waveform_and_recording() {
    let odd = Oddly::named(PROGRAM);
    odd.run("sim --random 9 --vcd w.vcd --record r.eso").succeeds();
    let waveform = wellen::simple::read(odd.0.path("w.vcd")).unwrap();
    assert!(waveform.time_table().len() >= 9);
    assert_eq!(odd.run("test --scenario r.eso").succeeds(), "ok: 9 instants\n");
}

#[test]
#[ignore = "needs Graphviz and Python: run `make test`"]
fn drawings() {
    let odd = Oddly::named(PROGRAM);
    odd.run("build -o . --emit dot").succeeds();
    odd.run("explain --maze maze.dot").succeeds();
    odd.run("explain --maze maze.svg").succeeds();
    for file in ["M.dot", "maze.dot"] {
        assert_eq!(odd.0.tool("dot", &["-Tsvg", file]).stderr, "");
    }
    odd.0.tool("python3", &["-c", "import xml.dom.minidom as xml; xml.parse('maze.svg')"]).succeeds();
}

#[test]
fn json() {
    let report = Oddly::named(PROGRAM).run("report --json").succeeds();
    serde_json::from_str::<serde_json::Value>(&report).unwrap();
    assert!(report.contains(&serde_json::to_string(PATH.rsplit('/').next().unwrap()).unwrap()), "{report}");

    let error = Oddly::named("module").run("check --message-format json").stderr;
    assert_eq!(serde_json::from_str::<serde_json::Value>(&error).unwrap()["labels"][0]["file"], PATH);
}

#[test]
fn messages_keep_it_on_one_line() {
    assert!(Oddly::named("module").run("check").fails_with("syntax").contains(SHOWN));
    assert!(Oddly(Scratch::empty()).run("check").fails_with("io").contains(SHOWN));
}

#[test]
fn an_output_folder_may_have_any_name() {
    let scratch = Scratch::with("m.strl", PROGRAM);
    Outcome::of(scratch.tickwire_command().args(["build", "m.strl", &format!("--output={PATH}")])).succeeds();
    assert!(scratch.read(&format!("{PATH}/M.v")).contains("module M"));
}

#[test]
fn a_module_name_that_is_no_name_is_refused() {
    let scratch = Scratch::with("m.strl", PROGRAM);
    for name in ["../M", "a;b", "-s"] {
        let message = scratch.tickwire(&format!("build m.strl --module-name={name}")).fails_with("usage");
        assert!(message.contains("cannot name a module"), "{message}");
    }
}
