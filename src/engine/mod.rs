//! The machinery that knows no problem.

pub(crate) mod assignment;
pub(crate) mod bits;
pub(crate) mod cutting;
pub(crate) mod dijkstra;
#[cfg(test)]
pub(crate) mod faults;
pub(crate) mod flow;
pub(crate) mod highs;
pub(crate) mod labelling;
pub(crate) mod milp;
pub(crate) mod mincut;
pub(crate) mod node_set;
pub(crate) mod odd_cuts;
pub(crate) mod race;
pub(crate) mod stop;
pub(crate) mod subsets;
pub(crate) mod support;
pub(crate) mod tree;
pub(crate) mod treewidth;
