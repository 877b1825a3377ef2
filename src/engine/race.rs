//! What the methods of one solve share: the incumbent, the bound, the limits and the threads.
//!
//! Methods return nothing. They [`offer`](Race::offer) solutions, which the problem's checker judges, and
//! [`prove`](Race::prove) bounds. The race ends when the two meet, and it alone decides the status.

use std::sync::atomic::{AtomicI64, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::lp::highs::Lease;
use super::stop::Stop;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::{Outcome, Progress, Proof, Status};
use crate::core::route::Route;
use crate::core::scale::{Goal, Scale};
use crate::core::shortcuts::Shortcuts;

/// The generator behind every random choice. Its stream is the same on all platforms.
pub(crate) type Random = rand_chacha::ChaCha8Rng;

/// On real-valued data, a search ignores improvements of less than one part in this many.
const NEGLIGIBLE_PART: Cost = 1_000_000_000;
/// The largest gap that counts as optimal on real-valued data.
const REAL_OPTIMALITY_GAP: f64 = 1e-6;
const REPORT_INTERVAL: Duration = Duration::from_millis(50);
const NO_BOUND: Cost = Cost::MIN;
pub(crate) const TOO_LARGE: &str = "the instance is too large to prove";

/// The problem's checker. It returns the objective of a valid solution, and fills in each route's cost.
pub(crate) type Referee<'a> = &'a (dyn Fn(&mut [Route]) -> Option<f64> + Sync);

pub(crate) struct Race<'a> {
    pub(crate) options: &'a Options,
    goal: Goal,
    referee: Referee<'a>,
    stop: Stop,
    started: Instant,
    cutoff: AtomicI64,
    bound: AtomicI64,
    nodes: AtomicU64,
    record: Mutex<Record>,
    helpers: OnceLock<Option<ThreadPool>>,
    _highs: Lease,
}

#[derive(Default)]
struct Record {
    incumbent: Option<Incumbent>,
    prover: Option<(String, Proof)>,
    reason: Option<String>,
    distances_computed: Option<usize>,
    reported: Option<Instant>,
}

struct Incumbent {
    routes: Vec<Route>,
    objective: f64,
    cost: Cost,
    found_by: String,
}

impl<'a> Race<'a> {
    pub(crate) fn new(options: &'a Options, goal: Goal, referee: Referee<'a>) -> Self {
        let started = Instant::now();
        let deadline = options.time_limit.and_then(|limit| started.checked_add(limit));
        Self {
            options,
            goal,
            referee,
            stop: Stop::new(deadline, options.cancel.clone()),
            started,
            cutoff: AtomicI64::new(FORBIDDEN),
            bound: AtomicI64::new(NO_BOUND),
            nodes: AtomicU64::new(0),
            record: Mutex::default(),
            helpers: OnceLock::new(),
            _highs: Lease::new(),
        }
    }

    /// Runs a race of its own, within this one's limits, for a part of the work. Its objective is in
    /// units of cost. Returns its incumbent and its bound.
    pub(crate) fn nested(
        &self,
        threads: usize,
        referee: Referee,
        run: impl FnOnce(&Race),
    ) -> (Option<Vec<Route>>, Cost) {
        self.nested_until(&self.stop, threads, referee, run)
    }

    /// As [`Self::nested`], under a signal that comes from this race's and may be due earlier.
    pub(crate) fn nested_until(
        &self,
        stop: &Stop,
        threads: usize,
        referee: Referee,
        run: impl FnOnce(&Race),
    ) -> (Option<Vec<Route>>, Cost) {
        let options = Options::new().threads(threads).seed(self.options.seed).memory_limit(self.options.memory_limit);
        let race = Race { stop: stop.inner(), ..Race::new(&options, Goal::least(Scale::WHOLE), referee) };
        run(&race);
        (race.incumbent(), race.bound().max(0))
    }

    /// Runs this race on routes of another form with the same objective: `posed` gives them that form, and `stated` takes
    /// it away again.
    pub(crate) fn recast(
        &self,
        posed: impl Fn(Vec<Route>) -> Vec<Route>,
        stated: impl Fn(Vec<Route>) -> Vec<Route> + Sync,
        run: impl FnOnce(&Race) -> Result<()>,
    ) -> Result<()> {
        let referee = |routes: &mut [Route]| (self.referee)(&mut stated(routes.to_vec()));
        let inner =
            Race { stop: self.stop.inner(), started: self.started, ..Race::new(self.options, self.goal, &referee) };
        self.record().incumbent.iter().for_each(|known| _ = inner.offer(&known.found_by, posed(known.routes.clone())));
        run(&inner)?;
        let Record { incumbent, prover, reason, .. } = std::mem::take(&mut *inner.record());
        incumbent.into_iter().for_each(|best| _ = self.offer(&best.found_by, stated(best.routes)));
        prover.into_iter().for_each(|(method, proof)| self.prove_by(&method, inner.bound(), proof));
        reason.into_iter().for_each(|reason| self.explain(reason));
        self.count_nodes(inner.nodes());
        Ok(())
    }

    /// The scale of the objective.
    pub(crate) fn scale(&self) -> Scale {
        self.goal.scale
    }

    pub(crate) fn nodes(&self) -> u64 {
        self.nodes.load(Relaxed)
    }

    pub(crate) fn stop(&self) -> &Stop {
        &self.stop
    }

    pub(crate) fn is_over(&self) -> bool {
        self.stop.is_due()
    }

    /// Ends the race as it stands.
    pub(crate) fn retire(&self) {
        self.stop.halt();
    }

    /// Whether the race has ended by its own result, rather than by a limit.
    pub(crate) fn is_settled(&self) -> bool {
        self.stop.is_halted()
    }

    /// Only solutions that cost less than the cutoff are still of interest. It is [`FORBIDDEN`] until there is an
    /// incumbent.
    pub(crate) fn cutoff(&self) -> Cost {
        self.cutoff.load(Relaxed)
    }

    pub(crate) fn bound(&self) -> Cost {
        self.bound.load(Relaxed)
    }

    pub(crate) fn has_incumbent(&self) -> bool {
        self.cutoff() < FORBIDDEN
    }

    pub(crate) fn incumbent(&self) -> Option<Vec<Route>> {
        self.record().incumbent.as_ref().map(|incumbent| incumbent.routes.clone())
    }

    /// As [`Self::offer`], for a heuristic in the service of an exact method, which must do without it in tests.
    pub(crate) fn suggest(&self, method: &str, routes: Vec<Route>) -> bool {
        self.shortcuts().primal_heuristics && self.offer(method, routes)
    }

    /// The thresholds that differ between a normal run and an unaided one in tests.
    pub(crate) fn shortcuts(&self) -> &'static Shortcuts {
        self.options.shortcuts
    }

    /// Hands in a solution, and tells whether it is valid. A valid one that is better becomes the incumbent.
    pub(crate) fn offer(&self, method: &str, mut routes: Vec<Route>) -> bool {
        let Some(objective) = (self.referee)(&mut routes) else { return false };
        let cost = self.goal.cost(objective);
        let mut record = self.record();
        if record.incumbent.as_ref().is_none_or(|incumbent| cost < incumbent.cost) {
            // The margin puts the cutoff below the sum of this solution's rounded terms.
            let is_exact = self.scale().is_exact() || objective == 0.0;
            let margin = if is_exact { 0 } else { self.scale().rounding().max(cost.abs() / NEGLIGIBLE_PART) };
            self.cutoff.store(cost - margin, Relaxed);
            record.incumbent = Some(Incumbent { routes, objective, cost, found_by: method.to_owned() });
            self.take_stock(record, true);
        }
        true
    }

    /// Records that no solution of the whole instance costs less than `bound`, by integer arithmetic.
    ///
    /// A bound of [`FORBIDDEN`] says that there is no solution.
    pub(crate) fn prove(&self, method: &str, bound: Cost) {
        self.prove_by(method, bound, Proof::Exact);
    }

    pub(crate) fn prove_by(&self, method: &str, bound: Cost, proof: Proof) {
        if bound <= self.bound.load(Relaxed) {
            return;
        }
        let mut record = self.record();
        if self.bound.fetch_max(bound, Relaxed) < bound {
            record.prover = Some((method.to_owned(), proof));
            self.take_stock(record, false);
        }
    }

    /// Records that the instance has no solution, for a cause that fits in a sentence.
    pub(crate) fn refute(&self, cause: String) {
        self.explain(cause);
        self.prove("presolve", FORBIDDEN);
    }

    /// Notes why a method gave up. The result shows it unless the optimum is proved all the same.
    pub(crate) fn explain(&self, reason: impl Into<String>) {
        self.record().reason = Some(reason.into());
    }

    pub(crate) fn withdraw_explanation(&self) {
        self.record().reason = None;
    }

    pub(crate) fn count_nodes(&self, nodes: u64) {
        self.nodes.fetch_add(nodes, Relaxed);
        if self.options.observer.is_some() {
            self.take_stock(self.record(), false);
        }
    }

    /// Records how many distances a sparse method has computed, or `None` once it has computed them all.
    pub(crate) fn count_distances(&self, computed: Option<usize>) {
        self.record().distances_computed = computed;
    }

    /// Refuses a method up front if it needs more than the memory limit.
    pub(crate) fn require_memory(&self, method: &str, bytes: f64) -> Result<()> {
        if self.has_memory(bytes) {
            return Ok(());
        }
        let megabytes = |bytes: f64| (bytes / f64::from(1 << 20)).ceil();
        let (needed, limit) = (megabytes(bytes), megabytes(self.options.memory_limit as f64));
        Err(Error::Unsupported(format!(
            "`{method}` needs about {needed} MB for this instance, and the memory limit is {limit} MB"
        )))
    }

    pub(crate) fn has_memory(&self, bytes: f64) -> bool {
        bytes <= self.options.memory_limit as f64
    }

    /// A generator that depends only on the seed and on `stream`.
    pub(crate) fn random(&self, stream: usize) -> Random {
        let mut random = Random::seed_from_u64(self.options.seed);
        random.set_stream(stream as u64);
        random
    }

    pub(crate) fn threads(&self) -> usize {
        self.options.thread_count()
    }

    /// What `auto` does with an instance that no exact method takes: as [`Self::on_all_threads`], with that reason.
    pub(crate) fn without_proof(&self, work: impl Fn(usize) + Sync) {
        self.explain(TOO_LARGE);
        self.on_all_threads(work);
    }

    /// Runs `work(0)`, `work(1)`, ... side by side, one per thread. `work(0)` runs on the caller's.
    pub(crate) fn on_all_threads(&self, work: impl Fn(usize) + Sync) {
        self.spread(&work);
    }

    /// This is not generic, so that rayon's machinery is compiled once.
    fn spread(&self, work: &(dyn Fn(usize) + Sync)) {
        match self.helpers.get_or_init(|| new_pool(self.threads() - 1)) {
            None => self.halting_on_panic(work, 0),
            Some(helpers) => helpers.in_place_scope(|scope| {
                scope.spawn_broadcast(|_, context| self.halting_on_panic(work, context.index() + 1));
                self.halting_on_panic(work, 0);
            }),
        }
    }

    /// As [`Self::on_all_threads`], but the threads form one rayon pool, so an idle one takes over the others' parallel
    /// jobs. With one thread, or if none can be started, `work(0)` runs on the caller's.
    pub(crate) fn in_one_pool(&self, work: impl Fn(usize) + Sync) {
        let work: &(dyn Fn(usize) + Sync) = &work;
        let on_each_thread = || _ = rayon::broadcast(|context| self.halting_on_panic(work, context.index()));
        if self.threads() == 1 || !self.try_with_rayon(on_each_thread) {
            work(0);
        }
    }

    /// Runs `work` once, where rayon's parallel iterators have this race's threads. If no thread can be started, the
    /// work is left undone and the result says so.
    pub(crate) fn with_rayon(&self, work: impl FnOnce() + Send) {
        if !self.try_with_rayon(work) {
            self.explain("the system refused to start a thread");
        }
    }

    /// Runs `work` in a new pool, of a single thread if the system refuses more. Tells whether it ran.
    fn try_with_rayon(&self, work: impl FnOnce() + Send) -> bool {
        new_pool(self.threads()).or_else(|| new_pool(1)).map(|pool| pool.install(work)).is_some()
    }

    fn halting_on_panic(&self, work: &(dyn Fn(usize) + Sync), thread: usize) {
        let _guard = HaltOnPanic(&self.stop);
        work(thread);
    }

    /// Runs `job(0)` to `job(count - 1)` on all threads, until the race is over.
    pub(crate) fn for_each(&self, count: usize, job: impl Fn(usize) + Sync) {
        let next = AtomicUsize::new(0);
        let jobs = || {
            std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&index| index < count && !self.is_over())
        };
        self.on_all_threads(|_| jobs().for_each(&job));
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends the race if the gap is closed, and keeps the observer informed.
    fn take_stock(&self, mut record: MutexGuard<'_, Record>, is_news: bool) {
        let progress = self.progress(&record);
        if self.bound.load(Relaxed) >= self.cutoff() || progress.gap.is_some_and(|gap| gap <= self.options.gap) {
            self.stop.halt();
        }
        let Some(observer) = &self.options.observer else { return };
        if is_news || record.reported.is_none_or(|last| last.elapsed() >= REPORT_INTERVAL) {
            record.reported = Some(Instant::now());
            observer.0(&progress);
        }
    }

    fn progress(&self, record: &Record) -> Progress {
        let objective = record.incumbent.as_ref().map(|incumbent| incumbent.objective);
        let bound = Some(self.bound.load(Relaxed))
            .filter(|&bound| bound != NO_BOUND && (bound < FORBIDDEN || objective.is_some()))
            .map(|bound| self.goal.bound(bound, objective));
        let gap = objective.zip(bound).map(|(a, b)| if a == b { 0.0 } else { (a - b).abs() / a.max(b) });
        Progress {
            objective,
            bound,
            gap,
            nodes: self.nodes.load(Relaxed),
            seconds: self.started.elapsed().as_secs_f64(),
        }
    }

    pub(crate) fn finish(self, problem: &str) -> Result<Outcome> {
        let Progress { objective, bound, gap, nodes, seconds } = self.progress(&self.record());
        let Record { incumbent, prover, mut reason, distances_computed, .. } = std::mem::take(&mut *self.record());
        let proved = self.bound.load(Relaxed);
        if let (Some(incumbent), Some((prover, _))) = (&incumbent, &prover)
            && proved > incumbent.cost + self.scale().rounding()
        {
            return Err(Error::Internal(format!("`{prover}` proved a bound that a valid solution beats")));
        }
        let closed = if self.scale().is_exact() { 0.0 } else { REAL_OPTIMALITY_GAP };
        // A run that stops at the user's gap has not finished its proof, however small that gap is.
        let is_proved = gap.is_some_and(|gap| gap == 0.0 || (gap <= closed && proved >= self.cutoff()));
        let status = match incumbent {
            Some(_) if is_proved => Status::Optimal,
            Some(_) => Status::Feasible,
            None if proved >= FORBIDDEN => Status::Infeasible,
            None => Status::Unknown,
        };
        if status == Status::Feasible && proved >= self.cutoff() {
            reason = Some("the values span too wide a range to close the gap; use `null` for a forbidden arc".into());
        }
        let (routes, found_by) = incumbent.map(|incumbent| (incumbent.routes, incumbent.found_by)).unzip();
        let (proved_by, proof) = prover.unzip();
        Ok(Outcome {
            problem: problem.to_owned(),
            method: self.options.method.clone(),
            status,
            objective,
            bound,
            gap,
            proof,
            seconds,
            routes: routes.unwrap_or_default(),
            found_by,
            proved_by,
            nodes,
            distances_computed,
            merging: None,
            certificate: None,
            reason: reason.filter(|_| status != Status::Optimal),
        })
    }
}

/// `None` for no threads, or if the system refuses to start them.
fn new_pool(threads: usize) -> Option<ThreadPool> {
    (threads > 0).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten()
}

/// Keeps the other threads from waiting for one that has died.
struct HaltOnPanic<'a>(&'a Stop);

impl Drop for HaltOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.halt();
        }
    }
}
