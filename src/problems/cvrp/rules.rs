//! The problem's data and its checker.

use super::capacitated::Capacitated;
use crate::core::costs::Costs;
use crate::core::distances::Distances;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::core::scale::{Goal, Scale};
use crate::core::scene::Scene;
use crate::fleets::deliveries::Deliveries;
use crate::problems::audit::Audit;
use crate::problems::rules::Rules;
use crate::problems::rules::{require_amount, require_amounts, require_node};

/// Serve every customer once, by the shortest round trips whose demands fit a vehicle.
///
/// ```
/// use tourbound::{Cvrp, Distances, Instance, Metric, Options};
///
/// let line = Distances::from_coords([[0.0, 0.0], [1.0, 0.0], [4.0, 0.0], [5.0, 0.0]], Metric::Euclidean)?;
/// let outcome = tourbound::solve(&Instance::new(line, Cvrp::new([0.0, 4.0, 5.0, 5.0], 10.0))?, &Options::new())?;
/// assert_eq!((outcome.objective, outcome.routes.len()), (Some(12.0), 2));
/// # Ok::<(), tourbound::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cvrp {
    /// Where every trip starts and ends.
    pub depot: usize,
    /// One per node. The depot's is ignored.
    pub demands: Vec<f64>,
    /// The most that the demands on one trip may add up to.
    pub capacity: f64,
    /// The most trips that there may be; `None` for any number.
    pub vehicles: Option<usize>,
}

impl Cvrp {
    /// The problem for any number of vehicles at node 0.
    pub fn new(demands: impl Into<Vec<f64>>, capacity: f64) -> Self {
        Self { depot: 0, demands: demands.into(), capacity, vehicles: None }
    }

    fn customers(&self) -> impl Iterator<Item = usize> + use<> {
        let depot = self.depot;
        (0..self.demands.len()).filter(move |&node| node != depot)
    }

    fn load_scale(&self) -> Result<Scale> {
        Scale::of_amounts(&self.customers().map(|node| self.demands[node]).collect::<Vec<_>>())
    }

    /// What each route carries.
    pub(crate) fn loads(&self, routes: &[Route]) -> Vec<f64> {
        let scale = self.load_scale().unwrap_or(Scale::WHOLE);
        let demands = |route: &Route| {
            scale.sum(route.sites().iter().filter(|&&site| site != self.depot).map(|&site| self.demands[site]))
        };
        routes.iter().map(demands).collect()
    }

    /// Whether a vehicle can carry this load.
    fn holds(&self) -> impl Fn(f64) -> bool {
        let scale = self.load_scale().unwrap_or(Scale::WHOLE);
        move |load| scale.is_within(load, self.capacity)
    }
}

impl Rules for Cvrp {
    const NAME: &'static str = "cvrp";

    fn scales(&self, distances: &Distances) -> Result<(Scale, Goal)> {
        require_node("depot", self.depot, distances)?;
        require_amounts("demands", &self.demands, &[self.depot], distances)?;
        require_amount("the capacity", self.capacity)?;
        self.load_scale()?;
        Scale::of_lengths(distances, &[], 2 * distances.nodes()).map(|scale| (scale, Goal::least(scale)))
    }

    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64 {
        let (length, holds) = (audit.round_trips(routes, self.depot), self.holds());
        for (at, load) in self.loads(routes).into_iter().enumerate().filter(|&(_, load)| !holds(load)) {
            audit.report(format!("routes[{at}] carries {load}, over the capacity of {}", self.capacity));
        }
        audit.each_once(routes, &[self.depot]);
        let used = routes.iter().filter(|route| !route.sites().is_empty()).count();
        if let Some(vehicles) = self.vehicles.filter(|&vehicles| used > vehicles) {
            audit.report(format!("there are {used} trips for a fleet of {vehicles}"));
        }
        length
    }
}

impl Capacitated for Cvrp {
    fn deliveries<'a>(&self, costs: &'a Costs<'a>) -> Deliveries<'a> {
        let scale = self.load_scale().unwrap_or(Scale::WHOLE);
        let customers = self.customers().map(|node| (node, scale.units(self.demands[node])));
        Deliveries::new(costs, self.depot, customers, scale.limit(self.capacity), self.vehicles)
    }

    fn obstacle(&self, scene: Scene) -> Option<String> {
        let (capacity, holds) = (self.capacity, self.holds());
        let node = self.customers().find(|&node| !holds(self.demands[node]))?;
        Some(format!("node {} demands {}, over the capacity of {capacity}", scene.label(node), self.demands[node]))
    }

    fn cargo(&self) -> String {
        let total = self.load_scale().unwrap_or(Scale::WHOLE).sum(self.customers().map(|node| self.demands[node]));
        format!("demands of {total} in all, at a capacity of {},", self.capacity)
    }
}
