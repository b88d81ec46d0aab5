//! `generic constant`, and what a module defines from one.

use crate::common::{Scratch, assert_contains};
use crate::support::{behaves, module, refused, warnings};

const WRAP: &str = "module Wrap:
    function Wrapped(x : integer) : Word = x;
    type Word = unsigned<[N]>;
    constant Shared = 100 : integer;
    function Shadowed(N : integer) : integer = N + 1;
    generic constant N = 2 : integer;
    output O : integer;
    emit O(Wrapped(Shared + 3))
    end module\n";

#[test]
fn each_instance_has_its_own() {
    let top = module(
        "type Word = boolean; constant N = 9 : integer; output A : integer, B : integer, C : integer;
         run Wrap [signal A / O] || run Wrap [constant (N - 5) / N; signal B / O] || emit C(Shadowed(Shared + N))",
    );
    behaves(&format!("{WRAP}{top}"), &["-> A(3) B(7) C(110)"]);
}

#[test]
fn no_other_module_sees_it() {
    for body in ["emit O(N)", "emit O(Wrapped(1))", "var w : Word in nothing end", "run Middle [constant 3 / N]"] {
        let top = module(&format!("output O : integer; run Middle; {body}"));
        let program = format!("{WRAP}module Middle: output O : integer; run Wrap end module {top}");
        refused("undeclared", "belongs to its module alone", &program);
    }
}

#[test]
fn the_command_line_sets_only_that_of_the_top() {
    let top = module("generic constant N : integer; output O : integer, P : integer; run Wrap || emit P(N)");
    let scratch = Scratch::with("m.strl", format!("{WRAP}{top}"));
    scratch.write("m.eso", "; % Output: O(3) P(5)\n");
    scratch.tickwire("test m.strl --scenario m.eso -D N=5").succeeds();
    assert_contains(&scratch.tickwire("check m.strl").fails_with("undeclared"), "-D N=");
    scratch.write("m.strl", format!("{WRAP}{}", module("output O : integer; run Wrap")));
    scratch.tickwire("check m.strl -D N=5").fails_with("usage");
}

#[test]
fn a_renaming_that_reaches_further_down_is_pointed_out() {
    let program = |generic: &str| {
        format!(
            "module Low: {generic} constant N = 2 : integer; await N tick end module
             module Mid: constant N = 2 : integer; await N tick; run Low end module
             module M: run Mid [constant 5 / N] end module"
        )
    };
    assert_eq!(warnings(&program("")).matches("declare it `generic constant`").count(), 1);
    assert_eq!(warnings(&program("generic")), "");
}
