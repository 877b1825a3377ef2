//! Deliveries posed to [branch-cut-and-price](crate::vrp::exact::pricing): one kind of trip, each customer visited once, and
//! capacity cuts.

use std::sync::Arc;

use super::ground::Ground;
use super::{Deliveries, bounds, search};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::lp::simplex::Sense;
use crate::engine::race::{Race, Random};
use crate::engine::stop::Stop;
use crate::vrp::exact::capacity_cuts;
use crate::vrp::exact::pricing::{
    self, Callbacks, Column, Count, Exchange, Fractional, Graph, Model, Pool, PricingGraph, PrimalHeuristic, Record,
    Row, Search, Subproblem, VehicleType,
};

pub(crate) fn require_room(deliveries: &Deliveries, race: &Race) -> Result<()> {
    pricing::require_room(race, deliveries.nodes().pow(2), deliveries.nodes())
}

/// Each thread first does `before`.
pub(crate) fn prove(ground: &Ground, race: &Race, before: impl Fn(usize) + Sync) -> Record {
    let deliveries = ground.deliveries;
    // The first solution need not be good: the LP soon leads the heuristic to better ones.
    search::warm_up(ground, race, 50 * deliveries.nodes());
    if race.is_over() {
        return Record::default();
    }
    let length = |from, to| if deliveries.is_usable(from, to) { deliveries.cost(from, to) } else { FORBIDDEN };
    let ways = PricingGraph::new(&deliveries.rules, vec![0; deliveries.nodes()], deliveries.is_symmetric(), length)
        .suited_to(race);
    let singles = deliveries.customers().map(|customer| vec![customer]);
    let trips =
        singles.chain(deliveries.incumbent(race).unwrap_or_default()).map(|stops| ways.trip(0, stops)).collect();
    let model = pose(deliveries, Subproblem::Graph(Graph::new(Arc::new(ways))), trips, race);
    let client = Carrier { deliveries, race, method: pricing::NAME, ground: Some(ground) };
    let search = Search::new(&model, &client, race, race.bound().max(0));
    search.run(usize::MAX, before);
    search.into_record()
}

/// Looks for the best solution among some trips, within so many nodes a thread, and offers it in the name of `method`.
pub(crate) fn choose(deliveries: &Deliveries, pool: Pool, race: &Race, method: &'static str, nodes: usize, stop: Stop) {
    let model = pose(deliveries, Subproblem::Pool(Arc::new(pool)), Vec::new(), race);
    Search::part(&model, &Carrier { deliveries, race, method, ground: None }, race, stop).run(nodes, |_| ());
}

fn pose(deliveries: &Deliveries, source: Subproblem, trips: Vec<Column>, race: &Race) -> Model {
    let (nodes, vehicles) = (deliveries.nodes(), deliveries.vehicles);
    let mut rows: Vec<Row> =
        deliveries.customers().map(|customer| Row::new(0..1, Count::Visits(customer), Sense::Exactly, 1)).collect();
    rows.push(Row::new(0..1, Count::Trips, Sense::AtLeast, deliveries.fewest_trips()));
    rows.extend((vehicles < nodes - 1).then(|| Row::new(0..1, Count::Trips, Sense::AtMost, vehicles as i64)));
    // A solution has one leg into each customer, and at most one from it to the depot.
    let finite = |cost: Cost| if cost < FORBIDDEN { cost } else { 0 };
    let dearest = |to: usize| (0..nodes).map(|from| finite(deliveries.cost(from, to))).max().unwrap_or(0);
    Model {
        nodes,
        kinds: vec![VehicleType { most: bounds::most_trips(deliveries, race), source }],
        layers: std::iter::once(0..1).collect(),
        packings: Vec::new(),
        exchange: Exchange::PAR,
        duals: Vec::new(),
        overdraft: None,
        rows,
        trips,
        ceiling: race.options.ceiling.unwrap_or_else(|| {
            deliveries.customers().map(|customer| dearest(customer) + finite(deliveries.cost(customer, 0))).sum()
        }),
        typical_leg: deliveries.typical_leg(race),
        stakes: (0..nodes).map(|node| finite(deliveries.cost(0, node)) as f64 + 1.0).collect(),
        is_symmetric: deliveries.is_symmetric(),
    }
}

struct Carrier<'a> {
    deliveries: &'a Deliveries<'a>,
    race: &'a Race<'a>,
    method: &'static str,
    ground: Option<&'a Ground<'a>>,
}

impl Callbacks for Carrier<'_> {
    fn offer(&self, trips: &[&Column]) {
        self.race.offer(self.method, self.deliveries.routes(trips.iter().map(|trip| &trip.stops)));
    }

    fn separate(&self, mix: &Fractional, random: &mut Random) -> Vec<Row> {
        capacity_cuts::against(mix, 0..1, &self.deliveries.rules.load, random, self.race.stop())
    }

    fn primal_heuristic(&self, thread: usize) -> Option<Box<dyn PrimalHeuristic + '_>> {
        Some(Box::new(search::new(self.ground?, self.race, thread)))
    }
}
