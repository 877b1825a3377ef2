//! Notland's two greedy rules (2020, algorithms 5 and 6), each O(n²).

use crate::engine::stop::Stop;
use crate::vrp::heuristics::filling::in_order;
use crate::vrp::model::{Sequences, TwoIndexGraph};

/// Always goes on to the nearest customer that still fits.
pub(crate) fn nearest_item(graph: &TwoIndexGraph, stop: &Stop) -> Sequences {
    fill(graph, stop, |route, customer| graph.cost(route.last().copied().unwrap_or(0), customer))
}

/// Starts each route with the customer farthest from the depot, and adds those nearest to that one.
pub(crate) fn farthest_first(graph: &TwoIndexGraph, stop: &Stop) -> Sequences {
    let rank =
        |route: &[usize], customer| route.first().map_or(-graph.cost(0, customer), |&seed| graph.cost(seed, customer));
    fill(graph, stop, rank)
}

/// Makes one route after another, each time adding the customer of least rank that fits, the first among equals.
fn fill(graph: &TwoIndexGraph, stop: &Stop, rank: impl Fn(&[usize], usize) -> i64) -> Sequences {
    let mut unrouted: Vec<usize> = graph.real_customers().collect();
    let mut plan: Sequences = Sequences::new();
    let mut route = Vec::new();
    let mut room = graph.load.capacity;
    while !unrouted.is_empty() && !stop.is_due() {
        let fitting = (0..unrouted.len()).filter(|&at| route.is_empty() || graph.load.demands[unrouted[at]] <= room);
        if let Some(at) = fitting.min_by_key(|&at| rank(&route, unrouted[at])) {
            room -= graph.load.demands[unrouted[at]];
            route.push(unrouted.remove(at));
        } else {
            plan.push(std::mem::take(&mut route));
            room = graph.load.capacity;
        }
    }
    plan.extend(in_order(graph, route.into_iter().chain(unrouted)));
    plan
}
