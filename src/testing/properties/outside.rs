//! Random programs through tools that are not ours.

use std::path::Path;
use std::process::Command;

use proptest::prop_assert;

use super::{Checked, Flavor, Sample, close, for_programs, go_on, lower, random_frame};
use crate::hardware::emit::{self, Format, Row, VerilogOptions};
use crate::hardware::netlist::{Netlist, Pin};
use crate::hardware::optimize::Optimization;
use crate::language::kernel::{Probes, Program};
use crate::language::semantics::Interpreter;
use crate::pipeline::finish;

pub fn output_of(folder: &Path, tool: &str, arguments: &[&str]) -> String {
    let output = Command::new(tool)
        .args(arguments)
        .current_dir(folder)
        .output()
        .unwrap_or_else(|error| panic!("cannot run {tool}: {error}"));
    format!("{}{}", String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr))
}

/// At both levels; `None` if the program is not constructive.
pub fn netlists_of(program: &Program) -> Option<[Netlist; 2]> {
    let netlist = close(program, lower(program, &Probes::default()).circuit).ok()?;
    Some([Optimization::None, Optimization::Full].map(|level| finish(netlist.clone(), level)))
}

/// Runs `property` on each constructive program, with its netlists and a scratch folder.
pub fn for_designs(flavors: &[Flavor], cases: u64, mut property: impl FnMut(&Program, [Netlist; 2], &Path) -> Checked) {
    let (folder, mut built) = (tempfile::tempdir().expect("a scratch folder"), 0);
    let mut check = |Sample { program, .. }: &Sample| {
        let Some(netlists) = netlists_of(program) else { return Ok(()) };
        built += 1;
        property(program, netlists, folder.path())
    };
    let tried: u64 = flavors.iter().map(|&flavor| for_programs(flavor, cases, &mut check)).sum();
    println!("{built} of {tried} programs were constructive");
    assert!(2 * built > tried);
}

pub fn write(folder: &Path, name: &str, netlist: &Netlist, format: Format) {
    std::fs::write(folder.join(name), emit::emit(netlist, format, &VerilogOptions::default()).expect("no host data"))
        .expect("a scratch file");
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn icarus_runs_the_verilog_as_the_interpreter_runs_the_program() {
    for_designs(&Flavor::ALL, 50, |program, netlists, folder| {
        let (mut rows, mut interpreter) = (Vec::new(), Interpreter::new(program.clone()));
        for seed in 0..3 {
            let frame = random_frame(program, &Probes::default(), seed);
            let (instants, _) = go_on(&mut interpreter, &frame);
            for (instant, outputs) in instants.iter().enumerate() {
                let value = |pin: Pin| outputs.iter().find(|output| output.0 == pin.port()).map(|output| output.1);
                let expected = |&(pin, _): &(Pin, _)| {
                    if let Pin::Status(_) = pin { Some(value(pin).is_some().into()) } else { value(pin) }
                };
                let inputs =
                    frame.layout.inputs.pins.iter().map(|&(_, channel)| frame.inputs.get(channel, instant)).collect();
                rows.push(Row::Instant { inputs, expected: frame.layout.outputs.pins.iter().map(expected).collect() });
            }
            // The interpreter has run the instant of the fault, and its memories would show that.
            if instants.len() < frame.length && !program.symbols.memories.is_empty() {
                break;
            }
            rows.push(Row::Reset);
            interpreter.state.reset();
        }
        for netlist in &netlists {
            write(folder, "Random.v", netlist, Format::Verilog);
            std::fs::write(folder.join("bench.v"), emit::testbench(netlist, &VerilogOptions::default(), &rows, None).0)
                .expect("a scratch file");
            let said = output_of(folder, "iverilog", &["-g2005", "-o", "bench", "bench.v", "Random.v"])
                + &output_of(folder, "vvp", &["-N", "bench", "-none"]);
            prop_assert!(
                said.contains("PASS") && !said.contains("error"),
                "{}\n{}",
                said,
                emit::verilog(netlist, &VerilogOptions::default())
            );
        }
        Ok(())
    });
}

#[test]
#[ignore = "needs Verilator: run `make test`"]
fn verilator_finds_nothing_to_warn_of() {
    for_designs(&[Flavor::DATA, Flavor::HARDWARE, Flavor::MEMORIES, Flavor::DATAPATH], 25, |_, netlists, folder| {
        for netlist in &netlists {
            write(folder, "Random.v", netlist, Format::Verilog);
            for verilator in ["verilator", concat!(env!("CARGO_MANIFEST_DIR"), "/.tools/verilator/bin/verilator")] {
                let said = output_of(folder, verilator, &["--lint-only", "-Wall", "Random.v"]);
                prop_assert!(!said.contains("%Warning") && !said.contains("%Error"), "{}", said);
            }
        }
        Ok(())
    });
}

#[test]
#[ignore = "needs the ABC of Yosys: run `make test`"]
fn abc_proves_the_optimised_netlist_equivalent() {
    for_designs(&[Flavor::CONTROL, Flavor::CYCLIC], 100, |_, [plain, optimized], folder| {
        write(folder, "plain.blif", &plain, Format::Blif);
        write(folder, "optimized.blif", &optimized, Format::Blif);
        let said = output_of(folder, "yosys-abc", &["-c", "miter plain.blif optimized.blif; strash; dprove"]);
        prop_assert!(said.contains("Networks are equivalent") || said.contains("UNSATISFIABLE"), "{}", said);
        Ok(())
    });
}
