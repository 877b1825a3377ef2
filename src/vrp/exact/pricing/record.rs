//! A search records its bounds for a certificate. It then neither fixes arcs nor enumerates routes, so that each bound
//! can be checked by itself.

use std::sync::Arc;

use super::duals::ScaledCost;
use super::rows::Row;
use crate::core::costs::Cost;
use crate::engine::log::Entry;

#[derive(Default)]
pub(crate) struct Record {
    /// One unit of a route's cost stands for this much of the objective.
    pub(crate) step: Cost,
    /// This is true if the load is a resource of any pricing graph.
    pub(crate) has_loads: bool,
    /// This is true if the number of stops is a resource of any pricing graph.
    pub(crate) counts_stops: bool,
    /// The log records a branching as the row of its lower child.
    pub(crate) log: Vec<Entry<Pricing, Row>>,
}

/// The log keeps the exact pricing that gave a node its best bound.
pub(crate) struct Pricing {
    pub(crate) shift: i32,
    pub(crate) multipliers: Vec<(Arc<Row>, ScaledCost)>,
    /// Each vehicle type has its least reduced cost, and the ng-sets under which that was found.
    pub(crate) least: Vec<(ScaledCost, NgSets)>,
}

/// Each customer has an ng-set of other customers.
pub(crate) type NgSets = Arc<Vec<Vec<usize>>>;
