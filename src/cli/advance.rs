//! `tourbound advance`

use std::path::PathBuf;

use clap::Args;

use super::exit::Exit;
use super::input::{self, Input};
use super::sink::Sink;
use crate::core::error::{Error, Result};
use crate::formats;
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
    /// A .json file [default: standard output]
    #[arg(short, long, value_name = "INSTANCE")]
    output: Option<PathBuf>,
}

impl Advance {
    pub(super) fn run(self) -> Result<Exit> {
        let instance = self.input.read()?;
        let Problem::Periodic(periodic) = instance.problem() else {
            return Err(Error::input(format!(
                "only a periodic instance has days, and this is {}",
                instance.problem().name()
            )));
        };
        let later = periodic.advanced(&input::read_valid_solution(&self.result, &instance, "this")?, self.done)?;
        let mut sink = Sink::open(self.output.as_deref().filter(|path| path.as_os_str() != "-"))?;
        sink.write(&formats::format_instance(&instance.with_problem(later.into())?))?;
        sink.close().map(|()| Exit::Success)
    }
}
