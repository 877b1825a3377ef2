//! The legs along which the trips of one kind are made, and what they use of the trip's resources.

use std::sync::Arc;

use super::rows::{Trip, legs_of};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::fleets::rules::{Resource, TripRules};

/// The rules of a trip, and a count of its stops.
pub(super) const RESOURCES: usize = TripRules::COUNT + 1;
/// The most sites that a site remembers: at first, as the LP's cycles ask for more, and when nothing else helps.
const REMEMBERED: [usize; 2] = [7, 16];
pub(super) const MOST_REMEMBERED: usize = 32;

/// An amount of each resource. The first is the *main* one, by which labels are ordered.
pub(super) type Amounts = [i64; RESOURCES];

/// What is fixed about a kind's trips. All amounts are doubled, so that a leg can bear half of what its two ends use, and a
/// trip uses the same in both directions.
pub(crate) struct Ways {
    pub(super) nodes: usize,
    /// Row after row; [`FORBIDDEN`] where there is no leg.
    lengths: Vec<Cost>,
    /// What a visit adds to the cost, which may be negative.
    pub(super) charges: Vec<Cost>,
    pub(super) is_symmetric: bool,
    rules: TripRules,
    /// For each resource, which of the rules it is. `None` counts the stops.
    resources: Vec<Option<usize>>,
    pub(super) limits: Amounts,
    /// No walk within the limits has more legs.
    pub(super) longest: usize,
    /// No leg or charge is larger.
    pub(super) dearest: Cost,
}

impl Ways {
    /// `length` is [`FORBIDDEN`] for a leg that is not needed, and on symmetric ways the same in both directions.
    pub(crate) fn new(
        rules: TripRules,
        charges: Vec<Cost>,
        is_symmetric: bool,
        length: impl Fn(usize, usize) -> Cost,
    ) -> Self {
        assert_eq!(charges[0], 0, "the depot is no visit");
        let nodes = charges.len();
        let allowed =
            |from, to| Some(length(from, to)).filter(|&length| from != to && rules.allows_leg(from, to, length));
        let lengths: Vec<Cost> =
            (0..nodes * nodes).map(|at| allowed(at / nodes, at % nodes).unwrap_or(FORBIDDEN)).collect();
        // The least that each visit uses with the leg to it, ascending.
        let visits = |rule: &dyn Resource| {
            let legs = |to: usize| lengths[to..].iter().step_by(nodes).filter(|&&length| length < FORBIDDEN);
            let least = |to: usize| legs(to).map(|&length| rule.along(length) + rule.at(to)).min();
            let mut visits: Vec<i64> = (1..nodes).filter_map(least).collect();
            visits.sort_unstable();
            visits
        };
        // For each rule, the most stops of a trip, and of a walk that may return to a site.
        let reach = |(at, rule): (usize, &dyn Resource)| {
            let visits = visits(rule);
            let totals = visits.iter().scan(0, |total, visit| {
                *total += visit;
                Some(*total)
            });
            let stops = totals.take_while(|&total| total <= rule.limit()).count();
            (stops, rule.limit().checked_div(visits.first().copied().unwrap_or(1)).unwrap_or(i64::MAX) as usize, at)
        };
        let mut reaches: Vec<_> = rules.resources().enumerate().map(reach).collect();
        reaches.sort_unstable();
        let stops = reaches.first().map_or(nodes - 1, |reach| reach.0);
        let walked = reaches.iter().map(|reach| reach.1).min().unwrap_or(usize::MAX);
        let mut resources: Vec<Option<usize>> = reaches.iter().map(|reach| Some(reach.2)).collect();
        // Without a count of the stops, a walk could circle among light sites almost for ever.
        let counts_stops = walked > 16 * nodes;
        resources.extend(counts_stops.then_some(None));
        let limit = |at: usize| {
            Some(resources.get(at)?.and_then(|rule| rules.resources().nth(rule)).map_or(stops as i64, Resource::limit))
        };
        let limits = std::array::from_fn(|at| 2 * limit(at).unwrap_or(0));
        let dearest =
            lengths.iter().chain(&charges).filter(|&&cost| cost < FORBIDDEN).fold(1, |most, cost| cost.abs().max(most));
        let longest = 1 + if counts_stops { stops } else { walked };
        Self { nodes, lengths, charges, is_symmetric, rules, resources, limits, longest, dearest }
    }

    #[inline]
    pub(super) fn length(&self, from: usize, to: usize) -> Cost {
        self.lengths[from * self.nodes + to]
    }

    /// How many resources there are.
    #[inline]
    pub(super) fn width(&self) -> usize {
        self.resources.len()
    }

    fn uses(&self, from: usize, to: usize) -> Amounts {
        let mut amounts = Amounts::default();
        for (amount, rule) in amounts.iter_mut().zip(&self.resources) {
            *amount = match rule.and_then(|rule| self.rules.resources().nth(rule)) {
                Some(rule) => rule.at(from) + 2 * rule.along(self.length(from, to)) + rule.at(to),
                None => i64::from(from != 0) + i64::from(to != 0),
            };
        }
        amounts
    }

    /// It costs [`FORBIDDEN`] along a leg that there is not, or if it breaks a rule.
    pub(crate) fn trip(&self, kind: usize, mut stops: Vec<usize>) -> Trip {
        if self.is_symmetric && stops.iter().rev().lt(&stops) {
            stops.reverse();
        }
        let add = |cost: Cost, (from, to): (usize, usize)| {
            Some(self.length(from, to))
                .filter(|&length| length < FORBIDDEN)
                .map(|length| cost + length + self.charges[to])
        };
        let fits =
            |at: usize| legs_of(&stops).map(|(from, to)| self.uses(from, to)[at]).sum::<i64>() <= self.limits[at];
        let cost = legs_of(&stops).try_fold(0, add).filter(|_| (0..self.width()).all(fits)).unwrap_or(FORBIDDEN);
        Trip { kind, stops, cost }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) uses: Amounts,
    /// A trip of a better solution has used at least so much of the main resource before this leg, and uses so much after.
    pub(super) least: [i64; 2],
}

/// The ways as they stand at a node of the search. Clones share what they have not changed.
#[derive(Clone)]
pub(crate) struct Graph {
    pub(super) ways: Arc<Ways>,
    /// Ascending. On symmetric ways each has its reverse.
    pub(super) legs: Arc<[Leg]>,
    /// For each site some others, ascending. A walk may return to a site only after one that does not remember it, which
    /// makes it an *ng-route* (Baldacci, Mingozzi and Roberti, 2011).
    pub(super) remembers: Arc<Vec<Vec<usize>>>,
    /// Walks from the depot are grown up to this much of the main resource, and walks to it through the rest.
    pub(super) middle: i64,
}

impl Graph {
    pub(crate) fn new(ways: Arc<Ways>) -> Self {
        let nodes = ways.nodes;
        let pairs = (0..nodes * nodes).map(|at| (at / nodes, at % nodes));
        let legs = pairs.filter(|&(from, to)| ways.length(from, to) < FORBIDDEN);
        let legs = legs.map(|(from, to)| Leg { from, to, uses: ways.uses(from, to), least: [0; 2] }).collect();
        let nearest = |site: usize| {
            let mut others: Vec<usize> = (1..nodes).filter(|&other| site != 0 && other != site).collect();
            others.sort_by_key(|&other| (ways.length(site, other).min(ways.length(other, site)), other.abs_diff(site)));
            others.truncate(REMEMBERED[0]);
            others.sort_unstable();
            others
        };
        Self { legs, remembers: Arc::new((0..nodes).map(nearest).collect()), middle: ways.limits[0] / 2, ways }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.legs)
            + self.remembers.iter().map(|sites| size_of_val(sites) + size_of_val(&sites[..])).sum::<usize>()
    }

    pub(super) fn leg(&self, from: usize, to: usize) -> Option<usize> {
        self.legs.binary_search_by_key(&(from, to), |leg| (leg.from, leg.to)).ok()
    }

    pub(super) fn drop_legs(&mut self, is_doomed: impl Fn(usize, usize) -> bool) {
        self.legs = self.legs.iter().copied().filter(|leg| !is_doomed(leg.from, leg.to)).collect();
    }

    /// Whether the labels could make this trip.
    pub(super) fn allows(&self, stops: &[usize]) -> bool {
        let drive = |used: i64, (from, to)| {
            let Leg { uses, least, .. } = self.legs[self.leg(from, to)?];
            Some(used.max(least[0]) + uses[0]).filter(|used| used + least[1] <= self.ways.limits[0])
        };
        let is_remembered =
            |(site, between): (usize, &[usize])| between.iter().all(|&stop| self.remembers[stop].contains(&site));
        legs_of(stops).try_fold(0, drive).is_some() && !cycles(stops).any(is_remembered)
    }

    /// Has the stops on a trip's cycles remember the site that is returned to (Roberti and Mingozzi, 2014), if they have
    /// room, or at any cost if it `must`. Tells whether any did.
    pub(super) fn remember(&mut self, stops: &[usize], must: bool) -> bool {
        let (most, mut has_grown) = (if must { MOST_REMEMBERED } else { REMEMBERED[1] }, false);
        for (site, between) in cycles(stops) {
            if between.iter().all(|&stop| self.remembers[stop].len() < most || self.remembers[stop].contains(&site)) {
                for &stop in between {
                    if let Err(at) = self.remembers[stop].binary_search(&site) {
                        Arc::make_mut(&mut self.remembers)[stop].insert(at, site);
                        has_grown = true;
                    }
                }
            }
        }
        has_grown
    }
}

/// Each site that is returned to, with the stops between its two visits.
fn cycles(stops: &[usize]) -> impl Iterator<Item = (usize, &[usize])> {
    stops.iter().enumerate().filter_map(|(at, &site)| {
        let later = &stops[at + 1..];
        Some((site, &later[..later.iter().position(|&stop| stop == site)?]))
    })
}
