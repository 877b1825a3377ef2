//! A road network as a file states it.

use std::collections::HashMap;

use crate::core::error::{Result, excerpt};
use crate::core::roads::Atlas;

#[derive(Default)]
pub(crate) struct Network {
    /// What the file calls each node.
    pub(crate) names: Vec<String>,
    pub(crate) numbers: HashMap<String, usize>,
    pub(crate) edges: Vec<(usize, usize, f64)>,
    pub(crate) is_directed: bool,
    pub(crate) sites: Vec<usize>,
    /// By node; empty without coordinates.
    pub(crate) positions: HashMap<usize, [f64; 2]>,
    pub(crate) atlas: Option<Atlas>,
}

impl Network {
    /// The node of this name, which is made if it is new.
    pub(crate) fn node(&mut self, name: &str) -> usize {
        self.numbers.get(name).copied().unwrap_or_else(|| {
            self.names.push(name.to_owned());
            self.numbers.insert(name.to_owned(), self.names.len() - 1);
            self.names.len() - 1
        })
    }

    pub(crate) fn known_node(&self, name: &str) -> Result<usize, String> {
        self.numbers.get(name).copied().ok_or_else(|| format!("no edge of the graph has the node `{}`", excerpt(name)))
    }

    /// In the order of their numbers, or else of the file.
    pub(crate) fn nodes_in_order(&self) -> Vec<usize> {
        let mut nodes: Vec<usize> = (0..self.names.len()).collect();
        nodes.sort_by_cached_key(|&node| self.names[node].parse::<u64>().unwrap_or(u64::MAX));
        nodes
    }
}

/// The warning for a graph in which only some edges lack a length, given whether each does.
pub(crate) fn mixed_lengths(is_bare: impl Iterator<Item = bool>) -> Option<String> {
    let (bare, all) = is_bare.fold((0, 0), |(bare, all), is_bare| (bare + usize::from(is_bare), all + 1));
    (0 < bare && bare < all).then(|| format!("edges without a length have length 1, and {bare} of the {all} are such"))
}
