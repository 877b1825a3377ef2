//! `tourbound solve`

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;

use super::batch::{self, Batch};
use super::exit::Exit;
use super::input::{self, Input};
use super::limits::{self, Limits};
use super::output::Output;
use crate::certify;
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::settings::MethodSettings;
use crate::formats::syntax::files;
use crate::formats::syntax::overwriting::{self, Role};
use crate::runs::earlier::partial_of;

/// Find the best solution, and prove it; or that of each instance of a data set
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
    /// For the collector's divide-and-conquer: clusters per split, and the most sites solved exactly [default: 20]
    #[arg(long, visible_alias = "cluster-size", value_name = "N")]
    cut: Option<usize>,
    /// For the collector's divide-and-conquer: the time limit of each exact solve [default: 3]
    #[arg(long, visible_alias = "cluster-time", value_name = "SECONDS", value_parser = limits::seconds)]
    tmax: Option<Duration>,
    /// Start from this solution: a JSON result, a .tour or a .sol
    #[arg(long, value_name = "SOLUTION")]
    warm_start: Option<PathBuf>,
    /// For a data set: judge these solutions, one for each instance, in place of those that it has
    #[arg(long, value_name = "FILE")]
    solutions: Option<PathBuf>,
    /// Also write the proof of the bound, for `tourbound verify`; gzipped if it is named .gz. For a data set, a folder of them
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// For the TSP without the complete graph: the subset's size, as a fraction of all pairs or a count [default: about 20 per node]
    #[arg(long, value_name = "SIZE")]
    edges: Option<f64>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    limits: Limits,
}

impl Solve {
    pub(super) fn run(self) -> Result<Exit> {
        let (started, watchdog) = (Instant::now(), self.limits.watch(self.output.prints_json()));
        let mut written = self.output.files();
        written.extend(Role::of("--certificate", self.certificate.as_ref()));
        let mut read = self.input.files();
        read.extend(Role::of("the file of --solutions", self.solutions.as_ref()));
        overwriting::require_apart(&written, &read)?;
        let set = self.input.open(|| watchdog.forget_time())?;
        let mut options = Options::new().method(self.method).improve(self.improve);
        options.settings = MethodSettings {
            prefer: self.prefer,
            convex_hull: self.convex_hull,
            cluster_size: self.cut,
            cluster_time: self.tmax,
            edges: self.edges,
            outlier_threshold: self.outlier_threshold,
        };
        if set.has_rows() || self.output.is_data_set() || self.solutions.is_some() {
            if self.warm_start.is_some() {
                return Err(Error::input("--warm-start takes a single instance"));
            }
            let partial = Role::of("the resume file of -o", self.output.file().map(partial_of));
            overwriting::require_apart(partial.as_slice(), &read)?;
            self.certificate
                .iter()
                .try_for_each(|folder| std::fs::create_dir_all(folder).map_err(files::failure(folder)))?;
            let batch = Batch::new(&self.input, set, self.solutions.as_deref())?;
            drop(watchdog);
            return batch::solve(&batch, &self.output, self.certificate.as_deref(), &self.limits.options(options));
        }
        watchdog.mind_time();
        let instance = self.input.only(&set)?;
        drop(set);
        options.paths = self.output.prepare(&instance)?.paths;
        if let Some(path) = &self.certificate {
            if path.as_os_str() == "-" {
                return Err(Error::input("--certificate needs a file of its own"));
            }
            files::require_writable(path)?;
            options.certificate = true;
        }
        let start = self.warm_start.as_ref().filter(|path| !self.output.improves_on(path, &instance));
        overwriting::require_apart(&written, Role::of("the warm start", start).as_slice())?;
        options.warm_start =
            self.warm_start.map(|path| input::read_valid_solution(&path, &instance, "the warm start")).transpose()?;
        drop(watchdog);
        let mut outcome = self.limits.apply(options, started, |options| certify::solve(&instance, options))?;
        let written =
            self.certificate.zip(outcome.certificate.take()).map(|(path, proof)| files::write_packed(&path, &proof));
        let exit = self.output.write(&instance, outcome)?;
        written.transpose().map(|_| exit)
    }
}
