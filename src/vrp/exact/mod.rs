//! The methods that prove an optimum.

pub(crate) mod capacity_cuts;
pub(crate) mod pricing;
