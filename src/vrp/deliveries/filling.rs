//! Plain ways to fill trips.

use super::{Deliveries, Plan};
use crate::engine::stop::Stop;

/// Cuts a sequence of customers into trips wherever the next one does not fit.
pub(crate) fn in_order(deliveries: &Deliveries, customers: impl Iterator<Item = usize>) -> Plan {
    let (mut plan, mut room) = (Plan::new(), 0);
    for customer in customers {
        let demand = deliveries.rules.load.demands[customer];
        match plan.last_mut().filter(|_| demand <= room) {
            Some(trip) => trip.push(customer),
            None => {
                plan.push(vec![customer]);
                room = deliveries.rules.load.capacity;
            }
        }
        room -= demand;
    }
    plan
}

/// Where all trips but one must be full: the longest short trip takes the nearest items of the other short ones, and so on.
pub(crate) fn top_up(deliveries: &Deliveries, plan: Plan, stop: &Stop) -> Plan {
    let size = deliveries.rules.load.capacity as usize;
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
