//! The part of a log that proves a bound, and the tables that its nodes refer to.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::core::costs::Cost;
use crate::core::error::{Error, Result};
use crate::engine::log::Entry;
use crate::verify::sets::Runs;

/// The steps of a node up to the first that proves the bound, and its branching if none does.
pub(super) type ProofNode<'a, S, F> = (&'a [(S, Cost)], Option<&'a F>);

/// The nodes that prove the bound, in preorder. There are none if the bound is no more than the `floor`. It is an error
/// if any case is left open.
pub(super) fn preorder<S, F>(log: &[Entry<S, F>], bound: Cost, floor: Cost) -> Result<Vec<ProofNode<'_, S, F>>> {
    let mut nodes = Vec::new();
    let mut pending = Vec::from_iter(log.first().filter(|_| bound > floor));
    while let Some(Entry { steps, fork }) = pending.pop() {
        nodes.push(match (steps.iter().position(|step| step.1 >= bound), fork) {
            (Some(last), _) => (&steps[..=last], None),
            (None, Some((fork, lower))) => {
                pending.extend([&log[lower + 1], &log[*lower]]);
                (&steps[..], Some(fork))
            }
            (None, None) => return Err(Error::Internal("the record of the search leaves a case open".into())),
        });
    }
    Ok(nodes)
}

/// Numbers things as they come, and keeps what is to be written of each.
pub(super) struct Table<K, T> {
    numbers: FxHashMap<K, usize>,
    pub(super) written: Vec<T>,
}

impl<K: Eq + Hash, T> Table<K, T> {
    pub(super) fn new() -> Self {
        Self { numbers: FxHashMap::default(), written: Vec::new() }
    }

    pub(super) fn number(&mut self, key: K, write: impl FnOnce(&K) -> T) -> usize {
        *self.numbers.entry(key).or_insert_with_key(|key| {
            self.written.push(write(key));
            self.written.len() - 1
        })
    }
}

/// Compresses ascending numbers into half-open ranges.
pub(super) fn runs(numbers: impl Iterator<Item = usize>) -> Runs {
    let numbers: Vec<usize> = numbers.collect();
    numbers.chunk_by(|a, b| a + 1 == *b).map(|run| [run[0], run[0] + run.len()]).collect()
}

pub(super) fn text(document: &impl Serialize) -> Result<String> {
    serde_json::to_string(document).map(|text| text + "\n").map_err(|error| Error::Internal(error.to_string()))
}
