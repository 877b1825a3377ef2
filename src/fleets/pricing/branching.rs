//! The choice of a branching whose rows change only the prices of legs.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::master::Master;
use super::rows::{self, Count, Mix, Row, set_of};
use crate::engine::cutting::Range;
use crate::fleets::deliveries::Deliveries;

/// How many edges, and how many sets of capacity cuts, are probed.
const EDGES: usize = 14;
const SETS: usize = 4;
const PIVOTS: i32 = 100;

/// Two rows of which every solution meets one, each with an estimate of its objective. `None` if nothing is fractional.
pub(super) fn choose(deliveries: &Deliveries, master: &mut Master, gap: f64) -> Option<[(Arc<Row>, f64); 2]> {
    let sides = |(count, value): (Count, f64)| {
        let ranges = [Range::at_most(value as i64), Range::at_least(value as i64 + 1)];
        ranges.map(|range| Arc::new(Row { count: count.clone(), range }))
    };
    let rows: Vec<Arc<Row>> = candidates(deliveries, master).into_iter().flat_map(sides).collect();
    let estimates = master.probe(&rows, PIVOTS)?;
    let gain = |at: usize| (estimates[at] - master.objective).clamp(0.0, gap) + 1e-4 * gap;
    let score = |&at: &usize| gain(at) * gain(at + 1);
    let best = (0..rows.len()).step_by(2).max_by(|a, b| score(a).total_cmp(&score(b)))?;
    Some([best, best + 1].map(|at| (Arc::clone(&rows[at]), estimates[at])))
}

/// Counts with their fractional values. If the legs between customers are whole, they all are.
fn candidates(deliveries: &Deliveries, master: &Master) -> Vec<(Count, f64)> {
    let mix = master.mix();
    // Two customers are entered once if they are neighbours, and twice if not.
    let edges = rows::support(deliveries, &mix).edges().filter(|&(from, ..)| from != 0).collect::<Vec<_>>();
    let remoteness = |customer: usize| (deliveries.cost(0, customer) as f64 + 1.0).sqrt();
    let edges = edges
        .into_iter()
        .map(|(a, b, _)| (Count::Entries(set_of(deliveries, [a, b])), remoteness(a).min(remoteness(b))));
    let sets =
        master.rows.iter().filter(|row| matches!(row.count, Count::Entries(_))).map(|row| (row.count.clone(), 1.0));
    let mut chosen = most_fractional(&mix, edges, EDGES);
    chosen.extend(most_fractional(&mix, sets.chain([(Count::Trips, 10.0)]), SETS));
    if chosen.is_empty() && !deliveries.is_symmetric() {
        let legs: FxHashMap<(usize, usize), ()> =
            rows::flows(&mix).into_iter().map(|(from, to, _)| ((from, to), ())).collect();
        let legs = legs.into_keys().filter(|&(_, to)| to != 0).map(|(from, to)| (Count::Leg(from, to), 1.0));
        chosen = most_fractional(&mix, legs, EDGES);
    }
    chosen
}

/// The counts come with weights.
fn most_fractional(mix: &Mix, counts: impl Iterator<Item = (Count, f64)>, most: usize) -> Vec<(Count, f64)> {
    let valued = counts.map(|(count, weight)| (count.of(mix), count, weight));
    let offset = |value: f64| (value - value.round()).abs();
    let mut valued: Vec<(f64, Count, f64)> = valued.filter(|&(value, ..)| offset(value) > 1e-4).collect();
    valued.sort_by(|a, b| (offset(b.0) * b.2).total_cmp(&(offset(a.0) * a.2)));
    valued.into_iter().take(most).map(|(value, count, _)| (count, value)).collect()
}
