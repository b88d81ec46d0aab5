//! Every example, in every engine and as Verilog. Adding an example or a bench adds its tests.

use std::fmt::Write;

use crate::common::{Scratch, examples, project, project_files};
use crate::support::{ENGINES, tickwire_in_project};

#[test]
fn scenarios_pass_in_every_engine() {
    for name in examples() {
        for engine in ENGINES {
            let test = format!("test examples/{name}.strl --scenario testbenches/{name}.eso --engine {engine}");
            tickwire_in_project(&test).succeeds();
        }
    }
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn the_verilog_passes_the_scenarios_and_agrees_with_the_interpreter() {
    for name in examples() {
        let test = format!("test examples/{name}.strl --with icarus");
        tickwire_in_project(&format!("{test} --scenario testbenches/{name}.eso")).succeeds();
        for level in ["-O0", "-O1"] {
            assert_eq!(tickwire_in_project(&format!("{test} --random 2000 {level}")).succeeds(), "ok: 2000 instants\n");
        }
    }
}

#[test]
#[ignore = "needs Verilator: run `make test`"]
fn the_verilog_is_lint_clean() {
    for name in examples() {
        let scratch = Scratch::with_example(&name);
        for level in ["-O0", "-O1"] {
            scratch.tickwire(&format!("build {name}.strl {level}")).succeeds();
            scratch.assert_lint_clean(&scratch.files_in("hdl_out").join(" "));
        }
    }
}

/// A bench starts with `// build: ARGS`. It tests the example of its own name, or those of `// designs: a b`.
#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn the_protocol_benches_pass() {
    for bench in project_files("testbenches", "v") {
        let name = bench.file_name().unwrap().to_str().unwrap().strip_suffix("_bench.v").unwrap();
        // Those need the board's top level, and `make bitstream` runs them.
        if name.starts_with("icestick") {
            continue;
        }
        let text = std::fs::read_to_string(&bench).unwrap();
        let setting = |line: usize, key: &str| text.lines().nth(line).and_then(|line| line.strip_prefix(key));
        let scratch = Scratch::with("bench.v", &text);
        for design in setting(1, "// designs:").unwrap_or(name).split_whitespace() {
            scratch.copy(&project(&format!("examples/{design}.strl")));
            scratch.tickwire(&format!("build {design}.strl {}", setting(0, "// build:").unwrap())).succeeds();
        }
        let said = scratch.icarus(&format!("bench.v {}", scratch.files_in("hdl_out").join(" "))).succeeds();
        assert!(said.contains("PASS"), "{name}: {said}");
    }
}

#[test]
fn sizes_are_pinned() {
    let mut table = format!("{:16}{:>10}{:>7}{:>7}\n", "example", "registers", "gates", "depth");
    for name in examples() {
        let report = Scratch::with_example(&name).report(&format!("{name}.strl"));
        let [registers, gates, depth] = ["registers", "gates", "depth"].map(|key| report[key].as_u64().unwrap());
        writeln!(table, "{name:16}{registers:10}{gates:7}{depth:7}").unwrap();
    }
    insta::assert_snapshot!(table);
}

#[test]
fn hdl_out_holds_the_current_verilog_of_the_examples_and_nothing_else() {
    for name in examples() {
        tickwire_in_project(&format!("build examples/{name}.strl -o hdl_out --check")).succeeds();
    }
    assert_eq!(project("hdl_out").read_dir().unwrap().count(), examples().len(), "hdl_out has a stray file");
}
