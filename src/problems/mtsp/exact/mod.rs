//! Methods that prove. The integer program and the branch-and-cut are those of `shared::circuits`.

pub(super) mod assignments;
pub(super) mod bounds;
pub(super) mod exhaustive;
mod extensions;
