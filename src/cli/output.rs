//! Where a result goes, and the exit status that it gives.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};

use super::exit::Exit;
use super::sink::{print, remark};
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::Outcome;
use crate::formats::results::solutions::Solutions;
use crate::formats::results::text;
use crate::formats::syntax::files;
use crate::formats::syntax::overwriting::{self, Role};
use crate::formats::{self, Format};
use crate::plot::solution::plot;
use crate::solver::Instance;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    /// [default: by the extension of -o, else text]
    #[arg(long)]
    format: Option<Form>,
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

/// How results are written: as the library writes one, or as a data set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    Each(Format),
    Npz,
    Ml4co,
}

impl ValueEnum for Form {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: LazyLock<Vec<Form>> = LazyLock::new(|| {
            Format::value_variants().iter().copied().map(Form::Each).chain([Form::Npz, Form::Ml4co]).collect()
        });
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        match self {
            Self::Each(format) => format.to_possible_value(),
            Self::Npz => Some(PossibleValue::new("npz").help("NumPy's arrays, with a row for each instance")),
            Self::Ml4co => Some(PossibleValue::new("ml4co").help("ML4CO's text: each instance with its solution")),
        }
    }
}

impl Output {
    pub(super) fn prints_json(&self) -> bool {
        self.file().is_none() && self.format() == Format::Json
    }

    pub(super) fn is_data_set(&self) -> bool {
        matches!(self.stated_form(), Some(Form::Npz | Form::Ml4co))
    }

    pub(super) fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| path.as_os_str() != "-")
    }

    /// The files that it writes.
    pub(super) fn files(&self) -> Vec<Role> {
        Role::of("-o", self.file()).into_iter().chain(Role::of("--plot", self.plot.as_ref())).collect()
    }

    /// Whether the result is to take the place of this file of a single solution, from which the run starts. The result is never
    /// worse, so nothing is lost. The other solutions of a file of several would be.
    pub(super) fn improves_on(&self, start: &Path, instance: &Instance) -> bool {
        let is_several = || {
            let solutions = files::read(start).and_then(|text| Solutions::parse(&text, instance));
            solutions.is_ok_and(|solutions| solutions.all.len() > 1)
        };
        self.file().is_some_and(|output| overwriting::replaces(output, start)) && !is_several()
    }

    fn format(&self) -> Format {
        if let Some(Form::Each(format)) = self.stated_form() { format } else { Format::Text }
    }

    fn stated_form(&self) -> Option<Form> {
        let by_extension = self.file().and_then(|path| Form::from_str(path.extension()?.to_str()?, true).ok());
        self.format.or(by_extension)
    }

    /// The options that the output calls for. It fails now if writing the result would be sure to fail later.
    pub(super) fn prepare(&self, instance: &Instance) -> Result<Options> {
        self.file().into_iter().chain(self.plot.as_deref()).try_for_each(files::require_writable)?;
        if self.plot.as_deref().and_then(Path::extension).is_some_and(|kind| !kind.eq_ignore_ascii_case("svg")) {
            return Err(Error::input("--plot writes SVG, to a file of its own that is named .svg"));
        }
        if self.is_data_set() {
            return Err(Error::input("only `solve` writes npz and ml4co"));
        }
        self.format().require_fit(instance)?;
        if self.paths && !matches!(self.format(), Format::Text | Format::Json | Format::Geojson) {
            return Err(Error::input("--paths needs the format text or json"));
        }
        Ok(Options::new().paths(self.paths))
    }

    /// The form for the results of many instances. ML4CO's text stays that in a `.txt` file.
    pub(super) fn prepare_many(&self, is_ml4co: bool) -> Result<Form> {
        self.file().map(files::require_writable).transpose()?;
        let is_txt = self.file().and_then(Path::extension).is_some_and(|kind| kind == "txt");
        match self.stated_form().unwrap_or(if is_ml4co && is_txt { Form::Ml4co } else { Form::Each(Format::Json) }) {
            _ if self.plot.is_some() => Err(Error::input("--plot takes a single instance")),
            Form::Npz if self.file().is_none_or(files::is_stream) => {
                Err(Error::input("the format npz needs a file: give -o"))
            }
            form @ (Form::Each(Format::Json | Format::Text) | Form::Npz | Form::Ml4co) => Ok(form),
            _ => Err(Error::input("the results of several instances are written as json or text, or as npz or ml4co")),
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
