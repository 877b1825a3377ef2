//! A model whose only rule is the load, as the one graph that all its vehicles share.

use std::ops::Range;

use super::resources::Load;
use super::routing::RoutingModel;
use super::solutions::trace;
use crate::core::costs::{Cost, Costs, FORBIDDEN, common_divisor};
use crate::core::route::{Route, arcs_of};
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::tsp::parts;

/// The customers of each route in order, as vertices.
pub(crate) type Sequences = Vec<Vec<usize>>;

/// It is numbered by vertex. Of a model with other rules it has the demands and the whole fleet, which is a relaxation.
pub(crate) struct TwoIndexGraph<'a> {
    pub(crate) model: &'a RoutingModel<'a>,
    pub(crate) costs: &'a Costs<'a>,
    /// The node of each vertex.
    pub(crate) places: Vec<usize>,
    /// In the largest unit that keeps the demands whole. The capacity is at most their total.
    pub(crate) load: Load,
    /// At most one per customer.
    pub(crate) vehicles: usize,
    /// The vertex of the [ballast](RoutingModel::ballast).
    ballast: Option<usize>,
}

impl<'a> TwoIndexGraph<'a> {
    pub(crate) fn new(model: &'a RoutingModel<'a>) -> Self {
        let stated = model.customers.iter().map(|&node| model.rules.load.demands[node]);
        let divisor = common_divisor(stated.clone());
        let mut demands: Vec<i64> = [0].into_iter().chain(stated.map(|demand| demand / divisor)).collect();
        let capacity = (model.rules.load.capacity / divisor).min(demands.iter().sum());
        demands.extend(model.ballast());
        let fleet = model.vehicle_types.iter().map(|vehicles| vehicles.most).fold(0, usize::saturating_add);
        Self {
            model,
            costs: model.costs,
            places: (0..model.vertices()).map(|vertex| model.node(0, vertex)).collect(),
            load: Load { demands, capacity },
            vehicles: fleet.min(model.customers.len()),
            ballast: model.ballast().map(|_| model.vertices() - 1),
        }
    }

    /// The number of vertices.
    pub(crate) fn nodes(&self) -> usize {
        self.places.len()
    }

    pub(crate) fn customers(&self) -> Range<usize> {
        1..self.nodes()
    }

    /// The customers without the ballast.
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

    /// Whether the exact methods need this arc.
    pub(crate) fn is_usable(&self, from: usize, to: usize) -> bool {
        let Load { demands, capacity } = &self.load;
        from != to
            && self.cost(from, to) < FORBIDDEN
            && demands[from] + demands[to] <= *capacity
            && self.model.keeps_order(from, to)
    }

    /// The usable arcs. On symmetric costs each edge is listed once, from its lower end.
    pub(crate) fn arcs(&self) -> impl Iterator<Item = (usize, usize)> {
        let onward = |from: usize| if self.is_symmetric() { from + 1 } else { 0 }..self.nodes();
        let pairs = (0..self.nodes()).flat_map(move |from| onward(from).map(move |to| (from, to)));
        pairs.filter(|&(from, to)| self.is_usable(from, to))
    }

    /// An arc as [`Self::arcs`] lists it.
    pub(crate) fn arc(&self, from: usize, to: usize) -> (usize, usize) {
        if self.is_symmetric() && to < from { (to, from) } else { (from, to) }
    }

    pub(crate) fn fewest_routes(&self) -> i64 {
        self.load.fewest_routes()
    }

    pub(crate) fn load(&self, route: &[usize]) -> i64 {
        route.iter().map(|&customer| self.load.demands[customer]).sum()
    }

    /// The length of a route, or [`FORBIDDEN`] if it takes a forbidden arc.
    pub(crate) fn length(&self, route: &[usize]) -> Cost {
        arcs_of(route).fold(0, |length, (from, to)| (length + self.cost(from, to)).min(FORBIDDEN))
    }

    /// What an arc of a good solution costs, roughly.
    pub(crate) fn typical_arc(&self, race: &Race) -> f64 {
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

    /// The routes that these arcs make up, each arc as often as it is driven.
    pub(crate) fn trace(&self, arcs: &[(usize, usize)]) -> Sequences {
        trace(self.nodes(), 0, arcs, self.is_symmetric())
    }

    pub(crate) fn routes(&self, plan: Sequences) -> Vec<Route> {
        self.model.routes(plan.into_iter().map(|customers| (0, customers)).collect())
    }

    pub(crate) fn plan(&self, routes: &[Route]) -> Sequences {
        self.model.plan(routes).into_iter().map(|(_, customers)| customers).collect()
    }
}
