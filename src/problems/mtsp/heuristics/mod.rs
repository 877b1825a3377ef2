//! The partitioning heuristics of Vandermeulen, Groß and Kolling (2019).

pub(super) mod constructions;
pub(super) mod improvements;
pub(super) mod partition;
