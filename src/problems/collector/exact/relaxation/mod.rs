//! The fast exact method: dynamic ng-path relaxation (after Roberti and Mingozzi, 2014), closed by a bounded DP.
//!
//! A route is a path through the [`levels`] of load. The relaxation lets it visit a site again once it has forgotten it,
//! and charges each visit a multiplier. Each round then
//!
//! 1. moves the multipliers along subgradients, which raises the bound, and repairs some relaxed paths into routes,
//! 2. drops the arcs that no better route can have, from the [`paths`] of both directions,
//! 3. runs the [`bounded`] DP over real routes, and ends if that had room for all that the bound leaves, and
//! 4. makes the sites on the relaxed paths' cycles remember more.
//!
//! The engine's labelling does not fit here: its labels may be lighter than the capacity, and these must collect all.

mod bounded;
mod levels;
mod paths;

use rayon::prelude::*;

use self::levels::{Levels, Sites};
use self::paths::{Paths, Terms};
use super::tree_bound;
use crate::core::costs::FORBIDDEN;
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::problems::collector::haul::Haul;
use crate::problems::collector::heuristics::iterated;
use crate::problems::evidence::Rounds;

pub(crate) const NAME: &str = "ng-path";

const MOST_SITES: usize = Sites::BITS as usize - 1;
/// A site remembers so many neighbours at first.
const REMEMBERED: usize = 5;
/// On so few sites, the bounded DP finishes sooner than the bound would improve.
const SMALL: usize = 24;
/// The subgradient steps of a round, on a small instance and on others.
const STEPS: (usize, usize) = (25, 60);
/// The local searches of a round.
const SEARCHES: usize = 4;
/// The share of the newest subgradient in a step's direction.
const NEWEST: f64 = 0.2;
/// What a unit of the bounded DP's width takes in the two layers at work, and in each of its layers.
const BYTES_PER_STATE: [usize; 2] = [1000, 16];
const BYTES_PER_LABEL: usize = 150;

pub(crate) fn require_room(haul: &Haul, race: &Race) -> Result<()> {
    super::require_sites(haul, NAME, MOST_SITES)?;
    race.require_memory(NAME, (Levels::most(haul) * haul.nodes() * 500) as f64)
}

pub(crate) fn run(haul: &Haul, race: &Race) -> Result<()> {
    require_room(haul, race)?;
    tree_bound::prove(haul, race, race.stop());
    prove(haul, race);
    Ok(())
}

pub(crate) fn prove(haul: &Haul, race: &Race) -> Rounds {
    iterated::warm_up(haul, race);
    if race.is_over() {
        return Rounds::default();
    }
    let mut relaxation = Relaxation::new(haul, race);
    race.with_rayon(|| {
        if relaxation.solve().is_none() && !race.is_over() {
            race.explain("the relaxation ran out of memory");
        }
    });
    Rounds { steps: relaxation.levels.steps, shift: relaxation.levels.shift, rounds: relaxation.rounds }
}

/// Methods that return `None` were stopped, or ran out of memory.
struct Relaxation<'a> {
    haul: &'a Haul<'a>,
    race: &'a Race<'a>,
    levels: Levels<'a>,
    remembers: Vec<Sites>,
    /// What a visit of each site earns, as a price.
    multipliers: Vec<i64>,
    /// The length of the next step, as a share of the one that would close the gap.
    pace: f64,
    /// The relaxed paths of the last round.
    recent: Vec<Vec<usize>>,
    /// The multipliers and memories of each round.
    rounds: Vec<(Vec<i64>, Vec<Sites>)>,
}

impl<'a> Relaxation<'a> {
    fn new(haul: &'a Haul<'a>, race: &'a Race<'a>) -> Self {
        let near = haul.neighbours(REMEMBERED, race.stop());
        let remembers =
            (0..haul.nodes()).map(|site| near.at(site).take(REMEMBERED).fold(0, |set, (other, ())| set | 1 << other));
        let (levels, multipliers) = (Levels::new(haul, race.cutoff()), vec![0; haul.nodes()]);
        Self {
            haul,
            race,
            levels,
            remembers: remembers.collect(),
            multipliers,
            pace: 1.0,
            recent: Vec::new(),
            rounds: Vec::new(),
        }
    }

    fn is_small(&self) -> bool {
        self.haul.sites().len() <= SMALL
    }

    fn solve(&mut self) -> Option<()> {
        let memory = self.race.options.memory_limit as usize / 3;
        let most_labels = memory / BYTES_PER_LABEL;
        let mut paths = [true, false].map(|is_outward| Paths::new(&self.levels, is_outward, most_labels));
        let (mut width, extensions_per_state) = (200.0, if self.is_small() { 5.0 } else { 20.0 });
        while !self.race.is_over() {
            let mut effort = self.ascend(&mut paths)?;
            if !self.is_small() && self.rounds.len().is_multiple_of(2) {
                let walks = self.recent.par_iter().rev().step_by(3).take(SEARCHES).enumerate();
                walks.for_each(|(at, walk)| {
                    iterated::repair(self.haul, self.race, walk, SEARCHES * self.rounds.len() + at)
                });
            }
            let cutoff = self.race.cutoff();
            effort += self.label(&mut paths, &self.multipliers, [self.levels.top(); 2])?;
            self.rounds.push((self.multipliers.clone(), self.remembers.clone()));
            let earned: i64 = self.multipliers.iter().sum();
            let Some((least, _)) = paths::cheapest(&self.levels, paths.each_ref(), 0) else {
                self.race.prove(NAME, cutoff);
                break;
            };
            // Dropped arcs are only in routes that reach the cutoff.
            self.race.prove(NAME, self.levels.cost_of(least + earned).min(FORBIDDEN - 1).min(self.race.cutoff()));
            let below = self.levels.price_of(cutoff - 1) - earned + 1;
            if cutoff < FORBIDDEN {
                paths::eliminate(&mut self.levels, paths.each_ref(), below, self.race.stop());
            }
            // The DP gets about as much time as the round had, and more as rounds go by.
            width = f64::max(1.3 * width, effort as f64 / (extensions_per_state * self.haul.nodes() as f64));
            let widest = (memory / (BYTES_PER_STATE[0] + BYTES_PER_STATE[1] * self.haul.nodes())) as f64;
            width = width.min(widest.max(1.0));
            let search = bounded::Search { levels: &self.levels, outward: &paths[0], multipliers: &self.multipliers };
            let bound = search.run(width as usize, self.race, NAME)?;
            self.race.prove(NAME, bound.min(self.race.cutoff()));
            if width >= widest {
                return None;
            }
            self.remember_cycles();
        }
        Some(())
    }

    /// Both directions side by side, each to its reach. Tells how much work that was.
    fn label(&self, [outward, homeward]: &mut [Paths; 2], multipliers: &[i64], reach: [usize; 2]) -> Option<usize> {
        let terms = Terms { levels: &self.levels, remembers: &self.remembers, multipliers, stop: self.race.stop() };
        let efforts = rayon::join(|| outward.label(terms, reach[0]), || homeward.label(terms, reach[1]));
        Some(efforts.0? + efforts.1?)
    }

    /// Subgradient steps, each along a running mean of the subgradients (the volume algorithm of Barahona and Anbil,
    /// 2000). Keeps the best multipliers, and tells how much work that was.
    fn ascend(&mut self, paths: &mut [Paths; 2]) -> Option<usize> {
        let (mut trial, mut direction) = (self.multipliers.clone(), vec![0.0; self.haul.nodes()]);
        let (mut best, mut effort, mut failures) = (i64::MIN, 0, 0);
        self.recent.clear();
        self.pace = self.pace.max(0.4);
        for step in 0..if self.is_small() { STEPS.0 } else { STEPS.1 } {
            let middle = self.levels.top() / 2;
            effort += self.label(paths, &trial, [middle, self.levels.top() - middle])?;
            let Some((price, path)) = paths::cheapest(&self.levels, paths.each_ref(), middle) else { break };
            let value = price + trial.iter().sum::<i64>();
            let mut missing = vec![1.0; self.haul.nodes()];
            path.iter().chain(&[0]).for_each(|&site| missing[site] -= 1.0);
            if missing.iter().all(|&visits| visits == 0.0) {
                self.race.offer(NAME, self.haul.routes(&path));
            }
            if value > best {
                let is_steady = missing.iter().zip(&direction).map(|(a, b)| a * b).sum::<f64>() > 0.0;
                (best, failures, self.pace) = (value, 0, (self.pace * if is_steady { 1.2 } else { 1.0 }).min(2.0));
                self.multipliers.clone_from(&trial);
            } else {
                failures += 1;
                self.pace *= if failures % 4 == 0 { 0.7 } else { 1.0 };
            }
            let share = if step == 0 { 1.0 } else { NEWEST };
            direction.iter_mut().zip(missing).for_each(|(mean, missing)| *mean += share * (missing - *mean));
            self.recent.push(path);

            let norm: f64 = direction.iter().map(|mean| mean * mean).sum();
            let target = if self.race.has_incumbent() {
                self.levels.price_of(self.race.cutoff()) as f64
            } else {
                1.1 * best as f64 + 1.0
            };
            if norm < 1e-9 || best as f64 >= target || self.race.is_over() {
                break;
            }
            let (length, largest) = (self.pace * (target - best as f64) / norm, self.levels.largest_price() as f64);
            for ((trial, &centre), mean) in trial.iter_mut().zip(&self.multipliers).zip(&direction) {
                *trial = (centre as f64 + length * mean).clamp(-largest, largest) as i64;
            }
        }
        Some(effort)
    }

    /// Forbids cycles of the last paths: first those that take little more memory, at sites that are often repeated.
    fn remember_cycles(&mut self) {
        let cycles = self.recent.iter().rev().take(STEPS.1 / 3).flat_map(|path| {
            (0..path.len())
                .filter_map(|at| Some(&path[at..=at + path[at + 1..].iter().position(|&site| site == path[at])?]))
        });
        let mut cycles: Vec<(usize, Sites)> =
            cycles.map(|cycle| (cycle[0], cycle[1..].iter().fold(0, |set, site| set | 1 << site))).collect();
        let mut repeats = vec![0.0; self.haul.nodes()];
        cycles.iter().for_each(|&(site, _)| repeats[site] += 1.0);
        let novelty = |site: usize, between: Sites| {
            members(between).filter(|&other| self.remembers[other] >> site & 1 == 0).count() as f64
        };
        cycles.sort_by_cached_key(|&(site, between)| {
            ((1000.0 * novelty(site, between) / repeats[site]) as u64, site, between)
        });
        cycles.dedup();
        let mut budget = self.haul.nodes() as f64;
        for (site, between) in cycles {
            for other in members(between) {
                budget -= f64::from(self.remembers[other] >> site & 1 == 0);
                self.remembers[other] |= 1 << site;
            }
            if budget < 0.0 {
                break;
            }
        }
    }
}
