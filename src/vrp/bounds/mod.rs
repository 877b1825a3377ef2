//! Bounds that take no search, so that a run that is stopped early has one at any size.

pub(crate) mod giant_tour;
mod knapsack;
mod neighbours;
mod radial;

use crate::engine::race::Race;
use crate::vrp::heuristics::SearchData;
use crate::vrp::model::Form;

/// Proves those that suit the model and take about as long as its data did.
pub(crate) fn prove_quickly(data: &SearchData, race: &Race) {
    let model = data.model();
    match data {
        SearchData::Rings(data) if model.objective.is_score() => race.prove(knapsack::NAME, knapsack::bound(data)),
        _ => race.prove(neighbours::NAME, neighbours::bound(data).min(race.cutoff())),
    }
    if model.is_load_only() {
        radial::by_loads(model, race);
    } else if model.form == Form::RoutePerAgent {
        radial::by_remotest_customer(model, race);
    }
}
