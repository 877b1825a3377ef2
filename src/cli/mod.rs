//! The command line: one file per command.

mod advance;
mod batch;
mod check;
mod completions;
mod exit;
mod export;
mod flags;
mod generate;
mod info;
mod input;
mod limits;
mod live;
mod merge;
mod methods;
mod output;
mod signals;
mod sink;
mod solve;
mod study;
mod style;
mod verify;
mod watchdog;
mod wording;

use std::ffi::OsString;

use clap::{CommandFactory, Parser};

use self::exit::{EXIT_HELP, Exit};
use self::sink::remark;

/// Exact and heuristic solvers for routing problems, with bounds that can be trusted.
#[derive(Parser)]
#[command(name = "tourbound", version, after_help = EXIT_HELP)]
enum Command {
    Solve(solve::Solve),
    Check(check::Check),
    Verify(verify::Verify),
    Merge(merge::Merge),
    Advance(advance::Advance),
    Study(study::Study),
    Generate(generate::Generate),
    Export(export::Export),
    Info(info::Info),
    Methods(methods::Methods),
    Completions(completions::Completions),
}

/// Runs the `tourbound` command on these arguments, the first of which is its name, and gives its exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments: Vec<OsString> = arguments.into_iter().collect();
    let command = match Command::try_parse_from(&arguments) {
        Ok(command) => command,
        // clap would quote the argument as it stands.
        Err(error)
            if error.use_stderr() && arguments.iter().any(|it| it.to_string_lossy().contains(char::is_control)) =>
        {
            remark(error.to_string().trim_end());
            return Exit::BadInput as u8;
        }
        Err(error) => error.exit(),
    };
    let exit = match command {
        Command::Solve(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::Merge(command) => command.run(),
        Command::Advance(command) => command.run(),
        Command::Study(command) => command.run(),
        Command::Generate(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Methods(command) => command.run(),
        Command::Completions(command) => command.run(Command::command()),
    };
    let status = exit.unwrap_or_else(|error| {
        remark(&wording::with_flags(&format!("error: {error}")));
        Exit::BadInput
    }) as u8;
    exit::leave_highs_behind(status);
    status
}

/// What `info` says of an instance, in JSON.
pub(crate) fn describe(instance: &crate::solver::Instance) -> String {
    info::describe(instance, style::Style::Json)
}
