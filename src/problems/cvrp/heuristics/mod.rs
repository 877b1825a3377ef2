//! The methods that only find solutions.

pub(super) mod agglomeration;
pub(super) mod annealing;
pub(super) mod greedy;
pub(super) mod savings;
mod strings;
pub(super) mod sweep;
