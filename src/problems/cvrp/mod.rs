//! The capacitated vehicle routing problem: serve every customer by round trips of limited load.

mod agglomeration;
mod greedy;
pub(crate) mod merging;
pub(crate) mod methods;
mod posing;
mod rules;
mod sweep;

pub use rules::Cvrp;
