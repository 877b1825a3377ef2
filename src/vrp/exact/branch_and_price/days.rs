//! Whole days as the columns of branch-and-price.
//!
//! Each day takes one entry of the [`DayTable`]. The relaxation then knows each day's true cost and limit, so all that it
//! lacks is that the days fit together.

use std::sync::Arc;

use super::callbacks::{Columns, RoutingCallbacks};
use super::master::MasterRows;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::engine::sets::subsets::Subset;
use crate::vrp::exact::pricing::{Column, NAME, Pool, Search, Subproblem, VehicleType};
use crate::vrp::exact::subset_dp::day_table::{DayTable, choices, is_uniform};
use crate::vrp::heuristics::SearchData;
use crate::vrp::model::RoutingModel;

/// The most elementary steps for the table of days: a second or two.
const AFFORDABLE_STEPS: f64 = 1.5e9;

/// Whether the model is a schedule whose table of days is affordable.
pub(crate) fn has_table(model: &RoutingModel, race: &Race) -> bool {
    model.is_schedule() && DayTable::steps(model) <= AFFORDABLE_STEPS && DayTable::require_room(model, race).is_ok()
}

/// The most memory that the pool of days takes, with each day's prices and its own copy.
fn bytes(model: &RoutingModel) -> f64 {
    (choices(model).len() as f64).exp2() * (140.0 + 120.0 * model.days as f64)
}

/// Searches all schedules if the days have one table that is affordable, and tells whether they have.
pub(crate) fn prove(data: &SearchData, race: &Race) -> bool {
    let model = data.model();
    let suits =
        race.shortcuts().subset_tables && has_table(model, race) && is_uniform(model) && race.has_memory(bytes(model));
    if suits && let Some(table) = DayTable::new(model, race.stop()) {
        search(&table, data, race);
    }
    suits
}

fn search(table: &DayTable, data: &SearchData, race: &Race) {
    let Some(pool) = undominated(table, race) else { return };
    let offer = |columns: &[&Column]| {
        let mut days: Vec<Subset> = vec![0; table.model.days];
        columns
            .iter()
            .for_each(|column| days[column.vehicle_type] = column.stops.iter().map(|choice| 1 << (choice - 1)).sum());
        let cost = days.iter().map(|&entry| table.costs(0)[entry]).fold(0, Cost::saturating_add);
        if columns.len() == days.len() && cost < race.cutoff() && !table.offer(race, NAME, &days) && !race.is_over() {
            // Going on would rule out these entries, though routes that the table does not hold may serve them.
            race.explain("a trip is within rounding of the limit; `branch-and-cut` can settle that");
            race.retire();
        }
    };
    let model = &table.model.oriented(race);
    let master = MasterRows::of_days(model, table.choices.clone());
    let day = VehicleType { most: 1, subproblem: Subproblem::Pool(Arc::new(pool)) };
    let problem = master.problem(data, race, vec![day; model.days], Vec::new());
    let callbacks =
        RoutingCallbacks { model, data: Some(data), race, master, columns: Columns::Days(&offer), decision: None };
    Search::new(&problem, &callbacks, race, race.bound().max(0)).run(usize::MAX, |_| ());
}

/// The entries that are cheaper than all their supersets. A superset would serve the windows as well.
fn undominated(table: &DayTable, race: &Race) -> Option<Pool> {
    let costs = table.costs(0);
    let (mut least, mut pool) = (costs.to_vec(), Pool::new(table.choices.len() + 1));
    for entry in (0..costs.len()).rev() {
        if entry % 4096 == 0 && race.is_over() {
            return None;
        }
        let above =
            members(!entry & (costs.len() - 1)).map(|choice| least[entry | 1 << choice]).fold(FORBIDDEN, Cost::min);
        least[entry] = costs[entry].min(above);
        if costs[entry] < above {
            pool.push(&members(entry).map(|choice| choice + 1).collect::<Vec<_>>(), costs[entry]);
        }
    }
    Some(pool)
}
