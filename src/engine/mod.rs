//! The machinery that knows no routing problem.

pub(crate) mod cutting;
pub(crate) mod graphs;
pub(crate) mod log;
pub(crate) mod lp;
pub(crate) mod milp;
pub(crate) mod race;
pub(crate) mod sets;
pub(crate) mod stop;
pub(crate) mod tree;
pub(crate) mod vectors;
