//! The orienteering problem: collect the highest score on one round trip of limited length.

mod exhaustive;
mod knapsack;
mod methods;
mod posing;
mod ruin;
mod rules;

pub use rules::Orienteering;
