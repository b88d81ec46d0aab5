//! Arrays of variables, constants and signals.

use crate::common::{Scratch, assert_contains};
use crate::support::{behaves, module, refused, scenario, warnings};

#[test]
fn an_element_is_written_at_the_index_that_held_before() {
    let program = module(
        "procedure Swap(a : integer, b : integer)() do var t := a : integer in a := b; b := t end end;
         output A : integer, B : integer, C : integer, I : integer; sensor One : integer;
         var v := {1, 2, 0} : integer[3], i := ?One : integer in
           v[v[i - 1]] := 7; v[v[0] - 1] := 2; call Swap(i, v[i])(); emit A(v[0]); emit B(v[1]); emit C(v[2]); emit I(i)
         end",
    );
    behaves(&program, &["One(1) -> A(2) B(1) C(0) I(7)"]);
}

#[test]
fn signals_are_read_and_emitted_at_any_index() {
    let program = module(
        "input In[2] : signed<[4]>; sensor At : unsigned<[1]>; output Out[2] : integer, All : integer, Before : boolean;
         loop present In[?At] then emit Out[1 - ?At](?In[?At]) end; emit All(In); emit Before(pre(In[?At])); pause end",
    );
    let instants = [
        "In[0](-3) -> Out[1](-3) All(1) Before(false)",
        "In[1](5) -> All(2) Before(true)",
        "At(1) In[1](6) -> Out[0](6) All(2) Before(true)",
    ];
    behaves(&program, &instants);
}

#[test]
fn out_of_range_the_interpreter_stops_and_hardware_does_nothing() {
    for (body, outputs) in [
        ("emit V(Table[?At])", "V(0)"),
        ("emit V(v[?At])", "V(0)"),
        ("v[?At] := 0; emit V(v[0] + v[1] + v[2])", "V(3)"),
        ("emit O[?At]", ""),
        ("emit O[0]; emit O[1]; emit O[2]; present O[?At] then emit V(1) end", "O[0] O[1] O[2]"),
    ] {
        let head = "constant Table = {4, 5, 6} : integer[3]; sensor At : signed<[4]>; output V : integer, O[3];";
        let program = module(&format!("{head} var v := 1 : integer[3] in {body} end"));
        assert_contains(&warnings(&program), "warning[index-out-of-range]");
        let scratch = Scratch::with("m.strl", program);
        for index in [-8, -4, -1, 3, 4, 6] {
            scratch.write("m.eso", scenario(&[&format!("At({index}) -> {outputs}")]));
            scratch.tickwire("test m.strl --scenario m.eso --engine interp").fails_with("index-out-of-range");
            scratch.tickwire("test m.strl --scenario m.eso --engine netlist").succeeds();
        }
    }
}

#[test]
fn a_name_and_a_bracket_are_a_count_and_a_test_unless_the_name_is_an_array() {
    let waiting = |delay: &str| {
        module(&format!(
            "constant N = 2, One = 1 : integer; constant W = {{1, 2}} : integer[2]; input A, R[2]; output O; await {delay}; emit O"
        ))
    };
    for delay in ["N [A]", "N [A] and R[1]", "N R[One]", "W[One] A", "W[One] [A]", "One + W[0] [R[1]]", "N[1:0] A"] {
        behaves(&waiting(delay), &["->", "A R[1] ->", "A R[1] -> O"]);
    }
    behaves(&waiting("R [One] and A"), &["->", "A R[1] -> O"]);
}

#[test]
fn run_binds_arrays_and_elements() {
    let sub = "module Sub: input Pair[2], One; output Both; every immediate [Pair[0] and Pair[1] and One] do emit Both end end module";
    let top = "input P[2], Q[3]; output O[2]; relation Q[0] # Q[1]; run Sub [signal P / Pair, Q[2] / One, O[1] / Both]";
    let scratch = behaves(&(module(top) + sub), &["P[0] P[1] Q[0] ->", "P[0] P[1] Q[2] -> O[1]"]);
    for (line, words) in
        [("Q[0] Q[1];", "relation `Q[0] # Q[1]`"), ("Q;", "from `Q[0]` to `Q[2]`"), ("Q[3];", "to `Q[2]`")]
    {
        scratch.write("bad.esi", line);
        assert_contains(&scratch.tickwire("sim m.strl --scenario bad.esi").fails_with("scenario"), words);
    }
    refused(
        "type",
        "an array of 3, but stands for an array of 2",
        &(module(&top.replace("P / Pair", "Q / Pair")) + sub),
    );
}

#[test]
fn an_array_is_not_a_value() {
    let with =
        |body: &str| module(&format!("input R[2]; output O[2], V : integer; var a := 0 : integer[2] in {body} end"));
    for body in ["a := 1", "emit V(a)", "emit V({1, 2})"] {
        refused("type", "an array is not a value", &with(body));
    }
    for body in ["emit O", "await R"] {
        refused("type", "is an array of signals", &with(body));
    }
    refused("type", "from 0 to 1", &with("emit O[2]"));
    refused("type", "not an array", &with("emit V[0](1)"));
    refused("shared-variable", "variable `a`", &with("a[0] := 1 || emit V(a[1])"));
    refused("type", "an array cannot stand here", &module("input S : integer[2]; halt"));
    refused("type", "has 1 values", &module("constant C = {1} : integer[2]; halt"));
    refused("limit", "at most 65536", &module("input S[1 << 30]; halt"));
    refused("limit", "at most 16384", &module("var a : boolean[100_000] in halt end"));
}

#[test]
fn a_large_table_is_one_case() {
    let entries: Vec<String> = (0..4096).map(|index| (index * 37 % 251).to_string()).collect();
    let table = format!("constant T = {{{}}} : unsigned<[8]>[4096];", entries.join(", "));
    let program = module(&format!("{table} sensor At : unsigned<[12]>; output V : integer; sustain V(T[?At])"));
    let scratch = behaves(&program, &["At(7) -> V(8)", "At(4095) -> V(162)"]);
    scratch.tickwire("build m.strl -o .").succeeds();
    let verilog = scratch.read("M.v");
    assert_eq!((verilog.matches("case (").count(), verilog.matches('?').count()), (1, 0));
}
