//! Graph algorithms.

pub(crate) mod assignment;
pub(crate) mod dijkstra;
pub(crate) mod flow;
pub(crate) mod mincut;
pub(crate) mod odd_cuts;
pub(crate) mod support;
pub(crate) mod treewidth;
