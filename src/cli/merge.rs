//! `tourbound merge`

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::exit::Exit;
use super::input::{self, Input};
use super::limits::Limits;
use super::output::Output;
use crate::core::error::Result;
use crate::core::options::Options;
use crate::formats::syntax::overwriting::{self, Role};
use crate::solver;

/// Find the best solution in the union of some solutions (tsp, cvrp, trips)
#[derive(Args)]
#[command(
    after_help = "Example:\n  tourbound merge instances/clusters120.tsp instances/clusters120-greedy.tour --runs 4"
)]
pub(super) struct Merge {
    #[command(flatten)]
    input: Input,
    /// JSON results, .tour or .sol files; a .tour may hold several tours
    solutions: Vec<PathBuf>,
    /// Make this many solutions too [default: 10 without solutions, else 0]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1000))]
    runs: Option<u16>,
    /// What the runs are: heuristic, or for cvrp and trips sweep, which makes one by savings and the rest by sweeps
    #[arg(long, value_name = "NAME")]
    runs_of: Option<String>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    limits: Limits,
}

impl Merge {
    pub(super) fn run(self) -> Result<Exit> {
        let (started, watchdog) = (Instant::now(), self.limits.watch(self.output.prints_json()));
        let instance = self.input.read()?;
        let options = Options { runs_of: self.runs_of, ..self.output.prepare(&instance)? };
        let mut read = self.input.files();
        let kept = self.solutions.iter().filter(|path| !self.output.improves_on(path, &instance));
        read.extend(kept.map(|path| Role::new("solutions that are merged", path)));
        overwriting::require_apart(&self.output.files(), &read)?;
        let solutions = self.solutions.iter().map(|path| input::read_valid_solutions(path, &instance));
        let solutions = solutions.collect::<Result<Vec<_>>>()?.concat();
        drop(watchdog);
        let runs = self.runs.map_or(if solutions.is_empty() { 10 } else { 0 }, usize::from);
        let outcome =
            self.limits.apply(options, started, |options| solver::merge(&instance, &solutions, runs, options))?;
        self.output.write(&instance, outcome)
    }
}
