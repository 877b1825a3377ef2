//! The methods that only find routes.

mod clusters;
mod descent;
pub(super) mod divide;
pub(super) mod greedy;
pub(super) mod improvements;
pub(super) mod iterated;
mod path;
