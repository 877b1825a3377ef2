//! What makes a problem.

use super::audit::{Audit, Verdict};
use crate::core::context::Context;
use crate::core::distances::Distances;
use crate::core::error::Result;
use crate::core::route::{Route, Shape};
use crate::core::scale::{Goal, Scale};

/// A problem's data and its checker.
pub(crate) trait Rules: Sized + Sync + 'static {
    const NAME: &'static str;

    /// Checks the problem's data against the distances, and chooses the scales of its lengths and its objective.
    fn scales(&self, distances: &Distances) -> Result<(Scale, Goal)>;

    /// Checks the problem's times, and chooses their scale. `None` where they share that of the lengths.
    fn clock(&self, _distances: &Distances) -> Result<Option<Scale>> {
        Ok(None)
    }

    fn shape(&self) -> Shape {
        Shape::CLOSED
    }

    /// The first field in force that sets this instance apart from the plain problem.
    fn variant(&self) -> Option<&'static str> {
        None
    }

    /// The checker. It reports each broken rule to the audit, fills in the routes' costs and returns the objective.
    /// Every stop is a node. It reads the user's numbers and shares no code with the solvers.
    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64;

    /// What the checker makes of any routes.
    fn judge(&self, context: Context, routes: &mut [Route]) -> Verdict {
        Audit::run(context, self.shape(), routes, |audit, routes| self.check(audit, routes))
    }
}
