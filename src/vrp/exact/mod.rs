//! The methods that prove an optimum.

pub(crate) mod assignments;
pub(crate) mod branch_and_cut;
pub(crate) mod branch_and_price;
mod capacity_cuts;
pub(crate) mod milp;
pub(crate) mod pricing;
pub(crate) mod subset_dp;
pub(crate) mod tsptw;
