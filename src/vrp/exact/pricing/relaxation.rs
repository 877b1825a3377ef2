//! Column generation alternates between the restricted master and the pricing subproblems.
//!
//! It prices at a weighted mean of the LP's duals and the stability centre (Wentges, 1997), and the centre's weight
//! follows the slope of the bound (Pessoa, Sadykov, Uchoa and Vanderbeck, 2018).

use std::sync::Arc;

use super::duals::{ScaledCost, ScaledDuals};
use super::labelling::{Labelling, PricingLevel, label};
use super::master::RestrictedMaster;
use super::master::StabilityCentre;
use super::model::{Model, Subproblem};
use super::rows::{Column, Count, Row};
use super::workers::WorkerPool;
use crate::engine::lp::simplex::Sense;

/// The vehicle types share this many new routes in one pricing. More routes save rounds, but slow the LP down.
const NEW_ROUTES: usize = 100;
/// Each vehicle type may add this many routes in one pricing, however many types there are.
const FEWEST_NEW_ROUTES: usize = 20;
/// The master is trimmed to this many nonbasic routes for each row. Fewer make pivots cheaper, but must be priced
/// again.
const SPARE_ROUTES_PER_ROW: usize = 2;
/// The master keeps this many nonbasic routes in addition, which matters only while it has few rows.
const EXTRA_SPARE_ROUTES: usize = 100;
/// The stability centre starts with this weight. More weight damps the duals' swings, but causes more mispricings.
const FIRST_SMOOTHING: f64 = 0.6;
/// The stability centre always keeps this weight, except after a mispricing.
const LEAST_SMOOTHING: f64 = 0.2;
/// The stability centre never gets more weight than this, so that the LP's duals still count.
const MOST_SMOOTHING: f64 = 0.9;
/// The centre's weight moves by this step after a pricing. A larger step adapts sooner, and is less steady.
const SMOOTHING_STEP: f64 = 0.1;
/// Greedy pricing hands over to the next level once it could gain only this share of the gap.
const GREEDY_GAP_SHARE: f64 = 0.1;
/// Other heuristic pricing goes on down to this share of the gap, since the exact level after it costs far more.
const HEURISTIC_GAP_SHARE: f64 = 0.03;
/// The gap counts as at most this share of the objective, so that a poor incumbent does not end pricing early.
const LARGEST_RELATIVE_GAP: f64 = 0.05;
/// Heuristic pricing ends once its bound is this share above the cutoff. The margin allows for the routes that it
/// misses.
const CUTOFF_MARGIN: f64 = 0.002;
/// Pricing one enumerated route counts as this much effort.
const EFFORT_PER_POOL_ROUTE: u64 = 60;
/// The master is trimmed once it has this percentage of its spare routes, so that trimming is rare.
const TRIM_PERCENT: usize = 150;
/// A pool may add this many times as many routes as a graph, since its cheapest routes are more alike.
const POOL_ROUTE_FACTOR: usize = 2;

/// A relaxation is the restricted master with its subproblems. A method that returns `None` was stopped or has failed.
#[derive(Clone)]
pub(super) struct Relaxation<'a> {
    pub(super) model: &'a Model,
    pub(super) workers: &'a WorkerPool,
    pub(super) master: RestrictedMaster,
    pub(super) subproblems: Vec<Subproblem>,
    /// This much effort has been spent outside the LP.
    pub(super) spent: u64,
}

/// A pricing result is what one subproblem gives for one set of duals.
pub(super) struct PricingResult<'a> {
    /// These routes have negative reduced costs, and the least comes first.
    routes: Vec<(ScaledCost, Column)>,
    pub(super) detail: PricingDetail<'a>,
}

pub(super) enum PricingDetail<'a> {
    Labels(Box<dyn Labelling + 'a>),
    /// Each route of a pool has its reduced cost here.
    ReducedCosts(Vec<ScaledCost>),
}

impl PricingResult<'_> {
    /// Returns the least reduced cost, or zero if none is negative.
    pub(super) fn least(&self) -> ScaledCost {
        self.routes.first().map_or(0, |route| route.0)
    }
}

impl<'a> Relaxation<'a> {
    pub(super) fn effort(&self) -> u64 {
        self.spent + self.master.effort()
    }

    pub(super) fn is_enumerated(&self) -> bool {
        self.subproblems.iter().all(|subproblem| matches!(subproblem, Subproblem::Pool(_)))
    }

    pub(super) fn scaled_duals<'r>(&self, rows: &'r [Arc<Row>], duals: &[f64]) -> Option<ScaledDuals<'r>> {
        let extremes = self.subproblems.iter().map(|subproblem| match subproblem {
            Subproblem::Graph(graph) => (graph.pricing_graph.most_arcs, graph.pricing_graph.largest_cost),
            Subproblem::Pool(pool) => pool.extremes,
        });
        let (arcs, largest_cost) = extremes.fold((1, 1), |most, (arcs, cost)| (most.0.max(arcs), most.1.max(cost)));
        ScaledDuals::new(rows.iter().map(|row| &**row).zip(duals.iter().copied()), arcs, largest_cost)
    }

    /// Solves the pricing subproblem of each vehicle type. The labelling of each may take this much `effort`.
    pub(super) fn solve_subproblems<'s>(
        &mut self,
        subproblems: &'s [Subproblem],
        scaled_duals: &ScaledDuals,
        level: PricingLevel,
        effort: u64,
    ) -> Option<Vec<PricingResult<'s>>>
    where
        'a: 's,
    {
        let workers = self.workers;
        let count = (NEW_ROUTES / subproblems.len()).max(FEWEST_NEW_ROUTES);
        let solve = |vehicle_type: usize| match &subproblems[vehicle_type] {
            Subproblem::Graph(graph) => {
                let mut labelling = label(graph, vehicle_type, scaled_duals, level, workers, effort)?;
                let routes = labelling
                    .cheapest(count)?
                    .into_iter()
                    .map(|(reduced_cost, stops)| (reduced_cost, graph.pricing_graph.column(vehicle_type, stops)));
                Some((
                    labelling.effort(),
                    PricingResult { routes: routes.collect(), detail: PricingDetail::Labels(labelling) },
                ))
            }
            Subproblem::Pool(_) if workers.stop.is_due() => None,
            Subproblem::Pool(pool) => {
                let priced = pool.reduced_costs(vehicle_type, scaled_duals, workers);
                let mut cheap: Vec<(ScaledCost, usize)> =
                    priced.iter().copied().zip(0..).filter(|&(reduced_cost, _)| reduced_cost < 0).collect();
                if cheap.len() > POOL_ROUTE_FACTOR * count {
                    cheap.select_nth_unstable(POOL_ROUTE_FACTOR * count);
                    cheap.truncate(POOL_ROUTE_FACTOR * count);
                }
                cheap.sort_unstable();
                let routes =
                    cheap.into_iter().map(|(reduced_cost, at)| (reduced_cost, pool.column(vehicle_type, at))).collect();
                Some((
                    EFFORT_PER_POOL_ROUTE * pool.len() as u64,
                    PricingResult { routes, detail: PricingDetail::ReducedCosts(priced) },
                ))
            }
        };
        let results: Vec<_> =
            workers.with_helpers(|| workers.map(subproblems.len(), solve)).into_iter().collect::<Option<_>>()?;
        self.spent += results.iter().map(|result| result.0).sum::<u64>();
        Some(results.into_iter().map(|result| result.1).collect())
    }

    /// Adds the routes whose reduced cost is negative beyond noise, and tells how many would improve the LP. It must
    /// directly follow a solve.
    pub(super) fn add_columns(&mut self, scaled_duals: &ScaledDuals, results: &mut [PricingResult]) -> usize {
        let spare = SPARE_ROUTES_PER_ROW * self.master.rows.len() + EXTRA_SPARE_ROUTES;
        let noise = self.master.noise;
        if self.master.routes.len() > self.master.rows.len() + TRIM_PERCENT * spare / 100 {
            self.master.trim(spare);
        }
        let routes = results.iter_mut().flat_map(|result| std::mem::take(&mut result.routes));
        self.master.add_routes(
            routes
                .filter(|&(reduced_cost, _)| scaled_duals.unscale(reduced_cost) < -noise)
                .map(|(_, route)| Arc::new(route)),
        )
    }

    /// Solves the LP, and generates columns at each of these heuristic pricing levels until it has little left to give.
    /// The stability centre is then nearly optimal, as far as those levels can tell.
    pub(super) fn converge(&mut self, levels: &[PricingLevel], most_rounds: usize) -> Option<()> {
        self.master.solve(&self.workers.stop)?;
        if levels.is_empty() {
            self.master.recentre();
        }
        let subproblems = self.subproblems.clone();
        let rows = self.master.rows.clone();
        let mut stage = 0;
        let mut usual_smoothing = FIRST_SMOOTHING;
        let mut mispricings = 0;
        for _ in 0..most_rounds {
            let Some(&level) = levels.get(stage) else { break };
            // Each mispricing moves the next duals towards the LP's own.
            let smoothing = (1.0 - f64::from(mispricings + 1) * (1.0 - usual_smoothing)).max(0.0);
            let away: Vec<f64> =
                self.master.duals.iter().zip(&self.master.centre.duals).map(|(dual, centre)| dual - centre).collect();
            let duals: Vec<f64> =
                self.master.duals.iter().zip(&away).map(|(dual, away)| dual - smoothing * away).collect();
            let scaled_duals = self.scaled_duals(&rows, &duals)?;
            let mut results = self.solve_subproblems(&subproblems, &scaled_duals, level, u64::MAX)?;
            let (bound, slope) = self.bound_and_slope(&scaled_duals, &results, &away);
            usual_smoothing = if slope > 0.0 {
                usual_smoothing - SMOOTHING_STEP
            } else {
                (1.0 - SMOOTHING_STEP) * usual_smoothing + SMOOTHING_STEP
            }
            .clamp(LEAST_SMOOTHING, MOST_SMOOTHING);
            let has_improving = self.add_columns(&scaled_duals, &mut results) > 0;
            let is_exhausted = smoothing == 0.0 && !has_improving;
            if is_exhausted || bound > self.master.centre.bound {
                self.master.centre = StabilityCentre { duals, bound };
            }
            if has_improving {
                self.master.solve(&self.workers.stop)?;
            }
            mispricings = if has_improving { 0 } else { mispricings + 1 };
            if is_exhausted || self.has_converged(level) {
                (stage, mispricings) = (stage + 1, 0);
                if stage < levels.len() {
                    self.master.centre.forget_bound();
                }
            }
        }
        Some(())
    }

    /// Tells whether the stability centre seems to close the node, or to be as good as this pricing level can make it.
    fn has_converged(&self, level: PricingLevel) -> bool {
        let RestrictedMaster { objective, cutoff, centre: StabilityCentre { bound, .. }, .. } = self.master;
        let gap = (cutoff - objective).min(LARGEST_RELATIVE_GAP * objective.abs());
        let share = if level == PricingLevel::GREEDY { GREEDY_GAP_SHARE } else { HEURISTIC_GAP_SHARE };
        bound > cutoff + CUTOFF_MARGIN * cutoff.abs() || objective - bound < share * gap
    }

    /// Returns the Lagrangian bound that the duals would give if the results were exact, and its slope in the direction
    /// `along`.
    fn bound_and_slope(&self, scaled_duals: &ScaledDuals, results: &[PricingResult], along: &[f64]) -> (f64, f64) {
        let routes: f64 = self.master.solution().iter().map(|(_, value)| value).sum();
        let most = |vehicle_type: usize| self.model.vehicle_types[vehicle_type].most.min(routes.ceil() as usize + 1);
        let best: Vec<(&Column, f64)> = results
            .iter()
            .filter_map(|result| result.routes.first())
            .map(|(_, route)| (route, most(route.vehicle_type) as f64))
            .collect();
        let slopes = self
            .master
            .rows
            .iter()
            .zip(along)
            .filter(|(_, along)| **along != 0.0)
            .map(|(row, along)| along * (row.rhs as f64 - row.of(&best)));
        (
            scaled_duals
                .bound(results.iter().enumerate().map(|(vehicle_type, result)| (most(vehicle_type), result.least())))
                .cost() as f64,
            slopes.sum(),
        )
    }

    /// Removes the routes that the graphs can no longer make.
    pub(super) fn remove_forbidden_routes(&mut self) {
        let subproblems = &self.subproblems;
        self.master.remove_routes(|_, route| {
            let subproblem = &subproblems[route.vehicle_type];
            matches!(subproblem, Subproblem::Graph(graph) if !graph.allows(&route.stops))
        });
    }
}

impl Subproblem {
    /// Removes the arcs or routes that a branch forbids, which its row alone would only penalise through its dual.
    pub(super) fn restrict(&mut self, branch: &Row) {
        match (self, &branch.count) {
            _ if (branch.sense, branch.rhs) != (Sense::AtMost, 0) => {}
            (Self::Pool(pool), count) => *pool = Arc::new(pool.retain(|_, stops| count.on(stops) == 0)),
            (Self::Graph(graph), &Count::Edge(a, b)) => {
                graph.drop_arcs(|from, to| [(a, b), (b, a)].contains(&(from, to)))
            }
            (Self::Graph(graph), &Count::Arc(a, b)) => graph.drop_arcs(|from, to| (from, to) == (a, b)),
            (Self::Graph(graph), &Count::Visits(customer)) => {
                graph.drop_arcs(|from, to| from == customer || to == customer)
            }
            (Self::Graph(_), _) => {}
        }
    }

    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Graph(graph) => graph.bytes(),
            Self::Pool(pool) => pool.bytes(),
        }
    }
}
