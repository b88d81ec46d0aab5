//! The ways to feed `sim`, and to look at a run.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::common::{Scratch, assert_contains, examples, project};
use crate::support::{ENGINES, tickwire_in_project, with_programs};

#[test]
fn each_line_of_standard_input_is_answered_before_the_next_is_read() {
    let scratch = Scratch::with_example("abro");
    let mut command = scratch.tickwire_command();
    let mut child = command.args(["sim", "abro.strl"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut lines) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (event, answer) in [(";", "--- Output:"), ("A B;", "--- Output: O"), ("!reset;", "--- Automaton ABRO reset")] {
        writeln!(input, "{event}").unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), format!("ABRO> {event}"));
        assert_eq!(lines.next().unwrap().unwrap(), answer);
    }
    writeln!(input, ".").unwrap();
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let scratch = Scratch::with_example("abro");
    let mut command = scratch.tickwire_command();
    command.args(["sim", "abro.strl", "--random", "1000000000000"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(first.starts_with("ABRO> "));
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""));
}

#[test]
fn wave_draws_a_timing_diagram() {
    let scratch = Scratch::with_example("abro");
    scratch.write("short.esi", "; A; B; R;");
    let diagram = scratch.tickwire("sim abro.strl --scenario short.esi --wave --signals A,B,R,O").succeeds();
    let wanted = [
        "instant  1  2  3  4",
        "A        ▁▁▁███▁▁▁▁▁▁",
        "B        ▁▁▁▁▁▁███▁▁▁",
        "R        ▁▁▁▁▁▁▁▁▁███",
        "O        ▁▁▁▁▁▁███▁▁▁",
    ];
    assert_eq!(diagram.lines().map(str::trim_end).collect::<Vec<_>>(), wanted);
}

#[test]
fn quiet_counts_what_the_transcript_shows() {
    let scratch = Scratch::with_example("abro");
    let emissions = scratch.tickwire("sim abro.strl --random 5000").succeeds().matches("Output: O").count();
    let summary = scratch.tickwire("sim abro.strl --random 5000 --quiet");
    assert_contains(&summary.stderr, "instants a second");
    assert_eq!(summary.succeeds(), format!("instants: 5000\nO: {emissions}\n"));
}

#[test]
fn coverage_lists_what_no_instant_reached() {
    let scratch = Scratch::with_example("abro");
    for how in ENGINES.map(|engine| format!("--engine {engine}")).into_iter().chain(["--runs 70".to_owned()]) {
        let sim = format!("sim abro.strl --random 200 --quiet --coverage {how}");
        let partial = scratch.tickwire(&format!("{sim} --rate B=0")).succeeds();
        assert_contains(&partial, "coverage: 4 of 7 points reached");
        assert_contains(&partial, "abro.strl:12:3: emission of `O` never ran");
        assert_contains(&scratch.tickwire(&sim).succeeds(), "7 of 7");
    }
}

#[test]
fn rate_sets_how_often_an_input_is_present() {
    let scratch = Scratch::with_example("abro");
    let transcript = scratch.tickwire("sim abro.strl --random 4000 --rate A=1 --rate B=0.1 --rate R=0").succeeds();
    let count = |event: &str| transcript.matches(&format!("> {event};")).count();
    assert_eq!(count("A") + count("A B"), 4000);
    assert!((300..500).contains(&count("A B")), "{}", count("A B"));
}

#[test]
fn random_inputs_keep_the_relations_and_a_recording_passes_as_a_test() {
    let scratch = with_programs(&["blinker.strl"]);
    scratch.tickwire("sim blinker.strl --random 500 --record run.eso").succeeds();
    assert_contains(&scratch.read("run.eso"), "Loud");
    // A scenario that broke a relation would be refused.
    assert_eq!(scratch.tickwire("test blinker.strl --scenario run.eso").succeeds(), "ok: 500 instants\n");
}

#[test]
fn a_seed_gives_the_same_run_in_every_engine() {
    for name in examples() {
        let run = |how: &str| tickwire_in_project(&format!("sim examples/{name}.strl --random 700 {how}")).succeeds();
        let wanted = run("--seed 7");
        for engine in ENGINES {
            assert!(run(&format!("--seed 7 --engine {engine}")) == wanted, "{name} differs in {engine}");
        }
        let has_inputs =
            std::fs::read_to_string(project(&format!("examples/{name}.strl"))).unwrap().contains("\ninput ");
        assert_eq!(run("--seed 8") != wanted, has_inputs, "the seed, in {name}");
    }
}

#[test]
fn a_batch_counts_as_its_runs_do_alone() {
    let scratch = Scratch::with_example("abro");
    let emissions = |how: String| -> u64 {
        let summary = scratch.tickwire(&format!("sim abro.strl --random 1000 --quiet {how}")).succeeds();
        summary.split_once("O: ").unwrap().1.trim().parse().unwrap()
    };
    assert_eq!(emissions("--runs 5".into()), (0..5).map(|run| emissions(format!("--run {run}"))).sum::<u64>());
}

#[test]
fn the_run_that_a_batch_finds_can_be_replayed_alone() {
    let scratch = Scratch::with_example("abro");
    let sim = "sim abro.strl --random 100 --rate A=0.001 --until O";
    let found = scratch.tickwire(&format!("{sim} --runs 1000")).succeeds();
    let (verdict, run) = found.lines().next().unwrap().split_once(" of run ").unwrap();
    let replay = scratch.tickwire(&format!("{sim} --run {run}")).succeeds();
    assert!(replay.ends_with(&format!("--- Output: O\n{verdict}\n")), "{replay}");

    let never = scratch.tickwire("sim abro.strl --random 100 --rate A=0 --until O --runs 1000").succeeds();
    assert_eq!(never, "`O` was not emitted\ninstants: 100000\nO: 0\n");
}

/// Its control is a shift register of random bits, which has too many states for a table. The JIT must give that up on the
/// way, and take its state along.
#[test]
fn a_long_run_survives_the_change_from_a_table_to_gates() {
    let program = "module M: input A, N : unsigned<[3]>; output Odd, Big, Late; memory Seen : unsigned<[8]>[8];
        signal S[25] in
          sustain S[0] if A || for i < 24 dopar sustain S[i + 1] if pre(S[i]) end || every 5 S[24] do emit Late end
        || var sum := 0 : unsigned<[8]> in
             every [N and S[3]] do next Seen[?N] := sum; sum := sum + Seen[?N] + 1; emit Odd if sum[0], Big if sum > 99 end
           end
        end end module";
    let scratch = Scratch::with("m.strl", program);
    let run = |engine| scratch.tickwire(&format!("sim m.strl --random 1000000 --quiet --engine {engine}")).succeeds();
    assert_eq!(run("jit"), run("netlist"));
}
