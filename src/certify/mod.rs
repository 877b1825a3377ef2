//! Solving with a certificate, which restates the solver's [evidence](crate::problems::evidence) in the verifier's
//! format.

mod legs;
mod outline;
mod routes;
mod tours;
mod trips;

use crate::core::error::{Error, Result, excerpt};
use crate::core::options::Options;
use crate::core::outcome::Outcome;
use crate::solver::{self, Instance};
use crate::tsp::exact::branch_and_cut;
use crate::verify::is_tour;

/// Solves an instance. A limit or a cancellation is no error: the outcome then has the best solution and bound so far.
///
/// ```
/// use tourbound::{Distances, Instance, Options, Status, Tsp};
///
/// let distances = Distances::from_matrix([[0.0, 1.0, 9.0], [9.0, 0.0, 2.0], [3.0, 9.0, 0.0]])?;
/// let outcome = tourbound::solve(&Instance::new(distances, Tsp::tour())?, &Options::new())?;
/// assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(6.0)));
/// assert_eq!(outcome.routes[0].stops, [0, 1, 2, 0]);
/// # Ok::<(), tourbound::Error>(())
/// ```
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome> {
    match options.method.as_str() {
        _ if !options.certificate => solver::solve(instance, options),
        "auto" | branch_and_cut::NAME if is_tour(instance) => tours::solve(instance, options),
        "auto" => routes::solve(instance, options),
        other => Err(Error::Unsupported(format!("a certificate needs the method auto, not {}", excerpt(other)))),
    }
}
