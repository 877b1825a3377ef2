//! Methods that prove.

pub(super) mod assignment_bound;
pub(super) mod branch_and_cut;
pub(super) mod certificate;
mod cuts;
pub(super) mod enumeration;
pub(super) mod held_karp;
pub(super) mod tree_bound;
pub(super) mod tree_dp;
