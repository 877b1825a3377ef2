//! The travelling salesperson problem. Its solvers are those of [`tours`](crate::tsp).

mod augmentation;
mod evidence;
pub(crate) mod merging;
mod methods;
mod model;
mod obstacles;
mod rules;
mod sparse;
mod variants;

pub use rules::Tsp;
