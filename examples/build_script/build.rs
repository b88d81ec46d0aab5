use std::path::PathBuf;
use std::{env, fs, process};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=blink.strl");
    let compiler = tickwire::Compiler::new().source("blink.strl", fs::read("blink.strl")?).define("Half", 6_000_000);
    let design = compiler.compile().unwrap_or_else(|diagnostics| {
        eprintln!("{diagnostics}");
        process::exit(1)
    });
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("Blink.v"), design.verilog())?;
    Ok(())
}
