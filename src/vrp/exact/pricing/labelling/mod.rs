//! The labelling algorithm finds the routes of least reduced cost in a [graph](super::graph), fixes arcs by reduced
//! cost, and enumerates routes. It computes in integers, so its results are exact.

mod bidirectional;
mod direction;
mod enumeration;
mod network;
mod state;
mod store;

pub(super) use self::bidirectional::{Labelling, label};
pub(super) use self::direction::PricingLevel;
