//! The cuts that have been binding somewhere in the tree, for other nodes to try.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::model::{Model, Point, violation};

/// A cut with less slack than this is worth handing to the separator, which may bend it into a violated one.
const NEARLY_TIGHT: f64 = 0.3;

pub(super) struct Pool<R> {
    /// Each cut with the time at which it was last of use.
    cuts: RwLock<FxHashMap<Arc<R>, AtomicU64>>,
    clock: AtomicU64,
    capacity: usize,
}

impl<R: Eq + std::hash::Hash> Pool<R> {
    pub(super) fn new(capacity: usize) -> Self {
        Self { cuts: RwLock::default(), clock: AtomicU64::new(0), capacity }
    }

    /// Stores or refreshes these cuts. When the pool is full, the third that has gone unused longest is dropped.
    pub(super) fn keep<'a>(&self, binding: impl Iterator<Item = &'a Arc<R>>)
    where
        R: 'a,
    {
        let now = self.clock.fetch_add(1, Relaxed);
        let mut cuts = self.cuts.write().unwrap_or_else(PoisonError::into_inner);
        cuts.extend(binding.map(|cut| (Arc::clone(cut), AtomicU64::new(now))));
        if cuts.len() > self.capacity {
            let mut times: Vec<u64> = cuts.values().map(|used| used.load(Relaxed)).collect();
            let (_, &mut old, _) = times.select_nth_unstable(self.capacity / 3);
            cuts.retain(|_, used| used.load(Relaxed) > old);
        }
    }

    /// The cuts that the point violates or nearly does, each with its violation.
    pub(super) fn scan<M: Model<Row = R>>(
        &self,
        model: &M,
        point: &Point<M>,
        index: &mut M::Index,
    ) -> Vec<(f64, Arc<R>)> {
        let cuts = self.cuts.read().unwrap_or_else(PoisonError::into_inner);
        let rated = cuts.keys().map(|cut| (violation(model, cut, point, index), cut));
        rated.filter(|(violation, _)| *violation > -NEARLY_TIGHT).map(|(by, cut)| (by, Arc::clone(cut))).collect()
    }
}
