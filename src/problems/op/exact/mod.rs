//! Methods that prove. The integer program and the branch-and-cut are those of `shared::circuits`.

pub(super) mod exhaustive;
pub(super) mod knapsack;
