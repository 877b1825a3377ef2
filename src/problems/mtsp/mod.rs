//! The multiple travelling salesperson problem: share the sites among agents, for the shortest longest trip or total.

mod heuristics;
mod methods;
mod rules;

pub use self::rules::{Mtsp, MtspObjective};
