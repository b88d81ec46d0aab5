//! A Rust module for rust-hdl 0.46, which simulates there and gives Verilog through it.
//!
//! The `hdl_gen` subset has no casts, no division and no brackets in its printer, so the design is written as single
//! bits, one gate to a statement. Its flip-flops start at 0, so a bit that starts at 1 is stored inverted.

use std::fmt::Write;

use super::bit_level::Bits;
use super::keywords;
use super::names::claim;
use super::options::VerilogOptions;
use super::ports::{Ports, Selection};
use super::verilog::banner;
use crate::base::support::Name;
use crate::hardware::logic::Lit;
use crate::hardware::netlist::{Netlist, Pin};

/// Rust's keywords, and the words that rust-hdl's macros and prelude give a meaning of their own.
const TAKEN: &str = "_ Self abstract as async await become box crate dyn false fn gen impl in loop macro match mod move mut \
    override priv pub self trait true try typeof unsafe unsized where yield next val d q clock \
    ast block probe bool str usize wone wreal \
    Signal In Out InOut Local Bit Bits Clock DFF Logic LogicBlock Block Default Probe Verilog String Vec Box Option Result";

/// Keeps formatters and linters off an item. An inner attribute would not let the file be used with `include!`.
const LEAVE_ALONE: &str =
    "#[rustfmt::skip]\n#[allow(missing_docs, non_snake_case, non_camel_case_types, clippy::all, clippy::pedantic)]";

/// rust-hdl's macros work on printed Rust, and keep the line breaks that a long name brings.
const LONGEST_REGISTER_NAME: usize = 40;

/// rust-hdl's macros delete `self.` wherever it stands, even at the end of a longer name.
fn is_unusable(name: &str) -> bool {
    name.ends_with("self") || TAKEN.split_whitespace().any(|word| word == name)
}

/// Statements that drive an output, lowest bit first.
///
/// A word is set bit by bit under `if`. With a cast and a shift, rust-hdl's Verilog would widen a bit before
/// inverting it, and so differ from its own simulator.
fn drive(name: &str, bits: &[Lit], read: impl Fn(Lit) -> String) -> Vec<String> {
    if let [only] = bits {
        return vec![format!("self.{name}.next = {};", read(*only))];
    }
    let weighted = || bits.iter().enumerate().map(|(place, &bit)| (1_u64 << place, bit));
    let ones: u64 = weighted().filter(|&(_, bit)| bit == Lit::TRUE).map(|(weight, _)| weight).sum();
    let set = |(weight, bit)| format!("if {} {{ self.{name}.next = self.{name}.val() | {weight:#x}_u64; }}", read(bit));
    let varying = weighted().filter(|&(_, bit)| bit != Lit::TRUE && bit != Lit::FALSE);
    [format!("self.{name}.next = {ones:#x}_u64.into();")].into_iter().chain(varying.map(set)).collect()
}

pub fn rust_hdl(netlist: &Netlist, options: &VerilogOptions) -> String {
    let options = VerilogOptions {
        module_name: options.module_name.clone(),
        portable_names: options.portable_names,
        ..VerilogOptions::default()
    };
    let (ports, mut bits) = (Ports::new(&netlist.interface, &options), Bits::new(netlist, &options));
    bits.store_inverted();
    let mut taken = ports.taken.clone();
    TAKEN.split_whitespace().chain(keywords::awkward()).for_each(|word| taken.reserve(word));
    let module = if is_unusable(&ports.module) { claim(&mut taken, &ports.module) } else { ports.module.clone() };
    // Each element of an array is a port of its own.
    let mut field = |(_, pin): &(Pin, Selection)| match pin.identifier() {
        name if pin.low.is_some() || is_unusable(&name) => (claim(&mut taken, &name), pin.width),
        name => (name, pin.width),
    };
    let mut sized = |pins: &[(Pin, Selection)]| -> Vec<(Name, u32)> { pins.iter().map(&mut field).collect() };
    let (inputs, outputs) = (sized(&ports.inputs), sized(&ports.outputs));
    let latches: Vec<Name> = bits
        .latches
        .iter()
        .map(|(name, ..)| name.replace(['[', '$'], "_").replace(']', ""))
        .map(|name| taken.fresh(&format!("{name:.LONGEST_REGISTER_NAME$}_reg")))
        .collect();
    let gates: Vec<Name> = (0..bits.gates.len()).map(|index| taken.fresh(&format!("gate_{index}"))).collect();

    // rust-hdl prints one `always @(*)`, which never runs unless it reads something.
    let trigger = latches.is_empty().then(|| taken.fresh("trigger"));

    let mut text = format!(
        "// {} Do not edit.\n\nuse rust_hdl::prelude::*;\n\n\
         /// A cycle of `clk` is an instant, and `rst` is synchronous. Signed values are in two's complement.\n{LEAVE_ALONE}\n\
         #[derive(LogicBlock, Default)]\npub struct {module} {{\n    pub clk: Signal<In, Clock>,\n    pub rst: Signal<In, Bit>,\n",
        banner(netlist)
    );
    for (direction, (name, width)) in inputs.iter().map(|it| ("In", it)).chain(outputs.iter().map(|it| ("Out", it))) {
        let ty = if *width == 1 { "Bit".to_owned() } else { format!("Bits<{width}>") };
        let _ = writeln!(text, "    pub {name}: Signal<{direction}, {ty}>,");
    }
    text.extend(latches.iter().map(|name| format!("    {name}: DFF<Bit>,\n")));
    text.extend(gates.iter().chain(&trigger).map(|name| format!("    {name}: Signal<Local, Bit>,\n")));
    let _ =
        write!(text, "}}\n\n{LEAVE_ALONE}\nimpl Logic for {module} {{\n    #[hdl_gen]\n    fn update(&mut self) {{\n");

    let input_bits = inputs.iter().flat_map(|(name, width)| {
        (0..*width).map(move |place| {
            if *width == 1 { format!("self.{name}.val()") } else { format!("self.{name}.val().get_bit({place})") }
        })
    });
    let sources: Vec<String> = (["false".to_owned()].into_iter().chain(input_bits))
        .chain(latches.iter().map(|name| format!("self.{name}.q.val()")))
        .chain(gates.iter().map(|name| format!("self.{name}.val()")))
        .collect();
    let read = |lit: Lit| {
        if lit == Lit::TRUE {
            "true".into()
        } else {
            format!("{}{}", if lit.is_inverted() { "!" } else { "" }, sources[lit.gate()])
        }
    };
    let mut statements: Vec<String> = (gates.iter().zip(&bits.gates))
        .map(|(name, &(a, b))| format!("self.{name}.next = {} & {};", read(a), read(b)))
        .collect();
    statements.extend(trigger.map(|name| format!("self.{name}.next = self.rst.val();")));
    for (index, (name, &(_, _, next))) in latches.iter().zip(&bits.latches).enumerate() {
        statements.push(format!("self.{name}.clock.next = self.clk.val();"));
        let kept = if index < bits.memory_latches {
            format!(" | self.rst.val() & self.{name}.q.val()")
        } else {
            String::new()
        };
        statements.push(format!("self.{name}.d.next = !self.rst.val() & {}{kept};", read(next)));
    }
    let mut output_bits = bits.outputs.iter().map(|&(_, lit)| lit);
    for (name, width) in &outputs {
        statements.extend(drive(name, &output_bits.by_ref().take(*width as usize).collect::<Vec<_>>(), read));
    }
    text.extend(statements.iter().map(|statement| format!("        {statement}\n")));
    text + "    }\n}\n"
}
