//! String removals as a neighbourhood for the [annealer](crate::vrp::heuristics::annealer).

use rustc_hash::FxHashSet;

use super::evaluator::{ByRule, Evaluator, Totals, Weights};
use super::solution::Solution;
use crate::core::costs::Cost;
use crate::core::route::Route;
use crate::engine::race::{Race, Random};
use crate::vrp::heuristics::annealer::{Guided, Neighbourhood, SLICE, Schedule};
use crate::vrp::model::Plan;

/// Where customers score, time that is left over is worth a little, as it may become score. It loses this share of its worth
/// in the course of a round.
const FADING: f64 = 0.7;
/// Routes are pooled from this progress of a round on.
const POOLING_PROGRESS: f64 = 0.2;

pub(crate) struct StringSearch<'a, E: Evaluator> {
    evaluator: &'a E,
    race: &'a Race<'a>,
    solution: Solution<'a, E>,
    progress: f64,
    slices: f64,
    /// For each rule, the steps of this slice that began within it.
    compliant: ByRule<usize>,
    /// If this is `Some`, the routes of good solutions are collected in it.
    pub(crate) pool: Option<FxHashSet<Vec<usize>>>,
}

impl<'a, E: Evaluator> StringSearch<'a, E> {
    pub(crate) fn new(evaluator: &'a E, race: &'a Race<'a>) -> Self {
        let tuning = evaluator.tuning();
        let solution = Solution::new(evaluator, Weights { length: tuning.length_weight, penalties: tuning.penalties });
        Self { evaluator, race, solution, progress: 0.0, slices: 0.0, compliant: [SLICE / 2; 3], pool: None }
    }

    fn customers(&self) -> usize {
        self.evaluator.profiles().len() - 1
    }
}

impl<E: Evaluator> Neighbourhood for StringSearch<'_, E> {
    fn schedule(&self) -> Schedule {
        let customers = self.customers();
        let pairs = customers * customers;
        Schedule {
            customers,
            cooling: self.evaluator.tuning().cooling,
            brief: (12 * pairs).min(150_000),
            untimed: ((30 * pairs).min(1_000_000), if customers < 150 { 3 } else { 1 }),
            timed: (self.evaluator.tuning().steps_per_pair * pairs, 5 + customers),
            guided: Guided { period: 8, progress: 0.35, steps: 200 * (customers + 1), step_effort: 3000 },
        }
    }

    fn begin(&mut self, start: Option<Vec<Route>>, round: usize, random: &mut Random) {
        let plan = match start {
            Some(routes) => self.evaluator.model().plan(&routes),
            None => self.evaluator.fresh_plan(round, self.race),
        };
        self.solution.load(plan, random);
    }

    fn adopt(&mut self, plan: Plan, random: &mut Random) {
        self.solution.load(plan, random);
    }

    fn temperature(&self) -> f64 {
        self.evaluator.tuning().temperature
    }

    /// Each penalty follows a target for the share of steps that keep to its rule, at first in large steps.
    fn adapt(&mut self, progress: f64) {
        let tuning = self.evaluator.tuning();
        let pace = 0.01 + 10.0 / (30.0 + self.slices);
        let target = 0.5 + (tuning.final_compliance - 0.5) * progress;
        let compliant = std::mem::take(&mut self.compliant);
        for (rule, penalty) in self.solution.weights.penalties.iter_mut().enumerate() {
            let shortfall = target - compliant[rule] as f64 / SLICE as f64;
            let (least, most) = tuning.penalty_ranges[rule];
            *penalty = (*penalty * (pace * shortfall).exp()).clamp(least, most);
        }
        if self.evaluator.model().objective.is_score() {
            self.solution.weights.length = (1.0 - FADING * progress.min(1.0)) * tuning.length_weight;
        }
        self.progress = progress;
        self.slices += 1.0;
    }

    fn perturb(&mut self, random: &mut Random) {
        for (compliant, excess) in self.compliant.iter_mut().zip(self.solution.totals.excess) {
            *compliant += usize::from(excess == 0);
        }
        self.solution.step(random);
    }

    fn assess(&self) -> (f64, Option<Cost>) {
        let model = self.evaluator.model();
        let Solution { totals: Totals { length, score, excess }, visits, weights, .. } = self.solution;
        let (cost, is_complete) = if model.objective.is_score() {
            (model.constant() - score, visits > 0 || model.allows_idle())
        } else {
            (length, visits == self.customers())
        };
        let fines: f64 = weights.penalties.iter().zip(excess).map(|(penalty, excess)| penalty * excess as f64).sum();
        let missing = if is_complete { 0.0 } else { f64::MAX / 4.0 };
        (
            weights.length * length as f64 - score as f64 + fines + missing,
            (is_complete && excess == [0; 3]).then_some(cost),
        )
    }

    fn notice(&mut self, worsening: f64, temperature: f64) {
        if let Some(pool) = &mut self.pool
            && self.progress > POOLING_PROGRESS
            && worsening < 2.0 * temperature + 0.3 * self.evaluator.tuning().spacing
        {
            pool.extend(self.solution.new_routes());
        }
    }

    fn revert(&mut self) {
        self.solution.revert();
    }

    fn routes(&self) -> Vec<Route> {
        self.evaluator.model().routes(self.solution.plan())
    }
}
