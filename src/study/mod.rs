//! Measuring methods against proved optima, with the generators and pictures that go with that.

pub(crate) mod answers;
mod cases;
mod contender;
mod findings;
mod journal;
pub(crate) mod parallel;
mod plan;
mod program;
mod report;
mod runner;
mod seed;
mod statistics;

use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

pub use self::statistics::Summary;

use self::cases::{Case, Source};
use self::contender::{Contender, Entrant};
use self::findings::Findings;
use self::runner::Runner;
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::route::Route;
use crate::formats::files;
use crate::solver::Instance;

/// Some methods on some instances, each solution checked and measured against the proved optimum.
///
/// ```
/// use tourbound::{Options, Route, Study};
///
/// let square = tourbound::parse_instance(r#"{"coords": [[0, 0], [4, 3], [0, 3], [4, 0]]}"#)?;
/// let folder = tempfile::tempdir()?;
/// let report = Study::new()
///     .instances([square])
///     .method("greedy", Options::new().method("greedy"))
///     .closure("as listed", |instance| Ok(vec![Route::new((0..instance.distances().nodes()).chain([0]).collect::<Vec<_>>())]))
///     .run(folder.path())?;
/// assert_eq!(report.summaries[1].mean_gap, [4.0 / 14.0; 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Study {
    name: Option<String>,
    cases: Vec<Case>,
    contenders: Vec<Contender>,
    /// The one that closures are held to.
    time_limit: Option<Duration>,
    failure_gap: f64,
    /// Its method and its time limit count.
    reference: Options,
    /// Its threads, its memory limit and its switch count.
    limits: Options,
    shard: (usize, usize),
    pub(crate) cache: Option<PathBuf>,
    /// Is told how many of the shard's instances are done, out of how many.
    pub(crate) observer: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
}

/// The result of [`Study::run`]. It displays as a table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// One per method, in the study's order.
    pub summaries: Vec<Summary>,
    /// How many instances are not finished: those of other shards, and those that a cancellation came before.
    pub pending: usize,
    table: String,
}

impl Default for Study {
    fn default() -> Self {
        Self {
            name: None,
            cases: Vec::new(),
            contenders: Vec::new(),
            time_limit: None,
            failure_gap: 1.0,
            reference: Options::new().time_limit(Duration::from_secs(60)),
            limits: Options::new(),
            shard: (1, 1),
            cache: None,
            observer: None,
        }
    }
}

impl Study {
    /// A study without instances or methods, whose references `auto` has a minute each to prove.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a study's TOML file. More instances and methods can be added to it.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        plan::parse(&files::read(path)?, path.parent().unwrap_or(path))
            .map_err(|error| error.in_file(&path.display().to_string()))
    }

    /// Adds these instances.
    pub fn instances(mut self, instances: impl IntoIterator<Item = Instance>) -> Self {
        self.cases.extend(
            instances
                .into_iter()
                .map(|instance| Case { source: Source::Given(Arc::new(instance)), variant: Arc::default() }),
        );
        self
    }

    /// Adds one of tourbound's methods. It has one thread unless the options say how many, and each instance is
    /// mixed into their seed.
    pub fn method(mut self, name: impl Into<String>, options: Options) -> Self {
        let options = Options { threads: options.threads.max(1), ..options };
        self.contenders.push(Contender { name: name.into(), entrant: Entrant::Method(options) });
        self
    }

    /// Adds a method of your own. An error or a panic is a row with the status `crashed`.
    ///
    /// Saved rows are recognised by the name, so a changed closure needs a new name or a new folder.
    pub fn closure(
        mut self,
        name: impl Into<String>,
        solve: impl Fn(&Instance) -> Result<Vec<Route>, Box<dyn std::error::Error>> + Send + Sync + 'static,
    ) -> Self {
        self.contenders.push(Contender { name: name.into(), entrant: Entrant::Closure(Arc::new(solve)) });
        self
    }

    /// Proves the references with the method and the time limit of these options.
    pub fn reference(self, options: Options) -> Self {
        Self { reference: options, ..self }
    }

    /// Shares the threads and the memory limit of these options among the instances, and obeys their [`Cancel`](crate::Cancel).
    pub fn limits(self, options: &Options) -> Self {
        let limits =
            Options::new().threads(options.threads).memory_limit(options.memory_limit).cancel(options.cancel.clone());
        Self { limits, ..self }
    }

    /// Does only one of `count` equal parts of the work. They are numbered from 1.
    pub fn shard(self, number: usize, count: usize) -> Self {
        Self { shard: (number, count), ..self }
    }

    /// Does what the folder still lacks, and writes `results.csv`, `summary.csv` and `report.html` there.
    pub fn run(&self, folder: impl AsRef<Path>) -> Result<Report> {
        let (folder, mut names) = (folder.as_ref(), HashSet::new());
        if self.cases.is_empty() || self.contenders.is_empty() {
            return Err(Error::input("a study needs `instances` and `methods`"));
        } else if let Some(twice) = self.contenders.iter().find(|contender| !names.insert(&contender.name)) {
            return Err(Error::input(format!("two methods are called `{}`; give one another `name`", twice.name)));
        } else if !(1..=self.shard.1).contains(&self.shard.0) {
            return Err(Error::input(format!(
                "there is no shard {}/{}: shards are numbered from 1",
                self.shard.0, self.shard.1
            )));
        }
        let runner = Runner::open(self, folder)?;
        files::require_writable(&folder.join("results.csv"))?;
        runner.work()?;
        let findings = Findings::new(self, runner.gather()?);
        files::write(&folder.join("results.csv"), &findings.results_csv())?;
        files::write(&folder.join("summary.csv"), &findings.summary_csv())?;
        files::write(&folder.join("report.html"), &report::write(&findings, &runner)?)?;
        Ok(findings.into_report())
    }
}

impl fmt::Debug for Study {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let methods: Vec<&String> = self.contenders.iter().map(|contender| &contender.name).collect();
        out.debug_struct("Study")
            .field("instances", &self.cases.len())
            .field("methods", &methods)
            .finish_non_exhaustive()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.table)
    }
}
