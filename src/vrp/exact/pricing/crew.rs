//! The threads of one search. One that has no node of its own helps with the loops of the others.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use crate::engine::stop::Stop;
use crate::engine::vectors::Vectors;

pub(super) struct Crew {
    pub(super) stop: Stop,
    pub(super) vectors: Vectors,
    /// What the labels, paths or trips of one kind may take, on one thread.
    pub(super) bytes: usize,
    /// The threads without a node, and the tasks that want their help.
    pub(super) idle: AtomicUsize,
    calls: AtomicUsize,
}

impl Crew {
    pub(super) fn new(stop: Stop, vectors: Vectors, bytes: usize) -> Self {
        Self { stop, vectors, bytes, idle: AtomicUsize::new(0), calls: AtomicUsize::new(0) }
    }

    /// Runs a task with many short [loops](Self::map), for which idle threads stand by.
    pub(super) fn call<T>(&self, task: impl FnOnce() -> T) -> T {
        self.calls.fetch_add(1, Relaxed);
        let result = task();
        self.calls.fetch_sub(1, Relaxed);
        result
    }

    /// For an idle thread: does a piece of another's loop. Tells whether there is or may soon be more.
    pub(super) fn help(&self) -> bool {
        rayon::yield_now() == Some(rayon::Yield::Executed) || self.calls.load(Relaxed) > 0
    }

    /// The results of `work(0)`, `work(1)`, ..., in order.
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

/// Each thread that comes takes the next piece, so that none waits long for another.
fn share(count: usize, work: &(dyn Fn(usize) + Sync)) {
    let next = AtomicUsize::new(0);
    let pieces = || std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&at| at < count).for_each(work);
    (0..rayon::current_num_threads().min(count)).into_par_iter().with_max_len(1).for_each(|_| pieces());
}
