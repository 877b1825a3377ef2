//! A routing model posed to [branch-cut-and-price](super::pricing).
//!
//! Each team of twin vehicle types has one pricing subproblem, and the [master](master) has the rows. The columns are
//! [routes](routes), or [whole days](days) of a small schedule. The longest route is no sum over columns, so
//! [min-max](min_max) is settled by a series of decisions.

mod callbacks;
pub(crate) mod days;
mod master;
mod min_max;
mod routes;

use super::pricing::{self, Pool, Record, Search};
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::vrp::heuristics::SearchData;
use crate::vrp::model::{Feature, RoutingModel};

pub(crate) const HANDLES: &[Feature] = {
    use Feature::*;
    &[
        Windows,
        Team,
        SeveralDepots,
        Pickups,
        OpenRoutes,
        OtherEnd,
        TimeLimit,
        DistanceLimit,
        Durations,
        Agents,
        Calendars,
        MinMax,
        Scores,
    ]
};

pub(crate) fn require_room(model: &RoutingModel, race: &Race) -> Result<()> {
    // An arc of a fleet with several rules takes the room of two.
    let copies = if model.has_route_per_vehicle() || model.is_load_only() { 1 } else { 2 } * model.vehicles();
    let runs: usize = model.customers.iter().map(|&customer| model.calendars[customer].runs().count()).sum();
    let rows = runs.max(model.customers.len()) + model.vehicles();
    pricing::require_room(race, copies.saturating_mul(model.vertices().pow(2)), rows)
}

/// Searches all solutions, with routes that are priced by labelling. Each thread first does `before`.
pub(crate) fn prove(data: &SearchData, race: &Race, before: impl Fn(usize) + Sync) -> Record {
    let model = data.model();
    if race.is_over() {
        return Record::default();
    } else if model.objective.is_min_max() {
        return min_max::prove(data, race);
    }
    let oriented = model.oriented(race);
    let Some((callbacks, problem)) = routes::pose(data, &oriented, race, None, Vec::new()) else {
        return Record::default();
    };
    let search = Search::new(&problem, &callbacks, race, race.bound().max(model.trivial_bound()));
    search.run(usize::MAX, before);
    search.into_record()
}

/// Looks for the best solution among the pooled routes of a fleet under a load alone, within so many nodes a thread. It offers
/// that in the name of `method`, and proves nothing.
pub(crate) fn choose(data: &SearchData, pool: Pool, race: &Race, method: &'static str, nodes: usize, stop: Stop) {
    let (callbacks, problem) = routes::pose_pool(data, pool, race, method);
    Search::restricted(&problem, &callbacks, race, stop).run(nodes, |_| ());
}
