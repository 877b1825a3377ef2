//! The methods that prove.

pub(super) mod bounds;
pub(super) mod branch_and_cut;
pub(super) mod capacity_cuts;
pub(super) mod exhaustive;
pub(super) mod pricing;
