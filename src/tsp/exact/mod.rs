//! Methods that prove.

pub(crate) mod assignment_bound;
pub(crate) mod branch_and_cut;
pub(crate) mod cuts;
pub(crate) mod enumeration;
mod halves;
pub(crate) mod held_karp;
pub(crate) mod proof;
pub(crate) mod tree_bound;
pub(crate) mod tree_dp;
