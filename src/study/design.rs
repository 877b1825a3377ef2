//! What a study is made of: instances, methods, references and limits.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::cases::{Case, Source};
use super::contender::{Contender, Entrant};
use crate::core::error::Result;
use crate::core::options::Options;
use crate::core::route::Route;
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
    pub(super) name: Option<String>,
    pub(super) cases: Vec<Case>,
    pub(super) contenders: Vec<Contender>,
    /// The one that closures are held to.
    pub(super) time_limit: Option<Duration>,
    pub(super) failure_gap: f64,
    /// Its method, its time limit and its wish for a certificate count.
    pub(super) reference: Options,
    /// Its threads, its memory limit and its switch count.
    pub(super) limits: Options,
    pub(super) shard: (usize, usize),
    pub(crate) cache: Option<PathBuf>,
    /// Is told how many of the shard's instances are done, out of how many.
    pub(crate) observer: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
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

    /// Adds these instances.
    pub fn instances(mut self, instances: impl IntoIterator<Item = Instance>) -> Self {
        for instance in instances {
            let row = self.cases.last().map_or(0, |last| last.row + 1);
            self.cases.push(Case { source: Source::Given(Arc::new(instance)), variant: Arc::default(), row });
        }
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

    /// Proves the references with the method and the time limit of these options, and keeps their certificates if those ask for one.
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
