//! Tours without proof.

pub(crate) mod chained;
pub(crate) mod greedy;
pub(crate) mod groundwork;
pub(crate) mod improvements;
pub(crate) mod lin_kernighan;
pub(crate) mod nearest_neighbour;
pub(crate) mod or_opt;
mod reach;
mod recombine;
mod tour;
pub(crate) mod two_opt;
