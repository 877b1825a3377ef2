//! The record of a search, from which a certificate is written: each branching, and each set of multipliers that
//! bounded a node or fixed columns in it.

use std::sync::{Arc, Mutex, PoisonError};

use super::model::Fixed;
use crate::core::costs::Cost;

/// The nodes by their numbers. The root's is 0.
pub(crate) struct Log<C, R>(Mutex<(Vec<Entry<C, R>>, usize)>);

pub(crate) struct Entry<C, R> {
    pub(crate) steps: Vec<Step<R>>,
    /// With the number of the lower child. The upper has the next.
    pub(crate) fork: Option<(Fork<C, R>, usize)>,
}

pub(crate) struct Step<R> {
    pub(crate) multipliers: Vec<(Arc<R>, Fixed)>,
    pub(crate) is_ray: bool,
    pub(crate) bound: Cost,
}

pub(crate) enum Fork<C, R> {
    Column(C),
    Row(Arc<R>),
}

impl<C, R> Log<C, R> {
    pub(super) fn new() -> Self {
        Self(Mutex::new((vec![Entry { steps: Vec::new(), fork: None }], 0)))
    }

    /// Returns roughly the bytes that the log and its text will take.
    pub(super) fn step(&self, node: usize, step: Step<R>) -> usize {
        let (entries, bytes) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *bytes += 3 * size_of_val(step.multipliers.as_slice());
        entries[node].steps.push(step);
        *bytes
    }

    /// Returns the number of the lower child.
    pub(super) fn fork(&self, node: usize, fork: Fork<C, R>) -> usize {
        let (entries, _) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let lower = entries.len();
        entries[node].fork = Some((fork, lower));
        entries.resize_with(lower + 2, || Entry { steps: Vec::new(), fork: None });
        lower
    }

    pub(super) fn into_entries(self) -> Vec<Entry<C, R>> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner).0
    }
}
