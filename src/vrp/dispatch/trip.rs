//! A trip that knows in constant time what one more stop would do to it.
//!
//! Any rule may be broken, at a price. A trip that is late travels back in time to the end of the window, and pays for that
//! *warp* (Nagata, Bräysy and Dullaert, 2010), so one delay is not paid for again at every later stop.

use super::ground::{Ground, Node};
use crate::core::costs::Cost;
use crate::vrp::model::resources::{NO_LIMIT, Resource};

/// An amount for each family of rules: the load, the time with the windows, and the length.
pub(super) type ByRule<T> = [T; 3];

/// A stop with the leg to it.
#[derive(Clone, Copy, Default)]
pub(super) struct Leg {
    pub(super) to: usize,
    length: Cost,
    travel: Cost,
    /// When it begins, and the latest at which it can end without more warp.
    ready: Cost,
    due: Cost,
    /// Of the trip before it and the trip after it, each by itself.
    warp: Cost,
    /// The most on board up to this leg, and from it on.
    peaks: [i64; 2],
}

#[derive(Default)]
pub(super) struct Trip {
    pub(super) depot: usize,
    /// The last goes to the end.
    pub(super) legs: Vec<Leg>,
    pub(super) totals: Totals,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub(super) length: Cost,
    pub(super) score: Cost,
    pub(super) excess: ByRule<i64>,
    busy: Cost,
    warp: Cost,
    peak: i64,
    /// Where pickups come last: the leg to the first of them, and the leg after the last delivery.
    turn: [usize; 2],
}

impl Trip {
    /// One without sites, which costs nothing.
    pub(super) fn new(ground: &Ground, depot: usize) -> Self {
        let mut trip = Self {
            depot,
            legs: vec![Leg { to: ground.start(depot) + 1, ..Leg::default() }],
            totals: Totals::default(),
        };
        trip.measure(ground);
        trip
    }

    pub(super) fn copy(&mut self, other: &Self) {
        self.legs.clone_from(&other.legs);
        (self.depot, self.totals) = (other.depot, other.totals);
    }

    pub(super) fn size(&self) -> usize {
        self.legs.len() - 1
    }

    pub(super) fn sites(&self) -> impl Iterator<Item = usize> {
        self.legs[..self.size()].iter().map(|leg| leg.to)
    }

    /// The trip must be [measured](Self::measure) after this and after a removal.
    pub(super) fn insert(&mut self, at: usize, site: usize) {
        self.legs.insert(at, Leg { to: site, ..Leg::default() });
    }

    pub(super) fn measure(&mut self, ground: &Ground) {
        let (rules, is_idle) = (&ground.dispatch.rules, self.size() == 0);
        let (mut from, mut totals, mut load) = (ground.start(self.depot), Totals::default(), 0);
        for leg in &mut self.legs {
            leg.length = if is_idle { 0 } else { ground.lengths.get(from, leg.to) };
            totals.length += leg.length;
            totals.score += ground.nodes[leg.to].score;
            (from, load) = (leg.to, load + ground.nodes[leg.to].demand);
        }
        self.totals = Totals { peak: load, ..totals };
        if rules.pickups.is_some() {
            self.weigh(ground, load);
        }
        if rules.windows.is_some() || rules.time.limit < NO_LIMIT {
            self.time(ground);
        }
        let Totals { length, busy, warp, peak, turn, .. } = self.totals;
        let disorder = if turn[0] + 1 < turn[1] { rules.load.capacity + 1 } else { 0 };
        self.totals.excess =
            [rules.load.excess(peak) + disorder, rules.time.excess(busy) + warp, rules.length.excess(length)];
    }

    fn weigh(&mut self, ground: &Ground, mut load: i64) {
        let (mut peak, mut turn) = (load, [self.size(), 0]);
        for (at, leg) in self.legs.iter_mut().enumerate() {
            let Node { demand, pickup, .. } = ground.nodes[leg.to];
            peak = peak.max(load);
            (leg.peaks, load) = ([peak, load], load - demand + pickup);
            turn = [if pickup > 0 { turn[0].min(at) } else { turn[0] }, if demand > 0 { at + 1 } else { turn[1] }];
        }
        self.legs.iter_mut().rev().fold(0, |later, leg| {
            leg.peaks[1] = leg.peaks[1].max(later);
            leg.peaks[1]
        });
        self.totals.peak = peak;
        self.totals.turn = if ground.dispatch.rules.has_backhauls_last() { turn } else { [self.size(), 0] };
    }

    fn time(&mut self, ground: &Ground) {
        let (mut from, is_idle) = (ground.start(self.depot), self.size() == 0);
        let (mut ready, mut warp) = (ground.nodes[from].window.earliest, 0);
        for leg in &mut self.legs {
            let Node { service, window, .. } = ground.nodes[leg.to];
            (leg.travel, leg.ready, leg.warp) =
                (if is_idle { 0 } else { ground.travel.get(from, leg.to) }, ready, warp);
            warp += (ready + leg.travel - window.latest).max(0);
            (from, ready) = (leg.to, (ready + leg.travel).max(window.earliest).min(window.latest) + service);
            self.totals.busy += leg.travel + service;
        }
        self.totals.warp = if is_idle { 0 } else { warp };
        let (mut leaving, mut warp) = (2 * NO_LIMIT, 0);
        for leg in self.legs.iter_mut().rev() {
            let Node { service, window, .. } = ground.nodes[leg.to];
            warp += (window.earliest - (leaving - service)).max(0);
            leg.due = (leaving - service).min(window.latest).max(window.earliest);
            (leg.warp, leaving) = (leg.warp + warp, leg.due - leg.travel);
        }
    }

    /// Shows `place` the positions at which a site adds less than the last price that it has answered with, at first `best`:
    /// each with that price, and the part of it that is for broken rules. A unit of length costs `rate`.
    #[inline]
    pub(super) fn scan(
        &self,
        ground: &Ground,
        site: usize,
        rate: f64,
        penalties: &ByRule<f64>,
        mut best: f64,
        mut place: impl FnMut(usize, f64, f64) -> f64,
    ) {
        let (rules, Node { demand, pickup, service, window, .. }) = (&ground.dispatch.rules, ground.nodes[site]);
        let Totals { length, busy, warp, peak, turn, .. } = self.totals;
        let overload = |heaviest: i64| penalties[0] * (rules.load.excess(heaviest) - rules.load.excess(peak)) as f64;
        let has_pickups = rules.pickups.is_some();
        let least = overload(if has_pickups {
            peak.max(self.legs[0].peaks[0] + demand).max(self.legs[self.size()].peaks[1] + pickup)
        } else {
            peak + demand
        });
        if least >= best {
            return;
        }
        // Where no position keeps the pickups last, the first that does so for the others is tried.
        let first = if has_pickups && pickup > 0 { turn[1] } else { 0 };
        let last = if has_pickups && demand > 0 { turn[0] } else { self.size() };
        let least = least + if first > last { penalties[0] * (rules.load.capacity + 1) as f64 } else { 0.0 };
        let is_timed = rules.windows.is_some() || rules.time.limit < NO_LIMIT;
        let mut next = first.checked_sub(1).map_or(ground.start(self.depot), |at| self.legs[at].to);
        for (at, leg) in (first..).zip(&self.legs[first..=last.max(first)]) {
            let from = std::mem::replace(&mut next, leg.to);
            let detour = ground.lengths.get(from, site) + ground.lengths.get(site, leg.to) - leg.length;
            if rate * detour as f64 + least >= best {
                continue;
            }
            let mut surcharge = if has_pickups {
                least.max(overload((leg.peaks[0] + demand).max(leg.peaks[1] + pickup)))
            } else {
                least
            };
            surcharge += penalties[2] * (rules.length.excess(length + detour) - rules.length.excess(length)) as f64;
            if is_timed {
                if leg.ready > window.latest && penalties[1] * (leg.ready - window.latest - warp) as f64 >= best {
                    break;
                }
                let (there, onward) = (ground.travel.get(from, site), service + ground.travel.get(site, leg.to));
                let start = (leg.ready + there).max(window.earliest);
                let warped =
                    leg.warp + (start - window.latest).max(0) + (start.min(window.latest) + onward - leg.due).max(0);
                let overtime = rules.time.excess(busy + there + onward - leg.travel) - rules.time.excess(busy);
                surcharge += penalties[1] * (warped - warp + overtime) as f64;
            }
            let price = rate * detour as f64 + surcharge;
            if price < best {
                best = place(at, price, surcharge);
            }
        }
    }
}
