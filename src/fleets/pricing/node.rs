//! The loop at one node: price, cut, drop legs, and at last list the trips or branch.

use std::sync::Arc;

use super::labelling::{Budget, Labelling};
use super::master::Master;
use super::prices::Prices;
use super::rows::{self, Count, Row, Trip};
use super::{NAME, Worker, branching, partition, subset_rows};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::cutting::lp_unit;
use crate::engine::race::Race;
use crate::engine::sets::bits::Bits;
use crate::engine::tree::{Child, Visit};
use crate::fleets::deliveries::{Deliveries, capacity_cuts, legs_of};

/// The most neighbours that a customer is made to remember.
const MOST_REMEMBERED: usize = 16;
/// The root has up to so many rounds of capacity cuts on heuristic pricing alone.
const FIRST_ROUNDS: usize = 30;
/// The most trips that a heuristic and an exact pricing add, and what the LP is cut back to.
const QUICK_TRIPS: usize = 100;
const EXACT_TRIPS: usize = 300;
const TRIPS_PER_CUSTOMER: usize = 12;
/// The most subset-row cuts of a round. There are none while a pricing takes more labels than the second.
const SUBSET_ROWS: usize = 40;
const HARD_PRICING: usize = 150_000;
/// Listing gives up after so many paths, and is then not tried again above this share of the cutoff.
const MOST_PATHS: usize = 300_000;
const LISTABLE_GAP: f64 = 0.015;

#[derive(Clone)]
pub(super) struct Node {
    /// The model's own, and the branchings.
    pub(super) rows: Vec<Arc<Row>>,
    pub(super) cuts: Vec<Arc<Row>>,
    pub(super) trips: Vec<Arc<Trip>>,
    /// For each leg, row after row, whether a better solution may have it.
    pub(super) usable: Vec<bool>,
    pub(super) remembers: Vec<Bits>,
    /// Listing the trips is not tried before the gap is this small.
    pub(super) listable_gap: f64,
}

/// Methods that return `None` leave the node unsettled.
pub(super) struct Work<'w, 's, 'a> {
    worker: &'w mut Worker<'s, 'a>,
    deliveries: &'a Deliveries<'a>,
    race: &'a Race<'a>,
    visit: &'w Visit<'w, Node>,
    node: Node,
    master: Master,
    /// A price above minus this is noise.
    noise: f64,
    /// The gap at which legs were last dropped.
    pruned_gap: f64,
    /// How many labels the last exact pricing took.
    labels: usize,
}

/// What an exact pricing leaves a node as.
enum Priced {
    Closed,
    /// There are new trips, so the LP must be solved again.
    Changed,
    Settled,
    /// These trips, the cheapest first, are all that a better solution may have.
    Listed(Vec<Trip>),
}

impl<'w, 's, 'a> Work<'w, 's, 'a> {
    pub(super) fn new(worker: &'w mut Worker<'s, 'a>, mut node: Node, visit: &'w Visit<'w, Node>) -> Option<Self> {
        let (deliveries, race) = (worker.search.ground.deliveries, worker.search.race);
        let (rows, trips) = ([&node.rows[..], &node.cuts].concat(), std::mem::take(&mut node.trips));
        let unit = lp_unit(64.0 * deliveries.typical_leg(race), race.scale());
        let master = Master::new(rows, trips, race.cutoff().min(worker.search.ceiling + 1), unit, race.stop())?;
        Some(Self {
            worker,
            deliveries,
            race,
            visit,
            node,
            master,
            noise: 1e-6 * unit,
            pruned_gap: f64::INFINITY,
            labels: 0,
        })
    }

    pub(super) fn run(mut self) -> Option<Vec<Child<Node>>> {
        let (mut objectives, mut first_rounds) = (Vec::new(), 0..if self.visit.depth == 0 { FIRST_ROUNDS } else { 0 });
        loop {
            self.price_quickly()?;
            if objectives.is_empty() && first_rounds.next().is_some() && self.cut_capacities()? {
                continue;
            }
            match self.price_exactly()? {
                Priced::Closed => return Some(Vec::new()),
                Priced::Changed => continue,
                Priced::Listed(trips) => return self.finish(trips),
                Priced::Settled => objectives.push(self.master.objective),
            }
            if self.is_tailing_off(&objectives) || !self.cut()? {
                return self.branch();
            }
        }
    }

    fn cutoff(&self) -> Cost {
        self.race.cutoff().min(self.worker.search.ceiling + 1)
    }

    fn gap(&self) -> f64 {
        (self.cutoff() as f64 - self.master.objective).max(self.noise)
    }

    /// Whether the last rounds of cuts closed too little of the gap.
    fn is_tailing_off(&self, objectives: &[f64]) -> bool {
        let (rounds, share) = if self.visit.depth == 0 { (3, 0.05) } else { (2, 0.06) };
        let earlier = objectives.len().checked_sub(rounds + 1).map(|at| objectives[at]);
        earlier.is_some_and(|earlier| self.master.objective - earlier < share * self.gap())
    }

    fn budget(&self) -> Budget<'a> {
        Budget { labels: self.worker.search.most_labels(), stop: self.race.stop() }
    }

    /// The trips whose price is more than noise.
    fn worth_adding(&self, prices: &Prices, priced: Vec<(i64, Vec<usize>)>) -> Vec<Arc<Trip>> {
        let trips = priced.into_iter().filter(|&(price, _)| prices.in_costs(price) < -self.noise);
        trips.map(|(_, stops)| Arc::new(Trip::new(self.deliveries, stops))).collect()
    }

    fn prices<'p>(&self, remembers: &'p [Bits]) -> Option<Prices<'p>>
    where
        'a: 'p,
    {
        Prices::new(self.deliveries, &self.node.usable, remembers, self.master.duals())
    }

    /// Solves the LP, and adds trips until the heuristic labelling has next to none left.
    fn price_quickly(&mut self) -> Option<()> {
        loop {
            self.master.solve()?;
            let prices = self.prices(&self.node.remembers)?;
            let priced =
                Labelling::new(&prices.network, false, self.budget())?.cheapest(QUICK_TRIPS, self.race.stop())?;
            let trips = self.worth_adding(&prices, priced);
            if self.race.is_over() {
                return None;
            } else if trips.len() < QUICK_TRIPS / 10 {
                return Some(());
            }
            let most = TRIPS_PER_CUSTOMER * self.deliveries.nodes();
            if self.master.trips.len() > 3 * most {
                self.master.tidy(usize::MAX, most)?;
            }
            if self.master.add_trips(trips)? == 0 {
                return self.master.solve();
            }
        }
    }

    /// Proves a bound from the duals of the last solve, and acts on it.
    fn price_exactly(&mut self) -> Option<Priced> {
        self.offer_if_whole();
        let remembers = self.node.remembers.clone();
        let prices = self.prices(&remembers)?;
        let labelling = Labelling::new(&prices.network, true, self.budget())?;
        let priced = labelling.cheapest(EXACT_TRIPS, self.race.stop())?;
        let least = priced.first().map_or(0, |&(price, _)| price);
        let bound = prices.bound(least);
        if self.visit.raise(if bound > self.worker.search.ceiling { FORBIDDEN } else { bound }) {
            return Some(Priced::Closed);
        }
        self.labels = labelling.labels();
        // The last few trips would hardly move the bound.
        let is_near = -prices.in_costs(least) * (self.deliveries.vehicles as f64) < 0.03 * (self.gap() - 1.0);
        let trips = self.worth_adding(&prices, priced);
        if !is_near && self.master.add_trips(trips)? > 0 {
            return Some(Priced::Changed);
        }

        let gap = self.gap();
        let threshold = prices.threshold(least, self.cutoff()).filter(|_| gap < 0.85 * self.pruned_gap);
        let budget = Budget { labels: self.budget().labels.min(30 * self.labels + 100_000), ..self.budget() };
        let Some(threshold) = threshold else { return Some(Priced::Settled) };
        self.pruned_gap = gap;
        let Some(completion) = labelling.complete(threshold, budget) else { return Some(Priced::Settled) };
        self.node.usable = completion.usable_legs(self.race.stop())?;
        if gap < self.node.listable_gap {
            let budget = Budget { labels: self.budget().labels.min(MOST_PATHS), ..budget };
            if let Some(mut trips) = completion.enumerate(|from, to| self.deliveries.cost(from, to), budget) {
                trips.sort_unstable();
                return Some(Priced::Listed(
                    trips.into_iter().map(|(_, stops)| Trip::new(self.deliveries, stops)).collect(),
                ));
            }
            self.node.listable_gap = (0.75 * gap).min(LISTABLE_GAP * self.cutoff() as f64);
        }
        Some(Priced::Settled)
    }

    /// Offers the LP's solution if its legs are whole. They then make up trips, whatever mix they come from.
    fn offer_if_whole(&self) {
        let mut flows = rows::flows(&self.master.mix());
        flows.iter_mut().for_each(|(from, to, _)| (*from, *to) = self.deliveries.leg(*from, *to));
        flows.sort_by_key(|&(from, to, _)| (from, to));
        flows.dedup_by(|flow, kept| ((flow.0, flow.1) == (kept.0, kept.1)).then(|| kept.2 += flow.2).is_some());
        if flows.iter().all(|&(.., value)| (value - value.round()).abs() < 1e-4) {
            let legs =
                flows.into_iter().flat_map(|(from, to, times)| std::iter::repeat_n((from, to), times.round() as usize));
            self.race.offer(NAME, self.deliveries.routes(self.deliveries.trace(&legs.collect::<Vec<_>>())));
        }
    }

    fn capacity_cuts(&mut self) -> Vec<Arc<Row>> {
        let mix = self.master.mix();
        let support = rows::support(self.deliveries, &mix);
        let cuts = capacity_cuts::separate(self.deliveries, &support, &mut self.worker.random, self.race.stop());
        let cuts = cuts.iter().map(|cut| Row::capacity(self.deliveries, cut));
        // While the LP's stand-in has a share, the support seems to violate rows that the LP has.
        let is_new = |cut: &Row| !self.master.rows.iter().any(|row| **row == *cut);
        cuts.filter(is_new).take(30).map(Arc::new).collect()
    }

    /// Tells whether there were enough to be worth another round before the first exact pricing.
    fn cut_capacities(&mut self) -> Option<bool> {
        let cuts = self.capacity_cuts();
        if cuts.len() < 3 || self.master.objective >= self.cutoff() as f64 {
            return Some(false);
        }
        self.master.tidy(self.node.rows.len(), usize::MAX)?;
        self.master.add_rows(cuts).map(|()| true)
    }

    /// Tightens the LP after a solve, and tells whether it did.
    fn cut(&mut self) -> Option<bool> {
        let (mut cuts, had_cycles) = (self.capacity_cuts(), self.remember_cycles());
        let is_subset_row = |row: &&Arc<Row>| matches!(row.count, Count::Pairs { .. });
        let room = Bits::ROOM - self.master.rows.iter().filter(is_subset_row).count();
        let mut subset_rows = Vec::new();
        if cuts.len() < 8 && self.labels < HARD_PRICING {
            subset_rows =
                subset_rows::separate(self.deliveries, &self.master.mix(), room.min(SUBSET_ROWS), self.race.stop());
        }
        if cuts.is_empty() && subset_rows.is_empty() && !had_cycles {
            return Some(false);
        }
        self.master.tidy(self.node.rows.len(), TRIPS_PER_CUSTOMER * self.deliveries.nodes())?;
        // A set that has a row already gets one with both memories.
        for mut cut in subset_rows {
            if let Count::Pairs { set, memory } = &mut cut.count {
                let is_twin = |row: &Row| matches!(&row.count, Count::Pairs { set: other, .. } if other == set);
                if let Some(Count::Pairs { memory: known, .. }) =
                    self.master.rows.iter().find(|row| is_twin(row)).map(|row| &row.count)
                {
                    memory.union_with(known);
                    self.master.remove_rows(|_, row| is_twin(row))?;
                }
            }
            cuts.push(Arc::new(cut));
        }
        self.master.add_rows(cuts)?;
        let node = &self.node;
        self.master.remove_trips(|_, trip| !node.allows(&trip.stops)).map(|()| true)
    }

    /// Makes the stops on the LP's cycles remember the customer that is returned to (Roberti and Mingozzi, 2014).
    fn remember_cycles(&mut self) -> bool {
        let (remembers, mut has_grown) = (&mut self.node.remembers, false);
        for (Trip { stops, .. }, _) in self.master.mix() {
            for (at, &customer) in stops.iter().enumerate() {
                let Some(length) = stops[at + 1..].iter().position(|&stop| stop == customer) else { continue };
                let cycle = &stops[at + 1..][..length];
                if cycle
                    .iter()
                    .all(|&stop| remembers[stop].contains(customer) || remembers[stop].len() < MOST_REMEMBERED)
                {
                    cycle.iter().for_each(|&stop| remembers[stop] = remembers[stop].with(customer));
                    has_grown = true;
                }
            }
        }
        has_grown
    }

    /// The list may lack a solution of this node, but not the one best solution whose trips are all in canonical order.
    /// So the bound holds for the node that has that solution, which is all that the tree needs.
    fn finish(self, trips: Vec<Trip>) -> Option<Vec<Child<Node>>> {
        if trips.is_empty() {
            self.visit.raise(if self.race.has_incumbent() { self.race.cutoff() } else { FORBIDDEN });
            return Some(Vec::new());
        }
        let rows = self.node.rows.iter().map(|row| Row::clone(row)).collect();
        let binding = self.master.duals().skip(self.node.rows.len()).filter(|&(_, dual)| dual != 0.0);
        let cuts = binding.map(|(cut, _)| cut.clone().lifted()).collect();
        let part = Arc::new(partition::Search::under(self.deliveries, self.race, NAME, trips, rows, cuts));
        self.worker.search.finishing().push(Arc::clone(&part));
        part.work(self.worker.thread, usize::MAX);
        self.worker.search.finishing().retain(|other| !Arc::ptr_eq(other, &part));
        self.visit.raise(part.bound()).then(Vec::new)
    }

    fn branch(mut self) -> Option<Vec<Child<Node>>> {
        if self.visit.depth == 0 && self.race.threads() == 1 {
            (0..4).for_each(|_| _ = self.worker.annealer.run_round());
        }
        self.master.solve()?;
        let (gap, first) = (self.gap(), self.node.rows.len());
        let sides = branching::choose(self.deliveries, &mut self.master, gap)?;
        self.node.cuts = self.master.rows.split_off(first);
        self.node.trips = self.master.trips.iter().filter(|trip| self.node.allows(&trip.stops)).cloned().collect();
        let child = |(row, estimate): (Arc<Row>, f64)| {
            let mut node = self.node.clone();
            node.rows.push(row);
            Child { node, bound: Cost::MIN, estimate }
        };
        Some(sides.map(child).into())
    }
}

impl Node {
    /// Whether the labels could make this trip.
    fn allows(&self, stops: &[usize]) -> bool {
        let visit =
            |memory: Bits, &stop: &usize| (!memory.contains(stop)).then(|| (memory & self.remembers[stop]).with(stop));
        legs_of(stops).all(|(from, to)| self.usable[from * self.remembers.len() + to])
            && stops.iter().try_fold(Bits::default(), visit).is_some()
    }
}
