//! The travelling salesperson problem: symmetric or not, a tour or a path, with or without fixed edges.

mod exact;
mod graph;
mod heuristics;
mod merging;
mod methods;
mod model;
mod neighbours;
mod one_tree;
pub(crate) mod parts;
mod rules;

pub(super) use exact::certificate::certify;
pub(super) use merging::merge;
pub use rules::Tsp;
