//! The legs along which the trips of one kind may still be made, and what each site remembers.

use std::sync::Arc;

use super::rows::arcs_of;
use super::ways::{Amounts, PricingGraph};
use crate::core::costs::FORBIDDEN;

/// The most sites that a site remembers: at first, as the LP's cycles ask for more, and when nothing else helps.
const REMEMBERED: [usize; 2] = [7, 16];
pub(super) const MOST_REMEMBERED: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub(super) from: usize,
    pub(super) to: usize,
    /// What it takes of the main resource.
    pub(super) uses: i64,
    /// A trip of a better solution has used at least so much of the main resource before this leg, and uses so much after.
    pub(super) least: [i64; 2],
}

/// The ways as they stand at a node of the search. Clones share what they have not changed.
#[derive(Clone)]
pub(crate) struct Graph {
    pub(super) ways: Arc<PricingGraph>,
    /// Ascending. On symmetric ways each has its reverse.
    pub(super) legs: Arc<[Leg]>,
    /// For each site some others, ascending. A walk may return to a site only after one that does not remember it, which
    /// makes it an *ng-route* (Baldacci, Mingozzi and Roberti, 2011).
    pub(super) remembers: Arc<Vec<Vec<usize>>>,
    /// Walks from the depot are grown up to this much of the main resource, and walks to it through the rest.
    pub(super) middle: i64,
}

impl Graph {
    pub(crate) fn new(ways: Arc<PricingGraph>) -> Self {
        let nodes = ways.nodes;
        let pairs = (0..nodes * nodes).map(|at| (at / nodes, at % nodes));
        let legs = pairs.filter(|&(from, to)| ways.length(from, to) < FORBIDDEN);
        let legs =
            legs.map(|(from, to)| Leg { from, to, uses: ways.passages(from, to)[0].amount, least: [0; 2] }).collect();
        let nearest = |site: usize| {
            let mut others: Vec<usize> = (1..nodes).filter(|&other| site != 0 && other != site).collect();
            others.sort_by_cached_key(|&other| {
                let [out, back] = [(site, other), (other, site)]
                    .map(|(from, to)| (ways.length(from, to), ways.passages(from, to)[0].amount));
                // Where windows allow only one direction, there is no short cycle to prevent.
                let (length, uses) = if ways.has_windows { out.max(back) } else { out.min(back) };
                (length, if length == 0 { uses } else { 0 }, other.abs_diff(site))
            });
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
        let drive = |mut used: Amounts, (from, to)| {
            let [before, after] = self.legs[self.leg(from, to)?].least;
            used[0] = used[0].max(before);
            self.ways.cross(used, from, to).filter(|used| used[0] + after <= self.ways.limits[0])
        };
        let is_remembered =
            |(site, between): (usize, &[usize])| between.iter().all(|&stop| self.remembers[stop].contains(&site));
        arcs_of(stops).try_fold(Amounts::default(), drive).is_some() && !cycles(stops).any(is_remembered)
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
