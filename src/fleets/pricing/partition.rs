//! Set partitioning over a list of trips, as a model for the engine's branch-and-cut.
//!
//! It finishes a node of branch-and-price once all its trips are enumerated, and it merges solutions. With no labels
//! to price them, cuts take their strongest form, and the search branches on whether two customers share a trip (Ryan
//! and Foster, 1981).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::rows::{self, Count, Row, Trip};
use super::subset_rows;
use crate::core::costs::Cost;
use crate::engine::cutting::{BranchAndCut, Effort, Model, Pace, Point, Range, RowSplit, Subproblem, lp_unit};
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::{Race, Random};
use crate::fleets::deliveries::{Deliveries, capacity_cuts};

/// The LP starts with so many trips.
const CORE: usize = 1500;

/// A search, to be shared by the threads that work on it. It proves nothing about the instance.
pub(crate) struct Search<'a> {
    deliveries: &'a Deliveries<'a>,
    race: &'a Race<'a>,
    method: &'static str,
    trips: Arc<[Trip]>,
    tree: BranchAndCut<'a, Partition<'a>>,
}

impl<'a> Search<'a> {
    /// A search among `trips`, the likeliest first, of which none has a customer twice.
    pub(crate) fn new(
        deliveries: &'a Deliveries<'a>,
        race: &'a Race<'a>,
        method: &'static str,
        trips: Vec<Trip>,
    ) -> Self {
        Self::under(deliveries, race, method, trips, Row::base(deliveries), Vec::new())
    }

    /// The same under given rows, and with some cuts to start from.
    pub(super) fn under(
        deliveries: &'a Deliveries<'a>,
        race: &'a Race<'a>,
        method: &'static str,
        trips: Vec<Trip>,
        rows: Vec<Row>,
        cuts: Vec<Row>,
    ) -> Self {
        let (core, reserve) = (0..trips.len() as u32).partition(|&trip| (trip as usize) < CORE);
        let trips: Arc<[Trip]> = trips.into();
        let model = Partition { deliveries, race, method, trips: Arc::clone(&trips), random: race.random(0) };
        let root =
            Subproblem::listed(&model, core, reserve, rows, lp_unit(8.0 * deliveries.typical_leg(race), race.scale()));
        Self { deliveries, race, method, trips, tree: BranchAndCut::part(race, root.with_cuts(&model, cuts)) }
    }

    /// Works until the search is done, the race is over or this thread has had so many nodes.
    pub(crate) fn work(&self, thread: usize, nodes: usize) {
        let Self { deliveries, race, method, .. } = *self;
        let model = Partition { deliveries, race, method, trips: Arc::clone(&self.trips), random: race.random(thread) };
        self.tree.work_for(thread, model, nodes);
    }

    pub(super) fn bound(&self) -> Cost {
        self.tree.bound()
    }

    pub(super) fn has_queued(&self) -> bool {
        self.tree.has_queued()
    }
}

struct Partition<'a> {
    deliveries: &'a Deliveries<'a>,
    race: &'a Race<'a>,
    method: &'static str,
    trips: Arc<[Trip]>,
    random: Random,
}

struct Index {
    /// For each customer, the positions of its trips, each with the stop before it.
    visits: Adjacency<u32>,
    /// For each position, a count that is zero between two rows.
    hits: Vec<u8>,
}

impl Index {
    /// Calls `hit` for each visit to one of the customers, with the trip's position and its visits to them so far.
    fn tally(&mut self, customers: impl Iterator<Item = usize> + Clone, mut hit: impl FnMut(usize, u8)) {
        let positions = customers.flat_map(|customer| self.visits.at(customer)).map(|(position, _)| position);
        positions.clone().for_each(|position| {
            self.hits[position] = self.hits[position].saturating_add(1);
            hit(position, self.hits[position]);
        });
        positions.for_each(|position| self.hits[position] = 0);
    }
}

impl Partition<'_> {
    fn mix(&self, point: &Point<Self>) -> Vec<(&Trip, f64)> {
        point.iter().map(|&(trip, value)| (&self.trips[trip as usize], value)).collect()
    }
}

impl Model for Partition<'_> {
    type Column = u32;
    type Row = Row;
    type Index = Index;

    fn pace(&self) -> Pace {
        Pace { shortlist: 1, ..Pace::USUAL }
    }

    fn cost(&self, trip: u32) -> Cost {
        self.trips[trip as usize].cost
    }

    fn range(&self, row: &Row) -> Range {
        row.range
    }

    fn index(&self, columns: impl Iterator<Item = u32> + Clone) -> Index {
        let visits = columns.clone().enumerate().flat_map(|(position, trip)| {
            let stops = &self.trips[trip as usize].stops;
            stops.iter().zip([0].iter().chain(stops)).map(move |(&stop, &before)| (stop, position, before as u32))
        });
        Index { visits: Adjacency::directed(self.deliveries.nodes(), visits), hits: vec![0; columns.count()] }
    }

    /// A row of pairs has all customers in its memory here.
    fn terms(&self, row: &Row, index: &mut Index, mut term: impl FnMut(usize, i64)) {
        let mut count_if = |position: usize, counts: bool| {
            if counts {
                term(position, 1);
            }
        };
        let mut arrivals = |customer: usize, counts: &dyn Fn(usize) -> bool| {
            index.visits.at(customer).for_each(|(position, before)| count_if(position, counts(before as usize)));
        };
        match &row.count {
            Count::Visits(customer) => arrivals(*customer, &|_| true),
            Count::Entries(set) => set.ones().for_each(|customer| arrivals(customer, &|before| !set[before])),
            Count::Leg(from, to) => arrivals(*to, &|before| before == *from),
            Count::Trips => (0..index.hits.len()).for_each(|position| count_if(position, true)),
            Count::Pairs { set, .. } => {
                index.tally(set.ones().collect::<Vec<_>>().into_iter(), |position, hits| {
                    count_if(position, hits % 2 == 0)
                });
            }
            Count::Meets(set) => {
                index.tally(set.ones().collect::<Vec<_>>().into_iter(), |position, hits| count_if(position, hits == 1));
            }
            Count::Together(a, b) => index.tally([*a, *b].into_iter(), |position, hits| count_if(position, hits == 2)),
        }
    }

    fn separate(&mut self, point: &Point<Self>, _: &[&Row], effort: Effort) -> Vec<Row> {
        if effort == Effort::Essential {
            return Vec::new();
        }
        let (deliveries, stop) = (self.deliveries, self.race.stop());
        let cuts =
            capacity_cuts::separate(deliveries, &rows::support(deliveries, &self.mix(point)), &mut self.random, stop);
        let cuts = cuts.iter().take(20).map(|cut| Row::capacity(deliveries, cut));
        cuts.chain(subset_rows::separate(deliveries, &self.mix(point), 50, stop)).map(Row::lifted).collect()
    }

    fn accept(&mut self, point: &Point<Self>) {
        let chosen = self.mix(point).into_iter().filter(|&(_, value)| value > 0.5);
        self.race.offer(self.method, self.deliveries.routes(chosen.map(|(trip, _)| &trip.stops)));
    }

    /// Pairs that are together about half the time and far from the depot, each customer in one at most.
    fn splits(&mut self, point: &Point<Self>, _: &[&Row]) -> Vec<RowSplit<Self>> {
        let mut together = FxHashMap::<(usize, usize), f64>::default();
        for (trip, value) in self.mix(point).into_iter().filter(|&(_, value)| value < 1.0 - 1e-6) {
            let pairs = trip.stops.iter().flat_map(|&a| trip.stops.iter().map(move |&b| (a, b)));
            pairs.filter(|(a, b)| a < b).for_each(|pair| *together.entry(pair).or_default() += value);
        }
        let remoteness = |customer: usize| self.deliveries.cost(0, customer) as f64 + 1.0;
        let rate = |((a, b), value): ((usize, usize), f64)| {
            (value.min(1.0 - value) * remoteness(a).min(remoteness(b)).sqrt(), a, b)
        };
        let mut rated: Vec<(f64, usize, usize)> =
            together.into_iter().filter(|(_, value)| (0.02..0.98).contains(value)).map(rate).collect();
        rated.sort_by(|a, b| b.0.total_cmp(&a.0).then((a.1, a.2).cmp(&(b.1, b.2))));
        let mut is_taken = vec![false; self.deliveries.nodes()];
        let mut is_new = |a: usize, b: usize| {
            let is_new = !is_taken[a] && !is_taken[b];
            (is_taken[a], is_taken[b]) = (is_taken[a] || is_new, is_taken[b] || is_new);
            is_new
        };
        let split = |(_, a, b)| RowSplit {
            row: Row { count: Count::Together(a, b), range: Range::at_most(1) },
            down: 0,
            up: 1,
        };
        rated.into_iter().filter(|&(_, a, b)| is_new(a, b)).take(8).map(split).collect()
    }
}
