//! The collector problem: one route through all sites, where a leg costs its length times the load carried along it.
//!
//! The methods work on a [`Haul`], so they serve any problem that can describe itself as one.

mod auto;
mod exact;
pub(super) mod haul;
mod heuristics;
pub(super) mod methods;
mod model;
mod rules;

pub use self::rules::Collector;
