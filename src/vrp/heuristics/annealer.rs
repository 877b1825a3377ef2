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
use crate::vrp::model::Plan;

pub(crate) const NAME: &str = "heuristic";
/// The steps between two looks at the clock, the temperature and the neighbourhood's weights.
pub(crate) const SLICE: usize = 50;
/// With more customers, handing in a solution takes longer than a step, so it waits for the end of a slice.
const FEW_CUSTOMERS: usize = 300;
/// A round that goes by the clock is cold when this share of its time has passed, so that it ends before it is stopped.
const USABLE_TIME: f64 = 0.98;
/// One round in so many goes on from the incumbent. The others start afresh, which diversifies the search.
const ROUNDS_PER_RETURN: usize = 3;

pub(crate) trait Neighbourhood {
    fn schedule(&self) -> Schedule;

    /// Starts the round of this number from a valid solution, or else afresh.
    fn begin(&mut self, start: Option<Vec<Route>>, round: usize, random: &mut Random);

    /// Starts from routes that the fleet can drive and that visit no customer twice on a day, and completes them.
    fn adopt(&mut self, plan: Plan, random: &mut Random);

    /// The worsening that is worth accepting at the start of a round.
    fn temperature(&self) -> f64;

    /// Prepares a slice. The progress of a round goes from 0 to 1.
    fn adapt(&mut self, progress: f64);

    /// Ruins a part of the solution, and recreates it.
    fn perturb(&mut self, random: &mut Random);

    /// What the search minimises, and the solution's cost if it is valid.
    fn assess(&self) -> (f64, Option<Cost>);

    /// Is shown by how much each step has worsened the solution, before the step is accepted or not.
    fn notice(&mut self, _worsening: f64, _temperature: f64) {}

    /// Takes the last step back.
    fn revert(&mut self);

    fn routes(&self) -> Vec<Route>;
}

/// The cooling schedule of a neighbourhood: how long its rounds are, in steps, and how many it is worth.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub(crate) customers: usize,
    /// The first temperature of a round over its last.
    pub(crate) cooling: f64,
    /// The length of the first round beside an exact method. Later ones grow.
    pub(crate) brief: usize,
    /// Without a time limit: the length of the first round, and the most rounds.
    pub(crate) untimed: (usize, usize),
    /// With a time limit: the length of each round, and after how many fruitless ones more are unlikely to help.
    pub(crate) timed: (usize, usize),
    pub(crate) guided: Guided,
}

/// The rounds that start from the routes of a fractional solution.
#[derive(Clone, Copy)]
pub(crate) struct Guided {
    /// Of so many rounds, all but one are guided.
    pub(crate) period: usize,
    /// A guided round starts with this progress, so that it keeps what is good in its routes.
    pub(crate) progress: f64,
    pub(crate) steps: usize,
    /// Roughly the nanoseconds that a step takes. It is counted and not measured, so that runs can be repeated.
    pub(crate) step_effort: u64,
}

pub(crate) type AnyAnnealer<'a> = Annealer<'a, dyn Neighbourhood + 'a>;

pub(crate) struct Annealer<'a, N: ?Sized> {
    pub(crate) neighbourhood: Box<N>,
    race: &'a Race<'a>,
    pub(crate) schedule: Schedule,
    random: Random,
    round: Option<Round>,
    /// The number of rounds that have ended.
    pub(crate) rounds: usize,
    pub(crate) round_steps: usize,
    /// A round cools faster where it would not end before this is due.
    pub(crate) clock: Option<Stop>,
}

#[derive(Clone, Copy)]
struct Round {
    /// The steps that have been made, of its `length`.
    steps: usize,
    length: usize,
    temperature: f64,
    began: Instant,
}

impl<'a, N: Neighbourhood + ?Sized> Annealer<'a, N> {
    pub(crate) fn new(neighbourhood: Box<N>, race: &'a Race<'a>, stream: usize) -> Self {
        let schedule = neighbourhood.schedule();
        let random = race.random(stream);
        Self { neighbourhood, race, schedule, random, round: None, rounds: 0, round_steps: schedule.brief, clock: None }
    }

    /// The method `heuristic`: runs for this share of the time that is left, or without a time limit for a few rounds.
    pub(crate) fn search(mut self, share: f64) {
        let Schedule { untimed, timed, .. } = self.schedule;
        self.clock = self.race.options.time_limit.map(|_| self.race.stop().after_share(share));
        let (steps, most, patience) =
            if self.clock.is_some() { (timed.0, usize::MAX, timed.1) } else { (untimed.0, untimed.1, 2) };
        self.round_steps = steps;
        let mut cutoff = self.race.cutoff();
        let mut last_fruitful = 0;
        while self.rounds < most.min(last_fruitful + patience) && self.run_round() {
            if self.race.cutoff() < cutoff {
                cutoff = self.race.cutoff();
                last_fruitful = self.rounds;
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

    /// Works for one slice, and tells whether there is a point in going on.
    pub(crate) fn advance(&mut self) -> bool {
        if self.round.is_none() && self.race.is_over() && self.race.has_incumbent() {
            return false;
        }
        let customers = self.schedule.customers;
        let mut round = self.round.unwrap_or_else(|| self.begin());
        let by_clock = self.clock.as_ref().and_then(|clock| clock.share_used(round.began)).unwrap_or(0.0) / USABLE_TIME;
        let progress = by_clock.max(round.steps as f64 / round.length.max(1) as f64);
        self.run_slice(&mut round, progress);
        // A large solution is handed in seldom, and more often once it is nearly cold.
        let slices = if progress > 0.9 { 1 + customers / 2500 } else { 1 + customers / 100 };
        let goes_on = customers > 0 && !self.clock.as_ref().unwrap_or(self.race.stop()).is_due();
        if round.steps.is_multiple_of(SLICE * slices) || progress >= 1.0 || !goes_on {
            self.hand_in();
        }
        self.round = (progress < 1.0).then_some(round);
        if self.round.is_none() {
            self.rounds += 1;
            if self.clock.is_none() && round.length == self.round_steps {
                self.round_steps += self.round_steps / 3;
            }
        }
        goes_on
    }

    /// Whether the next slice begins a round that should be [guided](Self::guide).
    pub(crate) fn awaits_guidance(&self) -> bool {
        self.round.is_none() && !(self.rounds + 1).is_multiple_of(self.schedule.guided.period)
    }

    /// Begins a round from the routes that `choose` gives, already partly cooled.
    pub(crate) fn guide(&mut self, choose: impl FnOnce(&mut Random) -> Plan) {
        let Guided { progress, steps, .. } = self.schedule.guided;
        let plan = choose(&mut self.random);
        self.neighbourhood.adopt(plan, &mut self.random);
        let length = (steps as f64 / (1.0 - progress)) as usize;
        self.round = Some(Round { steps: (length - steps) / SLICE * SLICE, length, ..self.new_round() });
    }

    /// Drops the round in hand, has `build` make a solution, and anneals that for so many steps over a span of progress.
    pub(crate) fn polish(&mut self, steps: usize, span: (f64, f64), build: impl FnOnce(&mut N, &mut Random)) {
        build(&mut self.neighbourhood, &mut self.random);
        let mut round = self.new_round();
        while round.steps < steps && !self.race.is_over() {
            let progress = span.0 + (span.1 - span.0) * round.steps as f64 / steps as f64;
            self.run_slice(&mut round, progress);
        }
        self.hand_in();
        self.round = None;
    }

    fn begin(&mut self) -> Round {
        let began = Instant::now();
        let start = self.race.incumbent().filter(|_| self.rounds.is_multiple_of(ROUNDS_PER_RETURN));
        self.neighbourhood.begin(start, self.rounds, &mut self.random);
        self.hand_in();
        Round { began, ..self.new_round() }
    }

    fn new_round(&self) -> Round {
        Round {
            steps: 0,
            length: self.round_steps,
            temperature: self.neighbourhood.temperature(),
            began: Instant::now(),
        }
    }

    fn run_slice(&mut self, round: &mut Round, progress: f64) {
        let temperature = round.temperature / self.schedule.cooling.powf(progress);
        let customers = self.schedule.customers;
        self.neighbourhood.adapt(progress);
        let (mut current, _) = self.neighbourhood.assess();
        for _ in 0..SLICE {
            if customers == 0 || (customers > FEW_CUSTOMERS && self.race.is_over()) {
                break;
            }
            self.neighbourhood.perturb(&mut self.random);
            let (trial, cost) = self.neighbourhood.assess();
            if customers <= FEW_CUSTOMERS && cost.is_some_and(|cost| cost < self.race.cutoff()) {
                self.hand_in();
            }
            self.neighbourhood.notice(trial - current, temperature);
            if trial <= current - temperature * self.random.random::<f64>().ln() {
                current = trial;
            } else {
                self.neighbourhood.revert();
            }
        }
        round.steps += SLICE;
    }

    fn hand_in(&self) {
        if self.neighbourhood.assess().1.is_some_and(|cost| cost < self.race.cutoff()) {
            self.race.suggest(NAME, self.neighbourhood.routes());
        }
    }
}
