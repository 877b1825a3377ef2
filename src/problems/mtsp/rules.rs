//! The problem's data and its checker.

use crate::core::distances::Distances;
use crate::core::error::Result;
use crate::core::route::{Route, Shape};
use crate::core::scale::{Goal, Scale};
use crate::problems::audit::Audit;
use crate::problems::data::require_depots;
use crate::problems::rules::Rules;

/// Visit every site once, by one round trip per agent.
///
/// ```
/// use tourbound::{Distances, Instance, Metric, Mtsp, Options};
///
/// let line = Distances::from_coords([[0.0, 0.0], [4.0, 0.0], [-3.0, 0.0], [1.0, 0.0]], Metric::Euclidean)?;
/// let outcome = tourbound::solve(&Instance::new(line, Mtsp::new([0, 0]))?, &Options::new())?;
/// assert_eq!((outcome.objective, outcome.routes.len()), (Some(8.0), 2));
/// # Ok::<(), tourbound::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mtsp {
    /// One per agent. Agents may share a depot.
    pub depots: Vec<usize>,
    /// What to minimise.
    pub objective: MtspObjective,
    /// Whether an agent may stay at its depot.
    pub allow_idle: bool,
    /// Whether a route ends at its last site, with no leg back.
    pub open: bool,
}

/// What an [`Mtsp`] minimises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MtspObjective {
    /// The length of the longest trip.
    MinMax,
    /// The total length.
    MinSum,
}

impl Mtsp {
    /// The min-max problem for agents at these depots, who may stay idle.
    pub fn new(depots: impl Into<Vec<usize>>) -> Self {
        Self { depots: depots.into(), objective: MtspObjective::MinMax, allow_idle: true, open: false }
    }

    pub(crate) fn is_minmax(&self) -> bool {
        self.objective == MtspObjective::MinMax
    }
}

impl Rules for Mtsp {
    const NAME: &'static str = "mtsp";

    fn scales(&self, distances: &Distances) -> Result<(Scale, Goal)> {
        require_depots(&self.depots, distances)?;
        Scale::of_lengths(distances, &[], distances.nodes() + self.depots.len())
            .map(|scale| (scale, Goal::least(scale)))
    }

    fn shape(&self) -> Shape {
        Shape::from_start(self.open)
    }

    fn variant(&self) -> Option<&'static str> {
        self.open.then_some("open")
    }

    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64 {
        let (mut has_route, mut is_busy) = (vec![false; self.depots.len()], vec![false; self.depots.len()]);
        for route in &mut *routes {
            let agent = route.agent.unwrap_or(0);
            let what = format!("the route of agent {agent}");
            audit.of_agent(&what, route, &self.depots);
            route.cost = Some(audit.length(route));
            if let Some(day @ 1..) = route.day {
                audit.report(format!("{what} is on day {day}, but the problem has no days"));
            }
            if agent < self.depots.len() {
                is_busy[agent] |= !audit.shape.sites(route).is_empty();
                if std::mem::replace(&mut has_route[agent], true) {
                    audit.report(format!("agent {agent} has more than one route"));
                }
            }
        }
        audit.each_once(routes, &self.depots);
        for agent in (0..self.depots.len()).filter(|&agent| !self.allow_idle && !is_busy[agent]) {
            audit.report(format!("agent {agent} is idle, which `allow_idle` forbids"));
        }
        let lengths = routes.iter().filter_map(|route| route.cost);
        match self.objective {
            MtspObjective::MinMax => lengths.fold(0.0, f64::max),
            MtspObjective::MinSum => audit.context.scale.sum(lengths),
        }
    }
}
