//! Every problem with several routes, or with a choice of customers. Each states itself as one
//! [routing model](model::RoutingModel), on which all methods of this floor work.

pub(crate) mod auto;
pub(crate) mod bounds;
pub(crate) mod exact;
pub(crate) mod heuristics;
pub(crate) mod methods;
pub(crate) mod model;
