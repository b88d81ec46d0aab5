//! VCD and FST files, read back by an independent reader and by GTKWave's converters; and the diagram of text.

use crate::common::{Scratch, assert_contains};
use crate::support::{ENGINES, with_programs};

const NANOSECONDS_PER_INSTANT: usize = 10;

/// The bits or the text of a variable, such as `Top.Instance.S`, in each instant, with blanks between instants.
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
        changes.last().unwrap().1.to_string()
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

const INSIDES: &str = "module M:
input Go; output O : unsigned<[8]>;
memory Log : unsigned<[8]>[2];
var sum := 0 : unsigned<[4]>, pair := {1, 2} : unsigned<[2]>[2] in
  Idle: await Go;
  repeat i < 2 do
    sum := sum + 5; pair[i] := 3; next Log[i] := 16 * sum;
    await 2 tick
  end;
  emit O(Log[1])
end var
|| await 3 Go
end module";

/// A folder with a run of that program in `run.vcd` and `run.fst`.
fn with_insides(flags: &str) -> Scratch {
    let scratch = Scratch::with("m.strl", INSIDES);
    scratch.write("m.esi", "; Go; ; Go; ; ; ;");
    scratch.tickwire(&format!("sim m.strl --scenario m.esi --vcd run.vcd --fst run.fst {flags}")).succeeds();
    scratch
}

fn numbers(scratch: &Scratch, file: &str, variable: &str) -> Vec<u64> {
    history(scratch, file, variable).split(' ').map(|bits| u64::from_str_radix(bits, 2).unwrap()).collect()
}

#[track_caller]
fn assert_has_the_insides(scratch: &Scratch, file: &str) {
    let numbers = |variable| numbers(scratch, file, variable);
    assert_eq!(numbers("M.sum"), [0, 5, 5, 10, 10, 10, 10]);
    assert_eq!(numbers("M.pair_1"), [2, 2, 2, 3, 3, 3, 3]);
    assert_eq!(numbers("M.i"), [0, 0, 0, 1, 1, 1, 1]);
    assert_eq!(numbers("M.count_2_ticks"), [0, 0, 2, 1, 2, 1, 0]);
    assert_eq!(numbers("M.count_3_Go"), [0, 3, 2, 2, 1, 1, 1]);
    assert_eq!(numbers("M.write_Log"), [0, 1, 0, 1, 0, 0, 0]);
    assert_eq!(numbers("M.write_Log_data")[3], 160);
    assert_eq!(numbers("M.Log_1"), [0, 0, 0, 0, 160, 160, 160]);
}

#[test]
fn every_engine_shows_variables_counts_threads_and_memories_in_both_formats() {
    for engine in ENGINES {
        let scratch = with_insides(&format!("--signals *,Log[*] --engine {engine}"));
        assert_has_the_insides(&scratch, "run.vcd");
        assert_has_the_insides(&scratch, "run.fst");
        let places = ["-", "Idle:5", "await_2_ticks:8", "await_2_ticks:8", "await_2_ticks:8", "await_2_ticks:8", "-"];
        assert_eq!(history(&scratch, "run.vcd", "M.thread_4"), places.join(" "));
        let ascii = |place: &str| format!("{place:15}").bytes().map(|byte| format!("{byte:08b}")).collect::<String>();
        assert_eq!(history(&scratch, "run.fst", "M.thread_4"), places.map(ascii).join(" "));
    }
}

#[test]
#[ignore = "needs GTKWave: run `make test`"]
fn gtkwave_converts_each_format_to_the_other() {
    let scratch = with_insides("--signals *,Log[*]");
    scratch.tool("vcd2fst", &["run.vcd", "theirs.fst"]).succeeds();
    scratch.write("theirs.vcd", scratch.tool("fst2vcd", &["run.fst"]).succeeds());
    assert_has_the_insides(&scratch, "theirs.fst");
    assert_has_the_insides(&scratch, "theirs.vcd");
}

#[test]
fn signals_a_window_and_a_radix_choose_what_is_shown() {
    let scratch = with_insides("--signals sum --from 2 --to 3 --period 12MHz");
    let vcd = scratch.read("run.vcd");
    assert_eq!(vcd.matches("$var").count(), 2, "the clock and the sum");
    assert_contains(&vcd, "$timescale 1 ps $end");
    assert_eq!(
        vcd.lines().filter(|it| it.starts_with('#')).collect::<Vec<_>>(),
        ["#83334", "#125001", "#166668", "#208335", "#250002"]
    );

    let sim = |flags: &str| scratch.tickwire(&format!("sim m.strl --scenario m.esi {flags}"));
    assert_eq!(sim("--from 6 --to 6 --radix hex").succeeds(), "M> ;\n--- Output: O(0xA0)\n");
    let diagram = sim("--wave --from 3 --to 6 --radix hex --signals sum,O,write_Log").succeeds();
    let wanted = [
        "instant            3   4    5  6",
        "O                  ▁▁▁▁▁▁▁▁▁▁▁▁0xA0",
        "sum                0x5 0xA·········",
        "write_Log_address  ▁▁▁▁0x1  ▁▁▁▁▁▁▁▁",
        "write_Log_data     ▁▁▁▁0xA0 ▁▁▁▁▁▁▁▁",
    ];
    assert_eq!(diagram.lines().collect::<Vec<_>>(), wanted);
    assert_contains(&sim("--wave --signals sun").stderr, "did you mean `sum`?");
}

#[test]
fn elements_of_local_arrays_keep_their_brackets_beside_a_namesake() {
    let body = "signal S[2] in var x : boolean[1] in emit S[1]; x[0] := true end end";
    let scratch = Scratch::with("m.strl", format!("module M: {body} || {body} end module"));
    let wave = scratch.tickwire("sim m.strl --random 1 --wave --signals S,S_2[1],x*").succeeds();
    let names: Vec<&str> = wave.lines().skip(1).filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(names, ["S[0]", "S[1]", "x[0]", "S_2[1]", "x_2[0]"]);
}

#[test]
fn a_window_may_span_blocks() {
    let scratch = Scratch::with_example("uart_tx");
    let whole = scratch.tickwire("sim uart_tx.strl --random 300").succeeds();
    let part = scratch.tickwire("sim uart_tx.strl --random 300 --from 60 --to 200").succeeds();
    assert_eq!(part.lines().collect::<Vec<_>>(), whole.lines().collect::<Vec<_>>()[2 * 59..2 * 200]);
}

#[test]
fn reals_and_strings_are_shown_and_a_backslash_is_escaped() {
    let program = r#"module M: output S : string; var x := 2.5 : double in emit S("a\b"); pause end end module"#;
    let scratch = Scratch::with("m.strl", program);
    scratch.tickwire("sim m.strl --random 2 --vcd run.vcd --fst run.fst").succeeds();
    assert_contains(&scratch.read("run.vcd"), r"sa\\b ");
    assert_eq!(["run.vcd", "run.fst"].map(|file| history(&scratch, file, "M.x")), ["2.5 2.5"; 2]);
}

#[test]
fn a_test_that_fails_leaves_its_waveform_and_one_that_passes_can_give_its_coverage() {
    let scratch = with_insides("--record m.eso");
    let covered = scratch.tickwire("test m.strl --scenario m.eso --coverage").succeeds();
    assert!(covered.starts_with("ok: 7 instants\ncoverage: "), "{covered}");
    assert_contains(&covered, "m.strl:12:");
    scratch.edit("m.eso", "O(160)", "O(1)");
    scratch.tickwire("test m.strl --scenario m.eso --vcd failed.vcd").fails_with("mismatch");
    assert_eq!(numbers(&scratch, "failed.vcd", "M.O_value")[5], 160);
}

#[test]
#[ignore = "needs Icarus Verilog: run `make test`"]
fn a_random_test_says_how_many_pauses_it_reached() {
    let test = |rate: &str| {
        Scratch::with("m.strl", INSIDES).tickwire(&format!("test m.strl --with icarus --random 50 --rate Go={rate}"))
    };
    assert_contains(&test("0").stderr, "reached 2 of 3 pauses");
    assert_contains(&test("0.5").stderr, "reached 3 of 3 pauses\n");
}
