//! Where a result goes, and the exit status that it gives.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::{Exit, print, remark};
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::{Outcome, Status};
use crate::formats::{self, Format, files, text};
use crate::problems::Instance;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    /// [default: by the extension of -o, else text]
    #[arg(long)]
    format: Option<Format>,
    /// Write the result to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// On a road network, also give each leg's path (text and json)
    #[arg(long)]
    paths: bool,
}

impl Output {
    fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| path.as_os_str() != "-")
    }

    fn format(&self) -> Format {
        let by_extension = self.file().and_then(|path| Format::from_str(path.extension()?.to_str()?, true).ok());
        self.format.or(by_extension).unwrap_or(Format::Text)
    }

    /// The options that the output calls for. It fails now if writing the result would be sure to fail later.
    pub(super) fn prepare(&self, instance: &Instance) -> Result<Options> {
        self.file().map(files::require_writable).transpose()?;
        self.format().require_fit(instance)?;
        if self.paths && !matches!(self.format(), Format::Text | Format::Json) {
            return Err(Error::input("--paths needs the format text or json"));
        }
        Ok(Options::new().paths(self.paths))
    }

    /// If the file cannot be written after all, the result goes to standard output.
    pub(super) fn write(&self, instance: &Instance, outcome: Outcome) -> Result<Exit> {
        let result = formats::format_outcome(instance, &outcome, self.format())?;
        match self.file().map(|path| files::write(path, &result)) {
            None => print(&result)?,
            Some(Ok(())) => {}
            Some(Err(error)) => return print(&result).and(Err(error)),
        }
        if self.file().is_some()
            || (outcome.objective.is_none() && !matches!(self.format(), Format::Text | Format::Json))
        {
            remark(
                &(text::headline(&outcome) + &outcome.reason.map(|reason| format!(": {reason}")).unwrap_or_default()),
            );
        }
        Ok(match outcome.status {
            Status::Optimal | Status::Feasible => Exit::Success,
            Status::Infeasible => Exit::Infeasible,
            Status::Unknown => Exit::NoSolution,
        })
    }
}
