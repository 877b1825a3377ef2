//! What makes a problem, and the tests that its data must pass.

use super::audit::{Audit, Verdict};
use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::route::Route;
use crate::core::scale::{Goal, Scale};
use crate::core::scene::Scene;

/// Far above any real fleet.
pub(crate) const MOST_AGENTS: usize = 1000;

/// A problem's data and its checker.
pub(crate) trait Rules: Sized + Sync + 'static {
    const NAME: &'static str;

    /// Checks the problem's data against the distances, and chooses the scales of its lengths and its objective.
    fn scales(&self, distances: &Distances) -> Result<(Scale, Goal)>;

    /// The checker. It reports each broken rule to the audit, fills in the routes' costs and returns the objective.
    /// Every stop is a node. It reads the user's numbers and shares no code with the solvers.
    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64;

    /// What the checker makes of any routes.
    fn judge(&self, scene: Scene, routes: &mut [Route]) -> Verdict {
        Audit::run(scene, routes, |audit, routes| self.check(audit, routes))
    }
}

/// Fails unless `node`, the value of `field`, is one of the nodes.
pub(crate) fn require_node(field: &str, node: usize, distances: &Distances) -> Result<()> {
    if node < distances.nodes() {
        return Ok(());
    }
    Err(Error::input(format!("`{field}` has node {node}, but the nodes are 0 to {}", distances.nodes() - 1)))
}

pub(crate) fn require_depots(depots: &[usize], distances: &Distances) -> Result<()> {
    if !(1..=MOST_AGENTS).contains(&depots.len()) {
        return Err(Error::input(format!(
            "`depots` has one entry per agent, from 1 to {MOST_AGENTS}, not {}",
            depots.len()
        )));
    }
    depots.iter().try_for_each(|&depot| require_node("depots", depot, distances))
}

pub(crate) fn require_one_per_node(field: &str, entries: usize, distances: &Distances) -> Result<()> {
    if entries == distances.nodes() {
        return Ok(());
    }
    Err(Error::input(format!(
        "`{field}` has {entries} entries for {} nodes; depots need an entry too",
        distances.nodes()
    )))
}

pub(crate) fn require_amount(what: &str, amount: f64) -> Result<()> {
    if amount.is_finite() && amount >= 0.0 {
        return Ok(());
    }
    Err(Error::input(format!("{what} is {amount}, but must be a finite number, 0 or more")))
}

/// Fails unless there is one amount per node. Those of the `ignored` nodes may be anything.
pub(crate) fn require_amounts(field: &str, amounts: &[f64], ignored: &[usize], distances: &Distances) -> Result<()> {
    require_one_per_node(field, amounts.len(), distances)?;
    let mut counted = amounts.iter().enumerate().filter(|(node, _)| !ignored.contains(node));
    counted.try_for_each(|(node, &amount)| require_amount(&format!("{field}[{node}]"), amount))
}
