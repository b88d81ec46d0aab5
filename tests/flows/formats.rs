//! BLIF, AIGER, DOT and netlist text.

use crate::common::{Scratch, assert_contains, examples};
use crate::support::with_programs;

const EQUIVALENT: &str = "The miter is proved unreachable";

/// What ABC says once it has paired the ports of two designs by name.
///
/// Induction settles a wide data path at once, and takes minutes where the optimiser has given a counter another
/// encoding. Visiting every state does the opposite.
fn compare(scratch: &Scratch, left: &str, right: &str) -> String {
    let abc = |steps: &str| scratch.tool("yosys-abc", &["-c", &format!("miter {left} {right}; {steps}")]).succeeds();
    let by_induction = abc("strash; addpi; scorr; pdr -T 2");
    if by_induction.contains("Property proved") { EQUIVALENT.into() } else { abc("&get; &reachy -F 10000 -T 100") }
}

/// Makes each value 0 while its signal is absent, since it is not specified then.
fn mask_values(scratch: &Scratch, file: &str) {
    let mut blif = scratch.read(file);
    let outputs: Vec<String> =
        blif.lines().filter_map(|line| line.strip_prefix(".outputs ")).map(String::from).collect();
    for (output, (status, _)) in outputs.iter().filter_map(|it| Some((it, it.split_once("_value")?))) {
        let gate = format!(".names {status} {output} {output}$masked\n11 1\n.end\n");
        blif = blif
            .replace(&format!(".outputs {output}\n"), &format!(".outputs {output}$masked\n"))
            .replace(".end\n", &gate);
    }
    scratch.write(file, blif);
}

#[test]
#[ignore = "needs ABC, from Yosys: run `make test`"]
fn blif_and_aiger_are_equivalent_to_each_other_and_to_the_unoptimised_design() {
    for name in examples() {
        let scratch = Scratch::with_example(&name);
        // Each bit of a memory becomes a latch.
        let size = if scratch.read(&format!("{name}.strl")).contains("\nmemory ") { "-D Log=1" } else { "" };
        scratch.tickwire(&format!("build {name}.strl {size} --emit blif,aiger --module-name lean -o .")).succeeds();
        scratch.tickwire(&format!("build {name}.strl {size} --emit blif --module-name plain -O0 -o .")).succeeds();
        assert_contains(&compare(&scratch, "lean.blif", "lean.aig"), EQUIVALENT);
        ["lean.blif", "plain.blif"].into_iter().for_each(|file| mask_values(&scratch, file));
        // ABC proves nothing of the processor in minutes. Twelve cycles load two words, and run three instructions.
        if name == "cpu" {
            let verdict =
                scratch.tool("yosys-abc", &["-c", "miter lean.blif plain.blif; strash; bmc3 -F 12"]).succeeds();
            assert_contains(&verdict, "No output asserted in 12 frames");
            continue;
        }
        let verdict = compare(&scratch, "lean.blif", "plain.blif");
        assert!(verdict.contains(EQUIVALENT), "{name}: {verdict}");
    }
}

#[test]
#[ignore = "needs ABC, from Yosys: run `make test`"]
fn the_equivalence_check_sees_a_wrong_initial_value() {
    let scratch = with_programs(&["blinker.strl"]);
    scratch.tickwire("build blinker.strl --emit blif,aiger -o .").succeeds();
    assert_contains(&compare(&scratch, "Blinker.blif", "Blinker.aig"), EQUIVALENT);
    scratch.edit("Blinker.blif", " total[2] 1\n", " total[2] 0\n");
    assert_contains(&compare(&scratch, "Blinker.blif", "Blinker.aig"), "was asserted in frame 0");
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog: run `make test`"]
fn blif_read_by_yosys_behaves_as_the_program() {
    let scratch = with_programs(&["mixer.strl"]);
    scratch.tickwire("build mixer.strl --emit blif -o .").succeeds();
    // Our bench needs a clock and a reset port, and BLIF leaves both out.
    scratch.edit("Mixer.blif", ".model Mixer\n", ".model Mixer\n.inputs clk rst\n");
    let clocked = |line: &str| match line.strip_prefix(".latch ").and_then(|rest| rest.rsplit_once(' ')) {
        Some((nets, initial)) => format!(".latch {nets} re clk {initial}\n"),
        None => format!("{line}\n"),
    };
    scratch.write("Mixer.blif", scratch.read("Mixer.blif").lines().map(clocked).collect::<String>());
    scratch
        .tool("yosys", &["-q", "-p", "read_blif -sop -wideports Mixer.blif; techmap t:$sop; write_verilog read.v"])
        .succeeds();
    scratch.tickwire("test mixer.strl --random 300 --with icarus --verilog read.v").succeeds();
}

#[test]
fn blif_and_aiger_name_each_bit_of_the_ports_and_have_no_clock_or_reset() {
    let scratch = with_programs(&["blinker.strl"]);
    scratch.tickwire("build blinker.strl --emit blif,aiger -o .").succeeds();
    let bits = |name: &str, width| (0..width).map(|place| format!(" {name}[{place}]")).collect::<String>();
    let inputs = format!("Step{} Stop Loud", bits("Step_value", 4));
    let outputs = format!("Even Total{}", bits("Total_value", 6));

    let blif = scratch.read("Blinker.blif");
    let listed = |keyword| blif.lines().filter_map(|line| line.strip_prefix(keyword)).collect::<Vec<_>>().join(" ");
    assert_eq!((&listed(".inputs "), &listed(".outputs ")), (&inputs, &outputs));

    let aiger = String::from_utf8_lossy(&std::fs::read(scratch.path("Blinker.aig")).unwrap()).into_owned();
    let header = aiger.lines().next().unwrap().strip_prefix("aig ").unwrap();
    let counts: Vec<usize> = header.split(' ').map(|count| count.parse().unwrap()).collect();
    let [variables, 7, latches, 8, gates] = counts[..] else { panic!("wrong header: {header}") };
    assert_eq!(variables, 7 + latches + gates);
    for (kind, names) in [('i', inputs), ('o', outputs)] {
        let symbols = names.split(' ').enumerate().map(|(index, name)| format!("{kind}{index} {name}\n"));
        assert_contains(&aiger, &symbols.collect::<String>());
    }
}

#[test]
#[ignore = "needs Graphviz: run `make test`"]
fn graphviz_draws_the_dot() {
    let scratch = with_programs(&["blinker.strl"]);
    scratch.tickwire("build blinker.strl --emit dot -o .").succeeds();
    let drawn = scratch.tool("dot", &["-Tsvg", "Blinker.dot"]);
    assert_eq!(drawn.stderr, "");
    let picture = drawn.succeeds();
    for label in ["Step_value", "Stop", "total", "Even", "Total_value"] {
        assert_contains(&picture, &format!(">{label}</text>"));
    }
}

#[test]
fn netlist_text_stands_in_for_its_program() {
    for name in examples() {
        let scratch = Scratch::with_example(&name);
        let build = |input: &str, folder: &str| {
            scratch.tickwire(&format!("build {input} --emit verilog,netlist --module-name Top -o {folder}")).succeeds();
            [scratch.read(&format!("{folder}/Top.netlist")), scratch.read(&format!("{folder}/Top.v"))]
        };
        let inputs = [&format!("{name}.strl"), "first/Top.netlist"];
        assert_eq!(build(inputs[0], "first"), build(inputs[1], "second"), "{name}");

        let [wanted, got] =
            inputs.map(|input| scratch.tickwire(&format!("sim {input} --scenario {name}.eso")).succeeds());
        assert_eq!(wanted, got, "{name}");
        let [wanted, got] = inputs.map(|input| scratch.report(input));
        for key in ["top", "registers", "gates", "depth", "ports"] {
            assert_eq!(wanted[key], got[key], "{name}: {key}");
        }
    }
}

#[test]
fn netlist_text_of_another_version_is_refused() {
    let scratch = Scratch::with_example("abro");
    scratch.tickwire("build abro.strl --emit netlist -o .").succeeds();
    assert!(scratch.read("ABRO.netlist").starts_with("tickwire-netlist 1\n"));
    scratch.edit("ABRO.netlist", "tickwire-netlist 1\n", "tickwire-netlist 2\n");
    for command in ["sim --random 1", "report", "build"] {
        assert_contains(&scratch.tickwire(&format!("{command} ABRO.netlist")).fails_with("syntax"), "format version 1");
    }
}
