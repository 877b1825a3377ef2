//! Where a result goes, and the exit status that it gives.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::exit::Exit;
use super::sink::{print, remark};
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::Outcome;
use crate::formats::results::text;
use crate::formats::syntax::files;
use crate::formats::{self, Format};
use crate::plot::solution::plot;
use crate::solver::Instance;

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
    pub(super) paths: bool,
    /// Also draw the solution
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

impl Output {
    pub(super) fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| path.as_os_str() != "-")
    }

    fn format(&self) -> Format {
        self.stated_format().unwrap_or(Format::Text)
    }

    fn stated_format(&self) -> Option<Format> {
        let by_extension = self.file().and_then(|path| Format::from_str(path.extension()?.to_str()?, true).ok());
        self.format.or(by_extension)
    }

    /// The options that the output calls for. It fails now if writing the result would be sure to fail later.
    pub(super) fn prepare(&self, instance: &Instance) -> Result<Options> {
        self.file().into_iter().chain(self.plot.as_deref()).try_for_each(files::require_writable)?;
        if self.plot.as_ref().is_some_and(|path| {
            Some(&**path) == self.file() || path.extension().is_some_and(|kind| !kind.eq_ignore_ascii_case("svg"))
        }) {
            return Err(Error::input("--plot writes SVG, to a file of its own that is named .svg"));
        }
        self.format().require_fit(instance)?;
        if self.paths && !matches!(self.format(), Format::Text | Format::Json) {
            return Err(Error::input("--paths needs the format text or json"));
        }
        Ok(Options::new().paths(self.paths))
    }

    /// The format for the results of many instances.
    pub(super) fn prepare_many(&self) -> Result<Format> {
        self.file().map(files::require_writable).transpose()?;
        match self.stated_format().unwrap_or(Format::Json) {
            _ if self.plot.is_some() => Err(Error::input("--plot takes a single instance")),
            format @ (Format::Json | Format::Text) => Ok(format),
            _ => Err(Error::input("the results of several instances are written as json or text")),
        }
    }

    /// If the file cannot be written after all, the result goes to standard output.
    pub(super) fn write(&self, instance: &Instance, outcome: Outcome) -> Result<Exit> {
        let result = formats::format_outcome(instance, &outcome, self.format())?;
        match self.file().map(|path| files::write(path, &result)) {
            None => print_or_rescue(&result)?,
            Some(Ok(())) => {}
            Some(Err(error)) => return print_or_rescue(&result).and(Err(error)),
        }
        self.plot.iter().try_for_each(|path| files::write(path, &plot(instance, &outcome.routes)))?;
        if self.file().is_some()
            || (outcome.objective.is_none() && !matches!(self.format(), Format::Text | Format::Json))
        {
            remark(
                &(text::headline(&outcome) + &outcome.reason.map(|reason| format!(": {reason}")).unwrap_or_default()),
            );
        }
        Ok(outcome.status.into())
    }
}

/// Standard error is the last place for a result that nothing else will take.
fn print_or_rescue(result: &str) -> Result<()> {
    print(result).inspect_err(|_| remark(result.trim_end()))
}
