//! Routes that choose their customers.

pub(crate) mod circuits;
pub(crate) mod deliveries;
pub(crate) mod dispatch;
pub(crate) mod exact;
pub(crate) mod heuristics;
pub(crate) mod model;
mod scouting;
mod strings;
pub(crate) mod territory;
