//! The solution that a certificate holds. The checker judges it, and the certificate's claim must not contradict it.

use super::arithmetic::{Exact, total};
use super::watch::{Checked, Watch, require};
use crate::core::route::Route;
use crate::solver::{Instance, check};

/// On real data, a solution is optimal if it is within one part in so many of the bound.
pub(super) const PARTS_OF_TOLERANCE: i32 = 1_000_000;
/// For each stop and each route, the checker may keep a few numbers and a message.
const BYTES_PER_STOP: usize = 256;

/// The objective of a valid solution. The fault calls an invalid one `what`.
pub(super) fn objective(instance: &Instance, routes: &[Route], what: &str, watch: &Watch) -> Checked<f64> {
    let stops = total(routes.iter().map(|route| route.stops.len()));
    watch.require_room(stops.plus(routes.len()).times(BYTES_PER_STOP))?;
    let verdict = check(instance, routes);
    if let Some(violation) = verdict.violations.first() {
        return Err(format!("{what} is not valid: {violation}"));
    }
    verdict.objective.ok_or_else(|| format!("{what} has no objective"))
}

/// Fails if a valid solution that costs at most `cost` refutes the claim. No true proof fails here, so this guards against a
/// fault in the rest of the verifier.
pub(super) fn require_consistent(bound: Option<i64>, cost: i128) -> Checked<()> {
    let bound = bound.ok_or("it claims that there is no solution, and holds one")?;
    require(i128::from(bound) <= cost, "its own solution beats its bound")
}
