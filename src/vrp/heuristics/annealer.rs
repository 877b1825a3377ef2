//! Ruin and recreate under simulated annealing (Schrimpf et al., 2000; Christiaens and Vanden Berghe, 2020).
//!
//! A [`Neighbourhood`] holds one solution and knows the moves. The [`Annealer`] runs them in rounds, each from a new start and
//! from hot to cold, and hands the race what beats its cutoff.

use std::time::Instant;

use rand::RngExt;

use crate::core::costs::Cost;
use crate::core::route::Route;
use crate::engine::race::{Race, Random};
use crate::engine::stop::Stop;

pub(crate) const NAME: &str = "heuristic";
/// The steps between two looks at the clock, the temperature and the neighbourhood's weights.
pub(crate) const SLICE: usize = 50;
/// With more sites, handing in a solution takes longer than a step, so it waits for the end of a slice.
const FEW_SITES: usize = 300;

pub(crate) trait Neighbourhood {
    fn schedule(&self) -> Schedule;

    /// Starts the round of this number from a valid solution, or else afresh.
    fn begin(&mut self, start: Option<Vec<Route>>, round: usize, random: &mut Random);

    /// The worsening that is worth accepting at the start of a round.
    fn temperature(&self) -> f64;

    /// Prepares a slice. The progress of a round goes from 0 to 1, and `valid` is the share of the last slice's steps that
    /// ended in a valid solution.
    fn adapt(&mut self, progress: f64, valid: f64);

    /// Ruins a part of the solution, and recreates it.
    fn perturb(&mut self, random: &mut Random);

    /// What the search minimises, and the solution's cost if it is valid.
    fn assess(&self) -> (f64, Option<Cost>);

    /// Is shown by how much each step has worsened the solution, before it is taken or not.
    fn notice(&mut self, _worsening: f64, _temperature: f64) {}

    /// Takes the last step back.
    fn revert(&mut self);

    fn routes(&self) -> Vec<Route>;
}

/// How long the rounds on a neighbourhood are, in steps, and how many it is worth.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub(crate) sites: usize,
    /// The first temperature of a round over its last.
    pub(crate) cooling: f64,
    /// The first round beside an exact method. Later ones grow.
    pub(crate) brief: usize,
    /// Without a time limit: the first round, and the most rounds.
    pub(crate) untimed: (usize, usize),
    /// With one: each round, and after how many fruitless ones more are unlikely to help.
    pub(crate) timed: (usize, usize),
}

/// One brief round on every thread, before an exact method.
pub(crate) fn warm_up<L: Neighbourhood>(race: &Race, most_steps: usize, neighbourhood: impl Fn() -> L + Sync) {
    race.on_all_threads(|thread| {
        let mut annealer = Annealer::new(neighbourhood(), race, usize::MAX - thread);
        annealer.round_steps = annealer.round_steps.min(most_steps);
        annealer.run_round();
    });
}

pub(crate) struct Annealer<'a, L> {
    pub(crate) neighbourhood: L,
    race: &'a Race<'a>,
    schedule: Schedule,
    random: Random,
    round: Option<Round>,
    /// Those that have ended.
    pub(crate) rounds: usize,
    pub(crate) round_steps: usize,
    /// A round cools faster where it would not end before this is due.
    pub(crate) clock: Option<Stop>,
}

#[derive(Clone, Copy)]
struct Round {
    /// Of its `length`.
    steps: usize,
    length: usize,
    temperature: f64,
    began: Instant,
    valid: f64,
}

impl<'a, L: Neighbourhood> Annealer<'a, L> {
    pub(crate) fn new(neighbourhood: L, race: &'a Race<'a>, stream: usize) -> Self {
        let (schedule, random) = (neighbourhood.schedule(), race.random(stream));
        Self { neighbourhood, race, schedule, random, round: None, rounds: 0, round_steps: schedule.brief, clock: None }
    }

    /// The method `heuristic`: for this share of the time that is left, or without a time limit for a few rounds.
    pub(crate) fn search(mut self, share: f64) {
        let Schedule { untimed, timed, .. } = self.schedule;
        self.clock = self.race.options.time_limit.map(|_| self.race.stop().after_share(share));
        let (steps, most, patience) =
            if self.clock.is_some() { (timed.0, usize::MAX, timed.1) } else { (untimed.0, untimed.1, 2) };
        self.round_steps = steps;
        let (mut cutoff, mut fruitful) = (self.race.cutoff(), 0);
        while self.rounds < most.min(fruitful + patience) && self.run_round() {
            if self.race.cutoff() < cutoff {
                (cutoff, fruitful) = (self.race.cutoff(), self.rounds);
            }
        }
    }

    /// As [`Self::advance`], to the end of a round.
    pub(crate) fn run_round(&mut self) -> bool {
        while self.advance() {
            if self.round.is_none() {
                return true;
            }
        }
        false
    }

    /// Works for a moment, and tells whether there is a point in going on.
    pub(crate) fn advance(&mut self) -> bool {
        if self.round.is_none() && self.race.is_over() && self.race.has_incumbent() {
            return false;
        }
        let mut round = self.round.unwrap_or_else(|| self.begin());
        let by_clock = self.clock.as_ref().and_then(|clock| clock.share_used(round.began)).unwrap_or(0.0) / 0.98;
        let progress = by_clock.max(round.steps as f64 / round.length.max(1) as f64);
        self.walk(&mut round, progress);
        let slices = if progress > 0.9 { 1 + self.schedule.sites / 2500 } else { 1 + self.schedule.sites / 100 };
        let goes_on = self.schedule.sites > 0 && !self.clock.as_ref().unwrap_or(self.race.stop()).is_due();
        if round.steps.is_multiple_of(SLICE * slices) || progress >= 1.0 || !goes_on {
            self.share();
        }
        self.round = (progress < 1.0).then_some(round);
        if self.round.is_none() {
            self.rounds += 1;
            self.round_steps +=
                if self.clock.is_none() && round.length == self.round_steps { self.round_steps / 3 } else { 0 };
        }
        goes_on
    }

    pub(crate) fn is_between_rounds(&self) -> bool {
        self.round.is_none()
    }

    /// Has `build` make the start of the next round, which cools in so many steps from this progress on.
    pub(crate) fn start_from(&mut self, progress: f64, steps: usize, build: impl FnOnce(&mut L, &mut Random)) {
        build(&mut self.neighbourhood, &mut self.random);
        let length = (steps as f64 / (1.0 - progress)) as usize;
        self.round = Some(Round { steps: (length - steps) / SLICE * SLICE, length, ..self.first_step() });
    }

    /// Drops the round in hand, has `build` make a solution, and anneals that for so many steps over a span of progress.
    pub(crate) fn follow(&mut self, steps: usize, span: (f64, f64), build: impl FnOnce(&mut L, &mut Random)) {
        build(&mut self.neighbourhood, &mut self.random);
        let mut round = self.first_step();
        while round.steps < steps && !self.race.is_over() {
            let progress = span.0 + (span.1 - span.0) * round.steps as f64 / steps as f64;
            self.walk(&mut round, progress);
        }
        self.share();
        self.round = None;
    }

    /// Every third round, from the first, goes on from the incumbent.
    fn begin(&mut self) -> Round {
        let (start, began) = (self.race.incumbent().filter(|_| self.rounds.is_multiple_of(3)), Instant::now());
        self.neighbourhood.begin(start, self.rounds, &mut self.random);
        self.share();
        Round { began, ..self.first_step() }
    }

    fn first_step(&self) -> Round {
        Round {
            steps: 0,
            length: self.round_steps,
            temperature: self.neighbourhood.temperature(),
            began: Instant::now(),
            valid: 0.5,
        }
    }

    /// One slice.
    fn walk(&mut self, round: &mut Round, progress: f64) {
        let (temperature, sites) = (round.temperature / self.schedule.cooling.powf(progress), self.schedule.sites);
        self.neighbourhood.adapt(progress, round.valid);
        let (mut current, mut valid) = (self.neighbourhood.assess(), 0);
        for _ in 0..SLICE {
            if sites == 0 || (sites > FEW_SITES && self.race.is_over()) {
                break;
            }
            self.neighbourhood.perturb(&mut self.random);
            let (trial, cost) = self.neighbourhood.assess();
            if sites <= FEW_SITES && cost.is_some_and(|cost| cost < self.race.cutoff()) {
                self.share();
            }
            self.neighbourhood.notice(trial - current.0, temperature);
            if trial <= current.0 - temperature * self.random.random::<f64>().ln() {
                current = (trial, cost);
            } else {
                self.neighbourhood.revert();
            }
            valid += usize::from(current.1.is_some());
        }
        (round.steps, round.valid) = (round.steps + SLICE, valid as f64 / SLICE as f64);
    }

    fn share(&self) {
        if self.neighbourhood.assess().1.is_some_and(|cost| cost < self.race.cutoff()) {
            self.race.suggest(NAME, self.neighbourhood.routes());
        }
    }
}
