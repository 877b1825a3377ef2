//! The latency model has customers with integer weights between two ends. Every method here works on it.

use std::ops::Range;

use crate::core::context::Context;
use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::core::error::Result;
use crate::core::route::Route;
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::problems::rules::Rules;
use crate::tsp::parts;

pub(crate) type Load = i64;

/// A problem with this trait is a weighted minimum-latency problem, and gets all of the collector's methods.
pub(crate) trait ToLatencyModel: Rules {
    fn to_model<'a>(&self, context: Context, costs: &'a Costs<'a>) -> Result<LatencyModel<'a>>;
}

/// The customers are numbered from 1. Node 0 is the start when it is left, and the end when it is reached. An *order*
/// lists each customer once.
pub(crate) struct LatencyModel<'a> {
    pub(super) costs: &'a Costs<'a>,
    /// The start and the customers are these nodes of `costs`.
    pub(super) places: Vec<usize>,
    /// The end is this node of `costs`.
    pub(super) end: usize,
    /// The first weight is the load at the start.
    pub(super) weights: Vec<Load>,
    /// Each customer's inner distance is added to every arc into it.
    pub(super) inner: Vec<Cost>,
    /// A load times a distance is shifted right by this many bits to give work in the objective's units.
    pub(super) shift: u32,
    /// This is true if the instance's route runs from the end to the start.
    is_backwards: bool,
    /// This is true if such a backward route stops at its last customer.
    is_open: bool,
}

impl<'a> LatencyModel<'a> {
    /// Builds the model of a route from `start` to `end`. Each customer is a node with its weight and its inner
    /// distance.
    pub(crate) fn forwards(
        costs: &'a Costs<'a>,
        (start, end): (usize, usize),
        customers: impl Iterator<Item = (usize, Load, Cost)>,
        start_weight: Load,
        shift: u32,
    ) -> Self {
        let (places, weights, inner) = [(start, start_weight, 0)].into_iter().chain(customers).collect();
        Self { costs, places, end, weights, inner, shift, is_backwards: false, is_open: false }
    }

    /// Turns the model round for a route that runs the other way, with or without its last arc.
    pub(crate) fn backwards(self, has_last_arc: bool) -> Self {
        Self { is_backwards: true, is_open: !has_last_arc, ..self }
    }

    pub(super) fn nodes(&self) -> usize {
        self.places.len()
    }

    pub(super) fn customers(&self) -> Range<usize> {
        1..self.nodes()
    }

    /// Tells whether every arc between customers costs the same in both directions.
    pub(super) fn is_symmetric(&self) -> bool {
        self.costs.is_symmetric() && self.customers().all(|customer| self.inner[customer] == self.inner[1])
    }

    /// Returns the length of an arc, without the inner distance.
    #[inline]
    pub(super) fn distance(&self, from: usize, to: usize) -> Cost {
        let (tail, head) = (self.places[from], if to == 0 { self.end } else { self.places[to] });
        match (self.is_backwards, self.is_open && from == 0) {
            (false, _) => self.costs.get(tail, head),
            (true, false) => self.costs.get(head, tail),
            (true, true) => 0,
        }
    }

    /// Returns the length of an arc with the inner distance, which is at least [`FORBIDDEN`] for a forbidden arc.
    #[inline]
    pub(super) fn cost(&self, from: usize, to: usize) -> Cost {
        self.distance(from, to) + self.inner[to]
    }

    /// Names an arc by the instance's nodes, in the instance's direction.
    pub(super) fn name_of(&self, from: usize, to: usize) -> String {
        let (tail, head) = (self.places[from], if to == 0 { self.end } else { self.places[to] });
        if self.is_backwards { format!("{head}_{tail}") } else { format!("{tail}_{head}") }
    }

    /// Returns the matrix of all costs, in row-major order.
    pub(super) fn table(&self) -> Vec<Cost> {
        (0..self.nodes()).flat_map(|from| (0..self.nodes()).map(move |to| self.cost(from, to))).collect()
    }

    pub(super) fn total_load(&self) -> Load {
        self.weights.iter().sum()
    }

    /// Returns the work of carrying a load along an arc of this cost, rounded down. A forbidden arc stays forbidden
    /// even without a load.
    #[inline]
    pub(super) fn work(&self, load: Load, cost: Cost) -> Cost {
        if cost < FORBIDDEN { ((i128::from(load) * i128::from(cost)) >> self.shift) as Cost } else { FORBIDDEN }
    }

    /// Returns the work along some stops, given the load on leaving the first.
    pub(super) fn work_along(&self, stops: impl IntoIterator<Item = usize>, mut load: Load) -> Cost {
        let mut stops = stops.into_iter();
        let mut work = 0;
        let mut from = stops.next().unwrap_or(0);
        for to in stops {
            work = (work + self.work(load, self.cost(from, to))).min(FORBIDDEN);
            (from, load) = (to, load + self.weights[to]);
        }
        work
    }

    pub(super) fn objective(&self, order: &[usize]) -> Cost {
        self.work_along([0].iter().chain(order).chain(&[0]).copied(), self.weights[0])
    }

    /// Returns each customer's neighbours, the nearest first. They include the nearest in each direction.
    pub(super) fn neighbours(&self, count: usize, stop: &Stop) -> Adjacency<()> {
        let near = parts::neighbours_around(&self.costs.among(&self.places[1..]), count, stop);
        let pairs = self
            .customers()
            .flat_map(|customer| near.at(customer - 1).map(move |(other, _)| (customer, other + 1, ())));
        Adjacency::directed(self.nodes(), pairs)
    }

    /// Returns the order of a route that is good by length alone, in the direction that takes less work.
    pub(super) fn shortest_order(&self, race: &Race, stop: &Stop) -> Vec<usize> {
        let stops = parts::short_path(self.costs, self.places[0], self.end, race, stop);
        let forwards = stops.map_or_else(|| self.customers().collect(), |stops| self.order(&stops));
        let backwards: Vec<usize> = forwards.iter().rev().copied().collect();
        std::cmp::min_by_key(forwards, backwards, |order| self.objective(order))
    }

    pub(super) fn routes(&self, order: &[usize]) -> Vec<Route> {
        let start = [0].iter().filter(|_| !self.is_open || order.is_empty());
        let mut stops: Vec<usize> =
            start.chain(order).map(|&customer| self.places[customer]).chain([self.end]).collect();
        if self.is_backwards {
            stops.reverse();
        }
        vec![Route::new(stops)]
    }

    /// Converts the stops of a valid route to an order.
    pub(super) fn order(&self, stops: &[usize]) -> Vec<usize> {
        let mut numbers = vec![0; self.costs.nodes()];
        self.customers().for_each(|customer| numbers[self.places[customer]] = customer);
        let mut order: Vec<usize> = stops.iter().map(|&stop| numbers[stop]).filter(|&customer| customer != 0).collect();
        if self.is_backwards {
            order.reverse();
        }
        order
    }

    pub(super) fn incumbent(&self, race: &Race) -> Option<Vec<usize>> {
        race.incumbent().map(|routes| self.order(&routes[0].stops))
    }
}
