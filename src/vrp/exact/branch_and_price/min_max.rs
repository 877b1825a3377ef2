//! The longest route, by a series of decisions: is there a solution whose routes all keep to a limit?
//!
//! Their total is then at most the limit for each agent, and that is what the bounds of a decision work against.

use super::routes;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::race::Race;
use crate::vrp::exact::pricing::{self, Column, Model, ObjectiveMap, Record, Search};
use crate::vrp::heuristics::SearchData;

/// No limit that is tried is further below the incumbent than this share.
const FIRST_GAP: f64 = 0.03;
/// Within this gap, the limit is the one that ends the proof.
const LAST_GAP: f64 = 0.015;

/// What one decision leaves to the next.
#[derive(Default)]
struct Series {
    columns: Vec<Column>,
    duals: Vec<f64>,
    /// The record of the decision that proved the best bound.
    record: Record,
}

pub(super) fn prove(data: &SearchData, race: &Race) -> Record {
    let mut series = Series::default();
    while !race.is_over() && series.decide(data, race) {}
    series.record
}

impl Series {
    /// Finds routes within a limit, or proves that there are none, and tells whether that was headway. A limit halfway to the
    /// incumbent is settled much sooner than one just below it, so a run that is stopped has a bound to show.
    fn decide(&mut self, data: &SearchData, race: &Race) -> bool {
        let model = data.model();
        let bound = race.bound().max(0);
        let cutoff = race.cutoff();
        let dearest = race.options.ceiling.unwrap_or_else(|| model.dearest_route());
        let agents = model.agents as Cost;
        let is_last = !race.has_incumbent() || (cutoff - bound) as f64 <= LAST_GAP * cutoff as f64;
        let limit = if is_last {
            (cutoff - 1).min(dearest)
        } else {
            bound.midpoint(cutoff).max((cutoff as f64 * (1.0 - FIRST_GAP)) as Cost)
        };
        let posed = routes::pose(data, model, race, Some(limit), std::mem::take(&mut self.columns));
        let Some((mut callbacks, problem)) = posed else { return false };
        let problem = Model {
            duals: if self.duals.is_empty() { problem.duals.clone() } else { std::mem::take(&mut self.duals) },
            ceiling: limit.saturating_mul(agents).min(dearest),
            objective_map: ObjectiveMap { divisor: agents, ..ObjectiveMap::IDENTITY },
            extra_route_cost: Some(limit + 1),
            ..problem
        };
        let stop = race.stop().inner();
        callbacks.decision = Some((limit, stop.clone()));
        let search = Search::restricted(&problem, &callbacks, race, stop);
        search.run(usize::MAX, |_| ());
        (self.columns, self.duals) = search.warm_start();
        let beyond = if limit >= dearest { FORBIDDEN } else { limit + 1 };
        race.prove(pricing::NAME, search.bound().min(beyond).min(race.cutoff()));
        if race.bound() > bound {
            self.record = search.into_record();
        }
        race.bound() > limit || race.cutoff() < cutoff
    }
}
