//! The problem's data and its checker.

use super::latency_model::{LatencyModel, ToLatencyModel};
use crate::core::context::Context;
use crate::core::costs::Costs;
use crate::core::distances::Distances;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::core::scale::{Goal, Scale, WorkScales};
use crate::problems::audit::Audit;
use crate::problems::data::{require_amount, require_amounts, require_node};
use crate::problems::rules::Rules;

/// Pick up every site's weight on a route from `start` to `end`, with the least work: load times distance.
///
/// ```
/// use tourbound::{Collector, Distances, Instance, Metric, Options};
///
/// // It is best to go to the far site empty, and to collect on the way back.
/// let line = Distances::from_coords([[0.0, 0.0], [1.0, 0.0], [5.0, 0.0]], Metric::Euclidean)?;
/// let outcome = tourbound::solve(&Instance::new(line, Collector::tour())?, &Options::new())?;
/// assert_eq!((outcome.objective, &outcome.routes[0].stops[..]), (Some(6.0), &[0, 2, 1, 0][..]));
/// # Ok::<(), tourbound::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Collector {
    /// The first stop.
    pub start: usize,
    /// The last stop.
    pub end: usize,
    /// What is picked up at each node; `None` for 1 at each. The entries of the ends are ignored.
    pub weights: Option<Vec<f64>>,
    /// The load at the start.
    pub start_weight: f64,
    /// A distance that is added to the leg into each node; `None` for 0. The entries of the ends are ignored.
    pub inner: Option<Vec<f64>>,
}

impl Collector {
    /// A round trip from node 0 that starts empty and picks up 1 at each site.
    pub fn tour() -> Self {
        Self::path(0, 0)
    }

    /// The same between two given nodes.
    pub fn path(start: usize, end: usize) -> Self {
        Self { start, end, weights: None, start_weight: 0.0, inner: None }
    }

    fn is_site(&self, node: usize) -> bool {
        node != self.start && node != self.end
    }

    fn weight(&self, node: usize) -> f64 {
        if self.is_site(node) { self.weights.as_ref().map_or(1.0, |weights| weights[node]) } else { 0.0 }
    }

    fn inner(&self, node: usize) -> f64 {
        self.inner.as_ref().filter(|_| self.is_site(node)).map_or(0.0, |inner| inner[node])
    }

    pub(crate) fn work_scales(&self, distances: &Distances) -> Result<WorkScales> {
        let nodes = 0..distances.nodes();
        let weights: Vec<f64> = nodes.clone().map(|node| self.weight(node)).chain([self.start_weight]).collect();
        WorkScales::new(distances, &nodes.map(|node| self.inner(node)).collect::<Vec<_>>(), &weights)
    }
}

impl Rules for Collector {
    const NAME: &'static str = "collector";

    fn scales(&self, distances: &Distances) -> Result<(Scale, Goal)> {
        require_node("start", self.start, distances)?;
        require_node("end", self.end, distances)?;
        require_amount("the start weight", self.start_weight)?;
        for (field, amounts) in [("weights", &self.weights), ("inner", &self.inner)] {
            amounts
                .iter()
                .try_for_each(|amounts| require_amounts(field, amounts, &[self.start, self.end], distances))?;
        }
        self.work_scales(distances).map(|scales| (scales.length, Goal::least(scales.work)))
    }

    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64 {
        audit.single_route(routes);
        let scale = audit.context.goal.scale;
        for route in &mut *routes {
            audit.ends("the route", route, self.start, self.end);
            // Each weight is carried for as far as the route goes on after it.
            let (mut onward, mut works) = (0.0, Vec::new());
            for (distance, (from, to)) in audit.legs(route).into_iter().zip(route.legs().collect::<Vec<_>>()).rev() {
                onward = audit.context.scale.sum([onward, distance, self.inner(to)]);
                works.push(self.weight(from) * onward);
            }
            route.cost = Some(scale.sum(works.into_iter().chain([self.start_weight * onward])));
        }
        audit.each_once(routes, &[self.start, self.end]);
        scale.sum(routes.iter().filter_map(|route| route.cost))
    }
}

impl ToLatencyModel for Collector {
    fn to_model<'a>(&self, context: Context, costs: &'a Costs<'a>) -> Result<LatencyModel<'a>> {
        let scales = self.work_scales(context.distances)?;
        let sites = (0..costs.nodes()).filter(|&node| self.is_site(node));
        let sites =
            sites.map(|node| (node, scales.weight.units(self.weight(node)), scales.length.units(self.inner(node))));
        Ok(LatencyModel::forwards(
            costs,
            (self.start, self.end),
            sites,
            scales.weight.units(self.start_weight),
            scales.shift,
        ))
    }
}
