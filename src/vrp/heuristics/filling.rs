//! Simple ways to fill routes up to the capacity.

use crate::engine::stop::Stop;
use crate::vrp::model::{Sequences, TwoIndexGraph};

/// Cuts a sequence of customers into routes wherever the next one does not fit.
pub(crate) fn in_order(graph: &TwoIndexGraph, customers: impl Iterator<Item = usize>) -> Sequences {
    let mut plan = Sequences::new();
    let mut room = 0;
    for customer in customers {
        let demand = graph.load.demands[customer];
        match plan.last_mut().filter(|_| demand <= room) {
            Some(route) => route.push(customer),
            None => {
                plan.push(vec![customer]);
                room = graph.load.capacity;
            }
        }
        room -= demand;
    }
    plan
}

/// Fills the routes of a model in which all but one must be full. The longest short route takes the nearest customers
/// of the other short ones, and so on.
pub(crate) fn top_up(graph: &TwoIndexGraph, plan: Sequences, stop: &Stop) -> Sequences {
    let size = graph.load.capacity as usize;
    let (mut full, mut short): (Sequences, Sequences) =
        plan.into_iter().partition(|route| !graph.model.fills_routes || route.len() == size);
    while short.len() > 1 && !stop.is_due() {
        short.sort_by_key(Vec::len);
        let mut route = short.pop().unwrap_or_default();
        while route.len() < size && !stop.is_due() {
            let customers =
                short.iter().enumerate().flat_map(|(other, customers)| (0..customers.len()).map(move |at| (other, at)));
            let distance = |&(other, at): &(usize, usize)| graph.cost(route[route.len() - 1], short[other][at]);
            let Some((other, at)) = customers.min_by_key(distance) else { break };
            route.push(short[other].remove(at));
        }
        short.retain(|customers| !customers.is_empty());
        if route.len() == size { full.push(route) } else { short.push(route) }
    }
    full.extend(in_order(graph, short.into_iter().flatten()));
    full
}
