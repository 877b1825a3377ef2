//! The bounded DP runs over subsets from the end backwards, on true loads, and keeps only the states that the
//! relaxation cannot rule out.
//!
//! The rest of a route costs at least the cheapest forward label whose ng-memory has none of the customers already
//! placed, plus the multipliers of the customers not yet placed. A layer that is too wide keeps its best states, and
//! the least bound that it drops then limits what is proved.

use rayon::prelude::*;

use super::levels::{CustomerSet, Levels};
use super::paths::Paths;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::problems::collector::latency_model::Load;

/// A state stands for the last customers of a route.
#[derive(Clone, Copy)]
struct State {
    customers: CustomerSet,
    first: u8,
    /// The state without the first customer has this position in its layer.
    rest: u32,
    work: Cost,
    bound: Cost,
    /// The customers not yet placed reach this level.
    level: u32,
    /// They have this load, with that of the start.
    load: Load,
    /// Their multipliers have this sum.
    multiplier_sum: i64,
}

/// A layer is extended in batches of at least this many sets. Smaller batches lower the limit sooner, but share out
/// worse.
const BATCH: usize = 512;
/// A wide layer is extended in batches of the width divided by this.
const BATCHES_PER_WIDTH: usize = 16;
/// A thread takes at least this many sets at a time, which pays for handing them out.
const LEAST_SETS_PER_THREAD: usize = BATCH / 4;

pub(super) struct Search<'a> {
    pub(super) levels: &'a Levels<'a>,
    pub(super) forward: &'a Paths,
    pub(super) multipliers: &'a [i64],
}

impl Search<'_> {
    /// Offers the best route that it finds, and returns a bound on all routes that beat the cutoff. Returns `None` if
    /// it is stopped.
    pub(super) fn run(&self, width: usize, race: &Race, method: &str) -> Option<Cost> {
        let levels = self.levels;
        let model = self.levels.model;
        let level = levels.top() as u32;
        let load = model.weights.iter().sum();
        let multiplier_sum = self.multipliers[1..].iter().sum();
        let mut layer = vec![State { customers: 0, first: 0, rest: 0, work: 0, bound: 0, level, load, multiplier_sum }];
        let mut history = Vec::new();
        let mut dropped = FORBIDDEN;
        for _ in model.customers() {
            let mut sets = vec![0];
            sets.extend(
                (1..=layer.len())
                    .filter(|&at| layer.get(at).is_none_or(|state| state.customers != layer[at - 1].customers)),
            );
            let mut longer = Vec::new();
            let mut limit = race.cutoff();
            let sets: Vec<_> = sets.windows(2).map(|ends| ends[0]..ends[1]).collect();
            // The layer is extended in batches, so that the limit falls early and the memory stays in proportion to the
            // width.
            for sets in sets.chunks(BATCH.max(width / BATCHES_PER_WIDTH)) {
                let extend = |mut found, set: &std::ops::Range<usize>| {
                    self.extend(&layer[set.clone()], set.start, limit, &mut found);
                    found
                };
                let parts: Vec<Vec<State>> =
                    sets.par_iter().with_min_len(LEAST_SETS_PER_THREAD).fold(Vec::new, extend).collect();
                parts.iter().for_each(|part| longer.extend_from_slice(part));
                if race.is_over() {
                    return None;
                } else if longer.len() > 2 * width {
                    limit = longer.select_nth_unstable_by_key(width, |state| state.bound).1.bound;
                    dropped = dropped.min(limit);
                    longer.truncate(width);
                }
            }
            longer.par_sort_unstable_by_key(|state| state.customers);
            history.push(longer.iter().map(|state| (state.first, state.rest)).collect::<Vec<_>>());
            layer = longer;
        }

        let whole = |(at, state): (usize, &State)| {
            (state.work + model.work(model.weights[0], levels.costs[usize::from(state.first)]), at)
        };
        let Some((least, mut at)) = layer.iter().enumerate().map(whole).min() else { return Some(dropped) };
        let next = |layer: &Vec<(u8, u32)>| {
            let (first, rest) = layer[at];
            at = rest as usize;
            usize::from(first)
        };
        race.offer(method, model.routes(&history.iter().rev().map(next).collect::<Vec<_>>()));
        Some(least.min(dropped))
    }

    /// Puts each remaining customer before the best of these states, which are all the states with one set of
    /// customers.
    fn extend(&self, states: &[State], position: usize, limit: Cost, found: &mut Vec<State>) {
        let levels = self.levels;
        let model = self.levels.model;
        let nodes = self.levels.nodes();
        let State { customers, level, load, multiplier_sum, .. } = states[0];
        let level = level as usize;
        let mut seen = 0 as CustomerSet;
        let mut slots = [0; CustomerSet::BITS as usize];
        for (rest, state) in (position as u32..).zip(states) {
            for customer in members(levels.predecessors[level * nodes + usize::from(state.first)] & !customers & !1) {
                let work = state.work + model.work(load, levels.costs[customer * nodes + usize::from(state.first)]);
                let room = levels.scale(limit - 1 - work) - multiplier_sum;
                if work >= limit || self.forward.least(level, customer) > room {
                    continue;
                }
                let mut starts = self.forward.at(level, customer).iter().take_while(|label| label.reduced_cost <= room);
                let Some(start) = starts.find(|label| label.memory & customers == 0) else { continue };
                let next = State {
                    customers: customers | 1 << customer,
                    first: customer as u8,
                    rest,
                    work,
                    bound: state.bound.max(work + levels.unscale(start.reduced_cost + multiplier_sum)),
                    level: (level - levels.steps[customer]) as u32,
                    load: load - model.weights[customer],
                    multiplier_sum: multiplier_sum - self.multipliers[customer],
                };
                if seen >> customer & 1 == 0 {
                    (seen, slots[customer]) = (seen | 1 << customer, found.len());
                    found.push(next);
                } else if work < found[slots[customer]].work {
                    found[slots[customer]] = next;
                }
            }
        }
    }
}
