//! Many independent solves side by side.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::ThreadPoolBuilder;

use crate::core::error::{Error, Result};
use crate::core::options::Options;

/// How many of `jobs` to run at once within these options' threads and memory, and the options of each.
pub(crate) fn share(options: &Options, jobs: usize) -> (usize, Options) {
    let workers = options.thread_count().min(jobs).max(1);
    (
        workers,
        options.clone().threads(options.thread_count() / workers).memory_limit(options.memory_limit / workers as u64),
    )
}

/// Starts `job(0)` to `job(count - 1)` in order, until one fails or the options' switch is thrown.
pub(crate) fn for_each(
    count: usize,
    workers: usize,
    options: &Options,
    job: impl Fn(usize) -> Result<()> + Sync,
) -> Result<()> {
    let (next, failure) = (AtomicUsize::new(0), OnceLock::new());
    let pool = ThreadPoolBuilder::new().num_threads(workers).stack_size(8 << 20).build();
    pool.map_err(|error| Error::Unsupported(format!("cannot start {workers} threads: {error}")))?.broadcast(|_| {
        let is_due = |&at: &usize| at < count && failure.get().is_none() && !options.cancel.is_cancelled();
        for at in std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(is_due) {
            let _ = job(at).map_err(|error| failure.set(error));
        }
    });
    failure.into_inner().map_or(Ok(()), Err)
}
