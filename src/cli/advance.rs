//! `tourbound advance`

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::Value;

use super::exit::Exit;
use super::input::{self, Input};
use super::sink::Sink;
use crate::core::error::{Error, Result};
use crate::formats;
use crate::formats::syntax::files;
use crate::formats::syntax::overwriting::{self, Role};
use crate::solver::Problem;

/// Write the periodic instance that starts some days later, with those days of a schedule taken as done
#[derive(Args)]
#[command(
    after_help = "Example:\n  tourbound advance instances/pumps9.json instances/pumps9-plan.json --days 2 -o wednesday.json",
    mut_arg("days", |days| days.long("horizon"))
)]
pub(super) struct Advance {
    #[command(flatten)]
    input: Input,
    /// A JSON result of the instance
    result: PathBuf,
    /// How many days are done
    #[arg(long = "days", value_name = "K")]
    done: usize,
    /// A .json file, which may be the instance if that is one too [default: standard output]
    #[arg(short, long, value_name = "INSTANCE")]
    output: Option<PathBuf>,
}

impl Advance {
    pub(super) fn run(self) -> Result<Exit> {
        let output = self.output.as_deref().filter(|path| path.as_os_str() != "-");
        let is_in_place =
            output.is_some_and(|path| overwriting::replaces(path, self.input.path()) && is_one_json_instance(path));
        let mut read = if is_in_place { self.input.side_files() } else { self.input.files() };
        read.push(Role::new("the result", &self.result));
        overwriting::require_apart(Role::of("-o", output).as_slice(), &read)?;

        let instance = self.input.read()?;
        let Problem::Periodic(periodic) = instance.problem() else {
            return Err(Error::input(format!(
                "only a periodic instance has days, and this is {}",
                instance.problem().name()
            )));
        };
        let later = periodic.advanced(&input::read_valid_solution(&self.result, &instance, "this")?, self.done)?;
        let mut sink = Sink::open(output)?;
        sink.write(&formats::format_instance(&instance.with_problem(later.into())?))?;
        sink.close().map(|()| Exit::Success)
    }
}

/// Whether the file is of the kind that `advance` writes. A table, a data set or another program's JSON holds more than is written.
fn is_one_json_instance(path: &Path) -> bool {
    let document = files::read(path).ok().and_then(|text| serde_json::from_str::<Value>(&text).ok());
    document.is_some_and(|document| ["coords", "matrix", "graph"].iter().any(|key| document.get(key).is_some()))
}
