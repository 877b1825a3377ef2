//! Routes that choose their sites.

pub(crate) mod annealer;
pub(crate) mod augmentation;
pub(crate) mod circuits;
pub(crate) mod deliveries;
pub(crate) mod pricing;
pub(crate) mod rules;
