//! The route evaluator where the load is the only rule. An insertion or a removal takes constant time.

use std::cmp::Reverse;
use std::ops::Range;

use super::evaluator::{
    Evaluator, LOAD, Profile, Route, TABULATED_NODES, Totals, Tuning, Weights, mean, neighbour_count,
};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::route::arcs_of;
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::Race;
use crate::vrp::heuristics::annealer::NAME;
use crate::vrp::heuristics::packing::{self, Packing};
use crate::vrp::heuristics::{filling, savings};
use crate::vrp::model::resources::{Resource, Window};
use crate::vrp::model::{Plan, RoutingModel, TwoIndexGraph};

pub(crate) struct LoadOnly<'a> {
    pub(crate) graph: TwoIndexGraph<'a>,
    pub(crate) near: Adjacency<()>,
    /// The costs row after row, as whole numbers in floats. It is empty where it would be too large.
    table: Vec<f64>,
    is_symmetric: bool,
    /// What a forbidden arc counts as.
    toll: f64,
    /// The plan of the savings heuristic, which may have too many routes. The heaviest are first.
    savings: Plan,
    profiles: Vec<Profile>,
    tuning: Tuning,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Stop {
    vertex: u32,
    /// The cost of the arc into it.
    arc: f64,
}

impl<'a> LoadOnly<'a> {
    /// It also offers the race the solution of the savings heuristic.
    pub(crate) fn new(model: &'a RoutingModel<'a>, race: &Race) -> Self {
        let graph = TwoIndexGraph::new(model);
        let vertices = graph.nodes();
        let near = graph.neighbours(neighbour_count(vertices), race.stop());
        let start = filling::top_up(&graph, savings::join(&graph, &near, race.stop()), race.stop());
        race.suggest("savings", graph.routes(start.clone()));

        let is_allowed = |cost: &Cost| *cost < FORBIDDEN;
        let radius = mean(graph.customers().map(|customer| graph.cost(0, customer)).filter(is_allowed));
        let arcs = start.iter().flat_map(|route| route.windows(2)).map(|arc| graph.cost(arc[0], arc[1]));
        let spacing = mean(arcs.filter(is_allowed)).max(radius / 100.0).max(0.1);
        let toll = (100.0 * (spacing + radius)).min(2f64.powi(59) / vertices as f64).ceil();
        let mut savings = model.with_ballast(start.into_iter().map(|route| (0, route)).collect());
        savings.sort_by_cached_key(|(_, route)| Reverse(graph.load(route)));
        let profile = |vertex: usize| Profile {
            load: graph.load.demands[vertex],
            remoteness: graph.cost(0, vertex),
            window: Window::ALWAYS,
            score: 0,
        };
        let mut evaluator = Self {
            near,
            table: Vec::new(),
            is_symmetric: graph.is_symmetric(),
            toll,
            savings,
            profiles: (0..vertices).map(profile).collect(),
            tuning: tuning(&graph, spacing, toll),
            graph,
        };
        if vertices <= TABULATED_NODES && race.has_memory(32.0 * vertices.pow(2) as f64) && !race.is_over() {
            evaluator.table = (0..vertices.pow(2)).map(|arc| evaluator.cost(arc / vertices, arc % vertices)).collect();
        }
        evaluator
    }

    #[inline]
    fn cost(&self, from: usize, to: usize) -> f64 {
        self.table.get(from * self.graph.nodes() + to).copied().unwrap_or_else(|| {
            let cost = self.graph.cost(from, to);
            if cost < FORBIDDEN { cost as f64 } else { self.toll }
        })
    }

    /// Gives the stop at a position the arc from the stop before it.
    #[inline]
    fn reconnect(&self, route: &mut Route<Self>, at: usize) {
        let before = at.checked_sub(1).map_or(0, |at| route.stops[at].vertex as usize);
        let arc = self.cost(before, route.stops[at].vertex as usize);
        route.totals.length += arc as Cost - std::mem::replace(&mut route.stops[at].arc, arc) as Cost;
    }

    #[inline]
    fn carry(&self, route: &mut Route<Self>, added: i64) {
        route.summary += added;
        route.totals.excess[LOAD] = self.graph.load.excess(route.summary);
    }
}

fn tuning(graph: &TwoIndexGraph, spacing: f64, toll: f64) -> Tuning {
    let mean_demand = graph.load.total().max(1) as f64 / graph.customers().len() as f64;
    let least_penalty = spacing / (100.0 * graph.load.capacity.max(1) as f64);
    Tuning {
        spacing,
        length_weight: 1.0,
        temperature: 2.0 * spacing,
        cooling: 150.0,
        steps_per_pair: 150,
        penalties: [10.0 * spacing / mean_demand, 0.0, 0.0],
        penalty_ranges: [(least_penalty, (10.0 * toll).max(least_penalty)), (0.0, 0.0), (0.0, 0.0)],
        final_compliance: 0.8,
        nearby: 20,
    }
}

impl Evaluator for LoadOnly<'_> {
    type Stop = Stop;
    /// The load.
    type Summary = i64;

    fn model(&self) -> &RoutingModel<'_> {
        self.graph.model
    }

    fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    fn profiles(&self) -> &[Profile] {
        &self.profiles
    }

    #[inline]
    fn neighbours(&self, customer: usize) -> impl Iterator<Item = usize> {
        self.near.at(customer).map(|(other, ())| other)
    }

    /// If the first round has found no solution, the second starts from a packing.
    fn fresh_plan(&self, round: usize, race: &Race) -> Plan {
        if round == 1
            && !race.has_incumbent()
            && let Packing::Found(packed) = packing::pack(&self.graph)
        {
            race.suggest(NAME, self.graph.routes(packed.clone()));
            return packed.into_iter().filter(|route| !route.is_empty()).map(|route| (0, route)).collect();
        }
        self.savings.clone()
    }

    #[inline]
    fn vertex(stop: &Stop) -> usize {
        stop.vertex as usize
    }

    fn route(&self, vehicle_type: usize, customers: &[usize]) -> Route<Self> {
        let stop = |(from, to): (usize, usize)| Stop { vertex: to as u32, arc: self.cost(from, to) };
        let stops: Vec<Stop> = arcs_of(customers).map(stop).collect();
        let totals = Totals { length: stops.iter().map(|stop| stop.arc as Cost).sum(), ..Totals::default() };
        let mut route = Route { vehicle_type, stops, totals, summary: 0 };
        self.carry(&mut route, self.graph.load(customers));
        route
    }

    #[inline]
    fn insert(&self, route: &mut Route<Self>, at: usize, customer: usize) {
        route.stops.insert(at, Stop { vertex: customer as u32, arc: 0.0 });
        self.reconnect(route, at);
        self.reconnect(route, at + 1);
        self.carry(route, self.graph.load.demands[customer]);
    }

    #[inline]
    fn remove(&self, route: &mut Route<Self>, positions: [Range<usize>; 2], removed: &mut Vec<usize>) {
        let mut unloaded = 0;
        for range in positions {
            let gap = range.start;
            for Stop { vertex, arc } in route.stops.drain(range) {
                route.totals.length -= arc as Cost;
                unloaded += self.graph.load.demands[vertex as usize];
                removed.push(vertex as usize);
            }
            self.reconnect(route, gap);
        }
        self.carry(route, -unloaded);
    }

    #[inline]
    fn scan(
        &self,
        route: &Route<Self>,
        customer: usize,
        weights: &Weights,
        mut best: f64,
        mut place: impl FnMut(usize, f64, f64) -> f64,
    ) {
        let demand = self.graph.load.demands[customer];
        let overload = (route.summary + demand - self.graph.load.capacity).clamp(0, demand);
        let surcharge = weights.penalties[LOAD] * overload as f64;
        if surcharge >= best {
            return;
        }
        let mut consider = |at: usize, detour: f64| {
            if detour + surcharge < best {
                best = place(at, detour + surcharge, surcharge);
            }
        };
        let vertices = self.graph.nodes();
        let mut arrival = self.cost(0, customer);
        // On symmetric costs, the arc out of the customer at one position is the arc into it at the next.
        if let Some(row) = self.table.get(customer * vertices..(customer + 1) * vertices).filter(|_| self.is_symmetric)
        {
            for (at, &Stop { vertex, arc }) in route.stops.iter().enumerate() {
                let departure = row[vertex as usize];
                consider(at, arrival + departure - arc);
                arrival = departure;
            }
        } else {
            for (at, &Stop { vertex, arc }) in route.stops.iter().enumerate() {
                let departure = self.cost(customer, vertex as usize);
                consider(at, arrival + departure - arc);
                arrival = if self.is_symmetric { departure } else { self.cost(vertex as usize, customer) };
            }
        }
    }
}
