//! Tours without proof.

pub(super) mod augmentation;
pub(super) mod chained;
pub(super) mod greedy;
pub(super) mod groundwork;
pub(super) mod lin_kernighan;
pub(super) mod nearest_neighbour;
pub(super) mod or_opt;
mod reach;
mod recombine;
pub(super) mod sparse;
mod tour;
pub(super) mod two_opt;
