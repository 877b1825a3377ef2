//! The problem's data and its checker.

use crate::core::context::Context;
use crate::core::costs::Costs;
use crate::core::distances::Distances;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::core::scale::{Goal, Scale, WorkScales};
use crate::problems::audit::Audit;
use crate::problems::collector::latency_model::{LatencyModel, ToLatencyModel};
use crate::problems::collector::methods;
use crate::problems::data::{require_amounts, require_node};
use crate::problems::evidence::Evidence;
use crate::problems::method::{Catalogue, Solvable, Task};
use crate::problems::rules::Rules;

/// Visit every site on a route from `start`, so that the arrival times add up to the least.
///
/// ```
/// use tourbound::{Distances, Instance, Latency, Metric, Options};
///
/// let line = Distances::from_coords([[0.0, 0.0], [1.0, 0.0], [5.0, 0.0]], Metric::Euclidean)?;
/// let outcome = tourbound::solve(&Instance::new(line, Latency::new(0))?, &Options::new())?;
/// assert_eq!((outcome.objective, &outcome.routes[0].arrivals), (Some(6.0), &Some(vec![0.0, 1.0, 5.0])));
/// # Ok::<(), tourbound::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Latency {
    /// The first stop.
    pub start: usize,
    /// How much each node's arrival time counts; `None` for 1 each. The start's entry is ignored.
    pub weights: Option<Vec<f64>>,
    /// Whether the route goes back to the start, whose arrival then counts once. If not, it ends at its last site.
    pub return_leg: bool,
}

impl Latency {
    /// The problem from this node, without the return leg.
    pub fn new(start: usize) -> Self {
        Self { start, weights: None, return_leg: false }
    }

    fn weight(&self, node: usize) -> f64 {
        if node == self.start {
            f64::from(u8::from(self.return_leg))
        } else {
            self.weights.as_ref().map_or(1.0, |weights| weights[node])
        }
    }

    pub(crate) fn work_scales(&self, distances: &Distances) -> Result<WorkScales> {
        WorkScales::new(distances, &[], &(0..distances.nodes()).map(|node| self.weight(node)).collect::<Vec<_>>())
    }
}

impl Rules for Latency {
    const NAME: &'static str = "latency";

    fn scales(&self, distances: &Distances) -> Result<(Scale, Goal)> {
        require_node("start", self.start, distances)?;
        self.weights.iter().try_for_each(|weights| require_amounts("weights", weights, &[self.start], distances))?;
        self.work_scales(distances).map(|scales| (scales.length, Goal::least(scales.work)))
    }

    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64 {
        audit.single_route(routes);
        let (scale, mut closed) = (audit.context.goal.scale, Vec::new());
        for route in &mut *routes {
            let last = route.stops[route.stops.len() - 1];
            let is_open = !self.return_leg && audit.context.distances.nodes() > 1;
            audit.ends("the route", route, self.start, if is_open { last } else { self.start });
            if is_open && last == self.start {
                audit.report("the route returns to its start, which takes `return_leg`".to_owned());
            }
            let mut arrivals = vec![0.0];
            for distance in audit.legs(route) {
                arrivals.push(audit.context.scale.sum([arrivals[arrivals.len() - 1], distance]));
            }
            route.cost =
                Some(scale.sum(route.stops.iter().zip(&arrivals).map(|(&stop, time)| self.weight(stop) * time)));
            route.arrivals = Some(arrivals);
            closed.push(Route::new([&route.stops[..], &[self.start][..usize::from(last != self.start)]].concat()));
        }
        audit.each_once(&closed, &[self.start]);
        scale.sum(routes.iter().filter_map(|route| route.cost))
    }
}

impl ToLatencyModel for Latency {
    fn to_model<'a>(&self, context: Context, costs: &'a Costs<'a>) -> Result<LatencyModel<'a>> {
        let scales = self.work_scales(context.distances)?;
        let weight = |node: usize| scales.weight.units(self.weight(node));
        let sites = (0..costs.nodes()).filter(|&node| node != self.start).map(|node| (node, weight(node), 0));
        Ok(LatencyModel::forwards(costs, (self.start, self.start), sites, weight(self.start), scales.shift)
            .backwards(self.return_leg))
    }
}

impl Solvable for Latency {
    fn catalogue() -> Catalogue<Self> {
        methods::catalogue()
    }

    fn solve_certified(task: &Task<Self>) -> Result<Evidence> {
        methods::solve_certified(task)
    }
}
