//! The choices and limits of one solve.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use super::memory;
use super::outcome::Progress;
use super::route::Route;
use super::settings::MethodSettings;
use super::shortcuts::Shortcuts;

/// How to solve an instance. The default is the method `auto`, on every core, until the proof is complete.
///
/// ```
/// use std::time::Duration;
/// use tourbound::Options;
///
/// let options = Options::new().method("branch-and-cut").time_limit(Duration::from_secs(10)).threads(1);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) method: String,
    pub(crate) improve: Vec<String>,
    pub(crate) settings: MethodSettings,
    pub(crate) runs_of: Option<String>,
    pub(crate) paths: bool,
    pub(crate) certificate: bool,
    /// For a certificate: the cost that must be exceeded to show that there is no solution.
    pub(crate) ceiling: Option<i64>,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) gap: f64,
    pub(crate) threads: usize,
    pub(crate) seed: u64,
    pub(crate) memory_limit: u64,
    pub(crate) warm_start: Option<Vec<Route>>,
    pub(crate) shortcuts: &'static Shortcuts,
    pub(crate) cancel: Cancel,
    pub(crate) observer: Option<Observer>,
}

#[derive(Clone)]
pub(crate) struct Observer(pub(crate) Arc<dyn Fn(&Progress) + Send + Sync>);

impl Default for Options {
    fn default() -> Self {
        Self {
            method: "auto".into(),
            improve: Vec::new(),
            settings: MethodSettings::default(),
            runs_of: None,
            paths: false,
            certificate: false,
            ceiling: None,
            time_limit: None,
            gap: 0.0,
            threads: 0,
            seed: 0,
            memory_limit: memory::default_limit(),
            warm_start: None,
            shortcuts: &Shortcuts::NORMAL,
            cancel: Cancel::new(),
            observer: None,
        }
    }
}

impl Options {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the method, by one of the names that [`methods`](crate::methods) lists.
    pub fn method(self, name: impl Into<String>) -> Self {
        Self { method: name.into(), ..self }
    }

    /// Applies these improvement heuristics, in order, to what a construction heuristic builds.
    pub fn improve(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { improve: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Gives the successive-augmentation methods of a schedule a preference: `cheapest-tour`, `most-expensive-tour`,
    /// `smallest-window` or `largest-window`.
    pub fn prefer(mut self, name: impl Into<String>) -> Self {
        self.settings.prefer = Some(name.into());
        self
    }

    /// Starts the TSP's successive-augmentation methods from the convex hull.
    pub fn convex_hull(mut self, convex_hull: bool) -> Self {
        self.settings.convex_hull = convex_hull;
        self
    }

    /// For the mTSP's partitioning methods: a site is an outlier if its marginal cost is this many times its part's
    /// mean. The default is 1.5.
    pub fn outlier_threshold(mut self, factor: f64) -> Self {
        self.settings.outlier_threshold = Some(factor);
        self
    }

    /// For the TSP's methods without the complete graph: the size of the subset of edges. Up to 1 it is a fraction of
    /// all pairs, and above 1 a count. The default is about 20 per node.
    pub fn edges(mut self, size: f64) -> Self {
        self.settings.edges = Some(size);
        self
    }

    /// For the collector's `divide-and-conquer`: how many clusters a split makes, and the most sites that are solved
    /// without one. The default is 20.
    pub fn cluster_size(mut self, sites: usize) -> Self {
        self.settings.cluster_size = Some(sites);
        self
    }

    /// For the collector's `divide-and-conquer`: the time limit of each small instance. The default is 3 s.
    pub fn cluster_time(mut self, limit: Duration) -> Self {
        self.settings.cluster_time = Some(limit);
        self
    }

    /// What the runs of a [`merge`](crate::merge) of capacitated routes are: `heuristic`, the default, or `sweep` for
    /// one run of the savings heuristic and then sweeps.
    pub fn runs_of(self, name: impl Into<String>) -> Self {
        Self { runs_of: Some(name.into()), ..self }
    }

    /// On a road network, fills in each route's [`paths`](Route::paths).
    pub fn paths(self, paths: bool) -> Self {
        Self { paths, ..self }
    }

    /// Fills in the outcome's [`certificate`](super::outcome::Outcome::certificate). The method must be `auto`, or for the TSP
    /// without windows `branch-and-cut`.
    pub fn certificate(self, certificate: bool) -> Self {
        Self { certificate, ..self }
    }

    /// Stops after this much wall time, with the best solution and bound so far.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Stops once the relative gap is at most this fraction.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// Uses this many threads; 0 means one per core. With one thread and no limit hit, a seed fixes the routes.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Seeds every random choice.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Limits the working memory, in bytes. The default is 4 GiB. On Linux it is at most three quarters of what the
    /// machine, the control group and `ulimit` leave to the process.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// Starts from this solution, which must be valid. The result is never worse.
    pub fn warm_start(self, routes: impl Into<Vec<Route>>) -> Self {
        Self { warm_start: Some(routes.into()), ..self }
    }

    /// Lets another thread stop the solve through a clone of `cancel`.
    pub fn cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// Calls `observer` from the solver's threads as the incumbent, the bound and the node count change.
    pub fn progress(self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Observer(Arc::new(observer))), ..self }
    }

    pub(crate) fn thread_count(&self) -> usize {
        static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        if self.threads == 0 { *CORES } else { self.threads }
    }
}

impl fmt::Debug for Observer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Observer")
    }
}

/// A switch that stops a running solve, which then returns its best solution and bound. Clones share the switch.
///
/// ```
/// use tourbound::{Cancel, Distances, Instance, Metric, Options, Tsp};
///
/// let coords = (0..500).map(|i| [f64::from(i * 37 % 101), f64::from(i * 59 % 103)]);
/// let instance = Instance::new(Distances::from_coords(coords, Metric::Euc2d)?, Tsp::tour())?;
///
/// // Stop at the first solution.
/// let cancel = Cancel::new();
/// let options = Options::new().cancel(cancel.clone()).progress(move |now| {
///     if now.objective.is_some() {
///         cancel.cancel();
///     }
/// });
/// assert_eq!(tourbound::solve(&instance, &options)?.status, tourbound::Status::Feasible);
/// # Ok::<(), tourbound::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that has not been thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every solve that holds this switch to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
