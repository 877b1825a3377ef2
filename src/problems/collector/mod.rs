//! The collector problem asks for one route through all customers, where an arc costs its length times the load carried
//! along it.
//!
//! The methods work on a [`LatencyModel`](latency_model::LatencyModel), so they serve any problem that can describe
//! itself as one.

mod auto;
mod exact;
mod heuristics;
pub(super) mod latency_model;
pub(super) mod methods;
mod model;
mod rules;

pub use self::rules::Collector;
