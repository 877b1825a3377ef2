//! A dispatch as a neighbourhood for the [annealer](crate::vrp::heuristics::annealer).

use super::fleet::{Fleet, Sums};
use super::ground::Ground;
use super::trip::ByRule;
use crate::core::costs::Cost;
use crate::core::route::Route;
use crate::engine::race::{Race, Random};
use crate::vrp::exact::pricing::Column;
use crate::vrp::heuristics::annealer::{self, Annealer, Neighbourhood, SLICE, Schedule};
use crate::vrp::scouting::Guided;

pub(crate) fn new<'a>(ground: &'a Ground<'a>, race: &'a Race<'a>, stream: usize) -> Annealer<'a, Walk<'a>> {
    Annealer::new(Walk::new(ground), race, stream)
}

pub(crate) fn warm_up(ground: &Ground, race: &Race, most_steps: usize) {
    annealer::warm_up(race, most_steps, || Walk::new(ground));
}

pub(crate) struct Walk<'a> {
    ground: &'a Ground<'a>,
    fleet: Fleet<'a>,
    /// What one visit is worth to the objective, and what that makes of a unit of each rule.
    worth: f64,
    units: ByRule<f64>,
    slices: f64,
    /// The steps of this slice that began within each rule.
    kept: ByRule<usize>,
}

impl<'a> Walk<'a> {
    fn new(ground: &'a Ground<'a>) -> Self {
        let mean =
            |amounts: &mut dyn Iterator<Item = i64>| amounts.sum::<i64>().max(1) as f64 / ground.sites().max(1) as f64;
        let worth = if ground.dispatch.scores.is_some() {
            mean(&mut ground.nodes.iter().map(|node| node.score))
        } else {
            ground.spacing
        };
        let units = [mean(&mut ground.nodes.iter().map(|node| node.demand + node.pickup)), ground.pace, ground.spacing]
            .map(|usual| worth / usual);
        let mut walk = Self {
            ground,
            fleet: Fleet::new(ground, units.map(|unit| 10.0 * unit)),
            worth,
            units,
            slices: 0.0,
            kept: [SLICE / 2; 3],
        };
        walk.set_rate(0.0);
        walk
    }

    /// Time that is left over is worth a little score, as it may become some.
    fn set_rate(&mut self, progress: f64) {
        if self.ground.dispatch.scores.is_some() {
            self.fleet.rate = 0.3 * (1.0 - 0.7 * progress.min(1.0)) * self.worth / self.ground.pace;
        }
    }
}

impl Neighbourhood for Walk<'_> {
    fn schedule(&self) -> Schedule {
        let sites = self.ground.sites();
        let pairs = sites * sites;
        let untimed = ((30 * pairs).min(1_000_000), if sites < 150 { 3 } else { 1 });
        Schedule { sites, cooling: 100.0, brief: (12 * pairs).min(150_000), untimed, timed: (50 * pairs, 5 + sites) }
    }

    fn begin(&mut self, start: Option<Vec<Route>>, _: usize, random: &mut Random) {
        self.fleet.load(self.ground.dispatch.plan(&start.unwrap_or_default()), random);
    }

    fn temperature(&self) -> f64 {
        3.0 * self.worth
    }

    /// Each penalty follows a target for the share of steps that keep to its rule, at first in large steps.
    fn adapt(&mut self, progress: f64, _: f64) {
        let pace = 0.01 + 10.0 / (30.0 + self.slices);
        for ((penalty, unit), kept) in
            self.fleet.penalties.iter_mut().zip(self.units).zip(std::mem::take(&mut self.kept))
        {
            let shortfall = 0.5 + 0.25 * progress - kept as f64 / SLICE as f64;
            *penalty = (*penalty * (pace * shortfall).exp()).clamp(0.01 * unit, 1e5 * unit);
        }
        self.slices += 1.0;
        self.set_rate(progress);
    }

    fn perturb(&mut self, random: &mut Random) {
        self.kept.iter_mut().zip(self.fleet.sums.excess).for_each(|(kept, excess)| *kept += usize::from(excess == 0));
        self.fleet.step(random);
    }

    fn assess(&self) -> (f64, Option<Cost>) {
        let (dispatch, Sums { length, score, excess, visits }) = (self.ground.dispatch, self.fleet.sums);
        let fines: f64 = self.fleet.penalties.iter().zip(excess).map(|(penalty, excess)| penalty * excess as f64).sum();
        let (cost, is_whole) = match &dispatch.scores {
            Some(scores) => (dispatch.constant() - score, visits > 0 || scores.allows_idle),
            None => (length, visits as usize == dispatch.sites.len()),
        };
        let missing = if is_whole { 0.0 } else { f64::MAX / 4.0 };
        (
            self.fleet.rate * length as f64 - score as f64 + fines + missing,
            (is_whole && excess == [0; 3]).then_some(cost),
        )
    }

    fn revert(&mut self) {
        self.fleet.revert();
    }

    fn routes(&self) -> Vec<Route> {
        self.ground.dispatch.routes(self.fleet.plan())
    }
}

impl Guided for Walk<'_> {
    fn adopt(&mut self, trips: Vec<Column>, random: &mut Random) {
        self.fleet.load(trips.into_iter().map(|trip| (trip.kind, trip.stops)).collect(), random);
    }
}
