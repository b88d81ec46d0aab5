//! `--emit rust-hdl`: the module runs in rust-hdl's simulator, and as the Verilog that rust-hdl makes of it.

#[path = "generated/Mixer.rs"]
mod generated;
#[path = "generated/Lamp.rs"]
mod stateless;

use rust_hdl::prelude::{Bits, Block, generate_verilog, simulate};

use self::generated::Mixer;
use crate::common::Scratch;
use crate::support::{tickwire_in_project, with_programs};

enum Cycle {
    Reset,
    Instant { add: Option<i64>, moves: bool, mask: u64 },
}

/// The periods share no factor, so the inputs meet in many ways, and `Add` takes each of its values.
fn cycles() -> impl Iterator<Item = Cycle> {
    (0..300).map(|count: i64| match count % 71 {
        70 => Cycle::Reset,
        _ => Cycle::Instant {
            add: (count % 5 != 3).then_some(count * 7 % 16 - 8),
            moves: count % 13 == 12,
            mask: (count / 3 % 8) as u64,
        },
    })
}

/// A folder with the program, and the cycles as `mixer.esi`.
fn with_scenario() -> Scratch {
    let line = |cycle| match cycle {
        Cycle::Reset => "!reset;\n".to_owned(),
        Cycle::Instant { add, moves, mask } => {
            let add = add.map(|value| format!("Add({value})")).unwrap_or_default();
            format!("{add} {} Mask({mask});\n", if moves { "move" } else { "" })
        }
    };
    let scratch = with_programs(&["mixer.strl"]);
    scratch.write("mixer.esi", cycles().map(line).collect::<String>());
    scratch
}

fn signed<const WIDTH: usize>(bits: Bits<WIDTH>) -> i64 {
    (bits.to_u64() as i64) << (64 - WIDTH) >> (64 - WIDTH)
}

/// The outputs, as a line of tickwire's transcript.
fn outputs(mixer: &Mixer) -> String {
    let signals = [
        (mixer.Sum.val(), format!(" Sum({})", signed(mixer.Sum_value.val()))),
        (mixer.Flipped.val(), format!(" Flipped({})", mixer.Flipped_value.val().to_u64())),
        (mixer.Wide.val(), format!(" Wide({})", signed(mixer.Wide_value.val()))),
        (mixer.Below.val(), format!(" Below({})", mixer.Below_value.val())),
        (mixer.myself_.val(), " myself".to_owned()),
    ];
    signals.iter().filter(|(is_present, _)| *is_present).fold("--- Output:".to_owned(), |line, (_, text)| line + text)
}

fn settle_with_clock(mixer: &mut Mixer, level: bool) {
    mixer.clk.next = level.into();
    assert!(simulate(mixer, 10), "the logic does not settle");
}

#[test]
fn the_checked_in_modules_are_current() {
    for name in ["mixer", "lamp"] {
        let build = format!("build tests/flows/programs/{name}.strl --emit rust-hdl -o tests/flows/generated");
        tickwire_in_project(&format!("{build} --check")).succeeds();
    }
}

#[test]
fn the_simulator_of_rust_hdl_gives_our_trace() {
    let (mut mixer, mut trace) = (Mixer::default(), Vec::new());
    mixer.connect_all();
    for cycle in cycles() {
        mixer.rst.next = matches!(cycle, Cycle::Reset);
        if let Cycle::Instant { add, moves, mask } = cycle {
            mixer.Add.next = add.is_some();
            mixer.Add_value.next = (add.unwrap_or(5) as u64 & 0xf).into();
            mixer.move_.next = moves;
            mixer.Mask_value.next = mask.into();
        }
        settle_with_clock(&mut mixer, false);
        trace.extend((!mixer.rst.val()).then(|| outputs(&mixer)));
        settle_with_clock(&mut mixer, true);
    }
    let transcript = with_scenario().tickwire("sim mixer.strl --engine interp --scenario mixer.esi").succeeds();
    assert_eq!(trace, transcript.lines().filter(|line| line.starts_with("--- Output:")).collect::<Vec<_>>());
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn the_verilog_of_rust_hdl_gives_our_trace() {
    let (scratch, mut mixer) = (with_scenario(), Mixer::default());
    mixer.connect_all();
    scratch.write("top.v", generate_verilog(&mixer));
    // Our bench knows these ports by the names that they have in our own Verilog.
    scratch.edit("top.v", "move_", "move");
    scratch.edit("top.v", "myself_", "myself");
    scratch.tickwire("sim mixer.strl --engine interp --scenario mixer.esi --record mixer.eso").succeeds();
    let verdict =
        scratch.tickwire("test mixer.strl --scenario mixer.eso --with icarus --verilog top.v --module-name top");
    assert_eq!(verdict.succeeds(), "ok: 296 instants\n");
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn a_module_of_constants_drives_its_outputs() {
    let (scratch, mut lamp) = (with_programs(&["lamp.strl"]), stateless::Lamp::default());
    lamp.connect_all();
    scratch.write("top.v", generate_verilog(&lamp));
    scratch.tickwire("test lamp.strl --random 3 --with icarus --verilog top.v --module-name top").succeeds();
}
