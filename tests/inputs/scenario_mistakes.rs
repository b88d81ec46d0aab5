//! The slips that people make in scenarios.

use crate::common::Scratch;
use crate::programs::module;

fn refusal(command: &str, scenario: &str) -> String {
    let scratch = Scratch::with("m.strl", module("input Ready;\nrelation A # Ready;\nsustain O"));
    scratch.write("s.esi", scenario);
    scratch.tickwire(&format!("{command} m.strl --scenario s.esi")).fails_with("scenario")
}

macro_rules! refusals {
    ($($name:ident: $command:literal, $scenario:literal;)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(refusal($command, $scenario));
        }
    )*};
}

refusals! {
    column_table: "sim", "A,B\n1,0\n0,1\n";
    empty_file: "test", "";
    misspelt_input: "sim", "A;\nRaedy;\n";
    value_missing: "sim", "A N;\n";
    value_out_of_range: "sim", "N(2147483648);\n";
    value_for_a_pure_input: "sim", "A=0;\n";
    broken_relation: "sim", "A Ready;\n";
    last_semicolon_missing: "sim", "A;\nB\n";
    comment_of_c: "sim", "// start\nA;\n";
    curly_quotes: "sim", "N(“3”);\n";
    colour_codes: "sim", "\x1B[32mA;\x1B[0m\n";
}

#[test]
fn a_table_is_recognised_whatever_parts_its_columns() {
    let tables = [
        "A B\n1 0\n",
        "A B N\n1 0 3\n",
        "A\tB\tN\n1\t0\t3\n",
        "A;B;N\n1;0;3\n",
        "time,A,B\n0,1,0\n",
        "time A B\n0 1 0\n",
        "\"A\",\"B\"\n1,0\n",
        "A,B\ntrue,false\n",
        "| A | B |\n| 1 | 0 |\n",
        "1 0\n0 1\n",
    ];
    for table in tables {
        for command in ["sim", "test"] {
            let message = refusal(command, table);
            assert!(message.contains("not a table of columns"), "{message}");
        }
    }
}

#[test]
fn only_a_lone_dot_ends_the_run() {
    assert!(refusal("sim", "A;\n...\nB;\n").contains("s.esi:2:1"));
    let scratch = Scratch::with("m.strl", module("sustain O"));
    scratch.write("s.esi", "A;\n. % enough\nB;\n");
    assert_eq!(scratch.tickwire("sim m.strl --scenario s.esi").succeeds(), "M> A;\n--- Output: O\n");
}
