//! [String removals](crate::vrp::strings) where the load is the only rule.
//!
//! A trip may be overloaded at a price, which lets the search move when the fleet has little room to spare.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::ground::Ground;
use super::{Load, Plan};
use crate::engine::race::Random;
use crate::vrp::model::resources::Resource;
use crate::vrp::strings::{Strings, blinks};

/// Among many trips, those of so many neighbours are tried.
const NEARBY: usize = 20;
const NOWHERE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Stop {
    node: u32,
    /// The cost of the leg to it.
    leg: f64,
}

/// Its last stop is the depot.
#[derive(Default)]
struct Trip {
    stops: Vec<Stop>,
    length: f64,
}

/// A solution that can go back to how it was before the last step.
pub(super) struct Fleet<'a> {
    ground: &'a Ground<'a>,
    trips: Vec<Trip>,
    loads: Vec<Load>,
    trip_of: Vec<u32>,
    pub(super) length: f64,
    /// By how much the loads exceed the capacity, in all.
    pub(super) excess: Load,
    removed: Vec<usize>,
    /// The trips that the last step changed, with their loads before it. `originals` has what they were.
    changed: Vec<(usize, Load)>,
    originals: Vec<Trip>,
    before: (f64, Load),
}

impl<'a> Fleet<'a> {
    pub(super) fn new(ground: &'a Ground<'a>) -> Self {
        let (trips, loads, removed, changed, originals, before) = Default::default();
        let trip_of = vec![NOWHERE; ground.deliveries.nodes()];
        Self { ground, trips, loads, trip_of, length: 0.0, excess: 0, removed, changed, originals, before }
    }

    /// Starts again from the heaviest trips of a plan for which there are vehicles, and inserts the other customers.
    pub(super) fn load(&mut self, mut plan: Plan, penalty: f64, random: &mut Random) {
        let deliveries = self.ground.deliveries;
        *self = Self::new(self.ground);
        plan.sort_by_cached_key(|trip| std::cmp::Reverse(deliveries.load(trip)));
        for customers in plan.into_iter().take(deliveries.vehicles) {
            let trip = self.open_trip();
            customers.into_iter().enumerate().for_each(|(at, customer)| self.insert(customer, trip, at));
        }
        for customer in deliveries.customers() {
            if self.trip_of[customer] == NOWHERE {
                let (trip, at) = self.cheapest_place(customer, penalty, random);
                self.insert(customer, trip, at);
            }
        }
        self.length = self.trips.iter_mut().map(Trip::measure).sum();
        self.excess = self.loads.iter().map(|&load| deliveries.rules.load.excess(load)).sum();
    }

    pub(super) fn plan(&self) -> Plan {
        self.trips.iter().map(Trip::customers).filter(|trip| !trip.is_empty()).collect()
    }

    /// The trips that the last step made and that are within the capacity.
    pub(super) fn new_trips(&self) -> impl Iterator<Item = Vec<usize>> {
        let fitting =
            self.changed.iter().filter(|&&(trip, _)| self.loads[trip] <= self.ground.deliveries.rules.load.capacity);
        fitting.map(|&(trip, _)| self.trips[trip].customers()).filter(|trip| !trip.is_empty())
    }

    /// `penalty` is the price of a unit of excess.
    pub(super) fn step(&mut self, penalty: f64, random: &mut Random) {
        self.before = (self.length, self.excess);
        self.changed.clear();
        self.ruin(random);
        self.recreate(penalty, random);
        let excess = |load: Load| self.ground.deliveries.rules.load.excess(load);
        for (&(trip, load), original) in self.changed.iter().zip(&self.originals) {
            self.length += self.trips[trip].measure() - original.length;
            self.excess += excess(self.loads[trip]) - excess(load);
        }
    }

    pub(super) fn revert(&mut self) {
        (self.length, self.excess) = self.before;
        for ((trip, load), original) in self.changed.drain(..).zip(&mut self.originals) {
            std::mem::swap(&mut self.trips[trip], original);
            self.loads[trip] = load;
            self.trips[trip].stops.iter().for_each(|stop| self.trip_of[stop.node as usize] = trip as u32);
        }
    }

    fn open_trip(&mut self) -> usize {
        self.trips.push(Trip { stops: vec![Stop { node: 0, leg: 0.0 }], length: 0.0 });
        self.loads.push(0);
        self.trips.len() - 1
    }

    /// Notes what a trip was, and tells whether this is its first change.
    fn touch(&mut self, trip: usize) -> bool {
        let is_first = self.changed.iter().all(|&(other, _)| other != trip);
        if is_first {
            if self.originals.len() == self.changed.len() {
                self.originals.push(Trip::default());
            }
            let original = &mut self.originals[self.changed.len()];
            original.stops.clone_from(&self.trips[trip].stops);
            original.length = self.trips[trip].length;
            self.changed.push((trip, self.loads[trip]));
        }
        is_first
    }

    fn ruin(&mut self, random: &mut Random) {
        let (ground, customers) = (self.ground, self.ground.deliveries.customers());
        let strings = Strings::draw(customers.len() as f64 / ground.deliveries.fewest_trips() as f64, random);
        let seed = random.random_range(customers);
        for customer in [seed].into_iter().chain(ground.near.at(seed).map(|(other, ())| other)) {
            let trip = self.trip_of[customer];
            if self.changed.len() == strings.count {
                break;
            } else if trip != NOWHERE && self.touch(trip as usize) {
                self.remove_string(trip as usize, customer, strings, random);
            }
        }
    }

    fn remove_string(&mut self, trip: usize, customer: usize, strings: Strings, random: &mut Random) {
        let stops = &mut self.trips[trip].stops;
        let (size, at) = (stops.len() - 1, stops.iter().position(|stop| stop.node as usize == customer).unwrap_or(0));
        for range in strings.round(at, size, random) {
            let start = range.start;
            for Stop { node, .. } in stops.drain(range) {
                self.trip_of[node as usize] = NOWHERE;
                self.loads[trip] -= self.ground.deliveries.rules.load.demands[node as usize];
                self.removed.push(node as usize);
            }
            let before = start.checked_sub(1).map_or(0, |at| stops[at].node as usize);
            stops[start].leg = self.ground.cost(before, stops[start].node as usize);
        }
    }

    fn recreate(&mut self, penalty: f64, random: &mut Random) {
        let (ground, mut removed) = (self.ground, std::mem::take(&mut self.removed));
        match random.random_range(0..11) {
            0..4 => removed.shuffle(random),
            4..8 => removed.sort_by_key(|&customer| -ground.deliveries.rules.load.demands[customer]),
            8..10 => removed.sort_by(|&a, &b| ground.cost(0, b).total_cmp(&ground.cost(0, a))),
            _ => removed.sort_by(|&a, &b| ground.cost(0, a).total_cmp(&ground.cost(0, b))),
        }
        for customer in removed.drain(..) {
            let (trip, at) = self.cheapest_place(customer, penalty, random);
            self.touch(trip);
            self.insert(customer, trip, at);
        }
        self.removed = removed;
    }

    /// The trips that the step has changed go first: they have room, and their best place rules out most overloads.
    fn cheapest_place(&mut self, customer: usize, penalty: f64, random: &mut Random) -> (usize, usize) {
        let (ground, deliveries) = (self.ground, self.ground.deliveries);
        let demand = deliveries.rules.load.demands[customer];
        let alone = ground.cost(0, customer) + ground.cost(customer, 0);
        let has_spare = self.trips.len() < deliveries.vehicles;
        let mut best = (if has_spare { alone + f64::MIN_POSITIVE } else { f64::INFINITY }, usize::MAX, 0);
        let changed = self.changed.iter().map(|&(trip, _)| trip);
        let mut try_trip = |trip: usize, is_changed: bool| {
            let surcharge =
                penalty * (self.loads[trip] + demand - deliveries.rules.load.capacity).clamp(0, demand) as f64;
            if surcharge >= best.0 || (!is_changed && self.changed.iter().any(|&(other, _)| other == trip)) {
                return;
            }
            ground.scan(
                customer,
                self.trips[trip].stops.iter().map(|stop| (stop.node as usize, stop.leg)),
                |at, detour| {
                    if detour + surcharge < best.0 && (best.0 == f64::INFINITY || !blinks(random)) {
                        best = (detour + surcharge, trip, at);
                    }
                },
            );
        };
        changed.for_each(|trip| try_trip(trip, true));
        if self.trips.len() <= 12 {
            (0..self.trips.len()).for_each(|trip| try_trip(trip, false));
        } else {
            // Among many trips, only those that pass nearby are worth a look, and one other for its ends.
            let mut last = [NOWHERE; 4];
            for (other, ()) in ground.near.at(customer).take(NEARBY) {
                let trip = self.trip_of[other];
                if trip != NOWHERE && !last.contains(&trip) {
                    last = [trip, last[0], last[1], last[2]];
                    try_trip(trip as usize, false);
                }
            }
            try_trip((customer + self.length as usize % 1021) % self.trips.len(), false);
        }
        if best.1 != usize::MAX {
            return (best.1, best.2);
        }
        (self.trips.iter().position(|trip| trip.stops.len() == 1).unwrap_or_else(|| self.open_trip()), 0)
    }

    fn insert(&mut self, customer: usize, trip: usize, at: usize) {
        let stops = &mut self.trips[trip].stops;
        let before = at.checked_sub(1).map_or(0, |at| stops[at].node as usize);
        stops[at].leg = self.ground.cost(customer, stops[at].node as usize);
        stops.insert(at, Stop { node: customer as u32, leg: self.ground.cost(before, customer) });
        self.loads[trip] += self.ground.deliveries.rules.load.demands[customer];
        self.trip_of[customer] = trip as u32;
    }
}

impl Trip {
    fn measure(&mut self) -> f64 {
        self.length = self.stops.iter().map(|stop| stop.leg).sum();
        self.length
    }

    fn customers(&self) -> Vec<usize> {
        self.stops[..self.stops.len() - 1].iter().map(|stop| stop.node as usize).collect()
    }
}
