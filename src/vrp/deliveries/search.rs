//! [String removals](super::strings) as a neighbourhood for the [annealer](crate::vrp::heuristics::annealer).

use rustc_hash::FxHashSet;

use super::ground::Ground;
use super::packing::{self, Packing};
use super::strings::Fleet;
use crate::core::costs::Cost;
use crate::core::route::Route;
use crate::engine::race::{Race, Random};
use crate::vrp::exact::pricing::Column;
use crate::vrp::heuristics::annealer::{self, Annealer, NAME, Neighbourhood, Schedule};
use crate::vrp::scouting::Guided;

/// The first temperature of a round, in mean legs.
const HEAT: f64 = 2.0;

pub(crate) type Search<'a> = Annealer<'a, Walk<'a>>;

pub(crate) fn new<'a>(ground: &'a Ground<'a>, race: &'a Race<'a>, stream: usize) -> Search<'a> {
    Annealer::new(Walk::new(ground, race), race, stream)
}

pub(crate) fn warm_up(ground: &Ground, race: &Race, most_steps: usize) {
    annealer::warm_up(race, most_steps, || Walk::new(ground, race));
}

pub(crate) struct Walk<'a> {
    ground: &'a Ground<'a>,
    race: &'a Race<'a>,
    fleet: Fleet<'a>,
    progress: f64,
    slices: f64,
    /// The price of a unit of load over the capacity.
    penalty: f64,
    /// If this is `Some`, the trips of good solutions are collected in it.
    pub(crate) seen: Option<FxHashSet<Vec<usize>>>,
}

impl<'a> Walk<'a> {
    fn new(ground: &'a Ground<'a>, race: &'a Race<'a>) -> Self {
        let deliveries = ground.deliveries;
        let mean_demand = deliveries.rules.load.total().max(1) as f64 / deliveries.customers().len() as f64;
        let penalty = 10.0 * ground.leg / mean_demand;
        Self { ground, race, fleet: Fleet::new(ground), progress: 0.0, slices: 0.0, penalty, seen: None }
    }
}

impl Neighbourhood for Walk<'_> {
    fn schedule(&self) -> Schedule {
        let sites = self.ground.deliveries.customers().len();
        let pairs = sites * sites;
        let untimed = ((30 * pairs).min(1_000_000), if sites < 150 { 3 } else { 1 });
        Schedule { sites, cooling: 150.0, brief: (12 * pairs).min(150_000), untimed, timed: (150 * pairs, 5 + sites) }
    }

    /// If the first round finds no solution, the second starts from a packing.
    fn begin(&mut self, start: Option<Vec<Route>>, round: usize, random: &mut Random) {
        let deliveries = self.ground.deliveries;
        let mut plan = start.map(|routes| deliveries.plan(&routes));
        if round == 1
            && !self.race.has_incumbent()
            && let Packing::Found(packed) = packing::pack(deliveries)
        {
            self.race.suggest(NAME, deliveries.routes(&packed));
            plan = Some(packed);
        }
        self.fleet.load(plan.unwrap_or_else(|| self.ground.start.clone()), self.penalty, random);
    }

    fn temperature(&self) -> f64 {
        HEAT * self.ground.leg
    }

    /// The penalty follows a target for the share of steps that end within the capacity, at first in large steps.
    fn adapt(&mut self, progress: f64, valid: f64) {
        let Ground { deliveries, leg, toll, .. } = self.ground;
        let least = leg / (100.0 * deliveries.rules.load.capacity.max(1) as f64);
        let pace = 0.01 + 10.0 / (30.0 + self.slices);
        self.penalty = (self.penalty * (pace * (0.5 + 0.3 * progress - valid)).exp()).clamp(least, 10.0 * toll);
        (self.progress, self.slices) = (progress, self.slices + 1.0);
    }

    fn perturb(&mut self, random: &mut Random) {
        self.fleet.step(self.penalty, random);
    }

    fn assess(&self) -> (f64, Option<Cost>) {
        let Fleet { length, excess, .. } = self.fleet;
        (length + self.penalty * excess as f64, (excess == 0).then_some((length + 0.5) as Cost))
    }

    fn notice(&mut self, worsening: f64, temperature: f64) {
        if let Some(seen) = &mut self.seen
            && self.progress > 0.2
            && worsening < 2.0 * temperature + 0.3 * self.ground.leg
        {
            seen.extend(self.fleet.new_trips());
        }
    }

    fn revert(&mut self) {
        self.fleet.revert();
    }

    fn routes(&self) -> Vec<Route> {
        self.ground.deliveries.routes(self.fleet.plan())
    }
}

impl Guided for Walk<'_> {
    fn adopt(&mut self, trips: Vec<Column>, random: &mut Random) {
        self.fleet.load(trips.into_iter().map(|trip| trip.stops).collect(), self.penalty, random);
    }
}
