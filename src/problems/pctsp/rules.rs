//! The problem's data and its checker.

use crate::core::distances::Distances;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::core::scale::{Goal, Scale};
use crate::problems::audit::Audit;
use crate::problems::data::{require_amount, require_amounts, require_node};
use crate::problems::rules::Rules;

/// Make one round trip whose prizes reach a quota, for the least sum of its length and the penalties of the sites left out.
///
/// ```
/// use tourbound::{Distances, Instance, Metric, Options, Pctsp};
///
/// let line = Distances::from_coords([[0.0, 0.0], [2.0, 0.0], [-3.0, 0.0], [9.0, 0.0]], Metric::Euclidean)?;
/// let mut problem = Pctsp::new(1.0);
/// problem.penalties = Some(vec![0.0, 1.0, 7.0, 5.0]);
/// let outcome = tourbound::solve(&Instance::new(line, problem)?, &Options::new())?;
/// assert_eq!((outcome.objective, &outcome.routes[0].stops[..]), (Some(12.0), &[0, 2, 0][..]));
/// # Ok::<(), tourbound::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pctsp {
    /// Where the trip starts and ends.
    pub depot: usize,
    /// One per node; `None` for 1 each. The depot's is ignored.
    pub prizes: Option<Vec<f64>>,
    /// One per node: what it costs to leave the site out; `None` for nothing. The depot's is ignored.
    pub penalties: Option<Vec<f64>>,
    /// The least that the prizes on the trip add up to.
    pub quota: f64,
}

impl Pctsp {
    /// The shortest trip from node 0 through at least so many sites.
    pub fn new(quota: f64) -> Self {
        Self { depot: 0, prizes: None, penalties: None, quota }
    }

    /// The prizes and the penalties of so many nodes, with nothing at the depot.
    pub(crate) fn amounts(&self, nodes: usize) -> [Vec<f64>; 2] {
        [(&self.prizes, 1.0), (&self.penalties, 0.0)].map(|(stated, usual)| {
            (0..nodes)
                .map(
                    |node| {
                        if node == self.depot { 0.0 } else { stated.as_ref().map_or(usual, |amounts| amounts[node]) }
                    },
                )
                .collect()
        })
    }
}

impl Rules for Pctsp {
    const NAME: &'static str = "pctsp";

    fn scales(&self, distances: &Distances) -> Result<(Scale, Goal)> {
        require_node("depot", self.depot, distances)?;
        require_amount("`quota`", self.quota)?;
        for (field, amounts) in [("prizes", &self.prizes), ("penalties", &self.penalties)] {
            amounts.iter().try_for_each(|amounts| require_amounts(field, amounts, &[self.depot], distances))?;
        }
        let [prizes, penalties] = self.amounts(distances.nodes());
        Scale::of_amounts(&prizes)?;
        Scale::of_lengths(distances, &penalties, 2 * distances.nodes()).map(|scale| (scale, Goal::least(scale)))
    }

    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64 {
        audit.single_route(routes);
        let (length, [prizes, mut penalties]) =
            (audit.round_trips(routes, &[self.depot]), self.amounts(audit.context.distances.nodes()));
        let (visited, scale) =
            (audit.at_most_once(routes, &[self.depot]), Scale::of_amounts(&prizes).unwrap_or(Scale::WHOLE));
        let collected = scale.sum(visited.iter().map(|&site| prizes[site]));
        if !scale.is_within(self.quota, collected) {
            audit.report(format!("the prizes add up to {collected}, below the quota of {}", self.quota));
        }
        visited.iter().for_each(|&site| penalties[site] = 0.0);
        audit.context.scale.sum([length].into_iter().chain(penalties))
    }
}
