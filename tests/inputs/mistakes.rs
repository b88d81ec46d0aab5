//! The slips that people make in programs. Each message must name the cause and the fix.

use crate::common::Scratch;
use crate::programs::{ECHO, module, refusal, refusals};

refusals! {
    semicolon_missing_between_declarations: "syntax", module("input C\noutput P;\nemit O");
    semicolon_missing_before_the_body: "syntax", module("output P\nemit O");
    semicolon_missing_between_statements: "syntax", module("emit O\npause");
    equals_for_assignment: "syntax", module("var x = 0 : integer in\n  x = 1\nend var");
    assignment_in_a_constant: "syntax", module("constant C := 1 : integer;\nemit O");
    end_missing_before_a_named_end: "syntax", module("loop\n  present A then\n    emit O;\n  pause\nend loop");
    end_missing_before_a_lone_end: "syntax", module("loop\n  present A then\n    emit O;\n  pause\nend");
    end_missing_from_the_outer_statement: "syntax", module("loop\n  present A then\n    emit O\n  end;\n  pause");
    end_missing_before_when: "syntax", module("abort\n  loop\n    pause\nwhen A");
    end_missing_at_the_end_of_the_file: "syntax", "module M:\nloop\n  pause\n";
    end_too_many: "syntax", module("loop pause end\nend");
    include_line: "syntax", format!("#include \"other.strl\"\n{ECHO}");
    preprocessor_lines_in_the_body: "syntax", module("emit O\n# ifdef DEBUG\n; emit V(1)\n#endif");
    comments_of_other_languages: "syntax", module("// one\nemit O /* two\nlines */\n# three");
    operators_of_c: "syntax", module("if ?N == 1 && ?N != 2 then emit O end");
    bars_for_or: "syntax", module("present A || B then emit O end");
    curly_quotes: "syntax", module("output S : string;\nemit S(“hello”)");
    keyword_in_capitals: "syntax", module("LOOP pause END");
    keyword_with_a_capital: "syntax", module("Input C;\nemit O");
    keyword_in_capitals_read_as_a_signal: "syntax", module("present NOT A then emit O end");
    keyword_in_capitals_read_as_a_count: "undeclared", module("await IMMEDIATE A");
    type_name_of_c: "undeclared", module("var x : int, b : bool in nothing end");
    module_in_no_file: "undeclared", module("run Blink");
    several_top_modules: "top-module", format!("{ECHO}module Other:\nnothing\nend module\n");
    constant_passed_as_a_variable: "type", module("procedure P(integer)();\nconstant C = 1 : integer;\ncall P(C)()");
    literal_passed_as_a_variable: "type", module("procedure P(integer)();\ncall P(3)()");
    bars_missing_after_an_endless_loop: "syntax", module("loop pause end\nloop emit O; pause end");
    semicolon_missing_before_an_if: "syntax", module("emit O\nif ?N > 0 then emit O end");
    weak_suspend_of_v7: "syntax", module("weak suspend halt when A");
    interfaces_of_v7: "syntax", "interface I:\ninput A;\nend interface\nmodule M:\nextends I;\nhalt\nend module";
    boolean_for_a_number: "type", module("type Byte = unsigned<[8]>;\nvar n := 0 : Byte in n := A; n := n + 1 + B; n := A + n end");
    operator_combines_a_host_type: "type", module("type T;\noutput S : combine T with +;\nnothing");
    for_with_a_range: "syntax", module("for i in 0..3 do emit O end");
    number_of_verilog: "syntax", module("emit V(8'd3)");
    remainder_of_verilog: "syntax", module("emit V(?N % 3)");
    choice_of_verilog: "syntax", module("emit V(A ? 1 : 2)");
    assignments_of_verilog: "syntax", module("var x : integer in\n  x <= 1;\n  x += 1\nend");
    xor_in_a_test: "syntax", module("present [A xor B] then emit O end");
    slice_with_its_bounds_swapped: "type", module("emit V(?N[0:3])");
    open_string_with_blanks_at_the_end_of_the_file: "syntax", "module M: output O : string;\nemit O(\"abc  ";
    empty_file: "syntax", "";
    only_comments: "syntax", "% to do\n";
    colour_codes: "syntax", module("\x1B[1;32memit\x1B[0m O");
    binary_file: "syntax", b"\x7FELF\x02\x01\x01\0\0\0\x03\x3E\x01";
}

#[test]
fn module_in_a_file_beside() {
    let scratch = Scratch::with("src/m.strl", module("run Blink"));
    scratch.write("src/caller.strl", "module Caller: output O; run Blink end module");
    scratch.write("src/lamp.STRL", "module Blink: output O; sustain O end module");
    insta::assert_snapshot!(scratch.tickwire("check src/m.strl").fails_with("undeclared"));
    scratch.tickwire("check src/m.strl src/lamp.STRL").succeeds();
}

#[test]
fn top_chooses_among_several_modules() {
    let scratch = Scratch::with("m.strl", format!("{ECHO}module Other: nothing end module"));
    scratch.tickwire("build m.strl --top Other").succeeds();
    assert!(scratch.read("hdl_out/Other.v").contains("module Other"));
    assert!(scratch.tickwire("check m.strl --top Othr").fails_with("usage").contains("did you mean `Other`?"));
}

#[test]
fn a_relation_may_go_on_with_a_hash_at_the_start_of_a_line() {
    Scratch::with("m.strl", module("input include;\nrelation A\n#include;\nemit O"))
        .tickwire("check m.strl")
        .succeeds();
}

#[test]
fn a_keyword_in_capitals_is_named_wherever_it_stands() {
    let bodies = [
        ("present A THEN emit O end", "then"),
        ("every A DO emit O end", "do"),
        ("abort halt WHEN A", "when"),
        ("await A AND B", "and"),
        ("loop pause end LOOP", "loop"),
        ("loop pause END", "end"),
    ];
    for (body, keyword) in bodies {
        let message = refusal("syntax", module(body));
        assert!(message.contains(&format!("lower case: `{keyword}`")), "{message}");
    }
}

#[test]
fn a_file_that_cannot_be_read() {
    let scratch = Scratch::with("folder/m.strl", ECHO);
    assert!(scratch.tickwire("check gone.strl").fails_with("io").contains("cannot read `gone.strl`"));
    assert!(scratch.tickwire("check folder").fails_with("io").contains("cannot read `folder`"));
    assert!(scratch.tickwire("sim folder/m.strl --scenario gone.esi").fails_with("io").contains("`gone.esi`"));
}

#[test]
fn each_broken_statement_gets_one_error() {
    let lines = [
        "input C : , D;",
        "relation A B;",
        "loop",
        "  emit V(1 + );",
        "  present [A and ] then emit O else emit 3 end present;",
        "  run M [signal A / ; constant 1 / C];",
        "  var x := 0 in x := if true then ) else 2 end var;",
        "  emit O );",
        "  abort pause when do emit O end abort;",
        "  pause",
        "end loop",
    ];
    let message = refusal("syntax", module(&lines.join("\n")));
    let places = message.lines().filter_map(|line| line.trim().strip_prefix("--> m.strl:")?.split(':').next());
    assert_eq!(places.collect::<Vec<_>>(), ["4", "5", "7", "8", "8", "9", "10", "10", "11", "12"], "{message}");
}
