//! The command line: one file per command.

mod batch;
mod check;
mod completions;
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
mod verify;

use std::ffi::OsString;

use clap::{Parser, ValueEnum};

use self::sink::remark;
use crate::core::error::Result;
use crate::core::outcome::Status;

/// Exact and heuristic solvers for routing problems, with bounds that can be trusted.
#[derive(Parser)]
#[command(name = "tourbound", version, after_help = EXIT_HELP)]
enum Command {
    Solve(solve::Solve),
    Check(check::Check),
    Verify(verify::Verify),
    Merge(merge::Merge),
    Study(study::Study),
    Generate(generate::Generate),
    Export(export::Export),
    Info(info::Info),
    Methods(methods::Methods),
    Completions(completions::Completions),
}

const EXIT_HELP: &str = "Exit status:
  0  a solution is reported, or the check passed
  1  check or verify rejects its input
  2  bad usage, a bad file, or an instance outside the method's limits
  3  the instance is proved infeasible
  4  there is no solution yet: a limit came first, or a heuristic found none";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Success = 0,
    Rejected = 1,
    BadInput = 2,
    Infeasible = 3,
    NoSolution = 4,
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Optimal | Status::Feasible => Self::Success,
            Status::Infeasible => Self::Infeasible,
            Status::Unknown => Self::NoSolution,
        }
    }
}

/// The formats of the commands that do not write routes.
#[derive(Clone, Copy, ValueEnum)]
enum Style {
    Text,
    Json,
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
        Command::Study(command) => command.run(),
        Command::Generate(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Methods(command) => command.run(),
        Command::Completions(command) => command.run(),
    };
    exit.unwrap_or_else(|error| {
        remark(&format!("error: {error}"));
        Exit::BadInput
    }) as u8
}

fn print(text: &str) -> Result<()> {
    sink::Sink::open(None)?.write(text).map(drop)
}
