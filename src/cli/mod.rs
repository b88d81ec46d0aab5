//! The command line: the only part that touches files, the terminal and other programs.

mod build;
mod cases;
mod check;
mod console;
mod cosim;
mod explain;
mod files;
mod fmt;
mod interrupt;
mod lsp;
mod project;
mod randomness;
mod report;
mod rewrite;
mod sim;
mod synthesis;
mod test;
mod tools;
mod verify;
mod waveforms;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::console::{Console, Failure, MessageFormat};
#[cfg(test)]
pub use self::{tools::Patience, verify::Abc};

/// Compiles Esterel to small, loop-free, readable Verilog, and simulates it
#[derive(Parser)]
#[command(
    name = "tickwire",
    version,
    max_term_width = 100,
    after_help = "\
Example:
  tickwire build blink.strl      writes hdl_out/Blink.v

Exit status: 0 on success; 1 if the program or scenario is at fault, or a check fails; 2 for wrong usage, \
a file that cannot be read or written, or a missing outside tool."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// How to print errors and warnings
    #[arg(long, global = true, value_enum, default_value_t, value_name = "FORMAT", display_order = 900)]
    message_format: MessageFormat,
}

#[derive(Subcommand)]
enum Command {
    /// Run every static check, constructiveness included
    #[command(after_help = "Example:\n  tickwire check arbiter.strl --counterexample stuck.esi")]
    Check(check::Check),
    /// Write Verilog, or another format
    #[command(after_help = "Example:\n  tickwire build uart.strl -D Divisor=104 -o rtl --emit verilog,dot")]
    Build(build::Build),
    /// Run instants from a scenario, from random inputs or from the keyboard
    #[command(after_help = "Examples:\n  tickwire sim abro.strl --scenario abro.eso --vcd abro.vcd\n  \
        tickwire sim arbiter.strl --random 1000000 --runs 4096 --rate Reset=0.001 --coverage")]
    Sim(sim::Sim),
    /// Compare a run with the outputs that its scenario expects
    #[command(after_help = "Example:\n  tickwire test abro.strl --scenario abro.eso --with icarus")]
    Test(test::Test),
    /// Print the size of the circuit, and where it comes from
    #[command(after_help = "Example:\n  tickwire report uart.strl --target ice40")]
    Report(report::Report),
    /// Print the program once it is free of schizophrenia
    #[command(after_help = "Example:\n  tickwire rewrite reincarnation.strl --stats")]
    Rewrite(rewrite::Rewrite),
    /// Prove the assertions, or that an output is never emitted; or find inputs that show otherwise
    #[command(
        after_help = "Examples:\n  tickwire verify fifo.strl\n  tickwire verify arbiter.strl --never Collision --counterexample bug.esi"
    )]
    Verify(verify::Verify),
    /// Say why signals are present, absent or undecided in an instant
    #[command(
        after_help = "Example:\n  tickwire explain abro.strl --scenario abro.eso --instant 3 --signal O --maze why.svg"
    )]
    Explain(explain::Explain),
    /// Format source files in place, changing only blanks
    #[command(after_help = "Example:\n  tickwire fmt --check *.strl")]
    Fmt(fmt::Fmt),
    /// Run a language server on standard input and output
    #[command(after_help = "Example:\n  tickwire lsp      as the command of an editor's client")]
    Lsp(lsp::Lsp),
    /// Print a script that completes tickwire's arguments in a shell
    #[command(
        after_help = "Example:\n  tickwire completions bash > ~/.local/share/bash-completion/completions/tickwire"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the `tickwire` command on the arguments of the process. This serves the binary, and is no part of the library.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    let Arguments { command, message_format } = Arguments::parse();
    let console = Console::new(message_format);
    let outcome = match command {
        Command::Check(command) => command.run(console),
        Command::Build(command) => command.run(console),
        Command::Sim(command) => command.run(console),
        Command::Test(command) => command.run(console),
        Command::Report(command) => command.run(console),
        Command::Rewrite(command) => command.run(console),
        Command::Verify(command) => command.run(console),
        Command::Explain(command) => command.run(console),
        Command::Fmt(command) => command.run(console),
        Command::Lsp(command) => command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "tickwire", &mut script);
            console.print(script)
        }
    };
    let status = match outcome {
        Ok(()) | Err(Failure::ClosedPipe | Failure::Interrupted) => ExitCode::SUCCESS,
        Err(Failure::Silent) => ExitCode::FAILURE,
        Err(Failure::Diagnosed(diagnostics)) => {
            diagnostics.iter().for_each(|diagnostic| console.show(diagnostic));
            let is_environment =
                diagnostics.iter().any(|diagnostic| matches!(diagnostic.code, "usage" | "io" | "tool"));
            ExitCode::from(if is_environment { 2 } else { 1 })
        }
    };
    interrupt::obey();
    status
}
