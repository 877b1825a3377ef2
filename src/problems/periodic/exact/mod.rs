//! Methods that prove. The integer program and the branch-and-cut are those of `shared::circuits`.

pub(super) mod columns;
pub(super) mod daily;
pub(super) mod day_table;
pub(super) mod waiting;
