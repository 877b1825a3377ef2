//! Solutions without proof.

pub(super) mod constructions;
pub(super) mod improvements;
pub(super) mod partition;
pub(super) mod ruin;
