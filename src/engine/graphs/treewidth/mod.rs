//! Optimal tours of sparse graphs, by dynamic programming over a tree decomposition.

mod decomposition;
mod paths;
mod rank;

pub(crate) use self::decomposition::Decomposition;
pub(crate) use self::paths::{Budget, Cover, Depot, Link, MOST_WIDTH};
