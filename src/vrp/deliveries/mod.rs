//! Customers with whole demands round a depot: what the methods of this folder work on.

pub(crate) mod bounds;
pub(crate) mod branch_and_cut;

pub(crate) mod columns;
pub(crate) mod exhaustive;
pub(crate) mod filling;
pub(crate) mod ground;
pub(crate) mod model;
pub(crate) mod packing;
pub(crate) mod savings;
pub(crate) mod search;
mod strings;

use std::ops::Range;

use crate::core::costs::{Cost, Costs, FORBIDDEN, common_divisor};
use crate::core::route::Route;
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::tsp::parts;
use crate::vrp::exact::pricing::arcs_of;
use crate::vrp::model::resources::{self, RouteRules};

pub(crate) type Load = i64;

/// The customers of each trip in order, without the depot.
pub(crate) type Plan = Vec<Vec<usize>>;

/// The depot is 0, and the customers follow. Those at one node of the instance are alike, and consecutive.
pub(crate) struct Deliveries<'a> {
    pub(crate) costs: &'a Costs<'a>,
    /// The instance's node for each.
    pub(crate) places: Vec<usize>,
    /// By customer. Only the load has a limit.
    pub(crate) rules: RouteRules,
    /// At most one per customer.
    pub(crate) vehicles: usize,
    /// Whether at most one trip may have room left.
    pub(crate) is_filled: bool,
    /// A last customer who stands for that room. See [`Self::filled`].
    ballast: Option<usize>,
}

impl<'a> Deliveries<'a> {
    /// Each customer is a node with a demand.
    pub(crate) fn new(
        costs: &'a Costs<'a>,
        depot: usize,
        customers: impl Iterator<Item = (usize, Load)>,
        capacity: Load,
        vehicles: Option<usize>,
    ) -> Self {
        let (places, mut demands): (Vec<usize>, Vec<Load>) = [(depot, 0)].into_iter().chain(customers).unzip();
        let divisor = common_divisor(demands.iter().copied());
        demands.iter_mut().for_each(|demand| *demand /= divisor);
        let capacity = (capacity / divisor).min(demands.iter().sum());
        let vehicles = vehicles.unwrap_or(usize::MAX).min(places.len() - 1);
        let rules = RouteRules { load: resources::Load { demands, capacity }, ..RouteRules::none(places.len()) };
        Self { costs, places, rules, vehicles, is_filled: false, ballast: None }
    }

    /// Demands that all trips but one are full, where every demand is 1.
    ///
    /// That takes the fewest vehicles possible, and leaves some room in one of them. A further customer demands just that
    /// room. It stands at the depot and can only be a trip's first stop, so it changes no length.
    pub(crate) fn filled(mut self) -> Self {
        let items = self.nodes() - 1;
        (self.is_filled, self.vehicles) = (true, items.div_ceil(self.rules.load.capacity.max(1) as usize));
        let room = self.vehicles as Load * self.rules.load.capacity - items as Load;
        if room > 1 {
            self.ballast = Some(self.nodes());
            self.places.push(self.places[0]);
            self.rules.load.demands.push(room);
            self.rules.time.service.push(0);
        }
        self
    }

    /// The depot and the customers.
    pub(crate) fn nodes(&self) -> usize {
        self.places.len()
    }

    pub(crate) fn customers(&self) -> Range<usize> {
        1..self.nodes()
    }

    /// The customers but the ballast.
    pub(crate) fn real_customers(&self) -> Range<usize> {
        1..self.ballast.unwrap_or(self.nodes())
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        self.costs.is_symmetric() && self.ballast.is_none()
    }

    #[inline]
    pub(crate) fn cost(&self, from: usize, to: usize) -> Cost {
        if from != 0 && self.ballast == Some(to) {
            FORBIDDEN
        } else {
            self.costs.get(self.places[from], self.places[to])
        }
    }

    /// Whether the exact methods need this leg. Customers at one node can trade numbers, so that a trip takes them in order.
    pub(crate) fn is_usable(&self, from: usize, to: usize) -> bool {
        let are_alike = from != 0 && to != 0 && self.places[from] == self.places[to];
        let is_in_order = !are_alike || to == from + 1 || (self.is_symmetric() && from == to + 1);
        let resources::Load { demands, capacity } = &self.rules.load;
        from != to && is_in_order && self.cost(from, to) < FORBIDDEN && demands[from] + demands[to] <= *capacity
    }

    /// The usable legs. On symmetric costs each is listed once, from its lower end.
    pub(crate) fn legs(&self) -> impl Iterator<Item = (usize, usize)> {
        let onward = |from: usize| if self.is_symmetric() { from + 1 } else { 0 }..self.nodes();
        let pairs = (0..self.nodes()).flat_map(move |from| onward(from).map(move |to| (from, to)));
        pairs.filter(|&(from, to)| self.is_usable(from, to))
    }

    /// A leg as [`Self::legs`] lists it.
    pub(crate) fn leg(&self, from: usize, to: usize) -> (usize, usize) {
        if self.is_symmetric() && to < from { (to, from) } else { (from, to) }
    }

    pub(crate) fn fewest_trips(&self) -> i64 {
        self.rules.load.fewest_trips()
    }

    pub(crate) fn load(&self, trip: &[usize]) -> Load {
        trip.iter().map(|&customer| self.rules.load.demands[customer]).sum()
    }

    /// [`FORBIDDEN`] along a forbidden leg.
    pub(crate) fn length(&self, trip: &[usize]) -> Cost {
        arcs_of(trip).fold(0, |length, (from, to)| (length + self.cost(from, to)).min(FORBIDDEN))
    }

    /// What a leg of a good solution costs, roughly.
    pub(crate) fn typical_leg(&self, race: &Race) -> f64 {
        let from_depot = self.customers().map(|customer| self.cost(0, customer)).filter(|&cost| cost < FORBIDDEN);
        (if race.has_incumbent() { race.cutoff() } else { from_depot.sum() }) as f64 / self.nodes() as f64
    }

    /// For each customer up to `count` others, the nearest first.
    pub(crate) fn neighbours(&self, count: usize, stop: &Stop) -> Adjacency<()> {
        let customers: Vec<usize> = self.customers().collect();
        let groups: Vec<&[usize]> = customers.chunk_by(|&a, &b| self.places[a] == self.places[b]).collect();
        let places: Vec<usize> = groups.iter().map(|group| self.places[group[0]]).collect();
        let near = parts::neighbours(&self.costs.among(&places), count, stop);
        let mut pairs = Vec::new();
        for (at, group) in groups.iter().enumerate() {
            for (rank, &customer) in group.iter().enumerate() {
                let alike = group[rank + 1..].iter().chain(&group[..rank]);
                let others = alike.chain(near.at(at).flat_map(|(other, _)| groups[other]));
                pairs.extend(others.take(count).map(|&other| (customer as u32, other as u32)));
            }
        }
        Adjacency::directed(
            self.nodes(),
            pairs.iter().map(|&(customer, other)| (customer as usize, other as usize, ())),
        )
    }

    /// The trips that these legs make up, each leg as often as it is driven. What does not reach the depot is left
    /// out, for the checker to miss.
    pub(crate) fn trace(&self, legs: &[(usize, usize)]) -> Plan {
        let numbered = legs.iter().enumerate().map(|(number, &(from, to))| (from, to, number));
        let onward = if self.is_symmetric() {
            Adjacency::new(self.nodes(), numbered)
        } else {
            Adjacency::directed(self.nodes(), numbered)
        };
        let mut is_driven = vec![false; legs.len()];
        let mut next = |from: usize| onward.at(from).find(|&(_, leg)| !std::mem::replace(&mut is_driven[leg], true));
        let mut plan = Plan::new();
        while let Some(first) = next(0) {
            let stops = std::iter::successors(Some(first), |&(here, _)| if here == 0 { None } else { next(here) });
            plan.push(stops.map(|(stop, _)| stop).filter(|&stop| stop != 0).collect());
        }
        plan
    }

    pub(crate) fn routes<T: AsRef<[usize]>>(&self, plan: impl IntoIterator<Item = T>) -> Vec<Route> {
        let route = |trip: T| {
            let customers = trip.as_ref().iter().filter(|&&customer| Some(customer) != self.ballast);
            Route::new([0].iter().chain(customers).chain(&[0]).map(|&stop| self.places[stop]).collect::<Vec<_>>())
        };
        plan.into_iter().map(route).filter(|route| !route.sites().is_empty()).collect()
    }

    /// The plan of routes that list each node as often as it has customers.
    pub(crate) fn plan(&self, routes: &[Route]) -> Plan {
        let mut next = vec![0; self.costs.nodes()];
        self.real_customers().rev().for_each(|customer| next[self.places[customer]] = customer);
        let mut customer = |&site: &usize| {
            next[site] += 1;
            next[site] - 1
        };
        let trips = routes.iter().filter(|route| !route.sites().is_empty());
        self.ballasted(trips.map(|route| route.sites().iter().map(&mut customer).collect()).collect())
    }

    /// A plan of the real customers, with the ballast on its shortest trip.
    pub(crate) fn ballasted(&self, mut plan: Plan) -> Plan {
        if let Some((ballast, shortest)) = self.ballast.zip(plan.iter_mut().min_by_key(|trip| trip.len())) {
            shortest.insert(0, ballast);
        }
        plan
    }

    pub(crate) fn incumbent(&self, race: &Race) -> Option<Plan> {
        race.incumbent().map(|routes| self.plan(&routes))
    }
}
