//! [String removals](crate::vrp::strings) on trips under any rules. Where sites score, some that no trip has are tried along
//! with those removed, and each goes in only if it pays.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::ground::Ground;
use super::plan::Plan;
use super::trip::{ByRule, Trip};
use crate::core::costs::Cost;
use crate::engine::race::Random;
use crate::vrp::strings::{Strings, blinks};

/// Among many sites and trips, only the trips of so many neighbours are tried.
const NEARBY: usize = 30;
const NOWHERE: usize = usize::MAX;

/// A solution that can go back to how it was before the last step.
pub(super) struct Fleet<'a> {
    ground: &'a Ground<'a>,
    trips: Vec<Trip>,
    /// For each depot a trip without sites.
    blanks: Vec<Trip>,
    trip_of: Vec<usize>,
    pub(super) sums: Sums,
    /// What a unit of length costs, and a unit over each rule.
    pub(super) rate: f64,
    pub(super) penalties: ByRule<f64>,
    wanted: Vec<usize>,
    /// The trips that the last step changed. `originals` has what they were.
    changed: Vec<usize>,
    originals: Vec<Trip>,
    /// By depot, the trips that have sites.
    busy: Vec<usize>,
}

/// Of all trips.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    pub(super) length: Cost,
    pub(super) score: Cost,
    pub(super) excess: ByRule<i64>,
    pub(super) visits: i64,
}

#[derive(Clone, Copy)]
struct Place {
    price: f64,
    /// The part of the price that is for broken rules.
    surcharge: f64,
    /// A trip, or else a depot for a new one.
    trip: Result<usize, usize>,
    at: usize,
}

impl<'a> Fleet<'a> {
    pub(super) fn new(ground: &'a Ground<'a>, penalties: ByRule<f64>) -> Self {
        let (depots, (trips, sums, wanted, changed, originals)) = (ground.dispatch.depots.len(), Default::default());
        let blanks = (0..depots).map(|depot| Trip::new(ground, depot)).collect();
        Self {
            ground,
            trips,
            blanks,
            trip_of: vec![NOWHERE; ground.nodes.len()],
            sums,
            rate: 1.0,
            penalties,
            wanted,
            changed,
            originals,
            busy: vec![0; depots],
        }
    }

    /// Starts again from the trips of a plan for which there are vehicles, and inserts the other sites.
    pub(super) fn load(&mut self, plan: Plan, random: &mut Random) {
        *self = Self { rate: self.rate, ..Self::new(self.ground, self.penalties) };
        for (depot, sites) in plan {
            if self.has_spare(depot) {
                let trip = self.open(depot);
                self.edit(trip, |trip, _| sites.iter().enumerate().for_each(|(at, &site)| trip.insert(at, site)));
                sites.iter().for_each(|&site| self.trip_of[site] = trip);
            }
        }
        self.wanted.extend((1..=self.ground.sites()).filter(|&site| self.trip_of[site] == NOWHERE));
        self.recreate(random);
    }

    pub(super) fn plan(&self) -> Plan {
        self.trips.iter().filter(|trip| trip.size() > 0).map(|trip| (trip.depot, trip.sites().collect())).collect()
    }

    pub(super) fn step(&mut self, random: &mut Random) {
        self.changed.clear();
        self.ruin(random);
        self.recreate(random);
    }

    pub(super) fn revert(&mut self) {
        for at in 0..self.changed.len() {
            let trip = self.changed[at];
            self.account(trip, -1);
            self.trips[trip].sites().for_each(|site| self.trip_of[site] = NOWHERE);
            std::mem::swap(&mut self.trips[trip], &mut self.originals[at]);
            self.account(trip, 1);
        }
        for trip in self.changed.drain(..) {
            self.trips[trip].sites().for_each(|site| self.trip_of[site] = trip);
        }
    }

    fn has_spare(&self, depot: usize) -> bool {
        self.busy[depot] < self.ground.dispatch.depots[depot].vehicles
    }

    /// A trip of this depot without sites.
    fn open(&mut self, depot: usize) -> usize {
        self.trips.iter().position(|trip| trip.size() == 0 && trip.depot == depot).unwrap_or_else(|| {
            self.trips.push(Trip::new(self.ground, depot));
            self.trips.len() - 1
        })
    }

    fn account(&mut self, trip: usize, sign: i64) {
        let (trip, sums) = (&self.trips[trip], &mut self.sums);
        sums.length += sign * trip.totals.length;
        sums.score += sign * trip.totals.score;
        sums.visits += sign * trip.size() as i64;
        sums.excess.iter_mut().zip(trip.totals.excess).for_each(|(sum, excess)| *sum += sign * excess);
        self.busy[trip.depot] = self.busy[trip.depot].wrapping_add_signed(sign as isize * isize::from(trip.size() > 0));
    }

    /// Changes a trip's stops, and notes what they were. `change` may add to the wanted sites.
    fn edit(&mut self, trip: usize, change: impl FnOnce(&mut Trip, &mut Vec<usize>)) {
        if !self.changed.contains(&trip) {
            self.originals.resize_with(self.originals.len().max(self.changed.len() + 1), Trip::default);
            self.originals[self.changed.len()].copy(&self.trips[trip]);
            self.changed.push(trip);
        }
        self.account(trip, -1);
        change(&mut self.trips[trip], &mut self.wanted);
        self.trips[trip].measure(self.ground);
        self.account(trip, 1);
    }

    fn ruin(&mut self, random: &mut Random) {
        let (ground, trips) = (self.ground, self.busy.iter().sum::<usize>());
        let strings = Strings::draw(self.sums.visits as f64 / trips.max(1) as f64, random);
        let seed = random.random_range(1..=ground.sites());
        let mut strangers = if ground.dispatch.scores.is_some() { random.random_range(2..20) } else { 0 };
        self.wanted.extend(
            (0..strangers / 2)
                .map(|_| random.random_range(1..=ground.sites()))
                .filter(|&site| self.trip_of[site] == NOWHERE),
        );
        for site in ground.around(seed) {
            let (trip, known) = (self.trip_of[site], self.wanted.len());
            let is_ruined = self.changed.len() >= strings.count.min(trips);
            if is_ruined && strangers == 0 {
                break;
            } else if trip == NOWHERE && strangers > 0 {
                self.wanted.push(site);
                strangers -= 1;
            } else if trip != NOWHERE && !is_ruined && !self.changed.contains(&trip) {
                self.edit(trip, |trip, wanted| {
                    let at = trip.sites().position(|other| other == site).unwrap_or(0);
                    for range in strings.round(at, trip.size(), random) {
                        wanted.extend(trip.legs.drain(range).map(|leg| leg.to));
                    }
                });
                self.wanted[known..].iter().for_each(|&site| self.trip_of[site] = NOWHERE);
            }
        }
    }

    fn recreate(&mut self, random: &mut Random) {
        let (ground, mut wanted) = (self.ground, std::mem::take(&mut self.wanted));
        self.sort(&mut wanted, random);
        for site in wanted.drain(..) {
            let pays = |place: &Place| {
                ground.dispatch.scores.is_none()
                    || place.surcharge < ground.nodes[site].score as f64
                    || place.price < 0.0
            };
            if self.trip_of[site] == NOWHERE
                && let Some(Place { trip, at, .. }) = self.cheapest_place(site, random).filter(pays)
            {
                let trip = trip.unwrap_or_else(|depot| self.open(depot));
                self.edit(trip, |trip, _| trip.insert(at, site));
                self.trip_of[site] = trip;
            }
        }
        self.wanted = wanted;
    }

    fn sort(&self, sites: &mut [usize], random: &mut Random) {
        let (ground, nodes) = (self.ground, &self.ground.nodes);
        if ground.dispatch.scores.is_some() {
            let (noise, weighs_detours) = (random.random_range(0.0..2.0), random.random_bool(0.7));
            return sites.sort_by_cached_key(|&site| {
                let detour = weighs_detours
                    .then(|| self.cheapest_place(site, random))
                    .flatten()
                    .map_or(0.0, |place| (place.price - place.surcharge).max(0.0));
                let worth = nodes[site].score as f64 * (1.0 + noise * random.random::<f64>())
                    / (detour + 0.2 * self.rate * ground.spacing);
                std::cmp::Reverse(worth.to_bits())
            });
        }
        sites.shuffle(random);
        match random.random_range(0..if ground.dispatch.rules.windows.is_some() { 17 } else { 11 }) {
            0..4 => {}
            4..8 => sites.sort_by_key(|&site| -nodes[site].demand - nodes[site].pickup),
            8..10 => sites.sort_by_cached_key(|&site| -ground.remoteness(site)),
            10 => sites.sort_by_cached_key(|&site| ground.remoteness(site)),
            11..13 => sites.sort_by_key(|&site| nodes[site].window.latest - nodes[site].window.earliest),
            13..15 => sites.sort_by_key(|&site| nodes[site].window.earliest),
            _ => sites.sort_by_key(|&site| -nodes[site].window.latest),
        }
    }

    /// The trips that the step has changed go first: they have room, and their best place rules out most others.
    fn cheapest_place(&self, site: usize, random: &mut Random) -> Option<Place> {
        let (ground, mut best) = (self.ground, None::<Place>);
        let mut try_trip = |which: Result<usize, usize>| {
            let trip = which.map_or_else(|depot| &self.blanks[depot], |trip| &self.trips[trip]);
            if which.is_err() || trip.size() > 0 {
                trip.scan(
                    ground,
                    site,
                    self.rate,
                    &self.penalties,
                    best.map_or(f64::INFINITY, |best| best.price),
                    |at, price, surcharge| {
                        best.filter(|_| blinks(random))
                            .unwrap_or_else(|| *best.insert(Place { price, surcharge, trip: which, at }))
                            .price
                    },
                );
            }
        };
        // The first solution of a large instance changes every trip.
        let changed = &self.changed[self.changed.len().saturating_sub(12)..];
        changed.iter().for_each(|&trip| try_trip(Ok(trip)));
        (0..self.blanks.len()).filter(|&depot| self.has_spare(depot)).for_each(|depot| try_trip(Err(depot)));
        if self.trips.len() <= 12 {
            (0..self.trips.len()).filter(|trip| !changed.contains(trip)).for_each(|trip| try_trip(Ok(trip)));
        } else {
            let mut tried = [NOWHERE; 16];
            let other = (site + self.sums.length as usize % 1021) % self.trips.len();
            for trip in ground.around(site).take(NEARBY).map(|other| self.trip_of[other]).chain([other]) {
                if trip != NOWHERE && std::mem::replace(&mut tried[trip % 16], trip) != trip && !changed.contains(&trip)
                {
                    try_trip(Ok(trip));
                }
            }
        }
        best
    }
}
