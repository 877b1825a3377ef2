//! What every problem's checker and methods know of an instance besides their own data.

use super::distances::Distances;
use super::labels::Labels;
use super::scale::{Goal, Scale};

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) distances: &'a Distances,
    pub(crate) labels: &'a Labels,
    /// Of the distances.
    pub(crate) scale: Scale,
    /// Of the travel times, services and windows.
    pub(crate) clock: Scale,
    pub(crate) goal: Goal,
}

impl Context<'_> {
    pub(crate) fn label(&self, node: usize) -> String {
        self.labels.of(node)
    }
}
