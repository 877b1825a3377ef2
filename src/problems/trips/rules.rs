//! The problem's data and its checker.

use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::route::Route;
use crate::core::scale::{Goal, Scale};
use crate::problems::audit::Audit;
use crate::problems::cvrp::methods;
use crate::problems::data::{require_node, require_one_per_node};
use crate::problems::method::{Method, Task};
use crate::problems::routing::Routed;
use crate::problems::rules::Rules;
use crate::vrp::model::resources::{Load, RouteRules};
use crate::vrp::model::{Form, RoutingModel, VehicleType};

/// A solution lists every item, and the methods keep a few words for each.
const MOST_ITEMS: usize = 200_000;

/// Collect all items, by the shortest round trips of at most `trip_size` items each.
///
/// A route lists a node once per item that it collects there, so the items of one node may go on several trips.
///
/// ```
/// use tourbound::{Distances, Instance, Metric, Options, Trips};
///
/// let line = Distances::from_coords([[0.0, 0.0], [1.0, 0.0], [5.0, 0.0]], Metric::Euclidean)?;
/// let mut trips = Trips::new(2);
/// trips.counts = Some(vec![0, 1, 3]);
/// assert_eq!(tourbound::solve(&Instance::new(line, trips)?, &Options::new())?.objective, Some(20.0));
/// # Ok::<(), tourbound::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trips {
    /// Where every trip starts and ends.
    pub depot: usize,
    /// The most items on one trip.
    pub trip_size: usize,
    /// How many items lie at each node; `None` for one at each. The depot's entry is ignored.
    pub counts: Option<Vec<usize>>,
    /// Whether all trips but one must have exactly `trip_size` items.
    pub full_trips: bool,
}

impl Trips {
    /// The problem for one item at every node but the depot, node 0. Any trip may be short.
    pub fn new(trip_size: usize) -> Self {
        Self { depot: 0, trip_size, counts: None, full_trips: false }
    }

    pub(crate) fn count(&self, node: usize) -> usize {
        if node == self.depot { 0 } else { self.counts.as_ref().map_or(1, |counts| counts[node]) }
    }
}

impl Rules for Trips {
    const NAME: &'static str = "trips";

    fn scales(&self, distances: &Distances) -> Result<(Scale, Goal)> {
        require_node("depot", self.depot, distances)?;
        self.counts.iter().try_for_each(|counts| require_one_per_node("counts", counts.len(), distances))?;
        let items = (0..distances.nodes()).map(|node| self.count(node)).fold(0, usize::saturating_add);
        if self.trip_size == 0 {
            return Err(Error::input("`trip_size` is 0, but a trip must hold at least one item"));
        } else if items > MOST_ITEMS {
            return Err(Error::input(format!("there are {items} items, and the limit is {MOST_ITEMS}")));
        }
        Scale::of_lengths(distances, &[], 2 * items + 2).map(|scale| (scale, Goal::least(scale)))
    }

    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64 {
        let (length, size) = (audit.round_trips(routes, &[self.depot]), self.trip_size);
        let sizes = || routes.iter().map(|route| route.sites().len());
        for (at, items) in sizes().enumerate().filter(|&(_, items)| items > size) {
            audit.report(format!("routes[{at}] collects {items} items, over the trip size of {size}"));
        }
        let short = sizes().filter(|items| (1..size).contains(items)).count();
        if self.full_trips && short > 1 {
            audit.report(format!("{short} trips have fewer than {size} items, and `full_trips` allows one"));
        }
        for (node, listed) in audit.visits(&*routes, &[self.depot]).into_iter().enumerate() {
            if listed != self.count(node) {
                let (label, count) = (audit.label(node), self.count(node));
                audit.report(format!("node {label} has {count} to collect, but is listed {listed} times"));
            }
        }
        length
    }
}

impl Routed for Trips {
    fn to_model<'a>(task: &Task<'a, Self>) -> Result<RoutingModel<'a>> {
        let Task { rules, costs, context, .. } = *task;
        let nodes = costs.nodes();
        let items: Vec<usize> = (0..nodes).flat_map(|node| std::iter::repeat_n(node, rules.count(node))).collect();
        let most = if rules.full_trips { items.len().div_ceil(rules.trip_size) } else { usize::MAX };
        let fleet = VehicleType { most, ..VehicleType::single(rules.depot, Some(rules.depot)) };
        let load = Load { demands: vec![1; nodes], capacity: rules.trip_size.min(MOST_ITEMS) as i64 };
        let model = RoutingModel::new(context, costs, vec![fleet], Form::Routes)
            .under(RouteRules { load, ..RouteRules::none(nodes) });
        Ok(RoutingModel { customers: items, fills_routes: rules.full_trips, ..model })
    }

    fn methods() -> Vec<Method<Self>> {
        methods::all()
    }

    fn improvements() -> Vec<&'static str> {
        methods::improvements()
    }
}
