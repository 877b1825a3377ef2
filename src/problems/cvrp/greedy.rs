//! Notland's two greedy rules (2020, algorithms 5 and 6), each O(n²).

use crate::engine::stop::Stop;
use crate::vrp::deliveries::filling::in_order;
use crate::vrp::deliveries::{Deliveries, Plan};

/// Always goes on to the nearest customer that still fits.
pub(crate) fn nearest_item(deliveries: &Deliveries, stop: &Stop) -> Plan {
    fill(deliveries, stop, |trip, customer| deliveries.cost(trip.last().copied().unwrap_or(0), customer))
}

/// Starts each trip with the customer farthest from the depot, and adds those nearest to that one.
pub(crate) fn farthest_first(deliveries: &Deliveries, stop: &Stop) -> Plan {
    let rank = |trip: &[usize], customer| {
        trip.first().map_or(-deliveries.cost(0, customer), |&seed| deliveries.cost(seed, customer))
    };
    fill(deliveries, stop, rank)
}

/// Makes one trip after another, each time adding the customer of least rank that fits, the first among equals.
fn fill(deliveries: &Deliveries, stop: &Stop, rank: impl Fn(&[usize], usize) -> i64) -> Plan {
    let (mut left, mut plan): (Vec<usize>, Plan) = (deliveries.real_customers().collect(), Plan::new());
    let (mut trip, mut room) = (Vec::new(), deliveries.rules.load.capacity);
    while !left.is_empty() && !stop.is_due() {
        let fitting = (0..left.len()).filter(|&at| trip.is_empty() || deliveries.rules.load.demands[left[at]] <= room);
        if let Some(at) = fitting.min_by_key(|&at| rank(&trip, left[at])) {
            room -= deliveries.rules.load.demands[left[at]];
            trip.push(left.remove(at));
        } else {
            plan.push(std::mem::take(&mut trip));
            room = deliveries.rules.load.capacity;
        }
    }
    plan.extend(in_order(deliveries, trip.into_iter().chain(left)));
    plan
}
