/// The Verilog that `build.rs` made of `blink.strl`.
pub const VERILOG: &str = include_str!(concat!(env!("OUT_DIR"), "/Blink.v"));

#[test]
fn the_build_script_wrote_the_module() {
    assert!(VERILOG.contains("module Blink") && VERILOG.contains("Lamp"));
}
