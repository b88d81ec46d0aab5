//! `tickwire report`.

use serde_json::json;

use crate::common::{Scratch, assert_contains};
use crate::support::with_programs;

#[test]
fn the_table_and_the_json_agree() {
    let scratch = Scratch::with_example("traffic_light");
    let (report, plain) = (scratch.report("traffic_light.strl"), scratch.report("traffic_light.strl -O0"));
    let table = scratch.tickwire("report traffic_light.strl").succeeds();
    let words = table.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!((&report["format"], &report["top"]), (&json!(1), &json!("TrafficLight")));
    for key in ["registers", "gates", "depth"] {
        assert_eq!(report["unoptimized"][key], plain[key]);
        assert_contains(&words, &format!("{key} {} {}", plain[key], report[key]));
    }
    let statements = &report["statements"];
    assert_contains(&words, &format!("{} in the source, {} after", statements["source"], statements["rewritten"]));
    for part in ["MainStop", "SideStop", "dearest lines", "longest path"] {
        assert_contains(&table, part);
    }
}

#[test]
fn the_parts_add_up_to_the_whole() {
    let report = Scratch::with_example("uart_tx").report("uart_tx.strl");
    let sum = |list: &str, key: &str| -> u64 {
        report[list].as_array().unwrap().iter().map(|part| part[key].as_u64().unwrap()).sum()
    };
    assert_eq!(report["registers"], sum("lines", "registers"));
    assert_eq!(report["gates"], sum("lines", "gates"));
    assert_eq!(report["depth"], sum("longest_path", "gates"));
}

#[test]
fn ports_have_their_verilog_names_and_widths() {
    let report = with_programs(&["blinker.strl"]).report("blinker.strl");
    let ports = report["ports"].as_array().unwrap();
    assert_eq!(ports[0], json!({"name": "clk", "direction": "input", "width": 1}));
    assert_eq!(
        ports.last().unwrap(),
        &json!({"name": "Total_value", "direction": "output", "width": 6, "signal": "Total", "combinational_inputs": ["Step_value"], "registered": false})
    );
}

#[test]
#[ignore = "needs Yosys and nextpnr: run `make test`"]
fn the_ice40_target_adds_real_figures() {
    let report = Scratch::with_example("abro").report("abro.strl --target ice40");
    assert_eq!(report["ice40"]["flip_flops"], report["registers"]);
    assert!((1..10).contains(&report["ice40"]["luts"].as_u64().unwrap()), "{report}");
    assert!(report["ice40"]["fmax_mhz"].as_f64().unwrap() > 100.0, "{report}");
}

#[test]
fn the_ice40_target_says_how_to_install_yosys() {
    let outcome = Scratch::with_example("abro").tickwire_without_tools("report abro.strl --target ice40");
    assert_contains(&outcome.fails_with("tool"), "apt-get install yosys");
}
