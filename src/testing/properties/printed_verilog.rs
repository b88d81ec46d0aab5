//! A proof that the Verilog is the netlist. Yosys reads the text, and ABC shows it equal to our AIGER, with each
//! register cut into an input and an output. Simulation seldom meets the values on which a wrong sign or width shows.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proptest::prop_assert;

use super::Flavor;
use super::outside::{for_designs, netlists_of, output_of, write};
use super::programs::load;
use crate::hardware::emit::{self, Format, Namer, Ports, VerilogOptions};
use crate::hardware::netlist::{Cell, Netlist, Operator};

/// A flat BLIF model.
#[derive(Default)]
struct Model {
    inputs: BTreeSet<String>,
    outputs: BTreeSet<String>,
    /// By name: the net of the next value, and the initial value if it has one.
    latches: BTreeMap<String, (String, Option<bool>)>,
    gates: String,
}

impl Model {
    fn read(path: &Path) -> Self {
        let mut model = Self::default();
        for line in std::fs::read_to_string(path).expect("the tool wrote its model").replace("\\\n", " ").lines() {
            let words: Vec<String> = line.split_whitespace().map(String::from).collect();
            match words.first().map(String::as_str) {
                Some(".inputs") => model.inputs.extend(words.into_iter().skip(1)),
                Some(".outputs") => model.outputs.extend(words.into_iter().skip(1)),
                Some(".latch") => model.add_latch(&words[2], &words[1], &words[words.len() - 1]),
                Some(".model" | ".end" | "#") | None => {}
                _ => model.gates += &format!("{line}\n"),
            }
        }
        model
    }

    fn add_latch(&mut self, output: &str, next: &str, initial: &str) {
        let initial = ["0", "1"].contains(&initial).then_some(initial == "1");
        let latch = match output.strip_suffix("$inverted") {
            Some(name) => {
                self.gates += &format!(".names {name} {output}\n0 1\n.names {next} {name}$upright\n0 1\n");
                (name.into(), (format!("{name}$upright"), initial.map(|initial| !initial)))
            }
            None => (output.into(), (next.into(), initial)),
        };
        self.latches.extend([latch]);
    }

    /// The model as logic alone. `next` writes the gate for the next value of each latch that is to be compared.
    fn combinational(
        &self,
        inputs: &[&str],
        compared: &Self,
        next: impl Fn(&str, &str, Option<bool>) -> String,
    ) -> String {
        let mut text = format!(".model cut\n.inputs {}\n", inputs.join(" "));
        text.extend(self.outputs.iter().map(|name| format!(".outputs {name}\n")));
        text.extend(compared.latches.keys().map(|name| format!(".outputs {name}$next\n")));
        for name in compared.latches.keys() {
            let (net, initial) = &self.latches[name];
            text += &next(net, name, *initial);
        }
        format!("{text}{}.end\n", self.gates)
    }
}

/// What ABC says of `verilog` against the AIGER of `netlist`.
fn comparison(verilog: &str, netlist: &Netlist, folder: &Path) -> String {
    std::fs::write(folder.join("design.v"), verilog).expect("a scratch file");
    write(folder, "design.aig", netlist, Format::Aiger);
    // No pass that cleans, so that each flip-flop keeps the name of its `reg`.
    let script = "read_verilog design.v; proc -norom -noopt; opt_expr -keepdc -noclkinv; memory_collect; memory_map; \
                  simplemap t:$dff; techmap; write_blif yosys.blif";
    let said = output_of(folder, "yosys", &["-q", "-p", script]);
    assert!(!said.contains("ERROR"), "{said}");
    output_of(folder, "yosys-abc", &["-c", "read design.aig; write_blif own.blif"]);
    let [theirs, ours] = ["yosys.blif", "own.blif"].map(|name| Model::read(&folder.join(name)));
    let is_fetched = |name: &str| name.contains("_read");
    let differs = |name: &str, own| theirs.latches.get(name).is_none_or(|it| it.1 != own && !is_fetched(name));
    if let Some((name, _)) = ours.latches.iter().find(|(name, own)| differs(name, own.1)) {
        return format!("the Verilog lacks the register {name}, or starts it otherwise");
    }
    // A bit that nothing reads has no latch in the AIGER. It is free here, and so must indeed not matter.
    let inputs: Vec<&str> = theirs.inputs.iter().chain(theirs.latches.keys()).map(String::as_str).collect();
    let as_it_is = |net: &str, name: &str, _| format!(".names {net} {name}$next\n1 1\n");
    let netlist = &netlist.clone().without_checks();
    let names = Namer::new(netlist, Ports::new(&netlist.interface, &VerilogOptions::default()).taken).registers();
    let unreset: BTreeSet<&str> =
        netlist.registers.iter().filter(|(_, it)| !it.needs_reset).map(|(id, _)| names[id].as_str()).collect();
    let is_in_memory = |name: &str| netlist.memories.values().any(|it| name.starts_with(&format!("{}[", it.name)));
    let with_reset = |net: &str, name: &str, initial| match initial {
        _ if is_fetched(name) || unreset.contains(&name[..name.find('[').unwrap_or(name.len())]) => {
            as_it_is(net, name, initial)
        }
        _ if is_in_memory(name) => format!(".names rst {net} {name} {name}$next\n01- 1\n1-1 1\n"),
        Some(true) => format!(".names rst {net} {name}$next\n01 1\n1- 1\n"),
        _ => format!(".names rst {net} {name}$next\n01 1\n"),
    };
    std::fs::write(folder.join("theirs.blif"), theirs.combinational(&inputs, &ours, as_it_is)).expect("a scratch file");
    std::fs::write(folder.join("ours.blif"), ours.combinational(&inputs, &ours, with_reset)).expect("a scratch file");
    output_of(folder, "yosys-abc", &["-c", "cec theirs.blif ours.blif"])
}

fn is_proof(said: &str) -> bool {
    said.contains("Networks are equivalent")
}

/// No SAT solver can compare two wide multipliers or dividers that are built differently.
fn is_too_hard(netlist: &Netlist) -> bool {
    const WIDEST: u32 = 9;
    let is_hard = |op: Operator| matches!(op.unsigned(), Operator::Multiply | Operator::Divide | Operator::Remainder);
    netlist.nodes.values().any(|node| matches!(node.cell, Cell::Binary(op, ..) if is_hard(op)) && node.width > WIDEST)
}

fn netlists_of_text(text: &str) -> [Netlist; 2] {
    let program = load(text).unwrap_or_else(|_| panic!("this does not compile:\n{text}"));
    netlists_of(&program).expect("the program is constructive")
}

#[test]
#[ignore = "needs Yosys: run `make test`"]
fn of_random_programs() {
    let (mut proved, mut too_hard) = (0, 0);
    for_designs(&[Flavor::DATA, Flavor::HARDWARE, Flavor::DATAPATH], 35, |_, netlists, folder| {
        for netlist in &netlists {
            if is_too_hard(netlist) {
                too_hard += 1;
                continue;
            }
            let verilog = emit::verilog(netlist, &VerilogOptions::default());
            let said = comparison(&verilog, netlist, folder);
            prop_assert!(is_proof(&said), "{}\n{}", said, verilog);
            proved += 1;
        }
        Ok(())
    });
    println!("{proved} circuits were proved, and {too_hard} left out for a wide multiplier or divider");
    assert!(proved > too_hard);
}

#[test]
#[ignore = "needs Yosys: run `make test`"]
fn of_the_examples() {
    let (folder, mut proved) = (tempfile::tempdir().expect("a scratch folder"), 0);
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").read_dir().expect("there are examples");
    for path in
        entries.flatten().map(|entry| entry.path()).filter(|path| path.extension().is_some_and(|it| it == "strl"))
    {
        // Each bit of a memory becomes a flip-flop here, so the large ones are made small.
        let text = std::fs::read_to_string(&path).expect("an example can be read");
        for netlist in netlists_of_text(&text.replace("Log = 9", "Log = 3").replace("Log = 10", "Log = 3")) {
            let said = comparison(&emit::verilog(&netlist, &VerilogOptions::default()), &netlist, folder.path());
            assert!(is_proof(&said), "{}: {said}", path.display());
            proved += 1;
        }
    }
    assert!(proved > 0);
}

#[test]
#[ignore = "needs Yosys: run `make test`"]
fn the_proof_fails_for_a_wrong_operator_or_a_wrong_reset() {
    let [netlist, _] = netlists_of_text(
        "module M: input A : signed<[8]>, B : signed<[8]>; output O; sustain O if ?A & 0xFF < ?B & 0xFF end module",
    );
    let (verilog, folder) =
        (emit::verilog(&netlist, &VerilogOptions::default()), tempfile::tempdir().expect("a scratch folder"));
    assert!(is_proof(&comparison(&verilog, &netlist, folder.path())));
    for wrong in [verilog.replace(" < ", " <= "), verilog.replace("if (rst)", "if (!rst)")] {
        assert!(comparison(&wrong, &netlist, folder.path()).contains("NOT EQUIVALENT"), "{wrong}");
    }
}
