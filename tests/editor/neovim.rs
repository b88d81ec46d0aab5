//! The language server under a real editor.

use crate::common::{Outcome, Scratch, project};

#[test]
#[ignore = "needs Neovim: run `make test`"]
fn neovim_mends_renames_and_formats_a_program() {
    let top = "module Top :\ninput Tick;\noutput Lamp;\n%{ \u{1F980} \u{e9} }% await Tik;\n    run Blink\nend module\n";
    let blink = "module Blink:\noutput Lamp;\nloop emit Lamp; await 4 tick end\nend module\n";
    let scratch = Scratch::with("top.strl", top);
    scratch.write("parts/blink.strl", blink);
    let mut neovim = scratch.command("nvim");
    neovim.args(["--headless", "--clean", "-n", "-S"]).arg(project("tests/editor/neovim.lua"));
    neovim.env("TICKWIRE", env!("CARGO_BIN_EXE_tickwire")).env("HOME", scratch.path(""));
    assert_eq!(Outcome::of(&mut neovim).succeeds(), "undeclared Tik\nblink.strl\nregister\nnot-constructive\n");
    let tidy = "module Top:\ninput Tick;\noutput Led;\n%{ \u{1F980} \u{e9} }% await Tick;\nrun Blink\nend module\n";
    assert_eq!(
        [scratch.read("top.strl"), scratch.read("parts/blink.strl")],
        [tidy.into(), blink.replace("Lamp", "Led")]
    );
}
