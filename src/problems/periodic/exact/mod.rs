//! Methods that prove. The integer program and the branch-and-cut are those of `fleets::circuits`.

pub(super) mod columns;

pub(super) mod day_table;
pub(super) mod waiting;
