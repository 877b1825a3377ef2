//! The problem's data and its checker.

use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::route::{Route, Shape};
use crate::core::scale::{Goal, Scale};
use crate::problems::audit::Audit;
use crate::problems::data::{MOST_AGENTS, first_of, require_amount, require_amounts, require_node};
use crate::problems::rules::Rules;
use crate::problems::timetable::Timetable;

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
    /// The most trips that there may be from each depot; `None` for any number.
    pub vehicles: Option<usize>,
    /// Unless it is empty, these different depots take the place of `depot`. A trip returns to its own.
    pub depots: Vec<usize>,
    /// One per node: the load that is taken back. A trip's load fits the capacity at its start and after every stop.
    pub pickups: Option<Vec<f64>>,
    /// Whether no site with a demand may follow one with a pickup.
    pub backhauls_last: bool,
    /// The most travel time and service on a trip. Waiting does not count.
    pub limit: Option<f64>,
    /// The most length of a trip.
    pub distance_limit: Option<f64>,
    /// Whether a route ends at its last site, with no leg back.
    pub open: bool,
    /// One per node: the time that a visit takes. The ends' entries are ignored.
    pub service: Option<Vec<f64>>,
    /// One per node: the earliest and the latest start of its service. A route leaves at its first node's earliest, and
    /// waits for free.
    pub windows: Option<Vec<[f64; 2]>>,
    /// The travel times; `None` where they are the distances.
    pub durations: Option<Distances>,
}

impl Cvrp {
    /// The problem for any number of vehicles at node 0.
    pub fn new(demands: impl Into<Vec<f64>>, capacity: f64) -> Self {
        Self {
            depot: 0,
            demands: demands.into(),
            capacity,
            vehicles: None,
            depots: Vec::new(),
            pickups: None,
            backhauls_last: false,
            limit: None,
            distance_limit: None,
            open: false,
            service: None,
            windows: None,
            durations: None,
        }
    }

    /// All depots.
    pub(crate) fn homes(&self) -> &[usize] {
        if self.depots.is_empty() { std::slice::from_ref(&self.depot) } else { &self.depots }
    }

    pub(crate) fn timetable(&self) -> Timetable<'_> {
        Timetable::of(&self.service, &self.windows, &self.durations)
    }

    pub(super) fn customers(&self) -> impl Iterator<Item = usize> {
        (0..self.demands.len()).filter(|node| !self.homes().contains(node))
    }

    /// A node's demand and pickup.
    pub(super) fn amounts(&self, node: usize) -> [f64; 2] {
        if self.homes().contains(&node) {
            [0.0; 2]
        } else {
            [self.demands[node], self.pickups.as_ref().map_or(0.0, |pickups| pickups[node])]
        }
    }

    pub(crate) fn load_scale(&self) -> Result<Scale> {
        let kinds = 1 + usize::from(self.pickups.is_some());
        Scale::of_amounts(
            &self.customers().flat_map(|node| self.amounts(node).into_iter().take(kinds)).collect::<Vec<_>>(),
        )
    }

    pub(super) fn has_pickups(&self) -> bool {
        self.pickups.is_some() && self.customers().any(|node| self.amounts(node)[1] > 0.0)
    }

    fn check_trip(&self, audit: &mut Audit, what: &str, route: &mut Route, loads: Scale) {
        audit.carry(what, route, loads, self.capacity, |node| self.amounts(node));
        if self.limit.is_some() || !self.timetable().is_empty() {
            let time = self.timetable().follow(audit, what, route);
            audit.within_limit(what, time, self.limit.unwrap_or(f64::INFINITY));
        }
        if let Some((length, limit)) = route.cost.zip(self.distance_limit)
            && length.is_finite()
            && !audit.context.scale.is_within(length, limit)
        {
            audit.report(format!("{what} is {length} long, over the distance limit of {limit}"));
        }
        let mut onward =
            route.stops.iter().take_while(|_| self.backhauls_last).skip_while(|&&stop| self.amounts(stop)[1] == 0.0);
        if let Some((&pickup, &delivery)) = onward.next().zip(onward.find(|&&stop| self.amounts(stop)[0] > 0.0)) {
            let [pickup, delivery] = [pickup, delivery].map(|node| audit.label(node));
            audit.report(format!(
                "{what} delivers to node {delivery} after its pickup at node {pickup}, which `backhauls_last` forbids"
            ));
        }
    }
}

impl Rules for Cvrp {
    const NAME: &'static str = "cvrp";

    fn scales(&self, distances: &Distances) -> Result<(Scale, Goal)> {
        let (homes, field) = (self.homes(), if self.depots.is_empty() { "depot" } else { "depots" });
        if homes.len() > MOST_AGENTS {
            return Err(Error::input(format!("there are {} depots, and the limit is {MOST_AGENTS}", homes.len())));
        }
        for (at, &depot) in homes.iter().enumerate() {
            require_node(field, depot, distances)?;
            if homes[..at].contains(&depot) {
                return Err(Error::input(format!(
                    "`depots` has node {depot} twice; `vehicles` gives the fleet of each"
                )));
            }
        }
        require_amounts("demands", &self.demands, homes, distances)?;
        self.pickups.iter().try_for_each(|pickups| require_amounts("pickups", pickups, homes, distances))?;
        for (what, amount) in
            [("the capacity", Some(self.capacity)), ("`limit`", self.limit), ("`distance_limit`", self.distance_limit)]
        {
            amount.iter().try_for_each(|&amount| require_amount(what, amount))?;
        }
        self.load_scale()?;
        Scale::of_lengths(distances, &[], 2 * distances.nodes()).map(|scale| (scale, Goal::least(scale)))
    }

    fn clock(&self, distances: &Distances) -> Result<Option<Scale>> {
        self.timetable().scale(distances, self.homes())
    }

    fn shape(&self) -> Shape {
        Shape::from_start(self.open)
    }

    fn variant(&self) -> Option<&'static str> {
        first_of([
            ("windows", self.windows.is_some()),
            ("depots", self.depots.len() > 1),
            ("pickups", self.has_pickups()),
            ("open", self.open),
            ("limit", self.limit.is_some()),
            ("distance_limit", self.distance_limit.is_some()),
        ])
    }

    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64 {
        let (length, loads) = (audit.round_trips(routes, self.homes()), self.load_scale().unwrap_or(Scale::WHOLE));
        routes
            .iter_mut()
            .enumerate()
            .for_each(|(at, route)| self.check_trip(audit, &format!("routes[{at}]"), route, loads));
        audit.each_once(routes, self.homes());
        for &depot in self.homes() {
            let is_own = |route: &&Route| {
                (route.stops[0] == depot || self.homes().len() == 1) && !self.shape().sites(route).is_empty()
            };
            let used = routes.iter().filter(is_own).count();
            if let Some(vehicles) = self.vehicles.filter(|&vehicles| used > vehicles) {
                let place =
                    if self.homes().len() > 1 { format!(" from node {}", audit.label(depot)) } else { String::new() };
                audit.report(format!("there are {used} trips{place} for a fleet of {vehicles}"));
            }
        }
        length
    }
}
