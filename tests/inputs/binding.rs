//! Which declaration a name of data means, instance by instance.

use crate::common::{Scratch, assert_contains};

/// The outputs of the first instant.
#[track_caller]
pub fn first_outputs(program: &str) -> String {
    let scratch = Scratch::with("m.strl", program);
    let transcript = scratch.tickwire("sim m.strl --random 1").succeeds();
    transcript.split_once("--- Output: ").unwrap().1.trim_end().to_owned()
}

#[test]
fn a_declaration_sees_a_later_one_after_its_renaming() {
    let program = "module Sub: constant Top = Half * 2 : Small; type Small = unsigned<[Bits]>;
                   constant Half = 3, Bits = 8 : integer; output O : integer; emit O(Top) end module
                   module M: output A : integer, B : integer, C : integer;
                   run Sub [signal A / O] || run Sub [signal B / O; constant 50 / Half] || run Sub [signal C / O; constant 2 / Bits]
                   end module";
    assert_eq!(first_outputs(program), "A(6) B(100) C(2)");
}

#[test]
fn a_module_calls_its_own_routines_and_so_do_those_who_borrow_them() {
    let program = "module Sub: function Twice(x : integer) : integer = Once(Once(x));
                   procedure Bump(x : integer)() do x := Once(x) end; function Once(x : integer) : integer = x + 1;
                   output A : integer; var x := Twice(0) : integer in call Bump(x)(); emit A(x) end end module
                   module M: function Once(x : integer) : integer = x + 100; output A : integer, B : integer;
                   run Sub; emit B(Twice(Once(0))) end module";
    assert_eq!(first_outputs(program), "A(3) B(102)");
}

const AT_TWO_WIDTHS: &str =
    "module Sub: type T; constant Seed : T; function F(T) : T; output O : T; emit O(F(Seed)) end module
    module M: output A : unsigned<[8]>, B : unsigned<[16]>, C : unsigned<[8]>;
    run Sub [type unsigned<[8]> / T; signal A / O] || run Sub [type unsigned<[16]> / T; signal B / O]
    || run Sub [type unsigned<[8]> / T; signal C / O] end module";

#[test]
fn host_data_that_is_used_at_two_widths_loses_no_bit() {
    let scratch = Scratch::with("m.strl", AT_TWO_WIDTHS);
    scratch.tickwire("build m.strl -o .").succeeds();
    let (design, shells) = (scratch.read("M.v"), scratch.read("M_host.v"));
    assert_contains(&design, "#(\n  parameter [15:0] Seed = 16'd0\n)");
    assert_contains(&shells, "module F (\n  input  wire [7:0] p0,\n  output wire [7:0] result");
    assert_contains(&shells, "module F_ (\n  input  wire [15:0] p0,\n  output wire [15:0] result");
    assert_eq!(shells.matches("endmodule").count(), 2);

    let template = scratch.tickwire("sim m.strl --random 1").fails_with("host-data");
    assert_contains(&template, "function F(p0 : unsigned<[16]>) : unsigned<[16]>");
    assert_eq!(template.matches("function F(p0").count(), 1);
}
