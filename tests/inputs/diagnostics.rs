//! The errors of programs that parse.

use crate::common::Scratch;
use crate::programs::{module, refusals};

refusals! {
    instantaneous_loop_with_its_path: "instantaneous-loop",
        module("loop\n  present A then\n    pause\n  else\n    await immediate B\n  end\nend loop");
    jump_into_two_branches_of_a_test: "ill-formed-jump",
        module("[gotopause L || gotopause K];\npresent A then\n  L: pause\nelse\n  K: pause\nend");
    jump_past_an_initialisation: "ill-formed-jump",
        module("gotopause L;\nvar x := 1 : integer in\n  L: pause;\n  emit V(x)\nend");
    did_you_mean: "undeclared", module("output Ready;\nemit Raedy");
    several_errors_in_one_run: "undeclared", module("emit P;\nemit O(1);\nemit V(N);\nexit T");
    declared_twice: "redeclared", module("output A;\nnothing");
    the_runs_that_led_here: "instantaneous-loop",
        module("run Middle") + "module Middle:\noutput O;\nrun Inner [signal O / P]\nend module\n\
                                module Inner:\noutput P;\nloop emit P end\nend module\n";
    signal_that_a_module_needs: "undeclared", module("run Inner") + "module Inner:\noutput P;\nemit P\nend module\n";
    recursive_module: "recursive-module", module("run Other") + "module Other:\nrun M\nend module\n";
    type_mismatch: "type", module("var x : integer in\n  x := true\nend");
    shared_variable: "shared-variable", module("var x := 0 : integer in\n  x := 1\n||\n  emit V(x)\nend");
    cycle: "not-constructive",
        module("await A;\nsignal S, T in\n  present S then emit T end\n||\n  present T else emit S end\nend");
}

#[test]
fn json_has_one_object_for_each_error() {
    let scratch = Scratch::with("m.strl", module("emit P;\n  emit O(1)"));
    let outcome = scratch.tickwire("check m.strl --message-format json");
    let summary = |line: &str| {
        let error: serde_json::Value = serde_json::from_str(line).unwrap();
        format!("{} {}:{}", error["code"].as_str().unwrap(), error["labels"][0]["line"], error["labels"][0]["column"])
    };
    assert_eq!(outcome.stderr.lines().map(summary).collect::<Vec<_>>(), ["undeclared 4:6", "type 5:8"]);
    assert_eq!(outcome.status, Some(1));
}
