//! The subset DP from the end backwards, on true loads, over only the states that the relaxation cannot rule out.
//!
//! What is left of a route costs at least the cheapest outward label that remembers none of the sites already placed,
//! plus the multipliers of the sites that are not. A layer that is too wide keeps its best states, and the least bound
//! that it drops then limits what is proved.

use rayon::prelude::*;

use super::levels::{Levels, Sites};
use super::paths::Paths;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::problems::collector::haul::Load;

/// The last sites of a route.
#[derive(Clone, Copy)]
struct State {
    sites: Sites,
    first: u8,
    /// The position of the state without the first site, in its layer.
    rest: u32,
    work: Cost,
    bound: Cost,
    /// Of the other sites: their level, their load with the start's, and their multipliers.
    level: u32,
    load: Load,
    earned: i64,
}

/// The states of a layer that one thread takes at a time.
const BATCH: usize = 512;

pub(super) struct Search<'a> {
    pub(super) levels: &'a Levels<'a>,
    pub(super) outward: &'a Paths,
    pub(super) multipliers: &'a [i64],
}

impl Search<'_> {
    /// Offers the best route that it finds, and returns a bound on all that beat the cutoff. `None` if stopped.
    pub(super) fn run(&self, width: usize, race: &Race, method: &str) -> Option<Cost> {
        let (levels, haul) = (self.levels, self.levels.haul);
        let (level, load, earned) =
            (levels.top() as u32, haul.weights.iter().sum(), self.multipliers[1..].iter().sum());
        let mut layer = vec![State { sites: 0, first: 0, rest: 0, work: 0, bound: 0, level, load, earned }];
        let (mut history, mut dropped) = (Vec::new(), FORBIDDEN);
        for _ in haul.sites() {
            let mut sets = vec![0];
            sets.extend(
                (1..=layer.len()).filter(|&at| layer.get(at).is_none_or(|state| state.sites != layer[at - 1].sites)),
            );
            let (mut longer, mut limit) = (Vec::new(), race.cutoff());
            let sets: Vec<_> = sets.windows(2).map(|ends| ends[0]..ends[1]).collect();
            // In parts, so that the limit falls early and the memory stays in proportion to the width.
            for sets in sets.chunks(BATCH.max(width / 16)) {
                let extend = |mut found, set: &std::ops::Range<usize>| {
                    self.extend(&layer[set.clone()], set.start, limit, &mut found);
                    found
                };
                let parts: Vec<Vec<State>> = sets.par_iter().with_min_len(BATCH / 4).fold(Vec::new, extend).collect();
                parts.iter().for_each(|part| longer.extend_from_slice(part));
                if race.is_over() {
                    return None;
                } else if longer.len() > 2 * width {
                    limit = longer.select_nth_unstable_by_key(width, |state| state.bound).1.bound;
                    dropped = dropped.min(limit);
                    longer.truncate(width);
                }
            }
            longer.par_sort_unstable_by_key(|state| state.sites);
            history.push(longer.iter().map(|state| (state.first, state.rest)).collect::<Vec<_>>());
            layer = longer;
        }

        let whole = |(at, state): (usize, &State)| {
            (state.work + haul.work(haul.weights[0], levels.costs[usize::from(state.first)]), at)
        };
        let Some((least, mut at)) = layer.iter().enumerate().map(whole).min() else { return Some(dropped) };
        let next = |layer: &Vec<(u8, u32)>| {
            let (first, rest) = layer[at];
            at = rest as usize;
            usize::from(first)
        };
        race.offer(method, haul.routes(&history.iter().rev().map(next).collect::<Vec<_>>()));
        Some(least.min(dropped))
    }

    /// Puts each site before the best of these states, which are all that have their set of sites.
    fn extend(&self, states: &[State], position: usize, limit: Cost, found: &mut Vec<State>) {
        let (levels, haul, nodes) = (self.levels, self.levels.haul, self.levels.nodes());
        let State { sites, level, load, earned, .. } = states[0];
        let (level, mut seen, mut slots) = (level as usize, 0 as Sites, [0; Sites::BITS as usize]);
        for (rest, state) in (position as u32..).zip(states) {
            for site in members(levels.inward[level * nodes + usize::from(state.first)] & !sites & !1) {
                let work = state.work + haul.work(load, levels.costs[site * nodes + usize::from(state.first)]);
                let room = levels.price_of(limit - 1 - work) - earned;
                if work >= limit || self.outward.least(level, site) > room {
                    continue;
                }
                let mut starts = self.outward.at(level, site).iter().take_while(|label| label.price <= room);
                let Some(start) = starts.find(|label| label.memory & sites == 0) else { continue };
                let next = State {
                    sites: sites | 1 << site,
                    first: site as u8,
                    rest,
                    work,
                    bound: state.bound.max(work + levels.cost_of(start.price + earned)),
                    level: (level - levels.steps[site]) as u32,
                    load: load - haul.weights[site],
                    earned: earned - self.multipliers[site],
                };
                if seen >> site & 1 == 0 {
                    (seen, slots[site]) = (seen | 1 << site, found.len());
                    found.push(next);
                } else if work < found[slots[site]].work {
                    found[slots[site]] = next;
                }
            }
        }
    }
}
