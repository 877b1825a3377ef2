//! Notland's two greedy rules (2020, algorithms 5 and 6), each O(n²), and the filling of trips.

use super::super::deliveries::{Deliveries, Plan};
use crate::engine::stop::Stop;

/// Always goes on to the nearest customer that still fits.
pub(in super::super) fn nearest_item(deliveries: &Deliveries, stop: &Stop) -> Plan {
    fill(deliveries, stop, |trip, customer| deliveries.cost(trip.last().copied().unwrap_or(0), customer))
}

/// Starts each trip with the customer farthest from the depot, and adds those nearest to that one.
pub(in super::super) fn farthest_first(deliveries: &Deliveries, stop: &Stop) -> Plan {
    let rank = |trip: &[usize], customer| {
        trip.first().map_or(-deliveries.cost(0, customer), |&seed| deliveries.cost(seed, customer))
    };
    fill(deliveries, stop, rank)
}

/// Makes one trip after another, each time adding the customer of least rank that fits, the first among equals.
fn fill(deliveries: &Deliveries, stop: &Stop, rank: impl Fn(&[usize], usize) -> i64) -> Plan {
    let (mut left, mut plan): (Vec<usize>, Plan) = (deliveries.real_customers().collect(), Plan::new());
    let (mut trip, mut room) = (Vec::new(), deliveries.capacity);
    while !left.is_empty() && !stop.is_due() {
        let fitting = (0..left.len()).filter(|&at| trip.is_empty() || deliveries.demands[left[at]] <= room);
        if let Some(at) = fitting.min_by_key(|&at| rank(&trip, left[at])) {
            room -= deliveries.demands[left[at]];
            trip.push(left.remove(at));
        } else {
            plan.push(std::mem::take(&mut trip));
            room = deliveries.capacity;
        }
    }
    plan.extend(in_order(deliveries, trip.into_iter().chain(left)));
    plan
}

/// Cuts a sequence of customers into trips wherever the next one does not fit.
pub(super) fn in_order(deliveries: &Deliveries, customers: impl Iterator<Item = usize>) -> Plan {
    let (mut plan, mut room) = (Plan::new(), 0);
    for customer in customers {
        let demand = deliveries.demands[customer];
        match plan.last_mut().filter(|_| demand <= room) {
            Some(trip) => trip.push(customer),
            None => {
                plan.push(vec![customer]);
                room = deliveries.capacity;
            }
        }
        room -= demand;
    }
    plan
}

/// Where all trips but one must be full: the longest short trip takes the nearest items of the other short ones, and so on.
pub(in super::super) fn top_up(deliveries: &Deliveries, plan: Plan, stop: &Stop) -> Plan {
    let size = deliveries.capacity as usize;
    let (mut full, mut short): (Plan, Plan) =
        plan.into_iter().partition(|trip| !deliveries.is_filled || trip.len() == size);
    while short.len() > 1 && !stop.is_due() {
        short.sort_by_key(Vec::len);
        let mut trip = short.pop().unwrap_or_default();
        while trip.len() < size && !stop.is_due() {
            let items = short.iter().enumerate().flat_map(|(other, items)| (0..items.len()).map(move |at| (other, at)));
            let distance = |&(other, at): &(usize, usize)| deliveries.cost(trip[trip.len() - 1], short[other][at]);
            let Some((other, at)) = items.min_by_key(distance) else { break };
            trip.push(short[other].remove(at));
        }
        short.retain(|items| !items.is_empty());
        if trip.len() == size { full.push(trip) } else { short.push(trip) }
    }
    full.extend(in_order(deliveries, short.into_iter().flatten()));
    full
}
