//! What all searches on one instance of deliveries share: neighbours, a table of costs, and a first plan.

use super::{Deliveries, Plan, filling, savings};
use crate::core::costs::FORBIDDEN;
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::Race;

/// Up to this many nodes the costs are copied into a table of the search's own.
const TABULATED: usize = 2500;

pub(crate) struct Ground<'a> {
    pub(crate) deliveries: &'a Deliveries<'a>,
    pub(crate) near: Adjacency<()>,
    /// Row after row; empty where it would be too large.
    table: Vec<f64>,
    is_symmetric: bool,
    /// The plan of the savings heuristic, which may have too many trips.
    pub(super) start: Plan,
    /// The mean cost of its legs between customers, and what a forbidden leg counts as.
    pub(super) leg: f64,
    pub(super) toll: f64,
}

impl<'a> Ground<'a> {
    pub(crate) fn new(deliveries: &'a Deliveries<'a>, race: &Race) -> Self {
        let nodes = deliveries.nodes();
        let near = deliveries.neighbours((2_000_000 / nodes).clamp(10, 100), race.stop());
        let start = filling::top_up(deliveries, savings::join(deliveries, &near, race.stop()), race.stop());
        race.suggest("savings", deliveries.routes(&start));
        let mean = |legs: &mut dyn Iterator<Item = (usize, usize)>| {
            let costs = legs.map(|(from, to)| deliveries.cost(from, to)).filter(|&cost| cost < FORBIDDEN);
            let (sum, count) = costs.fold((0.0, 0.0), |(sum, count), cost| (sum + cost as f64, count + 1.0));
            sum / f64::max(count, 1.0)
        };
        let radius = mean(&mut deliveries.customers().map(|customer| (0, customer)));
        let leg = mean(&mut start.iter().flat_map(|trip| trip.windows(2)).map(|leg| (leg[0], leg[1])))
            .max(radius / 100.0)
            .max(0.1);
        let (start, is_symmetric) = (deliveries.ballasted(start), deliveries.is_symmetric());
        let mut ground =
            Self { deliveries, near, table: Vec::new(), is_symmetric, start, leg, toll: 100.0 * (leg + radius) };
        if nodes <= TABULATED && race.has_memory(32.0 * (nodes * nodes) as f64) && !race.is_over() {
            ground.table = (0..nodes * nodes).map(|leg| ground.cost(leg / nodes, leg % nodes)).collect();
        }
        ground
    }

    #[inline]
    pub(crate) fn cost(&self, from: usize, to: usize) -> f64 {
        self.table.get(from * self.deliveries.nodes() + to).copied().unwrap_or_else(|| {
            let cost = self.deliveries.cost(from, to);
            if cost < FORBIDDEN { cost as f64 } else { self.toll }
        })
    }

    /// Shows `place` what it adds to put a customer before each of a trip's stops, which come with the legs to them.
    #[inline]
    pub(crate) fn scan(
        &self,
        customer: usize,
        stops: impl Iterator<Item = (usize, f64)>,
        mut place: impl FnMut(usize, f64),
    ) {
        let (nodes, mut arrival) = (self.deliveries.nodes(), self.cost(0, customer));
        if let Some(row) = self.table.get(customer * nodes..(customer + 1) * nodes).filter(|_| self.is_symmetric) {
            for (at, (node, leg)) in stops.enumerate() {
                place(at, arrival + row[node] - leg);
                arrival = row[node];
            }
        } else {
            for (at, (node, leg)) in stops.enumerate() {
                let departure = self.cost(customer, node);
                place(at, arrival + departure - leg);
                arrival = if self.is_symmetric { departure } else { self.cost(node, customer) };
            }
        }
    }
}
