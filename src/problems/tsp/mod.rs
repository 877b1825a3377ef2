//! The travelling salesperson problem. Its solvers are those of [`tours`](crate::tours).

mod augmentation;
pub(crate) mod certificate;
pub(crate) mod merging;
mod methods;
mod model;
mod obstacles;
mod rules;
mod sparse;
mod variants;

pub use rules::Tsp;
