//! Many independent jobs side by side, until one fails or the switch is thrown.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rayon::ThreadPoolBuilder;

use crate::core::error::{Error, Result};
use crate::core::options::Options;

/// A worker solves on its own thread, so it gets the stack that a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// A job that panics ends the whole run, so a poisoned lock needs no care of its own.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether a result that has just been made under these options may be used again. One that was cut short says nothing about
/// its method, unless it is a proof.
pub(crate) fn is_reusable(is_proved: bool, options: &Options) -> bool {
    is_proved || !options.cancel.is_cancelled()
}

pub(crate) struct Runner {
    jobs: Range<usize>,
    workers: usize,
    /// The options of each job, with its share of the threads and the memory.
    options: Options,
}

/// The results that wait for an earlier one, and what takes them in order.
struct Queue<T, R> {
    waiting: BTreeMap<usize, T>,
    next: usize,
    report: R,
}

impl Runner {
    /// Runs as many of the jobs at once as the options have threads.
    pub(crate) fn new(jobs: Range<usize>, options: &Options) -> Self {
        let workers = options.thread_count().min(jobs.len()).max(1);
        let threads = options.thread_count() / workers;
        let options = options.clone().threads(threads).memory_limit(options.memory_limit / workers as u64);
        Self { jobs, workers, options }
    }

    /// Starts the jobs in order, each under its share of the options.
    pub(crate) fn run(&self, work: impl Fn(usize, &Options) -> Result<()> + Sync) -> Result<()> {
        let next = AtomicUsize::new(self.jobs.start);
        let failure = OnceLock::new();
        let is_due =
            |job: &usize| self.jobs.contains(job) && failure.get().is_none() && !self.options.cancel.is_cancelled();
        let pool = ThreadPoolBuilder::new().num_threads(self.workers).stack_size(STACK_BYTES).build();
        let pool =
            pool.map_err(|error| Error::Unsupported(format!("cannot start {} threads: {error}", self.workers)))?;
        pool.broadcast(|_| {
            for job in std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(is_due) {
                let _ = work(job, &self.options).map_err(|error| failure.set(error));
            }
        });
        failure.into_inner().map_or(Ok(()), Err)
    }

    /// Has `report` take the results in the order of the jobs. If it fails or returns false, the switch is thrown. `progress` is
    /// told how many jobs have ended.
    pub(crate) fn run_in_order<T: Send>(
        &self,
        work: impl Fn(usize, &Options) -> T + Sync,
        report: impl FnMut(T) -> Result<bool> + Send,
        progress: impl Fn(usize) + Sync,
    ) -> Result<()> {
        let queue = Mutex::new(Queue { waiting: BTreeMap::new(), next: self.jobs.start, report });
        self.run(|job, options| {
            let result = work(job, options);
            let Queue { waiting, next, report } = &mut *lock(&queue);
            waiting.insert(job, result);
            while let Some(result) = waiting.remove(next) {
                if !report(result).inspect_err(|_| options.cancel.cancel())? {
                    options.cancel.cancel();
                }
                *next += 1;
            }
            progress(*next - self.jobs.start + waiting.len());
            Ok(())
        })
    }
}
