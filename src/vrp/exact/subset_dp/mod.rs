//! Dynamic programming over the subsets of the customers.
//!
//! A [table](table) has a vehicle type's best route through each subset, and a [partition](partition) the best way to share
//! a subset among a day's vehicles. One day then [picks](single_day) the subset that its objective likes best, and a schedule
//! runs [a DP over the days](waiting) on the [table of days](day_table).

pub(crate) mod day_table;
mod identical;
mod labels;
mod partition;
mod single_day;
mod table;
mod waiting;

use self::day_table::DayTable;
use self::partition::Partition;
pub(crate) use self::table::NAME;
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::vrp::model::RoutingModel;

/// With fewer elementary steps than this, the DP is done before anything else could be set up.
const INSTANT_STEPS: f64 = 3e7;
/// The same in customers: for a fleet under a load alone, for one under other rules, and for one route that chooses among
/// those within its reach.
const TINY_LOAD_ONLY: usize = 14;
const TINY_FLEET: usize = 9;
const TINY_ORIENTEERING: usize = 16;
const TINY_PRIZE_COLLECTING: usize = 14;
/// Among more nodes it is not worth finding out how many are within reach.
const SURVEYED_NODES: usize = 100;

/// Refuses a model whose tables would not fit.
pub(crate) fn require_room(model: &RoutingModel, race: &Race) -> Result<()> {
    if model.is_schedule() {
        DayTable::require_room(model, race)?;
        waiting::require_room(model, race)
    } else {
        single_day::require_room(model, race)
    }
}

/// For a model with agents: roughly the number of elementary steps for the tables, and for the DP over the days.
pub(crate) fn steps(model: &RoutingModel) -> [f64; 2] {
    if model.is_schedule() {
        [DayTable::steps(model), waiting::steps(model)]
    } else {
        [Partition::steps(model, model.customers.len()), 0.0]
    }
}

/// Whether the DP ends so soon that no first solution or bound is worth having.
pub(crate) fn is_instant(model: &RoutingModel, race: &Race) -> bool {
    let customers = model.vertices() - 1;
    if model.has_agents() {
        steps(model).iter().sum::<f64>() <= INSTANT_STEPS
    } else if !model.has_route_per_vehicle() {
        customers <= if model.is_load_only() { TINY_LOAD_ONLY } else { TINY_FLEET }
    } else if model.objective.is_score() {
        let within_reach = || single_day::candidates(model, race.stop());
        model.nodes() <= SURVEYED_NODES && within_reach().is_some_and(|vertices| vertices.len() <= TINY_ORIENTEERING)
    } else {
        customers <= TINY_PRIZE_COLLECTING
    }
}

/// The model must have passed [`require_room`].
pub(crate) fn solve(model: &RoutingModel, race: &Race) {
    let finished = if model.is_schedule() {
        DayTable::new(model, race.stop()).map(|table| waiting::solve(&table, race))
    } else {
        single_day::solve(model, race)
    };
    if finished.is_none() && !race.is_over() {
        race.explain("the trips through all subsets do not fit the memory limit");
    }
}
