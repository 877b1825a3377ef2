//! Whole days as the columns of branch-and-price.
//!
//! Each day takes one entry of the [`DayTable`]. The relaxation then knows each day's true cost and limit, so all that it
//! lacks is that the days fit together.

use super::day_table::{DayTable, choices};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::engine::sets::subsets::Subset;
use crate::problems::periodic::ruin::Ruin;
use crate::vrp::circuits::rings::Ground;
use crate::vrp::circuits::{Circuits, columns};
use crate::vrp::exact::pricing::{Column, NAME, Pool};

/// The most that the pool of days takes, with each day's prices and its own copy.
pub(crate) fn bytes(circuits: &Circuits) -> f64 {
    (choices(circuits).len() as f64).exp2() * (140.0 + 120.0 * circuits.days as f64)
}

/// The table must be [uniform](super::day_table::is_uniform).
pub(crate) fn search(table: &DayTable, ground: &Ground, race: &Race) {
    let offer = |trips: &[&Column]| {
        let mut days: Vec<Subset> = vec![0; table.circuits.days];
        trips.iter().for_each(|trip| days[trip.kind] = trip.stops.iter().map(|choice| 1 << (choice - 1)).sum());
        let cost = days.iter().map(|&entry| table.costs(0)[entry]).fold(0, Cost::saturating_add);
        if trips.len() == days.len() && cost < race.cutoff() && !table.offer(race, NAME, &days) && !race.is_over() {
            // Going on would rule out these entries, though trips that the table does not hold may serve them.
            race.explain("a trip is within rounding of the limit; `branch-and-cut` can settle that");
            race.retire();
        }
    };
    if let Some(pool) = undominated(table, race) {
        columns::prove_by_days::<Ruin>(ground, race, &table.choices, pool, &offer);
    }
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
