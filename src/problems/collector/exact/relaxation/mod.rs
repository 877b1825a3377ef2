//! The fast exact method is a dynamic ng-path relaxation (after Roberti and Mingozzi, 2014), closed by a bounded DP.
//!
//! A route is a path through the [`levels`] of load. The relaxation allows the cycles that its ng-sets do not forbid,
//! and charges each visit a multiplier. Each round then
//!
//! 1. moves the multipliers along subgradients, which raises the bound, and repairs some relaxed paths into routes,
//! 2. drops the arcs that no better route can have, from the [`paths`] of both directions,
//! 3. runs the [`bounded`] DP over real routes, and ends if that had room for all that the bound leaves, and
//! 4. grows the ng-sets along the relaxed paths' cycles.
//!
//! The engine's labelling does not fit here: its labels may be lighter than the capacity, and these must collect all.

mod bounded;
mod levels;
mod paths;

use rayon::prelude::*;

use self::levels::{CustomerSet, Levels};
use self::paths::{LabellingInput, Paths};
use super::tree_bound;
use crate::core::costs::FORBIDDEN;
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::problems::collector::heuristics::iterated;
use crate::problems::collector::latency_model::LatencyModel;
use crate::problems::evidence::Rounds;

pub(crate) const NAME: &str = "ng-path";

const MOST_CUSTOMERS: usize = CustomerSet::BITS as usize - 1;
/// An ng-set starts with this many neighbours. Larger sets give better bounds, but more labels.
const FIRST_NG_SIZE: usize = 5;
/// Up to this many customers, the bounded DP finishes sooner than the bound would improve.
const SMALL: usize = 24;
/// A round repairs this many relaxed paths by local search. More find good routes sooner, but delay the bound.
const SEARCHES: usize = 4;
/// The newest subgradient has this share in a step's direction. A smaller share zigzags less, but turns more slowly.
const NEWEST_SHARE: f64 = 0.2;
/// A label of the relaxation takes about this many bytes.
const BYTES_PER_LABEL: usize = 150;
/// A unit of the bounded DP's width takes about this many bytes in the two layers at work.
const BYTES_PER_STATE: usize = 1000;
/// A unit of the bounded DP's width takes this many bytes in each finished layer.
const BYTES_PER_STORED_STATE: usize = 16;
/// A node of the layered graph needs about this many bytes at the start.
const BYTES_PER_LEVEL_NODE: usize = 500;
/// Each direction's labels, and the bounded DP, may take the memory limit divided by this.
const MEMORY_DIVISOR: usize = 3;
/// A round takes this many subgradient steps. More raise the bound further before the ng-sets grow.
const STEPS: usize = 60;
/// A round on a small instance takes only this many subgradient steps.
const SMALL_STEPS: usize = 25;
/// The repaired paths are this many steps apart, since consecutive ones are much alike.
const REPAIR_STRIDE: usize = 3;
/// The ng-sets grow along the cycles of this many paths, the last of a round, whose multipliers are the best.
const CYCLE_PATHS: usize = STEPS / 3;
/// The bounded DP's width grows from this many states.
const FIRST_WIDTH: f64 = 200.0;
/// The bounded DP's width grows at least by this factor in a round. Faster growth ends sooner, or wastes more.
const WIDTH_GROWTH: f64 = 1.3;
/// The bounded DP gets one state for this many label extensions of the round, which shares the time between them.
const EXTENSIONS_PER_STATE: f64 = 20.0;
/// On a small instance, the bounded DP gets one state for this many label extensions.
const SMALL_EXTENSIONS_PER_STATE: f64 = 5.0;
/// A round starts with at least this step size, since larger ng-sets have moved the best multipliers.
const LEAST_FIRST_STEP_SIZE: f64 = 0.4;
/// The step size never exceeds this, beyond which subgradient steps diverge.
const LARGEST_STEP_SIZE: f64 = 2.0;
/// The step size grows by this factor after an improvement whose subgradient agrees with the direction.
const STEP_GROWTH: f64 = 1.2;
/// The step size shrinks by this factor after a run of failures. Faster decay converges sooner, to a weaker bound.
const STEP_DECAY: f64 = 0.7;
/// The step size shrinks after this many steps without an improvement.
const FAILURES_PER_DECAY: i32 = 4;
/// Without an incumbent, the steps aim at the best bound times this.
const TARGET_FACTOR: f64 = 1.1;

pub(crate) fn require_room(model: &LatencyModel, race: &Race) -> Result<()> {
    super::require_customers(model, NAME, MOST_CUSTOMERS)?;
    race.require_memory(NAME, (Levels::most(model) * model.nodes() * BYTES_PER_LEVEL_NODE) as f64)
}

pub(crate) fn run(model: &LatencyModel, race: &Race) -> Result<()> {
    require_room(model, race)?;
    tree_bound::prove(model, race, race.stop());
    prove(model, race);
    Ok(())
}

pub(crate) fn prove(model: &LatencyModel, race: &Race) -> Rounds {
    iterated::warm_up(model, race);
    if race.is_over() {
        return Rounds::default();
    }
    let mut relaxation = Relaxation::new(model, race);
    race.with_rayon(|| {
        if relaxation.solve().is_none() && !race.is_over() {
            race.explain("the relaxation ran out of memory");
        }
    });
    Rounds { steps: relaxation.levels.steps, shift: relaxation.levels.shift, rounds: relaxation.rounds }
}

/// A method of the relaxation that returns `None` was stopped, or ran out of memory.
struct Relaxation<'a> {
    model: &'a LatencyModel<'a>,
    race: &'a Race<'a>,
    levels: Levels<'a>,
    ng_sets: Vec<CustomerSet>,
    /// Each customer has a Lagrangian multiplier, in the fixed point of reduced costs.
    multipliers: Vec<i64>,
    /// The next step has this share of the length that would close the gap.
    step_size: f64,
    /// These relaxed paths were found in the last round.
    recent: Vec<Vec<usize>>,
    /// The multipliers and ng-sets of each round are kept for a certificate.
    rounds: Vec<(Vec<i64>, Vec<CustomerSet>)>,
}

impl<'a> Relaxation<'a> {
    fn new(model: &'a LatencyModel<'a>, race: &'a Race<'a>) -> Self {
        let near = model.neighbours(FIRST_NG_SIZE, race.stop());
        let ng_sets = (0..model.nodes())
            .map(|customer| near.at(customer).take(FIRST_NG_SIZE).fold(0, |set, (other, ())| set | 1 << other));
        let levels = Levels::new(model, race.cutoff());
        let multipliers = vec![0; model.nodes()];
        Self {
            model,
            race,
            levels,
            ng_sets: ng_sets.collect(),
            multipliers,
            step_size: 1.0,
            recent: Vec::new(),
            rounds: Vec::new(),
        }
    }

    fn is_small(&self) -> bool {
        self.model.customers().len() <= SMALL
    }

    fn solve(&mut self) -> Option<()> {
        let memory = self.race.options.memory_limit as usize / MEMORY_DIVISOR;
        let most_labels = memory / BYTES_PER_LABEL;
        let mut paths = [true, false].map(|is_forward| Paths::new(&self.levels, is_forward, most_labels));
        let mut width = FIRST_WIDTH;
        let extensions_per_state = if self.is_small() { SMALL_EXTENSIONS_PER_STATE } else { EXTENSIONS_PER_STATE };
        while !self.race.is_over() {
            let mut effort = self.ascend(&mut paths)?;
            if !self.is_small() && self.rounds.len().is_multiple_of(2) {
                let walks = self.recent.par_iter().rev().step_by(REPAIR_STRIDE).take(SEARCHES).enumerate();
                walks.for_each(|(at, walk)| {
                    iterated::repair(self.model, self.race, walk, SEARCHES * self.rounds.len() + at)
                });
            }
            let cutoff = self.race.cutoff();
            effort += self.label(&mut paths, &self.multipliers, [self.levels.top(); 2])?;
            self.rounds.push((self.multipliers.clone(), self.ng_sets.clone()));
            let multiplier_sum: i64 = self.multipliers.iter().sum();
            let Some((least, _)) = paths::cheapest(&self.levels, paths.each_ref(), 0) else {
                self.race.prove(NAME, cutoff);
                break;
            };
            // Dropped arcs are only in routes that reach the cutoff.
            self.race
                .prove(NAME, self.levels.unscale(least + multiplier_sum).min(FORBIDDEN - 1).min(self.race.cutoff()));
            let threshold = self.levels.scale(cutoff - 1) - multiplier_sum + 1;
            if cutoff < FORBIDDEN {
                paths::eliminate(&mut self.levels, paths.each_ref(), threshold, self.race.stop());
            }
            // The DP gets about as much time as the round had, and more as rounds go by.
            width = f64::max(WIDTH_GROWTH * width, effort as f64 / (extensions_per_state * self.model.nodes() as f64));
            let widest = (memory / (BYTES_PER_STATE + BYTES_PER_STORED_STATE * self.model.nodes())) as f64;
            width = width.min(widest.max(1.0));
            let search = bounded::Search { levels: &self.levels, forward: &paths[0], multipliers: &self.multipliers };
            let bound = search.run(width as usize, self.race, NAME)?;
            self.race.prove(NAME, bound.min(self.race.cutoff()));
            if width >= widest {
                return None;
            }
            self.grow_ng_sets();
        }
        Some(())
    }

    /// Labels both directions in parallel, each up to its reach, and returns the effort spent.
    fn label(&self, [forward, backward]: &mut [Paths; 2], multipliers: &[i64], reach: [usize; 2]) -> Option<usize> {
        let input =
            LabellingInput { levels: &self.levels, ng_sets: &self.ng_sets, multipliers, stop: self.race.stop() };
        let efforts = rayon::join(|| forward.label(input, reach[0]), || backward.label(input, reach[1]));
        Some(efforts.0? + efforts.1?)
    }

    /// Takes steps along a running mean of the subgradients (the volume algorithm of Barahona and Anbil, 2000). Keeps
    /// the best multipliers, and returns the effort spent.
    fn ascend(&mut self, paths: &mut [Paths; 2]) -> Option<usize> {
        let mut trial = self.multipliers.clone();
        let mut direction = vec![0.0; self.model.nodes()];
        let mut best = i64::MIN;
        let mut effort = 0;
        let mut failures = 0;
        self.recent.clear();
        self.step_size = self.step_size.max(LEAST_FIRST_STEP_SIZE);
        for step in 0..if self.is_small() { SMALL_STEPS } else { STEPS } {
            let middle = self.levels.top() / 2;
            effort += self.label(paths, &trial, [middle, self.levels.top() - middle])?;
            let Some((reduced_cost, path)) = paths::cheapest(&self.levels, paths.each_ref(), middle) else { break };
            let value = reduced_cost + trial.iter().sum::<i64>();
            let mut missing = vec![1.0; self.model.nodes()];
            path.iter().chain(&[0]).for_each(|&customer| missing[customer] -= 1.0);
            if missing.iter().all(|&visits| visits == 0.0) {
                self.race.offer(NAME, self.model.routes(&path));
            }
            if value > best {
                let is_steady = missing.iter().zip(&direction).map(|(a, b)| a * b).sum::<f64>() > 0.0;
                (best, failures, self.step_size) =
                    (value, 0, (self.step_size * if is_steady { STEP_GROWTH } else { 1.0 }).min(LARGEST_STEP_SIZE));
                self.multipliers.clone_from(&trial);
            } else {
                failures += 1;
                self.step_size *= if failures % FAILURES_PER_DECAY == 0 { STEP_DECAY } else { 1.0 };
            }
            let share = if step == 0 { 1.0 } else { NEWEST_SHARE };
            direction.iter_mut().zip(missing).for_each(|(mean, missing)| *mean += share * (missing - *mean));
            self.recent.push(path);

            let norm: f64 = direction.iter().map(|mean| mean * mean).sum();
            let target = if self.race.has_incumbent() {
                self.levels.scale(self.race.cutoff()) as f64
            } else {
                TARGET_FACTOR * best as f64 + 1.0
            };
            if norm < 1e-9 || best as f64 >= target || self.race.is_over() {
                break;
            }
            let length = self.step_size * (target - best as f64) / norm;
            let largest = self.levels.largest_multiplier() as f64;
            for ((trial, &centre), mean) in trial.iter_mut().zip(&self.multipliers).zip(&direction) {
                *trial = (centre as f64 + length * mean).clamp(-largest, largest) as i64;
            }
        }
        Some(effort)
    }

    /// Grows the ng-sets to forbid cycles of the last paths. It prefers the cycles that add little to the sets, and
    /// whose customer is often repeated.
    fn grow_ng_sets(&mut self) {
        let cycles = self.recent.iter().rev().take(CYCLE_PATHS).flat_map(|path| {
            (0..path.len()).filter_map(|at| {
                Some(&path[at..=at + path[at + 1..].iter().position(|&customer| customer == path[at])?])
            })
        });
        let mut cycles: Vec<(usize, CustomerSet)> =
            cycles.map(|cycle| (cycle[0], cycle[1..].iter().fold(0, |set, customer| set | 1 << customer))).collect();
        let mut repeats = vec![0.0; self.model.nodes()];
        cycles.iter().for_each(|&(customer, _)| repeats[customer] += 1.0);
        let novelty = |customer: usize, between: CustomerSet| {
            members(between).filter(|&other| self.ng_sets[other] >> customer & 1 == 0).count() as f64
        };
        cycles.sort_by_cached_key(|&(customer, between)| {
            ((1000.0 * novelty(customer, between) / repeats[customer]) as u64, customer, between)
        });
        cycles.dedup();
        let mut budget = self.model.nodes() as f64;
        for (customer, between) in cycles {
            for other in members(between) {
                budget -= f64::from(self.ng_sets[other] >> customer & 1 == 0);
                self.ng_sets[other] |= 1 << customer;
            }
            if budget < 0.0 {
                break;
            }
        }
    }
}
