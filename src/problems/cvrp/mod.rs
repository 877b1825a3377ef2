//! The capacitated vehicle routing problem: serve every customer by round trips of limited load.
//!
//! The methods work on [`Deliveries`], so they serve any problem that can describe itself as those.

mod deliveries;
mod exact;
mod heuristics;
mod merging;
pub(super) mod methods;
mod model;
mod packing;
mod rules;

pub(super) use deliveries::{Capacitated, Deliveries};
pub(super) use merging::merge;
pub use rules::Cvrp;
