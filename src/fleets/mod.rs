//! Routes that choose their sites.

pub(crate) mod annealer;
pub(crate) mod augmentation;
mod capacity_cuts;
pub(crate) mod circuits;
pub(crate) mod deliveries;
pub(crate) mod dispatch;
pub(crate) mod pricing;
pub(crate) mod rules;
mod scouting;
mod strings;
pub(crate) mod territory;
