//! Instances, and what to do with one: solve it, merge solutions, check a solution. The only floor that names every problem.

mod conduct;
#[cfg(test)]
mod fault_tests;
mod instance;
mod merging;
mod problem;
mod solving;

pub use self::instance::Instance;
pub(crate) use self::instance::Stored;
pub use self::merging::merge;
pub use self::problem::{Problem, methods};
pub use self::solving::check;
pub(crate) use self::solving::{Testimony, completed, program, solve, solve_certified};
