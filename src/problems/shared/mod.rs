//! What the problems with optional visits or several tours have in common. Only `augmentation` also serves the TSP.

pub(crate) mod augmentation;
pub(crate) mod circuits;
pub(crate) mod search;
pub(crate) mod tables;
