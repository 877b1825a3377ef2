//! The prize-collecting TSP (Balas, 1989): one round trip whose prizes reach a quota, with a penalty for each site left out.

mod methods;
mod rules;

pub use self::rules::Pctsp;
