//! The command line: one file per command.

mod check;
mod info;
mod input;
mod limits;
mod live;
mod merge;
mod methods;
mod output;
mod solve;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

use crate::core::error::{Error, Result};

/// Exact and heuristic solvers for routing problems, with bounds that can be trusted.
#[derive(Parser)]
#[command(name = "tourbound", version, after_help = EXIT_HELP)]
enum Command {
    Solve(solve::Solve),
    Check(check::Check),
    Merge(merge::Merge),
    Info(info::Info),
    Methods(methods::Methods),
}

const EXIT_HELP: &str = "Exit status:
  0  a solution is reported, or the check passed
  1  the check failed
  2  bad usage, a bad file, or an instance outside the method's limits
  3  the instance is proved infeasible
  4  there is no solution yet: a limit came first, or a heuristic found none";

#[derive(Clone, Copy)]
enum Exit {
    Success = 0,
    Rejected = 1,
    BadInput = 2,
    Infeasible = 3,
    NoSolution = 4,
}

/// The formats of the commands that do not write routes.
#[derive(Clone, Copy, ValueEnum)]
enum Style {
    Text,
    Json,
}

/// Runs the `tourbound` command on this process's arguments.
pub fn main() -> ExitCode {
    let exit = match Command::parse() {
        Command::Solve(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Merge(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Methods(command) => command.run(),
    };
    ExitCode::from(exit.unwrap_or_else(|error| {
        remark(&format!("error: {error}"));
        Exit::BadInput
    }) as u8)
}

/// Writes to standard output. A reader that has seen enough and closed the pipe is no error.
fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(source) if source.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Io { path: "standard output".into(), source })
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error, if that is open.
fn remark(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}
