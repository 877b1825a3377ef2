//! Sites with whole weights between two ends: what every method here works on.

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

/// A problem that is a case of the collector's.
pub(crate) trait Loaded: Rules {
    fn haul<'a>(&self, context: Context, costs: &'a Costs<'a>) -> Result<Haul<'a>>;
}

/// The sites are numbered from 1. Node 0 is the start when it is left, and the end when it is reached.
/// An *order* lists each site once.
pub(crate) struct Haul<'a> {
    pub(super) costs: &'a Costs<'a>,
    /// The node of `costs` for the start and for each site, and that for the end.
    pub(super) places: Vec<usize>,
    pub(super) end: usize,
    /// The first is the load at the start.
    pub(super) weights: Vec<Load>,
    pub(super) inner: Vec<Cost>,
    /// A load times a distance is work in units so many bits finer than the objective's.
    pub(super) shift: u32,
    /// Whether the instance's route runs from the end to the start, and if so whether it stops short of that.
    is_backwards: bool,
    is_open: bool,
}

impl<'a> Haul<'a> {
    /// Each site is a node with its weight and its inner distance.
    pub(crate) fn forwards(
        costs: &'a Costs<'a>,
        (start, end): (usize, usize),
        sites: impl Iterator<Item = (usize, Load, Cost)>,
        start_weight: Load,
        shift: u32,
    ) -> Self {
        let (places, weights, inner) = [(start, start_weight, 0)].into_iter().chain(sites).collect();
        Self { costs, places, end, weights, inner, shift, is_backwards: false, is_open: false }
    }

    /// The same for a route that runs the other way, with or without its last leg.
    pub(crate) fn backwards(self, has_last_leg: bool) -> Self {
        Self { is_backwards: true, is_open: !has_last_leg, ..self }
    }

    pub(super) fn nodes(&self) -> usize {
        self.places.len()
    }

    pub(super) fn sites(&self) -> Range<usize> {
        1..self.nodes()
    }

    /// Whether a leg between sites costs the same either way.
    pub(super) fn is_symmetric(&self) -> bool {
        self.costs.is_symmetric() && self.sites().all(|site| self.inner[site] == self.inner[1])
    }

    /// Without the inner distance.
    #[inline]
    pub(super) fn distance(&self, from: usize, to: usize) -> Cost {
        let (tail, head) = (self.places[from], if to == 0 { self.end } else { self.places[to] });
        match (self.is_backwards, self.is_open && from == 0) {
            (false, _) => self.costs.get(tail, head),
            (true, false) => self.costs.get(head, tail),
            (true, true) => 0,
        }
    }

    /// At least [`FORBIDDEN`] for a forbidden leg.
    #[inline]
    pub(super) fn cost(&self, from: usize, to: usize) -> Cost {
        self.distance(from, to) + self.inner[to]
    }

    /// A leg by the instance's nodes, in the instance's direction.
    pub(super) fn name_of(&self, from: usize, to: usize) -> String {
        let (tail, head) = (self.places[from], if to == 0 { self.end } else { self.places[to] });
        if self.is_backwards { format!("{head}_{tail}") } else { format!("{tail}_{head}") }
    }

    /// All costs, row after row.
    pub(super) fn table(&self) -> Vec<Cost> {
        (0..self.nodes()).flat_map(|from| (0..self.nodes()).map(move |to| self.cost(from, to))).collect()
    }

    pub(super) fn total_load(&self) -> Load {
        self.weights.iter().sum()
    }

    /// What it takes to carry a load along a leg of this cost, rounded down. A forbidden leg is so even without a load.
    #[inline]
    pub(super) fn work(&self, load: Load, cost: Cost) -> Cost {
        if cost < FORBIDDEN { ((i128::from(load) * i128::from(cost)) >> self.shift) as Cost } else { FORBIDDEN }
    }

    /// The work along some stops, from this load on leaving the first.
    pub(super) fn work_along(&self, stops: impl IntoIterator<Item = usize>, mut load: Load) -> Cost {
        let (mut stops, mut work) = (stops.into_iter(), 0);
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

    /// For each site some others, the nearest first, and the nearest in each direction.
    pub(super) fn neighbours(&self, count: usize, stop: &Stop) -> Adjacency<()> {
        let near = parts::neighbours_around(&self.costs.among(&self.places[1..]), count, stop);
        let pairs = self.sites().flat_map(|site| near.at(site - 1).map(move |(other, _)| (site, other + 1, ())));
        Adjacency::directed(self.nodes(), pairs)
    }

    /// The order of a good route by length alone, in its better direction.
    pub(super) fn shortest_order(&self, race: &Race, stop: &Stop) -> Vec<usize> {
        let stops = parts::short_path(self.costs, self.places[0], self.end, race, stop);
        let forwards = stops.map_or_else(|| self.sites().collect(), |stops| self.order(&stops));
        let backwards: Vec<usize> = forwards.iter().rev().copied().collect();
        std::cmp::min_by_key(forwards, backwards, |order| self.objective(order))
    }

    pub(super) fn routes(&self, order: &[usize]) -> Vec<Route> {
        let start = [0].iter().filter(|_| !self.is_open || order.is_empty());
        let mut stops: Vec<usize> = start.chain(order).map(|&site| self.places[site]).chain([self.end]).collect();
        if self.is_backwards {
            stops.reverse();
        }
        vec![Route::new(stops)]
    }

    /// The order of the stops of a valid route.
    pub(super) fn order(&self, stops: &[usize]) -> Vec<usize> {
        let mut numbers = vec![0; self.costs.nodes()];
        self.sites().for_each(|site| numbers[self.places[site]] = site);
        let mut order: Vec<usize> = stops.iter().map(|&stop| numbers[stop]).filter(|&site| site != 0).collect();
        if self.is_backwards {
            order.reverse();
        }
        order
    }

    pub(super) fn incumbent(&self, race: &Race) -> Option<Vec<usize>> {
        race.incumbent().map(|routes| self.order(&routes[0].stops))
    }
}
