//! Exact and heuristic solvers for routing problems, with bounds that can be trusted.
//!
//! Build an [`Instance`] or [read one](read_instance), [`solve`] it, and [`check`] anyone's solution against it.
//!
//! ```
//! use tourbound::{Options, Route, Status};
//!
//! let instance = tourbound::parse_instance(r#"{"metric": "euc2d", "coords": [[0, 0], [0, 3], [4, 0], [4, 3]]}"#)?;
//! let best = tourbound::solve(&instance, &Options::new())?;
//! assert_eq!((best.status, best.objective), (Status::Optimal, Some(14.0)));
//!
//! let mine = tourbound::check(&instance, &[Route::new([0, 1, 2, 3, 0])]);
//! assert_eq!((mine.valid, mine.objective), (true, Some(16.0)));
//! # Ok::<(), tourbound::Error>(())
//! ```
//!
//! Nodes, agents and days are numbered by position, from 0.

// Imports run one way, down the floors of `docs/architecture.md`.
#[doc(hidden)]
pub mod bindings;
mod certify;
mod cli;
mod core;
mod engine;
mod formats;
mod generate;
mod plot;
mod problems;
mod runs;
mod solver;
mod study;
mod tsp;
mod verify;
mod vrp;

pub use crate::certify::solve;
pub use crate::core::distances::Distances;
pub use crate::core::error::{Error, Result};
pub use crate::core::metric::Metric;
pub use crate::core::options::{Cancel, Options};
pub use crate::core::outcome::{Merging, Outcome, Progress, Proof, Status};
pub use crate::core::route::Route;
pub use crate::formats::{
    Format, format_instance, format_outcome, parse_instance, parse_solution, read_instance, read_solution,
};
pub use crate::plot::solution::plot;
pub use crate::problems::audit::Verdict;
pub use crate::problems::collector::Collector;
pub use crate::problems::cvrp::Cvrp;
pub use crate::problems::latency::Latency;
pub use crate::problems::method::MethodInfo;
pub use crate::problems::mtsp::{Mtsp, MtspObjective};
pub use crate::problems::op::Orienteering;
pub use crate::problems::pctsp::Pctsp;
pub use crate::problems::periodic::Periodic;
pub use crate::problems::trips::Trips;
pub use crate::problems::tsp::Tsp;
pub use crate::solver::{Instance, Problem, check, merge, methods};
pub use crate::study::{Report, Study, Summary};
pub use crate::verify::{Verification, verify, verify_within};
