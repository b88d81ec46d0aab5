//! VCD files, read back by an independent reader.

use crate::common::Scratch;
use crate::support::{ENGINES, with_programs};

const NANOSECONDS_PER_INSTANT: usize = 10;

/// The bits of a variable, such as `Top.Instance.S`, in each instant, with blanks between instants.
#[track_caller]
pub fn history(scratch: &Scratch, file: &str, variable: &str) -> String {
    let mut waveform = wellen::simple::read(scratch.path(file)).unwrap();
    let path: Vec<&str> = variable.split('.').collect();
    let (name, scopes) = path.split_last().unwrap();
    let found = waveform.hierarchy().lookup_var(scopes, name).unwrap_or_else(|| panic!("no {variable} in {file}"));
    let id = waveform.hierarchy()[found].signal_ref();
    waveform.load_signals(&[id]);
    let (signal, times) = (waveform.get_signal(id).unwrap(), waveform.time_table());
    let value_at = |time: u64| {
        let changes = signal.iter_changes().take_while(|&(index, _)| times[index as usize] <= time);
        changes.last().unwrap().1.to_bit_string().unwrap()
    };
    (0..*times.last().unwrap()).step_by(NANOSECONDS_PER_INSTANT).map(value_at).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_engine_shows_ports_locals_and_pauses_in_the_scopes_of_their_instances() {
    let program = "
        module Outer:
        input N : signed<[4]>;
        output O : signed<[4]>;
        run First / Inner
        end module

        module Inner:
        input N : signed<[4]>;
        output O : signed<[4]>;
        signal Negated : signed<[4]> in
          await N; emit Negated(-?N); pause; emit O(?Negated)
        end signal
        end module";
    let scratch = Scratch::with("nested.strl", program);
    scratch.write("nested.esi", "; ; N(3); ; ;");
    for engine in ENGINES {
        scratch.tickwire(&format!("sim nested.strl --scenario nested.esi --vcd run.vcd --engine {engine}")).succeeds();
        let history = |variable| history(&scratch, "run.vcd", variable);
        assert_eq!(history("Outer.N"), "0 0 1 0 0", "{engine}");
        assert_eq!(history("Outer.O"), "0 0 0 1 0", "{engine}");
        assert_eq!(history("Outer.First.Negated"), "0 0 1 0 0", "{engine}");
        assert_eq!(history("Outer.First.await_N"), "0 1 1 0 0", "{engine}");
        assert_eq!(history("Outer.First.pause"), "0 0 0 1 0", "{engine}");
        assert_eq!(history("Outer.First.Negated_value").split(' ').nth(2), Some("1101"), "{engine}");
        assert_eq!(history("Outer.O_value").split(' ').nth(3), Some("1101"), "{engine}");
    }
}

#[test]
fn a_stuck_signal_is_unknown() {
    let scratch = with_programs(&["stuck.strl"]);
    scratch.write("stuck.esi", "; Go; Go; ;");
    for engine in ["interp", "ternary"] {
        let sim = format!("sim stuck.strl --scenario stuck.esi --vcd run.vcd --engine {engine}");
        scratch.tickwire(&sim).fails_with("not-constructive");
        assert_eq!(history(&scratch, "run.vcd", "Stuck.Go"), "0 1 1", "{engine}");
        assert_eq!(history(&scratch, "run.vcd", "Stuck.S"), "0 0 x", "{engine}");
    }
}
