//! Solutions without proof: constructions, and ruin and recreate under simulated annealing.

pub(crate) mod annealer;
pub(crate) mod augmentation;
pub(crate) mod filling;
pub(crate) mod packing;
pub(crate) mod rings;
pub(crate) mod savings;
mod search_data;
pub(crate) mod strings;

pub(crate) use self::search_data::{SearchData, WarmUp};
