//! Ruin and recreate under simulated annealing (Schrimpf et al., 2000; Christiaens and Vanden Berghe, 2020).
//!
//! A problem supplies the moves as a [`Landscape`]. The [`Annealer`] runs them in rounds, each from a new start and from
//! hot to cold, and has Lin-Kernighan reorder long trips as a round cools.

use std::time::Instant;

use rand::RngExt;

use super::Circuits;
use super::rings::{Fleet, Ground};
use crate::core::costs::Cost;
use crate::core::error::Result;
use crate::engine::race::{Race, Random};
use crate::tours::parts;

pub(crate) const NAME: &str = "heuristic";
/// The first temperature of a round over its last.
const COOLING: f64 = 100.0;
/// The steps between two looks at the clock, the temperature and the landscape's weights.
const SLICE: usize = 50;
/// Shorter trips are in good order without Lin-Kernighan.
const LONG_TRIP: usize = 60;

pub(crate) trait Landscape {
    fn new(ground: &Ground) -> Self;

    /// Makes a solution of any fleet, breaking the limit if it must.
    fn complete(&mut self, fleet: &mut Fleet, random: &mut Random);

    /// Ruins a part of the solution, and recreates it.
    fn perturb(&mut self, fleet: &mut Fleet, random: &mut Random);

    /// What the search minimises, and the solution's cost if it is valid.
    fn assess(&self, fleet: &Fleet) -> (f64, Option<Cost>);

    /// The worsening that is worth accepting at the start of a round.
    fn temperature(&self, fleet: &Fleet) -> f64;

    /// Adjusts the weights in [`Self::assess`] between slices. The progress of a round goes from 0 to 1.
    fn adapt(&mut self, fleet: &Fleet, progress: f64);
}

/// The method `heuristic`: until the time limit, or without one for a few rounds.
pub(crate) fn run<L: Landscape>(circuits: &Circuits, race: &Race) -> Result<()> {
    let ground = Ground::new(circuits, race, NAME)?;
    race.on_all_threads(|thread| search::<L>(&ground, race, thread));
    Ok(())
}

pub(crate) fn search<L: Landscape>(ground: &Ground, race: &Race, thread: usize) {
    let mut annealer = Annealer::<L>::new(ground, race, thread);
    let is_timed = race.options.time_limit.is_some();
    let sites = ground.circuits.sites.len();
    // Small instances do best with many short rounds, large ones with a single long one.
    annealer.round_steps = if is_timed { (2 * sites * sites).max(100 * sites) } else { (100 * sites).min(100_000) };
    annealer.watches_clock = is_timed;
    let patience = if is_timed { 10 + sites * sites / 8 } else { 2 };
    let (mut cutoff, mut fruitful_round) = (race.cutoff(), 0);
    while annealer.rounds <= fruitful_round + patience && (is_timed || annealer.rounds <= 4) && annealer.advance() {
        if race.cutoff() < cutoff {
            (cutoff, fruitful_round) = (race.cutoff(), annealer.rounds);
        }
    }
}

/// One short round on every thread, before an exact method.
pub(crate) fn warm_up<L: Landscape>(ground: &Ground, race: &Race) {
    race.on_all_threads(|thread| {
        let mut annealer = Annealer::<L>::new(ground, race, usize::MAX - thread);
        annealer.round_steps = annealer.round_steps.min(20_000);
        while annealer.advance() && annealer.round.is_some() {}
    });
}

pub(crate) struct Annealer<'a, L> {
    race: &'a Race<'a>,
    landscape: L,
    fleet: Fleet<'a>,
    random: Random,
    round: Option<Round>,
    rounds: usize,
    round_steps: usize,
    /// Whether a round cools faster where it would not end before the time limit.
    watches_clock: bool,
}

#[derive(Clone, Copy)]
struct Round {
    steps: usize,
    temperature: f64,
    began: Instant,
    /// The progress at which long trips are next reordered.
    next_polish: f64,
}

impl<'a, L: Landscape> Annealer<'a, L> {
    pub(crate) fn new(ground: &'a Ground<'a>, race: &'a Race<'a>, stream: usize) -> Self {
        let (landscape, fleet, random) = (L::new(ground), Fleet::new(ground), race.random(stream));
        let round_steps = 30 * ground.circuits.sites.len();
        Self { race, landscape, fleet, random, round: None, rounds: 0, round_steps, watches_clock: false }
    }

    /// Works for a moment, and tells whether there is a point in going on.
    pub(crate) fn advance(&mut self) -> bool {
        let mut round = self.round.unwrap_or_else(|| self.begin());
        let by_clock = self.race.stop().share_used(round.began).filter(|_| self.watches_clock).unwrap_or(0.0) / 0.98;
        let progress = by_clock.max(round.steps as f64 / self.round_steps.max(1) as f64);
        self.walk(SLICE, round.temperature, progress);
        round.steps += SLICE;
        if progress >= round.next_polish {
            self.polish();
            round.next_polish += 0.14;
        }
        self.round = (progress < 1.0).then_some(round);
        if self.round.is_none() && !self.watches_clock {
            self.round_steps += self.round_steps / 4;
        }
        self.share();
        !self.race.is_over() && !self.fleet.ground.circuits.sites.is_empty()
    }

    /// Every third round, from the first, goes on from the incumbent.
    fn begin(&mut self) -> Round {
        let (circuits, began) = (self.fleet.ground.circuits, Instant::now());
        let incumbent = self.race.incumbent().filter(|_| self.rounds.is_multiple_of(3));
        self.fleet.load(&circuits.trips(incumbent.unwrap_or_default()));
        self.landscape.complete(&mut self.fleet, &mut self.random);
        self.share();
        self.polish();
        self.rounds += 1;
        Round { steps: 0, temperature: self.landscape.temperature(&self.fleet), began, next_polish: 0.7 }
    }

    /// Builds a solution from the visits that an LP point mostly makes, as (slot, node, value), and improves it a little.
    pub(crate) fn follow(&mut self, mut visits: Vec<(usize, usize, f64)>, depth: u32) {
        let circuits = self.fleet.ground.circuits;
        self.fleet.load(&circuits.trips(Vec::new()));
        visits.retain(|&(slot, node, value)| value > 0.501 && node != circuits.depot(slot));
        visits.sort_by(|a, b| b.2.total_cmp(&a.2));
        for (slot, site, _) in visits {
            let (_, after) = self.fleet.cheapest_place(slot, site);
            self.fleet.insert(slot, site, after);
        }
        self.fleet.untangle();
        self.landscape.complete(&mut self.fleet, &mut self.random);
        let temperature = self.landscape.temperature(&self.fleet);
        self.walk(if depth == 0 { 10 * circuits.sites.len() } else { 2 * SLICE }, temperature, 0.5);
        self.share();
        self.round = None;
    }

    fn walk(&mut self, steps: usize, first_temperature: f64, progress: f64) {
        let temperature = first_temperature / COOLING.powf(progress);
        // Handing in a large solution takes longer than a step, so that waits for the end of the slice.
        let is_small = self.fleet.ground.circuits.nodes() <= 300;
        self.landscape.adapt(&self.fleet, progress);
        let mut energy = self.landscape.assess(&self.fleet).0;
        let (race, has_sites) = (self.race, !self.fleet.ground.circuits.sites.is_empty());
        for _ in (0..steps).take_while(|_| has_sites && !race.is_over()) {
            self.fleet.commit();
            self.landscape.perturb(&mut self.fleet, &mut self.random);
            let (trial, cost) = self.landscape.assess(&self.fleet);
            if is_small && cost.is_some_and(|cost| cost < self.race.cutoff()) {
                self.share();
            }
            if trial <= energy - temperature * self.random.random::<f64>().ln() {
                energy = trial;
            } else {
                self.fleet.revert();
            }
        }
    }

    fn polish(&mut self) {
        let circuits = self.fleet.ground.circuits;
        if (0..circuits.slots()).any(|slot| self.fleet.size(slot) > LONG_TRIP) && circuits.nodes() > 200 {
            let trips = self.fleet.trips().into_iter().map(|stops| parts::shorten(circuits.costs, stops, self.race));
            self.fleet.load(&trips.collect::<Vec<_>>());
        }
    }

    fn share(&self) {
        if self.landscape.assess(&self.fleet).1.is_some_and(|cost| cost < self.race.cutoff()) {
            self.race.suggest(NAME, self.fleet.ground.circuits.solution(self.fleet.trips()));
        }
    }
}
