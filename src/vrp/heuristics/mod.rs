//! Constructions, and ruin and recreate.

pub(crate) mod annealer;
pub(crate) mod augmentation;
