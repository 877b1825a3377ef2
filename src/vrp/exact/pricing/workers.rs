//! The threads of one search form a worker pool. A thread without a node helps with the loops of the others.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use crate::engine::stop::Stop;
use crate::engine::vectors::Vectors;

pub(super) struct WorkerPool {
    pub(super) stop: Stop,
    pub(super) vectors: Vectors,
    /// The labels, paths or routes of one vehicle type may take this many bytes on one thread.
    pub(super) bytes: usize,
    /// This many threads have no node.
    pub(super) idle: AtomicUsize,
    /// This many running tasks want the help of idle threads.
    open_tasks: AtomicUsize,
}

impl WorkerPool {
    pub(super) fn new(stop: Stop, vectors: Vectors, bytes: usize) -> Self {
        Self { stop, vectors, bytes, idle: AtomicUsize::new(0), open_tasks: AtomicUsize::new(0) }
    }

    /// Runs a task that has many short [loops](Self::map), for which idle threads stand by.
    pub(super) fn with_helpers<T>(&self, task: impl FnOnce() -> T) -> T {
        self.open_tasks.fetch_add(1, Relaxed);
        let result = task();
        self.open_tasks.fetch_sub(1, Relaxed);
        result
    }

    /// Lets an idle thread do a piece of another's loop. Tells whether there is more to do, or soon may be.
    pub(super) fn help(&self) -> bool {
        rayon::yield_now() == Some(rayon::Yield::Executed) || self.open_tasks.load(Relaxed) > 0
    }

    /// Returns the results of `work(0)`, `work(1)` and so on, in that order.
    pub(super) fn map<T: Send>(&self, count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let mut results: Vec<Option<T>> = (0..count).map(|_| None).collect();
        self.each(&mut results, |at, result| *result = Some(work(at)));
        results.into_iter().flatten().collect()
    }

    pub(super) fn each<T: Send>(&self, items: &mut [T], work: impl Fn(usize, &mut T) + Sync) {
        if items.len() < 2 || self.idle.load(Relaxed) == 0 {
            return items.iter_mut().enumerate().for_each(|(at, item)| work(at, item));
        }
        let items: Vec<_> = items.iter_mut().map(std::sync::Mutex::new).collect();
        share(items.len(), &|at| items[at].lock().iter_mut().for_each(|item| work(at, item)));
    }
}

/// Runs a loop in which each free thread takes the next piece, so that none waits long for another.
fn share(count: usize, work: &(dyn Fn(usize) + Sync)) {
    let next = AtomicUsize::new(0);
    let pieces = || std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&at| at < count).for_each(work);
    (0..rayon::current_num_threads().min(count)).into_par_iter().with_max_len(1).for_each(|_| pieces());
}
