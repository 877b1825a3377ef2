//! These methods find routes, and prove nothing.

mod clusters;
mod descent;
pub(super) mod divide;
pub(super) mod greedy;
pub(super) mod improvements;
pub(super) mod iterated;
mod path;
