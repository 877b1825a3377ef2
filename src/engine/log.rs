//! The record of a search, from which a certificate is written: each branching, and the steps that bounded each node.

use std::sync::{Mutex, PoisonError};

use super::race::Race;
use crate::core::costs::Cost;

/// The nodes by their numbers, and roughly the bytes that they and their text will take. The root's number is 0.
pub(crate) struct Log<S, F>(Mutex<(Vec<Entry<S, F>>, usize)>);

pub(crate) struct Entry<S, F> {
    /// The steps that bounded the node, each with the bound that it proved.
    pub(crate) steps: Vec<(S, Cost)>,
    /// The node's branching, with the number of its lower child. The upper child has the next number.
    pub(crate) fork: Option<(F, usize)>,
}

impl<S, F> Log<S, F> {
    /// An empty log if the options ask for a certificate, and otherwise `None`.
    pub(crate) fn of(race: &Race) -> Option<Self> {
        race.options.certificate.then(|| Self(Mutex::new((vec![Entry { steps: Vec::new(), fork: None }], 0))))
    }

    /// Lets `record` add to the steps of a node, and tell the bytes of that. Ends the race once the log is too large.
    pub(crate) fn step(&self, race: &Race, node: usize, record: impl FnOnce(&mut Vec<(S, Cost)>) -> usize) {
        let (entries, bytes) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *bytes += 3 * record(&mut entries[node].steps);
        if !race.has_memory(2.0 * *bytes as f64) {
            race.explain("the certificate has taken half of the memory limit");
            race.retire();
        }
    }

    /// Records a node's branching, and returns the number of its lower child.
    pub(crate) fn fork(&self, node: usize, fork: F) -> usize {
        let (entries, _) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let lower = entries.len();
        entries[node].fork = Some((fork, lower));
        entries.resize_with(lower + 2, || Entry { steps: Vec::new(), fork: None });
        lower
    }

    pub(crate) fn into_entries(self) -> Vec<Entry<S, F>> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner).0
    }
}
