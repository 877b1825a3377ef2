//! What a search leaves for a certificate. Such a search keeps to its graphs as branches leave them, so each bound stands by itself.

use std::sync::Arc;

use super::prices::Price;
use super::rows::Row;
use crate::core::costs::Cost;
use crate::engine::log::Entry;

#[derive(Default)]
pub(crate) struct Record {
    /// What 1 in a trip's cost stands for.
    pub(crate) step: Cost,
    /// Whether any labels have the load, and whether any count their stops.
    pub(crate) has_loads: bool,
    pub(crate) counts_stops: bool,
    /// A fork is the row of its lower child.
    pub(crate) log: Vec<Entry<Pricing, Row>>,
}

/// The best exact pricing of a node.
pub(crate) struct Pricing {
    pub(crate) shift: i32,
    pub(crate) multipliers: Vec<(Arc<Row>, Price)>,
    /// For each kind.
    pub(crate) least: Vec<(Price, Memories)>,
}

/// For each site, the others that it remembers.
pub(crate) type Memories = Arc<Vec<Vec<usize>>>;
