//! The capacitated vehicle routing problem: serve every customer by round trips of limited load.

mod agglomeration;
pub(crate) mod capacitated;
mod greedy;
pub(crate) mod merging;
pub(crate) mod methods;
mod posing;
mod rules;
mod sweep;

pub use rules::Cvrp;
