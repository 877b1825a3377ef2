//! Trips to sites on days, in whole numbers: the form in which every problem but the collector's is verified.
//!
//! Node 0 is a trip's start when it is left, and its end when it is reached. The sites follow. A solution is some trips that each
//! have a site, and costs no less here than in the instance.

use std::ops::Range;

use super::calendar::Calendar;
use crate::core::distances::Distances;
use crate::core::route::Route;
use crate::core::scale::Scale;
use crate::core::scene::Scene;

pub(super) const NO_LIMIT: i64 = 1 << 60;

#[derive(Clone)]
pub(super) struct Setting<'a> {
    pub(super) scene: Scene<'a>,
    pub(super) durations: &'a Distances,
    /// Of the demands, pickups and prizes.
    pub(super) loads: Scale,
    /// The first is blank.
    pub(super) sites: Vec<Site>,
    pub(super) kinds: Vec<Kind>,
    /// The kind of each agent on each day, where the problem has agents.
    pub(super) slots: Vec<usize>,
    pub(super) days: usize,
    /// The objective is this and the costs of the trips; or if it `is_longest`, the dearest trip's.
    pub(super) constant: i64,
    pub(super) is_longest: bool,
    /// Whether a trip's cost has its length, and whether no solution costs less than the time of any of its trips.
    pub(super) pays_length: bool,
    pub(super) pays_time: bool,
    /// By the instance's nodes.
    pub(super) windows: Option<Vec<[i64; 2]>>,
    pub(super) capacity: i64,
    pub(super) backhauls_last: bool,
    pub(super) length_limit: i64,
    pub(super) quota: i64,
    /// The instance's solution without any site, valid or not.
    pub(super) idle: Vec<Route>,
}

#[derive(Clone, Default)]
pub(super) struct Site {
    pub(super) node: usize,
    /// What a visit costs. It is below zero only where there is one day.
    pub(super) charge: i64,
    pub(super) service: i64,
    pub(super) demand: i64,
    pub(super) pickup: i64,
    /// Whether the instance has any demand there, and any pickup, however small.
    pub(super) has: [bool; 2],
    pub(super) prize: i64,
    pub(super) calendar: Calendar,
    /// Whether it can only be a trip's first stop.
    pub(super) is_first: bool,
}

/// Trips that could take each other's place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Kind {
    pub(super) day: usize,
    pub(super) start: usize,
    pub(super) end: Option<usize>,
    /// On travel and service. Below zero where the agent is absent.
    pub(super) limit: i64,
    pub(super) fewest: i64,
    pub(super) most: i64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Leg {
    pub(super) length: i64,
    pub(super) travel: i64,
    /// Without the charge at its end.
    pub(super) cost: i64,
}

/// Row after row.
pub(super) type Table = Vec<Vec<Option<Leg>>>;

impl Setting<'_> {
    pub(super) fn nodes(&self) -> usize {
        self.sites.len()
    }

    /// Sites at one node are alike. They can be numbered in the order of a solution, so only the next may follow one at once.
    pub(super) fn legs(&self, kind: &Kind) -> Table {
        let is_open: Vec<bool> =
            self.sites.iter().map(|site| kind.limit >= 0 && site.calendar.is_open(kind.day)).collect();
        let leg = |from: usize, to: usize| {
            let tail = if from == 0 { kind.start } else { self.sites[from].node };
            let head = if to == 0 { kind.end } else { Some(self.sites[to].node) };
            let is_barred = from != 0 && to != 0 && (self.sites[to].is_first || (head == Some(tail) && to != from + 1));
            let [length, travel] =
                [self.scene.distances, self.durations].map(|all| head.map_or(0.0, |head| all.between(tail, head)));
            (from != to && is_open[from] && is_open[to] && !is_barred && length.is_finite()).then(|| {
                let length = self.scene.scale.units(length);
                Leg { length, travel: self.scene.clock.units(travel), cost: if self.pays_length { length } else { 0 } }
            })
        };
        (0..self.nodes()).map(|from| (0..self.nodes()).map(|to| leg(from, to)).collect()).collect()
    }

    /// No solution that stays outside a set costs less.
    pub(super) fn floor(&self, is_in_set: impl Fn(usize) -> bool) -> i64 {
        self.constant
            + (0..self.nodes()).filter(|&site| !is_in_set(site)).map(|site| self.sites[site].charge.min(0)).sum::<i64>()
    }

    /// No solution costs more: on each day it has at most one leg into each site, and one from it to an end. Nor has any
    /// instance an objective above 2^53 units.
    pub(super) fn ceiling(&self) -> i64 {
        let mut dearest = vec![vec![[0, 0]; self.nodes()]; self.days];
        for kind in &self.kinds {
            let (legs, cost) = (self.legs(kind), |leg: Option<Leg>| leg.map_or(0, |leg| leg.cost));
            for (site, [entry, home]) in dearest[kind.day].iter_mut().enumerate().skip(1) {
                *entry = legs.iter().map(|row| cost(row[site]) + self.sites[site].charge).fold(*entry, i64::max);
                *home = cost(legs[site][0]).max(*home);
            }
        }
        dearest.concat().as_flattened().iter().fold(self.constant, |sum, cost| (sum + cost).min(1 << 53))
    }

    pub(super) fn has_impossible_site(&self) -> bool {
        self.sites.iter().any(|site| site.calendar.least(&vec![0; self.days]).is_none())
    }

    /// The least and the most of a site's visits, each counted by its sign. `signs` has one for each kind or slot, with its day.
    pub(super) fn visits(&self, site: usize, signs: &[(usize, i64)]) -> [i64; 2] {
        [1, -1].map(|side| {
            let mut weights = vec![NO_LIMIT; self.days];
            signs.iter().for_each(|&(day, sign)| weights[day] = weights[day].min(side * sign));
            side * self.sites[site].calendar.least(&weights).unwrap_or(0)
        })
    }

    /// How many trips, of those with a sign of 1, must enter a set of sites: one if a visit is due, and enough for the loads.
    pub(super) fn entries(&self, set: impl Iterator<Item = usize>, signs: &[(usize, i64)]) -> i64 {
        let due: Vec<(&Site, i64)> = set.map(|site| (&self.sites[site], self.visits(site, signs)[0])).collect();
        let trips = |amount: fn(&Site) -> i64| {
            let load: u128 = due.iter().map(|&(site, visits)| amount(site) as u128 * visits as u128).sum();
            load.div_ceil(self.capacity.max(1) as u128).min(1 << 30) as i64
        };
        trips(|site| site.demand).max(trips(|site| site.pickup)).max(due.iter().any(|due| due.1 > 0).into())
    }
}

/// A sign of 1 for those within a range, and of 0 for the others.
pub(super) fn within(range: &Range<usize>, days: impl Iterator<Item = usize>) -> Vec<(usize, i64)> {
    days.enumerate().map(|(at, day)| (day, range.contains(&at).into())).collect()
}

/// The least weight of a way from node 0 to each node, and of one from each to node 0; [`NO_LIMIT`] where there is none.
pub(super) fn shortest(legs: &Table, weight: impl Fn(Leg, usize) -> i64) -> [Vec<i64>; 2] {
    [true, false].map(|is_outward| {
        let (mut least, mut open) = (vec![NO_LIMIT; legs.len()], Vec::from_iter(0..legs.len()));
        least[0] = 0;
        while let Some(nearest) = (0..open.len()).min_by_key(|&at| least[open[at]]) {
            let near = open.swap_remove(nearest);
            for &far in &open {
                let (from, to) = if is_outward { (near, far) } else { (far, near) };
                least[far] = legs[from][to].map_or(NO_LIMIT, |leg| least[near] + weight(leg, to)).min(least[far]);
            }
        }
        least
    })
}
