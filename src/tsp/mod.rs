//! One route through all of some nodes: symmetric or not, a tour or a path, with or without fixed edges.

pub(crate) mod course;
pub(crate) mod exact;
pub(crate) mod graph;
pub(crate) mod heuristics;
pub(crate) mod neighbours;
pub(crate) mod one_tree;
pub(crate) mod parts;
pub(crate) mod sparse;
