//! The `tickwire` command.

fn main() -> std::process::ExitCode {
    tickwire::run_command_line()
}
