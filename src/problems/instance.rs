//! A problem together with its distances, validated once.

use super::tsp::Tsp;
use super::{Rules, with_rules};
use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::labels::Labels;
use crate::core::scale::Scale;

/// What to optimise on a set of nodes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Problem {
    /// The shortest tour or path through all nodes.
    Tsp(Tsp),
}

impl Problem {
    /// The name that JSON and the command line use, such as `tsp`.
    pub fn name(&self) -> &'static str {
        fn name_of<R: Rules>(_: &R) -> &'static str {
            R::NAME
        }
        with_rules!(self, rules => name_of(rules))
    }

    /// Where routes start and end, for the formats that leave that out.
    pub(crate) fn ends(&self) -> (usize, usize) {
        match self {
            Self::Tsp(tsp) => (tsp.start, tsp.end),
        }
    }
}

impl From<Tsp> for Problem {
    fn from(rules: Tsp) -> Self {
        Self::Tsp(rules)
    }
}

/// One instance of a problem. Nodes are numbered by position, from 0.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(crate) name: Option<String>,
    pub(crate) labels: Labels,
    pub(crate) scale: Scale,
    distances: Distances,
    problem: Problem,
}

impl Instance {
    /// Fails if the problem's data do not fit the nodes, or if an objective could be too large to be exact.
    pub fn new(distances: Distances, problem: impl Into<Problem>) -> Result<Self> {
        let problem = problem.into();
        let scale = with_rules!(&problem, rules => rules.scale(&distances))?;
        Ok(Self { name: None, labels: Labels::Positions, scale, distances, problem })
    }

    /// The name that its file gave it.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The distances between its nodes.
    pub fn distances(&self) -> &Distances {
        &self.distances
    }

    /// The problem posed on them.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// What the input calls a node: its TSPLIB id or its label, or else its position.
    ///
    /// # Panics
    /// May panic if the node does not exist.
    pub fn label(&self, node: usize) -> String {
        self.labels.of(node)
    }
}

/// Fails unless `node`, the value of `field`, is one of the nodes.
pub(super) fn require_node(field: &str, node: usize, distances: &Distances) -> Result<()> {
    if node < distances.nodes() {
        return Ok(());
    }
    Err(Error::input(format!("`{field}` has node {node}, but the nodes are 0 to {}", distances.nodes() - 1)))
}
