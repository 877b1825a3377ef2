//! The `tourbound` command.

fn main() -> std::process::ExitCode {
    tourbound::run_command_line()
}
