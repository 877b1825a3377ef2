//! The tests that a problem's data must pass.

use crate::core::distances::Distances;
use crate::core::error::{Error, Result};

/// Far above any real fleet.
pub(crate) const MOST_AGENTS: usize = 1000;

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

/// An open route ends at its last site, so it has no end of its own.
pub(crate) fn require_one_end(is_open: bool, has_end: bool) -> Result<()> {
    if is_open && has_end {
        Err(Error::input("an `open` route ends at its last site, so it takes no `end`"))
    } else {
        Ok(())
    }
}

/// The first of these fields that is in force.
pub(crate) fn first_of<const N: usize>(fields: [(&'static str, bool); N]) -> Option<&'static str> {
    fields.into_iter().find(|field| field.1).map(|field| field.0)
}
