//! Optimal tours of sparse graphs, by dynamic programming over a tree decomposition.

mod decomposition;
mod paths;
mod rank;

pub(crate) use decomposition::Decomposition;
pub(crate) use paths::{Budget, Cover, Depot, Link, MOST_WIDTH};
