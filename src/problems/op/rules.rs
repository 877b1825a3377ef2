//! The problem's data and its checker.

use crate::core::distances::Distances;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::core::scale::{Goal, Scale};
use crate::problems::audit::Audit;
use crate::problems::rules::Rules;
use crate::problems::rules::{require_amount, require_amounts, require_node};

/// Collect the highest score on one trip that keeps to a limit on its length.
///
/// ```
/// use tourbound::{Distances, Instance, Metric, Options, Orienteering};
///
/// let line = Distances::from_coords([[0.0, 0.0], [2.0, 0.0], [-3.0, 0.0], [9.0, 0.0]], Metric::Euclidean)?;
/// let mut problem = Orienteering::new(7.0);
/// problem.scores = Some(vec![0.0, 1.0, 5.0, 100.0]);
/// let outcome = tourbound::solve(&Instance::new(line, problem)?, &Options::new())?;
/// assert_eq!((outcome.objective, &outcome.routes[0].stops[..]), (Some(5.0), &[0, 2, 0][..]));
/// # Ok::<(), tourbound::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Orienteering {
    /// Where the trip starts.
    pub depot: usize,
    /// Where it ends; `None` for the depot.
    pub end: Option<usize>,
    /// The greatest length allowed.
    pub limit: f64,
    /// One per node; those of the ends always count. `None` scores 1 for each site and 0 for the ends.
    pub scores: Option<Vec<f64>>,
}

impl Orienteering {
    /// As many sites as possible, from node 0.
    pub fn new(limit: f64) -> Self {
        Self { depot: 0, end: None, limit, scores: None }
    }

    pub(crate) fn last_stop(&self) -> usize {
        self.end.unwrap_or(self.depot)
    }

    /// The end, if the trip is a path.
    pub(crate) fn other_end(&self) -> Option<usize> {
        self.end.filter(|&end| end != self.depot)
    }

    pub(crate) fn score(&self, node: usize) -> f64 {
        self.scores.as_ref().map_or(f64::from(node != self.depot && node != self.last_stop()), |scores| scores[node])
    }
}

impl Rules for Orienteering {
    const NAME: &'static str = "op";

    fn scales(&self, distances: &Distances) -> Result<(Scale, Goal)> {
        require_node("depot", self.depot, distances)?;
        require_node("end", self.last_stop(), distances)?;
        require_amount("`limit`", self.limit)?;
        self.scores.iter().try_for_each(|scores| require_amounts("scores", scores, &[], distances))?;
        let scores: Vec<f64> = (0..distances.nodes()).map(|node| self.score(node)).collect();
        Ok((Scale::of_lengths(distances, &[], distances.nodes())?, Goal::most(Scale::of_amounts(&scores)?)))
    }

    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64 {
        audit.single_route(routes);
        for route in &mut *routes {
            audit.ends("the route", route, self.depot, self.last_stop());
            let length = audit.length(route);
            audit.within_limit("the route", length, self.limit);
            route.cost = Some(length);
        }
        let ends: Vec<usize> = [self.depot].into_iter().chain(self.other_end()).collect();
        let mut scores: Vec<f64> = ends.iter().map(|&end| self.score(end)).collect();
        for (node, visits) in audit.visits(&*routes, &ends).into_iter().enumerate().filter(|&(_, visits)| visits > 0) {
            scores.push(self.score(node));
            if visits > 1 {
                audit.report(format!("node {} is visited {visits} times", audit.label(node)));
            }
        }
        audit.scene.goal.scale.sum(scores)
    }
}
