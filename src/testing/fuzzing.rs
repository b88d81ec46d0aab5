//! What the targets in `fuzz/` check. Only tests and a build by `cargo fuzz` have this module.

use std::sync::{Arc, LazyLock};

use crate::base::source::{Code, Problems, Sources};
use crate::hardware::netlist::Netlist;
use crate::language::kernel::{self, Probes};
use crate::pipeline::{self, Loaded};
use crate::sim::{Cases, Dice, Engine, Frame, Interp, Run, Scenario, Straight};
use crate::{Compiler, Format, Optimization};

const INSTANTS: usize = 12;

fn load(bytes: &[u8]) -> Option<Loaded> {
    let mut sources = Sources::default();
    sources.add("fuzz", bytes).ok()?;
    pipeline::load(&mut sources, None, &[], &|_| None, &mut Problems::default())
}

fn compile(bytes: &[u8], level: Optimization) -> Option<crate::Design> {
    let compiled = Compiler::new().source("fuzz", bytes).optimization(level).proof_budget(1).compile();
    compiled.map_err(|diagnostics| assert!(!diagnostics.to_string().is_empty())).ok()
}

/// Compiles, writes every format, and gives the netlist as it reads back from its own text.
fn through_every_format(bytes: &[u8], level: Optimization) -> Option<Netlist> {
    let design = compile(bytes, level)?;
    assert!(design.verilog().contains("endmodule"));
    design.host_shells();
    let bit_level = [Format::Blif, Format::Aiger, Format::RustHdl].map(|format| design.emit(format).is_ok());
    assert!(bit_level == [true; 3] || design.simulator().is_err(), "only open host data stops these");
    design.emit(Format::Dot).expect("any netlist can be drawn");
    match load(&design.emit(Format::Netlist).expect("any netlist can be written")) {
        Some(Loaded::Netlist(netlist)) => design.simulator().is_ok().then_some(netlist),
        _ => panic!("the netlist's text does not read back"),
    }
}

fn with_random_inputs(mut frame: Frame) -> Frame {
    Run::new(&Dice::new(frame.layout.clone(), 1, &[]), 0).draw(&mut frame);
    frame.length = INSTANTS;
    frame
}

fn simulate(netlist: Netlist) -> Frame {
    let mut frame = with_random_inputs(Frame::of_netlist(&netlist, &Probes::default()));
    assert!(Straight::new(netlist, &frame.layout).run_block(&mut frame).is_ok(), "a finished netlist cannot stop");
    frame
}

/// A program is refused, or its circuits at both levels do what the interpreter does.
pub fn program(bytes: &[u8]) {
    let Some(Loaded::Program(program)) = load(bytes) else {
        compile(bytes, Optimization::None);
        return;
    };
    assert!(kernel::print(&program).contains("module"));
    for level in [Optimization::None, Optimization::Full] {
        let Some(got) = through_every_format(bytes, level).map(simulate) else { return };
        let mut expected = with_random_inputs(Frame::of_program(&program, &Probes::default()));
        let stop = Interp::new(program.clone(), Arc::new(Probes::default())).run_block(&mut expected).err();
        assert!(stop.as_ref().is_none_or(|stop| stop.problem.code != Code::NotConstructive), "a wrong proof");
        for instant in 0..expected.length - usize::from(stop.is_some()) {
            assert!(got.emitted(instant).eq(expected.emitted(instant)), "instant {instant} differs at {level:?}");
        }
        let failure = |frame: &Frame| {
            let (instant, check) = frame.first_failure().filter(|&(instant, _)| instant + 1 < expected.length)?;
            // Netlist text numbers the origins anew.
            Some((instant, check.kind, frame.layout.origins[check.origin].place))
        };
        assert_eq!(failure(&got), failure(&expected), "the checks differ at {level:?}");
    }
}

/// Netlist text is refused, or can be written in every format, and runs the same when it is optimised.
pub fn netlist(bytes: &[u8]) {
    if bytes.starts_with(b"tickwire-netlist") {
        let [plain, optimized] = [Optimization::None, Optimization::Full].map(|level| {
            let netlist = through_every_format(bytes, Optimization::None)?;
            let frame = simulate(pipeline::finish(netlist, level));
            Some((0..INSTANTS).map(|instant| frame.emitted(instant).collect::<Vec<_>>()).collect::<Vec<_>>())
        });
        assert_eq!(plain, optimized);
    }
}

/// A file is refused, or only its blanks change, and only once.
pub fn format(bytes: &[u8]) {
    super::formatting::format_twice(bytes);
}

/// A scenario is refused or runs, on a program with every kind of port.
pub fn scenario(bytes: &[u8]) {
    const PROGRAM: &str = "module M: input A, B, R, Rx, Send : unsigned<[8]>, N : integer, F : float, T : string;
        inputoutput Both; sensor Level : signed<[64]>, On : boolean; input Req[3] : signed<[3]>, Mode : value integer;
        output Shown[2] : value boolean, O, Tx, Busy, V : integer, D : double;
        relation B # Rx, R => A; every A do emit O; emit V(?N) end end module";
    static LOADED: LazyLock<Option<Loaded>> = LazyLock::new(|| load(PROGRAM.as_bytes()));
    let Some(Loaded::Program(program)) = &*LOADED else { panic!("the program does not compile") };
    let mut frame = Frame::of_program(program, &Probes::default());
    let mut cases = Cases::new(Scenario::new("fuzz", bytes, frame.layout.interface.clone(), true));
    let mut engine = Interp::new(program.clone(), Arc::new(Probes::default()));
    while let Ok(Some(case)) = cases.next(&mut frame.strings, &mut drop) {
        frame.clear();
        frame.push(&case.inputs);
        if engine.run_block(&mut frame).is_ok() {
            case.check(&frame, 0, 1).ok();
        }
    }
}

/// A target that fails on its own seeds can find nothing, and CI does not fuzz.
#[cfg(test)]
mod tests {
    use super::*;

    fn texts(folder: &str, extension: &str) -> Vec<String> {
        let entries = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap();
        let paths = entries.map(|entry| entry.unwrap().path()).filter(|it| it.extension() == Some(extension.as_ref()));
        let texts: Vec<String> = paths.map(|path| std::fs::read_to_string(path).unwrap()).collect();
        assert!(!texts.is_empty());
        texts
    }

    #[test]
    fn the_targets_pass_on_their_seeds() {
        let pages = texts("docs", "md");
        let fenced = pages.iter().flat_map(|page| page.split("```esterel").skip(1));
        let of_manual = fenced.map(|rest| rest.split_once('\n').unwrap().1.split_once("```").unwrap().0.to_owned());
        for text in of_manual.chain(texts("examples", "strl")) {
            program(text.as_bytes());
            format(text.as_bytes());
            if let Some(design) = compile(text.as_bytes(), Optimization::Full) {
                netlist(&design.emit(Format::Netlist).unwrap());
            }
        }
        texts("testbenches", "eso").iter().for_each(|text| scenario(text.as_bytes()));
    }
}
