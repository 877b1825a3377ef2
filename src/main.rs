//! The `tourbound` command.

fn main() -> std::process::ExitCode {
    tourbound::bindings::run_command_line(std::env::args_os()).into()
}
