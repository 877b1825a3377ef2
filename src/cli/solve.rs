//! `tourbound solve`

use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, ValueEnum};

use super::input::{self, Input};
use super::limits::Limits;
use super::{Exit, print, remark};
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::Status;
use crate::formats::{self, Format, files, text};
use crate::problems;

/// Find the best solution, and prove it
#[derive(Args)]
#[command(after_help = "Examples:
  tourbound solve instances/clusters120.tsp
  tourbound solve instances/clusters120.tsp --method heuristic --time-limit 1 -o best.tour")]
pub(super) struct Solve {
    /// One of those that `tourbound methods` lists
    #[arg(long, value_name = "NAME", default_value = "auto")]
    method: String,
    /// Improvement heuristics to apply, in order, after a construction heuristic
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    improve: Vec<String>,
    /// For successive augmentation on a schedule: cheapest-tour, most-expensive-tour, smallest-window or largest-window
    #[arg(long, value_name = "NAME")]
    prefer: Option<String>,
    /// For successive augmentation on the TSP: start from the convex hull
    #[arg(long)]
    convex_hull: bool,
    /// For the mTSP's transfer-outliers: how many times its part's mean a site's marginal cost may be [default: 1.5]
    #[arg(long, value_name = "FACTOR")]
    outlier_threshold: Option<f64>,
    /// Start from this solution: a JSON result, a .tour or a .sol
    #[arg(long, value_name = "SOLUTION")]
    warm_start: Option<PathBuf>,
    /// [default: by the extension of -o, else text]
    #[arg(long)]
    format: Option<Format>,
    /// Write the result to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    limits: Limits,
}

impl Solve {
    pub(super) fn run(self) -> Result<Exit> {
        let started = Instant::now();
        let output = self.output.as_deref().filter(|path| path.as_os_str() != "-");
        output.map(files::require_writable).transpose()?;
        let by_extension = output.and_then(|path| Format::from_str(path.extension()?.to_str()?, true).ok());
        let format = self.format.or(by_extension).unwrap_or(Format::Text);

        let instance = self.input.read()?;
        format.require_fit(&instance)?;
        let mut options = Options::new().method(self.method).improve(self.improve).convex_hull(self.convex_hull);
        (options.prefer, options.outlier_threshold) = (self.prefer, self.outlier_threshold);
        if let Some(path) = &self.warm_start {
            let routes = input::read_solution(path, &instance)?;
            if let Some(violation) = problems::check(&instance, &routes).violations.first() {
                let cause = format!("the warm start is not a valid solution: {violation}; `tourbound check` says more");
                return Err(Error::input(cause).in_file(&path.display().to_string()));
            }
            options = options.warm_start(routes);
        }
        let outcome = self.limits.solve(&instance, options, started)?;

        let result = formats::format_outcome(&instance, &outcome, format)?;
        match output.map(|path| files::write(path, &result)) {
            None => print(&result)?,
            Some(Ok(())) => {}
            Some(Err(error)) => return print(&result).and(Err(error)),
        }
        if output.is_some() || (outcome.objective.is_none() && !matches!(format, Format::Text | Format::Json)) {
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
